"""The grammar of units, a model's unit of time, and the units of results."""

import json
from fractions import Fraction

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import relmc
from relmc._cli import main
from relmc._results.estimate import with_units
from relmc._units import Duration, parse_unit

PUMP = """format = "relmc/1"
{unit}
system = {{ type = "cut-sets", sets = [["pump"]] }}
components = {{ pump = {{ mttf = 3000, mttr = 7 }} }}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "hours.toml").write_text(PUMP.format(unit='time_unit = "hours"'))
    (tmp_path / "bare.toml").write_text(PUMP.format(unit=""))
    return tmp_path


def run(line, status=0):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


@pytest.mark.parametrize(
    ("texts", "kind", "in_hours"),
    [
        ("h|hrs|in hours|hours per outage|h/failure", "time", 1),
        ("y|Years|a", "time", 8760),
        ("khr|1000 h|thousand hours", "time", 1000),
        ("min", "time", Fraction(1, 60)),
        ("/h|1/h|h-1|h⁻¹|hr^-1|per hour|failures per operating hour", "rate", 1),
        ("f/yr|#/yr|times per year|per year|1/a|p.a.|occ./yr|failures/unit-year|yr\u22121", "rate", Fraction(1, 8760)),
        ("% per year|per year, %|%/y|per 100 years|percent per annum", "rate", Fraction(1, 876_000)),
        ("FIT|FITs|per 10^9 h|1e-9/h|per billion hours", "rate", Fraction(1, 10**9)),
        ("FPMH|/Mh|per 10⁶ h|per 106 hours|E-6/h|10-6/h|x10^-6 h^-1|per 1,000,000 h", "rate", Fraction(1, 10**6)),
        ("%/1000 h", "rate", Fraction(1, 10**5)),
        ("per demand|/dem|on demand", "probability", 1),
        ("per 1000 demands", "probability", Fraction(1, 1000)),
        ("h/yr", "probability", Fraction(1, 8760)),
        ("%|pct", "number", Fraction(1, 100)),
        ("-||1", "number", 1),
    ],
)
def test_units(texts, kind, in_hours):
    for text in texts.split("|"):
        assert (text, parse_unit(text).kind, parse_unit(text).scale("h")) == (text, kind, in_hours)


@pytest.mark.parametrize("text", ["cycles", "10e6 h", "95%", "man-hours", "mh", "h/h", "per 0 h", "h d", "km/h", "y/h"])
def test_what_is_no_unit_is_not_guessed(text):
    assert parse_unit(text) is None


@given(st.lists(st.sampled_from([*"hy%/^-1069e.(), ", "per", "FIT", "km", "⁻¹", "demand", "٣", "10"])).map("".join))
def test_any_text_is_a_unit_or_none(text):
    unit = parse_unit(text)
    assert unit is None or unit.scale("y") > 0


def test_durations():
    assert [Duration.parse(text).to("h") for text in ("10y", "1.5 days", "90min", "1e3", "1e3h")] == [
        87600,
        36,
        1.5,
        1000,
        1000,
    ]
    assert Duration.parse("inf").to(None) == float("inf")
    with pytest.raises(ValueError, match="10m"):
        Duration.parse("10m")


def test_the_model_file_keeps_means_and_the_unit():
    model = relmc.load("hours.toml")
    assert (model.time_unit, model.components["pump"]) == ("h", relmc.Repairable(1 / 3000, 1 / 7))
    relmc.save(model.with_components({}), "again.json")
    again = relmc.load("again.json")
    assert (again.time_unit, again.components) == ("h", model.components)
    assert json.loads(run("check again.json --json").stdout)["behaviours"] == {"pump": {"mttf": 3000, "mttr": 7}}


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("mttf = 3000", "mttf = 0", "'mttf' must be a finite number above 0"),
        ("mttr = 7", "mttr = 7, repair_rate = 1", "'repair_rate' or 'mttr', not both"),
        ('"hours"', '"shifts"', "line 2, 'time_unit': unknown unit of time 'shifts'"),
    ],
)
def test_mistakes_in_the_model_file(right, wrong, message, folder):
    (folder / "bad.toml").write_text((folder / "hours.toml").read_text().replace(right, wrong))
    with pytest.raises(relmc.ModelError, match=message):
        relmc.load("bad.toml")


def test_a_stated_unit_never_relabels_another():
    assert relmc.load("bare.toml").time_unit is None
    assert relmc.load("bare.toml", time_unit="Days").time_unit == "d"
    assert relmc.load("hours.toml", time_unit="h").time_unit == "h"
    with pytest.raises(relmc.OptionError, match="states its times in hours"):
        relmc.load("hours.toml", time_unit="y")


def test_times_with_units_in_the_command():
    def answer(line):
        return json.loads(run(f"{line} --json").stdout)

    assert answer("unavailability hours.toml --time 0:2d:3,1y,5,12h:1d:2")["times"] == [0, 24, 48, 8760, 5, 12, 24]
    assert answer("unavailability bare.toml --time-unit d --time 12h,1wk")["times"] == [0.5, 7]
    in_days, in_hours = (answer(f"cut-sets hours.toml --time {time}")["cut_sets"] for time in ("1d", "24"))
    assert in_days == in_hours
    assert "at time 87600 h:" in run("unavailability hours.toml --time 10y").stdout
    assert "--time-unit" in run("unavailability bare.toml --time 10y", 2).stderr
    assert "both ends" in run("unavailability hours.toml --time 1:10y:10", 2).stderr


def test_answers_that_are_times_or_frequencies_name_their_unit():
    assert "Mean lifetime of hours: 3000 h (" in run("lifetime hours.toml").stdout
    found = json.loads(run("unavailability bare.toml --time-unit d --frequency --json").stdout)
    assert (found["value"], found["unit"], found["time_unit"]) == (pytest.approx(1 / 3007), "1/d", "d")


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


def test_check_shows_behaviours_and_points_out_the_absurd(folder):
    shown = run("check hours.toml").stdout.splitlines()
    assert "mean life (h)" in shown[5] and shown[-1] == "Times are in hours."
    assert [shown[6].split()[place] for place in (0, 4, 8, 9)] == ["pump", "3000", "7", "0.002328"]
    (folder / "swapped.toml").write_text(PUMP.format(unit="").replace("mttf = 3000, mttr", "mttr = 3000, mttf"))
    assert "'pump': down most of the time" in run("check swapped.toml").stderr
