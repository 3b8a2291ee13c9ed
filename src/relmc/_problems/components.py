"""How the numbered components of a problem behave."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relmc._dataclass import dataclass
from relmc._errors import ModelError
from relmc._laws.lives import Life
from relmc._laws.standard import Exponential, Fixed
from relmc._model.behaviours import Behaviour, Repairable, TimeDependent, repair_of
from relmc._model.upkeep import Maintained
from relmc._types import Bools, Floats
from relmc._work import LATTICE_WORK

if TYPE_CHECKING:
    from relmc._problems.solutions.base import Solution
    from relmc._processes.process import Process
    from relmc._processes.rules import Rule

AT_ONCE = Fixed(0)
NEVER = Exponential(0)


class States(NamedTuple):
    """Each component's chance of being failed and of working, and their error if any has one."""

    q: Floats
    p: Floats
    errors: Floats | None


@dataclass(frozen=True, eq=False)
class Components:
    """`joint` is the user's sampler: of uniforms for the `behaviours`, or of the lives themselves if there are none.

    `rules` are those that tie components together. `owners`, if given, has the model's component that each is a
    part of, or its own number for a common cause.
    """

    names: tuple[str, ...]
    behaviours: tuple[Behaviour, ...]
    rules: "tuple[Rule, ...]" = ()
    joint: Callable[["np.random.Generator", int], ArrayLike] | None = None
    owners: tuple[int, ...] = ()
    shock_names: tuple[str, ...] = ()

    @cached_property
    def distinct(self) -> list[Behaviour]:
        """Each behaviour once, however many components share it."""
        return list({id(behaviour): behaviour for behaviour in self.behaviours}.values())

    @cached_property
    def are_probabilities(self) -> bool:
        return set(map(type, self.behaviours)) == {float}

    @cached_property
    def without_life(self) -> str | None:
        """The first that has no time of failure."""
        for name, behaviour in zip(self.names, self.behaviours, strict=False):
            if isinstance(behaviour, TimeDependent):
                return name
        return None

    def require_lives(self) -> None:
        if self.without_life is not None:
            cause = "has a probability that is a function of time, where this question needs a life distribution"
            raise ModelError(cause, element=self.without_life)

    @cached_property
    def demands(self) -> list[int]:
        """Those with a bare probability that is neither 0 nor 1."""
        return [i for i, behaviour in enumerate(self.behaviours) if isinstance(behaviour, float) and 0 < behaviour < 1]

    def given(self, failed: Collection[int]) -> "Components":
        """With these of the `demands` failed, and the others not."""
        settled = {i: 1.0 if i in failed else 0.0 for i in self.demands}
        return replace(self, behaviours=tuple(settled.get(i, own) for i, own in enumerate(self.behaviours)))

    @cached_property
    def lives(self) -> list[Life]:
        self.require_lives()
        return [life_of(behaviour) for behaviour in self.behaviours]

    @cached_property
    def certain(self) -> tuple[Bools, Bools]:
        """Those that fail at once, and those that never do."""
        return np.array([life == AT_ONCE for life in self.lives]), np.array([life == NEVER for life in self.lives])

    @cached_property
    def process(self) -> "Process":
        from relmc._laws.derived import FromTheStart, Remaining

        # A rule starts a life at its age, so that its hazard can be had from the table of the whole.
        aged = [Maintained(own.whole, age=own.age) if isinstance(own, Remaining) else own for own in self.behaviours]
        lives = [life.whole if isinstance(life, Remaining) else life for life in self.lives]
        lives = [NEVER if isinstance(life, FromTheStart) else life for life in lives]
        repairs = [repair_of(behaviour) for behaviour in self.behaviours]
        from relmc._problems.own_rules import own_rules
        from relmc._processes.process import Process

        return Process(lives, repairs, (*self.rules, *own_rules(self.names, aged, self.rules)))

    @cached_property
    def renewals(self) -> "dict[int, Solution]":
        """By the identity of each behaviour whose course must be solved for. Equal ones share a solution."""
        if not any(isinstance(behaviour, Repairable | Maintained) for behaviour in self.distinct):
            return {}
        from relmc._problems.solutions.choosing import needs_solving, solution_of

        needy = [behaviour for behaviour in self.distinct if needs_solving(behaviour)]
        kinds = set(needy)
        solutions = {behaviour: solution_of(behaviour, len(kinds)) for behaviour in kinds}
        return {id(behaviour): solution for behaviour in needy if (solution := solutions[behaviour])}

    @property
    def renewal_work(self) -> float:
        """Of one lattice for each."""
        return LATTICE_WORK * len(set(self.renewals.values()))

    def has_states(self, time: float) -> bool:
        """Whether each one's chance of being failed at that time can be had, if need be from the renewal equation."""
        solved = self.renewals if time < math.inf else {}
        repaired = [behaviour for behaviour in self.distinct if isinstance(behaviour, Repairable | Maintained)]
        from relmc._problems.courses.choosing import state_at

        return all(id(behaviour) in solved or state_at(behaviour, time) is not None for behaviour in repaired)

    def states(self, time: float | None, check: Callable[[], None] = lambda: None) -> States | None:
        """Of each on its own; None if one's cannot be had. `check` is called between long steps, and may raise."""
        if self.are_probabilities or not self.behaviours:
            q = np.array(self.behaviours, float)
            return States(q, 1 - q, None)
        found: dict[int, tuple[float, float, float]] = {}
        from relmc._problems.courses.choosing import state_at

        for name, behaviour in zip(self.names, self.behaviours, strict=True):
            if id(behaviour) in found:
                continue
            if time is None and not isinstance(behaviour, float):
                raise ModelError("its probability depends on time, and no time was given", element=name)
            if time is not None and time < math.inf and id(behaviour) in self.renewals:
                found[id(behaviour)] = self.renewals[id(behaviour)].state(time, check)
                continue
            try:
                state = state_at(behaviour, time or 0.0)
            except ModelError as error:
                raise ModelError(error.cause, element=name) from None
            if state is None:
                return None
            found[id(behaviour)] = *state, 0.0
        q, p, errors = np.array([found[id(behaviour)] for behaviour in self.behaviours]).T.copy()
        return States(q, p, errors if errors.any() else None)

    def in_the_end(self) -> "Components":
        """With those that are sure to fail some day, and are never mended, failed from the start."""
        process = self.process
        if process.gates:
            return self  # they would fail in no order
        from relmc._processes.scales import lasting, running_shares

        doomed = (process.rates[-1, 0] > 0) & (running_shares(process) > 0)
        for members, _ in process.shocks:
            doomed[members] = True
        doomed &= lasting(process)
        if not doomed.any():
            return self
        # One that never leaves its crew keeps the others from it, which a failure from the start would not.
        if process.crews < process.size:
            doomed &= process.repaired == 0
        behaviours = tuple(1.0 if gone else own for own, gone in zip(self.behaviours, doomed.tolist(), strict=True))
        return replace(self, behaviours=behaviours)


def life_of(behaviour: Behaviour) -> Life:
    """From new."""
    if isinstance(behaviour, Repairable | Maintained):
        return behaviour.life
    if isinstance(behaviour, Life):
        return behaviour
    if isinstance(behaviour, float) and 0 < behaviour < 1:
        from relmc._laws.derived import FromTheStart

        return FromTheStart(behaviour)
    return AT_ONCE if behaviour else NEVER
