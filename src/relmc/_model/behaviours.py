"""How one component behaves: a probability, a life, or a life with repair."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY
from numbers import Real
from typing import Any, TypeAlias

from relmc._dataclass import dataclass
from relmc._errors import ModelError
from relmc._laws.lives import Life
from relmc._laws.scipy_lives import as_life
from relmc._laws.standard import Exponential, Fixed
from relmc._model.upkeep import Maintained, as_law
from relmc._naming import public
from relmc._types import Floats, real
from relmc._uncertain.draws import Draws
from relmc._uncertain.public import Uncertain, quantity


@public
@dataclass(frozen=True, init=False)
class Repairable:
    """A component that is repaired to new after each failure.

    Parameters
    ----------
    life : distribution or float
        The time to failure: a `Life` or a continuous distribution of SciPy's. A number is a failure rate.
    repair : distribution or float
        The time that a repair takes. A number is a repair rate, and at rate 0 there is no repair.

    Attributes
    ----------
    life, repair : Life
        The two distributions. A rate has become an `Exponential`.

    Notes
    -----
    On its own, the component is down for the share repair.mean / (life.mean + repair.mean) of a long run.

    Examples
    --------
    >>> import math
    >>> import relmc
    >>> pump = relmc.Repairable(1e-3, relmc.Fixed(8))
    >>> pump.life
    Exponential(rate=0.001)
    >>> print(relmc.unavailability(relmc.Model(relmc.series("pump"), pump), math.inf))
    0.00793651 (exact)
    """

    life: Life
    repair: Life

    def __init__(self, life: Any, repair: Any) -> None:
        for field, value in (("life", life), ("repair", repair)):
            object.__setattr__(self, field, as_law(value, field, "a repairable component"))
        if self.life == self.repair == Fixed(0):
            raise ModelError("the life and the repair cannot both take no time")


@public
@dataclass(frozen=True)
class TimeDependent:
    """A probability of being failed that is a function of time, such as that of a periodically tested component.

    Parameters
    ----------
    function : callable
        From one time to the probability at that time.
    period : float, optional
        The function jumps or bends at the multiples of this, and its `breaks` recur with it. Its values may drift,
        but then it has no long-run average. An exception that comes less often than once in 400 periods is not noticed:
        give the period of the exception.
    breaks : sequence of float, optional
        The times at which the function jumps or bends; those within one period, if it has one. List the middle of
        any peak that is brief beside the mission too. An empty list says that there are none.

    Notes
    -----
    A period or breaks are a promise that the function is smooth everywhere else, and make its average over a mission
    exact. Without them the average is checked at random times, and its interval allows for what those could miss.

    Examples
    --------
    >>> import relmc
    >>> overhaul = relmc.TimeDependent(lambda t: 1.0 if t % 1000 < 10 else 0.0, period=1000, breaks=[10])
    >>> print(relmc.unavailability(relmc.Model(relmc.series("train"), overhaul), 5000, average=True))
    0.01 (exact)
    """

    function: Callable[[float], float]
    _: KW_ONLY
    period: float | None = None
    breaks: Sequence[float] | None = None

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise ModelError("TimeDependent needs a function from time to probability")
        if self.period is not None:
            object.__setattr__(self, "period", real(self.period, "the period of TimeDependent", strict=True))
        if self.breaks is None:
            return
        if isinstance(self.breaks, str) or not isinstance(self.breaks, Iterable):
            raise ModelError("the breaks of TimeDependent must be a list of times")
        latest = self.period or math.inf
        times = {real(time, "each of the breaks of TimeDependent", high=latest) for time in self.breaks}
        object.__setattr__(self, "breaks", tuple(sorted(times)))


class Formula(ABC):
    """A function of time that relmc made itself, and so can see into."""

    __slots__ = ()

    @abstractmethod
    def over(self, times: Floats) -> Floats:
        """Its values at many times."""

    @abstractmethod
    def drawn(self, time: float, draws: Draws) -> Any:
        """Its value at one time for each set of parameters, or one number if none of its own is uncertain."""

    @abstractmethod
    def breaks(self, horizon: float) -> Floats | None:
        """Times between which it is smooth, if they can be listed."""


Behaviour: TypeAlias = float | Life | Repairable | Maintained | TimeDependent


def as_behaviour(value: object) -> Behaviour:
    if isinstance(value, Maintained):
        if value.test or value.replace or value.restoration < 1 or value.age:
            return value
        return Repairable(value.life, value.repair) if value.repair else value.life
    if isinstance(value, Repairable):
        return value.life if value.repair == Exponential(0) else value
    if isinstance(value, TimeDependent):
        return value
    if isinstance(value, Real | Uncertain):
        return quantity(value, "a probability", high=1)
    life = as_life(value)
    if life is None:
        raise ModelError(
            f"expected a probability, a distribution, Repairable or Maintained, not {type(value).__name__}"
        )
    return life


def as_maintained(behaviour: Life | Repairable | Maintained) -> Maintained:
    """The most general form of a behaviour that has a life."""
    if isinstance(behaviour, Maintained):
        return behaviour
    return Maintained(behaviour.life, behaviour.repair) if isinstance(behaviour, Repairable) else Maintained(behaviour)


def repair_of(behaviour: Behaviour) -> Life | None:
    """The repair that needs a crew, if there is one."""
    return behaviour.repair if isinstance(behaviour, Repairable | Maintained) else None
