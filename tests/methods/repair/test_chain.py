"""The exact chain at extreme rates and times."""

import math

import pytest
from support.plants import PAIR

import relmc


def test_exact_keeps_its_digits():
    fail, mend = 1e-60, 1.0
    model = relmc.Model(PAIR.system, relmc.Repairable(fail, mend), crews=1)
    assert relmc.mean_lifetime(model).value == pytest.approx((3 * fail + mend) / (2 * fail**2), rel=1e-12, abs=0)
    assert relmc.unavailability(model, math.inf).value == pytest.approx(2 * fail**2, rel=1e-12, abs=0)
    assert relmc.unreliability(model, 1e15).value == pytest.approx(2e15 * fail**2, rel=1e-10, abs=0)


def test_the_chain_at_extreme_times():
    model = relmc.Model(PAIR.system, relmc.Repairable(1, 1), crews=1)
    assert relmc.unavailability(model, [1e-320, 1.7e308]).values == pytest.approx([0, 0.4])


def test_an_overloaded_plant():
    model = relmc.Model(relmc.k_out_of_n(2, range(600)), relmc.Repairable(1, 1), crews=1)
    assert relmc.unavailability(model, math.inf).value == pytest.approx(2 / math.e)
