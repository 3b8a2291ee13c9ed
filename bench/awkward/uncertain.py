"""Uncertain parameters: heavy tails, means that far tails decide, steps, and answers that are themselves sampled."""

import math
import sys
from pathlib import Path

import numpy as np
from scipy import stats

import relmc
from awkward.draws import decades, one_of

sys.path.append(str(Path(__file__).parents[2] / "tests"))

from support.spreads import Spread, lognormal

FIGURES = [None, 0.05, 0.5, 0.95]  # the mean, or a quantile


def figure(rng, model, truth, **keywords):
    level = one_of(rng, FIGURES)

    def ask(**options):
        found = relmc.uncertainty(model, **keywords, **options)
        return found.mean if level is None else found.quantile(level)

    return ask, float(truth.mean() if level is None else truth.ppf(level))


def two_parameters(rng, widest):
    """As uncertain numbers, and as functions of their scores. Both have the mean 1."""
    factors = decades(rng, 2, widest, 2)
    return [relmc.Uncertain.lognormal(1, factor) for factor in factors], [lognormal(1, factor) for factor in factors]


def votes(rng, count, size, method, widest):
    """Votes in series, whose rates share a factor. Those that need many failures decide the tail."""
    (shared, own), (shared_at, own_at) = two_parameters(rng, widest)
    needs, rates, kinds = rng.integers(1, 5, count), np.empty(count), rng.integers(0, 2, count)
    blocks, behaviours = [], {}
    for j, need in enumerate(needs):
        rates[j] = decades(rng, 1e-9, 1e-6) ** (1 / need) / size
        names = [f"v{j}-{i}" for i in range(size)]
        blocks.append(relmc.k_out_of_n(size + 1 - int(need), names))
        behaviours |= dict.fromkeys(names, relmc.Exponential(rates[j] * shared * (own if kinds[j] else 1)))

    def answer(first, second):
        logs = 0
        for need, rate, kind in zip(needs, rates, kinds, strict=True):
            q = -np.expm1(-rate * shared_at(first) * (own_at(second) if kind else 1))
            logs = logs + np.log1p(-np.minimum(stats.binom.sf(need - 1, size, q), 1 - 1e-16))
        return -np.expm1(logs)

    return figure(rng, relmc.Model(relmc.series(*blocks), behaviours), Spread(answer, 171), time=1, method=method)


def ladder(rng):
    """Overlapping pairs and triples leave no modules, so that cut sets and splitting do the work."""
    (shared, own), (shared_at, own_at) = two_parameters(rng, 10)
    size, rate = 30, decades(rng, 1e-5, 1e-2)
    names = [f"c{i}" for i in range(size)]
    lives = [relmc.Exponential(rate * shared * (own if i % 2 else 1)) for i in range(size)]

    def answer(first, second):
        runs, failed = [1.0, 0.0, 0.0], 0.0  # by the failures in a row so far
        for i in range(size):
            q = -np.expm1(-rate * shared_at(first) * (own_at(second) if i % 2 else 1))
            runs, failed = [sum(runs) * (1 - q), runs[0] * q, runs[1] * q], failed + runs[2] * q
        return failed

    model = relmc.Model(relmc.consecutive(3, names), lives)
    return figure(rng, model, Spread(answer), time=1, method="simulation")


def product(rng):
    """Many parameters, whose product is lognormal."""
    size = int(rng.integers(2, 60))
    sigmas = rng.dirichlet(np.ones(size)) ** 0.5 * rng.uniform(0.5, 3.5)
    factors = np.exp(sigmas * stats.norm.ppf(0.95))
    frequency = math.prod(relmc.Uncertain.lognormal(median=1, error_factor=factor) for factor in factors)
    model = relmc.Model(relmc.series("barrier"), 1e-3, initiating_frequency=frequency)
    return figure(rng, model, stats.lognorm(np.linalg.norm(sigmas), scale=1e-3))


def steps(rng):
    """Experts who disagree: each parameter has one of a few values."""
    values, chances = np.sort(decades(rng, 1e-6, 1e-2, (2, 3))), rng.dirichlet(np.ones(3), 2)
    laws = [stats.rv_discrete(values=(own, weights)) for own, weights in zip(values, chances, strict=True)]
    model = relmc.Model(relmc.parallel("a", "b"), [relmc.Uncertain(law) for law in laws])
    return figure(rng, model, stats.rv_discrete(values=(np.outer(*values).ravel(), np.outer(*chances).ravel())))


def repaired_pair(rng, method):
    """One crew. No quick form gives its states, so a stand-in is fitted."""
    (failing, slow), (failing_at, slow_at) = two_parameters(rng, 10)
    rate, mttr = decades(rng, 1e-6, 1e-3), decades(rng, 1, 50)
    model = relmc.Model(relmc.parallel("a", "b"), relmc.Repairable(rate * failing, 1 / (mttr * slow)), crews=1)

    def down(first, second):
        ratio = rate * failing_at(first) * mttr * slow_at(second)
        return 2 * ratio**2 / (1 + 2 * ratio + 2 * ratio**2)

    def life(first, second):
        own = rate * failing_at(-first)
        return (3 * own + 1 / (mttr * slow_at(second))) / (2 * own**2)

    if rng.random() < 0.5:
        return figure(rng, model, Spread(down), method=method)
    return figure(rng, model, Spread(life), question="mean_lifetime", method=method)


ROWS = {
    "heavy tails in a small tree": lambda rng: votes(rng, 3, 4, "auto", 30),
    "large votes that decide the tail": lambda rng: votes(rng, 12, 40, "auto", 15),
    "cut sets and splitting": ladder,
    "a product of many parameters": product,
    "parameters with a few values": steps,
    "exact answers and a fitted stand-in": lambda rng: repaired_pair(rng, "auto"),
    "sampled answers and a fitted stand-in": lambda rng: repaired_pair(rng, "simulation"),
}
