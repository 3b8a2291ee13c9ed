"""The tables from which forced failures get their weights."""

import numpy as np
import pytest
from scipy import stats

import relmc
from relmc._laws.scipy_lives import as_life
from relmc._processes.hazards import TABLE_ERROR, HazardTables

LAWS = [
    (relmc.Weibull(0.5, 30), stats.weibull_min(0.5, scale=30)),
    (relmc.Weibull(7, 1e5), stats.weibull_min(7, scale=1e5)),
    (relmc.Lognormal(2, 1.5), stats.lognorm(1.5, scale=np.exp(2))),
    (relmc.Gamma(0.4, 10), stats.gamma(0.4, scale=10)),
    (relmc.Gamma(25, 1e-3), stats.gamma(25, scale=1e-3)),
    (relmc.Uniform(2, 9), stats.uniform(2, 7)),
    *(
        (law, law)
        for law in [
            stats.invgauss(0.7),
            stats.lomax(2.5),
            stats.fisk(3, loc=5),
            stats.gompertz(0.01),
            stats.triang(0.3, 2, 9),
        ]
    ),
]


@pytest.mark.parametrize(("law", "same"), LAWS, ids=[same.dist.name for _, same in LAWS])
def test_a_table_gives_the_hazard_and_its_inverse(law, same):
    with np.errstate(all="ignore"):  # as in every question
        tables = HazardTables.of([as_life(law), None])
    kernel, row = tables.kernel(), tables.rows[0, 0]
    levels = np.geomspace(1e-7, 7, 400)
    ages = same.ppf(-np.expm1(-levels))
    assert kernel.rates(row, ages) == pytest.approx(same.pdf(ages) / same.sf(ages), rel=TABLE_ERROR, abs=0)
    assert kernel.times(levels)[row] == pytest.approx(ages, rel=TABLE_ERROR, abs=0)


def test_a_certain_time_has_no_table():
    assert HazardTables.of([relmc.Fixed(3), None]).rows.tolist() == [[-1, -1]]
