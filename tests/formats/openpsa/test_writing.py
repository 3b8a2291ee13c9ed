import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.openpsa import needs_scram, scram, value

import relmc
from relmc import ModelError

FORMULAS = st.recursive(
    st.sampled_from(["a", "b", "c", "pump 1", "pump_1", "9.é", "h", True, False]),
    lambda inner: (
        st.builds(lambda kind, items: {kind: items}, st.sampled_from(["and", "or", "xor"]), st.lists(inner, min_size=1))
        | st.builds(lambda item: {"not": item}, inner)
        | st.builds(
            lambda k, items: {"at-least": min(k, len(items)), "of": items},
            st.integers(1, 3),
            st.lists(inner, min_size=1),
        )
    ),
    max_leaves=12,
)


@pytest.mark.filterwarnings("ignore:Open-PSA does not allow")
@pytest.mark.parametrize("reader", [value, pytest.param(scram, marks=needs_scram)])
@settings(derandomize=True, deadline=None, max_examples=20, database=None)
@given(formula=FORMULAS)
def test_written_trees_keep_their_probability(reader, formula, tmp_path_factory):
    system = relmc.FaultTree({"top": {"xor": [formula, "z"]}}, house={"h": True})
    laws = [0.1, relmc.Exponential(3e-4), relmc.Weibull(2, 3000), relmc.Repairable(0.01, 0.03), 0.4, 0.7, 0.9]
    model, path = relmc.Model(system, laws[: len(system.components)]), tmp_path_factory.getbasetemp() / "any.xml"
    relmc.save(model, path)
    expected = relmc.failure_probability(model, 1000).value
    assert reader(path) == (pytest.approx(expected) if reader is value else expected)


def test_blocks_are_written_as_a_tree_and_the_rest_is_refused(tmp_path):
    path, system = tmp_path / "model.xml", relmc.series("top", relmc.k_out_of_n(2, *"abc"))
    relmc.save(relmc.Model(system, 0.1), path)
    assert value(path) == pytest.approx(1 - 0.9 * 0.972)
    for model, message in [
        (relmc.Model(system, relmc.Gamma(2, 1)), "'top'.*Gamma"),
        (relmc.Model(system, relmc.Repairable(1, 1), crews=1), "crews"),
        (relmc.Model(relmc.Network([(1, 2)]), 0.1), "Network"),
    ]:
        with pytest.raises(ModelError, match=message):
            relmc.save(model, path)


@pytest.mark.filterwarnings("ignore:Open-PSA does not allow")
@pytest.mark.parametrize("reader", [value, pytest.param(scram, marks=needs_scram)])
@pytest.mark.parametrize(
    ("kind", "factors"),
    [("beta-factor", 0.2), ("MGL", [0.2, 0.3]), ("alpha-factor", [0.8, 0.2]), ("phi-factor", [0.7, 0.2, 0.1])],
)
def test_common_causes_of_probabilities_are_written_as_groups(reader, kind, factors, tmp_path):
    members, path = ["a", "b", "pump 3"], tmp_path / "model.xml"
    group = relmc.CommonCause(members, factors, model=kind)
    model = relmc.Model(relmc.series("d", relmc.k_out_of_n(2, *members)), 0.1, common_cause=[group])
    relmc.save(model, path)
    expected = relmc.failure_probability(model).value
    assert reader(path) == (pytest.approx(expected, rel=1e-12) if reader is value else expected)


@pytest.mark.parametrize(
    ("keywords", "named"),
    [
        ({"common_cause": [relmc.CommonCause(["a", "b"], 0.1)]}, "common-cause group on lives"),
        ({"stock": [relmc.Stock(["a", "b"], 1, relmc.Fixed(5))]}, "stock"),
        ({"spares": [relmc.Spares(["a", "b"], start_failure=0.1)]}, "start failure"),
        ({"stop_when_down": True}, "stop_when_down"),
    ],
)
def test_other_dependence_is_refused_by_name(keywords, named, tmp_path):
    with pytest.raises(ModelError, match=f"cannot hold .*{named}"):
        relmc.save(relmc.Model(relmc.parallel("a", "b"), relmc.Repairable(1, 9), **keywords), tmp_path / "model.xml")
