"""Lives and repairs that are not exponential."""

import math

import numpy as np
import pytest
from scipy import stats
from support.plants import PAIR
from truth import holds

import relmc


@pytest.mark.parametrize(("method", "rate"), [("crude", 0.2), ("auto", 1e-7)])
@pytest.mark.parametrize("repair", [relmc.Fixed(2), stats.triang(0.5, 1, 2)])
def test_general_repair_times(method, rate, repair):
    """A pair fails if the second unit does within the first's repair."""
    during = -math.expm1(-2 * rate) if repair == relmc.Fixed(2) else repair.expect(lambda t: -np.expm1(-rate * t))
    model = relmc.Model(PAIR.system, relmc.Repairable(rate, repair))
    assert holds(relmc.mean_lifetime(model, method=method, rng=1), (1 / (2 * rate) + during / rate) / during)


def test_the_steady_state_of_general_lives():
    model = relmc.Model(PAIR.system, relmc.Repairable(relmc.Gamma(3, 1), relmc.Lognormal(-0.125, 0.5)))
    assert relmc.unavailability(model, math.inf).value == pytest.approx(1 / 16)
    assert relmc.failure_frequency(model).value == pytest.approx(2 / 16)
    assert holds(relmc.unavailability(model, math.inf, method="crude", rng=1), 1 / 16)
    assert holds(relmc.unavailability(model, 60, rng=1), 1 / 16)


def test_a_cold_spare_does_not_age():
    model = relmc.Model(PAIR.system, relmc.Weibull(2, 1), spares=[relmc.Spares(["a", "b"])])
    assert holds(relmc.mean_lifetime(model, rng=1), 2 * math.gamma(1.5))
    shared = relmc.Model(PAIR.system, [relmc.Fixed(1), relmc.Fixed(5)], load_sharing=[relmc.LoadSharing(["a", "b"])])
    assert relmc.mean_lifetime(shared, rng=1).value == 1 + 4 / 2


def test_markov_methods_refuse_other_laws_by_name():
    model = relmc.Model(PAIR.system, [relmc.Repairable(1, 1), relmc.Repairable(1, relmc.Fixed(1))])
    with pytest.raises(relmc.MethodError, match=r"the repair of 'b' is Fixed.*These do: .*crude"):
        relmc.unavailability(model, 1, method="analog")


def test_skewed_times_delay_the_steady_state():
    skewed = stats.lognorm(2)
    rare = relmc.Model(relmc.series("a"), relmc.Repairable(1e-8, skewed))
    truth = 1e-8 * (skewed.expect(ub=250) + 250 * skewed.sf(250))
    # That is to first order: the component is itself down for a share of about 1e-7.
    for method in ("auto", "simulation", "failure-biasing"):
        assert holds(relmc.unavailability(rare, 250, method=method, rel_error=0.02, rng=1), truth, slack=1e-7)
    ageing = relmc.Model(relmc.series("a"), relmc.Repairable(skewed, 1))
    assert holds(relmc.unavailability(ageing, math.inf, method="crude", rng=1), 1 / (1 + math.exp(2)))
