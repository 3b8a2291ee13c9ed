"""Lives whose failures crowd into a small part of their time: weak when new, or all wearing out at one age.

A branch meets its components at the ages that a plain history gives them, so it seldom finds several in such parts.
"""

import math

import numpy as np

from relmc._diagrams.family import CutFamily
from relmc._processes.hazards import HazardTables
from relmc._processes.process import Process
from relmc._types import Floats
from relmc.methods._forcing.odds import Odds
from relmc_c.histories.targets import marginals

POINTS = 256  # equally likely ages at failure, at which a life is judged
RENEWED = 0.4  # of a mean life
REFRESHES = 12  # in a life
UNEVEN = 1.5  # a life whose hazard varies less gains no more than the looking costs
MOST_NODES = 40  # of a family for each component, beyond which adding it up costs more than the hazards
SELDOM_MEMBER = 0.5  # the chance to be in the set drawn; if all are in most sets, there is nothing to choose
LEVELS = (np.arange(POINTS) + 0.5) / POINTS


def unevenness(process: Process, tables: HazardTables, horizon: float) -> Floats:
    """For each component, the mean square of its hazard over the squared mean, at the ages that it can reach."""
    ages, hazards = _at_failure(process, tables)
    reached = ages <= horizon * process.load_range()[1].max()
    return _by_component(tables, np.where(reached, hazards, 1).mean(axis=1))


def by_ages(odds: Odds, tables: HazardTables, family: CutFamily, horizon: float) -> tuple[float, Floats]:
    """How often branches should be told the present hazards, if that pays; and the usual ones, of those that count."""
    process = odds.process
    lives = process.own_times(0, process.rates[-1, 0])
    # Ages differ only once components have been renewed, and say little of a failure long after a branch has begun.
    counts = (
        (tables.rows[:, 0] >= 0) & (horizon > RENEWED * lives) & (odds.stays < lives / REFRESHES) & (odds.own_rates > 0)
    )
    counts &= unevenness(process, tables, horizon) > UNEVEN
    chances = odds.chances()
    is_fair = len(process.demands) == 0 and family.count < MOST_NODES * process.size
    if not (counts.any() and is_fair and marginals(family.kernel(), chances)[counts].min() < SELDOM_MEMBER):
        return math.inf, np.zeros(process.size)
    return float(np.median(lives[counts])) / REFRESHES, np.where(counts, odds.own_rates, 0)


def peaks(process: Process, tables: HazardTables) -> Floats:
    """For each component, how much more often than in the long run it fails at its worst time after a new start."""
    _, hazards = _at_failure(process, tables)
    return _by_component(tables, (hazards * (1 - LEVELS)).max(axis=1))


def _at_failure(process: Process, tables: HazardTables) -> tuple[Floats, Floats]:
    """By law: those ages, and the hazards there times the mean life."""
    kernel = tables.kernel()
    ages = kernel.times(-np.log1p(-LEVELS))
    hazards = np.ones(ages.shape)
    for row, component in zip(*np.unique(tables.rows[:, 0], return_index=True), strict=True):
        if row >= 0 and process.general[0, component]:
            mean = min(process.amounts[2 * component].mean, float(ages[row, -1]))
            hazards[row] = mean * kernel.rates(row, ages[row])
    return ages, hazards


def _by_component(tables: HazardTables, by_law: Floats) -> Floats:
    return np.asarray(np.fmax(np.append(by_law, 1)[tables.rows[:, 0]], 1))
