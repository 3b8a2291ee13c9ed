"""SciPy's distributions, whose functions cannot be taken at their word in the tails."""

import math
import pickle

import numpy as np
import pytest
from scipy import special, stats
from truth import holds

import relmc

ONE = relmc.series("only")
PAIR = relmc.parallel("a", "b")
EXPONENTIAL = stats.make_distribution(stats.expon)()


class OnlyDensity(stats.rv_continuous):
    """SciPy integrates it for the distribution function, which comes back to 0 far out."""

    def _pdf(self, x):
        return x * np.exp(-x)


class OnlyDistribution(stats.rv_continuous):
    """Its density is a finite difference, and its survival function one minus this."""

    def _cdf(self, x, power):
        return 1 - (1 + x) ** -power


def log_logistic_mean(shape):
    return (math.pi / shape) / math.sin(math.pi / shape)


MEANS = [
    (stats.mielke(2, 3, scale=1000), 1000),
    (stats.fisk(1.2, scale=1000), 1000 * log_logistic_mean(1.2)),
    (stats.fisk(1.03), log_logistic_mean(1.03)),
    (stats.burr(2.5, 0.7), 0.7 * special.beta(0.7 + 0.4, 0.6)),
    (stats.betaprime(3, 1.3), 10),
    (stats.invweibull(1.5, loc=7), 7 + math.gamma(1 / 3)),
    (stats.exponweib(0.1, 5), stats.exponweib(0.1, 5).expect(epsabs=1e-13, epsrel=1e-13)),
    (stats.kappa3(1.0), math.inf),
    (stats.levy, math.inf),
    (stats.halfcauchy, math.inf),
    (stats.rayleigh, math.sqrt(math.pi / 2)),
    (stats.halfnorm, math.sqrt(2 / math.pi)),
    (stats.expon, 1),
    (stats.rv_histogram(([10, 0, 30], [0.0, 2, 4, 8]), density=False), 4.75),
    (stats.truncate(stats.Normal(mu=0, sigma=2), lb=0), 2 * math.sqrt(2 / math.pi)),
    (stats.make_distribution(stats.fisk)(c=1.5) * 10, 10 * log_logistic_mean(1.5)),
    (stats.Mixture([EXPONENTIAL, EXPONENTIAL * 1e9], weights=[1 - 1e-8, 1e-8]), 11 - 1e-8),
    (stats.Mixture([stats.Uniform(a=1, b=3), stats.Uniform(a=1e7, b=3e7)], weights=[1 - 1e-7, 1e-7]), 4 - 2e-7),
    (OnlyDensity(a=0), 2),
    (OnlyDistribution(a=0)(4), 1 / 3),
]


@pytest.mark.parametrize(("law", "mean"), MEANS)
def test_the_exact_mean(law, mean):
    estimate = relmc.mean_lifetime(relmc.Model(ONE, law))
    assert estimate.exact
    assert estimate.value == pytest.approx(mean, rel=1e-7)


@pytest.mark.parametrize("law", [law for law, _ in MEANS])
def test_sampled_lives(law):
    levels = [0.1, 0.5, 0.9]
    times = law.ppf(levels) if hasattr(law, "ppf") else law.icdf(levels)
    model = pickle.loads(pickle.dumps(relmc.Model(ONE, law))) if hasattr(law, "ppf") else relmc.Model(ONE, law)
    assert all(map(holds, relmc.unreliability(model, times, method="direct", samples=4000, rng=1), levels))


@pytest.mark.parametrize(("law", "mean"), MEANS)
def test_the_mean_behind_a_steady_state(law, mean):
    estimate = relmc.unavailability(relmc.Model(ONE, relmc.Repairable(law, 1)), math.inf)
    assert estimate.value == pytest.approx(1 / (1 + mean), rel=1e-7)


@pytest.mark.parametrize(("law", "mean"), MEANS[-2:])
def test_a_distribution_with_no_inverse_is_sampled_in_bulk(law, mean):
    assert holds(relmc.mean_lifetime(relmc.Model(ONE, law), method="direct", samples=200_000, rng=1), mean)


def test_a_tail_known_to_few_digits_is_not_exact():
    law = OnlyDistribution(a=0)(1.1)
    estimate = relmc.mean_lifetime(relmc.Model(ONE, law))
    assert not estimate.exact
    assert estimate.interval[0] < 10 < estimate.interval[1]
    with pytest.warns(relmc.AccuracyWarning, match="'only' rests on a tail"):
        relmc.unavailability(relmc.Model(ONE, relmc.Repairable(law, 1)), math.inf)


def test_an_unfrozen_histogram_of_repair_times():
    hours, rate = stats.rv_histogram(([1, 3], [0.0, 2, 4]), density=False), 1e-4
    second = 2.5 * rate - (4 / 3 + 3 * 28 / 3) / 4 * rate**2 / 2
    pair = relmc.Model(PAIR, relmc.Repairable(rate, hours), crews=1)
    assert holds(relmc.mean_lifetime(pair, rel_error=0.03, rng=1), 1 / (2 * rate * second) + 1 / rate)


def test_small_probabilities_keep_their_digits():
    subtracted = relmc.Model(ONE, stats.foldnorm(1, scale=1e6))
    assert relmc.unreliability(subtracted, 1e-9).value == pytest.approx(2e-15 * stats.norm.pdf(1), rel=1e-8, abs=0)
    still_working = relmc.Model(relmc.FaultTree({"top": {"not": "a"}}), stats.mielke(2, 3))
    assert relmc.failure_probability(still_working, 1e10).value == pytest.approx(2e-30 / 3, rel=1e-8, abs=0)


def test_the_steady_state_with_an_infinite_mean():
    assert relmc.unavailability(relmc.Model(ONE, relmc.Repairable(stats.fisk(0.8), 1)), math.inf).value == 0
    assert relmc.unavailability(relmc.Model(ONE, relmc.Repairable(1, stats.fisk(0.8))), math.inf).value == 1


def test_a_class_is_no_distribution():
    with pytest.raises(relmc.ModelError, match="call it with its parameters"):
        relmc.Model(ONE, stats.Uniform)


@pytest.mark.parametrize("law", [stats.wrapcauchy(0.3, scale=100), stats.vonmises_line(4, loc=400, scale=100)])
def test_a_circular_distribution_is_sampled_at_its_own_scale(law):
    sampled = relmc.unreliability(relmc.Model(ONE, law), law.ppf(0.3), method="direct", samples=4000, rng=1)
    assert holds(sampled, 0.3)


def test_a_refusal_names_the_distribution_as_it_was_given():
    model = relmc.Model(relmc.series("a"), stats.invgauss(0.5, scale=400))
    with pytest.raises(relmc.MethodError, match=r"'a' has scipy\.stats\.invgauss\(0\.5, scale=400\)\."):
        relmc.unreliability(model, 100, method="less-information")
