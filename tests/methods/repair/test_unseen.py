"""Plants in which what matters is too rare or too slow for a short run to see."""

import math

import numpy as np
import pytest
from scipy import stats
from truth import contains, covers_often_enough, holds

import relmc

ONE = relmc.series("only")
PAIR = relmc.parallel("a", "b")
EXPONENTIAL = stats.make_distribution(stats.expon)()


@pytest.mark.parametrize("method", ["failure-biasing", "crude"])
def test_a_rare_long_repair(method):
    chance, rate = 1e-6, 1e-9
    repair = stats.Mixture([EXPONENTIAL, EXPONENTIAL * 1e6], weights=[1 - chance, chance])
    model = relmc.Model(ONE, relmc.Repairable(rate, repair))
    assert contains(relmc.unavailability(model, math.inf, method=method, samples=20000, rng=1), 2 * rate)


def test_a_rare_long_repair_that_holds_the_only_crew():
    chance, long, rate = 1e-6, 3e3, 1e-8
    repair = stats.Mixture([EXPONENTIAL, EXPONENTIAL * long], weights=[1 - chance, chance])
    model = relmc.Model(relmc.parallel(range(3)), relmc.Repairable(rate, repair), crews=1)
    # To first order, both other units must fail within one repair, whose mean square is 2 (1 + chance long**2).
    truth = 1 / (3 * rate**3 * 2 * (1 + chance * long**2))
    assert contains(relmc.mean_lifetime(model, samples=20000, rng=1), truth)


@pytest.mark.parametrize("time", [math.inf, 3e4])
def test_one_rare_outage_holds_thousands_of_failures(time):
    rates = {"control": (1e-3, 1), "cable": (1e-8, 3e-5), "radio": (1, 60)}
    system = relmc.series("control", relmc.parallel("cable", "radio"))
    model = relmc.Model(system, {name: relmc.Repairable(*pair) for name, pair in rates.items()})
    estimate = relmc.failure_frequency(model, time, method="analog", samples=10**5 if time == math.inf else 20, rng=1)
    assert contains(estimate, relmc.failure_frequency(model, time).value)


def test_a_cold_spare_warms_up_in_its_running_time():
    fail, repair, slow, shape, scale = 1e-2, 0.25, 0.02, 5, 100
    duty = fail / (fail + repair)
    overlap = duty / slow + (1 - duty) / (slow + fail + repair)
    truth = duty * overlap / (scale * math.gamma(1 + 1 / shape) + overlap)
    parts = [relmc.Repairable(fail, repair), relmc.Repairable(relmc.Weibull(shape, scale), slow)]
    model = relmc.Model(PAIR, parts, spares=[relmc.Spares(["a", "b"])])
    assert holds(relmc.unavailability(model, math.inf, method="forced-cuts", rel_error=0.03, rng=1), truth)
    estimate = relmc.unavailability(model, math.inf, method="crude", samples=300, rng=1)
    assert holds(estimate, truth)
    assert estimate.diagnostics["warm_up"] > 20 * scale / duty
    assert "warm-up" in estimate.diagnostics["assumptions"][0]


def test_a_warm_up_that_cannot_be_afforded_is_a_doubt():
    parts = [relmc.Repairable(1e-3, 1e4), relmc.Repairable(relmc.Weibull(5, 500), 0.01)]
    model = relmc.Model(PAIR, parts, spares=[relmc.Spares(["a", "b"])])
    with pytest.warns(relmc.AccuracyWarning, match="longer to forget"):
        relmc.unavailability(model, math.inf, samples=2, rng=1)


def test_a_component_that_a_priority_starves():
    """It waits for millions of hours, until the overloaded crew has mended all the others."""
    busy = [f"unit {i}" for i in range(30)]
    system, parts = relmc.series("last", relmc.k_out_of_n(8, busy)), {"last": relmc.Repairable(1e-7, 0.1)}
    model = relmc.Model(system, parts, default=relmc.Repairable(0.01, 0.1), crews=1, priority=busy)
    with pytest.warns(relmc.AccuracyWarning):
        estimate = relmc.unavailability(model, math.inf, method="analog", samples=2, rng=1)
    assert "longer to forget" in estimate.diagnostics["doubt"]


def test_a_cascade_of_load_beside_a_plain_way_to_fail():
    group, factors = [f"p{i}" for i in range(6)], [5**j for j in range(6)]
    system = relmc.series("bus", relmc.parallel(group), *(relmc.parallel(f"a{i}", f"b{i}") for i in range(4)))
    parts = {"bus": relmc.Repairable(1e-8, 0.1), **dict.fromkeys(group, relmc.Repairable(1e-4, 0.1))}
    sharing = [relmc.LoadSharing(group, factors=factors)]
    model = relmc.Model(system, parts, default=relmc.Repairable(1e-6, 0.1), load_sharing=sharing)
    law = np.cumprod([1, *((6 - j) * 1e-3 * factors[j] / (j + 1) for j in range(6))])
    runs = [relmc.unavailability(model, math.inf, method="simulation", rel_error=0.05, rng=seed) for seed in range(6)]
    assert covers_often_enough(runs, law[-1] / law.sum() + 1e-7 + 4e-10)


def test_a_steep_cascade_is_not_counted_twice():
    """A branch that outlives its level forces failures that may lead straight back to its parent's states."""
    group, factors = [f"p{i}" for i in range(7)], [min(5.6**j, 7000) for j in range(7)]
    parts = {"bus": relmc.Repairable(1e-10, 0.1), **dict.fromkeys(group, relmc.Repairable(4e-5, 0.1))}
    system = relmc.series("bus", relmc.parallel(group))
    model = relmc.Model(system, parts, load_sharing=[relmc.LoadSharing(group, factors=factors)])
    law = np.cumprod([1, *((7 - j) * 4e-4 * factors[j] / (j + 1) for j in range(7))])
    estimate = relmc.unavailability(model, math.inf, method="failure-biasing", rel_error=0.02, rng=1)
    assert holds(estimate, law[-1] / law.sum() + 1e-9)


def test_forced_transitions_can_miss_a_rare_component():
    system = relmc.series("rare", relmc.parallel(range(4)))
    model = relmc.Model(system, {"rare": relmc.Repairable(1e-10, 1e-3)}, default=relmc.Repairable(3e-3, 0.1))
    estimate = relmc.unreliability(model, 1, method="weighted", samples=10**5, rng=1)
    assert contains(estimate, relmc.unreliability(model, 1).value)


def test_long_missions_name_their_shortcut():
    model = relmc.Model(PAIR, relmc.Repairable(1e-3, 1), crews=1)
    for question, word in [(relmc.unreliability, "exponential"), (relmc.unavailability, "steady")]:
        estimate = question(model, 1e7, method="failure-biasing", rel_error=0.1, rng=1)
        assert any(word in assumption for assumption in estimate.diagnostics["assumptions"])


def standby_chain():
    """The second unit is in no minimal cut set, yet the third runs only while it is down."""
    parts = {"a": relmc.Repairable(1e-3, 0.01), "b": relmc.Repairable(1e-6, 0.002), "c": relmc.Repairable(1e-6, 0.1)}
    return relmc.Model(relmc.CutSets([["a", "b", "c"], ["a", "c"]]), parts, spares=[relmc.Spares(["a", "b", "c"])])


def loaded_neighbour():
    parts = {"a": relmc.Repairable(1e-3, 0.01), "b": relmc.Repairable(1e-8, 0.002), "c": relmc.Repairable(1e-9, 0.1)}
    sharing = [relmc.LoadSharing(["b", "c"], factors=[1, 1e5])]
    return relmc.Model(relmc.CutSets([["a", "b", "c"], ["a", "c"]]), parts, load_sharing=sharing)


def uneven_standby():
    """Once the sturdy spares are down, the frail unit that runs first is a quick way back into trouble."""
    rates = {"a": (2e-3, 0.3), "b": (2e-6, 3e-3), "c": (2e-6, 0.02), "d": (6e-4, 0.03)}
    parts = {name: relmc.Repairable(*pair) for name, pair in rates.items()}
    return relmc.Model(relmc.parallel(list(parts)), parts, spares=[relmc.Spares(list(parts))])


def last_spare_holds_the_crew():
    """While it is slowly mended, the others can fail again and must wait."""
    rates = {"a": (5e-5, 0.24), "b": (8e-5, 0.09), "c": (7e-7, 4e-3)}
    parts = {name: relmc.Repairable(*pair) for name, pair in rates.items()}
    return relmc.Model(relmc.parallel(list(parts)), parts, crews=1, spares=[relmc.Spares(list(parts))])


def warm_spares_of_uneven_rates():
    """Once the frail spare is mended, the sturdy one that failed meanwhile is still down."""
    rates = {"a": (5e-7, 0.4), "b": (5e-3, 0.04), "c": (2e-7, 2e-3), "d": (3e-3, 5e-3)}
    parts = {name: relmc.Repairable(*pair) for name, pair in rates.items()}
    groups = {"spares": [relmc.Spares(list("dacb"), dormancy=0.1)]}
    groups["load_sharing"] = [relmc.LoadSharing(["b", "c"], factors=[1, 70])]
    return relmc.Model(relmc.parallel(list(parts)), parts, crews=1, **groups)


@pytest.mark.parametrize(
    "build", [standby_chain, loaded_neighbour, uneven_standby, last_spare_holds_the_crew, warm_spares_of_uneven_rates]
)
@pytest.mark.parametrize("ask", [relmc.unavailability, relmc.failure_frequency])
def test_a_way_to_fail_that_needs_other_failures_first(build, ask):
    truth = ask(build(), math.inf, method="exact").value
    runs = [ask(build(), math.inf, method="failure-biasing", rel_error=0.05, rng=seed) for seed in range(10)]
    assert covers_often_enough(runs, truth)


def test_cycles_that_all_score_alike():
    parts = {"a": relmc.Repairable(1e-3, 0.01), "b": relmc.Repairable(1e-6, 0.1)}
    model = relmc.Model(relmc.CutSets([["a"], ["a", "b"]]), parts, crews=1, spares=[relmc.Spares(["a", "b"])])
    truth = relmc.unavailability(model, math.inf, method="exact").value
    assert all(contains(relmc.unavailability(model, math.inf, method="analog", rng=seed), truth) for seed in range(10))
