"""What a reader makes of a file, before the user's overrides and the choice of a top event."""

import re
import unicodedata
from collections.abc import Container, Mapping
from dataclasses import field
from typing import Any, TypedDict

from relmc._dataclass import dataclass
from relmc._formats.problems import Place
from relmc._model.behaviours import Behaviour
from relmc._model.outcomes import Outcome
from relmc._systems.base import System, with_named
from relmc._systems.fault_tree import FaultTree, basic_events
from relmc._systems.network import Network

STAND_IN = 0.5  # for a behaviour that was reported as bad, so that it is not reported as missing too


class NetworkOptions(TypedDict, total=False):
    terminals: Any
    directed: bool
    fails: Any


@dataclass(frozen=True, eq=False)
class ExpandedGroup:
    """A common-cause group whose members became gates, over one event for each set of them that can fail together."""

    name: str
    members: list[str]
    whole: Behaviour  # of a member, from all causes
    shares: dict[int, float]  # of that, for one given set of so many members
    levels: dict[int, Behaviour]  # of the event for such a set
    events: dict[str, int] = field(default_factory=dict)  # how many members each fails


@dataclass
class Contents:
    system: System
    behaviours: dict[str, Behaviour]
    name: str | None = None
    default: Behaviour | None = None
    dependence: dict[str, Any] = field(default_factory=dict)  # keywords of Model
    tops: dict[str, str] = field(default_factory=dict)  # a fault tree's top events or sequences, and their gates
    places: Mapping[str, Place] = field(default_factory=dict)
    undefined: Container[str] = ()  # events that are used but not declared
    copies: dict[str, list[str]] = field(default_factory=dict)  # of each name that has a count
    time_unit: str | None = None  # the symbol, if the file states its unit; tables settle theirs on the Reading
    expanded: list[ExpandedGroup] = field(default_factory=list)  # those whose events are functions of time
    outcomes: dict[str, Outcome] = field(default_factory=dict)  # of those `tops` that are sequences of event trees
    frequency_unit: str | None = None  # the symbol of the unit of time that their frequencies count in, if stated
    initiating_frequency: float | None = None  # of a file that is one sequence, whatever the kind of its system
    labels: dict[str, str] = field(default_factory=dict)

    def names(self) -> set[str]:
        """Every name that can be given a behaviour, under any top event."""
        system = self.system
        if isinstance(system, FaultTree):
            return {*self.behaviours, *basic_events(system)}
        return {*system.components, *with_named(system, getattr(system, "terminals", ())).components}

    def members(self, name: str) -> list[str]:
        """The components that a name stands for."""
        return self.copies.get(name, [name])

    def note_lookalikes(self, place: Place) -> None:
        """Where a name needs no definition, a slip of the pen makes a new node or component."""
        if isinstance(self.system, Network):
            names = set(self.system.nodes)
        elif self.default is not None:
            names = self.names()
        else:
            return
        seen: dict[str, str] = {}
        for name in sorted(names):
            key = re.sub(r"\.0*$", "", " ".join(unicodedata.normalize("NFKC", name).split()))
            if (other := seen.setdefault(key.casefold() if len(key) > 1 else key, name)) != name:
                place.note(f"{other!r} and {name!r} look alike, but are taken as two different names")
                return
