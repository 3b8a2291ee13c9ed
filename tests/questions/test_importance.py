import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import BRIDGE, SEVEN_EDGES, covers_often_enough, holds, random_case, random_probabilities

import relmc

seeds = st.integers(0, 10**6)


def conditionals(case, q, i):
    return [case.probability(np.where(np.arange(len(q)) == i, state, q)) for state in (1, 0)]


@given(seed=seeds, negations=st.booleans())
def test_exact_measures(seed, negations):
    case = random_case(seed, negations)
    q = random_probabilities(seed, len(case.names), 1e-6, 0.9)
    result, whole = relmc.importance(relmc.Model(case.system, q)), case.probability(q)
    for i, name in enumerate(case.names if whole else ()):
        (failed, working), found = conditionals(case, q, i), result[name]
        assert found.birnbaum.value == pytest.approx(failed - working, rel=1e-6, abs=1e-12 * whole)
        assert found.fussell_vesely.value == pytest.approx((whole - working) / whole, rel=1e-6, abs=1e-12)
        assert found.raw.value == pytest.approx(failed / whole, rel=1e-9, abs=0)
        assert found.rrw.value == pytest.approx(whole / working if working else math.inf, rel=1e-9, abs=0)


@pytest.mark.parametrize("method", ["direct", "dominant-cuts", "splitting"])
@settings(max_examples=12)
@given(seed=seeds, negations=st.booleans())
def test_sampled_measures(method, seed, negations):
    case = random_case(seed, negations)
    q = random_probabilities(seed, len(case.names), 0.1, 0.8)
    result = relmc.importance(relmc.Model(case.system, q), method=method, samples=30000, rng=seed)
    for i, name in enumerate(case.names if result.estimate.value > 0 and not result.estimate.exact else ()):
        failed, working = conditionals(case, q, i)
        assert holds(result[name].birnbaum, round(failed - working, 14))
        assert holds(result[name].raw, failed / case.probability(q))


def test_sampled_intervals_cover():
    model = relmc.Model(SEVEN_EDGES.system, 0.02)
    truth = relmc.importance(model)
    runs = [relmc.importance(model, method="dominant-cuts", rel_error=0.05, rng=seed) for seed in range(80)]
    for name in ("1", "3", "6"):
        assert covers_often_enough([run[name].criticality for run in runs], truth[name].criticality.value)


@pytest.mark.parametrize("method", ["exact", "simulation"])
def test_a_component_in_every_cut_set(method):
    system = relmc.parallel("backup", relmc.consecutive(2, range(6)))
    result = relmc.importance(relmc.Model(system, 1e-4), method=method, rng=1)
    assert (result[0].name, result[0].rrw.value) == ("backup", math.inf)
    assert all(math.isfinite(other.rrw.value) for other in result[1:])


def test_tilting_ranks_a_threshold():
    model = relmc.Model(relmc.Threshold(dict(enumerate(range(1, 21))), 130), 0.01)
    truth, result = relmc.importance(model), relmc.importance(model, method="tilting", rng=1)
    assert all(holds(result[each.name].criticality, each.criticality.value) for each in truth)


def test_a_component_that_never_fails_still_has_an_importance():
    assert relmc.importance(relmc.Model(BRIDGE.system, {"1": 0}, default=0.5))["1"].birnbaum.value == 0.375


def test_published_sign(public_models):
    result = relmc.importance(relmc.load(public_models / "aralia" / "das9601.xml"))
    assert result["e10"].birnbaum.value == pytest.approx(3.34409e-2, rel=1e-5, abs=0)
