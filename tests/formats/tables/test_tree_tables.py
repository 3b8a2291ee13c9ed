"""Fault trees from a table: against the same trees built in Python, and closed forms."""

import csv
import datetime
import itertools
import os
import random
import re
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relmc
from relmc import ModelError, ModelWarning

EXAMPLE = Path(__file__).parents[3] / "examples" / "models" / "overfill.csv"
RUNS = int(os.environ.get("RELMC_FUZZ", "60"))
pytestmark = pytest.mark.filterwarnings("ignore::relmc.ModelWarning")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("trees")


@pytest.fixture
def load(tmp_path):
    def load(*lines, **options):
        (tmp_path / "tree.csv").write_text("\n".join(lines), encoding="utf-8")
        return relmc.load(tmp_path / "tree.csv", **options)

    return load


def value(model):
    return relmc.failure_probability(model).value


def write_book(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


def write_csv(path, rows, delimiter=","):
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream, delimiter=delimiter).writerows(rows)
    return path


def test_the_example():
    trip = 1 - (1 - 3 * 0.03**2 + 2 * 0.03**3) * 0.996
    assert value(relmc.load(EXAMPLE)) == pytest.approx(1e-4 + 0.9999 * (1 - 0.98 * 0.995) * trip)


def random_tree(rng):
    """Gates as (type, k, inputs), with the top first; and the probabilities of the events."""
    stem = rng.choice(["e{}", "pump {}", "Ventil {}, Süd", "10{}"])
    events = {stem.format(i): rng.randint(1, 9) / 16 for i in range(rng.randint(2, 6))}
    gates, unused = {}, [*events, "mode"]
    for number in range(rng.randint(1, 5)):
        kind = rng.choice(["and", "or", "vote", "xor", "not"])
        pool = [*events, *gates]
        inputs = rng.sample(pool, 1 if kind == "not" else rng.randint(2, min(4, len(pool))))
        gates[f"G{number}"] = (kind, rng.randint(1, len(inputs)), inputs)
        unused = [name for name in unused if name not in inputs] + [f"G{number}"]
    return {"loss": (rng.choice(["and", "or", "xor"]), 0, unused), **gates}, events


def written_type(kind, k, n, rng):
    """The cells for the type and for k."""
    if kind != "vote":
        return rng.choice([kind, kind.upper(), f"{kind.title()} gate"]), ""
    in_type = [f"{k}/{n}", f"{k}-of-{n}", f"{k}oo{n}:F", f"{n - k + 1}oo{n}:G", f"at least {k}", f"VOTE({k}/{n})"]
    return rng.choice([*((text, "") for text in in_type), ("Voting", k), ("k/n", f"{k}/{n}")])


def laid_out(layout, gates, leaves, rng):
    """Rows of name, type, k and probability, followed by the layout's own columns."""
    rows = {name: [name, *written_type(kind, k, len(inputs), rng), ""] for name, (kind, k, inputs) in gates.items()}
    rows |= leaves
    inputs = {name: gates[name][2] if name in gates else [] for name in rows}
    parents = {name: [gate for gate in gates if name in inputs[gate]] for name in rows}
    match layout:
        case "one cell":
            mark = rng.choice(["; ", ";", "\n", " | "])
            return ["Inputs"], [[*rows[name], mark.join(inputs[name])] for name in rows]
        case "columns":
            width = max(map(len, inputs.values()))
            titles = [f"Input {i + 1}" for i in range(width)]
            return titles, [[*rows[name], *inputs[name], *[""] * (width - len(inputs[name]))] for name in rows]
        case "row for each input":
            return ["Child"], [[*rows[name], item] for name in rows for item in inputs[name] or [""]]
        case "parent":
            return ["Parent"], [[*rows[name], parent] for name in rows for parent in parents[name] or [""]]
        case "parents":
            return ["Feeds into"], [[*rows[name], "; ".join(parents[name])] for name in rows]

    def branch(name, parent):
        return [[*rows[name], parent], *(row for child in inputs[name] for row in branch(child, name))]

    return ["Parent ID"], branch("loss", "-")


@pytest.mark.parametrize("layout", ["one cell", "columns", "row for each input", "parent", "parents", "written out"])
@settings(max_examples=RUNS // 8)
@given(seed=st.integers(0, 10**6), data=st.sampled_from(["beside", "sheet", "file"]), is_book=st.booleans())
def test_random_trees_in_every_layout(layout, folder, seed, data, is_book):
    rng = random.Random(seed)
    (gates, events), mode = random_tree(rng), rng.random() < 0.5
    leaves = {
        name: [name, rng.choice(["basic", "Basic event", "BE", "undeveloped"]), "", q if data == "beside" else ""]
        for name, q in events.items()
    }
    titles, rows = laid_out(layout, gates, leaves | {"mode": ["mode", f"house ({mode})", "", ""]}, rng)
    rng.shuffle(rows)
    columns = list(zip([rng.choice(["Name", "ID", "Event"]), "Type", "k", "Probability", *titles], *rows, strict=True))
    rng.shuffle(columns)
    table, values = list(zip(*columns, strict=True)), [["Event", "Probability"], *events.items()]
    if is_book or data == "sheet":
        path = write_book(folder / "tree.xlsx", **({"Data": values} if data == "sheet" else {}), Logic=table)
    else:
        path = write_csv(folder / "tree.csv", table, rng.choice(",;\t"))
    model = relmc.load(path, components=write_csv(folder / "data.csv", values) if data == "file" else None)

    formulas = {
        name: {"at-least": k, "of": inputs} if kind == "vote" else {kind: inputs}
        for name, (kind, k, inputs) in gates.items()
    }
    tree = relmc.FaultTree(formulas, house={"mode": mode})
    assert (model.name, model.components) == ("loss", events)
    for size in range(len(events) + 1):
        for failed in itertools.combinations(events, size):
            assert model.system.fails(failed) == tree.fails(failed)


def failures_needed(model):
    names = model.system.components
    return next(k for k in range(len(names) + 1) if model.system.fails(names[:k]))


def vote(load, written, n):
    return failures_needed(load("gate\ttype\tinputs", f"top\t{written}\t{','.join('abcdefgh'[:n])}", q=0.1))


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
def test_wordings_of_gates(written, n, needed, load):
    assert vote(load, written, n) == needed


@pytest.mark.parametrize("written", ["2oo4", "2/4"])
def test_it_is_said_that_a_vote_counts_failures_where_it_matters(written, load):
    with pytest.warns(ModelWarning, match=r"line 2: 'top': a vote counts failures.*2oo4:G"):
        assert vote(load, written, 4) == 2


@pytest.mark.parametrize(
    "written",
    ["02-Mar", "3-Feb", "Feb-03", "02. Mrz", "2/3/2025", "03.02.25", "2025-02-03", "45691", "0.667", "0,67", "0.666"],
)
def test_a_vote_that_a_spreadsheet_changed(written, load):
    with pytest.warns(ModelWarning, match="is taken for 2/3"):
        assert vote(load, written, 3) == 2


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
def test_other_ways_to_write_one_tree(lines, load):
    model = load(*lines, q=0.25)
    assert set(model.components) == set("abc")
    assert value(model) == pytest.approx(0.25 * (1 - 0.75**2))


def test_a_row_for_each_input_keeps_names_with_spaces(load):
    assert load("gate,type,input", "top,AND,pump A", "top,AND,pump B", q=0.5).components.keys() == {"pump A", "pump B"}


def test_columns_can_be_named(load):
    columns = {"name": "Knoten", "type": "Art", "inputs": "Eingang", "probability": "W"}
    assert value(load("Knoten,Art,Eingang,W", "top,UND,a;b,", "a,,,0.5", "b,,,0.25", columns=columns)) == 0.125


def test_lives_beside_the_tree_and_results_in_the_rows_of_gates(load):
    with pytest.warns(ModelWarning, match=r"line 2: 'top': a gate follows from its inputs.*not used"):
        model = load("name,type,inputs,MTTF (h),MTTR (h)", "top,AND,a; b,12345,", "a,basic,,1000,10", "b,basic,,500,")
    assert model.components == {"a": relmc.Repairable(1e-3, 0.1), "b": relmc.Exponential(2e-3)}


def test_a_tree_over_several_sheets(tmp_path):
    header = ["name", "type", "parent"]
    path = write_book(
        tmp_path / "plant.xlsx",
        Notes=[["Revision", "B"]],
        Main=[header, ["top", "AND", ""], ["power", "transfer", "top"], ["c", "basic", "top"]],
        Power=[header, ["power", "OR", ""], ["a", "basic", "power"], ["b", "basic", "power"]],
        Data=[["event", "q"], ["a", 0.1], ["b", 0.2], ["c", 0.5]],
    )
    assert value(relmc.load(path)) == pytest.approx(0.14)
    assert value(relmc.load(path, top="power")) == pytest.approx(0.28)
    assert value(relmc.load(f"{path}#Power")) == pytest.approx(0.28)


def test_sheets_of_data_add_up_and_do_not_override_each_other(tmp_path):
    tree = [["ID", "type", "inputs"], ["top", "AND", "E1; E2"]]
    lives = [["name", "ID", "MTTF (h)"], ["pump", "E1", 100], ["fan", "E2", 200]]
    path = write_book(tmp_path / "a.xlsx", Tree=tree, Lives=lives, Repairs=[["ID", "MTTR (h)"], ["E1", 4]])
    assert relmc.load(path).components == {"E1": relmc.Repairable(0.01, 0.25), "E2": relmc.Exponential(0.005)}
    path = write_book(tmp_path / "b.xlsx", Tree=tree, Base=lives, Worst=[["ID", "MTTF (h)"], ["E1", 50]])
    with pytest.warns(ModelWarning, match="'E1': has other values in .*#Base"), pytest.raises(ModelError, match="'E1'"):
        relmc.load(path)
    assert relmc.load(path, components=f"{path}#Worst").components["E1"] == relmc.Exponential(0.02)


TREE = [["name", "type", "inputs"], ["top", "AND", "a; b"]]
RATES = [["name", "failure rate (1/y)"], ["a", 0.5], ["b", 0.5]]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Repairs": [["name", "MTTR"], ["a", 12]]}, "#Repairs, line 1: .*'MTTR' has none, which is ambiguous"),
        ({"Tests": [["tag", "proof test interval (y)"], ["a", 1]]}, "#Tests, line 2, 'a'.* is about tests"),
        ({"Groups": [["group", "members", "beta"], ["G", "a, b", 0.1]]}, "#Groups, line 2, 'a'.*common causes"),
        ({"Times": [["name", "mission time (h)"], ["b", 24]]}, "#Times, line 2, 'b'.* is a mission time"),
        (
            {"Tree": [[*TREE[0], "CCF group"], TREE[1], ["a", "basic", "", "G"], ["b", "basic", "", "G"]]},
            "#Tree, line 3, 'a'.*common causes",
        ),
    ],
)
def test_the_sheets_of_a_workbook_are_judged_together(sheets, message, tmp_path):
    with pytest.raises(ModelError, match=message):
        relmc.load(write_book(tmp_path / "plant.xlsx", **{"Tree": TREE, "Rates": RATES} | sheets))


@pytest.mark.parametrize(
    ("title", "rows", "message"),
    [
        ("Stores", [["tag", "stock"], ["a", 3]], "#Stores, line 2: this sheet is not read.*'stock' for 'a'"),
        ("Outage log", [["event", "downtime (h)"], ["a", 30]], "#Outage log, line 1: this sheet is not read"),
        ("Cover", [["All rates x 1E-6"]], "#Cover, line 1: this line says 'x 1E-6'"),
    ],
)
def test_a_sheet_that_may_matter_gives_a_warning(title, rows, message, tmp_path):
    path = write_book(tmp_path / "plant.xlsx", Tree=TREE, Rates=RATES, **{title: rows})
    with pytest.warns(ModelWarning, match=message):
        assert relmc.load(path).components["a"] == relmc.Exponential(0.5)


def test_an_older_copy_of_the_tree_is_not_merged(tmp_path):
    new, old = ([TREE[0], ["top", "OR", name]] for name in "ab")
    with pytest.raises(ModelError, match="'top': is defined twice"):
        relmc.load(write_book(tmp_path / "plant.xlsx", Tree=new, Old=old), q=0.5)


def test_two_trees_with_tops_of_one_name_are_not_merged(tmp_path):
    first, second = ([PARENT.split(","), ["TOP", "OR", "", ""], [name, "basic", "TOP", 0.1]] for name in "ab")
    path = write_book(tmp_path / "plant.xlsx", First=first, Second=second)
    with pytest.raises(ModelError, match=r"'TOP': has different inputs in .*#First and in .*#Second"):
        relmc.load(path)
    assert relmc.load(f"{path}#Second").components == {"b": 0.1}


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
        ([INPUTS, "top,PAND,a; b,", A, B], "line 2, 'top': 'PAND' is a dynamic gate"),
        ([INPUTS, "top,Cold spare gate,a; b,", A, B], "line 2, 'top'.*dynamic gate"),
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
        (["name,type,inputs,MTTF,T1", "top,OR,a,,8760", "a,,,900,"], "line 2, 'top': the column 'T1' is about tests"),
        ([f"{INPUTS},state", "top,AND,a; b,,", f"{A},TRUE", B], "line 3: the column 'state' would change"),
        ([f"{INPUTS},same as", "top,AND,a; b,,", A, f"{B},a"], "line 4: the column 'same as' would change"),
        ([f"{INPUTS},status", "top,AND,a; b,,", A, f"{B},Deleted"], "line 4: the column 'status' would change"),
        (["name,inputs", "top,a; b"], "line 1: .*column 'type'"),
    ],
)
def test_what_is_refused_is_named_with_its_row(lines, message, load):
    with pytest.raises(ModelError, match=f"tree.csv, {message}"):
        load(*lines)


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
def test_what_is_assumed_is_said(lines, message, load):
    with pytest.warns(ModelWarning, match=message):
        load(*lines)


def test_options_of_networks_do_not_apply():
    with pytest.raises(relmc.OptionError, match="terminals applies only to a network"):
        relmc.load(EXAMPLE, terminals="all")


ODD = [
    "",
    "0",
    "-1",
    "1e999",
    "9" * 5000,
    "0/0",
    "0oo0",
    "31-Feb",
    ".0",
    '"',
    "\n",
    ";",
    ",",
    "NOT",
    "²/³",
    "٢/٣",
    "()",
]
ODD += ["parent", "k", "n", "gate", "state", "vote", "house", "transfer", "TRUE", "45691", "0.5", "top"]
SAMPLES = [
    EXAMPLE.read_text(encoding="utf-8"),
    "id,type,k,parent,q\nt,vote,2,,\ng,NOT,,t,\na,basic,,g,0.1\na,basic,,t,\nh,house true,,t,\nb,transfer,,t,0.2\n",
]


@settings(max_examples=2 * RUNS)
@given(sample=st.sampled_from(SAMPLES), rng=st.randoms(use_true_random=True), junk=st.text(max_size=6))
def test_a_damaged_table_gives_a_model_or_an_error_of_ours(folder, sample, rng, junk):
    tokens = re.findall(r"[^,;\n]+|.|\n", sample)
    for _ in range(rng.randint(1, 3)):
        tokens[rng.randrange(len(tokens))] = rng.choice(rng.choice([ODD, tokens, [junk]]))
    (folder / "damaged.csv").write_bytes("".join(tokens).encode("utf-8", "replace"))
    try:
        models = relmc.load_all(folder / "damaged.csv")
    except relmc.RelmcError as error:
        assert "damaged.csv" in str(error)
        return
    for model in models.values():
        assert 0 <= relmc.failure_probability(model, 1.0).value <= 1
