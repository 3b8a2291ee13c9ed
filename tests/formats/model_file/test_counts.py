"""A name with a count stands for its copies."""

import itertools

import pytest

import relmc
from relmc import ModelError

THREE = ["components.d = { count = 3, q = 0.1 }", "components.x = 0.2"]
D = relmc.copies("d", 3)


def tree(formula):
    return f'type = "fault-tree", gates.top = {formula}'


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        ('type = "k-out-of-n", k = 3, components = ["d", "x"]', relmc.k_out_of_n(3, *D, "x")),
        ('type = "consecutive", k = 2, components = ["x", "d"]', relmc.consecutive(2, "x", *D)),
        ('type = "cut-sets", sets = [["d"], ["x", "d-2"]]', relmc.CutSets([D, ["x", "d-2"]])),
        ('type = "path-sets", sets = [["d"], ["x"]]', relmc.PathSets([D, ["x"]])),
        (
            'type = "threshold", weights = { d = 1, x = 2 }, threshold = 3',
            relmc.Threshold(dict.fromkeys(D, 1) | {"x": 2}, 3),
        ),
        (
            'type = "blocks", blocks.all.series = ["x", { k-out-of-n = 2, of = ["d"] }]',
            relmc.series("x", relmc.k_out_of_n(2, D)),
        ),
        (
            'type = "blocks", blocks.all.parallel = ["x", { type = "cut-sets", sets = [["d"]] }]',
            relmc.parallel("x", *D),
        ),
        (tree('{ or = ["x", { at-least = 2, of = ["d"] }] }'), relmc.series("x", relmc.k_out_of_n(2, D))),
        (
            tree('{ xor = ["x", { not = { and = ["d"] } }] }'),
            relmc.FaultTree({"top": {"xor": ["x", {"not": {"and": D}}]}}),
        ),
        (
            'type = "network", terminals = "all", edges = [[1, 2, "d-1"], [1, 2, "d-2"], [1, 2, "d-3"], [2, 3, "x"]]',
            relmc.series(relmc.parallel(D), "x"),
        ),
    ],
)
def test_copies_take_the_place_of_their_name(system, expected, load):
    model = load(f"system = {{ {system} }}", *THREE)
    assert dict(model.components) == dict.fromkeys(D, 0.1) | {"x": 0.2}
    for size in range(5):
        for failed in itertools.combinations([*D, "x"], size):
            assert model.system.fails(failed) == expected.fails(failed)


def test_copies_in_groups_and_in_a_saved_model(load, tmp_path):
    model = load(
        'system = { type = "k-out-of-n", k = 2, components = ["d"] }',
        "default = { mttf = 900, mttr = 9 }",
        "components.d.count = 3",
        'crews = 1\npriority = ["d"]',
        'spares = [{ components = ["d"], running = 2 }]',
        'load_sharing = [{ components = ["d-1", "d-2"] }]',
        'common_cause = [{ components = ["d"], factors = 0.1 }]',
        'stock = [{ components = ["d"], count = 1, lead_time = { dist = "fixed", value = 5 } }]',
    )
    relmc.save(model, tmp_path / "saved.json")
    for each in (model, relmc.load(tmp_path / "saved.json")):
        groups = [*each.spares, *each.common_cause, *each.stock]
        assert [each.priority, *(group.components for group in groups)] == [tuple(D)] * 4
        assert (each.stock[0].count, each.load_sharing[0].components) == (1, ("d-1", "d-2"))


def test_an_experiment_needs_all_the_copies(load):
    model = load('system = { type = "multi-valued", experiments = [{ value = 2, components = ["d", "x"] }] }', *THREE)
    assert model.system.experiments == ((2, (*D, "x")),)


@pytest.mark.parametrize(
    ("system", "line", "message"),
    [
        (tree('{ or = ["x", { not = "d" }] }'), "", "no one meaning under 'not'"),
        (tree('{ xor = ["x", "d"] }'), "", "no one meaning under 'xor'"),
        (tree('"d"'), "", "no one meaning as the whole of 'top'"),
        ('type = "blocks", blocks.all = "d"', "", "no one meaning as the whole of 'all'"),
        ('type = "network", terminals = "all", edges = [[1, 2, "d"], [2, 3, "x"]]', "", "no one meaning in a network"),
        (
            tree('{ or = ["x", "d"] }'),
            'copula = { type = "gaussian", components = ["d"], correlation = [[1]] }',
            "no one meaning in a copula",
        ),
        (tree('{ or = ["x", "d"] }'), "components.d-2 = 0.3", "'d-2', and that name is in use"),
        (tree('{ or = ["x", "d", "d-2"] }'), "", "'d-2', and that name is in use"),
        (tree('{ or = ["d"] }, gates.d-3 = "x"'), "", "'d-3', and that name is in use"),
        (tree('{ or = ["d"] }, gates.d = "x"'), "", "a gate, a block or a house event cannot have"),
        ('type = "threshold", weights = { d = 1, d-1 = 2, x = 1 }, threshold = 1', "", "that name is in use"),
        ('type = "cut-sets", sets = [["d"], ["x", "d-2"]]', "default = 0.5", "or a component with the default"),
        ('type = "cut-sets", sets = [["x"]]', "", "not a component of the system"),
        ('type = "cut-sets", sets = [["x", "d-1"]]', "", "leaves out some of its copies: 'd-2', 'd-3'"),
    ],
)
def test_a_count_with_no_one_meaning_is_refused_by_name(system, line, message, load):
    with pytest.raises(ModelError, match=f"model.toml.*'d': .*{message}") as caught:
        load(f"system = {{ {system} }}", *THREE, line)
    assert "more;" not in str(caught.value)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("components.d = { count = 0, q = 0.1 }", "'d': the count must be a whole number of at least 1, not 0"),
        ("components.d = { count = 2.5, q = 0.1 }", "'d': the count must be"),
        ("components.d = { count = 2 }", "'d': a behaviour needs"),
        ("default = { count = 2, q = 0.1 }", "'default': has a count"),
    ],
)
def test_bad_counts(line, message, load):
    with pytest.raises(ModelError, match=f"line 3, {message}"):
        load('system = { type = "k-out-of-n", k = 1, components = ["d"] }', line)


def test_the_limits_hold_before_copies_are_made(load):
    system = 'system = { type = "cut-sets", sets = [["d"], ["d", "x"]] }'
    with pytest.raises(relmc.LimitError, match="1,000,000 components"):
        load(system, "components.d = { count = 1e15, q = 0.1 }")
    with pytest.raises(relmc.LimitError, match="5 copies"):
        load(system, *THREE, limits={"elements": 5})
