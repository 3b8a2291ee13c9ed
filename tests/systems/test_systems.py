import ctypes
import itertools
import math
import pickle

import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import LowLevelCallable, stats
from truth import BRIDGE, holds, random_case

import relmc


def exact(system, q):
    return relmc.failure_probability(relmc.Model(system, q), method="exact").value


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


def test_a_chain_of_100_000_gates():
    depth = 100_000
    gates = {f"g{j}": {"or" if j % 2 else "and": [f"e{j}", f"g{j + 1}"]} for j in range(depth)} | {f"g{depth}": "last"}
    # The chain's fixed point: x = (1 + x) / 4.
    assert exact(relmc.FaultTree(gates), 0.5) == pytest.approx(1 / 3)


def test_deeply_nested_blocks_pickle():
    system = relmc.series("start")
    for j in range(5000):
        system = (relmc.parallel if j % 2 else relmc.series)(system, j)
    assert exact(pickle.loads(pickle.dumps(system)), 0.5) == pytest.approx(1 / 3)


def test_100_000_edges():
    rungs = 33_333
    edges = [((j, side), (j + 1, side)) for j in range(rungs) for side in (0, 1)] + [
        ((j, 0), (j, 1)) for j in range(rungs)
    ]
    model = relmc.Model(relmc.Network(edges, [(0, 0), (rungs - 1, 1)]), 0.003)
    estimate = relmc.failure_probability(model, method=relmc.methods.Direct(simplify=False), samples=2048, rng=1)
    assert holds(estimate, -math.expm1(-rungs * (0.003**2 + 2 * 0.003**3)), slack=0.01)


def test_a_sum_equal_to_the_threshold_up_to_rounding_works():
    assert not relmc.Threshold({"a": 0.1, "b": 0.7, "c": 5}, 0.8).fails(["c"])
    assert not relmc.Threshold({"a": 1 / 3, "b": 1 / 3, "c": 1 / 3, "d": math.pi}, 1).fails(["d"])
    assert relmc.Threshold({"a": 0.1, "b": 0.7, "c": 1e30}, 0.8000001).fails(["c"])
    assert not relmc.Threshold(dict.fromkeys(range(2200), 1 / 2200), 1).fails([])
    assert relmc.Threshold({"a": 10**13, "b": 1}, 10**13 + 1).fails(["b"])


def test_an_edge_and_a_node_with_one_name_are_pointed_out():
    with pytest.warns(relmc.ModelWarning, match="fail together"):
        relmc.Network([(1, 2, 1), (2, 3, 2)], [1, 3], fails="both")


def test_networks_from_networkx_with_parallel_edges_and_loops():
    graph = networkx.MultiGraph([(0, 1), (0, 1), (1, 1), (1, 2)])
    system = relmc.Network(graph, [0, 2])
    assert system.components == ("0-1", "0-1#2", "1-1", "1-2")
    assert exact(system, 0.1) == pytest.approx(1 - 0.99 * 0.9)
    assert exact(relmc.Network(networkx.DiGraph([(0, 1), (1, 0), (1, 2)]), [0, 2]), 0.1) == pytest.approx(0.19)


def test_a_terminal_fails_only_if_it_is_named():
    system = relmc.Network([("s", "a"), ("a", "t")], ["s", "t"], fails="nodes")
    assert exact(system, 0.1) == pytest.approx(0.1)
    assert exact(system, {"a": 0.1, "t": 0.5}) == pytest.approx(0.55)
    assert system.components == ("a",)


@pytest.mark.parametrize("method", ["auto", "direct", "permutation", "union"])
def test_terminals_that_are_apart(method):
    model = relmc.Model(relmc.Network([("s", "a"), ("b", "t")], ["s", "t"]), 0.1)
    with pytest.warns(relmc.ModelWarning, match="apart"):
        estimate = relmc.failure_probability(model, method=method)
    assert (estimate.value, estimate.exact) == (1, True)


def compiled(function):
    prototype = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.POINTER(ctypes.c_uint8), ctypes.c_int, ctypes.c_void_p)
    return LowLevelCallable(prototype(function))


@pytest.mark.parametrize("method", ["direct", "permutation", "exact"])
def test_a_compiled_structure_function(method):
    system = relmc.Custom(compiled(lambda failed, count, _: sum(failed[:count]) >= 3), range(13))
    estimate = relmc.failure_probability(relmc.Model(system, 0.1), method=method, samples=3000, rng=1)
    assert holds(estimate, stats.binom.sf(2, 13, 0.1))


def test_errors_in_a_structure_function_reach_the_caller():
    calls = itertools.count()

    def broken(failed):
        if next(calls) > 20:
            raise ZeroDivisionError("mine")
        return failed.all(axis=1)

    with pytest.raises(ZeroDivisionError, match="mine"):
        relmc.failure_probability(relmc.Model(relmc.Custom(broken, ["b", "c"]), 0.1), method="direct")
    with pytest.raises(relmc.ModelError, match="reported the error -7"):
        exact(relmc.Custom(compiled(lambda *_: -7), ["a"]), 0.1)
    with pytest.raises(relmc.ModelError, match="one boolean for each"):
        exact(relmc.Custom(lambda failed: True, ["a"]), 0.1)


def test_a_broken_promise_of_monotony_is_reported():
    def odd(failed):
        return failed.sum(axis=1) % 2 == 1

    with pytest.raises(relmc.ModelError, match="not monotone"):
        relmc.failure_probability(relmc.Model(relmc.Custom(odd, range(5)), 0.1), method="permutation")
    assert exact(relmc.Custom(odd, range(5), monotone=False), 0.1) == pytest.approx((1 - 0.8**5) / 2)


PAIR = relmc.parallel("pump", "valve")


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
