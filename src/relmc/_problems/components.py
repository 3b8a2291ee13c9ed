"""How the numbered components of a problem behave."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relmc._errors import ModelError
from relmc._laws.lives import Life
from relmc._laws.standard import Exponential, Fixed
from relmc._model.behaviours import Behaviour, Repairable, TimeDependent
from relmc._problems.courses import state_at
from relmc._processes.process import Process
from relmc._processes.rules import Rule
from relmc._types import Bools, Floats

AT_ONCE = Fixed(0)
NEVER = Exponential(0)


@dataclass(frozen=True, eq=False)
class Components:
    """`joint` is the user's sampler: of uniforms for the `behaviours`, or of the lives themselves if there are none."""

    names: tuple[str, ...]
    behaviours: tuple[Behaviour, ...]
    rules: tuple[Rule, ...] = ()
    joint: Callable[["np.random.Generator", int], ArrayLike] | None = None

    @cached_property
    def distinct(self) -> list[Behaviour]:
        """Each behaviour once, however many components share it."""
        return list({id(behaviour): behaviour for behaviour in self.behaviours}.values())

    @cached_property
    def are_probabilities(self) -> bool:
        return set(map(type, self.behaviours)) == {float}

    @cached_property
    def without_life(self) -> str | None:
        """The first that has no life. The probabilities 0 and 1 have one: never failing, and failing at once."""
        for name, behaviour in zip(self.names, self.behaviours, strict=False):
            if isinstance(behaviour, TimeDependent) or (isinstance(behaviour, float) and 0 < behaviour < 1):
                return name
        return None

    def require_lives(self) -> None:
        if self.without_life is not None:
            cause = "has a probability where this question needs a life distribution"
            raise ModelError(cause, element=self.without_life)

    @cached_property
    def lives(self) -> list[Life]:
        self.require_lives()
        return [life_of(behaviour) for behaviour in self.behaviours]

    @cached_property
    def certain(self) -> tuple[Bools, Bools]:
        """Those that fail at once, and those that never do."""
        return np.array([life == AT_ONCE for life in self.lives]), np.array([life == NEVER for life in self.lives])

    @cached_property
    def process(self) -> Process:
        repairs = [behaviour.repair if isinstance(behaviour, Repairable) else None for behaviour in self.behaviours]
        return Process(self.lives, repairs, self.rules)

    def states(self, time: float | None) -> tuple[Floats, Floats] | None:
        """Every component's chance of being failed and of working, each on its own; None without a closed form."""
        if self.are_probabilities or not self.behaviours:
            q = np.array(self.behaviours, float)
            return q, 1 - q
        found: dict[int, tuple[float, float]] = {}
        for name, behaviour in zip(self.names, self.behaviours, strict=True):
            if id(behaviour) in found:
                continue
            if time is None and not isinstance(behaviour, float):
                raise ModelError("its probability depends on time, and no time was given", element=name)
            try:
                state = state_at(behaviour, time or 0.0)
            except ModelError as error:
                raise ModelError(error.cause, element=name) from None
            if state is None:
                return None
            found[id(behaviour)] = state
        q, p = np.array([found[id(behaviour)] for behaviour in self.behaviours]).T.copy()
        return q, p


def life_of(behaviour: Behaviour) -> Life:
    if isinstance(behaviour, Repairable):
        return behaviour.life
    if isinstance(behaviour, Life):
        return behaviour
    return AT_ONCE if behaviour else NEVER
