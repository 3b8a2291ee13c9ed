"""Results as text, tables, HTML and plots."""

import csv
import io
import math

import pytest
from matplotlib.figure import Figure
from support.paths import EXAMPLES

import relmc
from relmc._display.records import csv_text, records_of
from relmc._results.estimate import with_units

AWKWARD = [r"$\frac{$", "<b>&", "=1+1", "line\nbreak\x1b[2J", "_泵"]
MODEL = relmc.Model(relmc.k_out_of_n(4, AWKWARD), 0.1)
QUICK = {"rng": 1, "samples": 2000, "threads": 1}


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


def test_results_show_their_units():
    plain = relmc.mean_lifetime(relmc.Model(relmc.series("a"), relmc.Exponential(0.01)))
    (life,), rates = with_units([plain], "h", "time"), with_units([plain, plain], "y", "rate")
    assert str(life).startswith("100 h (") and str(rates[0]).startswith("100 per year (")
    assert (life.to_dict()["unit"], plain.to_dict()["unit"]) == ("h", None)
    curve = relmc.Curve((1.0, 2.0), tuple(rates), "failure frequency")
    assert (curve[:1].to_dict()["time_unit"], curve.unit) == ("y", "1/y")
    assert str(curve).splitlines()[2].startswith("time (y)  value (per year)")
    ax = curve.plot(Figure().add_subplot())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("time (y)", "failure frequency (per year)")
