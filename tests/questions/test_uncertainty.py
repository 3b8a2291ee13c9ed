"""The law of an answer over uncertain parameters, against closed forms and quadrature."""

import json
import math
import pickle
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support.spreads import Spread, lognormal
from support.studies import random_study

import relmc
from relmc import Uncertain
from relmc._planner import varying_moments

SIGMA = math.log(3) / stats.norm.ppf(0.95)
FIRST, SECOND = Uncertain.lognormal(1, 3, name="first"), Uncertain.lognormal(1, 2, name="second")
first_at, second_at = lognormal(1, 3), lognormal(1, 2)


def check(found, truth):
    """Each figure is within 4.5 standard errors, by its own interval."""
    assert found.converged
    for estimate, value in [
        (found.mean, truth.mean()),
        *zip(found.quantiles, map(truth.ppf, found.levels), strict=True),
    ]:
        assert abs(estimate.value - value) <= 2.3 * estimate.half_width + 1e-9 * value


def test_one_parameter_takes_one_value_wherever_it_is_used():
    shared = Uncertain.lognormal(median=1e-3, error_factor=3)
    other = Uncertain.lognormal(median=1e-3, error_factor=3)
    pair = relmc.parallel("a", "b")
    found = relmc.uncertainty(relmc.Model(pair, shared), rng=1)
    check(found, stats.lognorm(2 * SIGMA, scale=1e-6))
    check(relmc.uncertainty(relmc.Model(pair, [shared, other]), rng=1), stats.lognorm(2**0.5 * SIGMA, scale=1e-6))
    assert found.at_means.value == pytest.approx(shared.value**2)
    assert found.mean.half_width <= 0.01 * found.mean.value and not found.mean.exact


def test_the_histogram_and_other_quantiles_have_intervals():
    found = relmc.uncertainty(relmc.Model(relmc.series("a"), Uncertain.lognormal(median=1e-4, error_factor=3)), rng=2)
    truth = stats.lognorm(SIGMA, scale=1e-4)
    assert found.is_logarithmic
    for bar in found.histogram:
        low, high = bar.probability.interval
        assert abs(bar.probability.value - (truth.cdf(bar.high) - truth.cdf(bar.low))) <= 1.2 * (high - low)
    for level in (0.25, 0.999, 1 - 1e-9):
        low, high = found.quantile(level).interval
        assert low <= truth.ppf(level) <= high
    assert not found.quantile(1 - 1e-9).converged
    assert json.loads(json.dumps(found.to_dict()))["quantiles"][1]["value"] == found.quantile(0.5).value


def test_drivers_have_their_shares_of_the_variance_of_the_logarithm():
    idle = Uncertain.lognormal(1e-20, 3, name="idle")
    system = relmc.series(relmc.parallel("a", "b"), "c")
    found = relmc.uncertainty(relmc.Model(system, [1e-4 * FIRST, 1e-4 / SECOND, idle]), rng=3)
    share = math.log(3) ** 2 / (math.log(3) ** 2 + math.log(2) ** 2)
    assert [(each.name, each.rises) for each in found.drivers[:2]] == [("first", True), ("second", False)]
    for driver, truth in zip(found.drivers, [share, 1 - share, 0], strict=True):
        assert driver.share.interval[0] - 0.005 <= truth <= driver.share.interval[1] + 0.005
        assert driver.share.interval[1] - driver.share.interval[0] < 0.06


def test_a_mean_that_the_far_tail_decides():
    vague = Uncertain.lognormal(median=1e-12, error_factor=30)
    found = relmc.uncertainty(relmc.Model(relmc.parallel("a", "b", "c"), vague), levels=(), rng=4)
    check(found, stats.lognorm(3 * math.log(30) / stats.norm.ppf(0.95), scale=1e-36))


@pytest.mark.parametrize(
    "law",
    [
        stats.beta(0.5, 500),
        stats.gamma(2, scale=1e-4),
        stats.loguniform(1e-6, 1e-2),
        stats.rv_discrete(values=([1e-4, 1e-3, 1e-2], [0.3, 0.6, 0.1])),
    ],
)
def test_any_distribution_of_scipy(law):
    check(relmc.uncertainty(relmc.Model(relmc.series("a"), Uncertain(law)), rel_error=0.03, rng=5), law)


def test_a_distribution_of_the_newer_kind():
    found = relmc.uncertainty(relmc.Model(relmc.series("a"), Uncertain(stats.Uniform(a=0.1, b=0.3))), rng=5)
    check(found, stats.uniform(0.1, 0.2))


def in_a_row(first, second, size=30, rate=1e-3):
    runs, failed = [1.0, 0.0, 0.0], 0.0
    for i in range(size):
        q = -np.expm1(-rate * first_at(first) * (second_at(second) if i % 2 else 1))
        runs, failed = [sum(runs) * (1 - q), runs[0] * q, runs[1] * q], failed + runs[2] * q
    return failed


def row_model():
    lives = [relmc.Exponential(1e-3 * FIRST * (SECOND if i % 2 else 1)) for i in range(30)]
    return relmc.Model(relmc.consecutive(3, [f"c{i}" for i in range(30)]), lives)


def test_without_a_diagram_the_inner_sampling_is_in_the_interval():
    found = relmc.uncertainty(row_model(), 1, method="simulation", rel_error=0.03, rng=6)
    assert found.mean.diagnostics["stand_in"] == "the likeliest ways to fail"
    check(found, Spread(in_a_row))


def test_a_poor_stand_in_is_corrected(monkeypatch):
    monkeypatch.setattr(varying_moments, "QUICK_SET_WORK", 0)
    monkeypatch.setattr(varying_moments, "WORTH_A_STAND_IN", 0)
    monkeypatch.setattr("relmc.methods._uncertain.static.DROPPED_SHARE", 6)
    found = relmc.uncertainty(row_model(), 1, rel_error=0.05, rng=7)
    assert found.mean.diagnostics["model_answers"] < found.mean.samples
    check(found, Spread(in_a_row))


def down_with_one_crew(ratio):
    return 2 * ratio**2 / (1 + 2 * ratio + 2 * ratio**2)


def one_crew(first, second):
    return down_with_one_crew(1e-3 * first_at(first) * second_at(second))


def mean_life(first, second):
    rate = 1e-4 * first_at(-first)
    return (3 * rate + 0.1 / second_at(second)) / (2 * rate**2)


def proof_tested(first, second):
    hazard = 1e-3 * first_at(first) + 0 * second
    return 1 + np.expm1(-hazard) / hazard


REPAIRED = relmc.Repairable(1e-4 * FIRST, 0.1 / SECOND)
PAIR = relmc.parallel("a", "b")
OVER_TIME = {
    "one crew": (relmc.Model(PAIR, REPAIRED, crews=1), {}, one_crew),
    "mean life": (relmc.Model(PAIR, REPAIRED), {"question": "mean_lifetime"}, mean_life),
    "long run": (
        relmc.Model(PAIR, REPAIRED),
        {},
        lambda a, b: (1 / (1 + 1e3 / (first_at(a) * second_at(b)))) ** 2,
    ),
    "wear": (
        relmc.Model(PAIR, relmc.Weibull(2, 1e4 / (FIRST * SECOND))),
        {"time": 100, "question": "unreliability"},
        lambda a, b: np.expm1(-((1e-2 * first_at(a) * second_at(b)) ** 2)) ** 2,
    ),
    "by a table": (
        relmc.Model(PAIR, [relmc.Gamma(2, 1e4 / FIRST), 1e-3 * SECOND]),
        {"time": 100},
        lambda a, b: stats.gamma.cdf(1e-2 * first_at(a), 2) * 1e-3 * second_at(b),
    ),
    "proof tests": (
        relmc.Model(relmc.series("a"), relmc.Maintained(1e-6 * FIRST, test=relmc.ProofTest(1000))),
        {},
        proof_tested,
    ),
    "common cause": (
        relmc.Model(PAIR, 1e-4 * FIRST, common_cause=[relmc.CommonCause(["a", "b"], 0.001 * SECOND)]),
        {},
        lambda a, b: (both := 1e-7 * first_at(a) * second_at(b)) + (1 - both) * (1e-4 * first_at(a) - both) ** 2,
    ),
}


@pytest.mark.parametrize("name", OVER_TIME)
def test_questions_about_time_and_groups(name):
    model, keywords, answer = OVER_TIME[name]
    check(relmc.uncertainty(model, **keywords, rel_error=0.02, rng=8), Spread(answer))


@settings(max_examples=10)
@given(st.integers(0, 2**32))
def test_the_mean_of_a_study_with_independent_parameters_is_its_total_at_their_means(seed):
    drawn = random_study(np.random.default_rng(seed))
    own = {name: Uncertain(stats.uniform(q / 2, q)) if 0 < q < 1 else q for name, q in drawn.q.items()}
    total = drawn.total()
    drawn.trees = [relmc.EventTree(tree.name, tree.frequency * FIRST, tree.sequences) for tree in drawn.trees]
    if total:
        found = relmc.uncertainty(drawn.study(own, frequency_unit="y"), levels=(), rng=seed)
        assert abs(found.mean.value - total) <= 2.3 * found.mean.half_width
        assert found.at_means.value == pytest.approx(total) and found.mean.unit == "1/y"


def test_a_probability_above_one_is_reported():
    model = relmc.Model(relmc.series("operator"), Uncertain.lognormal(median=0.2, error_factor=5, name="slip"))
    with pytest.warns(relmc.ModelWarning, match=r"5% of the sets.*probability.*operator.*slip"):
        found = relmc.uncertainty(model, levels=[0.99], rng=9)
    assert found.out_of_range.interval[0] - 1e-3 <= 0.05 <= found.out_of_range.interval[1] + 1e-3
    assert found.quantile(0.99).value == pytest.approx(1)


def test_the_answer_is_the_same_wherever_it_runs():
    model = pickle.loads(pickle.dumps(OVER_TIME["one crew"][0]))
    alone = relmc.uncertainty(model, rel_error=0.05, rng=10, threads=1)
    assert relmc.uncertainty(model, rel_error=0.05, rng=10, threads=3) == alone
    assert pickle.loads(pickle.dumps(alone)).quantile(0.3) == alone.quantile(0.3)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert relmc.uncertainty(model, rel_error=0.05, rng=10, executor=pool) == alone


def test_samples_and_max_time():
    model = relmc.Model(PAIR, 1e-3 * FIRST)
    assert 1000 <= relmc.uncertainty(model, samples=1000, rng=1).mean.samples <= 2000
    with pytest.warns(relmc.AccuracyWarning):
        found = relmc.uncertainty(model, max_time=1e-9)
    assert not found.converged and found.quantile(0.3).interval == (0, 1)


def test_other_questions_see_the_means_and_copies_stay_uncertain():
    model = relmc.Model(PAIR, relmc.Weibull(2, 1000 * FIRST))
    assert model.components["a"] == relmc.Weibull(2, 1000)
    assert relmc.unreliability(model, 100).value == pytest.approx(math.expm1(-0.01) ** 2)
    for copy in (model.with_components({"a": 0.5}), model.with_ages({"a": 10})):
        assert [each.name for each in relmc.uncertainty(copy, 100, rel_error=0.1, rng=1).drivers] == ["first"]


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda: relmc.uncertainty(relmc.Model(PAIR, 0.1)), "no parameter is uncertain"),
        (lambda: relmc.uncertainty(relmc.Model(PAIR, relmc.Exponential(FIRST))), "no time was given"),
        (lambda: relmc.uncertainty(relmc.Model(PAIR, 0.1 * FIRST), levels=[5, 95]), "levels"),
        (lambda: relmc.Model(PAIR, 2 * FIRST), "between 0 and 1"),
        (lambda: relmc.unreliability(relmc.Model(PAIR, relmc.Exponential(1)), FIRST), "the time"),
        (lambda: Uncertain(0.1), "distribution of SciPy's"),
        (lambda: Uncertain(stats.cauchy()), "finite mean"),
        (lambda: Uncertain(stats.gamma), "given its arguments"),
        (lambda: Uncertain.lognormal(1e-3, 0.5), "error factor"),
    ],
)
def test_what_has_no_meaning_is_refused(ask, cause):
    with pytest.raises(relmc.RelmcError, match=cause):
        ask()


def test_no_uncertainty_is_lost_in_plain_arithmetic():
    with pytest.raises(TypeError):
        math.log(FIRST)
    assert np.log(2 * FIRST).value == pytest.approx(math.log(2))


@pytest.mark.parametrize("seed", range(3))
def test_like_components_that_matter_only_in_the_tail_of_their_rate(seed):
    valves = relmc.k_out_of_n(7, [f"v{i}" for i in range(12)])
    model = relmc.Model(
        relmc.series(PAIR, valves), {"a": 1e-3 * FIRST, "b": 1e-5}, default=Uncertain.lognormal(3e-4, 10)
    )
    truth = Spread(
        lambda a, b: 1e-8 * first_at(a) + stats.binom.sf(5, 12, np.minimum(lognormal(3e-4, 10)(b), 1)), points=681
    )
    with warnings.catch_warnings(action="ignore", category=relmc.ModelWarning):
        found = relmc.uncertainty(model, levels=(), method="simulation", rel_error=0.03, rng=seed)
    check(found, truth)


@pytest.mark.parametrize("seed", range(4))
def test_a_rare_bad_batch_that_no_lesson_has_met(seed):
    bad = Uncertain(stats.bernoulli(1e-3))
    model = relmc.Model(PAIR, relmc.Repairable(1e-4 * FIRST * (1 + 99 * bad), 1), crews=1)
    good, flawed = (Spread(lambda a, b, f=f: down_with_one_crew(f * first_at(a) + 0 * b)).mean() for f in (1e-4, 1e-2))
    mean = relmc.uncertainty(model, levels=(), rel_error=0.05, rng=seed).mean
    assert mean.converged and abs(mean.value - (0.999 * good + 0.001 * flawed)) <= 2.3 * mean.half_width


def test_quantiles_of_a_parameter_with_two_values_under_a_fitted_stand_in():
    spares = relmc.Spares(["a", "b"], dormancy=Uncertain(stats.bernoulli(0.4)))
    found = relmc.uncertainty(relmc.Model(PAIR, relmc.Exponential(1e-4), spares=[spares]), 1000, rng=1)
    cold, hot = 1 - 1.1 * math.exp(-0.1), math.expm1(-0.1) ** 2
    check(found, stats.rv_discrete(values=([cold, hot], [0.6, 0.4])))
