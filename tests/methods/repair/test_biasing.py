"""Rare failures of repairable plants."""

import math

import numpy as np
import pytest
from scipy import stats
from support.plants import PAIR, QUESTIONS, random_plant
from truth import covers_often_enough, holds

import relmc


@pytest.mark.parametrize("question", QUESTIONS)
def test_rare_failures_cover_for_rates_from_1e_2_to_1e_8(question):
    ask, misses, runs = QUESTIONS[question][0], 0, 24
    for seed in range(runs):
        model, time = random_plant(seed, (1e-8, 1e-2), (1e-2, 1))[0], 10.0 ** (seed % 6)
        truth = ask(model, time, method="exact").value
        estimate = ask(model, time, method="failure-biasing", rel_error=0.1, rng=seed)
        assert holds(estimate, truth), (seed, estimate, truth)
        misses += not estimate.interval[0] <= truth <= estimate.interval[1]
    assert stats.binom.sf(misses - 1, runs, 0.05) > 0.001


def test_a_slow_repair_under_thousands_of_fast_cycles():
    """Biasing along a single path has an infinite variance here."""
    system = relmc.parallel("slow", "a", "b")
    model = relmc.Model(system, {"slow": relmc.Repairable(1e-8, 1e-4)}, default=relmc.Repairable(1e-2, 1), crews=2)
    runs = (relmc.mean_lifetime(model, method="failure-biasing", rel_error=0.1, rng=seed) for seed in range(15))
    assert covers_often_enough(runs, relmc.mean_lifetime(model, method="exact").value)


@pytest.mark.parametrize(("time", "truth"), [(3, 6.011116e-7), (15, 3.193577e-5), (100, 2.033326e-4)])
def test_xiaos_example(time, truth):
    model = relmc.Model(relmc.consecutive(3, range(30)), relmc.Repairable(0.001, 0.05))
    assert relmc.unavailability(model, time).value == pytest.approx(truth, rel=1e-6, abs=0)
    assert holds(relmc.unavailability(model, time, method="failure-biasing", rel_error=0.03, rng=1), truth)


@pytest.mark.parametrize("repair", [0.2, relmc.Fixed(5)])
def test_a_likely_failure_does_not_hide_a_rare_one(repair):
    system = relmc.series("x", relmc.parallel(list("abcde")))
    behaviours = {"x": relmc.Exponential(1e-10), "a": relmc.Repairable(1e-2, repair)}
    model = relmc.Model(system, behaviours, default=relmc.Repairable(1e-5, 1))
    assert holds(relmc.unreliability(model, 1000, method="simulation", rel_error=0.05, rng=1), 1e-7, slack=1e-6)


@pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")
def test_load_sharing_that_traps_the_plant_is_not_overlooked():
    group = list("abcd")
    model = relmc.Model(
        relmc.series("x", relmc.parallel(group)),
        {"x": relmc.Repairable(1e-3, 1)},
        default=relmc.Repairable(1e-5, 1),
        crews=1,
        load_sharing=[relmc.LoadSharing(group, factors=[1, 1, 1e9, 1e9])],
    )
    truth = relmc.unavailability(model, math.inf, method="exact").value
    estimate = relmc.unavailability(model, math.inf, method="analog", samples=10**5, rng=1)
    assert estimate.value < 0.01 < truth < estimate.interval[1]
    early = relmc.unavailability(model, 40, method="failure-biasing", rel_error=0.1, rng=1)
    assert holds(early, relmc.unavailability(model, 40, method="exact").value)


def test_a_deep_cut_behind_one_crew():
    counts = np.arange(21)
    generator = np.diag(2e-3 * (60 - counts[:-1]), 1) + np.diag(1.0 * (counts[1:] < 20), -1)
    # Small steps of a series without negative terms keep the digits of the last entry.
    step = np.eye(21) + (generator - np.diag(generator.sum(axis=1))) * 50 / 2**22
    model = relmc.Model(relmc.k_out_of_n(41, range(60)), relmc.Repairable(2e-3, 1), crews=1)
    estimate = relmc.unreliability(model, 50, method="simulation", rel_error=0.1, rng=1)
    assert holds(estimate, np.linalg.matrix_power(step, 2**22)[0, -1])


def test_draws_that_all_agree_still_leave_an_interval():
    model = relmc.Model(PAIR.system, relmc.Repairable(1e-5, 0.1), crews=1)
    runs = [relmc.mean_lifetime(model, method="failure-biasing", rng=seed) for seed in range(5)]
    assert all(run.interval[0] < (3e-5 + 0.1) / 2e-10 < run.interval[1] for run in runs)
    assert all(run.half_width > 1e-4 * run.value for run in runs)
