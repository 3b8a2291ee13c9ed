"""Systems that add up weights: thresholds, and multi-valued returns."""

from collections.abc import Hashable, Iterable, Mapping
from types import MappingProxyType
from typing import Any

from relmc._errors import ModelError
from relmc._logic.base import Logic
from relmc._logic.weighted import exceeding, falling_short
from relmc._naming import public
from relmc._systems.base import System, distinct_names, items_of, names_of, places_of
from relmc._types import real


@public
class Threshold(System):
    """A system that works while the weights of its working components add up to enough.

    Parameters
    ----------
    weights : mapping
        Each component's weight, such as its capacity, by name. None is negative.
    threshold : float
        The least sum at which the system works, give or take rounding.

    Examples
    --------
    >>> import relmc
    >>> station = relmc.Threshold({"large": 100, "small-a": 60, "small-b": 60}, 150)
    >>> station.fails(["small-a"]), station.fails(["large"])
    (False, True)
    """

    def __init__(self, weights: Mapping[Any, float], threshold: float) -> None:
        if not hasattr(weights, "items"):
            raise ModelError("the weights must be a mapping from names to numbers")
        pairs = list(weights.items())
        self._components = distinct_names([name for name, _ in pairs], "the threshold system")
        self._weights = tuple(real(weight, f"the weight of {name!r}") for name, weight in pairs)
        self._threshold = real(threshold, "the threshold")

    @property
    def weights(self) -> Mapping[str, float]:
        """Each component's weight, by name."""
        return MappingProxyType(dict(zip(self._components, self._weights, strict=True)))

    @property
    def threshold(self) -> float:
        """The least sum of weights at which the system works."""
        return self._threshold

    def _compile(self) -> Logic:
        return falling_short(self._weights, self._threshold)


@public
class MultiValued(System):
    """A system that returns the sum of the values of the experiments whose components all work.

    It has a return and no failure, so ask about it with `exceedance_probability`.

    Parameters
    ----------
    experiments : list of (value, components)
        Each experiment's value, which is above 0, and the names of the components that it needs.

    Notes
    -----
    This is the multi-valued system of Ross, section 3.2.

    Examples
    --------
    >>> import relmc
    >>> probe = relmc.MultiValued([(3, ["power", "camera"]), (2, ["power", "drill"])])
    >>> print(relmc.exceedance_probability(relmc.Model(probe, 0.1), 4))
    0.729 (exact)
    """

    def __init__(self, experiments: Iterable[tuple[float, Iterable[Hashable]]]) -> None:
        checked = []
        for number, experiment in enumerate(items_of(experiments, "the experiments"), 1):
            pair = items_of(experiment, f"experiment {number}")
            if len(pair) != 2:
                raise ModelError(f"experiment {number} must be a value and a list of components")
            value = real(pair[0], f"the value of experiment {number}", strict=True)
            checked.append((value, tuple(dict.fromkeys(names_of(pair[1], f"the components of experiment {number}")))))
        self._experiments = tuple(checked)
        self._components = tuple(dict.fromkeys(name for _, needs in checked for name in needs))
        if not self._components:
            raise ModelError("the multi-valued system has no components")

    @property
    def experiments(self) -> tuple[tuple[float, tuple[str, ...]], ...]:
        """Each experiment's value, and the components that it needs."""
        return self._experiments

    def _compile(self) -> Logic:
        raise ModelError("a multi-valued system has a return and no failure; ask for exceedance_probability")


def logic_exceeding(system: MultiValued, level: float) -> Logic:
    """The event that the return exceeds the level. Its inputs are set where components work."""
    places = places_of(system)
    terms = [[places[name] for name in needs] for _, needs in system.experiments]
    return exceeding(len(system.components), terms, [value for value, _ in system.experiments], level)
