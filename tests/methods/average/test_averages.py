"""Averages over missions with jumps: outages, periodic tests, schedules and rates that change."""

import math
from concurrent.futures import ProcessPoolExecutor
from time import sleep

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate
from truth import holds, random_case

import relmc

ONE = relmc.series("only")
PAIR = relmc.parallel("a", "b")
YEAR = 8760


def average(system, behaviours, time, **options):
    return relmc.unavailability(relmc.Model(system, behaviours), time, average=True, **options)


def outage(start, span, usual=1e-3, **schedule):
    return relmc.TimeDependent(lambda t: 1.0 if start <= t % YEAR < start + span else usual, **schedule)


def proof_tested(rate, interval, **schedule):
    return relmc.TimeDependent(lambda t: -math.expm1(-rate * (t % interval)), **schedule)


def mean_between_tests(rate, interval):
    return 1 + math.expm1(-rate * interval) / (rate * interval)


@pytest.mark.parametrize("span", [336, 6])
def test_an_outage_that_is_not_declared(span):
    estimate = average(PAIR, [outage(1000, span), 1e-3], 10 * YEAR, rng=1)
    assert holds(estimate, 1e-3 * (span / YEAR + 1e-3 * (1 - span / YEAR)))
    assert estimate.converged
    assert not estimate.exact


def test_an_outage_too_brief_to_be_seen_is_in_the_interval():
    estimate = average(ONE, outage(1000, 1e-2), YEAR, rel_error=0.05, rng=1)
    assert estimate.interval[0] < 1e-3 + 1e-2 / YEAR < estimate.interval[1]


@pytest.mark.parametrize("time", [YEAR, 10 * YEAR, 1e7 * YEAR, math.inf])
def test_a_declared_outage_is_exact(time):
    estimate = average(ONE, outage(1000, 1e-2, 0, period=YEAR, breaks=[1000, 1000.01]), time)
    assert estimate.exact
    assert estimate.value == pytest.approx(1e-2 / YEAR, rel=1e-8)


def test_a_broken_promise_is_not_exact():
    estimate = average(ONE, outage(1000, 336, period=YEAR), YEAR, rng=1)
    assert not estimate.exact
    assert holds(estimate, 336 / YEAR + 1e-3 * (1 - 336 / YEAR))


@pytest.mark.parametrize("schedule", [{}, {"period": 168}, {"breaks": range(0, 87360, 168)}])
def test_weekly_tests_for_ten_years(schedule):
    estimate = average(ONE, proof_tested(1e-4, 168, **schedule), 168 * 520, rng=1)
    assert estimate.value == pytest.approx(mean_between_tests(1e-4, 168), rel=1e-6)
    assert estimate.exact == bool(schedule)


def test_what_an_opaque_function_leaves_open_is_said():
    pair = average(PAIR, proof_tested(1e-4, 168), 1680, rng=1)
    assert "one component at a time" in pair.diagnostics["assumptions"][0]
    assert holds(pair, integrate.quad(lambda t: math.expm1(-1e-4 * t) ** 2, 0, 168)[0] / 168)
    with pytest.warns(relmc.AccuracyWarning, match="give TimeDependent its period or breaks"):
        assert average(ONE, proof_tested(1e-10, 168), 1680, rng=1).value == pytest.approx(84e-10, rel=1e-5)


def test_a_function_that_does_not_pickle_stays_at_home():
    with ProcessPoolExecutor(1) as pool:
        away = average(ONE, outage(1000, 336), YEAR, rng=1, executor=pool)
    assert away.value == average(ONE, outage(1000, 336), YEAR, rng=1, threads=1).value


def test_the_long_run_needs_a_function_that_settles_or_repeats():
    with pytest.raises(relmc.ModelError, match="'only': its probability never settles"):
        average(ONE, outage(1000, 336), math.inf)
    drifting = relmc.TimeDependent(lambda t: min(1e-9 * t + 1e-5 * (t % 168), 1), period=168)
    with pytest.raises(relmc.ModelError, match="'only': its values do not repeat"):
        average(ONE, drifting, math.inf)
    assert average(ONE, drifting, 1680).value == pytest.approx(840e-9 + 84e-5, rel=1e-9)
    with pytest.raises(relmc.ModelError, match="'only': has a period"):
        relmc.failure_probability(relmc.Model(ONE, drifting), math.inf)
    settling = average(ONE, relmc.TimeDependent(lambda t: -0.2 * math.expm1(-t)), math.inf)
    assert (settling.value, settling.exact, len(settling.diagnostics["assumptions"])) == (0.2, False, 1)


def test_hourly_rates_for_a_year():
    hours = np.arange(float(YEAR))
    rates, down, time_down, failures = 1e-4 * (1.5 + np.sin(hours)), 0.0, 0.0, 0.0
    for rate in rates:
        settled = rate / (rate + 0.1)
        in_the_hour = settled - (down - settled) * math.expm1(-rate - 0.1) / (rate + 0.1)
        time_down, failures = time_down + in_the_hour, failures + rate * (1 - in_the_hour)
        down = settled + (down - settled) * math.exp(-rate - 0.1)
    model = relmc.Model(ONE, relmc.Repairable(relmc.PiecewiseRate(hours, rates), 0.1))
    assert relmc.unavailability(model, YEAR, average=True).value == pytest.approx(time_down / YEAR, rel=1e-9)
    assert relmc.failure_frequency(model, YEAR).value == pytest.approx(failures / YEAR, rel=1e-9)


@pytest.mark.parametrize(
    ("lives", "spell"),
    [
        ([relmc.Weibull(400, 700), relmc.Weibull(400, 720)], 20 * math.gamma(1 + 1 / 400)),
        ([relmc.Exponential(2e6), relmc.Exponential(1e6)], 1e-6 - 1e-6 / 3),
    ],
)
def test_a_brief_spell_between_one_failure_and_the_next(lives, spell):
    system = relmc.FaultTree({"top": {"and": ["a", {"not": "b"}]}})
    assert average(system, dict(zip("ab", lives, strict=True)), 1e6).value == pytest.approx(spell / 1e6, rel=1e-5)


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_two_fixed_schedules(method):
    hours = np.arange(math.lcm(21, 90))
    both = (hours % 21 >= 19) & (hours % 90 >= 85)
    model = relmc.Model(PAIR, [relmc.Repairable(relmc.Fixed(up), relmc.Fixed(down)) for up, down in [(19, 2), (85, 5)]])
    for averaged in (False, True):
        estimate = relmc.unavailability(model, math.inf, average=averaged, method=method, rng=1)
        assert estimate.value == pytest.approx(both.mean(), rel=1e-9)
    assert holds(relmc.failure_frequency(model, method=method, rng=1), (both & ~np.roll(both, 1)).mean())


@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), negations=st.booleans())
def test_random_systems_of_staggered_outages(seed, negations):
    case, rng = random_case(seed, negations), np.random.default_rng(seed)
    periods, levels = rng.choice([2, 3, 4], len(case.names)), rng.uniform(0, 0.5, len(case.names))
    behaviours = [
        relmc.TimeDependent(lambda t, period=period, q=q: 1.0 if t % period < 1 else q, period=period, breaks=[1])
        for period, q in zip(periods.tolist(), levels.tolist(), strict=True)
    ]
    truth = np.mean([case.probability(np.where(hour % periods < 1, 1, levels)) for hour in range(12)])
    assert average(case.system, behaviours, math.inf).value == pytest.approx(truth, rel=1e-9, abs=1e-15)
    assert holds(average(case.system, behaviours, 12, method="direct", samples=2000, rng=seed), truth)


@pytest.mark.parametrize(
    ("schedule", "cause"),
    [({"period": 0}, "period .* above 0"), ({"breaks": 5}, "list of times"), ({"period": 2, "breaks": [3]}, "0 and 2")],
)
def test_bad_schedules(schedule, cause):
    with pytest.raises(relmc.ModelError, match=cause):
        relmc.TimeDependent(math.sin, **schedule)


def test_a_bad_value_names_its_component_and_time():
    with pytest.raises(relmc.ModelError, match=r"'only': its probability at time 1[.\d]* must be"):
        average(ONE, relmc.TimeDependent(lambda t: t), 2)


def test_a_run_that_ends_during_the_quadrature_still_has_an_interval():
    asked = []

    def slow(time):
        asked.append(time)
        if len(asked) == 1000:
            sleep(0.6)
        return 0.25

    with pytest.warns(relmc.AccuracyWarning):
        estimate = average(ONE, relmc.TimeDependent(slow), 10, max_time=0.5, rng=1)
    assert estimate.value == 0.25
    assert estimate.interval[0] < 0.25 < estimate.interval[1] < 0.5


@pytest.mark.parametrize(("period", "every"), [(730, 12), (730, 10), (24, 365)])
def test_an_exception_to_a_period_leaves_no_long_run(period, every):
    def serviced(t):
        return 1.0 * (t % period < (6 if t // period % every == every - 1 else 1))

    with pytest.raises(relmc.ModelError, match="do not repeat"):
        average(ONE, relmc.TimeDependent(serviced, period=period, breaks=[1, 6]), math.inf)


def test_a_brief_undeclared_outage_puts_the_long_run_in_doubt():
    with pytest.warns(relmc.AccuracyWarning, match="if it follows a schedule"):
        assert not average(ONE, outage(1001, 1e-3), math.inf).converged
    settling = relmc.TimeDependent(lambda t: 0.01 * -math.expm1(-t / 50))
    assert average(ONE, settling, math.inf).converged


def test_a_period_without_its_breaks_does_not_hide_a_brief_outage():
    yearly = relmc.TimeDependent(lambda t: 1.0 if 4000 <= t % 8760 < 4002 else 1e-4, period=8760)
    estimate = average(ONE, yearly, 40 * 8760, rel_error=0.2, rng=1)
    assert not estimate.exact
    assert holds(estimate, 1e-4 + (1 - 1e-4) * 2 / 8760)


def test_declared_breaks_do_not_vouch_for_the_value_at_infinity():
    capped = relmc.TimeDependent(lambda t: min(0.5, 0.01 * t / (t + 100)), breaks=[])
    with pytest.warns(relmc.AccuracyWarning, match="undefined at infinity"):
        assert not relmc.unavailability(relmc.Model(ONE, capped), math.inf).converged


def test_the_average_of_a_periodically_tested_component():
    def tested(time):
        return -math.expm1(-1e-3 * (time % 70))

    truth = sum(integrate.quad(tested, 0, span)[0] for span in [70 - 1e-9] * 14 + [20]) / 1000
    assert relmc.unavailability(
        relmc.Model(ONE, relmc.TimeDependent(tested)), 1000, average=True
    ).value == pytest.approx(truth)
