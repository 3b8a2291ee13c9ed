"""From the statement of a gate to its formula."""

import re
from typing import Any

from relmc._errors import ModelError, suggestion
from relmc._formats.galileo.syntax import Word, count_in, name_in, number_in
from relmc._systems.formulas import RESTRICTIONS, SPARE_GATES
from relmc._types import real

PLAIN = "and", "or", "pand", "por", *SPARE_GATES, "fdep", *RESTRICTIONS  # spelt as in a FaultTree
INCLUSIVE = {"pand<=": "pand", "pand-incl": "pand", "por<=": "por", "por-incl": "por"}  # Storm's spellings
WITH_A_VALUE = "pdep", "rdep"
VOTE = re.compile(r"vot(?P<k>[0-9]+)|(?P<needed>[0-9]+)of(?P<n>[0-9]+)")
INSPECTION = re.compile(r"(?P<stages>[0-9]*)insp(?P<number>[0-9.+-].*)")
REFUSED = {
    r"(pand|por)(<|-excl)": "an exclusive priority gate",
    r"rdep": "a rate dependency",
    r"ru(_\w+)?": "a repair unit",
}
OFFERED = *PLAIN, "2of3", "vot2", "pdep=0.5", "2insp4", "insp0.5"


def is_gate(words: list[Word]) -> bool:
    """Of the words after a name. Those of a basic event start with an attribute."""
    return words[0].keyword in WITH_A_VALUE or len(words) < 2 or words[1].keyword != "="


def is_gate_type(word: Word) -> bool:
    return word.keyword in (*PLAIN, *INCLUSIVE) or any(form.fullmatch(word.keyword) for form in (VOTE, INSPECTION))


def read_gate(words: list[Word]) -> tuple[dict[str, Any], list[Word]]:
    """The formula and the inputs, from the words after the gate's name."""
    kind, *inputs = words
    _refuse_unsettled(kind)
    if kind.keyword != "pdep":
        return _formula(kind, [name_in(word) for word in inputs]), inputs
    if len(inputs) < 2 or inputs[0].keyword != "=":
        raise ModelError("a pdep needs its probability, as in pdep=0.5")
    _, chance, *inputs = inputs
    return {"pdep": number_in(chance.text, "the probability of a pdep"), "of": list(map(name_in, inputs))}, inputs


def _formula(kind: Word, inputs: list[str]) -> dict[str, Any]:
    keyword = INCLUSIVE.get(kind.keyword, kind.keyword)
    if keyword in PLAIN:
        return {keyword: inputs}
    if vote := VOTE.fullmatch(keyword):
        if vote["n"] and count_in(vote["n"], "n") != len(inputs):
            raise ModelError(f"the vote {kind.shown} does not match its number of inputs, which is {len(inputs):,}")
        return {"at-least": count_in(vote["k"] or vote["needed"], "k"), "of": inputs}
    if inspection := INSPECTION.fullmatch(keyword):
        return _inspection(inspection["stages"], inspection["number"]) | {"of": inputs}
    if kind.is_quoted:
        raise ModelError(f"expected a type of gate or an attribute, without quotation marks, and not {kind.shown}")
    raise ModelError(f"unknown type of gate {kind.shown}{suggestion(keyword, OFFERED)}")


def _refuse_unsettled(kind: Word) -> None:
    for form, what in REFUSED.items():
        if re.fullmatch(form, kind.keyword):
            raise ModelError(f"{kind.shown} is {what}, which is not supported")


def _inspection(stages: str, number: str) -> dict[str, Any]:
    if not stages:
        return {"inspection": number_in(number, "the interval of an inspection")}
    count = count_in(stages, "the stages of an inspection")
    rate = real(number_in(number, "the rate of an inspection"), "the rate of an inspection", strict=True)
    return {"inspection": count / rate, "stages": count}
