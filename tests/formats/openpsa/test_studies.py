"""Frequencies, end states, successes and labels of event trees; and models that are spread over files."""

import warnings

import pytest
from support.draws import drawn
from support.openpsa import S1, S2, START, TIME, TOP, collect, define, event_tree, fork, group, tag, tree
from support.paths import EXAMPLES

import relmc
from relmc import ModelError, ModelWarning
from relmc._model.model import outcome_of, template_of
from relmc._uncertain.varied import deviates_of

LOGIC = tree(tag("and", *"ab"), a=0.1, b=0.2)
WORKS, FAILS = collect(tag("not", TOP)), collect(TOP)
SPLIT = fork("F", works=[WORKS, S1], fails=[FAILS, S2])
RATE = tag("parameter", name="rate")
GUESS = "taken as success by the branches"

pytestmark = pytest.mark.filterwarnings(f"ignore:.*{GUESS}")


def initiator(*parts, name="I"):
    return define("initiating-event", name, *parts, event_tree="ET")


def consequence(name, sequence, start="I"):
    return define("consequence", name, tag("initiating-event", name=start), tag("sequence", name=sequence))


def read(path):
    """The study, and its warnings other than those on successes and deviates."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        study = relmc.load_study(path)
    texts = [str(each.message) for each in caught]
    return study, " ".join(text for text in texts if GUESS not in text and "stands at its mean" not in text)


def notes_on(path):
    return " ".join(note for note in read(path)[0].notes if GUESS not in note)


@pytest.mark.parametrize("frequency", [0.03, 2.5])
@pytest.mark.parametrize("stated", ["number", "product", "parameter", "event"])
def test_a_frequency_leaves_the_probability_conditional(stated, frequency, write):
    given = {"number": frequency, "product": tag("mul", 2, frequency / 2), "parameter": RATE, "event": "start"}
    data = define("parameter", "rate", frequency), define("basic-event", "start", RATE) if stated == "event" else ""
    path = write(initiator(given[stated]), event_tree(SPLIT), LOGIC, *data)
    for model in (relmc.load(path, top="S2"), relmc.load_study(path)["S2"]):
        assert model.initiating_frequency == frequency
        assert relmc.failure_probability(model).value == pytest.approx(0.02)
    assert relmc.failure_frequency(relmc.load_study(path)).value == pytest.approx(0.02 * frequency)
    assert not notes_on(path)


@pytest.mark.parametrize(("first", "frequency", "probability"), [(2.5, 2.5, 0.02), (0.5, 1, 0.01)])
def test_what_is_collected_first_is_a_frequency_if_it_is_no_probability(first, frequency, probability, write):
    model = relmc.load_study(write(START, event_tree(tag("collect-expression", first), SPLIT), LOGIC))["S2"]
    assert model.initiating_frequency == frequency
    assert relmc.failure_probability(model).value == pytest.approx(probability)


@pytest.mark.parametrize(("first", "frequency", "probability"), [(5, 5, 0.75), (1.2, 1, 0.9)])
def test_shares_after_a_collected_frequency(first, frequency, probability, write):
    shares = fork("F", up=[tag("collect-expression", 0.75), S1], down=[tag("collect-expression", 0.25), S2])
    model = relmc.load(write(START, event_tree(tag("collect-expression", first), shares)), top="S1")
    assert model.initiating_frequency == frequency
    assert relmc.failure_probability(model).value == pytest.approx(probability)


def test_an_initiator_that_the_trees_use_has_happened(write):
    study = relmc.load_study(write(initiator("a"), initiator(1, name="J"), event_tree(SPLIT), LOGIC))
    assert relmc.failure_frequency(study["I.S2"]).value == pytest.approx(0.1 * 0.2)
    assert relmc.failure_probability(study["I.S2"]).value == pytest.approx(0.2)
    assert relmc.failure_probability(study["J.S2"]).value == pytest.approx(0.02)


def test_a_table_cannot_seem_to_change_a_frequency(write, tmp_path):
    (table := tmp_path / "data.csv").write_text("name,q\nstart,0.5\n")
    path = write(initiator("start"), event_tree(SPLIT), LOGIC, define("basic-event", "start", 0.1))
    with pytest.raises(ModelError, match="start"):
        relmc.load_study(path, components=table)


def test_a_gate_as_initiator_is_collected(write):
    split = fork("F", works=[collect(tag("not", "a")), S1], fails=[collect("a"), S2])
    study = relmc.load_study(write(initiator(TOP), event_tree(split), tree(tag("or", *"ab"), a=0.1, b=0.2)))
    assert relmc.failure_frequency(study["S1"]).value == pytest.approx(0.9 * 0.2)


def test_frequencies_have_a_unit_of_their_own(write):
    rates = [define("parameter", "rate", 2, unit="years-1"), define("parameter", "hourly", 1e-4, unit="hours-1")]
    wear = tag("exponential", tag("parameter", name="wear"), TIME)
    starts = initiator(tag("mul", 0.5, RATE)), initiator(tag("parameter", name="hourly"), name="J")
    logic = tree("a", a=wear), define("parameter", "wear", 1e-3, unit="hours-1")
    study, warned = read(path := write(*starts, initiator(3, name="K"), event_tree(SPLIT), *logic, *rates))
    assert "'K': the frequency has no unit" in warned and "converted" not in warned
    assert (study.frequency_unit, study.time_unit) == ("y", "h")
    assert [study[f"{name}.S2"].initiating_frequency for name in "IJK"] == pytest.approx([1, 0.876, 3])
    assert "'J': converted from hours-1" in notes_on(path)
    assert "'K': the frequency has no unit, and is taken to count in years" in notes_on(path)


HOURLY, YEARLY, HALF, YEAR = (tag("parameter", name=name) for name in ("hourly", "yearly", "half", "year"))
DATA = (
    define("parameter", "hourly", 1e-5, unit="hours-1"),
    define("parameter", "yearly", 0.1, unit="years-1"),
    define("parameter", "half", 0.5),
    define("parameter", "year", 8760, unit="float"),
)


@pytest.mark.parametrize(
    ("product", "per_year"),
    [
        (tag("mul", HOURLY, '<int value="4"/>'), 4 * 0.0876),
        (tag("mul", HALF, HOURLY), 0.5 * 0.0876),
        (tag("div", tag("add", HOURLY, tag("mul", HOURLY, 2)), 4), 0.75 * 0.0876),
        (tag("mul", YEARLY, 120), 12),
    ],
)
def test_a_count_or_a_share_keeps_the_unit(product, per_year, write):
    study, warned = read(write(initiator(YEARLY), initiator(product, name="J"), event_tree(SPLIT), LOGIC, *DATA))
    assert (study.frequency_unit, warned) == ("y", "")
    assert relmc.failure_frequency(study).value == pytest.approx((0.1 + per_year) * 0.02)


@pytest.mark.parametrize(
    "frequency",
    [
        tag("mul", HOURLY, 8760),
        tag("mul", HOURLY, YEAR),
        tag("mul", HOURLY, tag("parameter", name="span")),
        tag("div", YEARLY, 8766),
        tag("div", 1, YEARLY),
        tag("mul", YEARLY, YEARLY),
        tag("add", YEARLY, HOURLY),
    ],
)
def test_a_unit_that_is_lost_or_mixed_gives_a_warning_in_a_study_alone(frequency, write):
    data = [each for each in (*DATA, define("parameter", "span", 8, unit="hours")) if each.split('"')[1] in frequency]
    study, warned = read(path := write(initiator(frequency), event_tree(SPLIT), LOGIC, *data))
    assert study.frequency_unit is None
    assert "is used as written; make it a parameter" in warned and warned in study.notes
    assert not relmc.load(path, top="S2").notes


def test_what_is_missing_beside_frequencies_gives_a_warning(write):
    idle = define("initiating-event", "Idle", 5)
    _, warned = read(write(initiator(0.1), initiator(name="J"), idle, event_tree(SPLIT), LOGIC))
    assert "'J': no frequency is given" in warned and "'Idle' leads to no event tree" in warned


@pytest.mark.filterwarnings("ignore:Open-PSA does not allow")
def test_a_saved_frequency_of_one_is_not_missing(write, tmp_path):
    study, _ = read(write(initiator(0.1), initiator(1, name="J"), event_tree(SPLIT), LOGIC))
    relmc.save(study, tmp_path / "again.xml")
    assert "no frequency" not in notes_on(tmp_path / "again.xml")


def test_the_unit_of_time_is_not_that_of_the_frequencies(write):
    path = write(initiator(0.1), event_tree(SPLIT), tree("a", a=tag("exponential", HOURLY, TIME)), DATA[0])
    for each in (relmc.load_study(path), relmc.load(path, top="S2")):
        assert (each.time_unit, each.frequency_unit) == ("h", None)


@pytest.mark.filterwarnings("ignore:.*(stands at its mean|used as written)")
def test_in_a_study_a_collected_rate_is_the_frequency_and_is_not_clipped(write):
    rate = define("parameter", "rate", tag("lognormal-deviate", 0.8, 5, 0.95), unit="years-1")
    study, warned = read(path := write(START, event_tree(tag("collect-expression", RATE), SPLIT), LOGIC, rate))
    assert (study["S2"].initiating_frequency, study.frequency_unit, warned) == (0.8, "y", "")
    assert drawn(study["S2"], 3).initiating_frequency > 5
    assert relmc.failure_probability(study["S2"]).value == pytest.approx(0.02)
    assert relmc.failure_probability(relmc.load(path, top="S2")).value == pytest.approx(0.8 * 0.02)


@pytest.mark.filterwarnings("ignore:.*stands at its mean")
def test_a_frequency_stays_uncertain(write):
    law = tag("lognormal-deviate", 2.5, 3, 0.95)
    for parts in ([initiator(law), event_tree(SPLIT)], [START, event_tree(tag("collect-expression", law), SPLIT)]):
        model = relmc.load_study(write(*parts, LOGIC))["S2"]
        (parameter,) = deviates_of([template_of(model).initiating_frequency])
        assert (model.initiating_frequency, parameter.term.name) == (2.5, "I")


def test_without_a_frequency_results_are_per_demand():
    study = relmc.load_study(EXAMPLES / "fire.xml")
    assert study.event_trees == ("Ignition",)
    assert study["StoreLost"].initiating_frequency == 1
    assert "'Ignition': no frequency is given" in notes_on(EXAMPLES / "fire.xml")
    assert relmc.failure_frequency(study).value == pytest.approx(0.01198)


@pytest.mark.filterwarnings("ignore:.*leads to no event tree")
def test_groups_of_initiators_and_of_consequences(write):
    def members(kind, *names):
        return [tag(f"{kind}-group" if name[0] == "g" else kind, name=name) for name in names]

    only_inner = tag("if", tag("test-initiating-event", name="g-inner"), collect("c"))
    study = relmc.load_study(
        write(
            *(define("initiating-event", name, rate) for name, rate in {"I": 1, "J": 10, "Idle": 5}.items()),
            define("initiating-event-group", "g-inner", *members("initiating-event", "J")),
            define("initiating-event-group", "g-all", *members("initiating-event", "I", "g-inner"), event_tree="ET"),
            event_tree(only_inner, SPLIT),
            tree(tag("and", *"ab"), a=0.1, b=0.2, c=0.5),
            consequence("Damp", "S2"),
            consequence("Soaked", "S2", "J"),
            consequence("OK", "S1", "g-all"),
            define("consequence-group", "g-wet", *members("consequence", "Damp", "Soaked")),
            define("consequence-group", "g-any", *members("consequence", "g-wet", "Damp")),
        )
    )
    found = relmc.failure_frequency(study)
    expected = {"Damp": 0.02, "Soaked": 0.1, "g-wet": 0.12, "g-any": 0.12, "OK": 0.98 * 6}
    assert {name: each.value for name, each in found.by_end_state.items()} == pytest.approx(expected)
    assert (found.value, study.event_trees) == (pytest.approx(0.12), ("I", "J"))


def linked(*paths):
    links = [define("sequence", name, tag("event-tree", name="Next")) for name in ("on", "also")]
    start = fork("F", **{name: [tag("sequence", name=name)] for name in paths})
    return event_tree(start, parts=links[: len(paths)], ends=[]), event_tree(SPLIT, name="Next")


def test_the_consequence_of_a_link_is_that_of_all_that_follows(write):
    study = relmc.load_study(write(START, *linked("on"), LOGIC, consequence("C", "on"), consequence("D", "S2")))
    assert [outcome_of(study[name]).end_states for name in study.sequences] == [("C",), ("C", "D")]


@pytest.mark.parametrize(
    ("start", "is_success"),
    [
        (fork("F", Success=[S1]), True),
        (fork("F", works=[collect(tag("nor", *"ab")), S1]), True),
        (fork("F", works=[collect(tag("gate", name="fine")), S1]), True),
        (WORKS + fork("F", works=[S1]), True),
        (collect("a") + fork("F", works=[WORKS, S1]), False),
        (fork("F", no=[WORKS, S1]), False),
        (fork("F", yes=[WORKS, S1]), False),
        (fork("F", works=[fork("G", bypass=[S1])]), False),
        (fork("F", bypass=[S1]), False),
        (fork("F", no=[S1]), False),
        (fork("F", failure=[WORKS, S1]), False),
        (fork("F", success=[FAILS, S1]), False),
        (fork("F", works=[collect(tag("not", tag("gate", name="fine"))), S1]), False),
        (fork("F", late=[fork("G", success=[WORKS, S1])]), False),
        (fork("F", success=[WORKS, S1], failure=[FAILS, S1]), False),
        (S1, False),
    ],
)
def test_a_success_takes_only_success_branches(start, is_success, write):
    parts = START, event_tree(start, ends=["S1"]), LOGIC, define("gate", "fine", tag("not", TOP))
    assert outcome_of(relmc.load(write(*parts))).is_success == is_success
    assert not outcome_of(relmc.load(write(*parts, consequence("Damage", "S1")))).is_success
    assert outcome_of(relmc.load(write(*parts, consequence("OK-1", "S1")))).is_success


@pytest.mark.parametrize("name", ["CoreDamage", "seal-LOCA", "CD2", "late_release", "SBLOCA"])
def test_a_name_that_sounds_like_damage_is_counted(name, write):
    start = fork("F", success=[tag("collect-expression", 0.01), tag("sequence", name=name)])
    study = relmc.load_study(write(initiator(0.1), event_tree(start, ends=[name])))
    assert relmc.failure_frequency(study).value == pytest.approx(0.001)
    assert f"'{name}': counted in the total" in study.notes[0]


def test_a_guess_of_success_gives_a_warning_until_it_is_stated(write):
    parts = initiator(0.1), event_tree(SPLIT), LOGIC
    with pytest.warns(ModelWarning, match=f"'S1': {GUESS}.*to state it"):
        relmc.load_study(write(*parts))
    assert not relmc.load_study(write(*parts, consequence("OK", "S1"))).notes


def test_labels(write):
    def label(text):
        return f"<label>{text}</label>"

    study = relmc.load_study(
        write(
            initiator(label("A burst\n   pipe"), 0.1),
            event_tree(SPLIT, parts=[define("sequence", "S2", label("Water rises"))], ends=["S1"]),
            define("gate", "top", label("No drain"), "a"),
            define("basic-event", "a", label("Pump &amp; motor"), 0.1),
            consequence("Wet", "S2").replace("<initiating", label("Flooded") + "<initiating"),
        )
    )
    texts = {"I": "A burst pipe", "S2": "Water rises", "top": "No drain", "a": "Pump & motor", "Wet": "Flooded"}
    assert study.labels == texts


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([initiator(-1)], "'I': its frequency must be a finite number of at least 0"),
        ([initiator(1, 2)], "one frequency"),
        ([initiator(tag("exponential", 1, TIME))], "cannot depend on the mission time"),
        ([initiator("z")], "'z': this basic-event is not defined"),
        ([initiator(tag("consequence", name="C"))], "a consequence cannot be an initiating event"),
        ([START, consequence("C", "S3")], "'S3': this sequence is not defined"),
        ([START, consequence("C", "S2", "K")], "'K': this initiating event is not defined"),
        ([START, define("consequence", "C", S1)], "holds one <initiating-event> and one <sequence>"),
        ([START, define("consequence-group", "G", tag("consequence-group", name="G"))], "cycle: G -> G"),
        (
            [START, define("initiating-event-group", "G", tag("initiating-event", name="I"), event_tree="Other")],
            "has one event tree, but with its groups this has 'ET', 'Other'",
        ),
    ],
)
def test_what_is_refused(parts, message, write):
    with pytest.raises(ModelError, match=rf"model.xml, line \d.*{message}"):
        relmc.load_study(write(*parts, event_tree(SPLIT), event_tree(S1, name="Other", ends=[]), LOGIC))


def test_a_consequence_of_only_some_paths_is_refused(write):
    with pytest.raises(ModelError, match="'C': only some of the paths to 'S1' pass its sequence"):
        relmc.load_study(write(START, *linked("on", "also"), LOGIC, consequence("C", "on")))


@pytest.mark.filterwarnings("ignore:.*stands at its mean")
def test_files_may_repeat_what_they_share(write):
    def part(name, number, container):
        shared = define("parameter", "rate", tag("uniform-deviate", 0, number)), define("basic-event", "d", RATE)
        logic = tree(tag("and", *"abd")), group("MGL", [0.1]), container(*shared)
        return write(initiator(1, name=name), event_tree(SPLIT), *logic, name=f"{name}.xml")

    paths = [
        part("I", 0.5, lambda *parts: tag("model-data", *parts)),
        part("J", '<float value="5e-1"/>', lambda *parts: define("fault-tree", "Data", *parts)),
    ]
    study = relmc.load_study(paths)
    assert relmc.failure_frequency(study).value == 2 * relmc.failure_frequency(relmc.load_study(paths[0])).value
    assert template_of(study["I.S2"]).components["d"] == template_of(study["J.S2"]).components["d"]
    with pytest.raises(ModelError, match=r"K.xml, line 6, 'rate': is defined twice; it is also at .*I.xml, line 6"):
        relmc.load_study([paths[0], part("K", 0.6, lambda *parts: tag("model-data", *parts))])


def test_two_files_may_include_a_third(write):
    write(LOGIC, event_tree(SPLIT), name="shared.xml")
    paths = [write(initiator(1, name=name), '<include file="shared.xml"/>', name=f"{name}.xml") for name in "IJ"]
    assert relmc.failure_frequency(relmc.load_study(paths)).value == pytest.approx(0.04)


def test_the_same_words_may_mean_different_things(write):
    def part(name, rate):
        own = define("parameter", "rate", rate, role="private"), define("basic-event", "a", RATE)
        return write(define("fault-tree", name, define("gate", f"top-{name}", "a"), *own), name=f"{name}.xml")

    with pytest.raises(ModelError, match=r"B.xml, line 2, 'a': is defined twice; it is also at .*A.xml"):
        relmc.load_all([part("A", 0.1), part("B", 0.2)])
