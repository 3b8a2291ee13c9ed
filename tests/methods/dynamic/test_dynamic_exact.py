"""Dynamic fault trees that are solved exactly, against a plain chain and closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from support.dynamic_random import random_tree
from support.dynamic_solvers import DynamicChain
from support.dynamic_trees import DynamicTree, Event
from truth import holds

import relmc
from relmc import Exponential, FaultTree, Model

pytestmark = pytest.mark.filterwarnings("ignore:.*in the order in which they are listed")
SEEDS = st.integers(0, 10**6)


def assert_exact(estimate, truth, digits=8):
    assert estimate.exact
    assert estimate.value == pytest.approx(truth, rel=10.0**-digits, abs=0)


def assert_all_measures(tree):
    chain, model = DynamicChain(tree), tree.model()
    options = {"rel_error": 0.05, "rng": 1}
    for estimate, truth in [
        (relmc.unreliability(model, 1.3, **options), chain.unreliability(1.3)),
        (relmc.unavailability(model, 1.3, **options), chain.unavailability(1.3)),
        (relmc.unavailability(model, 1.3, average=True, **options), chain.average(1.3)),
        (relmc.failure_frequency(model, 1.3, **options), chain.frequency(1.3)),
    ]:
        # A coin that is tossed at time 0 leaves a chain no first state.
        if estimate.exact:
            assert_exact(estimate, truth, 7)
        else:
            assert holds(estimate, truth)


@given(SEEDS, st.sampled_from([1.0, 1e-6]))
def test_random_trees_without_repair(seed, rarity):
    assert_all_measures(random_tree(np.random.default_rng(seed), rarity=rarity))


@given(SEEDS, st.booleans())
def test_random_trees_with_repair(seed, inspections):
    assert_all_measures(random_tree(np.random.default_rng(seed), events=4, repair=True, inspections=inspections))


@pytest.mark.parametrize("seed", range(30))
def test_the_mean_life_and_the_end_of_random_trees(seed):
    tree = random_tree(np.random.default_rng(seed))
    if not any(event.probability for event in tree.events.values()):
        assert_exact(relmc.mean_lifetime(tree.model()), DynamicChain(tree).mean_life(), 7)
    end = relmc.unavailability(tree.model(), math.inf, rng=1)
    truth = DynamicChain(tree).unavailability(math.inf)
    assert end.value == pytest.approx(truth, rel=1e-7) if end.exact else holds(end, truth)


def test_a_piece_that_feeds_a_series_twice_fails_it_by_either_output():
    gates = {
        "top": {"or": ["left", "right", "free"]},
        "left": {"or": ["one", "other"]},
        "one": {"hsp": ["a", "s"]},
        "right": {"csp": ["b", "s"]},
    }
    events = {
        name: Event(rate, repair=3.0) for name, rate in zip(["a", "b", "s", "free", "other"], range(1, 6), strict=True)
    }
    tree = DynamicTree(gates, events)
    assert_exact(relmc.unreliability(tree.model(), 0.1), DynamicChain(tree).unreliability(0.1))
    assert_exact(relmc.mean_lifetime(tree.model()), DynamicChain(tree).mean_life())


def test_an_inspection_renews_all_in_one_step():
    gates = {
        "top": {"and": ["one", "other"]},
        "one": {"spare": ["a", "shared"]},
        "other": {"spare": ["b", "shared"]},
        "shared": {"or": ["c", "d"]},
        "order": {"seq": ["d", "one"]},
        "round": {"inspection": 0.6, "stages": 2, "of": ["c", "a", "d", "b"]},
    }
    assert_all_measures(DynamicTree(gates, {name: Event(1.0) for name in "abcd"}, dormancy={"c": 0.3}))


def cold_pairs(count, need, life):
    gates = {f"pair{i}": {"csp": [f"a{i}", f"b{i}"]} for i in range(count)}
    return Model(FaultTree({"top": {"at-least": need, "of": list(gates)}} | gates), life)


def test_like_modules_are_solved_once_and_keep_their_digits():
    estimate = relmc.unreliability(cold_pairs(500, 10, Exponential(1e-6)), 1)
    assert_exact(estimate, stats.binom.sf(9, 500, stats.gamma.cdf(1e-6, 2)))
    assert (estimate.diagnostics["parts"], estimate.diagnostics["kinds_of_part"]) == (500, 1)


def test_like_modules_with_repair():
    pair = DynamicTree({"top": {"csp": ["a", "b"]}}, dict.fromkeys("ab", Event(0.01, repair=2.0)))
    model = cold_pairs(40, 3, relmc.Repairable(0.01, 2.0))
    for time in (0.7, math.inf):
        assert_exact(relmc.unavailability(model, time), stats.binom.sf(2, 40, DynamicChain(pair).unavailability(time)))


def test_rates_that_are_far_apart():
    model = Model(FaultTree({"top": {"csp": ["fast", "slow"]}}), {"fast": Exponential(1e6), "slow": Exponential(1e-9)})
    assert_exact(relmc.mean_lifetime(model), 1e9 + 1e-6)
    assert_exact(relmc.unreliability(model, 1e3), -math.expm1(-1e-6) - 1e-15)


LAWS = {"a": stats.weibull_min(0.6, scale=5), "b": stats.lognorm(0.8, scale=3), "c": stats.weibull_min(3, scale=4)}
LIVES = {"a": relmc.Weibull(0.6, 5), "b": relmc.Lognormal(math.log(3), 0.8), "c": relmc.Weibull(3, 4)}


def integral(function, end):
    return integrate.quad(function, 0, end, epsabs=0, epsrel=1e-11, limit=200)[0]


@pytest.mark.parametrize("time", [0.02, 3, 40])
def test_priority_gates_over_any_laws(time):
    a, b, c = LAWS.values()
    in_order = integral(lambda t: a.cdf(t) * b.pdf(t) * (c.cdf(time) - c.cdf(t)), time)
    assert_exact(relmc.unreliability(Model(FaultTree({"top": {"pand": list("abc")}}), LIVES), time), in_order, 7)
    first = integral(lambda t: c.pdf(t) * a.sf(t) * b.sf(t), time)
    assert_exact(relmc.unreliability(Model(FaultTree({"top": {"por": list("cab")}}), LIVES), time), first, 7)


def test_a_race_of_lives_with_a_least_and_a_greatest_time():
    model = Model(FaultTree({"top": {"pand": ["a", "b"]}}), {"a": relmc.Uniform(0, 2), "b": relmc.Uniform(1, 3)})
    assert_exact(relmc.unreliability(model, 1.7), (1.7**2 - 1) / 8)


def test_a_priority_gate_over_large_static_modules():
    sides = [{"at-least": 5, "of": [f"{side}{i}" for i in range(60)]} for side in "lr"]
    model = Model(FaultTree({"top": {"pand": sides}}), Exponential(1e-5))
    assert_exact(relmc.unreliability(model, 1), stats.binom.sf(4, 60, -math.expm1(-1e-5)) ** 2 / 2)


def test_the_mean_life_over_a_race():
    tree = FaultTree({"top": {"or": [{"pand": ["a", "b"]}, "c"]}})
    a, b, c = LAWS.values()
    truth = c.mean() - integral(lambda t: a.cdf(t) * b.pdf(t) * integrate.quad(c.sf, t, 20)[0], 20)
    assert_exact(relmc.mean_lifetime(Model(tree, LIVES)), truth, 7)


def test_a_slow_rise_beside_a_fixed_probability_is_not_lost_in_a_race():
    tree = FaultTree({"top": {"pand": ["a", {"or": ["stuck", "b"]}]}})
    model = Model(tree, {"a": relmc.Weibull(2, 1e-3), "stuck": 0.1, "b": Exponential(1e-20)})
    assert holds(relmc.unreliability(model, 1, rng=1), 0.9e-20 * (1 - 1e-3 * math.gamma(1.5)))


def test_a_safe_order_too_rare_for_a_double_still_makes_the_mean_infinite():
    lives = {"a": relmc.Lognormal(0, 0.1), "b": relmc.Lognormal(9, 0.1)}
    assert relmc.mean_lifetime(Model(FaultTree({"top": {"pand": ["a", "b"]}}), lives)).value == math.inf


@pytest.mark.parametrize("life", [relmc.Fixed(1), relmc.Fixed(0.7), relmc.Fixed(2)])
def test_a_certain_time_is_not_lost_in_a_race(life):
    model = Model(FaultTree({"top": {"pand": ["a", "b"]}}), {"a": Exponential(1), "b": life})
    assert holds(relmc.unreliability(model, 2, rng=1), -math.expm1(-life.value))


def test_dependencies_in_a_circle_are_static():
    gates = {f"d{i}": {"fdep": [f"e{i}", f"e{(i + 1) % 40}"]} for i in range(40)}
    model = Model(FaultTree({"top": {"and": ["e0", "e20"]}} | gates), relmc.Weibull(2, 100))
    assert_exact(relmc.unreliability(model, 1), -math.expm1(-40e-4))


def test_a_dependency_may_stand_under_its_own_trigger():
    gates = {
        "top": {"and": ["pump", "valve"]},
        "pump": {"or": ["motor", "floods"]},
        "floods": {"fdep": ["pump", "valve"]},
    }
    assert_exact(relmc.unreliability(Model(FaultTree(gates), Exponential(1)), 1), -math.expm1(-1))


@pytest.mark.parametrize("part", [Exponential(1), relmc.Weibull(2, 1), relmc.Repairable(1, 1)])
@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_house_events(part, method):
    def unreliability(formula):
        tree = FaultTree({"top": formula}, house={"on": True, "off": False})
        return relmc.unreliability(Model(tree, part), 1, method=method, rel_error=0.03, rng=1)

    alone = -math.expm1(-1)
    assert holds(unreliability({"pand": ["on", "a"]}), alone)
    assert holds(unreliability({"por": ["a", "off"]}), alone)
    assert holds(unreliability({"csp": ["on", "a"]}), alone)
    assert holds(unreliability({"or": ["off", "a", {"pand": ["b", "off"]}]}), alone)
    assert unreliability({"or": ["on", {"pand": ["a", "b"]}]}).value == 1


def test_a_fixed_interval_is_a_proof_test():
    gates = {"top": {"and": ["a", "b"]}, "round": {"inspection": 10, "of": ["a", "b"]}}
    inspected = Model(FaultTree(gates), Exponential(0.01))
    per_round = math.expm1(-0.1) ** 2
    assert_exact(relmc.unreliability(inspected, 50), 1 - (1 - per_round) ** 5)
    average = integral(lambda t: math.expm1(-0.01 * t) ** 2, 10) / 10
    assert_exact(relmc.unavailability(inspected, math.inf, average=True), average)


@pytest.mark.parametrize(
    "others", [{"crews": 1}, {"stop_when_down": True}, {"common_cause": [relmc.CommonCause(["a", "b"], 0.1)]}]
)
def test_a_spare_gate_under_the_models_rules_is_a_group_of_spares(others):
    part = relmc.Repairable(0.05, 0.5)
    tree = FaultTree({"top": {"or": [{"wsp": ["a", "b"]}, "c"]}}, dormancy={"b": 0.25})
    blocks = relmc.series(relmc.parallel("a", "b"), "c")
    grouped = Model(blocks, part, spares=[relmc.Spares(["a", "b"], dormancy=0.25)], **others)
    for ask in (relmc.unavailability, relmc.unreliability):
        assert_exact(ask(Model(tree, part, **others), 7), ask(grouped, 7).value)


def test_exact_says_why_it_cannot():
    with pytest.raises(relmc.MethodError, match="exponential or staged lives"):
        relmc.unreliability(cold_pairs(2, 1, relmc.Weibull(2, 1)), 1, method="exact")
    with pytest.raises(relmc.LimitError, match="max_states=2 "):
        relmc.unreliability(cold_pairs(2, 1, Exponential(1)), 1, method=relmc.methods.Exact(max_states=2))
