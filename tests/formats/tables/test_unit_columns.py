"""The units of columns, wherever they are written, and columns that the user names."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.tables import means

import relmc
from relmc import ModelError, ModelWarning, Repairable

YEAR = 8760


def test_the_note_says_how_each_column_was_read(load):
    model = load("tag,lambda,unit,MTTR (d),vendor|fan,400,FIT,2,Acme", unit="y")
    assert means(model.components["fan"]) == pytest.approx((2.5e6 / YEAR, 2 / 365))
    assert [note.partition("table.csv, ")[2] for note in model.notes] == [
        "line 1: read 'tag' as name, 'lambda' as failure rate (x 1e-09 per hour), 'unit' as the unit of 'lambda', "
        "'MTTR (d)' as MTTR (days); the unit of time is years; not used: 'vendor'"
    ]
    assert "no unit of time is given" in load("name,MTTF|fan,9", unit=None).notes[0]
    assert "'MTTF' taken in days" in load("name,MTTF|fan,9", unit="d").notes[0]


def test_a_model_without_a_unit_takes_the_tables(load):
    with pytest.warns(ModelWarning, match="taken to be in years.*--time-unit"):
        model = load("name,MTTF (years)|fan,10", unit=None)
    assert (model.time_unit, model.components["fan"].mean) == ("y", 10)
    assert load("name,MTTF (years)|fan,10", unit=None, time_unit="h").components["fan"].mean == pytest.approx(87_600)


@given(
    rate=st.sampled_from([("1/h", 1), ("f/yr", 1 / YEAR), ("FIT", 1e-9), ("% per year", 0.01 / YEAR), ("FPMH", 1e-6)]),
    time=st.sampled_from([("h", 1), ("days", 24), ("min", 1 / 60), ("weeks", 168)]),
    unit=st.sampled_from(["s", "h", "d", "y"]),
    way=st.sampled_from(["header", "row", "column", "cell", "named"]),
)
def test_the_answer_is_the_same_in_any_units_written_in_any_way(load, rate, time, unit, way):
    (per, factor), (span, hours) = rate, time
    x, y = 2e-5 / factor, 36 / hours
    table = {
        "header": f"name,lambda [{per}],MTTR ({span})|fan,{x},{y}",
        "row": f"name,lambda,MTTR|,{per},{span}|fan,{x},{y}",
        "column": f"name,lambda,unit,MTTR,unit|fan,{x},{per},{y},{span}",
        "cell": f"name,lambda,MTTR|fan,{x} {per.removeprefix('1')},{y} {span}",
        "named": f"name,Trips,Out|fan,{x},{y}",
    }[way]
    columns = {"failure_rate": f"Trips:{per}", "mttr": f"Out ({span})"} if way == "named" else {}
    life, repair = means(load(table, unit=unit, columns=columns).components["fan"])
    assert repair / life == pytest.approx(2e-5 * 36)
    assert repair * {"s": 1 / 3600, "h": 1, "d": 24, "y": YEAR}[unit] == pytest.approx(36)


def test_giving_a_column_its_unit_sets_no_other_aside(load):
    model = load("name,q,MTTF,MTTR (d)|fan,,2,3|belt,0.1,,", columns={"mttf": "MTTF:y"})
    assert (means(model.components["fan"]), model.components["belt"]) == (pytest.approx((2 * YEAR, 72)), 0.1)


def test_naming_a_column_does_not_drop_its_unit(load):
    named = {"failure_rate": "Trips (% per year)"}
    assert load("name,Trips (% per year)|fan,2", columns=named).components["fan"].mean == pytest.approx(50 * YEAR)
    completed = load("name,lambda (x 10^-6)|fan,4", columns={"failure_rate": "lambda (x 10^-6):1/d"})
    assert completed.components["fan"].mean == pytest.approx(250_000 * 24)
    assert load("name,Odds (x 10^-3)|fan,4", columns={"probability": "Odds (x 10^-3)"}).components["fan"] == 0.004
    with pytest.raises(ModelError, match="unknown unit"):
        load("name,Trips (per 100 pump years)|fan,2", columns={"failure_rate": "Trips (per 100 pump years)"})
    assert load("name,Life (cycles)|fan,8", unit=None, columns={"mttf": "Life (cycles)"}).components["fan"].mean == 8


@pytest.mark.parametrize(
    ("role", "header", "mean"),
    [
        ("mttf", "Years between stops", 4 * YEAR),
        ("mttf", "Days up", 96),
        ("failure_rate", "Annual stop rate", YEAR / 4),
        ("failure_rate", "FIT @ 55C", 2.5e8),
    ],
)
def test_the_words_of_a_named_header_give_its_unit(role, header, mean, load):
    assert load(f"name,{header}|fan,4", columns={role: header}).components["fan"].mean == pytest.approx(mean)


@pytest.mark.parametrize(
    ("role", "header"),
    [("failure_rate", "Lifetime AFR"), ("probability", "Annual downtime (min)"), ("probability", "PFH")],
)
def test_a_named_header_whose_words_leave_its_unit_in_doubt(role, header, load):
    with pytest.raises(ModelError, match="unknown unit"):
        load(f"name,{header}|fan,0.5", columns={role: header})


def test_the_advice_on_an_mtbf_loses_no_other_column(load):
    table = "name,distribution,shape,MTBF (h),MTTR (h),PFD|fan,gamma,4,100,2,|belt,,,,,0.01"
    with pytest.raises(ModelError, match=re.escape("--column 'mttf=MTBF (h):UNIT'")):
        load(table)
    model = load(table, columns={"mttf": "MTBF (h):h"})
    assert model.components == {"fan": Repairable(relmc.Gamma(4, 25), 0.5), "belt": 0.01}
    named = load("name,distribution,shape,Life|fan,gamma,4,100", columns={"mttf": "Life"})
    assert named.components["fan"] == relmc.Gamma(4, 25)


def test_a_choice_that_leaves_no_repair_is_pointed_out(load):
    with pytest.warns(ModelWarning, match="is set aside and no column gives a repair"):
        load("name,lambda (1/y),unavailability (h/yr)|fan,0.5,6", columns={"failure_rate": "lambda (1/y)"})


def test_a_named_column_does_not_lose_what_it_is_for(load):
    table = "name,length (km),FIT/km|fan,10,400"
    with pytest.raises(ModelError, match="is for a unit of length"):
        load(table, columns={"failure_rate": "FIT/km"})
    assert load(table, columns={"failure_rate": "FIT/km:FIT/km"}).components["fan"].mean == pytest.approx(250_000)
    with pytest.raises(ModelError, match="is a sum"):
        load("name,Annual downtime (h)|fan,80", columns={"mttr": "Annual downtime (h)"})
