"""Columns of tests, replacement and age."""

import re

import pytest
from support.tables import write_book

import relmc
from relmc import Exponential, Maintained, ModelError, ModelWarning, ProofTest, Replacement, Weibull

YEAR = 8760
WEARING = Weibull(2, 9000)
TESTED = {"mttf": 5000, "mttr": 4, "test": {"interval": 100, "coverage": 0.9}, "replace": {"every": 1000}}


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Proof test interval (h)", "8760"),
        ("Proof-Test Interval (TI) [h]", "8760"),
        ("Test interval τ (h)", "8760"),
        ("TI (months)", "12"),
        ("T1 [years]", "1"),
        ("T₁ (h)", "8760"),
        ("PTI", "1 year"),
        ("test.interval", "8760"),
        ("proofTestIntervalDays", "365"),
        ("Test frequency (months)", "12"),
        ("Test interval,Interval unit", "12,months"),
        ("TI,unit", "1,years"),
    ],
)
def test_the_wordings_of_a_test_interval(header, cell, load):
    model = load(f"tag,λDU (FIT),MRT (h),{header}|fan,500,8,{cell}")
    assert model.components["fan"] == Maintained(5e-7, 1 / 8, test=ProofTest(YEAR))
    assert any("stay hidden until the next test" in note for note in model.notes)


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        (
            "TI (y),First test (mo),Test duration (min),PTC (%)",
            "1,6,90,90",
            {"test": ProofTest(YEAR, first=4380, duration=1.5, coverage=0.9)},
        ),
        ("TI (h),Test offset (h),Proof test coverage", "720,0,0.7", {"test": ProofTest(720, first=0, coverage=0.7)}),
        ("TI (h),Test coverage,Hidden,Failure type", "720,70%,yes,DU", {"test": ProofTest(720, coverage=0.7)}),
        ("Replacement age (d),Replacement duration (h)", "100,4", {"replace": Replacement(age=2400, duration=4)}),
        ("Overhaul interval (y),Overhaul duration (d)", "2,3", {"replace": Replacement(every=2 * YEAR, duration=72)}),
        ("Replacement age (h),Replace every (h),TI", "0,4000,0", {"replace": Replacement(every=4000)}),
        ("Restoration factor,Present age (y)", "0,0.5", {"restoration": 0, "age": 4380}),
    ],
)
def test_upkeep_beside_a_life_that_wears(headers, cells, expected, load):
    model = load(f"name,beta,eta (h),MTTR (h),{headers}|fan,2,9000,8,{cells}")
    assert model.components["fan"] == Maintained(WEARING, 1 / 8, **expected)


def test_an_offset_is_that_of_a_test_unless_it_may_be_that_of_a_life(load):
    assert load("name,TI (h),Offset (h)|fan,720,360").components["fan"].test == ProofTest(720, first=360)
    with pytest.raises(ModelError, match=r"'Offset .h.' seems to bear on"):
        load("name,beta,eta (h),TI (h),Offset (h)|fan,2,9000,720,360")


def test_columns_are_named_with_their_units(load):
    columns = {"replace_age": "PM interval:d", "age": "Hours run", "test_interval": "Prüfung:y", "test_coverage": "DC"}
    model = load("name,PM interval,Hours run,Prüfung,DC|fan,100,30,1,80%", {"mttf": 1e6}, columns=columns)
    upkeep = {"replace": Replacement(age=2400), "age": 30, "test": ProofTest(YEAR, coverage=0.8)}
    assert model.components["fan"] == Maintained(1e-6, **upkeep)


def test_an_empty_cell_gives_no_test(load):
    model = load("name,MTTF (h),TI (h),PTC|fan,1e5,720,90%|belt,1e5,,")
    assert model.components["belt"] == Exponential(1e-5)
    notes = "\n".join(model.notes)
    assert "'belt': nothing is given under 'TI (h)'" in notes and "'fan': no repair is given" in notes


@pytest.mark.parametrize(
    ("table", "changes"),
    [
        ("name,MTTF|fan,8000", {"life": 1 / 8000}),
        ("name,MTTR|fan,2", {"repair": 0.5}),
        ("name,TI (h)|fan,200", {"test": ProofTest(200, coverage=0.9)}),
        ("name,PTC|fan,100%", {"test": ProofTest(100)}),
        ("name,TI (h)|fan,0", {"test": None}),
        ("name,replacement age (h)|fan,700", {"replace": Replacement(age=700)}),
    ],
)
def test_a_table_changes_only_what_it_gives(table, changes, load):
    own = {"life": 1 / 5000, "repair": 0.25, "test": ProofTest(100, coverage=0.9), "replace": Replacement(every=1000)}
    assert dict(load(table, TESTED).components) == {"fan": Maintained(**own | changes), "belt": Maintained(**own)}


@pytest.mark.parametrize("table", ["name,PFDavg,TI (y)|fan,0.002,1", "name,q,MTTF (h),TI (y)|fan,0.002,,1|belt,,9e4,1"])
def test_a_probability_has_its_tests_in_it(table, load):
    model = load(table)
    assert model.components["fan"] == 0.002
    assert re.search(r"'TI \(y\)'(: not used, since| is not used)", " ".join(model.notes))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,TI (h),PTC|fan,720,90", "'PTC' must be from 0 to 1, or a percentage"),
        ("name,TI (h),PTC|fan,720,high", "under 'PTC', 'high' is not a number"),
        ("name,TI (h),First test|fan,720,2024-03-01", "under 'First test'.* is not a number"),
        ("name,TI (h),DC|fan,720,90%", "'DC' is a coverage.*diagnostics"),
        ("name,TI (h),Test duration (d)|fan,24,2", "shorter than its interval.*'Test duration .d.'"),
        ("name,lambda,TI (h)|fan,2.5e-6,8.760", "may be 8.76 or 8760"),
        ("name,TI (h)|fan,-5", "must be at least 0"),
        ("name,MTTF,PTC|fan,900,90%", "proof-test coverage needs a test interval"),
        ("name,MTTF,Replacement duration|fan,900,4", "needs a replacement age or interval"),
        ("name,Replacement age,Replace every|fan,900,900", "not both"),
        ("name,TI (h),Hidden|fan,720,no", "'Hidden' says that its failures show at once"),
        ("name,TI (h),Failure type|fan,720,DD", "'Failure type' says that its failures show at once"),
        ("name,TI (h),Repairable|fan,720,no", "not repaired"),
        ("name,lambda,TI,mission time|fan,1e-6,720,9000", "replace_every=mission time"),
        ("name,MTTF,repair rate,TI|fan,9e4,0,720", "no repair rate of 0"),
        ("name,FOR,MTTF,MTTR,TI|fan,0.04,1200,50,720", "'FOR' follows from its life and repair alone"),
        ("name,TI (h)|fan,720|fan,360", "another test interval at .*line 2"),
        ("name,MTTF,replacement age,hours run|fan,900,500,30", "'hours run' is an age"),
    ],
)
def test_what_is_refused_is_named_with_its_row(table, message, load):
    with pytest.raises(ModelError, match=rf"table.csv, line \d, 'fan': .*{message}"):
        load(table)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,λ (1/y),TI|fan,0.01,12", "'TI' has none, which is ambiguous"),
        ("name,TI (h)|fan,720|name,TI (y)|belt,1", "starts a second header"),
        ("Intervals in months|name,TI|fan,12", "this line says 'in months'"),
        ("name,MTTF,TI (m)|fan,9e4,12", "is a length"),
    ],
)
def test_a_unit_in_doubt_is_refused(table, message, load):
    with pytest.raises(ModelError, match=message):
        load(table)


@pytest.mark.parametrize(
    ("table", "default", "message"),
    [
        ("name,λ (1/h),TI|fan,1e-6,12", None, "'TI' has no unit and is taken in hours, which makes it very short"),
        ("name,lambda,TI|fan,0.02,8760", None, "down most of the time"),
        ("name,TI (h),PTC (%)|fan,720,0.9", None, "is read as 0.9%"),
        ("name,TI (h),MDT (h)|fan,720,368", None, "with no wait for it inside"),
        ("name,TI (h)|fan,720", 0.01, "has a probability and no life, so its 'TI .h.' is not used"),
        ("name,MTTF,TI|fan,900,|belt,900,200", TESTED, "'fan': nothing is given under 'TI', so the model's own test"),
        ("name,λDU,MTTR,TI|fan,1e-6,8,|belt,1e-6,8,720", None, "line 2: 'fan': 'λDU' counts undetected"),
        ("name,restoration factor,replace every|fan,0.5,900", TESTED, "taken as that of a repair"),
    ],
)
def test_what_is_doubtful_gives_a_warning(table, default, message, load):
    with pytest.warns(ModelWarning, match=message):
        load(table, default)


def test_months_of_tests_do_not_become_the_models_unit(load):
    with pytest.warns(ModelWarning, match="converted to hours"):
        model = load("name,TI (months)|fan,1", unit=None)
    assert (model.time_unit, model.components["fan"].test.interval) == ("h", 730)


def test_an_edge_list_has_its_tests_before_its_lives(tmp_path):
    (tmp_path / "edges.csv").write_text("name,from,to,TI (h)\nline,a,b,720\n")
    (tmp_path / "parts.csv").write_text("name,λDU (1/h),MTTR (h)\nline,1e-5,8\n")
    model = relmc.load(tmp_path / "edges.csv", terminals="all", components=tmp_path / "parts.csv")
    assert model.components["line"] == Maintained(1e-5, 1 / 8, test=ProofTest(720))


def test_sheets_of_tests_add_to_sheets_of_lives(tmp_path, load):
    sheets = {
        "Tests": [["tag", "TI (h)"], ["fan", 720]],
        "Rates": [["tag", "λDU (1/h)", "MTTR (h)"], ["fan", 1e-5, 8]],
    }
    tree = [["name", "type", "inputs"], ["top", "OR", "fan"]]
    expected = Maintained(1e-5, 1 / 8, test=ProofTest(720))
    assert relmc.load(write_book(tmp_path / "tree.xlsx", Tree=tree, **sheets)).components["fan"] == expected
    assert load(write_book(tmp_path / "parts.xlsx", **sheets)).components["fan"] == expected
    both = write_book(tmp_path / "both.xlsx", Tree=tree, Rare=[["tag", "TI (h)"], ["fan", 9000]], **sheets)
    with pytest.raises(ModelError, match=r"#Tests, line 2, 'fan': has another test interval at .*#Rare"):
        relmc.load(both)
    assert relmc.load(both, components=f"{both}#Tests").components["fan"] == expected
