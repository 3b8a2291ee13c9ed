"""Lives in which what matters is too rare or too brief for a short run to see."""

import math

import numpy as np
import pytest
from truth import contains, holds

import relmc

ONE = relmc.series("only")
PAIR = relmc.parallel("a", "b")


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
