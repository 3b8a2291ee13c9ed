"""Plants as they are run: rare shocks, failures to start, empty shelves, bare probabilities and proof tests."""

import math
import sys
from functools import partial
from pathlib import Path

import numpy as np

import relmc
from awkward.draws import Structure, decades, gauss, one_of
from awkward.plants import question

sys.path.append(str(Path(__file__).parents[2] / "tests"))

from support.upkeep_chain import UpkeepChain

QUESTIONS = ["steady", "steady frequency", "point", "average", "frequency", "first", "mean"]


def asked(rng, model, questions=QUESTIONS):
    return question(one_of(rng, questions), model, UpkeepChain(model), decades(rng, 30, 1e5))


def units(rng, size, rate=None):
    return [relmc.Repairable(rate or decades(rng, 1e-7, 1e-3), 1 / decades(rng, 1, 100)) for _ in range(size)]


def shocks(rng):
    structure = Structure.random(rng, 4, smallest=2)
    members = [structure.names[i] for i in rng.permutation(4)[: rng.integers(2, 5)]]
    group = relmc.CommonCause(members, decades(rng, 1e-6, 0.3, len(members) - 1), model="MGL")
    behaviours = units(rng, 4, decades(rng, 1e-7, 1e-3))
    return asked(rng, structure.model(behaviours, crews=one_of(rng, [None, 1]), common_cause=[group]))


def failures_to_start(rng):
    structure = Structure.random(rng, 4, smallest=2)
    members = [structure.names[i] for i in rng.permutation(4)[: rng.integers(2, 5)]]
    group = relmc.Spares(
        members,
        running=int(rng.integers(1, len(members))),
        dormancy=one_of(rng, [0, 0.1]),
        start_failure=decades(rng, 1e-5, 0.1),
    )
    return asked(rng, structure.model(units(rng, 4), crews=one_of(rng, [None, 1]), spares=[group]))


def empty_shelves(rng):
    structure = Structure.random(rng, 3)
    shelf = relmc.Stock(structure.names, int(rng.integers(0, 6)), relmc.Exponential(1 / decades(rng, 30, 1e4)))
    return asked(rng, structure.model(units(rng, 3, decades(rng, 1e-7, 1e-4)), stock=[shelf]))


def barriers(rng):
    structure = Structure.random(rng, 5, smallest=2)
    behaviours = [*units(rng, 3), *decades(rng, 1e-7, 0.3, 2).tolist()]
    model = structure.model(behaviours, crews=1, stop_when_down=bool(rng.integers(2)))
    return asked(rng, model, QUESTIONS[:-1])


def proof_tests(rng):
    """Staggered and taking time, with mending at once, so that each component's state has a closed form."""
    structure, rates = Structure.random(rng, 4, smallest=2), decades(rng, 1e-9, 1e-5, 4)
    intervals = 730 * rng.choice([1, 3, 12], 4)
    firsts, durations = intervals * rng.integers(1, 5, 4) / 4, rng.choice([0, 0, 2], 4)
    time = float(decades(rng, 1e4, 1e5))
    tests = [relmc.ProofTest(i, first=f, duration=d) for i, f, d in zip(intervals, firsts, durations, strict=True)]

    def down(times):
        phases = (times - firsts[:, None]) % intervals[:, None]
        is_early = times < firsts[:, None]
        hazards = rates[:, None] * np.where(is_early, times, phases - durations[:, None])
        hazards[~is_early & (phases < durations[:, None])] = math.inf
        return structure.chance(-np.expm1(-hazards), np.exp(-hazards))

    starts = np.arange(0, time, 730 / 4)
    truth = gauss(down, np.unique(np.minimum([*starts, *(starts + 2), time], time)), order=6) / time
    model = structure.model([relmc.Maintained(rate, test=test) for rate, test in zip(rates, tests, strict=True)])
    return partial(relmc.unavailability, model, time, average=True, method="simulation"), float(truth)


ROWS = {
    "shocks": shocks,
    "failures to start": failures_to_start,
    "empty shelves": empty_shelves,
    "barriers": barriers,
    "proof tests": proof_tests,
}
