"""Independent components with any laws, by the renewal equation."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support.plants import QUESTIONS
from support.stages import random_stages, staged_plant
from truth import holds, tree_case

import relmc

ONE = relmc.series("a")
MIXED = tree_case({"top": {"or": [{"and": ["a", "b"]}, {"and": ["a", "c"]}]}}, "top")
ROUNDING = 1e-7  # of the chains' matrix exponentials


def brackets(estimate, truth):
    low, high = estimate.interval
    return low * (1 - ROUNDING) <= truth <= high * (1 + ROUNDING)


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from(["down", "average", "frequency"]), st.floats(1, 5))
def test_random_stages_are_bracketed_without_sampling(seed, question, decade):
    model, chain = staged_plant(MIXED, *random_stages(seed, "abc", (30, 300), (3, 100)))
    ask, truth = QUESTIONS[question]
    estimate = ask(model, 10**decade)
    assert brackets(estimate, truth(chain, 10**decade))
    assert estimate.samples == 0
    assert estimate.half_width < 1e-3 * estimate.value


def test_a_mission_that_ends_soon_after_the_waves_have_died():
    pair = tree_case({"top": {"and": ["a", "b"]}}, "top")
    model, chain = staged_plant(pair, {"a": (3, 333.6), "b": (1, 500)}, {"a": 0.01088, "b": 0.05})
    assert brackets(relmc.unavailability(model, 7258.8, average=True), chain.average(7258.8))


@pytest.mark.parametrize("time", [1, 7.9, 8.1, 300, 5000])
def test_a_fixed_repair(time):
    """Before the second failure can end, and after: the k-th failure comes at a gamma time plus k - 1 repairs."""
    model, k = relmc.Model(ONE, relmc.Repairable(relmc.Gamma(2, 50), relmc.Fixed(8))), np.arange(1, 200)
    failures = stats.gamma(2 * k, scale=50)
    truth = (failures.cdf(time - 8 * (k - 1)) - failures.cdf(time - 8 * k)).sum()
    estimate = relmc.unavailability(model, time)
    assert brackets(estimate, truth)
    assert estimate.half_width < 0.01 * truth


def test_waves_that_last_for_many_cycles():
    model, k = relmc.Model(ONE, relmc.Repairable(relmc.Gamma(200, 0.5), relmc.Gamma(10, 0.5))), np.arange(1, 99)
    for time in (1000, 1047):
        truth = (stats.gamma(210 * k - 10, scale=0.5).cdf(time) - stats.gamma(210 * k, scale=0.5).cdf(time)).sum()
        assert brackets(relmc.unavailability(model, time), truth)


def test_the_moment_serves_probability_and_importance():
    model, chain = staged_plant(MIXED, *random_stages(4, "abc"))
    assert brackets(relmc.failure_probability(model, 500), chain.unavailability(500))
    down = {name: relmc.unavailability(relmc.Model(relmc.series(name), model.components[name]), 500) for name in "ac"}
    birnbaum = relmc.importance(model, 500)["b"].birnbaum
    assert birnbaum.value == pytest.approx(down["a"].value * (1 - down["c"].value), rel=1e-5, abs=0)


def test_simulation_is_a_second_route():
    pump = relmc.Repairable(relmc.Weibull(2, 20_000), relmc.Lognormal(2, 0.5))
    model = relmc.Model(relmc.k_out_of_n(2, "a", "b", "c"), pump)
    for time in (8760, math.inf):
        sampled = relmc.unavailability(model, time, method="simulation", rel_error=0.03, rng=1)
        assert sampled.samples > 0
        assert holds(sampled, relmc.unavailability(model, time).value)


@pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")
def test_a_time_far_in_the_tail_leaves_the_rest_of_a_curve_solved():
    model = relmc.Model(ONE, relmc.Repairable(relmc.Gamma(400, 1), 1))
    _, later = relmc.unavailability(model, [600, 4200], samples=1000, rng=1)
    assert later.samples == 0
    assert later.value == relmc.unavailability(model, 4200).value


@pytest.mark.parametrize("question", ["average", "frequency"])
def test_a_curve_over_many_decades(question):
    model, chain = staged_plant(MIXED, *random_stages(5, "abc"))
    ask, truth = QUESTIONS[question]
    times = [4e4, 9, 30, 700, 701, 5000]
    for time, estimate in zip(times, ask(model, times), strict=True):
        assert brackets(estimate, truth(chain, time))
        assert estimate.half_width < 1e-3 * estimate.value
