"""Fault trees and their data over several sheets."""

import pytest
from support.tables import write_book

import relmc
from relmc import ModelError, ModelWarning

pytestmark = pytest.mark.filterwarnings("ignore::relmc.ModelWarning")


def value(model):
    return relmc.failure_probability(model).value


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
        ({"Tests": [["tag", "inspection (y)"], ["a", 1]]}, "#Tests, line 2, 'a'.* is about tests"),
        ({"Groups": [["group", "members", "beta"], ["G", "a, b", 0.1]]}, "#Groups, line 2, 'a'.*common causes"),
        ({"Times": [["name", "mission time (h)"], ["b", 24]]}, "#Times, line 2, 'b'.* is a mission time"),
        (
            {"Tree": [[*TREE[0], "CCF group"], TREE[1], ["a", "basic", "", "G"], ["b", "basic", "", "G"]]},
            "#Tree, line 3, 'a'.*no row gives its beta factor",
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
