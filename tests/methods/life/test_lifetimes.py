import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats
from truth import (
    BRIDGE,
    covers_often_enough,
    holds,
    random_case,
)

import relmc
from relmc import methods
from relmc._diagrams.family import SetList
from relmc._engine.options import settle
from relmc._engine.run import running
from relmc.methods._life.multilevel import _select
from relmc_c.lives.less_information import LessInformation

seeds = st.integers(0, 10**6)
ONE = relmc.series("only")
PAIR = relmc.parallel("a", "b")


def exponential_model(seed, case):
    rates = np.random.default_rng(seed).uniform(0.2, 2, len(case.names))
    return relmc.Model(case.system, [relmc.Exponential(rate) for rate in rates]), rates


@pytest.mark.parametrize("method", ["auto", "simulation", "direct", "less-information", "destruction", "union"])
@settings(max_examples=12)
@given(seed=seeds, larger=st.sampled_from([0, 0, 0, 5]))
def test_curves(method, seed, larger):
    case, times = random_case(seed, larger=larger), [1.0, 0.0, 0.1, 0.11]
    model, rates = exponential_model(seed, case)
    curve = relmc.unreliability(model, times, method=method, samples=1500, rng=seed)
    assert all(holds(e, case.probability(-np.expm1(-rates * t))) for t, e in zip(times, curve, strict=True))
    assert (np.diff(curve.values[np.argsort(times)]) >= 0).all()


def mean_life(case, rates):
    """The sum over the working states of the chance of passing through each, over the rate of leaving it."""
    rate, failing, total, layer = (
        dict(zip(case.names, rates, strict=True)),
        set(case.failed_sets()),
        0.0,
        {frozenset(): 1.0},
    )
    while layer:
        following = {}
        for state, chance in layer.items():
            if state not in failing:
                leaving = sum(r for name, r in rate.items() if name not in state)
                total += chance / leaving if leaving else math.inf
                for name in rate.keys() - state:
                    following[state | {name}] = following.get(state | {name}, 0) + chance * rate[name] / leaving
        layer = following
    return total


@pytest.mark.parametrize("method", ["exact", "direct", "multilevel", "crude", "analog", methods.Multilevel(levels=0)])
@settings(max_examples=15)
@given(seed=seeds)
def test_mean_life(method, seed):
    case = random_case(seed)
    model, rates = exponential_model(seed, case)
    assert holds(relmc.mean_lifetime(model, method=method, rel_error=0.04, rng=seed), mean_life(case, rates))


@pytest.mark.parametrize("method", ["direct", "crude"])
def test_times_before_any_failure_is_possible_give_exactly_0(method):
    model = relmc.Model(PAIR, [relmc.Uniform(1, 3), relmc.Exponential(1)])
    curve = relmc.unreliability(model, [0, 0.9, 2], method=method, rng=1)
    assert [estimate.exact for estimate in curve] == [True, True, False]
    assert all(map(holds, curve, [0, 0, -0.5 * math.expm1(-2)]))


def test_first_failure_of_a_system_that_failures_can_mend():
    model = relmc.Model(relmc.FaultTree({"top": {"xor": ["a", "b"]}}), relmc.Exponential(1))
    assert holds(relmc.unreliability(model, 1, rng=1), -math.expm1(-2))
    assert relmc.failure_probability(model, 1).value == pytest.approx(2 * math.exp(-1) * -math.expm1(-1))
    never = relmc.Model(relmc.FaultTree({"top": {"and": ["a", {"not": "b"}]}}), relmc.Exponential(1))
    assert relmc.mean_lifetime(never, rng=1).value == math.inf


def test_bottleneck_paths_in_a_large_graph():
    paths = [(("s" if j == 0 else (row, j)), "t" if j == 399 else (row, j + 1)) for row in range(3) for j in range(400)]
    model = relmc.Model(relmc.Network(paths, ["s", "t"]), relmc.Exponential(1 / 400))
    assert holds(relmc.mean_lifetime(model, method="direct", samples=2000, rng=1), 1 + 1 / 2 + 1 / 3)


@pytest.mark.parametrize("seed", range(30))
def test_less_information_integrates_any_rates(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.choice([1, 2, 3, 6, 40]))
    rates = 10 ** rng.uniform(-rng.choice([0.1, 1, 8]), 0, size)
    earlier, last = np.sort(rates)[:-1], rates.max()

    def density(s):
        return np.exp(s - last * np.exp(s)) * np.prod(-np.expm1(-earlier * np.exp(s)) / earlier * last)

    def up_to(end):
        end = min(end, np.log(1000 / last))
        return integrate.quad(density, end - 60, end, points=end - np.arange(1, 12), epsabs=0, epsrel=1e-12)[0]

    times = np.array([1e-3, 0.3, 1, 3, 30]) * size / last
    kernel = LessInformation(relmc.parallel(range(size))._logic.stepper(), rates, times)
    expected = [up_to(np.log(time)) / up_to(np.inf) for time in times]
    assert kernel.largest_scores(size) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("quick", [1, 5, 50, 1000])
def test_less_information_resolves_the_step_of_many_quick_failures(quick):
    # Under this seed the slow component is the last to fail, as it nearly always is.
    lives = [relmc.Exponential(1)] * quick + [relmc.Exponential(1e-3)]
    model = relmc.Model(relmc.parallel(range(quick + 1)), lives)
    curve = relmc.unreliability(model, [5, 10], method="less-information", samples=2, rng=1)
    expected = special.betainc(quick + 1, 1e-3, -np.expm1(-np.array(curve.times)))
    assert curve.values == pytest.approx(expected, rel=1e-8, abs=0)


def test_less_information_allows_only_for_scores_that_can_occur():
    # Nine of twelve must fail, so no score is near 1, as an allowance by the total rate alone would have it.
    model = relmc.Model(relmc.k_out_of_n(4, range(12)), [relmc.Exponential(rate) for rate in np.linspace(0.9, 1.1, 12)])
    estimate = relmc.unreliability(model, 0.3, method="less-information", samples=1000, rng=1)
    assert holds(estimate, relmc.unreliability(model, 0.3, method="exact").value)
    assert estimate.half_width < 0.02 * estimate.value


def test_less_information_keeps_its_digits():
    # Every order gives the same score here, so one sample must give the exact answer.
    model = relmc.Model(relmc.k_out_of_n(971, range(1000)), relmc.Exponential(1e-9))
    curve = relmc.unreliability(model, [1e3, 1e7, 3e7, 1e9], method="less-information", samples=2, rng=1)
    assert curve.values == pytest.approx(
        special.betainc(30, 971, -np.expm1(-1e-9 * np.array(curve.times))), rel=1e-9, abs=0
    )
    rates = [1e-9, 1.0, 1e-3]
    uneven = relmc.Model(relmc.parallel(range(3)), [relmc.Exponential(rate) for rate in rates])
    estimate = relmc.unreliability(uneven, 1e5, method="less-information", samples=10, rng=1)
    assert estimate.value == pytest.approx(1e-4 - 1e-6 - 1e-9, rel=1e-3, abs=0)


@pytest.mark.parametrize("method", ["direct", "multilevel"])
@pytest.mark.parametrize("function", [np.log, math.log])
def test_the_mean_of_a_function(method, function):
    model = relmc.Model(relmc.series(range(4)), relmc.Exponential(1))
    assert holds(relmc.mean_lifetime(model, function, method=method, rng=1), -np.euler_gamma - math.log(4))


def test_multilevel_chooses_first_what_fails_soonest_and_then_what_adds_most():
    # The second set fails just after the first, and so adds nothing to it; the last is late but for one sample.
    lives = np.array([[1, 2, 3, 4], [1.5, 2.5, 3.5, 4.5], [5, 5, 5, 5], [9, 9, 9, 0.5]])
    with running(settle(rng=1)) as run:
        added = _select(SetList.of([[2], [3], [0, 1], [0]]), lives, 2, run)
    assert [part.lists() for part in added] == [[[0]], [[3]], [[0, 1], [2]]]


def test_multilevel_reports_its_levels_and_its_bias():
    system = relmc.consecutive(3, range(40))
    model = relmc.Model(system, [relmc.Weibull(2, 1.2**j) for j in range(40)])
    truth = relmc.mean_lifetime(model).value
    whole = relmc.mean_lifetime(model, method=methods.Multilevel(levels=4), rng=1)
    assert [row["cut_sets"] for row in whole.diagnostics["levels"]] == [3, 5, 10, 19, 38]
    assert whole.diagnostics["alpha"] > 0 < whole.diagnostics["beta"]
    early = [
        relmc.mean_lifetime(model, method=methods.Multilevel(levels=4, early_stop=True), rel_error=0.05, rng=seed)
        for seed in range(40)
    ]
    assert all(len(run.diagnostics["levels"]) < 5 and run.diagnostics["bias"] >= 0 for run in early)
    assert holds(whole, truth)
    assert covers_often_enough(early, truth)


@pytest.mark.parametrize("method", ["auto", "direct", "simulation"])
def test_fixed_lives(method):
    model = relmc.Model(relmc.series("a", "b"), [relmc.Fixed(2), relmc.Exponential(0.1)])
    assert holds(relmc.mean_lifetime(model, method=method, rng=1), -10 * math.expm1(-0.2))
    assert holds(relmc.lifetime_quantile(model, 0.5, method=method, rng=1), 2)


@pytest.mark.parametrize("method", ["auto", "direct", "multilevel", "crude"])
def test_a_system_that_cannot_fail_lives_for_ever(method):
    model = relmc.Model(PAIR, [relmc.Exponential(1), relmc.Exponential(0)])
    assert relmc.mean_lifetime(model, method=method).value == math.inf
    if method != "multilevel":
        assert relmc.lifetime_quantile(model, 0.1, method=method).value == math.inf


def test_heavy_tails():
    with pytest.warns(relmc.AccuracyWarning, match="variance is infinite"):
        estimate = relmc.mean_lifetime(relmc.Model(ONE, stats.lomax(1.7)), method="direct", rel_error=0.05, rng=1)
    assert not estimate.converged
    assert relmc.mean_lifetime(relmc.Model(ONE, stats.lomax(1.7))).value == pytest.approx(1 / 0.7, rel=1e-8, abs=0)
    assert relmc.mean_lifetime(relmc.Model(ONE, stats.lomax(0.9))).value == math.inf
    assert holds(
        relmc.mean_lifetime(relmc.Model(relmc.series("a", "b", "c"), stats.lomax(1.7)), method="direct", rng=1), 1 / 4.1
    )


def common_shock(rng, count):
    return np.minimum(rng.exponential(size=(count, 2)), rng.exponential(size=(count, 1)))


@pytest.mark.parametrize("method", ["auto", "multilevel"])
def test_dependent_lives(method):
    shocks = relmc.Model(PAIR, relmc.JointLives(common_shock))
    assert holds(relmc.mean_lifetime(shocks, method=method, rng=1), 1 - 1 / 3)
    linked = relmc.Model(PAIR, relmc.Uniform(0, 1), copula=relmc.GaussianCopula([[1, 0.6], [0.6, 1]]))
    assert holds(relmc.unreliability(linked, 0.5, rng=1), 1 / 4 + math.asin(0.6) / 2 / math.pi)
    with pytest.raises(relmc.MethodError, match="direct"):
        relmc.unreliability(linked, 0.5, method="union")
    with pytest.raises(relmc.MethodError, match="independent"):
        relmc.failure_probability(linked, 0.5)


def test_bad_questions_about_time():
    mixed = relmc.Model(PAIR, [relmc.Exponential(1), 0.1])
    assert relmc.failure_probability(mixed, 1).value == pytest.approx(-0.1 * math.expm1(-1))
    with pytest.raises(relmc.ModelError, match="'b': has a probability that is a function of time"):
        relmc.mean_lifetime(mixed.with_components({"b": relmc.TimeDependent(lambda time: 0.1)}))
    with pytest.raises(relmc.ModelError, match="'a': its probability depends on time"):
        relmc.failure_probability(mixed)
    with pytest.raises(relmc.OptionError, match="time must be"):
        relmc.unreliability(relmc.Model(PAIR, relmc.Exponential(1)), [1, -1])
    with pytest.raises(relmc.MethodError, match="exponential lives, and '1' has Weibull"):
        relmc.unreliability(relmc.Model(BRIDGE.system, relmc.Weibull(2, 1)), 1, method="less-information")
    with pytest.raises(relmc.ModelError, match="'a': the sampler of lives gave it the value -1"):
        relmc.mean_lifetime(relmc.Model(PAIR, relmc.JointLives(lambda rng, count: -np.ones((count, 2)))))


@pytest.mark.parametrize("method", ["auto", "direct", "multilevel", "crude"])
def test_a_rate_that_falls_to_zero(method):
    fading = relmc.PiecewiseRate([0, 6], [1, 0])
    assert relmc.mean_lifetime(relmc.Model(relmc.series("a"), fading), method=method).value == math.inf
    model = relmc.Model(relmc.series("a", "b"), [fading, relmc.Exponential(0.1)])
    assert holds(relmc.mean_lifetime(model, method=method, rng=1), -math.expm1(-6.6) / 1.1 + 10 * math.exp(-6.6))
