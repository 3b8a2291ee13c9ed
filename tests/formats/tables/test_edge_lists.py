"""Edge lists, as people save them."""

import json
import re
import shlex

import pytest
from click.testing import CliRunner

import relmc
from relmc import Exponential, ModelError, ModelWarning
from relmc._cli import main

CLEAN = "from,to,probability\nZürich,b,0.015\nb,c,0.002\n"
EXPECTED = {"Zürich-b": 0.015, "b-c": 0.002}
YEAR = 8760


@pytest.fixture
def edges(tmp_path):
    def read(content, name="edges.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return relmc.load(tmp_path / name, **{"terminals": "all"} | options)

    return read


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


def test_a_name_that_starts_as_a_comment_does(folder):
    (folder / "edges.csv").write_text(
        "name,from,to,q,note\n#1 line,a,b,0.5\n# spare, not built\n#2 line,a,b,0.25,new\n"
    )
    assert relmc.load(folder / "edges.csv", terminals="all").components == {"#1 line": 0.5, "#2 line": 0.25}


@pytest.mark.parametrize(
    ("header", "harmless", "acting"),
    [
        ("in_service", "True", "False"),
        ("status", "1", "0"),
        ("directed", "false", "true"),
        ("Type", "Undirected", "Directed"),
        ("oneway", "no", "yes"),
    ],
)
def test_a_column_that_switches_edges(header, harmless, acting, folder):
    path = folder / "edges.csv"
    path.write_text(f"from,to,{header}\na,b,{harmless}\n")
    assert relmc.load(path, terminals="all", q=0.5).components == {"a-b": 0.5}
    path.write_text(f"from,to,{header}\na,b,{harmless}\nb,c,{acting}\n")
    with pytest.raises(ModelError, match=f"line 3: the column '{header}' would change the logic"):
        relmc.load(path, terminals="all", q=0.5)


@pytest.mark.parametrize(("header", "cells"), [("Status", ["Closed", "Open"]), ("oneway", ["no", "yes"])])
def test_a_column_that_may_switch_edges(header, cells, folder):
    (folder / "edges.csv").write_text(f"from,to,{header}\na,b,{cells[0]}\nb,c,{cells[1]}\n")
    with pytest.warns(ModelWarning, match=f"line 3: the column '{header}' may change the logic"):
        relmc.load(folder / "edges.csv", terminals=["a", "c"], directed=True, q=0.5)


def test_an_edge_list_is_judged_with_the_table_that_completes_it(folder):
    edges, parts = folder / "edges.csv", folder / "parts.csv"
    edges.write_text("name,from,to,failure rate (1/y)\nline,a,b,0.5\n")
    parts.write_text("name,MTTR\nline,12\n")
    with pytest.raises(ModelError, match="'MTTR' has none, which is ambiguous"):
        relmc.load(edges, terminals="all", components=parts)
    edges.write_text("name,from,to,inspection\nline,a,b,8760\n")
    parts.write_text("name,MTTF,MTTR\nline,9000,12\n")
    with pytest.raises(ModelError, match=r"edges.csv, line 2, 'line': the column 'inspection'"):
        relmc.load(edges, terminals="all", components=parts)


def test_the_commands_advice_leads_to_the_right_number(folder):
    path = folder / "lines.csv"
    path.write_text("From Bus,To Bus,failure rate (per year),MTTR,Switching (min),Patrol (h)\n1,2,0.5,12,20,3\n")
    arguments = ["unavailability", str(path), "--terminals", "all", "--json"]
    for _ in range(3):
        refused = CliRunner().invoke(main, arguments)
        assert refused.exit_code == 2
        arguments += shlex.split(re.findall(r"--column '[^']*'", refused.stderr)[-1].replace("UNIT", "h"))
    result = CliRunner().invoke(main, arguments)
    assert json.loads(result.stdout)["value"] == pytest.approx(6 / (YEAR + 6))
    assert "'MTTR' as MTTR (hours)" in result.stderr and "not used: 'Switching (min)', 'Patrol (h)'" in result.stderr


def test_one_probability_for_all_makes_an_edge_lists_values_moot(folder):
    (folder / "edges.csv").write_text("from,to,failure rate (per year),MTTR,test interval\na,b,0.5,12,100\n")
    assert relmc.load(folder / "edges.csv", terminals="all", q=0.25).components == {"a-b": 0.25}
