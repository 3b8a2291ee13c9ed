"""Averages over missions with outages, periodic tests and rates that change by the hour."""

import math
from functools import partial

import numpy as np

import relmc
from awkward.draws import Structure, decades, gauss, one_of


def outage(rng, horizon, declared):
    """Like the others: a behaviour, its probability at many times, and the times at which that jumps."""
    period, usual = one_of(rng, [720, 8760, 17520]), decades(rng, 1e-4, 1e-1)
    span = period * decades(rng, 3e-4, 5e-2)
    start = rng.uniform(0, period - span)
    schedule = {"period": period, "breaks": [start, start + span]} if declared else {}
    behaviour = relmc.TimeDependent(lambda t: 1.0 if start <= t % period < start + span else usual, **schedule)
    jumps = np.add.outer(np.arange(0, horizon, period), [start, start + span]).ravel()
    return behaviour, lambda t: np.where((t - start) % period < span, 1, usual), jumps


def tested(rng, horizon, declared):
    period, rate = one_of(rng, [24, 168, 730, 4380]), decades(rng, 1e-5, 1e-3)
    behaviour = relmc.TimeDependent(lambda t: -math.expm1(-rate * (t % period)), period=period if declared else None)
    return behaviour, lambda t: -np.expm1(-rate * (t % period)), np.arange(0, horizon, period)


def by_the_hour(rng, horizon, declared):
    step = max(1.0, horizon / 2000)
    starts, mend = np.arange(0, horizon, step), decades(rng, 1e-3, 3) / step
    rates = decades(rng, 1e-7, 1e-3) * decades(rng, 0.1, 10, len(starts))
    settled, at_starts = rates / (rates + mend), [0.0]
    for rate, level in zip(rates, settled, strict=True):
        at_starts.append(level + (at_starts[-1] - level) * math.exp(-(rate + mend) * step))

    def down(times):
        piece = np.searchsorted(starts, times) - 1
        kept = np.exp(-(rates[piece] + mend) * (times - starts[piece]))
        return settled[piece] * (1 - kept) + np.take(at_starts, piece) * kept

    return relmc.Repairable(relmc.PiecewiseRate(starts, rates), mend), down, starts


def average(rng, *, declared, method="auto"):
    structure, horizon = Structure.random(rng, int(rng.integers(1, 4))), decades(rng, 3e3, 1e5)
    kinds = [one_of(rng, [outage, tested]), *(one_of(rng, [outage, tested, by_the_hour]) for _ in structure.names[1:])]
    behaviours, courses, jumps = zip(*(kind(rng, horizon, declared) for kind in kinds), strict=True)

    def down(times):
        q = np.array([course(times) for course in courses])
        return structure.chance(q, 1 - q)

    edges = np.minimum(np.concatenate([*jumps, np.linspace(0, horizon, 100)]), horizon)
    ask = partial(relmc.unavailability, structure.model(behaviours), horizon, average=True, method=method)
    return ask, gauss(down, edges) / horizon


ROWS = {
    "declared outages and tests": partial(average, declared=True),
    "the same, undeclared": partial(average, declared=False),
    "the same, by `direct`": partial(average, declared=False, method="direct"),
}
