"""Chains with too many states for a dense matrix: steps taken backward until all states look the same from afar."""

import math

import numpy as np

from relmc._dataclass import dataclass
from relmc._types import Bools, Floats, Ints
from relmc.methods._repair.poisson import poisson_weights, steps_needed
from relmc_c.chains.solve import look_ahead
from relmc_c.processes.process import Measure
from relmc_c.runtime.budget import Budget

TOLERANCE = 1e-9  # between the bounds on all later steps, relatively
LAZINESS = 1.02  # of the pace over the fastest state's rate, so that every state can stay and no period survives
LATE = 4  # times the steps taken, and ...
LATE_STEPS = 400  # ... so many more in the mean: a time by which all those steps have surely been made


@dataclass(frozen=True)
class Outlook:
    """From the first state, at each step: the reward, and the chance of not yet having been absorbed.

    From the last step on, the reward is `final` times that chance; None if the steps ran out before it settled.
    """

    pace: float
    rewards: Floats
    alive: Floats
    final: float | None

    @staticmethod
    def of(
        sources: Ints,
        targets: Ints,
        rates: Floats,
        rewards: Floats,
        *,
        absorbed: Bools | None,
        horizon: float,
        steps: float,
        depth: int,
        budget: Budget,
    ) -> "Outlook | None":
        """`sources` are sorted. If some states are `absorbed`, the rewards are the rates of entering those."""
        absorbing = absorbed is not None
        leaving = np.bincount(sources, rates, len(rewards)) + (rewards if absorbing else 0)
        pace = LAZINESS * float(leaving.max()) or 1.0
        needed = steps_needed(pace * horizon, depth) if pace * horizon < steps else math.inf
        starts = np.searchsorted(sources, np.arange(len(rewards) + 1)).astype(np.intc)
        stays = np.where(False if absorbed is None else absorbed, 0, 1 - leaving / pace)
        most = int(min(needed, steps))
        found = look_ahead(
            starts,
            targets,
            rates / pace,
            stays,
            rewards / pace if absorbing else rewards,
            absorbing,
            most,
            TOLERANCE,
            budget,
        )
        if found is None:
            return None
        (series, alive), least, greatest = found
        settled = greatest - least <= TOLERANCE * least or len(series) <= most
        if not settled and needed > steps:
            return None
        return Outlook(pace, series, alive, (least + greatest) / 2 if settled else None)

    def in_the_long_run(self, measure: Measure) -> float:
        assert self.final is not None
        if measure != Measure.FIRST:
            return self.final
        return float(self.alive[:-1].sum() + (self.alive[-1] / self.final if self.final else math.inf)) / self.pace

    def at(self, time: float, measure: Measure, depth: int) -> float:
        mean, taken = self.pace * time, len(self.rewards) - 1
        final = self.final or 0.0
        if mean > LATE * taken + LATE_STEPS:
            if measure == Measure.DOWN:
                return final
            if measure == Measure.FIRST:
                later = -math.expm1(-mean * final - taken * math.log1p(-final))
                return min(float(self.rewards[:-1].sum() + self.alive[-1] * later), 1)
            return float(self.rewards[:-1].sum() + (mean - taken) * final) / mean
        masses, tails = poisson_weights(mean, depth).T if time else np.array([[1.0], [0.0]])
        later_steps = np.arange(max(len(masses) - taken, 0))
        lasting = self.alive[-1] * np.exp(later_steps * math.log1p(-final)) if measure == Measure.FIRST else 1
        rewards = np.append(self.rewards[:-1], np.full(len(later_steps), final) * lasting)[: len(masses)]
        if measure == Measure.DOWN:
            return float(masses @ rewards)
        return float(tails @ rewards) / (1 if measure == Measure.FIRST else mean)
