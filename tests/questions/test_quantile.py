import math

import pytest
from truth import SEVEN_EDGES, Markov, contains, covers_often_enough, holds, tree_case

import relmc

ONE = relmc.series("only")
PAIR = relmc.parallel("a", "b")
doubts_allowed = pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")


@pytest.mark.parametrize(
    ("method", "level"), [("direct", 0.1), ("direct", 0.99), ("simulation", 1e-8), ("union", 0.01)]
)
def test_quantiles(method, level):
    model = relmc.Model(SEVEN_EDGES.system, relmc.Weibull(1.5, 100))
    truth = relmc.lifetime_quantile(model, level).value
    assert SEVEN_EDGES.probability(-math.expm1(-((truth / 100) ** 1.5))) == pytest.approx(level, rel=1e-9, abs=0)
    runs = [relmc.lifetime_quantile(model, level, method=method, rel_error=0.03, rng=seed) for seed in range(15)]
    assert covers_often_enough(runs, truth)
    assert all(run.converged and run.half_width <= 0.031 * run.value for run in runs)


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


@pytest.mark.parametrize("beyond", [1e-9, 1e-12, 1e-14])
def test_a_quantile_so_late_that_rounding_shows(beyond):
    level = 1 - beyond
    estimate = relmc.lifetime_quantile(relmc.Model(ONE, relmc.Exponential(1)), level)
    assert not estimate.exact
    assert contains(estimate, -math.log(1 - level))


def test_a_quantile_under_repair():
    pair = tree_case({"top": {"and": ["a", "b"]}}, "top")
    model = relmc.Model(pair.system, relmc.Repairable(1e-5, 0.1), crews=1)
    truth = relmc.lifetime_quantile(model, 1e-4).value
    assert Markov(pair, dict.fromkeys("ab", 1e-5), dict.fromkeys("ab", 0.1), 1).unreliability(truth) == pytest.approx(
        1e-4
    )
    assert holds(relmc.lifetime_quantile(model, 1e-4, method="failure-biasing", rel_error=0.05, rng=1), truth)
