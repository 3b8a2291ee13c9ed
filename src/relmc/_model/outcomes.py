"""Where a sequence stands in its study."""

import re
from collections.abc import Iterable

from relmc._dataclass import dataclass

SUCCESS = re.compile(r"(ok|okay|success|successful|safe)([\W_]*\d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Outcome:
    """A sequence. Its `gate` holds where it happens, given the initiating event that its `event_tree` is named for."""

    name: str
    gate: str
    event_tree: str
    frequency: float  # of the initiating event; it may be uncertain
    end_states: tuple[str, ...] = ()
    is_success: bool = False  # then it is shown, but is no part of the total


def says_success(name: str, end_states: Iterable[str]) -> bool:
    """Whether all its end states or, without any, its own name is a word such as "OK"."""
    return all(SUCCESS.fullmatch(word) for word in tuple(end_states) or (name,))
