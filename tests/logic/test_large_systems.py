"""Systems far deeper than the stack, or very long."""

import math
import pickle

import pytest
from support.exact import exact
from truth import holds

import relmc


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


@pytest.mark.parametrize("question", [relmc.failure_probability, relmc.importance])
def test_max_time_ends_the_simplifying_of_a_large_system_and_leaves_it_usable(question):
    model = relmc.Model(relmc.consecutive(2, range(10_000)), 1e-6)
    with pytest.warns(relmc.AccuracyWarning):
        assert not question(model, max_time=1e-9).converged
    assert not model.system._logic.reductions.keys() - {(bytes(10_000), bytes(10_000), False)}
    assert relmc.failure_probability(model).value == pytest.approx(9999e-12, rel=0.02)
