import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import random_case, random_probabilities

import relmc

seeds = st.integers(0, 10**6)


@settings(max_examples=80)
@given(seed=seeds, negations=st.booleans())
def test_all_are_found(seed, negations):
    case = random_case(seed, negations)
    found = relmc.minimal_cut_sets(case.system)
    assert sorted(map(sorted, found)) == sorted(map(sorted, case.cut_sets()))
    assert found.complete
    assert [len(cut) for cut in found] == sorted(len(cut) for cut in found)


@settings(max_examples=60)
@given(seed=seeds, order=st.integers(1, 5), cutoff=st.sampled_from([0, 1e-3, 0.02]), count=st.integers(1, 12))
def test_limits_keep_the_likeliest(seed, order, cutoff, count):
    case = random_case(seed)
    q = dict(zip(case.names, random_probabilities(seed, len(case.names)), strict=True))
    chances = [(math.prod(q[name] for name in cut), len(cut)) for cut in case.cut_sets()]
    wanted = sorted((p for p, size in chances if size <= order and p >= cutoff), reverse=True)[:count]
    found = relmc.minimal_cut_sets(relmc.Model(case.system, q), order, cutoff, max_count=count)
    assert [cut.probability for cut in found] == pytest.approx(wanted)
    assert found.complete == (len(wanted) == len(chances))


def test_limits_reach_a_network_whose_cuts_cannot_all_be_listed():
    import networkx

    model = relmc.Model(relmc.Network(networkx.grid_2d_graph(25, 25), [(0, 0), (24, 24)]), 0.01)
    for limits in ({"max_order": 3}, {"cutoff": 1e-6}, {"max_count": 6}):
        found = relmc.minimal_cut_sets(model, **limits)
        assert [len(cut) for cut in found] == [2, 2, 3, 3, 3, 3]
        assert not found.complete


def test_a_count_is_kept_among_ties():
    found = relmc.minimal_cut_sets(relmc.Model(relmc.k_out_of_n(91, range(100)), 0.1), max_count=50)
    assert len(set(found)) == 50
    assert found.total == math.comb(100, 10)


@pytest.mark.parametrize(("name", "count"), [("baobab1", 46_188), ("baobab2", 4_805), ("chinese", 392)])
def test_published_counts(public_models, name, count):
    assert len(relmc.minimal_cut_sets(relmc.load(public_models / "aralia" / f"{name}.xml"))) == count


@pytest.mark.parametrize(("width", "count"), [(3, 33), (3, 34), (11, 30)])
def test_a_total_too_large_for_a_double_is_exact(width, count):
    system = relmc.parallel([relmc.series([f"{i}.{j}" for j in range(width)]) for i in range(count)])
    found = relmc.minimal_cut_sets(system, max_count=2)
    assert found.total == width**count
    assert f"{width**count:,}" in str(found)
