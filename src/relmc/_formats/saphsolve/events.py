"""The events of a SAPHSOLVE file."""

from typing import Any, NamedTuple

from relmc._errors import ModelError
from relmc._formats.model_file.syntax import keyed
from relmc._formats.saphsolve.fields import BLANK, check_flag, check_phase, name_in, number
from relmc._types import real

OPTIONAL = "corrgate", "evworkspacepair", "initf", "processf", "calctype"
PROCESS_FLAGS = *BLANK, "I", "W", "X", "Y", "Z"  # how SAPHIRE approximates the branches of an event tree
AS_ONE_EVENT = "X", "Y"  # those by which it may put the event of a tree in the place of its gates
CONSTANTS = {"T": 1.0, "<TRUE>": 1.0, "F": 0.0, "<FALSE>": 0.0}  # by calctype, or by name


class Event(NamedTuple):
    number: int
    name: str
    value: float
    gate: int  # the top of the tree that it stands for, or 0
    replaces_gates: bool
    obstacle: str | None  # why it cannot be a component; a file also lists events that no gate reads


def read_event(item: Any) -> Event:
    given = keyed(item, "an event", ("id", "name", "value"), OPTIONAL)
    name = name_in(given)
    try:
        check_flag(given, "initf", (*BLANK, "I"))
        check_flag(given, "processf", PROCESS_FLAGS)
        check_phase(given, "evworkspacepair")
        value = real(given["value"], "its value")
        gate = number(given.get("corrgate", 0), "corrgate")
        replaces_gates = given.get("processf") in AS_ONE_EVENT
        return Event(number(given["id"], "id"), name, value, gate, replaces_gates, _obstacle(given, name, value))
    except ModelError as error:
        raise ModelError(str(error), element=name) from None


def _obstacle(given: dict[str, Any], name: str, value: float) -> str | None:
    made = str(given.get("calctype"))
    if given.get("initf") == "I":
        return "is an initiating event ('initf' is 'I'), whose frequency cannot be an input of the logic"
    if made == "I" or name == "<PASS>":
        return "is to be left out of the logic (it is <PASS>, or its 'calctype' is 'I'), which is not supported"
    for constant in made, name:
        if CONSTANTS.get(constant, value) != value:
            return f"is the constant {constant!r}, but has the value {value:g}"
    return f"a probability must be between 0 and 1, not {value:g}" if value > 1 else None
