import itertools
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.exact import exact
from truth import BRIDGE, random_case

import relmc


@pytest.mark.parametrize(("gate", "offered"), [("PAND", "pand"), ("priority-and", "pand"), ("cold_spare", "spare")])
def test_another_name_for_a_dynamic_gate_is_answered_with_ours(gate, offered):
    with pytest.raises(relmc.ModelError, match=f"'top': unknown gate '{gate}'.*'{offered}'"):
        relmc.FaultTree({"top": {gate: ["a", "b"]}})


def test_a_dynamic_tree_is_no_part_of_a_block():
    gates = {"ordered": {"pand": ["a", "b"]}, "plain": {"and": ["c", "d"]}}
    with pytest.raises(relmc.ModelError, match="'ordered': a fault tree with dynamic gates cannot be part of a block"):
        relmc.series("valve", relmc.FaultTree(gates, "ordered"))
    assert relmc.series("valve", relmc.FaultTree(gates, "plain")).fails(["c", "d"])


@settings(max_examples=60)
@given(seed=st.integers(0, 10**6), negations=st.booleans())
def test_systems_fail_when_they_should(seed, negations):
    case = random_case(seed, negations)
    for state in np.random.default_rng(seed).random((10, len(case.names))) < 0.4:
        failed = set(itertools.compress(case.names, state))
        assert case.system.fails(failed) == case.fails(failed)


def test_blocks_share_a_component_by_its_name():
    system = relmc.series(relmc.parallel("a", "b"), relmc.parallel("a", "c"), relmc.CutSets([["c", "d"]]))
    assert system.components == ("a", "b", "c", "d")
    assert exact(system, 0.5) == 8 / 16
    assert exact(relmc.k_out_of_n(2, "a", "b", "c"), 0.1) == pytest.approx(0.028)
    assert exact(relmc.PathSets([[1, 4], [2, 5], [1, 3, 5], [2, 3, 4]]), 0.1) == pytest.approx(BRIDGE.probability(0.1))


def test_consecutive_on_a_line_and_on_a_ring():
    assert not relmc.consecutive(2, range(5)).fails([0, 4])
    assert relmc.consecutive(2, range(5), circular=True).fails([0, 4])


def test_house_events():
    gates = {"top": {"or": ["a", {"and": ["b", "outage"]}]}}
    assert exact(relmc.FaultTree(gates, house={"outage": False}), 0.1) == pytest.approx(0.1)
    assert exact(relmc.FaultTree(gates, house={"outage": True}), 0.1) == pytest.approx(0.19)


def test_a_sum_equal_to_the_threshold_up_to_rounding_works():
    assert not relmc.Threshold({"a": 0.1, "b": 0.7, "c": 5}, 0.8).fails(["c"])
    assert not relmc.Threshold({"a": 1 / 3, "b": 1 / 3, "c": 1 / 3, "d": math.pi}, 1).fails(["d"])
    assert relmc.Threshold({"a": 0.1, "b": 0.7, "c": 1e30}, 0.8000001).fails(["c"])
    assert not relmc.Threshold(dict.fromkeys(range(2200), 1 / 2200), 1).fails([])
    assert relmc.Threshold({"a": 10**13, "b": 1}, 10**13 + 1).fails(["b"])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: relmc.FaultTree({"a": {"or": ["b"]}, "b": {"and": ["x", {"not": "a"}]}}), "cycle: a -> b -> a"),
        (lambda: relmc.FaultTree({"a": {"at-least": 3, "of": ["x", "y"]}}), "'a': k of an at-least gate .* 1 to 2"),
        (lambda: relmc.FaultTree({"a": {"adn": ["x"]}}), "did you mean 'and'"),
        (lambda: relmc.FaultTree({"a": {"or": []}}), "at least one input"),
        (lambda: relmc.FaultTree({"a": "x", "b": "y"}), "several top gates"),
        (lambda: relmc.FaultTree({"a": "x"}, house={"a": True}), "defined twice"),
        (lambda: relmc.FaultTree({}), "at least one gate"),
        (lambda: relmc.CutSets([["a"], []]), "set 2 is empty"),
        (lambda: relmc.CutSets(["ab"]), "set 1 must be a list"),
        (lambda: relmc.series(), "at least one part"),
        (lambda: relmc.k_out_of_n(4, "a", "b"), "from 1 to 2"),
        (lambda: relmc.Network([("Berlin", "Bonn")], ["Berlin", "Bon"]), "did you mean 'Bonn'"),
        (lambda: relmc.Network([("a",)]), "edge 1 must have two ends"),
        (lambda: relmc.Threshold({"a": -1}, 1), "weight of 'a'"),
    ],
)
def test_bad_models_get_clear_errors(build, message):
    with pytest.raises(relmc.ModelError, match=message) as caught:
        build()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
