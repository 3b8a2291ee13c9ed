"""The formulas of a fault tree's gates: what may be written, and how it is stored."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from relmc._errors import ModelError, suggestion
from relmc._systems.base import items_of, name_of
from relmc._types import real, whole

STATIC = "and", "or", "at-least", "not", "xor"
SPARE_GATES = "spare", "csp", "wsp", "hsp"
DEPENDENCIES = "fdep", "pdep"
RESTRICTIONS = "seq", "mutex"
WITHOUT_OUTPUT = (*DEPENDENCIES, *RESTRICTIONS, "inspection")
DYNAMIC = frozenset(("pand", "por", *SPARE_GATES, *WITHOUT_OUTPUT))
WITH_A_NUMBER = "at-least", "pdep", "inspection"  # their inputs stand under "of"
KEYS = (*STATIC, "pand", "por", *SPARE_GATES, *WITHOUT_OUTPUT, "of", "stages")
MAX_STAGES = 1000  # of an inspection's interval, which by then is all but fixed
DYNAMIC_GATE = re.compile(
    r"p(riority)?(and|or)|(and|or)priority|seq(uence|uential)?(enforc(ing|er)|and)?|[cwh]sp|(cold|warm|hot)?(spare|standby)"
    r"|[fpr]dep|functionaldependen(cy|ce)|mutex"
)
REWRITTEN = {"nand": "'not' of an 'and'", "nor": "'not' of an 'or'", "xnor": "'not' of an 'xor'"}

# A gate as stored: its operator, k (of an at-least gate, or the stages of an inspection; otherwise 0), and its inputs.
# An input is a name, a constant, or the position of a nested formula in the same list.
Formula = tuple[str, int, tuple[str | bool | int, ...]]


class Formulas(NamedTuple):
    listed: list[Formula]  # the named gates', followed by those nested in them
    numbers: dict[int, float]  # by position, the probability of a pdep or the mean interval of an inspection
    owners: list[str]  # the named gate that each is written in


def check_gate(name: str, formula: Any) -> None:
    """Raise what a fault tree would for this formula, whatever its other gates."""
    flatten([(name, formula)])


def dynamic_gate(kind: str) -> str | None:
    """Why a gate of this kind is refused by a format that has static gates alone, if it is a dynamic one."""
    if DYNAMIC_GATE.fullmatch(re.sub(r"[\W_]+|gate", "", kind.casefold())):
        return f"{kind!r} is a dynamic gate, which depends on the order of failures; only static gates are supported"
    return None


def flatten(pending: list[tuple[str, Any]]) -> Formulas:
    formulas: list[Formula] = []
    numbers: dict[int, float] = {}
    nested: dict[int, int] = {}
    for name, formula in pending:  # grows as nested formulas are met
        try:
            operator, k, items = _parts(formula)
            if operator == "pdep":
                numbers[len(formulas)] = real(formula[operator], "the probability of a pdep", high=1)
            elif operator == "inspection":
                numbers[len(formulas)] = real(formula[operator], "the interval of an inspection", strict=True)
            inputs: list[str | bool | int] = []
            for item in items:
                if type(item) is str and item:  # the commonest by far, and the tests below are slow
                    inputs.append(item)
                elif isinstance(item, Mapping):
                    if nested.setdefault(id(item), len(pending)) == len(pending):
                        pending.append((name, item))
                    inputs.append(nested[id(item)])
                else:
                    inputs.append(item if isinstance(item, bool) else name_of(item, "inputs"))
        except ModelError as error:
            raise ModelError(error.cause, element=name) from None
        formulas.append((operator, k, tuple(inputs)))
    return Formulas(formulas, numbers, [name for name, _ in pending])


def _parts(formula: Any) -> tuple[str, int, list[Any]]:
    if type(formula) is dict and len(formula) == 1:
        ((operator, operands),) = formula.items()
        if operator in ("and", "or") and type(operands) is list and operands:
            return operator, 0, operands
    if not isinstance(formula, Mapping):
        return "or", 0, [formula]
    keys = set(formula)
    if keys == {"at-least", "of"}:
        items = items_of(formula["of"], "the inputs of a gate")
        return "at-least", whole(formula["at-least"], "k of an at-least gate", high=len(items)), items
    if keys == {"pdep", "of"}:
        return "pdep", 0, _some(formula["of"])
    if keys - {"stages"} == {"inspection", "of"}:
        stages = whole(formula["stages"], "the stages of an inspection", high=MAX_STAGES) if "stages" in keys else 0
        return "inspection", stages, _some(formula["of"])
    for key in formula:
        if key not in KEYS:
            word = str(key)
            advice = f"; write it as {REWRITTEN[word]}" if word in REWRITTEN else suggestion(word, KEYS)
            raise ModelError(f"unknown gate {key!r}{advice}")
    if len(keys) != 1 or not keys.isdisjoint(("of", "stages", *WITH_A_NUMBER)):
        raise ModelError(
            "a gate has one of the keys 'and', 'or', 'xor' and 'not', or both 'at-least' and 'of'"
            if keys.isdisjoint(DYNAMIC)
            else "a dynamic gate has one key, but for 'pdep' and 'inspection', which list their inputs under 'of'"
        )
    ((operator, operands),) = formula.items()
    single = operator == "not" and not isinstance(operands, list)
    items = [operands] if single else _some(operands)
    if operator == "not" and len(items) > 1:
        raise ModelError("a not gate takes one input")
    return operator, 0, items


def _some(operands: Any) -> list[Any]:
    items = items_of(operands, "the inputs of a gate")
    if not items:
        raise ModelError("a gate needs at least one input")
    return items
