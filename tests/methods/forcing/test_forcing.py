"""Forced cut sets, against Markov chains and closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from support.plants import PAIR, QUESTIONS, random_plant
from support.stages import random_stages, staged_plant
from truth import Markov, contains, covers_often_enough, holds, tree_case

import relmc

TWO_OF_THREE = tree_case({"top": {"at-least": 2, "of": ["a", "b", "c"]}}, "top")
ALL_THREE = tree_case({"top": {"and": ["a", "b", "c"]}}, "top")
FORCED = {"method": "forced-cuts", "rel_error": 0.05}


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from(list(QUESTIONS)), st.sampled_from([3, 100, 1e4]))
def test_random_plants_with_any_rules(seed, question, time):
    model, chain = random_plant(seed, (1e-4, 3e-3), (0.05, 1))
    ask, truth = QUESTIONS[question]
    assert holds(ask(model, time, rng=seed, **FORCED), truth(chain, time))


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("rule", ["crew", "cold spare", "shared load"])
def test_lives_in_stages(question, rule):
    rules = {
        "crew": {"crews": 1},
        "cold spare": {
            "spares": [relmc.Spares(["a", "b"])],
            "speed": lambda name, failed: name != "b" or "a" in failed,
        },
        "shared load": {
            "load_sharing": [relmc.LoadSharing(["a", "b", "c"])],
            "speed": lambda name, failed: 3 / (3 - len(failed)),
        },
    }
    lives = {"a": (2, 400), "b": (3, 60), "c": (2, 900)}
    model, chain = staged_plant(ALL_THREE, lives, {"a": 0.2, "b": 0.5, "c": 0.1}, **rules[rule])
    ask, truth = QUESTIONS[question]
    assert holds(ask(model, 700, rng=1, **FORCED), truth(chain, 700))


def test_intervals_hold_as_often_as_they_say():
    model, chain = staged_plant(TWO_OF_THREE, *random_stages(1, "abc"), crews=1)
    runs = [relmc.unreliability(model, 200, rng=seed, **FORCED) for seed in range(30)]
    assert covers_often_enough(runs, chain.unreliability(200))


@pytest.mark.parametrize("question", ["down", "average", "frequency", "first"])
def test_a_curve(question):
    model, chain = staged_plant(TWO_OF_THREE, *random_stages(2, "abc"), crews=1)
    ask, truth = QUESTIONS[question]
    times = [5, 40, 41, 900, 1e5]
    for time, estimate in zip(times, ask(model, times, rng=1, **FORCED), strict=True):
        assert holds(estimate, truth(chain, time))


@pytest.mark.parametrize("repair", [relmc.Fixed(8), relmc.Lognormal(1, 1), stats.invgauss(4)])
def test_an_ageing_pair_at_one_in_a_trillion(repair):
    life = relmc.Weibull(3, 3e6)
    model = relmc.Model(PAIR.system, relmc.Repairable(life, repair), crews=1)
    mean_repair = repair.mean() if callable(repair.mean) else repair.mean
    # To first order one fails during the other's repair, and a repair is nothing beside the mission.
    squared = integrate.quad(lambda age: (3 * age**2 / 3e6**3) ** 2, 0, 1e5)[0]
    estimate = relmc.unreliability(model, 1e5, method="simulation", rel_error=0.02, rng=1)
    assert estimate.method == "forced-cuts"
    assert holds(estimate, 2 * mean_repair * squared, slack=1e-3)


def test_four_cold_spares_that_are_never_repaired():
    names = list("abcde")
    model = relmc.Model(relmc.parallel(names), relmc.Gamma(2, 100), spares=[relmc.Spares(names)])
    assert holds(relmc.unreliability(model, 40, rel_error=0.05, rng=1), stats.gamma(10, scale=100).cdf(40))


def test_lives_that_are_frail_when_new():
    life = relmc.Weibull(0.7, 1e6)
    model = relmc.Model(PAIR.system, relmc.Repairable(life, 0.1))
    assert holds(relmc.unavailability(model, 50, rng=1, **FORCED), relmc.unavailability(model, 50).value)


def test_a_plant_that_is_never_all_working():
    trains = [relmc.parallel([(train, unit) for unit in range(4)]) for train in range(500)]
    model = relmc.Model(relmc.series(*trains), relmc.Repairable(1e-4, 0.02))
    one = relmc.Model(relmc.parallel(range(4)), relmc.Repairable(1e-4, 0.02))
    truth = -math.expm1(500 * math.log1p(-relmc.unreliability(one, 1000, method="exact").value))
    assert holds(relmc.unreliability(model, 1000, rng=1, **FORCED), truth)


def test_a_quantile():
    model, chain = staged_plant(TWO_OF_THREE, *random_stages(3, "abc"), crews=1)
    level = chain.unreliability(150)
    assert holds(relmc.lifetime_quantile(model, level, rng=1, **FORCED), 150)


def test_load_that_feeds_on_itself_is_a_doubt():
    sharing = [relmc.LoadSharing(range(6), factors=5.0 ** np.arange(6))]
    model = relmc.Model(relmc.parallel(range(6)), relmc.Repairable(1e-4, 0.1), load_sharing=sharing)
    with pytest.warns(relmc.AccuracyWarning, match="feeds on itself"):
        relmc.unavailability(model, 100, method="forced-cuts", samples=1000, rng=1)


@pytest.mark.parametrize(
    ("system", "part", "reason"),
    [
        (relmc.FaultTree({"top": {"xor": ["a", "b"]}}, "top"), relmc.Repairable(1e-3, 1), "coherent"),
        (PAIR.system, relmc.Repairable(relmc.Fixed(9), 1), "fixed lives"),
    ],
)
def test_what_cannot_be_forced_is_refused(system, part, reason):
    with pytest.raises(relmc.MethodError, match=reason):
        relmc.unreliability(relmc.Model(system, part), 100, method="forced-cuts")


def weak_when_new(share, early, late):
    exponential = stats.make_distribution(stats.expon)()
    return stats.Mixture([exponential * early, exponential * late], weights=[share, 1 - share])


@pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")
def test_a_weak_population_that_no_branch_has_met():
    model = relmc.Model(PAIR.system, relmc.Repairable(weak_when_new(0.3, 1, 1e6), 1))
    estimate = relmc.unavailability(model, math.inf, method="forced-cuts", samples=20_000, rng=2)
    assert contains(estimate, (1 / (0.3 + 0.7e6 + 1)) ** 2)


@pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")
def test_a_long_mission_keeps_its_weak_start():
    """The truth is from a chain of 27 states; nearly half of it comes in the first hundred hours."""
    model = relmc.Model(ALL_THREE.system, relmc.Repairable(weak_when_new(0.05, 10, 1e5), 0.1))
    assert holds(relmc.unreliability(model, 1e8, samples=50_000, rng=1), 6.369e-5)


@pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")
@pytest.mark.parametrize("seed", [1, 12])
def test_lives_that_all_end_at_one_age_beside_a_plain_way_to_fail(seed):
    parts = dict.fromkeys("xy", relmc.Repairable(2.19e-7, relmc.Fixed(0.5)))
    system = relmc.series(relmc.parallel(*"abcd"), relmc.parallel("x", "y"))
    model = relmc.Model(system, parts, default=relmc.Repairable(relmc.Weibull(20, 1000), relmc.Fixed(0.5)), crews=2)
    # In the long run the four fail together at the rate 4 r^3 / mean^4, and more often if they wait for crews.
    at_least = 2e6 * 4 * 0.5**3 / 974**4
    assert relmc.unreliability(model, 2e6, method="forced-cuts", samples=20_000, rng=seed).interval[1] > at_least


def test_uniform_repairs():
    model = relmc.Model(PAIR.system, relmc.Repairable(relmc.Gamma(2, 1e4), relmc.Uniform(2, 9)))
    assert holds(relmc.unavailability(model, 5000, rng=1, **FORCED), relmc.unavailability(model, 5000).value)


def test_a_slow_repair_beside_a_part_that_flickers():
    rates = {"control": (1e-3, 1), "cable": (2e-8, 5e-5), "radio": (1, 60)}
    system = relmc.series("control", relmc.parallel("cable", "radio"))
    model = relmc.Model(system, {name: relmc.Repairable(*pair) for name, pair in rates.items()})
    estimate = relmc.failure_frequency(model, method="forced-cuts", rel_error=0.1, rng=1)
    assert holds(estimate, relmc.failure_frequency(model).value)


def test_a_brief_repair_that_waits_behind_long_ones():
    case = tree_case({"top": {"or": [{"and": ["a", "b"]}, {"and": ["a", "c", "d"]}]}}, "top")
    failing, mending = (
        {"a": 2.7e-4, "b": 1.2e-5, "c": 1.4e-3, "d": 4.3e-6},
        {"a": 0.86, "b": 0.07, "c": 0.03, "d": 0.06},
    )
    model = relmc.Model(case.system, {name: relmc.Repairable(failing[name], mending[name]) for name in "abcd"}, crews=2)
    estimate = relmc.unavailability(model, 30, method="forced-cuts", rel_error=0.02, rng=1)
    assert holds(estimate, Markov(case, failing, mending, 2).unavailability(30))


def test_a_line_of_ten_thousand():
    model = relmc.Model(relmc.consecutive(2, range(10_000)), relmc.Repairable(1e-6, 0.1))
    estimate = relmc.unavailability(model, 50, rng=1, **FORCED)
    assert estimate.diagnostics["cut_sets"] == 9999
    assert holds(estimate, 9999 * (1e-5 * -math.expm1(-5)) ** 2, slack=1e-3)


def test_a_moment_from_the_span_around_it():
    """Nothing depends here, so the renewal equation gives the truth, early and late."""
    model = relmc.Model(relmc.consecutive(2, range(8)), relmc.Repairable(relmc.Weibull(4, 20_000), relmc.Fixed(2)))
    times = [9000, 18_000, 19_000, 27_000]
    curve = relmc.unavailability(model, times, rng=1, **FORCED)
    assert any("bends" in assumption for assumption in curve[0].diagnostics["assumptions"])
    for sampled, solved in zip(curve, relmc.unavailability(model, times), strict=True):
        assert holds(sampled, solved.value)
