import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import network_case, random_network

from relmc._diagrams.cover import Cover, Coverer, coverers
from relmc._diagrams.cuts import swept_cuts
from relmc._diagrams.family import SetList
from relmc._diagrams.sweep import swept_probability
from relmc._logic.graph import Graph
from relmc_c.runtime.budget import Budget

seeds = st.integers(0, 10**6)


@settings(max_examples=400)
@given(seed=seeds, threshold=st.sampled_from([np.inf, 0.1, 1e-2, 1e-3, 1e-5, 0]))
def test_the_rest_bounds_what_a_cover_leaves_out(seed, threshold):
    rng = np.random.default_rng(seed)
    case = random_network(rng, nodes=7, edges=11)
    graph = case.system._logic
    if not isinstance(graph, Graph) or not case.table.any():
        return
    q = 10 ** rng.uniform(-3, -0.3, graph.size)
    cover = coverers(graph, q)[0].cover(threshold, Budget())
    left_out = case.states[case.table]
    for members in cover.sets.lists():
        left_out = left_out[~left_out[:, members].all(axis=1)]
    assert np.where(left_out, q, 1 - q).prod(axis=1).sum() <= cover.rest * (1 + 1e-12)
    assert cover.largest_left <= threshold


@given(st.lists(st.sets(st.integers(0, 7), min_size=1), min_size=1))
def test_the_family_of_a_cover_has_each_minimal_set_once(sets):
    family = Cover(SetList.of(sets), 0, 0).family(8)
    listed = [frozenset(members) for members in family.listed(Budget()).lists()]
    minimal = {frozenset(one) for one in sets if not any(other < one for other in sets)}
    assert minimal <= set(listed) <= set(map(frozenset, sets))
    assert len(listed) == len(set(listed)) == family.count


def test_a_cover_gives_up_with_its_budget():
    case = network_case([(f"n{u}", f"n{v}", f"e{u}{v}") for u in range(6) for v in range(u)], ["n0", "n5"])
    assert Coverer(case.system._logic, np.full(15, 0.1)).cover(0, Budget(1000)) is None


@settings(max_examples=200)
@given(seed=seeds, directed=st.booleans(), fails=st.sampled_from(["edges", "nodes", "both"]))
def test_sweeps_agree_with_enumeration(seed, directed, fails):
    rng = np.random.default_rng(seed)
    ends = [(int(rng.integers(v)), v) for v in range(1, 6)] + np.sort(rng.integers(6, size=(3, 2))).tolist()
    terminals = ["n0", *(f"n{v}" for v in rng.choice(range(1, 6), rng.integers(1, 4), replace=False))]
    case = network_case([(f"n{u}", f"n{v}", f"e{j}") for j, (u, v) in enumerate(ends)], terminals, directed, fails)
    graph = case.system._logic
    q = 10 ** rng.uniform(-6, -0.1, graph.size)
    assert swept_probability(graph, q, 1 - q, Budget()) == pytest.approx(case.probability(q), rel=1e-12, abs=0)
    cuts = swept_cuts(graph, Budget()).listed(Budget()).lists()
    assert {frozenset(case.names[j] for j in cut) for cut in cuts} == case.cut_sets()


def test_a_directed_cycle_is_not_swept():
    case = network_case([("s", "a", "1"), ("a", "b", "2"), ("b", "a", "3"), ("b", "t", "4")], ["s", "t"], True)
    q = np.full(4, 0.1)
    assert swept_probability(case.system._logic, q, 1 - q, Budget()) is None
