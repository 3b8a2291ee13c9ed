"""The frequencies of a study, and importance over one, against enumeration."""

import json
import math
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.studies import random_study

import relmc
from relmc import EventSequence, EventTree, Study
from relmc.methods._static import sequences

SEEDS = st.integers(0, 2**32)


def leak(frequency=0.03):
    paths = [
        EventSequence("dry", works=["drain"]),
        EventSequence("wet", fails=["drain"], works=["alarm"], end_state="damage"),
        EventSequence("sunk", fails=["drain", "alarm"], end_state=["damage", "loss"]),
    ]
    return EventTree("leak", frequency, paths)


def boat(components=None, frequency=0.03, **keywords):
    components = components or {"sump": 0.1, "bilge": 0.2, "alarm": 0.01}
    return Study([leak(frequency)], {"drain": relmc.parallel("sump", "bilge")}, components, **keywords)


@given(SEEDS)
def test_every_total_is_that_of_enumeration(seed):
    drawn = random_study(np.random.default_rng(seed))
    study, truth = drawn.study(), drawn.frequencies()
    found = relmc.failure_frequency(study)
    assert found.exact and found.converged
    assert found.value == pytest.approx(drawn.total(), rel=1e-12, abs=0)
    assert {name: part.value for name, part in found.by_sequence.items()} == pytest.approx(truth, rel=1e-12, abs=0)
    assert sum(part.value for part in found.by_event_tree.values()) == pytest.approx(found.value, rel=1e-12)
    for state, part in found.by_end_state.items():
        own = [truth[each.name] for tree in drawn.trees for each in tree.sequences if state in each.end_states]
        assert part.value == pytest.approx(sum(own), rel=1e-12, abs=0)
        assert relmc.failure_frequency(study.only(end_state=state)).value == pytest.approx(part.value, rel=1e-12, abs=0)
    last = study.sequences[-1]
    assert relmc.failure_frequency(study[last]).value == pytest.approx(truth[last], rel=1e-12, abs=0)


@given(SEEDS)
def test_importance_is_that_of_enumeration(seed):
    drawn = random_study(np.random.default_rng(seed), size=5)
    if not (total := drawn.total()):
        return
    study = drawn.study()
    free = [name for name, q in drawn.q.items() if 0 < q < 1]
    read = [row.name for row in relmc.importance(study) if row.name in free]
    found = relmc.importance(study, groups={"some": read[:2]} if read else None)
    for name in read:
        failed, working = drawn.total(**{name: 1.0}), drawn.total(**{name: 0.0})
        row = found[name]
        assert row.birnbaum.value == pytest.approx(failed - working, rel=1e-8, abs=1e-13 * total)
        assert row.fussell_vesely.value == pytest.approx(1 - working / total, abs=1e-9)
        assert row.raw.value == pytest.approx(failed / total, rel=1e-9)
        assert 1 / row.rrw.value == pytest.approx(working / total, rel=1e-9, abs=1e-15)
        assert row.diagnostic.value == pytest.approx(drawn.q[name] * failed / total, rel=1e-9)
    for group in found.groups.values():
        assert group.raw.value == pytest.approx(drawn.total(**dict.fromkeys(read[:2], 1.0)) / total, rel=1e-9)
        left = drawn.total(**dict.fromkeys(read[:2], 0.0)) / total
        assert group.fussell_vesely.value == pytest.approx(1 - left, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_sampled_sequences_add_up_to_an_interval_that_holds(seed):
    drawn = random_study(np.random.default_rng(seed), flags=False)
    found = relmc.failure_frequency(drawn.study(), method="simulation", rel_error=0.03, rng=seed)
    assert found.converged and found.half_width <= 0.03 * found.value
    assert abs(found.value - drawn.total()) <= 2.3 * found.half_width + 1e-12 * found.value


def test_a_tree_without_a_diagram_is_solved_a_sequence_at_a_time(monkeypatch):
    drawn = random_study(np.random.default_rng(3), flags=False)
    exact = relmc.importance(drawn.study(), groups={"g": ["g4"]})
    monkeypatch.setattr(sequences, "bundle_diagram", lambda *_: None)
    assert relmc.failure_frequency(drawn.study()).value == pytest.approx(drawn.total(), rel=1e-12)
    apart = relmc.importance(drawn.study(), groups={"g": ["g4"]})
    assert [apart[row.name].raw.value for row in exact] == pytest.approx([row.raw.value for row in exact])
    assert apart.groups["g"].raw.value == pytest.approx(exact.groups["g"].raw.value)
    with pytest.raises(relmc.LimitError, match="too large for exact"):
        relmc.failure_frequency(drawn.study(), method="exact")


def test_sampled_importance_holds_the_exact_one():
    exact = relmc.importance(boat(), groups={"pumps": ["drain"]})
    sampled = relmc.importance(boat(), groups={"pumps": ["drain"]}, method="direct", rel_error=0.05, rng=1)
    pairs = [(row.criticality, sampled[row.name].criticality) for row in exact]
    for truth, found in [*pairs, (exact.groups["pumps"].raw, sampled.groups["pumps"].raw)]:
        assert found.interval[0] - 1e-12 <= truth.value <= found.interval[1] + 1e-12


def test_a_success_is_shown_but_not_counted():
    found = relmc.failure_frequency(boat(frequency=2.5, frequency_unit="y", time_unit="h"))
    assert found.value == pytest.approx(0.05)
    assert (found.unit, found.time_unit, found.sil, found.per_hour) == ("1/y", "h", None, None)
    assert [(row.name, row.success) for row in found.sequences] == [("dry", True), ("wet", False), ("sunk", False)]
    assert found.by_end_state["loss"].value == pytest.approx(5e-4)
    assert json.loads(json.dumps(found.to_dict()))["by_end_state"]["damage"]["value"] == pytest.approx(0.05)
    assert relmc.failure_probability(boat(frequency=2.5)["sunk"]).value == pytest.approx(2e-4)


def test_lives_need_a_mission_time_and_repairs_do_not():
    ageing = boat({"sump": relmc.Exponential(1e-3), "bilge": 0.2, "alarm": 0.01})
    for subject in (ageing, ageing["wet"]):
        with pytest.raises(relmc.ModelError, match=r"sump.*mission time"):
            relmc.failure_frequency(subject)
    assert relmc.failure_frequency(ageing, 24).value == pytest.approx(0.03 * 0.2 * -math.expm1(-0.024))
    assert relmc.failure_frequency(ageing["sunk"], [24, 0]).values[1] == 0
    repaired = boat({"sump": relmc.Repairable(1, 9), "bilge": 0.2, "alarm": 0.01})
    assert relmc.failure_frequency(repaired).value == pytest.approx(6e-4)


def test_a_common_cause_reaches_across_systems():
    group = relmc.CommonCause(["sump", "bilge", "alarm"], [0.9, 0.07, 0.03], model="alpha-factor")
    study = boat(0.1, common_cause=[group])
    names = ["sump", "bilge", "alarm"]
    all_three = relmc.failure_probability(relmc.Model(relmc.parallel(*names), 0.1, common_cause=[group])).value
    found = relmc.failure_frequency(study)
    assert found.by_sequence["sunk"].value == pytest.approx(0.03 * all_three)
    assert relmc.failure_frequency(study["dry"]).value == pytest.approx(found.by_sequence["dry"].value)
    (whole,) = relmc.importance(study, groups=True).groups.values()
    assert len(whole.components) == 7 and whole.fussell_vesely.value == pytest.approx(1)


def test_a_network_can_be_a_system():
    bridge = relmc.Network([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [0, 3])
    storm = EventTree("storm", 3, [EventSequence("dark", fails=["grid"])])
    alone = relmc.failure_probability(relmc.Model(bridge, 0.1)).value
    assert relmc.failure_frequency(Study([storm], {"grid": bridge}, 0.1)).value == pytest.approx(3 * alone)


def test_the_answer_is_the_same_wherever_it_runs():
    study = pickle.loads(pickle.dumps(random_study(np.random.default_rng(5)).study()))
    alone = relmc.failure_frequency(study, threads=1, rng=1)
    assert relmc.failure_frequency(study, threads=3, rng=1) == alone == pickle.loads(pickle.dumps(alone))
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert relmc.failure_frequency(study, executor=pool, rng=1) == alone


def test_sequences_that_there_was_no_time_for_are_in_the_interval():
    with pytest.warns(relmc.AccuracyWarning):
        found = relmc.failure_frequency(boat(), max_time=1e-9)
    assert not found.converged and found.interval[0] <= 6e-4 <= found.interval[1]
    with pytest.warns(relmc.AccuracyWarning):
        assert not relmc.importance(boat(), max_time=1e-9).converged


def test_groups_of_one_model():
    model = relmc.Model(relmc.series("valve", relmc.parallel("pump-a", "pump-b")), {"valve": 0.01}, default=0.05)
    for method in ("auto", "direct"):
        pumps = relmc.importance(model, groups={"pumps": "pump-*"}, method=method, rng=1).groups["pumps"]
        assert pumps.components == ("pump-a", "pump-b")
        assert pumps.rrw.interval[0] - 1e-12 <= 1.2475 <= pumps.rrw.interval[1] + 1e-12
    with pytest.raises(relmc.OptionError, match=r"'vlave'.*'valve'"):
        relmc.importance(model, groups={"valves": ["vlave"]})


def test_labels_reach_the_importance():
    assert relmc.importance(boat(labels={"sump": "Sump pump"}))["sump"].label == "Sump pump"


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: EventTree("x", 1, [EventSequence("a", fails=["p"]), EventSequence("b", fails=["p", "q"])]), "part"),
        (lambda: EventSequence("a", fails=["p"], works=["p"]), "both fail and work"),
        (lambda: EventSequence("a", fails="pump"), "must be a list"),
        (lambda: leak(-1), "initiating frequency"),
        (lambda: boat({"sump": 0.1, "bilge": 0.1, "alarm": 0.1, "alram": 0.1}), "alram"),
        (lambda: boat({"sump": 0.1, "bilge": 0.1}), "alarm"),
        (lambda: Study([leak(), leak()], {}, 0.1), "twice"),
        (lambda: Study([leak()], {"drain": {"pand": ["a", "b"]}}, 0.1), "dynamic"),
        (lambda: boat().only(end_state="los"), "'loss'"),
        (lambda: relmc.failure_probability(boat()), "one of its sequences"),
    ],
)
def test_what_has_no_meaning_is_refused(make, cause):
    with pytest.raises(relmc.RelmcError, match=cause):
        make()


PUMPS = """<opsa-mef><define-fault-tree name="T"><define-gate name="top"><or><basic-event name="pump-c"/>
<and><basic-event name="pump-a"/><basic-event name="pump-b"/></and></or></define-gate></define-fault-tree>
<define-CCF-group name="twins" model="beta-factor"><members><basic-event name="pump-a"/><basic-event name="pump-b"/>
</members><distribution><float value="0.01"/></distribution><factor><float value="0.1"/></factor></define-CCF-group>
<model-data><define-basic-event name="pump-c"><float value="1e-4"/></define-basic-event></model-data></opsa-mef>"""


def test_groups_know_the_members_of_a_common_cause_group_from_a_file(tmp_path):
    (tmp_path / "pumps.xml").write_text(PUMPS)
    system = relmc.series("pump-c", relmc.parallel("pump-a", "pump-b"))
    twins = relmc.CommonCause(["pump-a", "pump-b"], 0.1)
    stated = relmc.Model(system, {"pump-c": 1e-4}, default=0.01, common_cause=[twins])
    asked = {"all": "pump-*", "one": ["pump-a"], "both": ["pump-a", "pump-b"]}
    expected = relmc.importance(stated, groups=asked).groups
    found = relmc.importance(relmc.load(tmp_path / "pumps.xml"), groups=asked | {"common-cause": True}).groups
    assert expected["all"].fussell_vesely.value == pytest.approx(1) and expected["one"].raw.value < 10
    for name, like in [*zip(asked, asked, strict=True), ("twins", "both")]:
        assert found[name].raw.value == pytest.approx(expected[like].raw.value)
        assert found[name].fussell_vesely.value == pytest.approx(expected[like].fussell_vesely.value)
