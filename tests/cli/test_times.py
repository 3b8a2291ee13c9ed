"""Units of time in the command's options and answers."""

import json

import pytest
from support.command import answer, run

pytestmark = pytest.mark.usefixtures("pump_folder")


def test_times_with_units_in_the_command():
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


def test_check_shows_behaviours_and_points_out_the_absurd(pump_folder):
    shown = run("check hours.toml").stdout.splitlines()
    assert "mean life (h)" in shown[5] and shown[-1] == "Times are in hours."
    assert [shown[6].split()[place] for place in (0, 4, 8, 9)] == ["pump", "3000", "7", "0.002328"]
    swapped = (pump_folder / "bare.toml").read_text().replace("mttf = 3000, mttr", "mttr = 3000, mttf")
    (pump_folder / "swapped.toml").write_text(swapped)
    assert "'pump': down most of the time" in run("check swapped.toml").stderr
