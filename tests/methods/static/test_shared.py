"""The sampling of a tree's shared nodes, against enumeration, closed forms and exact diagrams."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom
from support.generated import SHAPES, Shape, generated, generated_gates
from truth import BRIDGE, contains, holds, random_probabilities, tree_case

import relmc
from relmc._engine.options import settle
from relmc._engine.run import running
from relmc._logic.contexts import in_context
from relmc._problems.compiling import problem_of
from relmc.methods._static.cones import cones_of
from relmc.methods._static.problem import Static
from relmc.methods._static.sharing import Sharing

METHOD = "shared-events"
seeds = st.integers(0, 10**6)


def tangled_case(seed, negations):
    """A dozen events at most, nearly all of them shared, as are many gates."""
    shape = Shape(weights=(1, 1, 1, negations / 2, negations / 2), common_events=0.9, common_gates=0.8, parents=4)
    return tree_case(generated_gates(np.random.default_rng(seed), 8, shape), "g0")


def static(model):
    return Static.at(problem_of(model), None)


def exactly(model):
    return relmc.failure_probability(model, method="exact").value


@settings(max_examples=60)
@given(seed=seeds, negations=st.booleans())
def test_contexts_keep_the_function(seed, negations):
    case = tangled_case(seed, negations)
    assert np.array_equal(in_context(static(relmc.Model(case.system, 0.5)).logic).fails(case.states), case.table)


def test_contexts_fold_what_a_gate_above_has_settled():
    tree = relmc.FaultTree({"top": {"and": ["a", {"at-least": 2, "of": ["b", "c", {"or": ["a", "d"]}]}]}})
    assert [len(gate.inputs) for gate in in_context(static(relmc.Model(tree, 0.5)).logic).gates] == [2, 2]


@settings(max_examples=80)
@given(seed=seeds, negations=st.booleans(), least=st.sampled_from([1e-12, 1e-2]))
def test_agrees_with_enumeration_at_any_rarity(seed, negations, least):
    case = tangled_case(seed, negations)
    q = random_probabilities(seed, len(case.names), least, 0.95)
    estimate = relmc.failure_probability(relmc.Model(case.system, q), method=METHOD, rel_error=0.03, rng=seed)
    assert holds(estimate, case.probability(q))
    assert estimate.converged
    assert estimate.method == METHOD


@settings(max_examples=80)
@given(seed=seeds, negations=st.booleans(), steered=st.sampled_from([0, 0.1, 0.5, 1]))
def test_the_upper_estimate_is_a_bound_whatever_is_steered(seed, negations, steered):
    case = tangled_case(seed, negations)
    q = random_probabilities(seed, len(case.names), 1e-3, 0.95)
    truth = case.probability(q)
    with running(settle(rng=seed)) as run:
        sharing = Sharing(static(relmc.Model(case.system, q)).simplified, run)
        if sharing.problem.logic.constant is not None:
            return
        chosen = np.random.default_rng(seed).random(sharing.rails.size) < steered
        source = sharing.plan(cones_of(sharing.rails, sharing.bound, chosen, chosen, np.inf, run)).sources[1]
        tally = run.pilot(source, 0, min_draws=4000)
    assert tally.moments[0, 3] <= source.ceiling
    assert tally.reading(1 - 1e-6).high[0] >= truth * (1 - 1e-9)
    assert source.ceiling >= truth * (1 - 1e-9)


@pytest.mark.parametrize("shape", SHAPES)
def test_intervals_cover_on_generated_trees(shape):
    covered = []
    for seed in range(30):
        model = generated(seed, 50, SHAPES[shape])
        estimate = relmc.failure_probability(model, method=METHOD, rel_error=0.05, rng=seed)
        truth = exactly(model)
        assert estimate.converged
        assert holds(estimate, truth)
        covered.append(contains(estimate, truth) or estimate.value == pytest.approx(truth, rel=1e-9, abs=0))
    assert binom.cdf(sum(covered), len(covered), 0.95) > 0.001


def echoes(count, need, copies):
    """Votes over the same events, each also met by a far rarer event. Taken as independent, they never all fail."""
    names = [f"e{j}" for j in range(count)]
    votes = [{"at-least": need, "of": [*names, f"own{j}"]} for j in range(copies)]
    return {"and": votes}, dict.fromkeys(names, 0.01) | {f"own{j}": 1e-30 for j in range(copies)}


@pytest.mark.parametrize("method", [METHOD, "simulation"])
@pytest.mark.parametrize("share", [0.02, 0.5, 100])
def test_a_mode_that_needs_the_same_events_twice_is_found(method, share):
    formula, q = echoes(7, 6, 2)
    mode = binom.sf(5, 7, 0.01)
    model = relmc.Model(relmc.FaultTree({"top": {"or": [formula, "plain"]}}), q | {"plain": mode / share})
    estimate = relmc.failure_probability(model, method=method, rng=1)
    assert holds(estimate, mode + mode / share)
    assert estimate.converged
    assert "assumptions" not in estimate.diagnostics


@pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")
def test_a_mode_that_is_not_steered_to_stays_in_the_interval():
    formula, q = echoes(7, 6, 2)
    mode = binom.sf(5, 7, 0.01)
    model = relmc.Model(relmc.FaultTree({"top": {"or": [formula, "plain"]}}), q | {"plain": mode})
    with running(settle(rng=1, samples=10_000)) as run:
        sharing = Sharing(static(model).simplified, run)
        none = np.zeros(sharing.rails.size, bool)
        estimate = run.sample(sharing.plan(cones_of(sharing.rails, sharing.bound, none, none, np.inf, run)))[1][0]
    assert estimate.value == pytest.approx(mode, rel=1e-6, abs=0)
    assert contains(estimate, 2 * mode)


@pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")
def test_a_loose_bound_leaves_the_interval_wide():
    """No guide suits votes that share all their events, and the few samples that matter are mostly missed."""
    formula, q = echoes(30, 3, 3)
    model = relmc.Model(relmc.FaultTree({"top": formula}), q | {f"e{j}": 1e-9 for j in range(30)})
    truth = binom.sf(2, 30, 1e-9)
    assert contains(relmc.failure_probability(model, method=METHOD, samples=2000, rng=1), truth)
    other = relmc.failure_probability(model, method="simulation", rng=1)
    assert other.converged
    assert holds(other, truth)


def test_digits_survive_near_underflow():
    votes = [{"at-least": 2, "of": list(names)} for names in ("abc", "abd")]
    model = relmc.Model(relmc.FaultTree({"top": {"and": votes}}), 1e-145)
    estimate = relmc.failure_probability(model, method=METHOD, rng=1)
    assert holds(estimate, 1e-290)
    assert estimate.converged


def test_the_answer_does_not_depend_on_the_threads():
    model = generated(3, 300, SHAPES["bushy"])
    one, two = (relmc.failure_probability(model, method=METHOD, rel_error=0.03, rng=5, threads=n) for n in (1, 2))
    assert (one.value, one.interval) == (two.value, two.interval)


def test_a_network_is_refused():
    for question in (relmc.failure_probability, relmc.importance):
        with pytest.raises(relmc.MethodError, match="needs a fault tree"):
            question(relmc.Model(BRIDGE.system, 0.1), method=METHOD)


def test_votes_too_wide_for_their_tables_are_refused():
    formula, q = echoes(4000, 2000, 2)
    with pytest.raises(relmc.LimitError, match="too wide"):
        relmc.failure_probability(relmc.Model(relmc.FaultTree({"top": formula}), q), method=METHOD)


def test_simulation_takes_it_for_a_large_generated_tree():
    estimate = relmc.failure_probability(generated(1, 2000, SHAPES["wide"]), method="simulation", rng=1)
    assert (estimate.method, estimate.converged) == (METHOD, True)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_importance_agrees_with_the_diagram(shape, seed):
    model = generated(seed, 40, SHAPES[shape], high=0.3)
    truth = relmc.importance(model, method="exact")
    result = relmc.importance(model, method=METHOD, rel_error=0.03, rng=seed)
    assert result.converged
    for each in truth:
        found = result[each.name].criticality
        assert holds(found, each.criticality.value) or abs(found.value - each.criticality.value) < 1e-9, each.name


def test_importance_converges_beside_an_input_that_is_nearly_always_true():
    gates = {"top": {"and": [{"xor": ["sure", "a"]}, {"at-least": 2, "of": ["a", "b", "c"]}, {"or": ["b", "d"]}]}}
    model = relmc.Model(relmc.FaultTree(gates), {"sure": 1 - 1e-9}, default=0.01)
    result = relmc.importance(model, method=METHOD, rel_error=0.03, rng=1)
    assert result.converged
    assert holds(result["c"].criticality, relmc.importance(model)["c"].criticality.value)


@pytest.mark.parametrize(
    ("name", "truth"),
    [("BE_750_2", 1.44998e-48), ("ft-10000-01-all", 4.92385e-29), ("ft_c1-P_0.01-0.05_5000", 8.00709e-14)],
)
def test_public_generated_trees(public_models, name, truth):
    """The truths are bracketed by the diagrams of these trees with their deep gates set either way."""
    model = relmc.load(public_models / "generated" / f"{name}.xml.gz")
    estimate = relmc.failure_probability(model, method="simulation", rng=1)
    assert holds(estimate, truth, slack=1e-5)
    assert (estimate.method, estimate.converged) == (METHOD, True)
