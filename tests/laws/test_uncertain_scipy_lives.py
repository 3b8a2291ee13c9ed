"""SciPy freezes a distribution with any argument, and fails only when it is used."""

import pytest
from scipy import stats

import relmc


def test_an_uncertain_argument_is_refused():
    number = relmc.Uncertain(stats.uniform(1, 2))
    for life in (stats.weibull_min(2, scale=number), stats.fisk(2 * number), stats.uniform(0, number)):
        with pytest.raises(relmc.ModelError, match="cannot take an Uncertain parameter"):
            relmc.Model(relmc.series("a"), [life])
