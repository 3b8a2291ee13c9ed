import math

import pytest
from scipy import stats
from truth import holds

import relmc

ONE = relmc.series("only")
LAWS = [
    (relmc.Exponential(0.5), stats.expon(scale=2)),
    (relmc.Weibull(0.5, 3), stats.weibull_min(0.5, scale=3)),
    (relmc.Weibull(2.5, 3), stats.weibull_min(2.5, scale=3)),
    (relmc.Lognormal(0.3, 0.8), stats.lognorm(0.8, scale=math.exp(0.3))),
    (relmc.Gamma(0.4, 2), stats.gamma(0.4, scale=2)),
    (relmc.Gamma(6, 2), stats.gamma(6, scale=2)),
    (relmc.Uniform(1, 4), stats.uniform(1, 3)),
    (relmc.PiecewiseRate([0, 1], [0, 2]), stats.expon(1, 0.5)),
    (stats.lognorm(0.8, scale=2), stats.lognorm(0.8, scale=2)),
    (stats.weibull_min(2, loc=1), stats.weibull_min(2, loc=1)),
    (stats.invgauss(0.7), stats.invgauss(0.7)),
    (stats.make_distribution(stats.gamma)(a=2.0), stats.gamma(2)),
]


@pytest.mark.parametrize(("life", "reference"), LAWS)
def test_distributions(life, reference):
    model, levels = relmc.Model(ONE, life), [0.02, 0.3, 0.7, 0.98]
    times = reference.ppf(levels)
    assert relmc.unreliability(model, times).values == pytest.approx(levels, rel=1e-9, abs=0)
    assert all(map(holds, relmc.unreliability(model, times, method="direct", samples=10**5, rng=1), levels))
    assert relmc.mean_lifetime(model).value == pytest.approx(reference.mean(), rel=1e-8, abs=0)
    assert holds(relmc.mean_lifetime(model, method="direct", rng=1), reference.mean())
    assert relmc.lifetime_quantile(model, 0.3).value == pytest.approx(times[1], rel=1e-9, abs=0)
