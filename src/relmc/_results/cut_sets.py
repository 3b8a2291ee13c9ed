"""Lists of minimal cut sets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np

from relmc._results.base import Result, plain
from relmc._types import Floats, Ints


@dataclass(frozen=True)
class CutSet:
    """Components whose joint failure fails the system; `probability` is None where they have none."""

    components: tuple[str, ...]
    probability: float | None

    def __iter__(self) -> Iterator[str]:
        return iter(self.components)

    def __len__(self) -> int:
        return len(self.components)


class CutSetList(Result, Sequence[CutSet]):
    """Minimal cut sets, likeliest first, or smallest first where there are no probabilities.

    `complete` says whether they are all of them, and `total` how many there are, if that is known. Where `coherent`
    is false, they are the minimal sets whose failure alone fails the system, and a further failure may mend it.
    """

    def __init__(
        self,
        names: tuple[str, ...],
        sets: tuple[Ints, Ints],
        probabilities: Floats | None,
        total: int | None,
        coherent: bool,
    ) -> None:
        self._names = names
        self._starts, self._members = sets
        self._probabilities = probabilities
        self.total = total
        self.coherent = coherent
        self.complete = total == len(self)

    def __len__(self) -> int:
        return len(self._starts) - 1

    @overload
    def __getitem__(self, index: int) -> CutSet: ...
    @overload
    def __getitem__(self, index: slice) -> list[CutSet]: ...
    def __getitem__(self, index: int | slice) -> CutSet | list[CutSet]:
        place = range(len(self))[index]
        if isinstance(place, range):
            return [self[j] for j in place]
        members = sorted(self._members[self._starts[place] : self._starts[place + 1]].tolist())
        probability = None if self._probabilities is None else float(self._probabilities[place])
        return CutSet(tuple(self._names[member] for member in members), probability)

    def to_dict(self) -> dict[str, Any]:
        sets = [plain(vars(cut)) for cut in self]
        return {"complete": self.complete, "total": self.total, "coherent": self.coherent, "cut_sets": sets}


def orders_of(sets: CutSetList) -> Ints:
    """The number of components in each set, without making the sets."""
    return np.diff(sets._starts)
