"""Fault trees from a table: the wordings of gates and columns, and what is refused or assumed."""

import datetime

import pytest
from support.paths import EXAMPLES
from support.tables import write_book

import relmc
from relmc import ModelError, ModelWarning

EXAMPLE = EXAMPLES / "overfill.csv"
pytestmark = pytest.mark.filterwarnings("ignore::relmc.ModelWarning")


@pytest.fixture
def read(tmp_path):
    def read(*lines, **options):
        (tmp_path / "tree.csv").write_text("\n".join(lines), encoding="utf-8")
        return relmc.load(tmp_path / "tree.csv", **options)

    return read


def value(model):
    return relmc.failure_probability(model).value


def test_the_example():
    trip = 1 - (1 - 3 * 0.03**2 + 2 * 0.03**3) * 0.996
    assert value(relmc.load(EXAMPLE)) == pytest.approx(1e-4 + 0.9999 * (1 - 0.98 * 0.995) * trip)


def failures_needed(model):
    names = model.system.components
    return next(k for k in range(len(names) + 1) if model.system.fails(names[:k]))


def vote(read, written, n):
    return failures_needed(read("gate\ttype\tinputs", f"top\t{written}\t{','.join('abcdefgh'[:n])}", q=0.1))


@pytest.mark.filterwarnings("error:.*a vote counts failures")
@pytest.mark.parametrize(
    ("written", "n", "needed"),
    [
        *((text, 3, 2) for text in ["2oo3", "2 oo 3", "2OO3", "2/3", "'2/3", "⅔", "2-out-of-3", "2of3", "2v3"]),
        *((text, 3, 2) for text in ["Voting (2oo3)", "2/3 gate", "vot2", ">=2", "≥2", "K/N 2/3", "atleast 2"]),
        ("1oo2:G", 2, 2),
        ("1oo2 (fail)", 2, 1),
        ("2oo4G", 4, 3),
        ("3 of 4 failed", 4, 3),
        ("3 of 4 working", 4, 2),
        ("Top event (AND)", 3, 3),
        ("OR-Gate", 3, 1),
        ("≥1", 3, 1),
        ("inhibit", 2, 2),
    ],
)
def test_wordings_of_gates(written, n, needed, read):
    assert vote(read, written, n) == needed


@pytest.mark.parametrize("written", ["2oo4", "2/4"])
def test_it_is_said_that_a_vote_counts_failures_where_it_matters(written, read):
    with pytest.warns(ModelWarning, match=r"line 2: 'top': a vote counts failures.*2oo4:G"):
        assert vote(read, written, 4) == 2


@pytest.mark.parametrize(
    "written",
    ["02-Mar", "3-Feb", "Feb-03", "02. Mrz", "2/3/2025", "03.02.25", "2025-02-03", "45691", "0.667", "0,67", "0.666"],
)
def test_a_vote_that_a_spreadsheet_changed(written, read):
    with pytest.warns(ModelWarning, match="is taken for 2/3"):
        assert vote(read, written, 3) == 2


@pytest.mark.parametrize("cell", [datetime.datetime(2025, 5, 3), datetime.date(2025, 3, 5), 3 / 5])
def test_a_vote_stored_as_a_date_or_a_number(cell, tmp_path):
    path = write_book(tmp_path / "tree.xlsx", Tree=[["gate", "type", *["input"] * 5], ["top", cell, *"abcde"]])
    with pytest.warns(ModelWarning, match="is taken for 3/5"):
        assert failures_needed(relmc.load(path, q=0.1)) == 3


@pytest.mark.parametrize(
    "lines",
    [
        ["gate,type,inputs", "top,AND,g c", "g,OR,a b"],
        ["gate,type,inputs", "top,AND,g,c", "g,OR,a,b"],
        ["gate,type,inputs,", "top,AND,g,c", "g,OR,a,b"],
        ["gate,type,inputs", "top,AND,g", ",,c", "g,OR,a", ",,b"],
        ["gate,type,inputs", """top,AND,"['g', 'c']\"""", 'g,OR,"(a, b)"'],
        ["gate,logic,inputs", "top,AND,G and c", "g,OR,a + b", "a,,", "b,,", "c,,"],
        ["event,gate,causes", "top,NOR,n; NOT c", "n,NOR,a; b", "c,basic,", "a,basic,", "b,basic,"],
        ["ID,Name,Type,Gate type,Parent", "1,x,Top,AND,0", "2,y,Gate,OR,1.0", "a,z,Basic,,2", "b,z,Basic,,2", "c,,,,1"],
        ["No.,ID,Name,Type,Inputs", "1,G1,top,AND,g; c", "2,G2,g,OR,a; b"],
        ["name,type,parent", "top,AND,", "g,transfer,top", "c,basic,top", "g,OR,", "a,basic,g", "b,basic,g"],
        ["name,type,inputs", "top,AND,t; c", "t,transfer in,g", "g,OR,a; b"],
        ["name,type,inputs,parent", "top,AND,g; c,", "g,OR,a; b,top", "a,,,g", "b,,,g", "c,,,top"],
        ["name,type,inputs,state", "top,AND,g; c; on,", "g,OR,a; b; off,", "on,house,,TRUE", "off,House event,,0"],
        ["fault,gate,caused by", "top,AND,g; c; on", "g,OR,a; b", "on,house,TRUE"],
        ["name,type,gate", "top,AND,", "g,OR,top", "a,basic,g", "b,basic,g", "c,basic,top"],
        ["gate,type,gate inputs,event inputs", "top,AND,g,c", "g,OR,,a; b"],
        ["name,type,inputs", "top,AND,c /n", "n,AND,/a /b", "a,,", "b,,", "c,,"],
        ["name,type,inputs", "top,AND,c*/n", "n,NOR,a / b", "a,,", "b,,", "c,,"],
        ["name,type,voting,parent", "top,AND,,", "g,vote,1/2,top", "a,BE,1oo1,g", "b,BE,1oo1,g", "c,BE,1oo1,top"],
        ["Overfill study", "", "name;type;k;n;inputs", "top;AND;2;2;g,c", "g;OR;1;2;a,b"],
    ],
)
def test_other_ways_to_write_one_tree(lines, read):
    model = read(*lines, q=0.25)
    assert set(model.components) == set("abc")
    assert value(model) == pytest.approx(0.25 * (1 - 0.75**2))


def test_a_row_for_each_input_keeps_names_with_spaces(read):
    assert read("gate,type,input", "top,AND,pump A", "top,AND,pump B", q=0.5).components.keys() == {"pump A", "pump B"}


def test_columns_can_be_named(read):
    columns = {"name": "Knoten", "type": "Art", "inputs": "Eingang", "probability": "W"}
    assert value(read("Knoten,Art,Eingang,W", "top,UND,a;b,", "a,,,0.5", "b,,,0.25", columns=columns)) == 0.125


def test_lives_beside_the_tree_and_results_in_the_rows_of_gates(read):
    with pytest.warns(ModelWarning, match=r"line 2: 'top': a gate follows from its inputs.*not used"):
        model = read("name,type,inputs,MTTF (h),MTTR (h)", "top,AND,a; b,12345,", "a,basic,,1000,10", "b,basic,,500,")
    assert model.components == {"a": relmc.Repairable(1e-3, 0.1), "b": relmc.Exponential(2e-3)}


INPUTS, PARENT = "name,type,inputs,probability", "name,type,parent,probability"
A, B = "a,basic,,0.1", "b,basic,,0.2"


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([INPUTS, "top,AND,g; a,", "g,OR,b; top,", A, B], "line 2, 'top'.*cycle: top -> g -> top"),
        ([PARENT, "top,AND,g,", "g,OR,top,", "a,basic,g,0.1"], "line 2, 'top'.*cycle"),
        ([INPUTS, "top,AND,a; b,", "top,OR,a; b,", A, B], "line 3, 'top': is defined twice.*line 2"),
        ([INPUTS, "top,AND,a; b,", "top,AND,a; c,", A, B], "line 3, 'top': is defined twice"),
        ([INPUTS, "top,AND,a; b,", A, B, "a,basic,,0.3"], "line 5, 'a'.*line 3"),
        ([INPUTS, "top,AND,a; a,", A], "line 2, 'top': has the input 'a' twice"),
        ([PARENT, "top,AND,,", "a,basic,top,0.1", "a,basic,top,0.1"], "line 4, 'a': is under 'top' more than once"),
        ([INPUTS, "top,AND,a; pmp,", A, "pump,basic,,0.1"], "line 2, 'pmp'.*not defined; did you mean 'pump'"),
        ([INPUTS, "top,AND,a; pmp,", "a,basic,,", "pump,basic,,"], "line 2, 'pmp'.*no row; did you mean 'pump'"),
        ([PARENT, "loss,AND,,", "a,basic,los,0.1"], "line 3, 'a': its parent 'los' has no row; did you mean 'loss'"),
        ([PARENT, "top,OR,,", "a,basic,top,0.1", B], "line 4, 'b': is under no gate"),
        ([PARENT, "top,OR,,", "a,basic,top,0.1", "b,basic,a,0.1"], "line 3, 'a': is a basic event, but has the inputs"),
        ([INPUTS, "top,AMD,a; b,", A, B], "line 2, 'top': unknown type 'AMD'"),
        ([INPUTS, "top,1oo2,a; b,", A, B], "line 2, 'top': 1oo2 is ambiguous.*1oo2:F.*1oo2:G"),
        ([INPUTS, "top,2oo3,a; b,", A, B], "line 2, 'top': has 2 inputs, but its type counts 3"),
        ([INPUTS, "top,02-Mar,a; b,", A, B], "line 2, 'top': has 2 inputs, but '02-Mar' looks like 2/3"),
        ([INPUTS, "top,0.667,a; b,", A, B], "line 2, 'top': '0.667' is no clear k/2"),
        ([INPUTS, "top,vote,a; b,", A, B], "line 2, 'top': is a vote with no number"),
        ([INPUTS, "top,at least 3,a; b,", A, B], "line 2, 'top': is a vote of 3"),
        (["name,type,k,inputs", "top,OR,2,a; b; c"], "line 2, 'top'.*does not go with its k"),
        (["name,type,k,inputs", "top,2oo3,1,a; b; c"], "line 2, 'top'.*contradict"),
        ([INPUTS, "top,gate,a; b,", A, B], "line 2, 'top': has 2 inputs and no type"),
        ([INPUTS, "top,NOT,a; b,", A, B], "line 2, 'top'.*takes one input"),
        ([INPUTS, "top,AND,a; g,", A, "g,OR,,0.1"], "line 4, 'g': is a gate with no inputs"),
        ([INPUTS, "top,AND,a; g,", A, "g,transfer,,"], "line 4, 'g': transfers to a gate that has no row"),
        ([INPUTS, "top,AND,a; h,", A, "h,house,,"], "line 4, 'h': is a house event with no state"),
        ([INPUTS, "top,AND,a; h,", A, "h,house,,0.5"], "line 4, 'h'.*true or false, not '0.5'"),
        ([INPUTS, "top,AND,a; b,", A, "b,basic,,"], "line 4, 'b': no probability"),
        ([INPUTS, "top,AND,a; b,", A, ",basic,,0.2"], "line 4: .*no name"),
        (["name,type,inputs,parent", "top,OR,a,", "a,,,top", "b,,,top"], "line 4, 'b'.*leave it out"),
        ([INPUTS, "top,AND,a,b", A, B], "line 2, 'top': 'b' stands under 'probability'"),
        (["name,type,inputs,remark", "top,AND,a,b", "a", "b"], "line 2, 'top': 'b' stands under 'remark'"),
        ([INPUTS, "top,inhibit,a,", A], "line 2, 'top'.*list its condition"),
        (["name,type,M,N,inputs", "top,MooN,1,2,a; b"], "line 2, 'top': 1oo2 is ambiguous"),
        (["name,type,parent,negated", "top,OR,,", "a,BE,top,no", "b,BE,top,x"], "line 4: the column 'negated' would"),
        (["name,type,parent,include", "top,OR,,", "a,BE,top,yes", "b,BE,top,no"], "line 4: the column 'include' would"),
        ([INPUTS, "top,OR,a*b + c,", A, B, "c,,,0.3"], "line 2, 'top': its input 'a.b . c' is a formula"),
        ([INPUTS, "top,OR,a & b; c,", A, B, "c,,,0.3"], "line 2, 'top': its input 'a & b' is a formula"),
        ([INPUTS, "top,AND,a+b; c,", A, B, "c,,,0.3"], "line 2, 'top': its input 'a.b' is a formula"),
        ([f"{INPUTS},beta", "top,AND,a; b,,0.1", A, B], "line 2, 'top': the column 'beta' is about common causes"),
        ([f"{INPUTS},conditional probability", "top,OR,a; b,,0.1", A, B], "line 2, 'top'.*is a condition"),
        (["name,type,inputs,MTTF,T1", "top,OR,a,,8760", "a,,,900,"], "line 2, 'top': is a gate, and 'T1' belongs"),
        ([f"{INPUTS},state", "top,AND,a; b,,", f"{A},TRUE", B], "line 3: the column 'state' would change"),
        ([f"{INPUTS},same as", "top,AND,a; b,,", A, f"{B},a"], "line 4: the column 'same as' would change"),
        ([f"{INPUTS},status", "top,AND,a; b,,", A, f"{B},Deleted"], "line 4: the column 'status' would change"),
        (["name,inputs", "top,a; b"], "line 1: .*column 'type'"),
    ],
)
def test_what_is_refused_is_named_with_its_row(lines, message, read):
    with pytest.raises(ModelError, match=f"tree.csv, {message}"):
        read(*lines)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([INPUTS, "top,OR,a,", A, B], "line 4: 'b': the input of no gate"),
        ([PARENT, "top,AND,,", "g,OR,top,", "a,basic,top,0.1", "a,basic,g,"], "line 4: 'a': under several parents"),
        (
            ["ID,name,type,parent,q", "1,top,AND,,", "2,pump,BE,1,0.1", "3,pump,BE,1,0.1"],
            "line 4: '3': the same under 'name' as an event above",
        ),
        (["ID,event code,type,parent,q", "1,,AND,,", "2,P,BE,1,0.1", "3,P,BE,1,0.1"], "the same under 'event code'"),
        (["ID,description,type,parent,q", "1,,AND,,", "2,P,BE,1,0.1", "3,P,BE,1,0.1"], "the same under 'description'"),
        ([PARENT, "top,AND,,", "Power,basic,top,0.1", "power,basic,top,0.1"], "'power': the same under 'name'"),
        (["name,type,inputs,MTTF,mission time", "top,OR,a,,24", "a,,,900,"], "its 'mission time' is not used"),
        ([INPUTS, "top,XOR,a; b; c,", A, B, "c,basic,,0.3"], "odd number"),
        ([INPUTS, "top,OR,A; b,", A, B], "'A' as 'a'"),
    ],
)
def test_what_is_assumed_is_said(lines, message, read):
    with pytest.warns(ModelWarning, match=message):
        read(*lines)


def test_options_of_networks_do_not_apply():
    with pytest.raises(relmc.OptionError, match="terminals applies only to a network"):
        relmc.load(EXAMPLE, terminals="all")
