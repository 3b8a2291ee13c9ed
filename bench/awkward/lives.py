"""Lives without repair: mixtures, heavy tails, steps in a rate, and functions that are nearly always 0."""

import math
from functools import partial

import numpy as np
from scipy import stats

import relmc
from awkward.draws import Structure, decades, exponential_mixture, gauss, one_of

LOG_TIMES = np.arange(-60, 400, 0.25)


def from_hazard(hazard):
    return -np.expm1(-hazard), np.exp(-hazard)


def wearing(rng):
    """Like the others: a distribution, its chances of being over and not at some times, and its corners."""
    shape, scale = decades(rng, 0.4, 5), decades(rng, 1e2, 1e5)
    return relmc.Weibull(shape, scale), lambda t: from_hazard((t / scale) ** shape), []


def heavy(rng):
    power, scale = rng.uniform(1.15, 4), decades(rng, 1e2, 1e4)
    law = one_of(rng, [stats.fisk(power, scale=scale), stats.mielke(power, power, scale=scale)])
    return law, lambda t: (1 / (1 + (t / scale) ** -power), 1 / (1 + (t / scale) ** power)), []


def mixed(rng):
    """A few are weak, or a very few last for ages."""
    chance, usual = decades(rng, 1e-7, 1e-2), decades(rng, 1e2, 1e4)
    chances, means = np.array([1 - chance, chance]), usual * np.array([1, one_of(rng, [1e-3, 0.3 / chance])])
    return exponential_mixture(chances, means), lambda t: chances @ np.array(from_hazard(t / means[:, None])), []


def stepped(rng):
    step, before = 1000.0, decades(rng, 1e-7, 1e-2)
    after = before * one_of(rng, [1e-4, 1e-2, 30, 1000])
    law = relmc.PiecewiseRate([0, step], [before, after])
    return law, lambda t: from_hazard(before * np.minimum(t, step) + after * np.maximum(t - step, 0)), [step]


class Lives:
    def __init__(self, rng, kinds):
        self.structure = Structure.random(rng, int(rng.integers(2, 6)))
        laws, self.splits, corners = zip(*(one_of(rng, kinds)(rng) for _ in self.structure.names), strict=True)
        self.model = self.structure.model(laws)
        self.corners = [time for times in corners for time in times]

    def chance(self, times, failed=True):
        with np.errstate(all="ignore"):
            q, p = zip(*(split(np.atleast_1d(times)) for split in self.splits), strict=True)
        return self.structure.chance(q, p, failed)

    def integral(self, function, until=math.inf):
        after_corners = np.add.outer(self.corners, [0, *np.geomspace(1e-3, 1e3, 30)]).ravel()
        edges = np.minimum(np.append(LOG_TIMES, np.log(after_corners)), math.log(until))
        return gauss(lambda logs: np.exp(logs) * function(np.exp(logs)), edges)

    def mean(self):
        return self.integral(lambda times: self.chance(times, failed=False))


def mean_life(rng, method):
    lives = Lives(rng, [wearing, heavy, mixed, stepped])
    return partial(relmc.mean_lifetime, lives.model, method=method), lives.mean()


def cost_of_early_failure(rng, method):
    """A penalty within a short term, alone or beside a part that every life earns."""
    lives = Lives(rng, [wearing, stepped, mixed])
    mean, times = lives.mean(), np.geomspace(1e-9, 1e12, 400)
    term = times[np.searchsorted(lives.chance(times), decades(rng, 1e-7, 1e-1))]
    chance, earned = float(lives.chance(term)[0]), one_of(rng, [0, 1])
    penalty = mean / chance * decades(rng, 0.1, 10)
    ask = partial(relmc.mean_lifetime, lives.model, lambda t: earned * t + penalty * (t < term), method=method)
    return ask, earned * mean + penalty * chance


def quantiles(rng):
    lives = Lives(rng, [stepped, stepped, wearing])
    time = 1000 * one_of(rng, [0.97, 0.995, 1.005, 1.03, decades(rng, 0.1, 3)])
    while (level := float(lives.chance(time)[0])) > 0.9:
        time /= 2
    return partial(relmc.lifetime_quantile, lives.model, level, method=one_of(rng, ["auto", "simulation"])), time


def early_failures(rng):
    lives, time = Lives(rng, [wearing, heavy, mixed, stepped]), decades(rng, 1e-3, 1e4)
    method = one_of(rng, ["auto", "simulation"])
    return partial(relmc.unreliability, lives.model, time, method=method), float(lives.chance(time)[0])


ROWS = {
    **{
        f"mean with mixtures and heavy tails, `{method}`": partial(mean_life, method=method)
        for method in ("auto", "direct", "multilevel")
    },
    **{
        f"cost of an early failure, `{method}`": partial(cost_of_early_failure, method=method)
        for method in ("auto", "direct", "crude")
    },
    "quantiles near a step": quantiles,
    "early failures": early_failures,
}
