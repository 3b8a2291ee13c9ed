"""Edge lists and tables of components, as people save them."""

import json

import openpyxl
import pytest

import relmc
from relmc import Exponential, ModelError, ModelWarning, Repairable, Weibull

CLEAN = "from,to,probability\nZürich,b,0.015\nb,c,0.002\n"
EXPECTED = {"Zürich-b": 0.015, "b-c": 0.002}


@pytest.fixture
def edges(tmp_path):
    def load(content, name="edges.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return relmc.load(tmp_path / name, **{"terminals": "all"} | options)

    return load


@pytest.fixture
def table(tmp_path):
    """The behaviours of pump and valve, which start as Repairable(1, 2), after a table is applied."""

    def load(text, **options):
        system = {"type": "cut-sets", "sets": [["pump", "valve"]]}
        model = {"format": "relmc/1", "system": system, "default": {"failure_rate": 1, "repair_rate": 2}}
        (tmp_path / "model.json").write_text(json.dumps(model))
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return relmc.load(tmp_path / "model.json", components=tmp_path / "table.csv", **options).components

    return load


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n,,\n\n", ",,\n")),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("ü", "u\u0308"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Links, north; draft\nExported 3 May\n\n" + CLEAN + "# checked\nTotal,,0.017\n",
        " SOURCE , Target , Failure Probability \n Zürich\xa0, b , 1.5 % \nb,c,2E-3",
        'from,to,q\n"Zürich" ,b,"0,015"\nfrom,to,q\nb,c,\uff10.\uff10\uff102\n',
        "from,to,Availability (%)\nZürich,b,98.5\nb,c,99.800\n",
        "from,to,probability\n,,%\nZürich,b,1.5\nb,c,0.2\n",
        "length,to,from,reliability\n3,b,Zürich,0.985\n4,c,b,0.998\n",
    ],
)
def test_saved_forms_read_as_the_clean_one(content, edges):
    assert edges(content).components == EXPECTED


def test_code_pages(edges):
    with pytest.warns(ModelWarning, match=r"line 2.*Windows-1252"):
        assert edges(CLEAN.encode("cp1252")).components == EXPECTED
    with pytest.warns(ModelWarning, match="Windows-1252"):
        assert edges(CLEAN.encode() + b"c,Z\xfcrich,0.1").system.nodes == ("Zürich", "b", "c")
    assert "Łódź" in edges(CLEAN.replace("Zürich", "Łódź").encode("cp1250"), encoding="cp1250").system.nodes


def test_a_reliability_near_one_keeps_its_digits(edges):
    assert edges("u,v,reliability\na,b,0.99999999999999999987").components == {"a-b": 1.3e-19}


def test_naming_columns(edges):
    text = "west,east,p,mttf\na,b,0.25,10\n"
    ends = {"from": "West", "to": "east"}
    assert edges(text, columns=ends | {"probability": "p"}).components == {"a-b": 0.25}
    assert edges(text, columns=ends | {"reliability": "p"}).components == {"a-b": 0.75}
    assert edges(text, columns=ends | {"ignore": "p"}).components == {"a-b": Exponential(0.1)}
    with pytest.raises(relmc.OptionError, match="no table has the column 'pf'"):
        edges(CLEAN, columns={"probability": "pf"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,p\na,b,0.9", "line 1.*may be the probability of failure or the reliability"),
        ("from,to,q,probability\na,b,0.1,0.2", "may be 'q' or 'probability'"),
        ("from,to,q,mttf\na,b,0.1,5", "line 2.*may follow its probability or its mttf"),
        ("from,to,q,reliability\na,b,0.1,0.8", "may be 0.1 or, from its reliability, 0.2"),
        ("from;to;mttf\na;b;1.500", "line 2.*may be 1.5 or 1500"),
        ('from,to,mttf\na,b,"8,760"', "may be 8.76 or 8760"),
        ("from,to,mtbf,mttr\na,b,10,1", "may be the time to failure, or that plus the repair"),
        ("from,to,mttf (cycles)\na,b,10", "unknown unit"),
        ("from,to,mttf\na,b,10³", "is not a number"),
        ("from,to,q\na,b,0,01", "line 2: this row has more cells"),
        ('from,to,note,q\na,b,"12 inch,0.1\nb,c,,0.1\n', "line 2: the quotation marks"),
        ("from,to,q\na,b,5", "from 0 to 1"),
        ("from,to,q\na,b,0.1\nb,c,\n", "line 3, 'b-c': no probability"),
        ("from,to,q\na,,0.1", "line 2: an edge needs both its ends"),
        ("from,to,name,q\na,b,x,0.1\nb,c,x,0.2", "line 3, 'x'.*rows differ"),
        ("a,b,0.1\nb,c,0.2", "no header was found"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*fail together")
def test_what_is_open_or_wrong_is_refused(text, message, edges):
    with pytest.raises(ModelError, match=f"edges.csv.*{message}"):
        edges(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,q\nnorth,b,0.1\nNORTH,c,0.1\nb,c,0.1", "look alike"),
        ("from,to,q\n1,2,0.1\n1.0,3,0.1", "look alike"),
        ("from,to,q\na,b,0.1\nb,a,0.1", "taken as parallel edges"),
        ("from,to,name,q\na,b,fibre,0.1\nb,c,fibre,0.1", "fail together"),
        ("from,to,mttf,MTRR\na,b,100,1", "'MTRR' is not used"),
    ],
)
def test_what_is_doubtful_is_noted(text, message, edges):
    with pytest.warns(ModelWarning, match=message):
        edges(text)


def test_terminals_must_be_given(edges):
    with pytest.raises(ModelError, match="--terminals"):
        edges(CLEAN, terminals=None)
    with pytest.raises(ModelError, match="did you mean 'Zürich'"):
        edges(CLEAN, terminals=["Zurich", "c"])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name,probability\npump,1%", 0.01),
        ("Component;Failure rate;MTTR\npump;2,5e-3;4", Repairable(0.0025, 0.25)),
        ("name,MTTF (h)\npump,8", Repairable(0.125, 2)),
        ("name,MTTF (h)\nunit,[hours]\npump,8", Repairable(0.125, 2)),
        ("name,repair_rate\npump,5", Repairable(1, 5)),
        ("name,lambda,repair rate\npump,3,0", Exponential(3)),
        ("name,shape,scale,MTTR\npump,1.5,1 000,2", Repairable(Weibull(1.5, 1000), 0.5)),
        ("name,distribution,shape,scale\npump,Gamma,2,3", Repairable(relmc.Gamma(2, 3), 2)),
        ("name;mttf;mttr\npump;1.000;0,5", Repairable(0.001, 2)),
        ("id,name,q,mttf\n7,pump,0.5,\n8,valve,-,n/a", 0.5),
    ],
)
def test_component_tables(text, expected, table):
    assert table(text) == {"pump": expected, "valve": Repairable(1, 2)}


@pytest.mark.parametrize(
    "text",
    [
        "name,MTTF (years),MTTR [days]\npump,2,1",
        "name,MTTF,MTTR\n,years,h\npump,2,24",
        "name,failure rate per year,mttr_hours\npump,0.5,24",
        "name,FIT,MTTR (h)\npump,57077.6256,24",
    ],
)
def test_mixed_units_become_hours(text, table):
    with pytest.warns(ModelWarning, match="converted to hours"):
        pump = table(text)["pump"]
    assert (pump.life.mean, pump.repair.mean) == pytest.approx((17520, 24))


def test_the_decimal_mark_can_be_named(table):
    assert table("name;mttf\npump;2,000", decimal=",")["pump"].life.mean == 2
    assert table("name;mttf\npump;2,000", decimal=".")["pump"].life.mean == 2000


def test_rows_that_match_nothing_or_clash(table):
    with pytest.warns(ModelWarning, match=r"line 3: 'valv' matches no component.*did you mean 'valve'"):
        assert table("name,q\npump,0.1\nvalv,0.2")["pump"] == 0.1
    with pytest.raises(ModelError, match="no row gives values"):
        table("name,q\nmotor,0.1")
    with pytest.raises(ModelError, match="line 3, 'pump': has other values at line 2"):
        table("name,q\npump,0.1\npump,0.2")


def test_workbooks(tmp_path):
    links = [["Links"], [], [None, "From", "To", "Name", "q"], [None, 1, 2.0, "x", 0.25], [None, 2, 3, "y", "0,5"]]
    path = workbook(tmp_path / "book.xlsx", Notes=[["draft"]], Links=links, Data=[["name", "MTTF"], ["y", 1.25]])
    with pytest.warns(ModelWarning, match="#Data, line 1: this sheet is not read, though it names 'y'"):
        model = relmc.load(path, terminals=[1, 3])
    assert (model.components, model.system.nodes) == ({"x": 0.25, "y": 0.5}, ("1", "2", "3"))
    assert relmc.load(path, terminals="all", components=path).components["y"] == Exponential(0.8)


def test_workbooks_that_leave_something_open(tmp_path):
    header = ["from", "to", "q"]
    path = workbook(tmp_path / "book.xlsx", Old=[header, ["a", "b", "=1/8"]], New=[header, ["a", "b", 0.5]])
    with pytest.raises(ModelError, match="sheets 'Old', 'New'"):
        relmc.load(path, terminals="all")
    assert relmc.load(f"{path}#New", terminals="all").components == {"a-b": 0.5}
    with pytest.raises(ModelError, match=r"line 2.*'=1/8' is not a number"):
        relmc.load(f"{path}#Old", terminals="all")
