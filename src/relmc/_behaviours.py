"""How one component behaves: a probability, a life, or a life with repair."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from relmc._errors import ModelError
from relmc._lives import Exponential, Fixed, Life, as_life, as_rates
from relmc._types import real


@dataclass(frozen=True, init=False)
class Repairable:
    """A component that is repaired to new after each failure. A number in place of a distribution is a rate."""

    life: Life
    repair: Life

    def __init__(self, life: Any, repair: Any) -> None:
        for field, value in (("life", life), ("repair", repair)):
            is_rate = isinstance(value, Real)
            law = (
                Exponential(real(value, f"the {field} rate".replace("life", "failure"))) if is_rate else as_life(value)
            )
            if law is None:
                raise ModelError(f"the {field} of a repairable component must be a distribution or a rate")
            object.__setattr__(self, field, law)
        if self.life == self.repair == Fixed(0):
            raise ModelError("the life and the repair cannot both take no time")


@dataclass(frozen=True)
class TimeDependent:
    """A probability of being failed that is a function of time, such as that of a periodically tested component."""

    function: Callable[[float], float]

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise ModelError("TimeDependent needs a function from time to probability")


Behaviour: TypeAlias = float | Life | Repairable | TimeDependent


def as_behaviour(value: object) -> Behaviour:
    if isinstance(value, Repairable):
        return value.life if value.repair == Exponential(0) else value
    if isinstance(value, TimeDependent):
        return value
    if isinstance(value, Real):
        return real(value, "a probability", high=1)
    life = as_life(value)
    if life is None:
        raise ModelError(f"expected a probability, a distribution or Repairable, not {type(value).__name__}")
    return life


def state_at(behaviour: Behaviour, time: float) -> tuple[float, float] | None:
    """P(failed) and P(working) of a component on its own; None if there is no closed form."""
    if isinstance(behaviour, float):
        return behaviour, 1 - behaviour
    if isinstance(behaviour, TimeDependent):
        q = real(behaviour.function(time), f"its probability at time {time:g}", high=1)
        return q, 1 - q
    if isinstance(behaviour, Life):
        with np.errstate(all="ignore"):
            failed, working = behaviour._split(np.asarray(time, float))
        return float(failed), float(working)
    failing, mending = as_rates(behaviour.life), as_rates(behaviour.repair)
    if isinstance(behaviour.life, Fixed) and isinstance(behaviour.repair, Fixed):
        return None  # such components stay in step for ever, so they are not independent at a random moment
    if failing is None or mending is None:
        up, down = (
            law.mean if rates is None else Exponential(rates.rates[-1]).mean
            for law, rates in ((behaviour.life, failing), (behaviour.repair, mending))
        )
        return (down / (up + down), up / (up + down)) if time == math.inf and math.isfinite(up + down) else None
    q, p = 0.0, 1.0
    starts = sorted(start for start in {*failing.times, *mending.times} if start < time)
    for start, end in zip(starts, [*starts[1:], time], strict=False):
        fail, mend = failing._rate_at(start), mending._rate_at(start)
        if total := fail + mend:
            kept, lost = math.exp(-total * (end - start)), -math.expm1(-total * (end - start))
            q, p = q * kept + lost * fail / total, p * kept + lost * mend / total
    return q, p
