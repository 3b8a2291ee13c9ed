"""The fault trees of a SAPHSOLVE file. Each numbers its own gates, and repeats those that it shares with others."""

import re
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from relmc._errors import ModelError, loop_text
from relmc._formats.limits import Limits
from relmc._formats.model_file.syntax import keyed
from relmc._formats.saphsolve.fields import check_count, check_flag, listed, number, numbers, shown

INPUTS = "gateinput", "compgateinput", "eventinput", "compeventinput"
VOTE = re.compile(r"([0-9]{1,9})/([0-9]{1,9})")


class Written(NamedTuple):
    kind: str | int  # "and", "or", or how many inputs must fail
    gates: tuple[int, ...]
    negated_gates: tuple[int, ...]
    events: tuple[int, ...]
    negated_events: tuple[int, ...]


@dataclass(eq=False, slots=True)
class Gate:
    """One object serves for all the gates that have its number and are alike down to their events."""

    number: int
    kind: str | int
    gates: tuple["Gate", ...]
    negated_gates: tuple["Gate", ...]
    events: tuple[int, ...]
    negated_events: tuple[int, ...]


class Tree(NamedTuple):
    number: int
    top_number: int
    event: int  # stands for the tree, and is all there is to one that has no gates
    top: Gate | None
    gates: dict[Gate, None]
    events: dict[int, int]  # those that its gates read, each with the number of one such gate


def read_tree(item: Any, shared: dict[tuple[Any, ...], Gate], limits: Limits, file: str) -> Tree:
    given = keyed(item, "a fault tree", ("ftheader",), ("gatelist",))
    header = keyed(given["ftheader"], "'ftheader'", ("ftid", "gtid", "evid"), ("defflag", "numgates"))
    own, top, event = (number(header[key], key) for key in ("ftid", "gtid", "evid"))
    try:
        check_flag(header, "defflag", (0,))
        written = _written(listed(given, "gatelist"), limits, file)
        if written or header.get("numgates", 0) not in (0, 1):  # SAPHIRE counts a top that it does not write
            check_count(header, "numgates", len(written), "gates")
        if written and top not in written:
            raise ModelError(f"its top ('gtid') is gate {top}, which is not in its 'gatelist'")
        gates = _shared_gates(written, shared)
    except ModelError as error:
        raise ModelError(f"fault tree {own}: {error}") from None
    events = {each: gate.number for gate in gates.values() for each in (*gate.events, *gate.negated_events)}
    return Tree(own, top, event, gates.get(top), dict.fromkeys(gates.values()), events)


def _written(items: list[Any], limits: Limits, file: str) -> dict[int, Written]:
    written: dict[int, Written] = {}
    for item in items:
        limits.check_time(file)
        if item == {}:  # in the place of a gate that is not written
            continue
        given = keyed(item, "a gate", ("gateid", "gatetype"), ("numinputs", *INPUTS))
        own = number(given["gateid"], "gateid")
        try:
            if own in written:
                raise ModelError("is defined twice")
            inputs = [numbers(given, key) for key in INPUTS]
            count = sum(map(len, inputs))
            check_count(given, "numinputs", count, "inputs")
            written[own] = Written(_kind(given["gatetype"], count), *inputs)
        except ModelError as error:
            raise ModelError(f"gate {own}: {error}") from None
    return written


def _kind(given: Any, count: int) -> str | int:
    word = str(given).lower()
    if not count:
        raise ModelError("a gate needs at least one input")
    if word in ("and", "or"):
        return word
    if not (vote := VOTE.fullmatch(word)):
        raise ModelError(f"unknown 'gatetype' {shown(given)}; known: 'and', 'or', and 'k/n' such as '2/3'")
    if not 1 <= int(vote[1]) <= int(vote[2]) == count:
        raise ModelError(f"the 'gatetype' {word!r} does not suit a gate of {count} inputs")
    return int(vote[1])


def _shared_gates(written: dict[int, Written], shared: dict[tuple[Any, ...], Gate]) -> dict[int, Gate]:
    below = {own: gate.gates + gate.negated_gates for own, gate in written.items()}
    for own, inputs in below.items():
        for missing in (each for each in inputs if each not in written):
            raise ModelError(f"gate {own}: its input, gate {missing}, is not in this tree's 'gatelist'")
    gates: dict[int, Gate] = {}
    try:
        for own in TopologicalSorter(below).static_order():
            kind, plain, negated, events, negated_events = written[own]
            plain_gates, negated_gates = (tuple(map(gates.__getitem__, each)) for each in (plain, negated))
            parts = own, kind, plain_gates, negated_gates, events, negated_events
            gates[own] = shared.setdefault(parts, Gate(*parts))
    except CycleError as error:
        raise ModelError(f"the gates form a cycle: {loop_text([str(own) for own in error.args[1][::-1]])}") from None
    return gates
