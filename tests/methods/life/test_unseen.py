"""Models in which what matters is too rare, too slow or too brief for a short run to see."""

import math

import numpy as np
import pytest
from scipy import stats
from truth import covers_often_enough, holds

import relmc

ONE = relmc.series("only")
PAIR = relmc.parallel("a", "b")
EXPONENTIAL = stats.make_distribution(stats.expon)()
doubts_allowed = pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")


def contains(estimate, truth):
    return estimate.interval[0] <= truth <= estimate.interval[1]


@pytest.mark.parametrize("scale", [2e5, 2e20])
@pytest.mark.parametrize("earned", [0, 1])
def test_a_cost_that_is_nearly_always_0(scale, earned):
    chance, mean = math.expm1(-((8760 / scale) ** 2)) ** 2, scale * math.gamma(1.5) * (2 - 0.5**0.5)
    model = relmc.Model(PAIR, relmc.Weibull(2, scale))
    estimate = relmc.mean_lifetime(model, lambda t: earned * t + mean / chance * (t < 8760))
    assert contains(estimate, (1 + earned) * mean)
    assert estimate.converged
    assert not estimate.exact


@pytest.mark.parametrize("method", ["direct", "multilevel", "crude"])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("earned", [0, 1])
def test_a_sampled_cost_that_was_never_incurred(method, sign, earned):
    model = relmc.Model(PAIR, relmc.Exponential(1))
    estimate = relmc.mean_lifetime(
        model, lambda t: earned * t + sign * 1e8 * (t < 1e-4), method=method, samples=999, rng=1
    )
    assert contains(estimate, 1.5 * earned + sign * 1e8 * math.expm1(-1e-4) ** 2)
    assert estimate.diagnostics["assumptions"]


@pytest.mark.parametrize(
    ("life", "function", "truth"),
    [
        (relmc.Fixed(2), lambda t: 1.0 * (t >= 2), 1),
        (relmc.Uniform(5, 6), lambda t: math.log(t - 5), -1),
        (relmc.Exponential(1), lambda t: math.exp(t / 2), 2),
        (relmc.Exponential(1), lambda t: 1e3 * (3 < t < 3.01), 1e3 * (math.exp(-3) - math.exp(-3.01))),
        (relmc.PiecewiseRate([0, 1], [1, 0]), lambda t: np.minimum(t, 5), 1 + 3 / math.e),
    ],
)
def test_awkward_functions_of_a_life(life, function, truth):
    assert holds(relmc.mean_lifetime(relmc.Model(ONE, life), function), truth)


@pytest.mark.parametrize("function", [lambda t: 1 / t, lambda t: np.exp(2 * t)])
def test_a_function_with_no_mean(function):
    with pytest.warns(relmc.AccuracyWarning, match="may be infinite"):
        relmc.mean_lifetime(relmc.Model(ONE, relmc.Exponential(1)), function)


def test_a_function_that_fails_on_likely_lives():
    with pytest.raises(relmc.OptionError, match="gave nan"):
        relmc.mean_lifetime(relmc.Model(ONE, relmc.Exponential(1)), lambda t: np.sqrt(t - 1))


@pytest.mark.parametrize("method", ["direct", "multilevel", "crude"])
def test_a_rare_and_very_long_life(method):
    model = relmc.Model(ONE, relmc.PiecewiseRate([0, 15], [1, 1e-7]))
    assert contains(relmc.mean_lifetime(model, method=method, samples=5000, rng=1), 1 + 1e7 * math.exp(-15))


def test_a_rare_order_of_failures_that_spares_the_system():
    system = relmc.FaultTree({"top": {"and": ["a", {"not": "b"}]}})
    model = relmc.Model(system, {"a": relmc.Exponential(1), "b": relmc.Exponential(1e-9)})
    assert relmc.mean_lifetime(model, rng=1).value == math.inf
    either = relmc.Model(relmc.FaultTree({"top": {"xor": ["a", "b"]}}), relmc.Exponential(1))
    assert holds(relmc.mean_lifetime(either, rng=1), 0.5)


def test_a_quantile_beside_a_step_in_the_rate():
    model = relmc.Model(PAIR, relmc.PiecewiseRate([0, 1000], [1e-3, 1e-1]))
    level = math.expm1(-0.99) ** 2
    runs = [relmc.lifetime_quantile(model, level, method="simulation", rel_error=0.02, rng=seed) for seed in range(2)]
    assert all(contains(run, 990) and run.half_width <= 0.02 * run.value for run in runs)


@doubts_allowed
def test_a_quantile_out_of_time_keeps_what_its_pilots_showed():
    estimate = relmc.lifetime_quantile(relmc.Model(ONE, relmc.Exponential(1)), 1e-12, method="direct", max_time=0.5)
    assert not estimate.converged
    assert estimate.interval[0] <= 1e-12 <= estimate.interval[1] < 1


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
    estimate = relmc.unavailability(
        relmc.Model(PAIR, parts, spares=[relmc.Spares(["a", "b"])]), math.inf, samples=300, rng=1
    )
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


def test_schedules_that_drift_too_slowly_are_a_doubt():
    model = relmc.Model(PAIR, relmc.Repairable(relmc.Fixed(160), relmc.Uniform(7.99, 8.01)))
    with pytest.warns(relmc.AccuracyWarning, match="drift out of step"):
        relmc.unavailability(model, math.inf, method="crude", samples=50, rng=1)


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


def test_a_custom_system_is_proved_monotone_or_said_to_be_taken_so():
    def mended_in_one_state(states):
        return (states.sum(axis=1) >= 2) & ~(states == (np.arange(14) % 3 == 0)).all(axis=1)

    with pytest.raises(relmc.ModelError, match="not monotone"):
        relmc.unreliability(relmc.Model(relmc.Custom(mended_in_one_state, range(14)), relmc.Exponential(1)), 0.5)
    model = relmc.Model(relmc.Custom(lambda states: states.all(axis=1), range(2)), relmc.Exponential(1))
    assert relmc.mean_lifetime(model).exact
    sampled = relmc.mean_lifetime(model, method="direct", rel_error=0.05, rng=1)
    assert "Assumed: Custom is taken to be monotone." in sampled._repr_html_()


@pytest.mark.parametrize(("period", "width", "rate"), [(720, 8, 1e-5), (168, 48, 1e-5), (8760, 2, 1e-6)])
def test_a_function_of_the_life_that_follows_the_calendar(period, width, rate):
    model, truth = relmc.Model(ONE, relmc.Exponential(rate)), math.expm1(-rate * width) / math.expm1(-rate * period)
    estimate = relmc.mean_lifetime(model, lambda t: 1.0 * (t % period < width), rel_error=0.1, rng=1)
    assert holds(estimate, truth)
    assert estimate.converged
    with pytest.raises(relmc.MethodError, match="rises and falls too often"):
        relmc.mean_lifetime(model, lambda t: 1.0 * (t % period < width), method="exact")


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


@pytest.mark.parametrize("beyond", [1e-9, 1e-12, 1e-14])
def test_a_quantile_so_late_that_rounding_shows(beyond):
    level = 1 - beyond
    estimate = relmc.lifetime_quantile(relmc.Model(ONE, relmc.Exponential(1)), level)
    assert not estimate.exact
    assert contains(estimate, -math.log(1 - level))


@doubts_allowed
@pytest.mark.parametrize("method", ["auto", "crude"])
@pytest.mark.parametrize(
    ("ask", "time"), [(relmc.failure_frequency, math.inf), (relmc.failure_frequency, 48), (relmc.unreliability, 2)]
)
def test_decimal_schedules_tie_as_whole_ones_do(ask, time, method):
    def scheduled(tenth):
        units = [relmc.Repairable(relmc.Fixed(up / tenth), relmc.Fixed(2 / tenth)) for up in (6, 4)]
        return relmc.Model(PAIR, units)

    decimal = ask(scheduled(10), time, method=method, samples=200, rng=1)
    truth = 1 / 2.4 if ask is relmc.failure_frequency else 0
    assert decimal.value == pytest.approx(truth, rel=1e-9)
    assert relmc.mean_lifetime(scheduled(10), method=method, samples=200, rng=1).value == pytest.approx(2.2)


def test_a_decimal_schedule_at_the_moment_of_a_change():
    unit = relmc.Model(ONE, relmc.Repairable(relmc.Fixed(0.9), relmc.Fixed(0.1)))
    times = [tenths / 10 for tenths in range(1, 200)]
    expected = [float(tenths % 10 == 9) for tenths in range(1, 200)]
    assert [each.value for each in relmc.unavailability(unit, times)] == expected
    assert [each.value for each in relmc.unavailability(unit, times, method="crude", samples=10)] == expected
