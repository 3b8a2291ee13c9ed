"""Lives whose failures crowd into a small part of their time: weak when new, or all wearing out at one age.

A branch meets its components at the ages that a plain history gives them, so it seldom finds several in such parts.
"""

import numpy as np

from relmc._processes.hazards import HazardTables
from relmc._processes.process import Process
from relmc._types import Floats

POINTS = 256  # equally likely ages at failure, at which a life is judged
LEVELS = (np.arange(POINTS) + 0.5) / POINTS


def unevenness(process: Process, tables: HazardTables, horizon: float) -> Floats:
    """For each component, the mean square of its hazard over the squared mean, at the ages that it can reach."""
    ages, hazards = _at_failure(process, tables)
    reached = ages <= horizon * process.load_range()[1].max()
    return _by_component(tables, np.where(reached, hazards, 1).mean(axis=1))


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
