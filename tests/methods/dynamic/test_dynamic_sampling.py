"""Sampled dynamic fault trees, against a plain chain, a plain simulator and closed forms."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from support.dynamic_random import random_tree
from support.dynamic_solvers import DynamicChain, simulate_tree
from support.dynamic_trees import DynamicTree, Event
from truth import contains, holds

import relmc
from relmc import Exponential, FaultTree, Model
from relmc._problems.compiling import problem_of

pytestmark = pytest.mark.filterwarnings("ignore:.*in the order in which they are listed")
STEERED = {"method": "failure-biasing", "rel_error": 0.05, "rng": 1}
QUESTIONS = {
    "unreliability": relmc.unreliability,
    "unavailability": relmc.unavailability,
    "average": lambda *asked, **options: relmc.unavailability(*asked, average=True, **options),
    "frequency": relmc.failure_frequency,
}
SHARED_SPARE = {"top": {"and": ["one", "other"]}, "one": {"wsp": ["a", "s"]}, "other": {"wsp": ["b", "s"]}}


@pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")
@settings(max_examples=20)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from(list(QUESTIONS)))
def test_steering_on_random_rare_trees(seed, repair, question):
    tree = random_tree(np.random.default_rng(seed), events=4, repair=repair, rarity=1e-4)
    assume(problem_of(tree.model()).traits.gated)
    estimate = QUESTIONS[question](tree.model(), 1.3, method="failure-biasing", samples=20_000, rng=seed)
    truth = getattr(DynamicChain(tree), question)(1.3)
    assert estimate.value == truth or holds(estimate, truth)


@pytest.mark.parametrize("method", ["crude", "analog", "free-flight", "free-flight-crude", "weighted"])
def test_every_plain_method(method):
    tree = DynamicTree(SHARED_SPARE, dict.fromkeys("abs", Event(1.0, repair=1.5)), dormancy={"s": 0.2})
    estimate = relmc.unavailability(tree.model(), 1, method=method, rel_error=0.03, rng=1)
    assert estimate.method == method
    assert holds(estimate, DynamicChain(tree).unavailability(1))


@pytest.mark.parametrize("method", ["crude", "failure-biasing"])
@pytest.mark.parametrize("seed", range(6))
def test_any_laws_against_a_plain_simulator(seed, method):
    tree = random_tree(np.random.default_rng(seed), events=4, repair=seed > 1, inspections=seed > 3, memoryless=False)
    plain = simulate_tree(tree, 2, 1500, seed)
    for name, ask in QUESTIONS.items():
        estimate, (mean, error) = ask(tree.model(), 2, method=method, samples=10_000, rng=1), getattr(plain, name)
        assert abs(estimate.value - mean) <= 4.5 * math.hypot(error, estimate.std_error) + 3 / 1500


def test_a_long_order_of_failures():
    model = Model(FaultTree({"top": {"pand": list("abcde")}}), Exponential(1e-6))
    assert holds(relmc.unreliability(model, 1, **STEERED), math.expm1(-1e-6) ** 4 * -math.expm1(-1e-6) / 120)


def test_a_rare_coin_and_a_rare_demand():
    gates = {"top": {"pand": ["stuck", "a", "b"]}, "spreads": {"pdep": 1e-7, "of": ["a", "b"]}}
    model = Model(FaultTree(gates), {"stuck": 1e-8, "a": Exponential(1e-3), "b": Exponential(0)})
    assert holds(relmc.unreliability(model, 1, **STEERED), 1e-15 * -math.expm1(-1e-3))


def test_a_way_that_is_open_only_briefly_is_not_masked_by_an_easy_one():
    gates = {"top": {"or": [{"pand": [{"csp": list("abcd")}, "e"]}, "z"]}}
    model = Model(FaultTree(gates), {"e": Exponential(1e-2), "z": Exponential(1e-15)}, default=Exponential(1e-4))
    assert holds(relmc.unreliability(model, 1e6, **STEERED), (1 / 101) ** 4 + 1e-9)


def test_a_frequent_failure_that_must_come_within_a_repair():
    gates = {"top": {"pand": ["both", "a"]}, "both": {"and": ["b", "c"]}, "spreads": {"fdep": ["a", "c", "b"]}}
    events = {"a": Event(8e-6, 2, 4.57), "b": Event(8.4e-6, 1, 2.79), "c": Event(1.1e-5, 2, 2.82)}
    tree = DynamicTree(gates, events)
    with pytest.warns(relmc.AccuracyWarning, match="rules out"):
        estimate = relmc.failure_frequency(tree.model(), math.inf, **STEERED | {"rel_error": 0.03})
    assert holds(estimate, DynamicChain(tree).frequency(math.inf))


def test_room_is_left_for_an_unlikely_survival():
    lives = {"a": relmc.Uniform(20, 21), "b": Exponential(1), "z": Exponential(1e-12)}
    model = Model(FaultTree({"top": {"or": [{"por": ["a", "b"]}, "z"]}}), lives)
    with pytest.warns(relmc.AccuracyWarning):
        estimate = relmc.unreliability(model, 100, **STEERED)
    assert contains(estimate, math.exp(-20) - math.exp(-21) + 1e-10)


def test_room_is_left_for_a_life_that_a_rare_long_repair_keeps_going():
    parts = {"a": relmc.Repairable(1e-2, relmc.Fixed(1)), "b": relmc.Repairable(1e-8, relmc.Fixed(1e8))}
    with pytest.warns(relmc.AccuracyWarning):
        estimate = relmc.mean_lifetime(Model(FaultTree({"top": {"por": ["a", "b"]}}), parts), max_time=1, rng=1)
    assert contains(estimate, 200)


def test_hundreds_of_gates_that_share_spares():
    gates = {f"line{i}": {"csp": [f"a{i}", "s", "t"]} for i in range(300)}
    model = Model(FaultTree({"top": {"or": list(gates)}} | gates), Exponential(1e-7))
    estimate = relmc.unreliability(model, 1, method="simulation", rel_error=0.1, rng=1)
    assert holds(estimate, stats.gamma.cdf(3e-5, 3))


def test_lives_too_short_for_a_double_have_no_order():
    with pytest.warns(relmc.AccuracyWarning, match="too small or too large"):
        relmc.unreliability(Model(FaultTree({"top": {"pand": ["a", "b"]}}), relmc.Gamma(0.001, 1)), 100, rng=1)


def test_a_life_with_next_to_no_early_hazard():
    wearing = relmc.Repairable(relmc.Lognormal(math.log(1000), 0.05), relmc.Fixed(1))
    model = Model(
        FaultTree({"top": {"pand": ["a", "b"]}}), {"a": relmc.Repairable(1e-8, relmc.Fixed(10)), "b": wearing}
    )
    assert holds(relmc.unreliability(model, 1500, method="failure-biasing", samples=100_000, rng=1), 1e-7)


def wearing_pair(time):
    life = stats.weibull_min(2.5, scale=1000)
    return integrate.quad(lambda t: life.pdf(t) * life.cdf(time - t), 0, time, epsabs=0)[0]


def test_only_what_is_left_is_sampled():
    gates = {f"pair{i}": {"csp": [f"a{i}", f"b{i}"]} for i in range(30)}
    gates |= {"top": {"and": [{"at-least": 2, "of": list(gates)}, {"csp": ["c", "d"]}]}}
    tree = FaultTree(gates, "top")
    lives = dict.fromkeys(tree.components, relmc.Weibull(2.5, 1000)) | dict.fromkeys("cd", Exponential(1e-3))
    estimate = relmc.unreliability(Model(tree, lives), 10, rel_error=0.05, rng=1)
    assert (estimate.diagnostics["parts"], estimate.diagnostics["kinds_of_part"]) == (31, 2)
    assert estimate.converged
    assert holds(estimate, stats.binom.sf(1, 30, wearing_pair(10)) * stats.gamma.cdf(0.01, 2))


def test_simulation_never_claims_to_be_exact():
    estimate = relmc.unreliability(Model(FaultTree(SHARED_SPARE), Exponential(1e-5)), 1, method="simulation", rng=1)
    assert not estimate.exact
    assert holds(estimate, (-math.expm1(-1e-5)) ** 3)


@pytest.fixture(scope="module")
def inspected():
    gates = SHARED_SPARE | {"round": {"inspection": 0.5, "stages": 2, "of": list("abs")}}
    tree = DynamicTree(
        gates, dict.fromkeys("abs", Event(1e-3, 2)), dormancy={"s": 0.5}, threshold=dict.fromkeys("abs", 1)
    )
    return tree.model(), DynamicChain(tree)


def test_the_long_run_of_an_inspected_tree(inspected):
    model, chain = inspected
    assert holds(relmc.unavailability(model, math.inf, **STEERED), chain.unavailability(math.inf))
    assert holds(relmc.failure_frequency(model, math.inf, **STEERED), chain.frequency(math.inf))
    assert holds(relmc.mean_lifetime(model, **STEERED), chain.mean_life())


def test_a_very_long_mission(inspected):
    model, chain = inspected
    assert holds(relmc.unreliability(model, 1e12, **STEERED), 1e12 / chain.mean_life())
    assert holds(relmc.unavailability(model, 1e12, average=True, **STEERED), chain.unavailability(math.inf))


def test_times_too_early_to_have_failed():
    model = Model(FaultTree({"top": {"csp": ["a", "b"]}}), {"a": relmc.Uniform(1, 2), "b": Exponential(1)})
    zero, early, later = relmc.unreliability(model, [0, 0.9, 2], rng=1).estimates
    assert (zero.value, zero.exact, early.value, early.exact) == (0, True, 0, True)
    assert holds(later, math.exp(-1))


def test_a_rare_order_that_spares_the_system_makes_its_mean_life_infinite():
    lives = {"a": relmc.Weibull(2, 1), "b": relmc.Weibull(2, 1e6), "c": relmc.Weibull(2, 1)}
    model = Model(FaultTree({"top": {"pand": [{"csp": ["a", "c"]}, "b"]}}), lives)
    assert relmc.mean_lifetime(model, rng=1).value == math.inf


def test_a_mean_life_that_may_be_infinite_is_in_doubt():
    gates = {"top": {"or": [{"pand": ["a", "b"]}, {"pand": ["b", "a"]}]}}
    with pytest.warns(relmc.AccuracyWarning, match="working for ever"):
        estimate = relmc.mean_lifetime(Model(FaultTree(gates), Exponential(1)), method="simulation", rng=1)
    assert holds(estimate, 1.5)


def test_the_mean_life_of_wearing_spares():
    model = Model(FaultTree({"top": {"csp": list("abc")}}), relmc.Weibull(2, 10))
    assert holds(relmc.mean_lifetime(model, rng=1), 30 * math.gamma(1.5))


def test_threads_do_not_change_a_steered_answer(inspected):
    one, two = (relmc.unreliability(inspected[0], 1, threads=threads, **STEERED) for threads in (1, 2))
    assert (one.value, one.samples) == (two.value, two.samples)


@pytest.mark.parametrize("method", ["forced-cuts", "multilevel"])
def test_methods_of_cut_sets_refuse(method):
    with pytest.raises(relmc.MethodError, match="order of failures"):
        relmc.mean_lifetime(Model(FaultTree({"top": {"csp": ["a", "b"]}}), Exponential(1)), method=method)
