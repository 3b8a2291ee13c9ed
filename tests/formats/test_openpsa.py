"""Open-PSA: against closed forms, truth tables and, where it is installed, SCRAM."""

import contextlib
import gzip
import itertools
import math
import pickle
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relmc
from relmc import ModelError, ModelWarning

EXAMPLES = Path(__file__).parents[2] / "examples" / "models"
TIME = "<system-mission-time/>"
XINCLUDE = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")


def tag(element, *parts, **attributes):
    """A number among the parts is a float, and a bare word a basic event."""
    inner = "".join(
        f'<float value="{part}"/>'
        if not isinstance(part, str)
        else part
        if "<" in part
        else f'<basic-event name="{part}"/>'
        for part in parts
    )
    written = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items())
    return f"<{element}{written}>{inner}</{element}>"


def define(kind, name, *parts, **attributes):
    return tag(f"define-{kind}", *parts, name=name, **attributes)


def tree(formula, **events):
    gates = define("fault-tree", "FT", define("gate", "top", formula))
    return gates + tag("model-data", *(define("basic-event", name, law) for name, law in events.items()))


def group(model, factors, total=0.1):
    parts = tag("members", *"abc"), tag("distribution", total), tag("factors", *(tag("factor", f) for f in factors))
    return define("CCF-group", "G", *parts, model=model)


def fork(event, **paths):
    return tag("fork", *(tag("path", *parts, state=state) for state, parts in paths.items()), functional_event=event)


def event_tree(*start, name="ET", parts=(), ends=("S1", "S2")):
    declared = [define("functional-event", f"{event}") for event in "FG"] + [define("sequence", end) for end in ends]
    return define("event-tree", name, *declared, *parts, tag("initial-state", *start))


def collect(formula):
    return tag("collect-formula", formula)


START = define("initiating-event", "I", event_tree="ET")
S1, S2, TOP = tag("sequence", name="S1"), tag("sequence", name="S2"), tag("gate", name="top")


@pytest.fixture
def write(tmp_path):
    def write(*parts, name="model.xml"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text("\n".join([f"<opsa-mef {XINCLUDE}>", *parts, "</opsa-mef>"]))
        return path

    return write


def value(path, time=1000.0, **options):
    return relmc.failure_probability(relmc.load(path, **options), time).value


def values(path):
    return {name: relmc.failure_probability(model, 1000.0).value for name, model in relmc.load_all(path).items()}


def scram(path, time=1000.0):
    command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "--mission-time", str(time), path]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return pytest.approx(float(re.search(r'<sum-of-products[^>]* probability="([^"]+)"', report)[1]), rel=1e-5)


@pytest.mark.parametrize(
    ("formula", "truth"),
    [
        (tag("nand", *"abc"), lambda a, b, c: not (a and b and c)),
        (tag("nor", *"abc"), lambda a, b, c: not (a or b or c)),
        (tag("xor", *"abc"), lambda a, b, c: a ^ b ^ c),
        (tag("iff", *"abc"), lambda a, b, c: (a == b) == c),
        (tag("and", tag("iff", *"ab"), "c"), lambda a, b, c: a == b and c),
        (tag("imply", "a", tag("or", "b", tag("not", "c"))), lambda a, b, c: not a or b or not c),
        (tag("atleast", *"abc", min=2), lambda a, b, c: a + b + c >= 2),
        (tag("cardinality", *"abc", min=1, max=2), lambda a, b, c: 1 <= a + b + c <= 2),
        (tag("cardinality", *"abc", min=2, max=7), lambda a, b, c: a + b + c >= 2),
        (tag("cardinality", *"abc", min=0, max=3), lambda a, b, c: True),
        (tag("and", *"abc", tag("constant", value="true")), lambda a, b, c: a and b and c),
    ],
)
def test_connectives(formula, truth, write):
    system = relmc.load(write(tree(formula, a=0.1, b=0.2, c=0.3))).system
    for state in itertools.product([False, True], repeat=3):
        assert system.fails(list(itertools.compress("abc", state))) == truth(*state)


def test_roles_paths_and_house_events(write):
    def train(name, q):
        own = define("gate", "out", tag("event", name="pump")), define("basic-event", "pump", q)
        return define("component", name, *own, role="private")

    inputs = tag("gate", name="A.out"), tag("gate", name="FT.B.out"), "pump", tag("not", tag("house-event", name="h"))
    parts = define("gate", "top", tag("and", *inputs)), train("A", 0.1), train("B", 0.2), define("house-event", "h")
    path = write(define("fault-tree", "FT", *parts), tag("model-data", define("basic-event", "pump", 0.3)))
    assert relmc.load(path).components == {"FT.A.pump": 0.1, "FT.B.pump": 0.2, "pump": 0.3}
    assert value(path) == pytest.approx(0.006)
    with pytest.raises(ModelError, match=r"choose one of .FT\.A\.out., .FT\.B\.out"):
        relmc.load(path, top="out")


EXPRESSIONS = [
    (tag("div", tag("sub", 10, 3, 1), tag("mul", 2, tag("add", 1, 2, 3))), 0.5),
    (tag("mean", tag("min", 0.1, 0.2), tag("max", 0.1, 0.3), tag("abs", tag("neg", 0.2))), 0.2),
    (tag("div", tag("mod", 7, 4), tag("pow", tag("ceil", 1.5), tag("sqrt", 9))), 3 / 8),
    (tag("sin", tag("div", "<pi/>", 6)), 0.5),
    (tag("sub", 1, tag("exp", tag("mul", -1e-3, TIME))), 1 - math.exp(-1)),
    (tag("ite", tag("and", tag("gt", TIME, 500), tag("not", tag("eq", 1, 2))), 0.25, 0.75), 0.25),
    (tag("switch", tag("case", tag("lt", TIME, 5), 0.1), tag("case", tag("geq", 2, 2), 0.2), 0.3), 0.2),
    (tag("exponential", 1e-3, 24), -math.expm1(-0.024)),
    (tag("GLM", 0.2, 1e-3, 3e-3, TIME), 0.25 - 0.05 * math.exp(-4)),
    (tag("GLM", 0, 1e-3, 3e-3, TIME), 0.25 - 0.25 * math.exp(-4)),
    (tag("Weibull", 2000, 2, 0, TIME), -math.expm1(-0.25)),
    (tag("Weibull", 2000, 2, 600, TIME), -math.expm1(-0.04)),
    (tag("periodic-test", 1e-3, 120, 100, TIME), -math.expm1(-0.06)),
    # These two are SCRAM's figures.
    (tag("periodic-test", 1e-3, 0.02, 120, 100, 400), 0.090019),
    (tag("periodic-test", 1e-3, 3e-3, 0.02, 120, 100, 0.03, 10, 0, 0.9, 0.05, 345), 0.998365),
]


@pytest.mark.parametrize(("expression", "expected"), EXPRESSIONS)
def test_expressions_pickle_and_are_written_back(expression, expected, write, tmp_path):
    model = pickle.loads(pickle.dumps(relmc.load(write(tree("a", a=expression)))))
    relmc.save(model, tmp_path / "copy.xml")
    assert relmc.failure_probability(model, 1000).value == pytest.approx(expected, rel=1e-5)
    assert value(tmp_path / "copy.xml") == pytest.approx(expected, rel=1e-5)


@needs_scram
@pytest.mark.parametrize("time", [50, 105, 150, 345, 8760])
def test_periodic_tests_agree_with_scram(time, write):
    full = tag("periodic-test", 1e-3, 3e-3, 0.02, 120, 100, 0.03, 10, 1, 0.9, 0.05, TIME)
    path = write(tree(tag("and", *"ab"), a=full, b=tag("periodic-test", 0.02, 0.02, 90, 40, TIME)))
    assert value(path, time) == scram(path, time)


def test_a_branch_not_taken_may_be_undefined(write):
    assert value(write(tree("a", a=tag("ite", tag("gt", 0, 0), tag("div", 1, 0), 0.5)))) == 0.5


def test_laws_become_lives(write):
    laws = {"a": tag("exponential", 0.5, TIME), "b": tag("Weibull", 3, 2, 0, TIME), "c": tag("GLM", 0, 1, 4, TIME)}
    path = write(tree(tag("or", *"abc"), **laws))
    model = relmc.load(path)
    assert model.components == {"a": relmc.Exponential(0.5), "b": relmc.Weibull(2, 3), "c": relmc.Repairable(1, 4)}
    with pytest.raises(ModelError, match="no time was given"):
        relmc.failure_probability(model)


@pytest.mark.parametrize(
    ("deviate", "mean"),
    [
        (tag("uniform-deviate", 0.1, 0.3), 0.2),
        (tag("normal-deviate", 0.2, 0.01), 0.2),
        (tag("lognormal-deviate", 0.01, 3, 0.95), 0.01),
        (tag("lognormal-deviate", -3, 0.5), math.exp(-2.875)),
        (tag("gamma-deviate", 3, 0.01), 0.03),
        (tag("beta-deviate", 1, 3), 0.25),
    ],
)
def test_deviates_stand_at_their_means(deviate, mean, write):
    with pytest.warns(ModelWarning, match=r"line 2.*stands at its mean"):
        assert value(write(tree("a", a=deviate))) == pytest.approx(mean)


def test_a_histogram_follows_the_specification_and_gives_scram_s_reading(write):
    histogram = tag("histogram", 10, tag("bin", 11, 0.1), tag("bin", 14, 0.5))
    with pytest.warns(ModelWarning) as notes:
        assert value(write(tree("a", a=histogram))) == pytest.approx(0.4)
    mean, difference = (str(note.message) for note in notes)
    assert re.search(r"line 2.*stands at its mean", mean)
    assert re.search(rf"line 2.*SCRAM.*weight.*mean {(10.5 * 0.1 + 12.5 * 0.5) / 0.6:.6g}", difference)


def test_a_long_chain_of_parameters(write):
    chain = [define("parameter", f"p{i}", tag("add", 1e-4, tag("parameter", name=f"p{i + 1}"))) for i in range(3000)]
    data = tag("model-data", *chain, define("parameter", "p3000", 0))
    assert value(write(tree("a", a=tag("parameter", name="p0")), data)) == pytest.approx(0.3)


GROUPS = [
    ("beta-factor", [0.2], [0.08, 0, 0.02]),
    ("MGL", [0.2, 0.3], [0.08, 0.007, 0.006]),
    ("MGL", [0.2], [0.08, 0.01, 0]),
    ("alpha-factor", [0.7, 0.2, 0.1], [0.07 / 1.4, 0.02 / 1.4, 0.03 / 1.4]),
    ("phi-factor", [0.7, 0.2, 0.1], [0.07, 0.02, 0.01]),
]


@pytest.mark.parametrize(("model", "factors", "levels"), GROUPS)
def test_common_cause(model, factors, levels, write):
    one, two, three = (1 - q for q in levels)
    both_spared, one_spared = one**2 * two**3 * three, one * two**2 * three
    assert value(write(tree(tag("and", *"ab")), group(model, factors))) == pytest.approx(
        1 - 2 * one_spared + both_spared
    )


@needs_scram
@pytest.mark.parametrize(("model", "factors", "levels"), GROUPS)
def test_common_cause_in_time_agrees_with_scram(model, factors, levels, write):
    path = write(tree(tag("atleast", *"abc", min=2)), group(model, factors, tag("exponential", 1e-4, TIME)))
    assert value(path) == scram(path)


def test_sequences_keep_success_branches_and_shared_events():
    found = values(EXAMPLES / "fire.xml")
    lost = 0.002 * (1 - 0.95 * 0.997) + 0.998 * 0.01 * 0.003
    assert found == pytest.approx({"PutOut": 0.998 * 0.99, "BrigadeCalled": 0.01198 - lost, "StoreLost": lost})


def test_expressions_along_paths_add_up(write):
    def share(q):
        return tag("collect-expression", q)

    branch = define("branch", "B", fork("G", up=[share(0.9), S1], down=[share(0.1), S2]))
    start = fork("F", up=[share(0.7), tag("branch", name="B")], down=[share(0.3), S2])
    assert values(write(START, event_tree(start, parts=[branch]))) == pytest.approx({"S1": 0.63, "S2": 0.37})


def test_one_factor_over_several_paths_with_formulas(write):
    start = fork("F", up=[collect(tag("not", "a")), collect("b"), S1], down=[collect("a"), S1])
    path = write(START, event_tree(tag("collect-expression", 0.5), start, ends=["S1"]), tree("a", a=0.1, b=0.2))
    assert values(path) == pytest.approx({"S1": 0.5 * 0.28})


def test_house_events_rules_conditions_and_links(write):
    switch_on = define("rule", "R", tag("set-house-event", tag("constant", value="true"), name="h"))
    if_down = tag("if", tag("test-functional-event", name="F", state="down"), tag("block", tag("rule", name="R")))
    link = define("sequence", "on", if_down, tag("event-tree", name="Next"))
    start = fork("F", up=[collect(tag("not", TOP)), S1], down=[collect(tag("not", TOP)), tag("sequence", name="on")])
    path = write(
        START,
        switch_on,
        event_tree(start, parts=[link], ends=["S1"]),
        event_tree(collect(TOP), S2, name="Next", ends=["S2"]),
        tree(tag("or", "a", tag("and", "b", tag("house-event", name="h"))), a=0.1, b=0.2),
        tag("model-data", define("house-event", "h")),
    )
    # What was collected before the house event was set keeps the old value.
    assert values(path) == pytest.approx({"S1": 0.9, "S2": 0.9 * 0.2})


def test_two_initiating_events_are_kept_apart(write):
    choice = tag("if", tag("test-initiating-event", name="I"), collect("a"), collect("b"))
    other = define("initiating-event", "J", event_tree="ET")
    path = write(START, other, event_tree(choice, S1, ends=["S1"]), tree("a", a=0.1, b=0.2))
    assert values(path) == pytest.approx({"I.S1": 0.1, "J.S1": 0.2})


def test_a_sequence_that_no_path_reaches_is_named(write):
    with pytest.warns(ModelWarning, match=r"line 3: sequences that no path reaches .*: 'S2'$"):
        assert values(write(START, event_tree(tag("collect-expression", 0.25), S1))) == {"S1": 0.25}


@pytest.mark.parametrize("forks_again", [False, True])
def test_a_state_tested_across_a_link_gives_a_note(forks_again, write):
    choice = tag("if", tag("test-functional-event", name="F", state="down"), collect("a"), collect("b"))
    onward = [fork("F", down=[choice, S2])] if forks_again else [choice, S2]
    link = define("sequence", "S1", tag("event-tree", name="Next"))
    first = event_tree(fork("F", down=[S1]), parts=[link], ends=[])
    path = write(START, first, event_tree(*onward, name="Next", ends=["S2"]), tree("a", a=0.1, b=0.2))
    with contextlib.nullcontext() if forks_again else pytest.warns(ModelWarning, match="line 4: 'F' keeps.*SCRAM"):
        assert values(path) == pytest.approx({"S2": 0.1})


@pytest.mark.filterwarnings("ignore::relmc.ModelWarning")
@pytest.mark.parametrize(
    "source", [Path(__file__).parents[1] / "data" / "features.xml", *sorted(EXAMPLES.glob("*.xml"))]
)
def test_spaces_around_every_attribute(source, tmp_path):
    body = (
        source.read_text(encoding="utf-8")
        .partition("<opsa-mef")[2]
        .replace("<basic-event ", '<event type="basic-event" ')
    )
    body = re.sub(
        r"<members>.*?</members>", lambda m: m[0].replace('event type="basic-event"', "basic-event"), body, flags=re.S
    )
    (tmp_path / "padded.xml").write_text("<opsa-mef" + re.sub(r'="([^"]*)"', r'=" \1\t"', body), encoding="utf-8")
    assert values(tmp_path / "padded.xml") == values(source)


def test_a_model_as_xfta_writes_it(tmp_path):
    gate = define("gate", "top", tag("and", *"ab"))
    (tmp_path / "b.xml").write_text(tag("open-psa", define("basic-event", "b", 0.5)))
    timed = define("basic-event", "a", tag("exponential", 1e-3, "<mission-time/>"))
    (tmp_path / "a.xml").write_text("<!DOCTYPE open-psa>" + tag("open-psa", gate, timed, '<include file="b.xml"/>'))
    assert value(tmp_path / "a.xml") == pytest.approx(-math.expm1(-1) / 2)


def test_levels_that_do_not_fit_the_model(write):
    def levelled(model, **factors):
        listed = (tag("factor", factor, level=level[1:]) for level, factor in factors.items())
        parts = tag("members", *"abc"), tag("distribution", 0.1), tag("factors", *listed)
        return write(tree(tag("and", *"abc")), define("CCF-group", "G", *parts, model=model))

    expected = 0.02 + 0.98 * 0.08**3
    assert value(levelled("beta-factor", _3=0.2)) == pytest.approx(expected)
    with pytest.warns(ModelWarning, match="line 3.*has the level 2, but is taken to fail all 3"):
        assert value(levelled("beta-factor", _2=0.2)) == pytest.approx(expected)
    with pytest.warns(ModelWarning, match="no factor at level 2"):
        assert value(levelled("phi-factor", _1=0.8, _3=0.2)) == pytest.approx(expected)


def test_several_files_includes_and_gzip(write, tmp_path):
    def data(name, q):
        return tag("model-data", define("basic-event", name, q))

    write(data("a", 0.1), '<include file="b.xml"/>', name="data/a.xml")
    write(data("b", 0.2), name="data/b.xml")
    (tmp_path / "c.xml.gz").write_bytes(gzip.compress(write(data("c", 0.3), name="c.xml").read_bytes()))
    main = write(tree(tag("and", *"abc")), '<xi:include href="data/a.xml" xpointer="xpointer(/opsa-mef/*)"/>')
    assert value([main, tmp_path / "c.xml.gz"]) == pytest.approx(0.006)


OK = tree("a", a=0.1)
MIXED = fork("F", up=[tag("collect-expression", 0.4), S1], down=[tag("collect-expression", 0.6), collect("a"), S1])


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([OK, define("substitution", "s")], "line 3, 's': <define-substitution> is not supported"),
        ([OK, define("alignment", "s")], "line 3.*<define-alignment> is not supported"),
        ([tree("a", a=tag("extern-function", name="f"))], "line 2.*<extern-function> is not supported"),
        ([OK, START, event_tree(tag("set-parameter", 1, name="p"), S1)], "line 4.*<set-parameter> is not supported"),
        ([OK, START, event_tree(MIXED)], "line 4, 'S1'.*formulas and also different expressions"),
        ([OK, START, event_tree(tag("collect-expression", 3), S1)], "come to 3"),
        (
            [OK, event_tree(tag("branch", name="B"), parts=[define("branch", "B", tag("branch", name="B"))])],
            "back to itself",
        ),
        ([OK, event_tree(tag("rule", name="R"), S1), define("rule", "R", tag("rule", name="R"))], "uses itself"),
        ([tree(tag("priority-and", *"ab"), a=0.1, b=0.1)], "<priority-and> is not expected.*dynamic gate"),
        ([tree(tag("basic-event", name="a", negated="true"), a=0.1)], "no attribute 'negated'"),
        ([tree("<or><basic-event name='a'/>b</or>", a=0.1)], "stray text 'b'"),
        ([tree(tag("atleast", *"ab", min=3), a=0.1, b=0.1)], "from 1 to 2, not 3"),
        ([tree("pmp", pump=0.1)], "line 2, 'pmp': this event is not defined; did you mean 'pump'"),
        ([tree(tag("gate", name="a"), a=0.1)], "is a basic-event, not a gate"),
        ([tree(tag("gate", name="g"))], "'g': this gate is not defined"),
        ([tree(TOP)], "line 2.*cycle: top -> top"),
        ([OK, tag("model-data", define("basic-event", "a", 0.2))], "line 3, 'a': is defined twice.*line 2"),
        ([tree("a", a=1.5)], "line 2, 'a': a probability must be"),
        ([tree("a", a=math.nan)], "'nan' is not a finite number"),
        ([tree("a", a=tag("log", -1))], "<log> has no value for -1"),
        ([tree("a", a=tag("exponential", -1, TIME))], "cannot be negative"),
        ([tree("a"), tag("model-data", define("basic-event", "a"))], "line 3, 'a': no probability"),
        ([OK, tag("model-data", define("parameter", "p", tag("parameter", name="p")))], "cycle: p -> p"),
        ([tree("a", a=0.5), group("MGL", [0.1])], "its own probability or that of the group"),
        ([tree("a"), group("MGL", [0.1]), group("MGL", [0.1])], "two common-cause groups"),
        ([tree("a"), group("beta-factor", [1.2])], "between 0 and 1"),
        ([tree("a"), group("MGL", [0.1, 0.1, 0.1])], "one factor too many"),
        (["<define-gate>"], "line 3: not well-formed XML"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name_and_line(parts, message, write):
    with pytest.raises(ModelError, match=f"model.xml.*{message}"):
        relmc.load_all(write(*parts))


def test_a_broken_path_after_a_house_event_is_set(write):
    setting = tag("set-house-event", tag("constant", value="true"), name="h")
    logic = tree(tag("house-event", name="h")), define("house-event", "h")
    with pytest.raises(ModelError, match="this sequence is not defined"):
        relmc.load(write(*logic, event_tree(setting, collect(TOP), tag("sequence", name="S9"))))


def test_lines_are_right_in_long_files(write):
    with pytest.raises(ModelError) as caught:
        relmc.load(write("\n" * 70_000, tree("a", a=2)))
    assert (caught.value.line, caught.value.element) == (70_003, "a")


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


def test_a_file_that_names_only_hours_has_them_as_its_unit(write):
    law = tag("exponential", tag("parameter", name="rate"), TIME)
    path = write(tree("a", a=law), tag("model-data", define("parameter", "rate", 1e-5, unit="hours-1")))
    assert relmc.load(path).time_unit == "h"
    with pytest.raises(relmc.OptionError, match="states its times in hours"):
        relmc.load(path, time_unit="y")
