"""What a Galileo file means, and what is refused."""

import contextlib
import gzip
import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relmc
from relmc._systems.base import logic_of
from relmc._systems.fault_tree import is_dynamic, wiring_of

TOP = "toplevel T;"
EVENTS = "A lambda=1 dorm=0; B lambda=2 dorm=0; C lambda=3 dorm=0;"
EVERYTHING = """toplevel "T";
"T" 2of3 "S" "P" "E" ; // a vote
"S" wsp "A" "B";
"P" pand "C" "A";
"D" pdep=0.25 "C" "B";
"I" 2insp4 "A";
/* the events */
"A" lambda=2 phases=3 interval=2 dorm=0.5 repair=4;
"B" lambda=1e-3 dorm=0 cov=1 repl=1 res=0;
"C" lambda=0 dorm=1;
"E" prob=0.125;
"""


@pytest.mark.parametrize(
    ("written", "formula"),
    [
        *((kind, {kind: list("ABC")}) for kind in ["and", "or", "pand", "por", "spare", "csp", "wsp", "hsp"]),
        *((kind, {kind: list("ABC")}) for kind in ["fdep", "seq", "mutex"]),
        *((kind, {"pand": list("ABC")}) for kind in ["PAND", "pand<=", "pand-incl"]),
        *((kind, {"por": list("ABC")}) for kind in ["por<=", "por-incl"]),
        *((kind, {"at-least": 2, "of": list("ABC")}) for kind in ["2of3", "vot2"]),
        *((kind, {"pdep": 0.3, "of": list("ABC")}) for kind in ["pdep=0.3", "pdep = 3e-1"]),
        ("insp2.5", {"inspection": 2.5, "of": list("ABC")}),
        ("2insp8", {"inspection": 0.25, "stages": 2, "of": list("ABC")}),
    ],
)
def test_each_gate_is_its_formula(load, written, formula):
    model = load(TOP, "T or A;", f"G {written} A B C;", EVENTS.replace(";", " interval=1;"))
    read, expected = wiring_of(model.system), wiring_of(relmc.FaultTree({"T": "A", "G": formula}, "T"))
    assert (read.formulas, read.numbers) == (expected.formulas, expected.numbers)


def test_attributes_become_behaviours_dormancy_and_thresholds(load):
    model = load(EVERYTHING)
    assert dict(model.components) == {
        "A": relmc.Repairable(relmc.Gamma(shape=3, scale=0.5), 4),
        "B": relmc.Exponential(1e-3),
        "C": relmc.Exponential(0),
        "E": 0.125,
    }
    wiring = wiring_of(model.system)
    assert (model.name, wiring.dormancy, wiring.threshold) == ("T", {"A": 0.5, "B": 0, "C": 1}, {"A": 2})


def test_dependencies_keep_the_order_of_the_file(load):
    model = load(TOP, "Z fdep A C;", "T pand B C;", "Y fdep A B;", EVENTS)
    names = model.system.components
    assert [names[each.dependents[0]] for each in logic_of(model.system).dependencies] == ["C", "B"]


def test_a_file_with_no_dynamic_gate_is_an_ordinary_tree(load):
    model = load(TOP, "T and A B;", "U or B C;", EVENTS.replace(";", " interval=7;"), "Unused prob=1;")
    assert not is_dynamic(model.system)
    assert not wiring_of(model.system).dormancy
    assert model.system.components == ("A", "B")
    assert relmc.unreliability(model, 1).value == pytest.approx(math.expm1(-1) * math.expm1(-2))


def test_the_top_may_be_an_event_or_be_chosen(load):
    assert load("toplevel top;", "top prob=0.5;").components == {"top": 0.5}
    lines = "toplevel A;", "D fdep B A;", "G and B C;", EVENTS
    assert load(*lines).name == "A"
    assert is_dynamic(load(*lines).system)
    assert load(*lines, top="G").system.top == "G"


def test_names_may_hold_anything_within_quotation_marks(load):
    model = load('toplevel "toplevel";"toplevel" or "a; // b" "or"', ' x/y;"a; // b" prob=0;"or" prob=0; x/y prob=0;;')
    assert model.system.components == ("a; // b", "or", "x/y")


def test_curly_quotation_marks_are_quotation_marks_outside_a_name(load):
    model = load("toplevel “T”;", '"T" or “pump 1” "“b”";', '"pump 1" prob=0;', '"“b”" prob=0;')
    assert model.system.components == ("pump 1", "“b”")


def test_restoration_lowers_the_rate_with_a_note(load):
    model = load(TOP, "T lambda=8 res=0.75 repair=1e3;")
    assert model.components["T"] == relmc.Repairable(2, 1e3)
    assert re.search(r"line 2: 'T': .*lambda \* \(1 - res\)", model.notes[0])


def test_a_sequence_that_a_gate_lists_gives_a_note(load):
    assert "'Q': a seq has no output" in load(TOP, "T or A Q;", "Q seq B C;", EVENTS).notes[0]


@pytest.mark.parametrize(("gate", "taken"), [("csp", 0), ("wsp", 1)])
def test_a_missing_dorm_is_noted_only_under_a_spare_gate(load, gate, taken):
    events = "A lambda=1 dorm=0; C lambda=1; P prob=0.5;"
    with pytest.warns(relmc.ModelWarning, match=f"line 4: 'B': .* no 'dorm', which was taken as {taken}") as caught:
        load(TOP, f"T or S C; S {gate} A M; M and B P;", events, "B lambda=1;")
    assert len(caught) == 1


@pytest.mark.parametrize("name", ["tree.DFT", "tree.dft.gz", "tree.txt", "tree"])
@pytest.mark.parametrize("start", ['toplevel "T";\n', "// pumps\r\ntoplevel T;\r\n", "/* pumps */ TOPLEVEL T; "])
def test_it_is_known_by_its_name_or_its_content(tmp_path, name, start):
    data = f"{start}T pand A B;{EVENTS}".encode("utf-8-sig")
    (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    assert is_dynamic(relmc.load(tmp_path / name).system)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("X lambda=1 cov=0.9;", "cov=0.9 is imperfect coverage"),
        ("X lambda=1 repl=2;", "repl=2 is replication"),
        ('X aph="file.aph";', "'aph' gives a phase-type"),
        ("X shape=2 rate=1;", "'shape' gives a Weibull life"),
        ("X lambda=1 prob=0.1;", "'prob' beside 'lambda'"),
        ("X prob=0.1 repair=1;", "'repair' goes with 'lambda'"),
        ("X lambda=1 phases=2 res=0.5;", "'res' beside 'phases'"),
        ("X lamda=1;", "unknown attribute 'lamda'; did you mean 'lambda'"),
        ("X lambda=1 lambda=2;", "given twice"),
        ("X dorm=1;", "needs 'lambda' or 'prob'"),
        ("X;", "needs a type of gate"),
        ("X lambda=;", "expected an attribute and its value"),
        ("X lambda=1\nY lambda=1;", "at 'Y'; is a semicolon missing"),
        ("X or A\nY lambda=1;", "is a semicolon missing"),
        ("X lambda=nan;", "must be a number, not 'nan'"),
        ("X lambda=1_0;", "must be a number"),
        ("X lambda=0,5;", "the decimal mark is a point"),
        ("X lambda=1, dorm=0;", "only spaces stand between attributes"),
        ("X lambda=1e999;", "'lambda' must be a finite number"),
        ("X lambda=-1;", "'lambda' must be .* at least 0"),
        ("X lambda=1 dorm=-1;", "'dorm' must be .* at least 0"),
        ("X lambda=1 repair=-1;", "'repair' must be .* at least 0"),
        ("X lambda=1 res=2;", "'res' must be .* between 0 and 1"),
        ("X lambda=1 phases=1.5;", "'phases' must be a whole number"),
        ("X prob=1.5;", "'prob' must be .* between 0 and 1"),
        ("X lambda=1; I insp1 X;", "the inspection 'I' lists it, so it needs 'interval'"),
        ("X lambda=1 phases=2 interval=3; I insp1 X;", "from 1 to 2, not 3"),
        ("X lambda=1 interval=0; I insp1 X;", "from 1 to 1, not 0"),
        ("X rdep=2 A B;", "'rdep' is a rate dependency"),
        ("X pand< A B;", "exclusive priority gate"),
        ("X por-excl A B;", "exclusive priority gate"),
        ("X ru_f A B;", "'ru_f' is a repair unit"),
        ("param X;", "is a parameter"),
        ("X xor A B;", "unknown type of gate 'xor'"),
        ("X 2of3 A B;", "'2of3' does not match its number of inputs, which is 2"),
        ("X vot3 A B;", "from 1 to 2, not 3"),
        ("X and;", "at least one input"),
        ("X pdep A B;", "needs its probability"),
        ("X pdep=2 A B;", "between 0 and 1"),
        ("X 2insp0 A;", "the rate of an inspection"),
        ("X insp0 A;", "the interval of an inspection"),
        ("X fdep A T;", "must be basic events"),
        ("X pand A A;", "its input twice"),
        ("X or Y; Y or X;", "cycle: X -> Y -> X"),
        ("Y or X;", "is an input of 'Y', but is not defined"),
        ("X prob=0; X prob=0;", "is defined twice, first on line 5"),
    ],
)
def test_what_is_refused_has_its_name_and_line(load, statement, cause):
    with pytest.raises(relmc.ModelError, match=cause) as caught:
        load(TOP, "/* two", "lines */ T or A;", EVENTS, statement)
    assert (caught.value.line, caught.value.element) == (5, "X")
    assert caught.value.file.endswith("tree.dft")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["T prob=0;"], "tree.dft: names no top event"),
        ([TOP, TOP, "T prob=0;"], "line 2: 'toplevel' is given twice"),
        (["toplevel T", "T prob=0;"], "line 1: 'toplevel' takes one name; is a semicolon missing"),
        ([TOP, "U prob=0;"], "line 1, 'T': is the top event, but is not defined"),
        ([TOP, "T fdep A B;", EVENTS], "line 2, 'T': has no output"),
        ([TOP, "T prob=0.2"], "line 2: .*no semicolon at its end"),
        ([TOP, '"T prob=0;'], "line 2: a quotation mark is not closed"),
        ([TOP, "T prob=0; /* and"], "line 2: a comment is never closed"),
        ([TOP, 'T or "";'], "line 2, 'T': a name is empty"),
    ],
)
def test_a_file_that_is_no_tree_is_refused(load, lines, message):
    with pytest.raises(relmc.ModelError, match=message):
        load(*lines)


def test_all_problems_are_found_at_once_and_each_once(load):
    with pytest.raises(relmc.ModelError) as caught:
        load(TOP, "T or A B", "  C;", "A lambda=x;", "B nand A;")
    assert [(each.line, each.element) for each in caught.value.problems] == [(4, "A"), (5, "B"), (3, "C")]


@pytest.mark.parametrize("limit", ["elements", "components", "file_size"])
def test_the_limits_apply(load, limit):
    with pytest.raises(relmc.LimitError, match=limit):
        load(EVERYTHING, limits={limit: 3})


def test_a_deep_tree_needs_no_recursion(load):
    depth = 3000
    gates = [f"G{n} pand G{n + 1} E{n}; E{n} lambda=1;" for n in range(depth)]
    assert len(load("toplevel G0;", *gates, f"G{depth} prob=0;").components) == depth + 1


PIECES = re.findall(r'"\w+"|[\w.-]+|\s+|.', EVERYTHING)
ODD = ["", '"', "/*", "=", ";", "-1", "0", "1e308", "1e-320", "9" * 5000, "²", "vot", "0of0", "0insp1", "seq", "param"]


@pytest.mark.filterwarnings("ignore::relmc.ModelWarning")
@settings(max_examples=200)
@given(
    st.dictionaries(st.integers(0, len(PIECES) - 1), st.sampled_from(PIECES + ODD) | st.text(max_size=3), max_size=3)
)
def test_a_damaged_file_gives_a_model_or_a_model_error(tmp_path, changes):
    text = "".join(changes.get(place, piece) for place, piece in enumerate(PIECES))
    (tmp_path / "tree.dft").write_text(text, encoding="utf-8")
    with contextlib.suppress(relmc.ModelError):
        logic_of(relmc.load(tmp_path / "tree.dft").system)


def test_the_published_trees_load(public_models):
    for path in (public_models / "galileo").glob("*.dft"):
        assert relmc.load(path).components
