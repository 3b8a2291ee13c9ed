"""A spare that runs only during repairs, and fails only if one of them lasts far longer than usual, as a battery does.

Forcing failures cannot show that, since it is the repair that must stay away.
"""

import math
from itertools import product

import numpy as np

from relmc._laws.lives import Life
from relmc._laws.standard import Exponential
from relmc._processes.process import UNIT, Process
from relmc._processes.scales import running_shares

SURVIVALS = 10.0 ** -np.arange(0, 15.5, 0.5)  # of a time, at which it is cut into spans
SELDOM_ALIVE = 1e-4  # histories in which it lasts longer than this may go undrawn
MATERIAL = 0.05  # the share of a race that must lie so late, for that to be allowed for
MAX_PAIRS = 2000  # of laws
OUTLASTED = "a spare fails mostly during repairs far longer than usual, which are not steered to"


def late_share(needed: Life, closer: Life, horizon: float, age: float = 0.0) -> tuple[float, float]:
    """The chance that a life of this age ends before another time does: where that lasts unusually long, and in all."""
    edges = np.minimum(np.append(closer.ppf(1 - SURVIVALS), horizon), horizon)
    masses = np.diff(needed.cdf(age + edges)) * closer.sf(edges[:-1])
    return float(masses[SURVIVALS <= SELDOM_ALIVE].sum()), float(masses.sum() + needed.cdf(age + edges[0]))


def is_outlasted(process: Process, horizon: float) -> bool:
    """In the long run a spare wears out in the usual repairs, which the warm-up waits for."""
    if horizon == math.inf or not process.general[0].any():
        return False
    ages = running_shares(process) * horizon
    waiting = np.flatnonzero(process.general[0] & (ages < horizon / 2)).tolist()
    spares = {(process.amounts[2 * i], float(ages[i] + process.plans.present_ages[i])) for i in waiting}
    repairs = {
        Exponential(float(rate)) if law is UNIT else law
        for law, rate in zip(process.amounts[1::2], process.rates[-1, 1], strict=True)
        if rate
    }
    for (life, age), repair in list(product(spares, repairs))[:MAX_PAIRS]:
        late, whole = late_share(life, repair, horizon, age)
        if late > MATERIAL * whole or (not whole and life.cdf(age + horizon) > 0):
            return True
    return False
