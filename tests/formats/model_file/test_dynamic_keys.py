"""Dynamic gates, dormancy and thresholds in the model file."""

import pytest

import relmc
from relmc._systems.fault_tree import is_dynamic, wiring_of

START = "default = { failure_rate = 1 }", "components.pump = { count = 2 }", "[system]", 'type = "fault-tree"'
COPIES = ("pump-1", "pump-2")


@pytest.mark.parametrize("kind", ["pand", "spare", "csp", "wsp", "hsp", "seq", "mutex", "fdep", "por"])
def test_copies_stand_in_order_and_keep_dormancy_and_threshold(load, kind):
    beside = "dormancy = { pump = 0.5, a = 0 }", "threshold = { pump = 1 }", 'top = "top"'
    wiring = wiring_of(load(*START, *beside, 'gates.top = "a"', f'gates.g.{kind} = ["a", "pump"]').system)
    assert wiring.formulas[1] == (kind, 0, ("a", *COPIES))
    assert wiring.dormancy == {"a": 0} | dict.fromkeys(COPIES, 0.5)
    assert wiring.threshold == dict.fromkeys(COPIES, 1)


@pytest.mark.parametrize("formula", ['fdep = ["pump", "a"]', 'pdep = 0.5, of = ["pump", "a"]', 'por = ["pump", "a"]'])
def test_a_count_is_refused_where_the_first_input_is_unlike_the_others(load, formula):
    with pytest.raises(relmc.ModelError, match=r"'pump': has a count, which has no one meaning as the (trigger|first)"):
        load(*START, 'gates.top = "a"', f"gates.g = {{ {formula} }}")


def test_the_tops_are_the_gates_with_an_output_that_trigger_nothing(tmp_path):
    gates = ['d.fdep = ["cause", "pump"]', 'cause.or = ["x", "y"]', 'flow.csp = ["pump"]', 'leak.or = ["s", "t"]']
    (tmp_path / "m.toml").write_text("\n".join(['format = "relmc/1"', *START, "[system.gates]", *gates]))
    models = relmc.load_all(tmp_path / "m.toml")
    assert {name: is_dynamic(model.system) for name, model in models.items()} == {"flow": True, "leak": False}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dormancy": "a = -1"}, "line 9, 'a': its dormancy must be"),
        ({"dormancy": "c = 1"}, "line 9, 'c': has a dormancy, but is no basic event"),
        ({"threshold": "a = 0"}, "line 5, 'a': its threshold must be"),
        ({"component": "a = { q = 2 }"}, "line 11, 'a': .*between 0 and 1"),
        ({"gate": 'pand = ["a", "a"]'}, "line 7, 'top': 'a' is its input twice"),
    ],
)
def test_errors_have_their_lines(load, changes, message):
    parts = {"threshold": "a = 1", "gate": 'csp = ["a", "b"]', "dormancy": "a = 0", "component": "a = { q = 1 }"}
    parts |= changes
    with pytest.raises(relmc.ModelError, match=message):
        load(
            "default = { q = 0.5 }",
            *START[2:],
            f"threshold = {{ {parts['threshold']} }}",
            "[system.gates]",
            f"top = {{ {parts['gate']} }}",
            "[system.dormancy]",
            parts["dormancy"],
            "[components]",
            parts["component"],
        )


def test_a_block_refuses_a_dynamic_tree(load):
    tree = '{ type = "fault-tree", gates = { g = { pand = ["a", "b"] } } }'
    with pytest.raises(relmc.ModelError, match="dynamic gates cannot be part of a block"):
        load(START[0], "[system]", 'type = "blocks"', f'blocks.all.series = ["c", {tree}]')
