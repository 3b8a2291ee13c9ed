"""Lists of minimal cut sets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np

from relmc._results.base import Result, plain
from relmc._types import Floats, Ints


@dataclass(frozen=True)
class CutSet:
    """Components whose joint failure fails the system. It iterates over their names, and its length is its order.

    Attributes
    ----------
    components : tuple of str
        In the system's order.
    probability : float or None
        That all of them have failed; None where they have no probabilities.

    Examples
    --------
    >>> import relmc
    >>> cut = relmc.minimal_cut_sets(relmc.Model(relmc.parallel("a", "b"), 0.5))[0]
    >>> list(cut), cut.probability
    (['a', 'b'], 0.25)
    """

    components: tuple[str, ...]
    probability: float | None

    def __iter__(self) -> Iterator[str]:
        return iter(self.components)

    def __len__(self) -> int:
        return len(self.components)


class CutSetList(Result, Sequence[CutSet]):
    """A sequence of minimal cut sets: the likeliest first, or the smallest where there are no probabilities.

    Attributes
    ----------
    complete : bool
        Whether they are all that there are.
    total : int or None
        How many there are, if that is known.
    coherent : bool
        If false, they are the minimal sets whose failure alone fails the system, and a further failure may mend it.

    Examples
    --------
    >>> import relmc
    >>> sets = relmc.minimal_cut_sets(relmc.k_out_of_n(3, range(5)), max_count=4)
    >>> len(sets), sets.total, sets.complete
    (4, 10, False)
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
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        sets = [plain(vars(cut)) for cut in self]
        return {"complete": self.complete, "total": self.total, "coherent": self.coherent, "cut_sets": sets}


def orders_of(sets: CutSetList) -> Ints:
    """The number of components in each set, without making the sets."""
    return np.diff(sets._starts)
