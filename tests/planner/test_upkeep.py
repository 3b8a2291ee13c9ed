"""Independent components that are tested, replaced or old, and common causes that can be inputs of their own."""

import math

import numpy as np
import pytest
from scipy import integrate, stats
from truth import BRIDGE, contains, custom_case, holds, network_case, threshold_case

import relmc
from relmc import CommonCause, Fixed, Maintained, Model, ProofTest, Repairable, Replacement, Weibull

YEAR = 8760
PAIR = relmc.parallel("a", "b")
WEARING, JOB = Weibull(2.2, 9), relmc.Lognormal(-1.8, 0.4)
SOLVED = {
    "tests that take time": Maintained(WEARING, test=ProofTest(2, duration=0.2)),
    "a test at the start": Maintained(WEARING, JOB, test=ProofTest(2, first=0)),
    "a repair past a test": Maintained(WEARING, Fixed(2.5), test=ProofTest(2), age=6),
    "tests between overhauls": Maintained(0.1, 3, test=ProofTest(2), replace=Replacement(every=5, duration=0.3)),
    "overhauls of an old unit": Maintained(WEARING, JOB, replace=Replacement(every=5), age=3),
    "replacement with no repair": Maintained(WEARING, replace=Replacement(age=5, duration=0.2), age=2),
    "replacement by age": Maintained(0.1, 2, replace=Replacement(age=4, duration=0.3), age=1),
    "imperfect repair": Maintained(WEARING, JOB, restoration=0.4),
    "an old unit": Maintained(WEARING, JOB, age=7),
}


def alone(behaviour):
    return Model(relmc.series("a"), behaviour)


@pytest.mark.parametrize("kind", SOLVED)
def test_a_solved_course_agrees_with_histories(kind):
    model = alone(SOLVED[kind])
    for time, average in ((12, False), (12.1, False), (13, True), (math.inf, True)):
        solved = relmc.unavailability(model, time, average=average, rng=1, rel_error=0.02)
        sampled = relmc.unavailability(model, time, average=average, method="crude", rel_error=0.03, rng=1)
        if kind != "imperfect repair" or time < math.inf:
            assert solved.samples == 0 and solved.half_width < 1e-3 * solved.value
        assert holds(sampled, solved.value, 2 * solved.half_width / solved.value), time


@pytest.mark.parametrize("time", [7.3, 40, math.inf])
def test_any_law_of_repair_to_many_digits(time):
    """This law of SciPy's is an exponential that relmc does not recognise, so a closed form gives the truth."""
    test = ProofTest(2, first=0.7, duration=0.3)
    truth = relmc.unavailability(Model(PAIR, Maintained(0.1, 2.5, test=test)), time, average=True).value
    tabled = relmc.unavailability(
        Model(PAIR, Maintained(0.1, stats.gengamma(1, 1, scale=0.4), test=test)), time, average=True
    )
    assert tabled.samples == 0 and tabled.half_width < 1e-4 * truth
    assert holds(tabled, truth, 1e-8)


@pytest.mark.parametrize("question", ["point", "average", "frequency"])
def test_closed_forms_and_the_chain_agree(question):
    """A crew for each changes nothing, and one fewer than the components with a repair sends it to the chain."""
    units = {name: Maintained(1e-3, 0.05, test=ProofTest(100, first=first)) for name, first in (("a", 100), ("b", 30))}
    idle = Model(relmc.series(PAIR, "c"), units | {"c": Repairable(0, 1)}, crews=2)
    for time in (1030, math.inf):
        if question == "frequency":
            closed, chain = (relmc.failure_frequency(model, time) for model in (Model(PAIR, units), idle))
        else:
            closed, chain = (
                relmc.unavailability(model, time, average=question == "average") for model in (Model(PAIR, units), idle)
            )
        assert chain.diagnostics["algorithm"] == "Markov chain" != closed.diagnostics["algorithm"]
        assert chain.value == pytest.approx(closed.value, rel=1e-9)


@pytest.mark.parametrize("interval", [YEAR, 0.1, 730.5])
def test_a_test_that_is_due_has_not_yet_begun(interval):
    rate = 0.2 / interval
    for life, method in ((rate, "auto"), (rate, "crude"), (stats.gengamma(1, 1, scale=1 / rate), "auto")):
        model = alone(Maintained(life, test=ProofTest(interval, duration=interval / 10)))
        estimate = relmc.unavailability(model, 3 * interval, method=method, rel_error=0.03, rng=1)
        assert holds(estimate, -math.expm1(-0.18), 1e-7)


def test_the_mean_life_of_a_tested_pair():
    rate = 1e-6
    survives = 1 - math.expm1(-rate * YEAR) ** 2
    in_one_round = integrate.quad(lambda t: 1 - math.expm1(-rate * t) ** 2, 0, YEAR)[0]
    model = Model(PAIR, Maintained(rate, test=ProofTest(YEAR)))
    assert holds(relmc.mean_lifetime(model), in_one_round / (1 - survives))
    assert holds(relmc.mean_lifetime(model, method="simulation", rel_error=0.05, rng=1), in_one_round / (1 - survives))
    assert holds(relmc.unreliability(model, 20 * YEAR), 1 - survives**20)


def test_a_partial_test_and_a_common_cause():
    rate, coverage, beta = 2e-6, 0.9, 0.05

    def down(time):
        hazard = rate * (coverage * (time % YEAR) + (1 - coverage) * time)
        return 1 - math.exp(-beta * hazard) * (1 - math.expm1(-(1 - beta) * hazard) ** 2)

    truth = sum(integrate.quad(down, year * YEAR, (year + 1) * YEAR)[0] for year in range(10)) / (10 * YEAR)
    model = Model(
        PAIR, Maintained(rate, test=ProofTest(YEAR, coverage=coverage)), common_cause=[CommonCause(["a", "b"], beta)]
    )
    assert holds(relmc.unavailability(model, 10 * YEAR, average=True), truth)
    assert holds(
        relmc.unavailability(model, 10 * YEAR, average=True, method="simulation", rel_error=0.03, rng=1), truth
    )


def test_a_common_cause_under_staggered_tests():
    """A shock is mended in one channel half an interval before the other, so it is no one event."""
    rate, beta = 1e-5, 0.1

    def down(since):
        recent, earlier = math.exp(-rate * since), math.exp(-rate * (since + YEAR / 2))
        return 1 - recent - earlier + earlier * math.exp(-(1 - beta) * rate * since)

    units = [Maintained(rate, test=ProofTest(YEAR, first=first)) for first in (YEAR / 2, YEAR)]
    model = Model(PAIR, units, common_cause=[CommonCause(["a", "b"], beta)])
    truth = integrate.quad(down, 0, YEAR / 2)[0] / (YEAR / 2)
    assert holds(relmc.unavailability(model, math.inf, average=True), truth)
    assert holds(relmc.unavailability(model, math.inf, average=True, method="simulation", rel_error=0.03, rng=1), truth)


NODES = network_case([("s", "a", "1"), ("s", "b", "2"), ("a", "t", "3"), ("b", "t", "4")], ["s", "t"], fails="both")


@pytest.mark.parametrize(
    "case", [BRIDGE, NODES, threshold_case({"a": 1, "b": 2, "c": 2.5, "d": 1}, 3.5), custom_case(BRIDGE)]
)
def test_a_common_cause_among_probabilities_in_any_system(case):
    members = [case.names[0], *case.names[-2:]]
    model = Model(case.system, 0.1, common_cause=[CommonCause(members, 0.2)])
    own = [0.08 if name in members else 0.1 for name in case.names]
    struck = [1 if name in members else 0.1 for name in case.names]
    assert holds(relmc.failure_probability(model), 0.98 * case.probability(own) + 0.02 * case.probability(struck))


def test_a_common_cause_in_a_sum_of_returns():
    wells = relmc.MultiValued([(3, ["north"]), (2, ["south"])])
    model = Model(wells, 0.1, common_cause=[CommonCause(["north", "south"], 0.2)])
    assert holds(relmc.exceedance_probability(model, 4), 0.98 * 0.92**2)


@pytest.mark.parametrize("life", [Weibull(3, 10), relmc.Gamma(3, 4), relmc.Uniform(2, 30), stats.fisk(3, scale=9)])
def test_present_ages(life):
    law = relmc.Model(PAIR, life).components["a"]
    model = Model(PAIR, life).with_ages({"a": 8, "b": 3})

    def failed(time):
        return (1 - law.sf(8 + time) / law.sf(8)) * (1 - law.sf(3 + time) / law.sf(3))

    assert holds(relmc.unreliability(model, 2), failed(2))
    assert holds(relmc.unreliability(model, 2, method="forced-cuts", rel_error=0.03, rng=1), failed(2))
    mean = sum(integrate.quad(lambda t: 1 - failed(t), *ends)[0] for ends in ((0, 22), (22, 27), (27, np.inf)))
    assert holds(relmc.mean_lifetime(model), mean, 1e-6)


def test_minimal_repair_counts_the_cumulative_hazard_of_the_time_worked():
    life, job, time = Weibull(3, 10_000), 72, 26_280
    failures = sum(stats.gamma(k).cdf(((time - (k - 1) * job) / 10_000) ** 3) for k in range(1, 100))
    estimate = relmc.failure_frequency(alone(Maintained(life, Fixed(job), restoration=0)), time)
    assert estimate.samples == 0 and estimate.half_width < 2e-3 * estimate.value
    assert contains(estimate, failures / time)


def test_replacement_by_age_in_the_long_run():
    life = Weibull(3, 10_000)
    up, fails = integrate.quad(life.sf, 0, 4000)[0], life.cdf(4000)
    down = 72 * fails + 4 * (1 - fails)
    model = alone(Maintained(life, 1 / 72, replace=Replacement(age=4000, duration=4)))
    assert holds(relmc.unavailability(model, math.inf), down / (up + down))
    assert holds(relmc.failure_frequency(model), 1 / (up + down))


def test_a_component_that_is_replaced_before_it_can_fail_never_does():
    model = alone(Maintained(relmc.Uniform(5, 10), Fixed(1), replace=Replacement(age=4)))
    assert relmc.mean_lifetime(model).value == math.inf


@pytest.mark.filterwarnings("ignore:.*drift out of step")
@pytest.mark.parametrize(
    ("behaviour", "truth"),
    [
        (Maintained(Fixed(2.5), test=ProofTest(1)), 0.5 / 3),
        (Maintained(relmc.Uniform(2.4, 2.6), test=ProofTest(1)), (3 - 2.4 - 0.2 * 2 / 3) / 3),
        (Maintained(Fixed(2), Fixed(1), replace=Replacement(age=5)), 1 / 3),
    ],
)
def test_like_components_that_keep_step_stay_down_together(behaviour, truth):
    estimate = relmc.unavailability(Model(PAIR, behaviour), math.inf, average=True, rel_error=0.03, rng=1, max_time=5)
    assert holds(estimate, truth, 0.01)


def test_quantiles_beside_probabilities():
    model = Model(relmc.series("a", relmc.parallel("b", "c")), [0.1, relmc.Exponential(1), 0.5])
    assert relmc.lifetime_quantile(model, 0.05).value == 0
    assert holds(relmc.lifetime_quantile(model, 0.4), math.log(3), 1e-6)
    assert relmc.lifetime_quantile(model, 0.6).value == math.inf
