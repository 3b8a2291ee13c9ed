"""Each rule of upkeep, and random mixes of them, against a plain simulator and small chains."""

import math
import pickle
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.maintained import random_maintained, random_memoryless
from support.simulator import simulate
from support.upkeep_chain import UpkeepChain
from truth import holds

import relmc
from relmc import CommonCause, Fixed, Maintained, Model, ProofTest, Repairable, Replacement, Spares, Stock, Weibull

OVER_A_MISSION = {
    "down": relmc.unavailability,
    "average": lambda model, time, **options: relmc.unavailability(model, time, average=True, **options),
    "frequency": relmc.failure_frequency,
    "first": relmc.unreliability,
}
HISTORIES = 400
PAIR = relmc.parallel("a", "b")
VOTE = relmc.k_out_of_n(2, "a", "b", "c")
WEARING = Weibull(2.2, 5)
JOB = relmc.Uniform(0.3, 1.1)
ONE_RULE = {
    "staggered tests": Model(
        PAIR, [Maintained(WEARING, JOB, test=ProofTest(2, first=first, duration=0.2)) for first in (1, 2)]
    ),
    "partial tests": Model(PAIR, Maintained(relmc.Gamma(2, 2), test=ProofTest(1.5, coverage=0.7))),
    "replacement by age": Model(VOTE, Maintained(WEARING, JOB, replace=Replacement(age=3, duration=0.2), age=1)),
    "replacement by the calendar": Model(VOTE, Maintained(WEARING, Fixed(2), replace=Replacement(every=3)), crews=1),
    "imperfect repair": Model(PAIR, Maintained(WEARING, JOB, restoration=0.3)),
    "a fixed life that is half over": Model(PAIR, [Maintained(Fixed(9), Fixed(2), age=5), Repairable(0.4, 1)], crews=1),
    "failure to start": Model(PAIR, Repairable(WEARING, JOB), spares=[Spares(["a", "b"], start_failure=0.3)]),
    "stock": Model(VOTE, Repairable(WEARING, JOB), stock=[Stock(["a", "b", "c"], 1, relmc.Uniform(1, 4))]),
    "stop": Model(VOTE, Repairable(WEARING, Fixed(2)), stop_when_down=True),
    "shocks": Model(VOTE, Repairable(0.2, JOB), common_cause=[CommonCause(["a", "b", "c"], [0.3, 0.4], model="MGL")]),
    "probabilities": Model(VOTE, {"c": 0.3}, default=Repairable(WEARING, JOB)),
}


def agrees(estimate, mean):
    """Few histories may all miss what is rare."""
    return mean.agrees(estimate.value, estimate.half_width / 2, slack=5 / HISTORIES)


@pytest.mark.parametrize("rule", ONE_RULE)
def test_each_rule(rule):
    truth = simulate(ONE_RULE[rule], 10.1, HISTORIES, 1)
    for name, question in OVER_A_MISSION.items():
        for method in ("auto", "crude"):
            estimate = question(ONE_RULE[rule], 10.1, method=method, rel_error=0.04, abs_error=0.005, rng=1)
            assert agrees(estimate, getattr(truth, name)), (name, method)


@settings(max_examples=14)
@given(st.integers(0, 10**6))
def test_random_mixes(seed):
    model, horizon = random_maintained(seed)
    truth = simulate(model, horizon, HISTORIES, seed)
    for name, question in OVER_A_MISSION.items():
        assert agrees(question(model, horizon, method="crude", samples=3000, rng=seed), getattr(truth, name)), name


@settings(max_examples=14)
@given(st.integers(0, 10**6), st.sampled_from([(0.1, 0.6), (1e-5, 1e-4)]))
def test_the_chain_of_random_mixes(seed, failing):
    model, chain = random_memoryless(seed, failing)
    exact = {"method": "exact"}
    assert holds(relmc.unavailability(model, 3, **exact), chain.unavailability(3), 1e-7)
    assert holds(relmc.failure_frequency(model, 3, **exact), chain.frequency(3), 1e-7)
    assert holds(relmc.unreliability(model, 3, **exact), chain.unreliability(3), 1e-7)
    assert holds(relmc.mean_lifetime(model, **exact), chain.mean_life(), 1e-7)


@pytest.mark.parametrize("method", ["analog", "free-flight", "free-flight-crude"])
def test_the_other_samplers_of_histories(method):
    unit = Maintained(0.3, 1.5, test=ProofTest(2, duration=0.3))
    model = Model(VOTE, unit, crews=1, common_cause=[CommonCause(["a", "b"], 0.2)])
    truth = relmc.unavailability(model, 7.5, method="exact").value
    assert holds(relmc.unavailability(model, 7.5, method=method, rel_error=0.02, rng=1), truth)


def test_a_method_that_cannot_steer_through_a_rule_says_so():
    model = Model(PAIR, Repairable(1e-6, 1), common_cause=[CommonCause(["a", "b"], 0.01)])
    for method in ("failure-biasing", "weighted"):
        with pytest.raises(relmc.MethodError, match=r"common-cause shocks.*forced-cuts"):
            relmc.unreliability(model, 10, method=method)


def test_an_imperfect_switch():
    rate, switch, time = 5e-4, 0.05, 730
    system = relmc.parallel("duty", relmc.series("switch", "standby"))
    model = Model(system, {"switch": switch}, default=relmc.Exponential(rate), spares=[Spares(["duty", "standby"])])
    survival = math.exp(-rate * time) * (1 + (1 - switch) * rate * time)
    for method in ("auto", "simulation"):
        assert holds(relmc.unreliability(model, time, method=method, rel_error=0.03, rng=1), 1 - survival)
        assert holds(relmc.mean_lifetime(model, method=method, rel_error=0.03, rng=1), (2 - switch) / rate)
    median = relmc.lifetime_quantile(model, 1 - survival, rng=1)
    assert holds(median, time, 1e-6)


@pytest.mark.parametrize("behaviour", [relmc.Exponential(0.1), Repairable(Weibull(2, 10), 1)])
def test_a_barrier_that_may_hold_for_ever_gives_an_infinite_life(behaviour):
    life = relmc.mean_lifetime(Model(PAIR, [behaviour, 0.01]))
    assert life.exact and life.value == math.inf
    assert "never fails" in life.diagnostics["reason"] or "cannot fail" in life.diagnostics["reason"]


def test_the_frequency_of_a_hazard():
    model = Model(relmc.parallel("leak", "sump", "alarm"), [Repairable(5e-4, 0.1), 0.05, 1e-7])
    truth = 0.05 * 1e-7 / (1 / 5e-4 + 10)
    assert holds(relmc.failure_frequency(model), truth)
    assert holds(relmc.failure_frequency(model, method="simulation", rel_error=0.03, rng=1), truth)


def test_the_mean_life_with_more_probabilities_than_can_be_enumerated():
    seals = relmc.copies("seal", 30)
    system = relmc.series(PAIR, *(relmc.parallel("a", seal) for seal in seals))
    model = Model(system, dict.fromkeys(seals, 1e-4), default=Repairable(1e-3, 0.1), crews=1)
    all_hold = (1 - 1e-4) ** 30
    truth = all_hold * UpkeepChain(Model(PAIR, Repairable(1e-3, 0.1), crews=1)).mean_life() + (1 - all_hold) * 1e3
    life = relmc.mean_lifetime(model, rng=1)
    assert life.converged and life.interval[0] <= truth <= life.interval[1]


def test_a_system_that_starts_down_has_failed_but_has_no_failure_to_count():
    model = Model(relmc.series("a", "b"), [0.25, Repairable(0.1, 1)], stop_when_down=True)
    for method in ("exact", "crude", "forced-cuts"):
        options = {"method": method, "rel_error": 0.03, "rng": 1}
        assert holds(relmc.unreliability(model, 2, **options), 1 - 0.75 * math.exp(-0.2))
        assert holds(relmc.failure_frequency(model, **options), 0.75 / 11)


def test_what_mends_at_an_instant_comes_before_what_takes_down():
    overhauled = Maintained(0, replace=Replacement(every=1, duration=0.001))
    found_then = Maintained(Fixed(0.5), test=ProofTest(1))
    assert relmc.unreliability(Model(PAIR, [overhauled, found_then]), 5.5, method="crude", samples=10).value == 0


def test_minimal_repair_has_no_steady_state():
    model = Model(relmc.series("a"), Maintained(WEARING, JOB, restoration=0))
    with pytest.raises(relmc.MethodError, match="'a' ages for ever"):
        relmc.unavailability(model, math.inf)


@pytest.mark.parametrize("method", ["crude", "forced-cuts"])
def test_the_answer_does_not_depend_on_the_threads_and_the_model_pickles(method):
    unit = Maintained(0.01, JOB, test=ProofTest(2, duration=0.1, coverage=0.9), replace=Replacement(age=7))
    model = Model(
        relmc.series(VOTE, relmc.parallel("d", "e")),
        {"d": 0.1, "e": Maintained(WEARING, JOB, restoration=0.5)},
        default=unit,
        crews=1,
        spares=[Spares(["a", "b"], start_failure=0.1)],
        common_cause=[CommonCause(["a", "c"], 0.1)],
        stock=[Stock(["b", "c"], 1, relmc.Gamma(2, 1))],
    )
    ask = partial(relmc.failure_frequency, time=10, method=method, samples=5000, rng=1)
    assert ask(model, threads=1) == ask(pickle.loads(pickle.dumps(model)), threads=2)
