import csv
import io
import json
import math

import pytest
from matplotlib.figure import Figure

import relmc
from relmc._display.estimates import assumed
from relmc._display.records import csv_text, records_of

NAME = r"=$\nonsense$<b>"
PLANT = relmc.Model(relmc.series(NAME, "b"), relmc.Repairable(1e-3, 0.1), crews=1, time_unit="h")
RESULTS = {
    "importance": lambda: relmc.importance(PLANT, 500, mission=True, method="crude", rel_error=0.1, rng=7),
    "maintenance": lambda: relmc.maintenance(PLANT, 500, rel_error=0.1, rng=7),
    "sweep": lambda: relmc.sweep(PLANT, f"{NAME}.mttr", [5, 1], time=500, method="crude", rel_error=0.1, rng=7),
}


@pytest.fixture(scope="module", params=RESULTS)
def result(request):
    return RESULTS[request.param]()


def test_a_report_has_the_time_the_intervals_and_the_seed(result):
    for part in ("up to time 500 h", NAME, "95% interval", "Seed 7 replays"):
        assert part in str(result)
    assert "&lt;b&gt;" in result._repr_html_()
    assert "<b>" not in result._repr_html_()


def test_records_keep_names_as_text(result):
    rows = list(csv.DictReader(io.StringIO(csv_text(list(records_of(result))))))
    assert len(rows) == len(result) == 2
    assert any(cell.startswith(f"'{NAME}") for row in rows for cell in row.values())
    assert {(row["seed"], row["time_unit"], row["time"]) for row in rows} == {("7", "h", "500.0")}
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["time"] == 500


def test_a_plot_keeps_names_as_text(result):
    ax = result.plot(Figure().subplots())
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert any(NAME in text.get_text() for text in [ax.xaxis.label, *ax.get_yticklabels()])


def test_an_empty_slice_still_shows_itself(result):
    assert "up to time 500" in str(result[:0])
    assert "up to time 500" in result[:0].plot(Figure().subplots()).get_title("left")


def test_a_sweep_of_a_trip_system_marks_the_bands():
    plan = {"test": relmc.ProofTest(1), "replace": relmc.Replacement(every=10)}
    valve = relmc.Model(relmc.series("valve"), relmc.Maintained(0.01, **plan), time_unit="y")
    ax = relmc.sweep(valve, "test.interval", [0.1, 1]).plot(Figure().subplots())
    assert [text.get_text() for text in ax.texts] == ["SIL 3 band", "SIL 2 band"]
    ax = relmc.sweep(valve, "replace.every", [5, math.inf], question="failure_frequency").plot(Figure().subplots())
    assert [text.get_text() for text in (*ax.texts, *ax.get_legend().get_texts())] == ["SIL 1 band", "at infinity"]


def test_assumptions_that_differ_in_a_number_share_a_line():
    lines = assumed(["a wait of 1e+03", "all is well", "a wait of 20", "a wait of 300"])
    assert lines == ["Assumed: a wait of 20 to 1e+03.", "Assumed: all is well."]
