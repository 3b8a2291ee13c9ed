"""Tables of components, as people save them."""

import json

import pytest

import relmc
from relmc import Exponential, ModelError, ModelWarning, Repairable, Weibull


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
