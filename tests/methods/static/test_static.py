"""Every static method against enumeration."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import BRIDGE, SEVEN_EDGES, Case, covers_often_enough, holds, random_case, random_probabilities

import relmc
from relmc import methods

seeds = st.integers(0, 10**6)
SEVEN_Q = [0.1, 0.05, 0.2, 0.15, 0.1, 0.08, 0.12]
FOR_ANY = ["auto", "simulation", "exact", "direct", "dagger", "sum", "dominant-cuts", "splitting"]
FOR_COHERENT = [
    *FOR_ANY,
    "coverage",
    "union",
    "bounds",
    "bounds-sum",
    "permutation",
    "destruction",
    methods.Direct(simplify=False),
    methods.Permutation(weights="reliability"),
    methods.Union(antithetic=True),
    methods.Union(stratified=True),
    methods.Union(tilt=0.3),
    methods.Union(antithetic=True, stratified=True, tilt=0.55),
    methods.Bounds(construction="disjoint"),
    methods.Bounds(construction="k-out-of-n"),
    methods.Bounds(construction="factoring"),
]


def check(case, q, method, seed, samples=6000):
    estimate = relmc.failure_probability(relmc.Model(case.system, q), method=method, samples=samples, rng=seed)
    assert holds(estimate, case.probability(q)), estimate
    if method not in ("auto", "simulation"):
        assert estimate.method == getattr(method, "name", method)


@pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")
@pytest.mark.parametrize("method", FOR_COHERENT, ids=str)
@given(seed=seeds, certain=st.booleans())
def test_agrees_with_enumeration(method, seed, certain):
    case = random_case(seed)
    q = random_probabilities(seed, len(case.names), largest=0.8)
    if certain:
        q[seed % len(q)], q[seed // 7 % len(q)] = 0, 1
    check(case, q, method, seed)


@pytest.mark.parametrize("method", ["permutation", "destruction", "bounds", "sum", "union", "dominant-cuts", "exact"])
@settings(max_examples=6)
@given(seed=seeds, equal=st.booleans())
def test_on_systems_too_large_for_a_truth_table(method, seed, equal):
    case = random_case(seed, larger=5)
    check(case, 0.2 if equal else random_probabilities(seed, len(case.names), 0.1, 0.3), method, seed, 20000)


@pytest.mark.parametrize("method", FOR_ANY)
@given(seed=seeds)
def test_with_negations(method, seed):
    case = random_case(seed, negations=True)
    check(case, random_probabilities(seed, len(case.names), largest=0.95), method, seed)


@pytest.mark.parametrize("negations", [False, True])
@settings(max_examples=40)
@given(seed=seeds)
def test_simulation_reaches_its_accuracy_at_any_rarity(negations, seed):
    case = random_case(seed, negations)
    q = random_probabilities(seed, len(case.names), 1e-12, 0.9)
    estimate = relmc.failure_probability(relmc.Model(case.system, q), method="simulation", rel_error=0.03, rng=seed)
    assert holds(estimate, case.probability(q))
    assert estimate.converged
    assert estimate.half_width <= 0.03 * estimate.value
    assert estimate.method != "exact"


@pytest.mark.parametrize("method", ["exact", "union", "coverage", "sum", "bounds", "permutation", "dominant-cuts"])
def test_digits_survive_near_underflow(method):
    estimate = relmc.failure_probability(relmc.Model(BRIDGE.system, 1e-145), method=method, rng=1)
    assert holds(estimate, 2e-290)
    assert estimate.converged
    assert estimate.exact or 0 < estimate.half_width < 2.1e-292


def coverage_law(case, q):
    """P(W = w) for the number W of failed cut sets."""
    cuts, q, law = case.cut_sets(), dict(zip(case.names, q, strict=True)), np.zeros(100)
    for failed in case.failed_sets():
        law[sum(cut <= failed for cut in cuts)] += math.prod(q[n] if n in failed else 1 - q[n] for n in q)
    return np.arange(1, 100), law[1:]


def sample_variance(method, samples=400_000):
    estimate = relmc.failure_probability(
        relmc.Model(SEVEN_EDGES.system, SEVEN_Q), method=method, samples=samples, rng=3
    )
    return estimate.std_error**2 * estimate.samples, estimate


def test_variances_are_those_of_the_papers():
    truth, (w, law) = SEVEN_EDGES.probability(SEVEN_Q), coverage_law(SEVEN_EDGES, SEVEN_Q)
    d1, d2 = law @ w, law @ (w * (w - 1) / 2)
    assert sample_variance("direct")[0] == pytest.approx(truth * (1 - truth), rel=0.06)
    assert sample_variance("union")[0] == pytest.approx(d1 * (law @ (1 / w)) - truth**2, rel=0.05)
    assert sample_variance("coverage")[0] == pytest.approx(2 * d2 * (law @ ((w - 1) / w)) - (d1 - truth) ** 2, rel=0.05)
    for construction in ("disjoint", "k-out-of-n", "factoring"):
        variance, estimate = sample_variance(methods.Bounds(construction=construction))
        lower, upper = estimate.diagnostics["lower"], estimate.diagnostics["upper"]
        assert variance == pytest.approx((upper - truth) * (truth - lower), rel=0.08)


def test_dagger_and_strata_lower_the_variance():
    model = relmc.Model(relmc.series("a", "b", "c"), 0.1)
    dagger = relmc.failure_probability(model, method=methods.Dagger(simplify=False), samples=10**6, rng=1)
    assert dagger.std_error**2 * dagger.samples < 0.3 * 0.271 * 0.729
    assert sample_variance(methods.Union(stratified=True), 2 * 10**6)[0] < sample_variance("union")[0]


def test_bounds_are_as_tight_as_husebys():
    p1, p2, p3, p4, p5, p6, p7 = 1 - np.array(SEVEN_Q)

    def either(a, b):
        return a + b - a * b

    papers = {
        "disjoint": (either(p1 * p4 * p7, p2 * p6), either(p1, p2) * either(p6, p7)),
        "factoring": (either(p1 * p3, p2) * either(p5 * p7, p6), either(p1, p2) * either(p6, p7 * either(p4, p5))),
    }
    for construction, (least, most) in [*papers.items(), ("tightest", papers["factoring"])]:
        found = sample_variance(methods.Bounds(construction=construction), 100)[1].diagnostics
        assert (
            1 - most - 1e-12
            <= found["lower"]
            <= SEVEN_EDGES.probability(SEVEN_Q)
            <= found["upper"]
            <= 1 - least + 1e-12
        )


def test_bounds_from_the_users_own_overlapping_sets():
    model = relmc.Model(BRIDGE.system, 0.1)
    method = methods.Bounds(cut_sets=[[1, 2], [1, 3, 5]], path_sets=[[1, 4], [1, 3, 5], [2, 5]])
    estimate = relmc.failure_probability(model, method=method, rng=1)
    assert holds(estimate, BRIDGE.probability(0.1))
    assert estimate.diagnostics["lower"] == pytest.approx(0.01 + 0.001 - 0.0001)
    with pytest.raises(relmc.OptionError, match=r"\['1', '4'\] is not a cut set"):
        relmc.failure_probability(model, method=methods.Bounds(cut_sets=[[1, 4]]))


def test_sum_samples_nothing_for_k_out_of_n():
    from scipy.stats import binom

    estimate = relmc.failure_probability(relmc.Model(relmc.k_out_of_n(195, range(200)), 1e-4), method="sum")
    assert estimate.samples == 0
    assert estimate.value == pytest.approx(binom.sf(5, 200, 1e-4), rel=1e-10, abs=0)


def test_coverage_without_a_table_of_pairs():
    from scipy.stats import binom

    estimate = relmc.failure_probability(
        relmc.Model(relmc.k_out_of_n(17, range(20)), 0.03), method="coverage", samples=20000, rng=1
    )
    pairs = sum(binom.pmf(k, 20, 0.03) * math.comb(math.comb(k, 4), 2) for k in range(21))
    assert estimate.diagnostics["cut_sets"] == 4845
    assert estimate.diagnostics["d2"] == pytest.approx(pairs, rel=1e-9, abs=0)
    assert holds(estimate, binom.sf(3, 20, 0.03))
    assert estimate.half_width < 0.02 * estimate.value


@pytest.mark.parametrize(
    "method", ["direct", "dagger", "union", "coverage", "bounds", "sum", "permutation", "splitting"]
)
def test_intervals_cover_under_adaptive_stopping(method):
    model = relmc.Model(SEVEN_EDGES.system, SEVEN_Q)
    runs = (relmc.failure_probability(model, method=method, rel_error=0.1, rng=seed, threads=1) for seed in range(100))
    assert covers_often_enough(runs, SEVEN_EDGES.probability(SEVEN_Q))


def test_cut_set_methods_refuse_negations_and_name_the_others():
    model = relmc.Model(relmc.FaultTree({"top": {"xor": ["a", "b"]}}), 0.1)
    with pytest.raises(relmc.MethodError, match="coherent") as refusal:
        relmc.failure_probability(model, method="union")
    assert {"direct", "exact", "dominant-cuts"} <= set(refusal.value.alternatives)
    assert "coverage" not in refusal.value.alternatives


def test_limits_say_how_to_raise_them():
    with pytest.raises(relmc.LimitError, match="max_cut_sets=3"):
        relmc.failure_probability(relmc.Model(BRIDGE.system, 0.1), method=methods.Union(max_cut_sets=3))
    with pytest.raises(relmc.LimitError, match="max_nodes=4"):
        relmc.failure_probability(relmc.Model(SEVEN_EDGES.system, 0.1), method=methods.Exact(max_nodes=4))


@pytest.mark.parametrize(
    "method", ["auto", "direct", "union", "sum", "splitting", methods.Union(antithetic=True, stratified=True, tilt=0.4)]
)
@pytest.mark.parametrize("level", [-1, 0, 2.5, 3.3, 6.2, 7.3])
def test_multi_valued(method, level):
    experiments = [(1.1, ["a", "b"]), (2.2, ["b", "c"]), (3, ["c", "d", "e"]), (1, ["e"])]

    def exceeds(down):
        returns = [value * (sum(down[name] for name in needs) == 0) for value, needs in experiments]
        return np.round(sum(returns), 9) > level

    case = Case(relmc.MultiValued(experiments), exceeds)
    q = [0.5, 0.6, 0.7, 0.3, 0.8]
    estimate = relmc.exceedance_probability(relmc.Model(case.system, q), level, method=method, samples=20000, rng=1)
    assert holds(estimate, case.probability(q))


@pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")
@pytest.mark.parametrize(
    "method",
    ["permutation", methods.Permutation(weights="reliability"), "destruction", methods.Union(tilt=1e-4)],
    ids=str,
)
@given(seed=seeds)
def test_intervals_allow_for_weights_that_no_sample_shows(method, seed):
    case = random_case(seed)
    check(
        case, np.random.default_rng(seed).choice([1e-290, 1e-7, 1e-2, 0.5, 0.9999], len(case.names)), method, seed, 2000
    )


def test_bounds_hold_when_the_search_for_them_is_cut_short():
    system = relmc.Custom(lambda failed: (failed[:, :-1] & failed[:, 1:]).any(axis=1), range(13))
    truth = relmc.failure_probability(relmc.Model(relmc.consecutive(2, range(13)), 0.01)).value
    estimate = relmc.failure_probability(relmc.Model(system, 0.01), method="bounds", rng=1)
    assert estimate.diagnostics["lower"] <= truth <= estimate.diagnostics["upper"]
    assert holds(estimate, truth)


@pytest.mark.parametrize(("large", "level"), [(1e6, 1 / 3), (1e20, 0.5)])
def test_a_large_return_does_not_drown_the_small_ones(large, level):
    model = relmc.Model(relmc.MultiValued([(large, ["a"]), (1 / 3, ["b"]), (2 / 3, ["c"])]), [0.99, 0.5, 0.5])
    assert relmc.exceedance_probability(model, level).value == pytest.approx(0.505)
