"""The results of studies and of uncertainty, as text, tables, HTML and plots."""

import csv
import io
import math
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import relmc
from relmc._display.digits import rounded_up
from relmc._display.records import csv_text, records_of
from relmc._display.reports import report_of
from relmc._display.words import share_text
from relmc._engine.options import settle
from relmc._engine.progress import share_done
from relmc._results.cut_sets import CutSetList, Origins

AWKWARD = r"=$\frac{$ <b>"
STEPS = [
    relmc.EventSequence("dry", works=["drain"], success=True, end_state="fine"),
    relmc.EventSequence("wet", fails=["drain"], works=["alarm"], end_state="damage"),
    relmc.EventSequence("sunk", fails=["drain", "alarm"], end_state="loss"),
]
# The drain fails with probability 0.02, so the total is 0.02 * (0.03 + 0.01) a year.
STUDY = relmc.Study(
    [relmc.EventTree("leak", 0.03, STEPS), relmc.EventTree("wave", 0.01, STEPS)],
    {"drain": relmc.parallel("sump", "bilge")},
    {"sump": 0.1, "bilge": 0.2, "alarm": 0.25},
    labels={"sump": AWKWARD, "leak": AWKWARD},
    frequency_unit="y",
)
PUMP = relmc.Uncertain.lognormal(1e-3, 3, name=AWKWARD)


def spread(**options):
    return relmc.uncertainty(relmc.Model(relmc.parallel("a", "b"), PUMP), rng=1, **options)


def cells(result, rows=20):
    """The rows of its tables, by their first cells."""
    return {row[0]: [cell for cell in row[1:] if cell] for grid in report_of(result, rows).grids for row in grid.rows}


def table(result):
    return list(csv.DictReader(io.StringIO(csv_text(list(records_of(result))))))


def test_a_study_shows_its_parts_and_leaves_successes_out():
    total = relmc.failure_frequency(STUDY)
    shown = cells(total)
    assert str(total) == "8e-04 per year (exact)"
    assert shown["damage"] == ["6e-04", "75%"] and shown["fine"] == ["0.0392", "success"]
    assert shown["wave"] == ["2e-04", "25%"]
    assert shown["leak.sunk"][:-1] == ["leak", "loss", "0.03", "0.005", "1.5e-04"]
    assert list(shown)[-2:] == ["leak.dry", "wave.dry"]
    assert "2 sequences are successes, and are left out of the total." in report_of(total).notes


def test_the_rows_that_are_left_out_keep_their_share():
    shown = cells(relmc.failure_frequency(STUDY), rows=1)
    assert shown["1 more"] == ["25%"] and shown["5 more"][0].startswith("43.")


def test_a_share_is_no_surer_than_what_it_is_made_of():
    total = relmc.failure_frequency(STUDY, method="direct", rng=1, samples=20_000)
    assert len(cells(total)["wave.sunk"][-1]) < len(cells(relmc.failure_frequency(STUDY))["wave.sunk"][-1])
    unfinished = replace(total, diagnostics={"unsolved": 2})
    assert not any(cell.endswith("%") for row in cells(unfinished).values() for cell in row)


def test_each_kind_of_part_adds_up_to_the_total_in_csv():
    rows = table(relmc.failure_frequency(STUDY))
    for kind in ("total", "end_state", "event_tree", "sequence"):
        counted = [row for row in rows if row["part"] == kind and row["success"] != "True"]
        assert sum(float(row["value"]) for row in counted) == pytest.approx(8e-4)
    assert {row["unit"] for row in rows} == {"1/y"}


def test_a_study_of_successes_alone_has_no_shares():
    total = relmc.failure_frequency(relmc.Study([relmc.EventTree("leak", 0.5, STEPS[:1])], {}, 0.5))
    assert cells(total)["dry"][-1] == "success" and "nan" not in report_of(total).text()
    assert total.plot(Figure().subplots()).figure


def test_importance_in_a_study_is_of_its_frequency():
    result = relmc.importance(STUDY, groups={"pumps": ["sump", "bilge"]})
    assert "Frequency: 8e-04 per year (exact)" in str(result)
    assert cells(result)["pumps"] == ["2", "1", "0.04", "50", "inf"]
    assert [row["members"] for row in table(result) if row["group"]] == ["sump; bilge"]
    assert "label" not in table(relmc.importance(relmc.Model(relmc.series("a"), 0.1)))[0]


def test_uncertainty_shows_each_figure_with_its_interval():
    result = spread(levels=[0.025, 0.5])
    shown = cells(result)
    for name, estimate in {
        "mean": result.mean,
        "2.5% quantile": result.quantiles[0],
        "median": result.quantiles[1],
    }.items():
        low, high = map(float, shown[name][1].strip("[]").split(","))
        assert low <= estimate.interval[0] and estimate.interval[1] <= high < 1.05 * low
    assert shown["at the means"] == ["1e-06"] and shown[AWKWARD][-1] == "raises it"
    bars = report_of(result).grids[1].rows
    assert sum(float(share.rstrip("%")) for _, _, share, _ in bars) == pytest.approx(100, abs=1)
    assert [row[1] for row in bars[:-1]] == [row[0] for row in bars[1:]]
    rows = table(result)
    assert [float(row["value"]) for row in rows[:3]] == [result.mean.value, *(each.value for each in result.quantiles)]
    assert sum(row["figure"] == "bar" for row in rows) == len(result.histogram)


def test_values_out_of_range_are_told():
    with pytest.warns(relmc.ModelWarning):
        result = relmc.uncertainty(relmc.Model(relmc.series("a"), relmc.Uncertain.lognormal(0.5, 3)), rng=1)
    assert f"out of range: {share_text(result.out_of_range)}" in str(result) and "taken at its limit" in str(result)


@pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")
def test_an_uncertainty_with_no_sample_still_shows():
    result = spread(max_time=1e-9)
    assert cells(result)["mean"][0] == "unknown" and table(result)[0]["value"] == ""
    result.plot(Figure().subplots()).figure.savefig(io.BytesIO())


LABELLED = {
    "frequency": lambda: relmc.failure_frequency(STUDY),
    "sampled frequency": lambda: relmc.failure_frequency(STUDY, method="direct", rng=1, rel_error=0.1),
    "importance": lambda: relmc.importance(STUDY, groups={"pumps": ["sump", "bilge"]}),
    "uncertainty": spread,
}


@pytest.mark.parametrize("kind", LABELLED)
def test_labels_stay_text(kind):
    result = LABELLED[kind]()
    assert AWKWARD in report_of(result).text()
    assert "&lt;b&gt;" in result._repr_html_() and "<b>" not in result._repr_html_()
    written = [cell for row in table(result) for cell in row.values()]
    assert f"'{AWKWARD}" in written and AWKWARD not in written
    figure = result.plot(Figure(layout="constrained").subplots()).figure
    figure.savefig(io.BytesIO())
    assert any(AWKWARD in tick.get_text() for ax in figure.axes for tick in ax.get_yticklabels())


@pytest.mark.parametrize(
    ("share", "text"),
    [
        (1.0, "100%"),
        (0.0, "0%"),
        (0.99999, "99.999%"),
        (0.04321, "4.32%"),
        (1.234e-9, "1.23e-07%"),
        (math.nan, ""),
        (relmc.Quantity(0.5, (0.481, 0.522)), "50.0% [48.1, 52.2]"),
    ],
)
def test_shares_are_in_percent(share, text):
    assert share_text(share) == text


def test_an_upper_limit_is_never_rounded_down():
    assert [rounded_up(value, 4) for value in (1.00001e-6, 0.1 * 0.1, 0.0)] == ["1.001e-06", "0.01", "0"]


def test_a_study_s_progress_is_its_share_of_sequences():
    so_far = replace(relmc.failure_frequency(STUDY), seconds=0.0, diagnostics={"done": 0.4})
    assert share_done(so_far, settle()) == 0.4


def test_a_list_of_cut_sets_says_how_far_it_reaches():
    sets = CutSetList(
        ("sump", "bilge", "alarm"),
        (np.array([0, 2, 3], np.intc), np.array([0, 1, 2], np.intc)),
        np.array([0.02, 0.001]),
        None,
        True,
        complete_down_to=1.23456e-6,
        complete_to_order=1,
        explained=relmc.Quantity(0.75, (0.75, 0.75)),
        labels={"sump": AWKWARD},
        origins=Origins((("leak", "wet"),), np.zeros(2, np.intc), np.array([6e-4, 3e-5])),
        unit="y",
    )
    text = str(sets)
    assert cells(sets)["6e-04"] == ["0.02", "leak", "wet", "2", "sump, bilge"] and cells(sets)["sump"] == [AWKWARD]
    assert "frequency (per year)" in text and "down to a frequency of 1.235e-06" in text
    assert "order 1 or less" in text and "explains 75% of the frequency" in text
    first, second = table(sets)
    assert list(first)[-4:] == ["component_1", "component_2", "label_1", "label_2"]
    assert (first["label_1"], second["label_1"], second["frequency"]) == (f"'{AWKWARD}", "", "3e-05")
    ax = sets.plot(Figure().subplots())
    assert (ax.get_xlabel(), ax.get_yticklabels()[1].get_text()) == ("frequency (per year)", "alarm (leak)")
