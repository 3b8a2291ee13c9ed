"""Events with a count, among the inputs of a table's gates."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from relmc._errors import ModelError
from relmc._formats.copying import Copies
from relmc._formats.tables.counts import Count, refuse_clashes
from relmc._formats.tables.trees_kinds import Kind

ANY_FAILS = {"or", "nor"}
REDUNDANT = {"and", "nand", "inhibit", "vote"}
OWN_GATE = "put it alone under a gate of its own: OR if one failure is enough, AND if all must fail, or a vote"


@dataclass(frozen=True)
class Counted:
    counts: Mapping[str, Count]
    copies: Copies
    tree_files: Collection[str]  # a count on any other sheet is that of a parts list

    def inputs(self, gate: str, kind: Kind, items: list[Any]) -> list[Any]:
        """With the copies in the place of their name. An item is a name, or the negation of one."""
        for item in items:
            if isinstance(item, dict) and item["not"] in self.copies:
                raise self._refusal(item["not"], f"it is negated in {gate!r}")
        counted = [item for item in items if item in self.copies]
        if not counted:
            return items
        listed = self.copies.listed(items)
        name = kind.name or ("vote" if kind.k or kind.share else None)
        if name not in ANY_FAILS | REDUNDANT:
            raise self._refusal(counted[0], f"that has no one meaning under {gate!r}")
        if kind.n not in (None, len(listed)):
            raise self._refusal(counted[0], f"{gate!r} then has {len(listed):,} inputs, and its type counts {kind.n}")
        if name in REDUNDANT and len(items) > 1 and kind.n is None:
            for event in counted:
                self._doubt(event, gate)
        return listed

    def check(self, not_events: Collection[str], names: Collection[str]) -> None:
        """Once the tree's gates and house events, and all its names, are known."""
        for name in (name for name in self.copies.names if name in not_events):
            raise self.counts[name].refusal(name, "only a basic event can be counted; write out each branch")
        refuse_clashes(self.copies, self.counts, names)

    def _doubt(self, event: str, gate: str) -> None:
        count = self.counts[event]
        if count.place.file not in self.tree_files:
            raise self._refusal(event, f"under {gate!r} like parts may be in series or redundant")
        count.place.note(
            f"each of the {count.number:,} copies of {event!r} is taken as an input of {gate!r}, and so as redundant; "
            f"to be sure, {OWN_GATE}"
        )

    def _refusal(self, event: str, cause: str) -> ModelError:
        return self.counts[event].refusal(event, f"{cause}; {OWN_GATE}")
