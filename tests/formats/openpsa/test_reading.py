"""Whole documents: dialects, includes, and refusals by name and line."""

import gzip
import math
import re

import pytest
from support.openpsa import S1, START, TIME, TOP, collect, define, event_tree, fork, group, tag, tree, value, values
from support.paths import DATA, EXAMPLES

import relmc
from relmc import ModelError


@pytest.mark.filterwarnings("ignore::relmc.ModelWarning")
@pytest.mark.parametrize("source", [DATA / "features.xml", *sorted(EXAMPLES.glob("*.xml"))])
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
        ([tree("a", a=tag("extern-function", name="f"))], "line 2.*<extern-function> is not supported"),
        ([OK, START, event_tree(tag("set-parameter", 1, name="p"), S1)], "line 4.*<set-parameter> is not supported"),
        ([OK, START, event_tree(MIXED)], "line 4, 'S1'.*formulas and also different expressions"),
        ([OK, START, event_tree(fork("F", up=[tag("collect-expression", 3), S1]))], "come to 3"),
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


def test_lines_are_right_in_long_files(write):
    with pytest.raises(ModelError) as caught:
        relmc.load(write("\n" * 70_000, tree("a", a=2)))
    assert (caught.value.line, caught.value.element) == (70_003, "a")


def test_a_file_that_names_only_hours_has_them_as_its_unit(write):
    law = tag("exponential", tag("parameter", name="rate"), TIME)
    path = write(tree("a", a=law), tag("model-data", define("parameter", "rate", 1e-5, unit="hours-1")))
    assert relmc.load(path).time_unit == "h"
    with pytest.raises(relmc.OptionError, match="states its times in hours"):
        relmc.load(path, time_unit="y")
