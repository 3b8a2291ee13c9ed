"""Lists of minimal cut sets."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, overload

import numpy as np

from relmc._dataclass import dataclass
from relmc._naming import public
from relmc._results.base import Result, plain
from relmc._results.quantity import Quantity
from relmc._types import Floats, Ints


@public
@dataclass(frozen=True)
class CutSet:
    """Components whose joint failure fails the system. It iterates over their names, and its length is its order.

    Attributes
    ----------
    components : tuple of str
        In the system's order.
    probability : float or None
        That all of them have failed; None where they have no probabilities.
    event_tree : str or None
        In a study, the event tree whose initiating event they follow.
    sequence : str or None
        In a study, the sequence that their failure alone leads to.
    frequency : float or None
        In a study, the initiating frequency times their probability.

    Examples
    --------
    >>> import relmc
    >>> cut = relmc.minimal_cut_sets(relmc.Model(relmc.parallel("a", "b"), 0.5))[0]
    >>> list(cut), cut.probability
    (['a', 'b'], 0.25)
    """

    components: tuple[str, ...]
    probability: float | None
    event_tree: str | None = None
    sequence: str | None = None
    frequency: float | None = None

    def __iter__(self) -> Iterator[str]:
        return iter(self.components)

    def __len__(self) -> int:
        return len(self.components)


class Origins(NamedTuple):
    """Set j of a study has `frequencies[j]`, and belongs to the event tree and the sequence `names[places[j]]`."""

    names: tuple[tuple[str, str], ...]
    places: Ints
    frequencies: Floats


@public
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
    complete_down_to : float or None
        No set that is missing, within `max_order` if that was given, is likelier than this. In a study it is a
        frequency. It is 0 if none is missing, and None without probabilities.
    complete_to_order : int or None
        Every set of up to so many components is listed. None if the list is complete, or if no such order is known.
    explained : Quantity or None
        The probability that the system fails and a listed set has failed, over that of its failing. In a study both
        are weighted by the initiating frequencies. It is exact where that is cheap, and otherwise has a 95% interval.
        None without probabilities.
    labels : mapping of str to str
        What the components are, in words, for those that have a label.
    unit : str or None
        In a study, the symbol of the unit of time that the frequencies count in, if it is known.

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
        *,
        ranking: Ints | None = None,
        complete_down_to: float | None = None,
        complete_to_order: int | None = None,
        explained: Quantity | None = None,
        labels: Mapping[str, str] | None = None,
        origins: tuple[tuple[tuple[str, str], ...], Ints, Floats] | None = None,
        unit: str | None = None,
    ) -> None:
        self._names = names
        self._starts, self._members = sets
        self._probabilities = probabilities
        self._ranking = np.arange(len(self), dtype=np.intc) if ranking is None else ranking
        self.total = total
        self.coherent = coherent
        self.complete = total == len(self)
        self.complete_down_to = complete_down_to
        self.complete_to_order = complete_to_order
        self.explained = explained
        self.labels: Mapping[str, str] = dict(labels or {})
        self.unit = unit
        self._origins = None if origins is None else Origins(*origins)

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
        place = int(self._ranking[place])
        members = sorted(self._members[self._starts[place] : self._starts[place + 1]].tolist())
        probability = None if self._probabilities is None else float(self._probabilities[place])
        components = tuple(self._names[member] for member in members)
        if self._origins is None:
            return CutSet(components, probability)
        event_tree, sequence = self._origins.names[self._origins.places[place]]
        return CutSet(components, probability, event_tree, sequence, float(self._origins.frequencies[place]))

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        fields = ["components", "probability"]
        if self._origins is not None:
            fields += ["event_tree", "sequence", "frequency"]
        return {
            "complete": self.complete,
            "total": self.total,
            "coherent": self.coherent,
            "complete_down_to": self.complete_down_to,
            "complete_to_order": self.complete_to_order,
            "explained": plain(self.explained),
            "unit": self.unit,
            "labels": dict(self.labels),
            "cut_sets": [{field: plain(getattr(cut, field)) for field in fields} for cut in self],
        }


def orders_of(sets: CutSetList) -> Ints:
    """The number of components in each set, without making the sets."""
    return np.diff(sets._starts)[sets._ranking]
