"""The simulator and the chain that other tests take for the truth, against closed forms and each other."""

import math

import numpy as np
import pytest
from scipy import stats
from support.dynamic_random import random_tree
from support.dynamic_solvers import DynamicChain, simulate_tree
from support.dynamic_trees import DynamicTree, Event
from support.maintained import random_maintained, random_memoryless
from support.plants import random_plant
from support.simulator import share_of_a_set, simulate
from support.upkeep_chain import UpkeepChain

import relmc
from relmc import Fixed, Maintained, ProofTest, Replacement


def alone(behaviour, **options):
    return relmc.Model(relmc.series("a"), behaviour, **options)


@pytest.mark.parametrize(
    ("behaviour", "downtime", "outages", "counts"),
    [
        # Tested from 2 to 2.5, fails at 3.5, found at 4.5, back at 5.5; tested from 6 and from 8, fails at 9.5.
        (Maintained(Fixed(3), Fixed(1), test=ProofTest(2, duration=0.5)), 4, 5, (2, 0, 1)),
        # Each repair is given up; the replacement at the horizon has not begun.
        (Maintained(Fixed(3), Fixed(4), replace=Replacement(every=5, duration=1)), 4, 2, (2, 1, 0)),
        # Hidden from 1 and from 6; the replacements at 4 and 9 take the place of the tests then.
        (
            Maintained(Fixed(1), test=ProofTest(5, first=4, duration=0.5), replace=Replacement(age=4, duration=1)),
            8,
            2,
            (2, 2, 0),
        ),
        # Overdue, and so replaced at once.
        (Maintained(Fixed(9), replace=Replacement(age=4, duration=0.5), age=5), 1.5, 3, (0, 3, 0)),
    ],
)
def test_histories_worked_by_hand(behaviour, downtime, outages, counts):
    found = simulate(alone(behaviour), 10, 1, 0)
    assert (found.average.value, found.frequency.value) == pytest.approx((downtime / 10, outages / 10))
    assert (found.culprit_downtime["a"].value, found.culprit_failures["a"].value) == pytest.approx((downtime, outages))
    assert (found.failures["a"].value, found.replacements["a"].value, found.repairs["a"].value) == counts


def test_a_withdrawn_claim_cancels_the_newest_order():
    # The order of time 1 arrives at 6 and mends b at 7; the one of time 2 is cancelled at 4.
    components = {
        "a": Maintained(Fixed(1), Fixed(1), replace=Replacement(every=4)),
        "b": Maintained(Fixed(2), Fixed(1)),
    }
    model = relmc.Model(relmc.parallel("a", "b"), components, stock=[relmc.Stock(["a", "b"], 0, Fixed(5))])
    found = simulate(model, 7.5, 1, 0)
    assert (found.culprit_downtime["b"].value, found.culprit_downtime["a"].value) == (2, 2)


def test_partial_coverage():
    found = simulate(alone(Maintained(0.2, test=ProofTest(2, coverage=0.7))), 5, 3000, 1)
    assert found.down.agrees(1 - math.exp(-0.14 * 1 - 0.06 * 5))


@pytest.mark.parametrize(
    "life", [relmc.Weibull(2, 3), relmc.Gamma(2, 1), relmc.Lognormal(1, 0.5), relmc.Uniform(2, 6)], ids=str
)
def test_minimal_repairs_follow_the_cumulative_hazard(life):
    found = simulate(alone(Maintained(life, Fixed(0), restoration=0, age=1)), 4, 1000, 2)
    assert found.failures["a"].agrees(math.log(life.sf(1) / life.sf(5)))


def test_shocks_and_spares_that_do_not_start_take_the_blame():
    groups = {
        "spares": [relmc.Spares(["a", "b"], start_failure=1)],
        "common_cause": [relmc.CommonCause(["a", "b"], 0.25)],
    }
    found = simulate(relmc.Model(relmc.parallel("a", "b"), relmc.Exponential(1), **groups), 50, 1000, 3)
    assert set(found.culprit_failures) == {"b", frozenset("ab")}
    assert found.culprit_failures[frozenset("ab")].agrees(0.25)


@pytest.mark.parametrize(
    ("model", "factors"), [("beta-factor", 0.1), ("MGL", [0.2, 0.3]), ("alpha-factor", [0.8, 0.1, 0.06, 0.04])]
)
def test_the_shares_of_a_member_add_up(model, factors):
    group = relmc.CommonCause(list("abcd"), factors, model=model)
    assert sum(math.comb(3, k - 1) * share_of_a_set(group, k) for k in range(1, 5)) == pytest.approx(1)


def test_the_chain_keeps_rare_answers_and_mixes_over_probabilities():
    rate, p = 1e-8, 1e-9
    pump, q = relmc.Repairable(rate, 1), rate / (1 + rate)
    chain = UpkeepChain(relmc.Model(relmc.parallel("a", "b", "c"), [pump, pump, p]))
    assert chain.unavailability(math.inf) == pytest.approx(p * q**2, rel=1e-12, abs=0)
    assert chain.unavailability(3) == pytest.approx(p * (q * math.expm1(-3 * (1 + rate))) ** 2, rel=1e-12, abs=0)
    assert chain.mean_life() == math.inf
    pair = UpkeepChain(relmc.Model(relmc.parallel("a", "b"), pump))
    assert pair.mean_life() == pytest.approx((3 * rate + 1) / (2 * rate**2), rel=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_the_chain_agrees_with_the_simpler_one(seed):
    model, simpler = random_plant(seed)
    chain = UpkeepChain(model)
    for question in ("unavailability", "average", "frequency", "unreliability"):
        assert getattr(chain, question)(4) == pytest.approx(getattr(simpler, question)(4), rel=1e-10)
    assert chain.frequency(math.inf) == pytest.approx(simpler.frequency(math.inf), rel=1e-10)
    assert chain.mean_life() == pytest.approx(simpler.mean_life(), rel=1e-10)


@pytest.mark.parametrize("seed", range(6))
def test_the_simulator_agrees_with_the_chain(seed):
    model, chain = random_memoryless(seed)
    found = simulate(model, 5, 1000, seed)
    assert found.down.agrees(chain.unavailability(5))
    assert found.average.agrees(chain.average(5))
    assert found.frequency.agrees(chain.frequency(5))
    assert found.first.agrees(chain.unreliability(5), slack=0.005)


def test_every_outage_of_a_random_plant_has_a_culprit():
    for seed in range(25):
        model, horizon = random_maintained(seed)
        found = simulate(model, horizon, 20, seed)
        downtime = sum(mean.value for mean in found.culprit_downtime.values())
        assert downtime == pytest.approx(found.average.value * horizon)


@pytest.mark.parametrize(
    ("gates", "ever"),
    [
        ({"top": {"pand": ["a", "b"]}}, 1 / 3),
        ({"top": {"por": ["b", "a"]}}, 2 / 3),
        ({"top": {"or": ["a"]}, "either": {"mutex": ["a", "b"]}}, 1 / 3),
        ({"top": {"pand": ["a", "b"]}, "order": {"seq": ["a", "b"]}}, 1),
        # Either a fails first, or c does and takes a and then b with it.
        ({"top": {"pand": ["a", "b"]}, "power": {"fdep": ["c", "a", "b"]}}, 5 / 7),
        ({"top": {"pand": ["a", "b"]}, "power": {"fdep": ["c", "b", "a"]}}, 1 / 7),
        ({"top": {"pand": ["a", "b"]}, "power": {"pdep": 0.5, "of": ["c", "a", "b"]}}, 1 / 7 + 4 / 7 * (1 + 1 / 3) / 2),
    ],
)
def test_the_chance_that_a_dynamic_tree_ever_fails(gates, ever):
    chain = DynamicChain(DynamicTree(gates, {"a": Event(1), "b": Event(2), "c": Event(4)}))
    assert (chain.unreliability(math.inf), chain.unreliability(40)) == pytest.approx((ever, ever), rel=1e-12)
    assert (chain.mean_life() == math.inf) == (ever < 1)


def test_spares_are_shared_and_age_by_their_dormancy():
    events = {"a": Event(1), "b": Event(2), "s": Event(4)}
    warm = DynamicTree({"top": {"wsp": ["a", "s"]}}, events, dormancy={"s": 0.5})
    assert DynamicChain(warm).mean_life() == pytest.approx(1 + 1 / 3 / 4)
    shared = DynamicTree({"top": {"csp": ["a", "s"]}, "rival": {"csp": ["b", "s"]}}, events)
    assert DynamicChain(shared).mean_life() == pytest.approx(1 + 1 / 3 / 4)


def test_a_freed_spare_goes_at_once_to_a_gate_that_waits():
    gates = {"top": {"csp": ["a", "s"]}, "rival": {"csp": ["b", "s"]}}
    tree = DynamicTree(gates, dict.fromkeys("abs", Event(1, repair=1)))
    (new,) = tree.starts()
    waiting = tree.step(tree.step(new, ["b"]), ["a"])
    assert "top" in waiting.down
    assert tree.step(waiting, renewed=["b"]).down == {"a"}


def test_the_dynamic_chain_keeps_rare_answers():
    rate = 1e-9
    cold = DynamicChain(DynamicTree({"top": {"csp": ["a", "b"]}}, {"a": Event(rate, 3), "b": Event(rate)}))
    assert cold.unreliability(2) == pytest.approx(stats.gamma.cdf(2 * rate, 4), rel=1e-12, abs=0)
    pair = DynamicChain(DynamicTree({"top": {"hsp": ["a", "b"]}}, dict.fromkeys("ab", Event(rate, repair=1))))
    down = (rate / (1 + rate)) ** 2
    assert (pair.unavailability(math.inf), pair.frequency(math.inf)) == pytest.approx(
        (down, 2 * down), rel=1e-12, abs=0
    )
    assert pair.mean_life() == pytest.approx((3 * rate + 1) / (2 * rate**2), rel=1e-12)


def test_inspections_see_wear_and_failure():
    gates = {"top": {"or": ["a"]}, "round": {"inspection": 0.25, "of": ["a"], "stages": 1}}
    worn = DynamicChain(DynamicTree(gates, {"a": Event(1, 2)}, threshold={"a": 1}))
    assert worn.mean_life() == pytest.approx(5 * (1 + 1 / 5))
    mended = DynamicChain(DynamicTree(gates, {"a": Event(1, repair=2)}))
    assert mended.unavailability(math.inf) == pytest.approx(0.75 / 1.75)
    fixed = DynamicTree(gates | {"round": {"inspection": 1, "of": ["a"]}}, {"a": Event(1)})
    assert simulate_tree(fixed, 3, 1000, 0).average.agrees(math.exp(-1))


def test_dormancy_scales_the_ageing_of_any_life():
    # The spare has used half of a's life, 1 to 1.1, of its own 2 to 2.1.
    events = {"a": Event(life=stats.uniform(1, 0.1)), "s": Event(life=stats.uniform(2, 0.1))}
    tree = DynamicTree({"top": {"wsp": ["a", "s"]}}, events, dormancy={"s": 0.5})
    assert simulate_tree(tree, 4, 300, 0).average.agrees(1 - (1.05 / 2 + 2.05) / 4)


@pytest.mark.parametrize("seed", range(8))
def test_the_dynamic_simulator_agrees_with_its_chain(seed):
    tree = random_tree(np.random.default_rng(seed), events=4, repair=seed % 2 == 1, inspections=seed >= 4)
    chain = DynamicChain(tree)
    assert set(tree.model().system.components) == set(tree.events)
    for question, mean in simulate_tree(tree, 2, 600, seed)._asdict().items():
        assert mean.agrees(getattr(chain, question)(2), slack=0.005)
