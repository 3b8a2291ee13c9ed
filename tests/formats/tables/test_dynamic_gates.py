"""Dynamic gates in a table: their spellings, the order of their inputs, and the columns of their events."""

import pytest
from support.tables import write_book

import relmc
from relmc import ModelError, ModelWarning
from relmc._systems.fault_tree import wiring_of

LISTS = "name,type,inputs"
TOP = "top,OR,a; b"
SPARE = f"{LISTS},failure rate,dormancy"
WEAR = f"{LISTS},failure rate,stages,threshold,interval|top,OR,a"


@pytest.fixture
def read(tmp_path):
    """A table with bars for line ends."""

    def read(table, **options):
        (tmp_path / "tree.csv").write_text(table.replace("|", "\n"), encoding="utf-8")
        return relmc.load(tmp_path / "tree.csv", **options)

    return read


def gate(model, name="G"):
    wiring = wiring_of(model.system)
    operator, _, inputs = wiring.formulas[wiring.gates[name]]
    return " ".join([operator, *inputs])


@pytest.mark.parametrize(
    ("operator", "spellings"),
    [
        ("pand", ["PAND", "Priority-AND", "priority AND gate", "Priority AND (PAND)", "PriorityAnd"]),
        ("por", ["POR", "priority OR"]),
        ("csp", ["CSP", "Cold spare gate", "cold_spare", "cold standby"]),
        ("wsp", ["WSP", "Warm Spare", "spare (warm)"]),
        ("hsp", ["HSP", "hot spare"]),
        ("spare", ["SPARE", "standby"]),
        ("fdep", ["FDEP", "Functional dependency", "F-DEP"]),
        ("pdep", ["PDEP 0.25", "pdep=25%", "PDEP (p = 0.25)", "probabilistic dependency 0.25"]),
        ("seq", ["SEQ", "sequence enforcing gate"]),
        ("mutex", ["MUTEX", "mutually exclusive"]),
    ],
)
def test_spellings(read, operator, spellings):
    for spelling in spellings:
        model = read(f"{LISTS}|{TOP}|G,{spelling},b; a", q=0.1, top="top")
        assert gate(model) == f"{operator} b a"
        assert list(wiring_of(model.system).numbers.values()) == [0.25] * (operator == "pdep")


@pytest.mark.parametrize(
    "table",
    [
        f"{LISTS}|G,PAND,c; a; b",
        f"{LISTS}|G,PAND,c -> a -> b",
        f"{LISTS}|G,PAND,c|,,a|,,b",
        f"{LISTS},input 2,input 3|G,PAND,c,a,b",
        "name,type,input 1,input 10,input 2|G,PAND,c,b,a",
        "name,type,input B,input A,input C|G,PAND,a,c,b",
        f"{LISTS},order|G,PAND,a,2|G,PAND,b,10|G,PAND,c,1",
        f"{LISTS},order|G,PAND,c,1|G,PAND,a,2|G,PAND,b,3",
        f"seq no,{LISTS}|1,G,PAND,c; a; b",
        "name,type,parent,position|G,PAND,,|a,,G,2|b,,G,3|c,,G,1",
        "seq no,name,type,parent,order|1,G,PAND,,|2,a,,G,2|3,b,,G,3|4,c,,G,1",
    ],
)
def test_layouts_that_give_the_order(read, table):
    assert gate(read(table, q=0.1)) == "pand c a b"


@pytest.mark.filterwarnings("ignore:.*under several parents")
@pytest.mark.parametrize(
    "table",
    [
        f"{LISTS}|{TOP}|G,FDEP,c; a; b",
        f"{LISTS},trigger|{TOP}|G,FDEP,a; b,c",
        f"{LISTS},triggered by|{TOP}|G,FDEP,a,c|G,FDEP,b,c",
        f"{LISTS},dependents|{TOP}|G,FDEP,c,a; b",
        f"{LISTS},trigger ID,dependent events|{TOP}|G,FDEP,,c,a; b",
        "name,type,parent,trigger|top,OR,,|G,FDEP,,c|a,,top; G,|b,,top; G,|c",
        "name,type,parent,order|top,OR,,|G,FDEP,,|a,,top; G,1; 2|b,,top; G,2; 2|c,,G,1",
    ],
)
def test_a_dependency_needs_no_gate_to_list_it(read, table):
    model = read(table, q=0.1)
    assert (model.name, model.system.components, gate(model)) == ("top", ("a", "b", "c"), "fdep c a b")


def test_primaries_and_spares_in_columns_of_their_own(read):
    assert gate(read("name,type,primary,spare 2,spare 1|G,CSP,c,b,a", q=0.1)) == "csp c a b"


def test_columns_may_be_named_or_set_aside(read):
    table = f"{LISTS},main|G,CSP,a; b,c|a|b|c"
    assert gate(read(table, q=0.1, columns={"first": "main"})) == "csp c a b"
    with pytest.warns(ModelWarning, match="'c': the input of no gate"):
        assert gate(read(table, q=0.1, columns={"ignore": "main"})) == "csp a b"
    serial = "no,name,type,parent|1,G,PAND,|2,b,,G|3,a,,G"
    assert gate(read(serial, q=0.1, columns={"order": "no"})) == "pand b a"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (f"{LISTS}|G,PAND,a|G,PAND,b", "line 2, 'a': is under the PAND gate 'G', whose inputs have an order"),
        ("name,type,parent|G,WSP,|a,,G|b,,G", "line 3, 'a': .* in a column 'order'"),
        ("name,type,parent|G,POR,|a,,G|b,,G", "line 3, 'a': .* in a column 'order'"),
        ("seq no,name,type,parent|1,G,PAND,|2,a,,G|3,b,,G", "line 3, 'a': .* in a column 'order'"),
        ("name,type,parent,order|G,PAND,,|a,,G,1|b,,G,", "line 4, 'b': .*this row gives none"),
        ("name,type,parent,order|G,PAND,,|a,,G,1|b,,G,1", "line 4, 'b': has the same order under 'G' as 'a'"),
        ("name,type,parent,priority|G,PAND,,|a,,G,high|b,,G,low", "line 3, 'a': .*whole number, not 'high'"),
        ("name,type,parent,order,rank|G,PAND,,,|a,,G,1,2|b,,G,2,1", "line 1: .*any of 'order', 'rank'"),
        (f"{LISTS},parent,order|G,PAND,a; b|a,,,G,2|b,,,G,1", "line 4, 'b': comes before 'a' by its order"),
        (f"{LISTS},order|G,PAND,a; b,2; 1", "line 2, 'G': its order '2; 1' is not read"),
        (f"{LISTS}|G,PAND,b after a", "line 2, 'G': its input 'after' has no row"),
        (f"{LISTS}|{TOP}|G,FDEP,c: a; b", "line 3, 'G': its input 'c: a' has no row"),
        (f"{LISTS},trigger,dependents|{TOP}|G,FDEP,,,a; b", "line 3, 'G': its trigger is left out"),
        (f"{LISTS},trigger|{TOP}|F,FDEP,a,c|G,FDEP,a; b,", "line 4, 'G': its trigger is left out"),
        ("name,type,input 1,input 2,input 3|G,CSP,,a,b", "line 2, 'G': its primary is left out"),
        (f"{LISTS},spares|G,CSP,,a; b", "line 2, 'G': its primary is left out"),
        (f"{LISTS},trigger|{TOP}|G,FDEP,a,c; d", "line 3, 'G': can have one trigger or primary"),
        (f"{LISTS},trigger|{TOP},c|G,FDEP,a,c", "line 2, 'top': 'trigger' goes with a dependency"),
        (f"{LISTS},source|{TOP}|G,FDEP,a; b,c|H,OR,c", "line 3, 'G': 'c' stands under 'source'"),
        (f"{LISTS}|G,PAND,a", "line 2, 'G': .*needs two or more inputs"),
        (f"{LISTS}|{TOP}|G,FDEP,a; top", "line 3, 'G': the dependents .* must be basic events"),
        (f"{LISTS}|{TOP}|G,PDEP,c; a", "line 3, 'G': is a PDEP with no probability"),
        (f"{LISTS}|{TOP}|G,PDEP 30,c; a", "line 3, 'G': .*between 0 and 1"),
        (f"{LISTS}|{TOP}|G,PDEP -0.3,c; a", "line 3, 'G': .*between 0 and 1"),
        (f"{LISTS}|{TOP}|G,RDEP,c; a", "line 3, 'G': 'RDEP' is a rate dependency"),
        (f"{LISTS}|G,sequential AND,a; b", "line 2, 'G': .*may be a PAND"),
        (f"{LISTS}|top,PAND,a; G|G,XOR,b; c", "line 3, 'G': a 'xor' gate cannot stand"),
        (f"{LISTS}|{TOP}|G,inspection,a", "line 3, 'G': is an inspection with no interval"),
    ],
)
def test_what_leaves_a_gate_open_is_refused_with_its_row(read, table, message):
    with pytest.raises(ModelError, match=f"tree.csv, {message}"):
        read(table, q=0.1)


def test_the_probability_of_a_dependency_may_stand_in_its_column(read):
    model = read(f"{LISTS},probability|top,OR,a|G,PDEP,b; a,30%|a,,,0.1|b,,,0.2")
    assert list(wiring_of(model.system).numbers.values()) == [0.3]
    assert dict(model.components) == {"a": 0.1, "b": 0.2}


def test_dormancies(read):
    model = read(f"{SPARE}|G,WSP,a; b; c|a,,,1,|b,,,1,25%|c,,,1,0")
    assert wiring_of(model.system).dormancy == {"b": 0.25, "c": 0}


def test_stages_thresholds_and_intervals(read):
    header = f"{LISTS},MTTF (h),phases,inspection threshold,inspection interval (days)"
    model = read(f"{header}|top,OR,a|G,inspection,a,,2,,5|a,,,900,3,2,", time_unit="h")
    wiring = wiring_of(model.system)
    assert (wiring.formulas[1], wiring.numbers, wiring.threshold) == (("inspection", 2, ("a",)), {1: 120}, {"a": 2})
    assert model.components["a"] == relmc.Gamma(3, 300)
    assert read(f"{WEAR}|G,inspection,a,,,,5|a,,,0.5,3,2,").components["a"] == relmc.Gamma(3, 2)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (f"{SPARE}|G,WSP,a; b,,0.3|a,,,1,|b,,,1,", "line 2, 'G': is a gate, and 'dormancy' belongs"),
        (f"{SPARE}|G,WSP,a; b|a,,,1,|b,,,1,warm", "line 4, 'b': under 'dormancy', 'warm' is not a number"),
        (f"{SPARE}|G,WSP,a; b|a,,,1,|b,,,1,30", "line 4, 'b': 'dormancy' must be from 0 to 1"),
        (f"{LISTS},failure rate,count|G,CSP,a; b|a,,,1,|b,,,1,3", "line 4, 'b': .*no one meaning under 'G'"),
        (f"{LISTS},probability|top,OR,a|G,FDEP,b; a,0.3|a,,,0.1|b,,,0.2", "line 3, 'G': .*write PDEP"),
        (f"{LISTS},probability|top,OR,a|G,PDEP 0.2,b; a,0.3|a,,,0.1|b,,,0.2", "line 3, 'G': .*another probability"),
        (f"{WEAR}|G,inspection,a,,,,5|a,,,1,3,4,", "line 4, 'a': its 'threshold' is 4, but the last stage"),
        (f"{WEAR}|G,inspection,a,,,,5|a,,,1,2.5,,", "line 4, 'a': the number of stages must be a whole number"),
        (f"{WEAR}|G,inspection,a,,,,5|a,,,1,3,,2", "line 4, 'a': 'interval' belongs in the row of an inspection"),
    ],
)
def test_values_that_do_not_fit_are_refused_with_their_row(read, table, message):
    with pytest.raises(ModelError, match=f"tree.csv, {message}"):
        read(table)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (f"{SPARE}|G,WSP,a; b|a,,,1,|b,,,1,", "line 4: 'b': a spare with no 'dormancy'"),
        (f"{SPARE}|G,CSP,a; b|a,,,1,|b,,,1,0.5", "line 4: 'b': a cold spare by its gate"),
        (f"{SPARE}|top,OR,a; G|G,SEQ,a; b|a,,,1,|b,,,1,", "line 3: 'G': a SEQ only restricts"),
        (f"{SPARE}|top,OR,a|G,FDEP,b; c|a,,,1,|b,,,1,|c,,,1,", "line 3: 'G': none of its inputs is joined"),
        (f"{WEAR}; b|G,inspection,b,,,,5|a,,,1,3,2,|b,,,1", "line 4: 'a': no inspection lists it"),
    ],
)
def test_what_is_doubtful_gives_a_warning(read, table, message):
    with pytest.warns(ModelWarning, match=message):
        read(table)


def test_a_workbook_with_sheets_of_gates_dependencies_and_events(tmp_path):
    book = write_book(
        tmp_path / "plant.xlsx",
        Gates=[["name", "type", "inputs"], ["top", "warm spare", "a; b"]],
        Dependencies=[["name", "type", "trigger", "dependent"], ["G", "FDEP", "c", "a"], ["G", "FDEP", "c", "b"]],
        Events=[["name", "failure rate", "dormancy factor"], ["a", 1, ""], ["b", 2, 0.5], ["c", 3, ""]],
    )
    model = relmc.load(book)
    assert (gate(model, "top"), gate(model)) == ("wsp a b", "fdep c a b")
    assert wiring_of(model.system).dormancy == {"b": 0.5}


def test_a_table_of_components_sets_the_dormancies_of_any_dynamic_tree(tmp_path):
    (tmp_path / "tree.dft").write_text("toplevel G; G wsp a b; a lambda=1 dorm=0; b lambda=1 dorm=0;")
    (tmp_path / "data.csv").write_text("name,dormancy\nb,0.5")
    model = relmc.load(tmp_path / "tree.dft", components=tmp_path / "data.csv")
    assert wiring_of(model.system).dormancy == {"a": 0, "b": 0.5}
