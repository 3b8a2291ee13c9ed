"""Fixed lives and repairs, whose events coincide or drift apart."""

import math

import pytest
from truth import holds

import relmc

ONE = relmc.series("only")
PAIR = relmc.parallel("a", "b")
doubts_allowed = pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")


def test_schedules_that_drift_too_slowly_are_a_doubt():
    model = relmc.Model(PAIR, relmc.Repairable(relmc.Fixed(160), relmc.Uniform(7.99, 8.01)))
    with pytest.warns(relmc.AccuracyWarning, match="drift out of step"):
        relmc.unavailability(model, math.inf, method="crude", samples=50, rng=1)


@doubts_allowed
@pytest.mark.parametrize("method", ["auto", "crude"])
@pytest.mark.parametrize(
    ("ask", "time"), [(relmc.failure_frequency, math.inf), (relmc.failure_frequency, 48), (relmc.unreliability, 2)]
)
def test_decimal_schedules_tie_as_whole_ones_do(ask, time, method):
    def scheduled(tenth):
        units = [relmc.Repairable(relmc.Fixed(up / tenth), relmc.Fixed(2 / tenth)) for up in (6, 4)]
        return relmc.Model(PAIR, units)

    decimal = ask(scheduled(10), time, method=method, samples=200, rng=1)
    truth = 1 / 2.4 if ask is relmc.failure_frequency else 0
    assert decimal.value == pytest.approx(truth, rel=1e-9)
    assert relmc.mean_lifetime(scheduled(10), method=method, samples=200, rng=1).value == pytest.approx(2.2)


def test_a_decimal_schedule_at_the_moment_of_a_change():
    unit = relmc.Model(ONE, relmc.Repairable(relmc.Fixed(0.9), relmc.Fixed(0.1)))
    times = [tenths / 10 for tenths in range(1, 200)]
    expected = [float(tenths % 10 == 9) for tenths in range(1, 200)]
    assert [each.value for each in relmc.unavailability(unit, times)] == expected
    assert [each.value for each in relmc.unavailability(unit, times, method="crude", samples=10)] == expected


def test_fixed_times_stay_in_step_and_repairs_come_first():
    twins = relmc.Model(PAIR, relmc.Repairable(relmc.Fixed(9), relmc.Fixed(1)))
    assert holds(relmc.unavailability(twins, math.inf, average=True, rng=1), 0.1)
    behaviours = {
        "a": relmc.Repairable(relmc.Fixed(1), relmc.Fixed(1)),
        "b": relmc.Repairable(relmc.Fixed(2), relmc.Fixed(5)),
    }
    for order in ("ab", "ba"):
        assert relmc.mean_lifetime(relmc.Model(relmc.parallel(list(order)), behaviours), rng=1).value == 3
