import gzip
import json
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.saphsolve import FAILS, WORKS, document, documents, gate, leak, probabilities, write

import relmc
from relmc._model.model import outcome_of
from relmc._model.study import sections_of
from relmc._systems.fault_tree import gate_names, wiring_of


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("saphsolve")


def chance(model):
    return relmc.failure_probability(model).value


def test_a_sequence_has_its_probability_its_frequency_and_its_place(folder):
    model = relmc.load(write(folder / "leak.JSInp", leak()), top="S5")
    assert chance(model) == pytest.approx(0.9 * 0.8 * 0.3)
    assert (model.initiating_frequency, model.frequency_unit, model.components["E4"]) == (2.5, "y", 1.0)
    outcome = outcome_of(model)
    assert (outcome.event_tree, outcome.end_states, outcome.is_success) == ("LEAK", (), False)


def test_a_fault_tree_is_a_top_by_its_name_and_is_no_sequence(folder):
    model = relmc.load(write(folder / "leak.JSInp", leak()), top="FT1")
    assert chance(model) == pytest.approx(0.28)
    assert model.initiating_frequency is None


@pytest.mark.parametrize("name", ["a.JSInp", "a.JSINP.gz", "a.json", "a.txt", "a"])
@pytest.mark.parametrize("sort_keys", [False, True])
def test_it_is_known_by_its_ending_or_by_its_text(folder, name, sort_keys):
    data = ("\ufeff" + json.dumps(leak(), indent=1, sort_keys=sort_keys).replace("\n", "\r\n")).encode()
    (folder / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    assert list(relmc.load_all(folder / name)) == ["S5", "S6", "S7"]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(documents("A"), documents("B"), st.sampled_from([None, 2]))
def test_random_studies_agree_with_enumeration(folder, first, second, indent):
    study = relmc.load_study([write(folder / "a.JSInp", first, indent), write(folder / "b.JSInp", second, indent)])
    expected = [*probabilities(first).values(), *probabilities(second).values()]
    assert [chance(study[name]) for name in study.sequences] == pytest.approx(expected, abs=1e-12)


def test_like_gates_and_common_beginnings_are_shared(folder):
    shared = gate(9, "and", eventinput=[1, 2])
    trees = [[gate(own, "or", gateinput=[9], eventinput=[own]), shared] for own in (1, 2)]
    data = document([0.1, 0.2], trees, {1: [FAILS + 1, WORKS + 2], 2: [FAILS + 1, FAILS + 2]})
    (section,) = sections_of(relmc.load_study(write(folder / "a.JSInp", data)))
    assert sorted(gate_names(section.model.system)) == ["FT1", "FT2", "G1", "G2", "G9", "S1", "S2"]
    wiring = wiring_of(section.model.system)
    last_steps = [wiring.formulas[wiring.formulas[wiring.gates[name]][2][0]] for name in ("S1", "S2")]
    assert last_steps[0][2][0] == last_steps[1][2][0]
    assert wiring.formulas[last_steps[0][2][0]] == ("and", 0, (True, "FT1"))


def test_an_event_may_have_the_name_of_a_sequence_or_a_gate(folder):
    data = leak()
    for event, name in zip(data["saphiresolveinput"]["eventlist"], ["S5", "G2", "FT1"], strict=False):
        event["name"] = name
    models = relmc.load_all(write(folder / "a.JSInp", data))
    assert {name: chance(model) for name, model in models.items()} == pytest.approx(probabilities(data))


def changed(path, value):
    data = leak()
    part = data["saphiresolveinput"]
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        part = part[step]
    part[last] = value
    return data


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("faulttreelist.0.gatelist.1.gatetype", "nand", "fault tree 1: gate 2: unknown 'gatetype' 'nand'"),
        ("faulttreelist.1.gatelist.0.gatetype", "2/4", "does not suit a gate of 3 inputs"),
        ("faulttreelist.0.gatelist.1.numinputs", 3, "'numinputs' is 3, but the inputs number 2"),
        ("faulttreelist.0.gatelist.0.gateinput", [3], "gate 3, is not in this tree's"),
        ("faulttreelist.0.gatelist.0.gateinput", [1], "cycle: 1 -> 1"),
        ("faulttreelist.0.gatelist.0.eventinput", [77], "event 77, is not in 'eventlist'"),
        ("faulttreelist.0.gatelist.0.eventinput", [502], "'FT2': stands for a fault tree"),
        ("faulttreelist.0.gatelist.0.eventinput", [900], "'IE-LEAK': is an initiating event"),
        ("faulttreelist.0.gatelist.0.houseinput", [1], "'houseinput': unknown key in a gate"),
        ("faulttreelist.0.gatelist.1.gateid", 1, "gate 1: is defined twice"),
        ("faulttreelist.0.ftheader.defflag", 1, "'defflag' is 1"),
        ("faulttreelist.0.ftheader.gtid", 8, "gate 8, which is not in its 'gatelist'"),
        ("faulttreelist.0.ftheader.numgates", 3, "'numgates' is 3"),
        ("faulttreelist.0.gatelist", [], "'numgates' is 2, but the gates number 0"),
        ("faulttreelist.2.ftheader.evid", 77, "its 'evid', event 77"),
        ("sysgatelist.0.compflag", "C", "'FT1': 'compflag' is 'C'"),
        ("sysgatelist.0.gateid", 2, "are not the 'gtid' and 'evid'"),
        ("sequencelist.0.logiclist", [FAILS + 1, FAILS + 9], "'S5': fault tree 9 is not in"),
        ("sequencelist.0.logiclist", [FAILS + 1, 2**25 + 2], "has bit 25 set"),
        ("sequencelist.0.numlogic", 3, "'numlogic' is 3"),
        ("sequencelist.0.initid", 77, "its 'initid', 77"),
        ("sequencelist.0.seqid", 6, "the number 6 is used twice"),
        ("eventlist.0.value", 1.5, "'E1': a probability must be between 0 and 1"),
        ("eventlist.0.value", float("nan"), "'E1': its value must be"),
        ("eventlist.0.name", "E2", "is the name of two events"),
        ("eventlist.0.initf", "Q", "'initf' is 'Q'"),
        ("eventlist.0.processf", "Q", "'processf' is 'Q'"),
        ("eventlist.0.corrgate", "2", "'E1': stands for a fault tree"),
        ("eventlist.0.calctype", "I", "left out of the logic"),
        ("eventlist.0.calctype", "T", "is the constant 'T', but has the value 0.1"),
        ("eventlist.0.evworkspacepair.ph", 2, "has the phase"),
        ("header.sqcount", 4, "'sqcount' is 4"),
        ("header.eventtree.seqphase", 2, "'seqphase' is 2"),
        ("header.truncparam", {"transrepl": True}, "'transrepl' is True"),
    ],
)
def test_what_could_change_the_answer_is_refused_with_its_place(folder, path, value, message):
    with pytest.raises(relmc.ModelError) as caught:
        relmc.load_study(write(folder / "bad.JSInp", changed(path, value)))
    assert message in " ".join(map(str, getattr(caught.value, "problems", [caught.value])))
    assert caught.value.file.endswith("bad.JSInp")
    assert caught.value.line > 1


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("eventlist.5.processf", "Y", "takes this tree as one event"),
        ("sequencelist.2.logiclist", [WORKS + 3, FAILS + 1], "'S7' has the same logic as 'S6'"),
    ],
)
def test_what_is_doubtful_gives_a_warning(folder, path, value, message):
    with pytest.warns(relmc.ModelWarning, match=message):
        relmc.load_study(write(folder / "odd.JSInp", changed(path, value)))


def places_in(part):
    for key, value in part.items() if isinstance(part, dict) else enumerate(part):
        yield part, key
        if isinstance(value, dict | list):
            yield from places_in(value)


JUNK = st.sampled_from(
    [None, True, -1, 0, 2, 10**30, 1e308, 0.5, "", "2", "²", "1/0", [], [[]], {}, {"ph": []}, "gone"]
)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.data())
def test_a_damaged_value_gets_an_error_of_ours_or_a_study(folder, data):
    damaged = leak()
    part, key = data.draw(st.sampled_from(list(places_in(damaged))))
    part[key] = data.draw(JUNK)
    if part[key] == "gone":
        del part[key]
    assert_refused_or_solved(write(folder / "fuzz.JSInp", damaged))


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.data())
def test_damaged_text_is_refused_just_where_it_is_not_json(folder, data):
    text = json.dumps(leak(), indent=data.draw(st.sampled_from([None, 1])))
    marks = [place for place, mark in enumerate(text) if mark in '{}[],:"']
    start = data.draw(st.sampled_from(marks))
    text = text[:start] + data.draw(st.text('{}[],:" 1', max_size=2)) + text[start + data.draw(st.integers(0, 2)) :]
    (folder / "fuzz.JSInp").write_text(text)
    error = assert_refused_or_solved(folder / "fuzz.JSInp")
    try:
        json.loads(text)
    except ValueError:
        assert error is not None
    else:
        assert "not valid JSON" not in str(error)


def assert_refused_or_solved(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", relmc.ModelWarning)
        try:
            study = relmc.load_study(path)
        except relmc.ModelError as error:
            refusal = error
        else:
            assert all(0 <= chance(study[name]) <= 1 for name in study.sequences)
            return None
    assert refusal.file == str(path)
    return refusal


def test_the_reactor_study(public_models):
    study = relmc.load_study(public_models / "reactor")
    assert (len(study.sequences), len(study.event_trees)) == (1965, 55)
    for name, frequency in ("S5", 3.0018574038309955e-07), ("S6", 5.978852132330799e-10):
        assert chance(study[name]) * study[name].initiating_frequency == pytest.approx(frequency, rel=1e-12, abs=0)
