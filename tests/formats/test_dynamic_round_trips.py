"""A dynamic fault tree that is saved and loaded again is the same tree, number for number."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relmc
from relmc._systems.base import logic_of
from relmc._systems.fault_tree import is_dynamic

EVENTS = ["a", "b", "c", "pump 1", "x;y", "é"]
WITH_OUTPUT = ["and", "or", "pand", "por", "spare", "csp", "wsp", "hsp"]


def random_model(seed):
    """Rates and intervals are powers of two, so that their reciprocals are exact."""
    rng = random.Random(seed)
    parts, gates = list(EVENTS), {}
    for number in range(rng.randint(1, 6)):
        inputs = rng.sample(parts, rng.randint(2, 3))
        formula = rng.choice([{"at-least": 2, "of": inputs}, *({kind: inputs} for kind in WITH_OUTPUT)])
        if rng.random() < 0.5:
            parts.append(formula)  # nested, and perhaps in several gates
        else:
            gates[f"g{number}"] = formula
            parts.append(f"g{number}")
    gates["top"] = {"pand": parts[:-3:-1]}
    for number in range(rng.randint(0, 4)):
        events = rng.sample(EVENTS, 3)
        gates[f"rule{number}"] = rng.choice(
            [
                *({kind: events} for kind in ("fdep", "seq", "mutex")),
                {"pdep": rng.random(), "of": [rng.choice(parts), *events]},
                {"inspection": 0.25, "of": events},
                {"inspection": 0.5, "stages": 3, "of": events},
            ]
        )
    gates = dict(rng.sample(list(gates.items()), len(gates)))
    names = relmc.FaultTree(gates, "top").components
    listed = {name for formula in gates.values() if "inspection" in formula for name in formula["of"]}
    tree = relmc.FaultTree(
        gates,
        "top",
        dormancy={name: 2 * rng.random() for name in names if rng.random() < 0.5},
        threshold={name: rng.randint(1, 3) for name in names if name in listed},
    )
    staged = [relmc.Gamma(3, 0.5), relmc.Repairable(relmc.Gamma(4, 8), 2)]
    others = [rng.random(), relmc.Exponential(rng.random()), relmc.Repairable(rng.random(), 3)]
    return relmc.Model(tree, [rng.choice(staged if name in listed else staged + others) for name in names])


def meaning(model):
    """Events go by their names, since only the numbers of gates bear on the order in which things happen."""
    logic, names = logic_of(model.system), model.system.components

    def named(nodes):
        return [names[node] if node < len(names) else node for node in nodes]

    return (
        [(gate.kind, gate[1], named(gate.inputs)) for gate in logic.gates],
        logic.top,
        [(named([each.trigger, *each.dependents]), each.chance) for each in logic.dependencies],
        [(each.is_mutex, named(each.inputs)) for each in logic.restrictions],
        [(each.interval, each.stages, named(each.listed)) for each in logic.inspections],
        dict(zip(names, zip(logic.dormancy, logic.thresholds, model.components.values(), strict=True), strict=True)),
    )


@pytest.mark.parametrize("ending", ["dft", "toml", "json"])
@settings(max_examples=50)
@given(seed=st.integers(0, 10**6))
def test_a_saved_tree_is_the_same_tree(tmp_path, ending, seed):
    model = random_model(seed)
    relmc.save(model, tmp_path / f"tree.{ending}")
    assert meaning(relmc.load(tmp_path / f"tree.{ending}")) == meaning(model)


@pytest.mark.filterwarnings("ignore::relmc.ModelWarning")
def test_the_published_trees_are_the_same_when_saved(public_models, tmp_path):
    for path in (public_models / "galileo").glob("*.dft"):
        model = relmc.load(path)
        relmc.save(model, tmp_path / "tree.dft")
        again = relmc.load(tmp_path / "tree.dft")
        assert again.components == model.components, path.name
        assert not is_dynamic(model.system) or meaning(again) == meaning(model), path.name


def test_open_psa_refuses_a_dynamic_gate_by_name(tmp_path):
    tree = relmc.FaultTree({"top": {"or": ["a", "g"]}, "g": {"and": ["b", {"pand": ["c", "d"]}]}})
    with pytest.raises(relmc.ModelError, match=r"'g': Open-PSA cannot hold the dynamic gate 'pand'; save as \.dft"):
        relmc.save(relmc.Model(tree, relmc.Exponential(1)), tmp_path / "tree.xml")
