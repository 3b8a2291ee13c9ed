import math

import networkx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from truth import BRIDGE, holds, random_case

import relmc


def test_the_bridges_signature():
    polynomial = relmc.reliability_polynomial(BRIDGE.system)
    assert polynomial.signature == pytest.approx([0, 0.2, 0.6, 0.2, 0])
    assert polynomial.reliability(0.5).value == pytest.approx(0.5)
    assert polynomial.failure_probability(1e-100).value == pytest.approx(2e-200, rel=1e-12, abs=0)
    assert polynomial.reliability(1e-100).value == pytest.approx(2e-200, rel=1e-12, abs=0)


@pytest.mark.parametrize("method", ["exact", "permutation"])
@given(seed=st.integers(0, 10**6))
def test_the_curve_agrees_with_enumeration(method, seed):
    case = random_case(seed)
    polynomial, size = relmc.reliability_polynomial(case.system, method=method, samples=3000, rng=seed), len(case.names)
    counts = np.bincount([len(failed) for failed in case.failed_sets()], minlength=size + 1)
    shares = counts / [math.comb(size, k) for k in range(size + 1)]
    assert polynomial.failed_shares == pytest.approx(shares, abs=1e-12 if method == "exact" else 4.5 * 0.5 / 3000**0.5)
    points = [0, 1e-9, 0.05, 0.5, 0.99, 1]
    assert all(
        holds(e, case.probability(q)) for q, e in zip(points, polynomial.failure_probability(points), strict=True)
    )


def test_the_tail_is_precise_where_the_whole_is_sampled():
    system = relmc.Network(networkx.grid_2d_graph(18, 18), [(0, 0), (17, 17)])
    polynomial = relmc.reliability_polynomial(system, rel_error=0.05, rng=1)
    tail = polynomial.failure_probability(1e-6)
    assert not polynomial.exact
    assert tail.value == pytest.approx(2e-12 + 4e-18, rel=1e-9, abs=0)
    assert tail.half_width < 1e-6 * tail.value
    assert holds(
        polynomial.reliability(0.6), 1 - relmc.failure_probability(relmc.Model(system, 0.4), rng=1).value, 0.01
    )


def test_accuracy_at_chosen_points():
    estimate = relmc.reliability_polynomial(BRIDGE.system, method="permutation", at=[1e-4], rng=1).failure_probability(
        1e-4
    )
    assert holds(estimate, BRIDGE.probability(1e-4))
    assert estimate.half_width <= 0.0101 * estimate.value
