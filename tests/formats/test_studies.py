import json

import pytest
from hypothesis import given, settings
from support.draws import drawn, parameters_in
from support.paths import EXAMPLES
from support.saphsolve import FAILS, documents, leak, probabilities, write

import relmc
from relmc._model.model import outcome_of, template_of

FLOOD = EXAMPLES / "flood.toml"
SYSTEM = {"type": "cut-sets", "sets": [["a", "b"]]}


def chance(model):
    return relmc.failure_probability(model).value


def described(study):
    models = {name: study[name] for name in study.sequences}
    return {
        name: (
            round(chance(drawn(model, 1)), 14),
            drawn(model, 1).initiating_frequency,
            len(parameters_in(model)),
            *(getattr(outcome_of(model), part) for part in ("event_tree", "end_states", "is_success")),
        )
        for name, model in models.items()
    }


def model_file(path, **keys):
    return write(path, {"format": "relmc/1", **keys})


def one_tree(name="fire", frequency=0.1, **sequences):
    return {name: {"frequency": frequency, "sequences": sequences or {"lost": {"fails": ["a"]}}}}


def test_the_example_by_hand():
    study = relmc.load_study(FLOOD)
    assert (study.name, study.time_unit, study.frequency_unit) == ("pump house", "h", "y")
    assert (study.event_trees, study.end_states) == (("burst", "storm"), ("OK", "wet floor", "flooded"))
    pumps = 1 - (1 - 4e-4) * (1 - 3.6e-3**2)
    for model in study["overflow"], relmc.load(FLOOD, top="overflow"):
        assert chance(model) == pytest.approx(5e-4 + (1 - 5e-4) * 0.008 * pumps)
        assert model.initiating_frequency == pytest.approx(0.025, rel=1e-3)
        assert model.labels["sump-pump-2"] == "A sump pump fails to start"
        assert outcome_of(model).end_states == ("flooded",)
    assert relmc.load(FLOOD, top="isolation").initiating_frequency is None


@pytest.mark.parametrize("ending", ["toml", "json"])
@pytest.mark.parametrize("only", [{}, {"end_state": "OK"}, {"event_tree": "burst"}])
def test_a_study_survives_saving(tmp_path, ending, only):
    study = relmc.load_study(FLOOD).only(**only)
    relmc.save(study, tmp_path / f"again.{ending}")
    again = relmc.load_study(tmp_path / f"again.{ending}")
    assert described(again) == described(study)
    assert (again.name, again.labels, again.frequency_unit) == (study.name, study.labels, "y")
    assert "when" not in (tmp_path / f"again.{ending}").read_text()


@pytest.mark.parametrize("name", ["isolated", "blackout", "overflow"])
def test_one_sequence_keeps_its_place_when_it_is_saved(tmp_path, name):
    study = relmc.load_study(FLOOD)
    relmc.save(study[name], tmp_path / "one.toml")
    assert described(relmc.load_study(tmp_path / "one.toml")) == {name: described(study)[name]}


def test_systems_of_any_kind_and_namesakes_survive_saving(tmp_path):
    def tree(name):
        return relmc.EventTree(name, 2, [relmc.EventSequence("end", fails=["net", "vote"], end_state=["x", "y"])])

    systems = {
        "net": relmc.Network([(1, 2, "a"), (2, 3, "b"), (1, 3, "c")], [1, 3]),
        "vote": relmc.k_out_of_n(2, [*"abd"]),
    }
    study = relmc.Study([tree("a.b"), tree("c d")], systems, 0.1)
    relmc.save(study, tmp_path / "s.toml")
    assert described(relmc.load_study(tmp_path / "s.toml")) == described(study)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(documents("A"), documents("B"))
def test_sections_with_the_same_values_are_saved_as_one(tmp_path_factory, first, second):
    folder = tmp_path_factory.mktemp("sections")
    for event in (*first["saphiresolveinput"]["eventlist"], *second["saphiresolveinput"]["eventlist"]):
        event["value"] = int(event["id"]) % 7 / 8
    study = relmc.load_study([write(folder / "a.JSInp", first), write(folder / "b.JSInp", second)])
    relmc.save(study, folder / "both.toml")
    assert described(relmc.load_study(folder / "both.toml")) == described(study)


def test_what_a_format_cannot_hold_of_a_study_is_refused(tmp_path):
    write(tmp_path / "a.JSInp", leak())
    write(tmp_path / "b.JSInp", leak([0.5, 0.2, 0.3, 1], name="OTHER"))
    study = relmc.load_study(tmp_path)
    with pytest.raises(relmc.ModelError, match=r"'E1': differs between the file of the sequence 'LEAK.S5' and"):
        relmc.save(study, tmp_path / "s.json")
    with pytest.raises(relmc.ModelError, match=r"Galileo cannot hold event trees; save a study as .json or .toml$"):
        relmc.save(study, tmp_path / "s.dft")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"event_trees": one_tree(x={"fails": ["a"]}, y={"fails": ["b"]})}, "'fire': 'x' and 'y' never part"),
        ({"event_trees": one_tree(x={"fail": ["a"]})}, "unknown key in a sequence; did you mean 'fails'"),
        ({"event_trees": one_tree(x={"fails": "ab"})}, "'x': 'fails' must be a list"),
        ({"event_trees": one_tree(x={"when": "a"}, y={"fails": ["b"]})}, "either all the sequences"),
        ({"event_trees": one_tree(frequency=-1)}, "'fire': an initiating frequency must be"),
        ({"event_trees": one_tree(), "crews": 1}, "'crews': goes with one 'system'"),
        ({"event_trees": one_tree(), "system": SYSTEM}, "one 'system', or else 'event_trees'"),
        ({"event_trees": one_tree(), "components": {"a": {"count": 2}}}, "no one meaning in a sequence"),
        ({"event_trees": one_tree(), "components": {"z": 0.1}}, "'z': not a component"),
        ({"event_trees": one_tree(x={"fails": ["pumsp"]}), "systems": {"pumps": "a"}}, "did you mean 'pumps'"),
        ({"event_trees": one_tree(), "systems": {"a": {"pand": ["b", "c"]}}}, "cannot have dynamic gates"),
        ({"event_trees": {}}, "'event_trees' is empty"),
        ({"system": SYSTEM}, "has no event trees and no initiating frequency"),
        ({"system": SYSTEM, "initiating_frequency": 1, "labels": {"a": 1}}, "its label must be text"),
    ],
)
def test_bad_event_trees_are_refused(tmp_path, keys, message):
    with pytest.raises(relmc.ModelError, match=message) as caught:
        relmc.load_study(model_file(tmp_path / "bad.json", default=0.1, **keys))
    assert caught.value.file.endswith("bad.json")


def test_a_model_with_an_initiating_frequency_is_an_event_tree_of_its_own(tmp_path):
    study = relmc.load_study(model_file(tmp_path / "trip.json", system=SYSTEM, default=0.5, initiating_frequency=4))
    assert described(study) == {"trip": (0.25, 4, 0, "trip", (), False)}


def test_files_share_a_parameter_that_they_define_alike(tmp_path):
    def frequencies(other_mean):
        for name, mean in ("a", 1), ("b", other_mean):
            parameters = {"f": {"mean": mean, "error_factor": 3}}
            model_file(tmp_path / f"{name}.json", parameters=parameters, event_trees=one_tree(name, "f"), default=0.1)
        study = relmc.load_study(tmp_path)
        return {template_of(study[name]).initiating_frequency for name in study.sequences}

    assert len(frequencies(1)) == 1
    with pytest.warns(relmc.ModelWarning, match="'f' is defined otherwise"):
        assert len(frequencies(2)) == 2


def test_the_parts_of_an_event_tree_keep_their_own_values(tmp_path):
    parts = {10: leak([0.5, 0.2, 0.3, 0], {8: [FAILS + 1]}), 2: leak()}
    for number, data in parts.items():
        write(tmp_path / f"leak.{number}.JSInp", data)
    study = relmc.load_study(tmp_path)
    assert (study.event_trees, study.sequences) == (("LEAK",), ("S5", "S6", "S7", "S8"))
    expected = probabilities(parts[2]) | probabilities(parts[10])
    assert {name: chance(study[name]) for name in study.sequences} == pytest.approx(expected)
    assert chance(relmc.load_study(tmp_path, q=0.5)["S8"]) == pytest.approx(0.625)


def test_what_is_no_model_is_passed_over_with_a_note(tmp_path):
    write(tmp_path / "export", leak())
    others = {"README.md": 'Has "saphiresolveinput": {}', "results.json": "{}", "report.xml": "<report/>"}
    for name, text in (others | {"._leak.JSInp": "\0"}).items():
        (tmp_path / name).write_text(text)
    (tmp_path / "plots").mkdir()
    study = relmc.load_study(tmp_path)
    assert study.sequences == ("S5", "S6", "S7")
    assert all(name in " ".join(study.notes) for name in [*others, "._leak.JSInp", "plots"])


@pytest.mark.parametrize("name", ["tree.dft", "data.csv", "more.zip", ".old.JSInp", "more/leak.JSInp", "plain.json"])
def test_what_may_be_a_model_is_passed_over_with_a_warning(tmp_path, name):
    write(tmp_path / "leak.JSInp", leak())
    (tmp_path / name).parent.mkdir(exist_ok=True)
    model_file(tmp_path / name, system=SYSTEM, default=0.1)
    with pytest.warns(relmc.ModelWarning, match="passed over") as caught:
        assert len(relmc.load_study(tmp_path).sequences) == 3
    assert name.split("/")[0] in str(caught[0].message)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("cut.JSInp", json.dumps(leak())[:900], "cut.JSInp, line 1: not valid JSON"),
        ("cut.xml", "<opsa-mef>", "cut.xml, line 1: not well-formed"),
        ("empty.JSInp", "", "is empty"),
        ("picture.JSInp", "GIF89a", "is a picture"),
        ("leak.JSInp.bak", json.dumps(leak()), "would be counted twice"),
        (
            "h.json",
            json.dumps({"format": "relmc/1", "frequency_unit": "h", "event_trees": one_tree(), "default": 0}),
            "hours",
        ),
    ],
)
def test_a_bad_part_stops_the_whole(tmp_path, name, text, message):
    write(tmp_path / "leak.JSInp", leak())
    (tmp_path / name).write_text(text)
    with pytest.raises(relmc.ModelError, match=message):
        relmc.load_study(tmp_path)


def test_an_empty_folder_and_a_folder_given_to_load(tmp_path):
    with pytest.raises(relmc.ModelError, match="holds no file with event trees"):
        relmc.load_study(tmp_path)
    with pytest.raises(relmc.ModelError, match="load_study"):
        relmc.load(tmp_path)


@pytest.mark.parametrize(("name", "text"), [("g.json", '{"nodes": [], "links": []}'), ("g.xml", "<graphml/>")])
def test_a_graph_in_the_folder_is_passed_over_with_a_warning(tmp_path, name, text):
    write(tmp_path / "leak.JSInp", leak())
    (tmp_path / name).write_text(text)
    with pytest.warns(relmc.ModelWarning, match=f"{name}: passed over, as it holds a graph"):
        relmc.load_study(tmp_path)
    with pytest.raises(relmc.ModelError, match="holds no event trees"):
        relmc.load_study(tmp_path / name)


def test_the_table_of_components_may_lie_in_the_folder(tmp_path):
    write(tmp_path / "leak.JSInp", leak())
    (tmp_path / "data.csv").write_text("name,q\nE1,0.5")
    assert relmc.load_study(tmp_path, components=tmp_path / "data.csv")["S5"].components["E1"] == 0.5


def test_the_files_have_one_unit_of_time(tmp_path):
    common = {"default": {"mttf": 100}, "frequency_unit": "y"}
    model_file(tmp_path / "a.json", event_trees=one_tree("a"), time_unit="h", **common)
    model_file(tmp_path / "b.json", event_trees=one_tree("b"), **common)
    with pytest.warns(relmc.ModelWarning, match="states no unit of time"):
        relmc.load_study(tmp_path)
    model_file(tmp_path / "b.json", event_trees=one_tree("b"), time_unit="d", **common)
    with pytest.raises(relmc.ModelError, match="has another unit of time"):
        relmc.load_study(tmp_path)


def test_a_study_is_saved_as_open_psa(tmp_path):
    study = relmc.load_study(write(tmp_path / "leak.JSInp", leak()))
    relmc.save(study, tmp_path / "leak.xml")
    assert described(relmc.load_study(tmp_path / "leak.xml")) == described(study)
