import math
import pickle

import pytest
from scipy import stats

import relmc

PAIR = relmc.parallel("pump", "valve")


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: relmc.Model(PAIR, 1.5), "between 0 and 1"),
        (lambda: relmc.Model(PAIR, [0.1, math.nan]), "'valve': a probability"),
        (lambda: relmc.Model(PAIR, [0.1]), "2 components, but 1"),
        (lambda: relmc.Model(PAIR, {"pump": 0.1}), "'valve': no probability"),
        (lambda: relmc.Model(PAIR, {"pomp": 0.1}, default=0.1), "did you mean 'pump'"),
        (lambda: relmc.Model(PAIR, [0.1, stats.norm(5, 1)]), "'valve': the distribution allows negative times"),
        (lambda: relmc.Model(PAIR, stats.Normal()), "negative times"),
        (lambda: relmc.Model(PAIR, stats.poisson(3)), "continuous"),
        (lambda: relmc.Model(PAIR, relmc.Repairable(1, 1), crews=0), "number of crews"),
        (lambda: relmc.Repairable(-1, 1), "failure rate"),
        (lambda: relmc.PiecewiseRate([1, 2], [1, 1]), "rise from 0"),
        (lambda: relmc.Model(PAIR, 0.1, spares=[relmc.Spares(["pump", "valve"])]), "needs a life"),
    ],
)
def test_bad_models_get_clear_errors(build, message):
    with pytest.raises(relmc.ModelError, match=message) as caught:
        build()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
