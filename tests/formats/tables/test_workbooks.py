"""What a workbook adds to a table: sheets, number formats, merged cells and formulas."""

import re
import zipfile
from datetime import timedelta

import openpyxl
import pytest
from support.tables import means

import relmc
from relmc import Exponential, ModelError, ModelWarning, Repairable

YEAR = 8760


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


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


def book(path, rows, formats=(), merged=(), hidden=()):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    for cell, number_format in dict(formats).items():
        workbook.active[cell].number_format = number_format
    for span in merged:
        workbook.active.merge_cells(span)
    for line in hidden:
        workbook.active.row_dimensions[line].hidden = True
    workbook.save(path)
    return path


@pytest.mark.parametrize("header", ["probability", "probability (%)"])
def test_a_percentage_is_what_the_sheet_shows(header, load, folder):
    path = book(folder / "book.xlsx", [["name", header], ["fan", 0.02], ["belt", 3]], {"B2": "0.0%", "B3": '0.0" %"'})
    assert load(path).components == {"fan": 0.02, "belt": 0.03}


def test_formats_that_show_units(load, folder):
    rows = [["name", "MTTF", "MTTR"], ["fan", 2, timedelta(hours=26, minutes=30)]]
    path = book(folder / "book.xlsx", rows, {"B2": '0 "years"'})
    assert means(load(path).components["fan"]) == pytest.approx((2 * YEAR, 26.5))


@pytest.mark.parametrize(
    ("header", "cell", "number_format", "expected"),
    [
        ("MTTF", 50_000, '#,##0," khr"', 50_000),
        ("MTTF", 50_000, '#,##0,"k"', 50_000),
        ("q", 25, '0.0" ppm"', 25e-6),
        ("q", 2, '0.0"‰"', 2e-3),
        ("lambda", 4, '0.0"E-6"', 250_000),
    ],
)
def test_formats_that_show_a_scale(header, cell, number_format, expected, load, folder):
    found = load(book(folder / "book.xlsx", [["name", header], ["fan", cell]], {"B2": number_format})).components["fan"]
    assert getattr(found, "mean", found) == pytest.approx(expected)


def test_merged_cells_count_in_each_of_their_rows(load, folder):
    rows = [["Fans"], ["name", "MTTF", "MTTR"], [None, "days", "h"], ["fan", 100, 4], ["belt", 50]]
    model = load(book(folder / "book.xlsx", rows, merged=["A1:C1", "A2:A3", "C4:C5"]))
    assert model.components == {"fan": Repairable(1 / 2400, 0.25), "belt": Repairable(1 / 1200, 0.25)}


def test_hidden_rows_are_pointed_out(load, folder):
    with pytest.warns(ModelWarning, match="line 3: hidden rows are read"):
        load(book(folder / "book.xlsx", [["name", "q"], ["fan", 0.1], ["belt", 0.2]], hidden=[3]))


@pytest.mark.parametrize("row", [["fan", "=1/8", 1], ["=A9", 0.5, 1], ["fan", 0.5, "=1+1"]])
@pytest.mark.parametrize("stored", [b"<v></v>", b"<v>0</v>"])
def test_a_formula_that_was_never_worked_out(row, stored, load, folder):
    source = book(folder / "source.xlsx", [["name", "q", "quantity"], row])
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(folder / "book.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"(?<=</f>)<v ?(/>|></v>)", stored, old.read(name)))
    with pytest.raises(ModelError, match=r"line 2.*(no stored value|'quantity')"):
        load(folder / "book.xlsx")
