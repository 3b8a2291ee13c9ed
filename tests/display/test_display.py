"""Digits, tables, HTML and plots."""

import csv
import io
import math
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import relmc
from relmc._display.digits import plain_number, supported
from relmc._display.records import csv_text, records_of

EXAMPLES = Path(__file__).parents[2] / "examples" / "models"
AWKWARD = [r"$\frac{$", "<b>&", "=1+1", "line\nbreak\x1b[2J", "_泵"]
MODEL = relmc.Model(relmc.k_out_of_n(4, AWKWARD), 0.1)
QUICK = {"rng": 1, "samples": 2000, "threads": 1}


@pytest.mark.parametrize(
    ("value", "interval", "expected"),
    [
        (9.953217e-6, (9.8541e-6, 1.00523e-5), ("9.95e-06", "9.85e-06", "1.006e-05")),
        (0.123456, (0.121, 0.126), ("0.1235", "0.1210", "0.1260")),
        (24687.3, (23900.0, 25480.0), ("24700", "23900", "25500")),
        (0.9999999, (0.99, 1.0), ("0.9999999", "0.990", "1")),
        (0.0, (0.0, 3.69e-7), ("0", "0", "3.7e-07")),
        (-0.0314, (-0.04, -0.0228), ("-0.031", "-0.040", "-0.022")),
        (math.nan, (0.0, math.inf), ("unknown", "0", "inf")),
    ],
)
def test_digits_follow_the_interval(value, interval, expected):
    assert supported(value, interval) == expected


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.9999999, "0.9999999"), (1 - 2**-53, "0.9999999999999999"), (1.0, "1"), (1e-290, "1e-290"), (1 / 3, "0.333333")],
)
def test_exact_values(value, text):
    assert plain_number(value) == text


@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(st.lists(st.floats(allow_nan=False) | st.floats(0.999999, 1), min_size=3, max_size=3, unique=True))
def test_the_interval_shown_holds_the_true_one(numbers):
    low, value, high = sorted(numbers)
    shown, below, above = map(Decimal, supported(value, (low, high)))
    assert below <= Decimal(repr(low)) and Decimal(repr(high)) <= above
    assert (shown == 0) == (value == 0) and (value >= 1 or shown < 1)


def test_an_estimate_reads_as_one_line():
    assert str(relmc.failure_probability(MODEL)) == "0.08146 (exact)"
    text = str(relmc.failure_probability(MODEL, method="direct", confidence=0.999, **QUICK))
    assert "99.9% interval [0.0" in text and "\n" not in text


def test_names_stay_text():
    result = relmc.importance(MODEL)
    assert "&lt;b&gt;&amp;" in result._repr_html_() and "<b>" not in result._repr_html_()
    assert r"line\nbreak\x1b[2J" in str(result) and "\x1b" not in str(result)
    rows = list(csv.DictReader(io.StringIO(csv_text(list(records_of(result))))))
    assert {row["component"] for row in rows} == {*AWKWARD, "'=1+1"} - {"=1+1"}
    assert float(rows[0]["birnbaum"]) == result[0].birnbaum.value


def test_long_lists_say_that_they_are_cut_short():
    text = str(relmc.minimal_cut_sets(relmc.k_out_of_n(8, range(10)), max_count=50))
    assert "50 minimal cut sets, of 120 in all" in text and "The first 20 of 50" in text


def pumps():
    return relmc.load(EXAMPLES / "pumps.toml")


RESULTS = {
    "exact": (lambda: relmc.failure_probability(MODEL), "0.08146"),
    "convergence": (lambda: relmc.failure_probability(MODEL, method="direct", rng=1), "direct"),
    "curve": (lambda: relmc.unreliability(pumps(), [9000, 0, 3000], method="direct", **QUICK), "Unreliability"),
    "steady": (lambda: relmc.unavailability(relmc.load(EXAMPLES / "plant.toml"), [1, math.inf]), "Unavailability"),
    "levels": (lambda: relmc.mean_lifetime(pumps(), method="multilevel", rng=1, rel_error=0.1), "alpha"),
    "importance": (lambda: relmc.importance(MODEL, method="direct", **QUICK), "Importance"),
    "cut sets": (lambda: relmc.minimal_cut_sets(MODEL), "inimal cut sets"),
    "orders": (lambda: relmc.minimal_cut_sets(MODEL.system), "minimal cut sets"),
    "polynomial": (lambda: relmc.reliability_polynomial(MODEL, method="permutation", **QUICK), "Reliability"),
    "compare": (lambda: relmc.compare(MODEL, methods=["exact", "direct", "direct"], **QUICK), "ailure probability"),
}


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("kind", RESULTS)
def test_every_result_shows_and_plots(kind):
    make, word = RESULTS[kind]
    result, figure = make(), Figure(dpi=30)
    ax = result.plot(figure.add_subplot())
    figure.draw_without_rendering()
    assert word in result._repr_html_() and word in ax.get_title("left")
    assert ax.figure is figure and ax.has_data()


def test_a_curve_is_drawn_in_order_of_time():
    curve = RESULTS["curve"][0]()
    ax = curve.plot(Figure().add_subplot())
    assert ax.lines[0].get_xydata().tolist() == [[curve.times[j], curve[j].value] for j in (1, 2, 0)]
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == curve[0].interval[1]
