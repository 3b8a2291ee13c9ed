"""Trip systems and maintained plants."""

import math
import shutil
from pathlib import Path

import pytest
from support.command import answer, run
from support.paths import ROOT

import relmc

VALVES = """
format = "relmc/1"
[system]
type = "blocks"
blocks.trip = { parallel = ["valve-1", "valve-2"] }
[components]
valve-1 = { failure_rate = 0.02, test = { interval = 1 } }
valve-2 = { failure_rate = 0.02, test = { interval = 1, first = 0.5 } }
"""


@pytest.fixture(autouse=True)
def among_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples" / "models", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    Path("valves.toml").write_text(VALVES)


def test_the_band_is_shown_with_proof_tests_or_when_asked_for():
    assert "The PFDavg lies in the band of SIL 4." in run("unavailability valves.toml").stdout
    assert answer("unavailability valves.toml")["sil"] == 4
    assert "SIL" not in run("unavailability valves.toml --no-sil --time 1,2 --average").stdout
    plain = run("unavailability plant.toml").stdout
    assert "Availability: 0.9997921, or 3.68 nines.\nDowntime: 1.821 h a year." in plain
    assert "SIL" not in plain
    assert "sil" not in answer("unavailability plant.toml")
    assert answer("unavailability plant.toml --sil")["sil"] == 3


def test_a_pfh_needs_a_unit():
    assert "--time-unit" in run("unavailability valves.toml --frequency").stdout
    assert "The PFH lies in the band of SIL 3." in run("unavailability valves.toml --frequency --time-unit y").stdout


def test_mean_up_and_down_times_make_up_a_cycle():
    up, down, rate = (
        answer(f"unavailability plant.toml --{flag}")["value"]
        for flag in ("mean-up-time", "mean-down-time", "frequency")
    )
    assert up + down == pytest.approx(1 / rate)


def test_importance_takes_any_plant():
    assert answer("importance plant.toml --rel-error 0.1 --seed 1")["time"] == "inf"
    assert "criticality" in run("importance valves.toml --time 0.7").stdout
    assert "share of downtime" in run("importance valves.toml --time 3 --mission --rel-error 0.2").stdout


def test_maintenance_answers_as_the_library_does():
    counts = relmc.maintenance(relmc.load("plant.toml"), 8760, samples=500, rng=1).to_dict()["components"]
    assert answer("maintenance plant.toml --time 1y --samples 500 --seed 1")["components"] == counts


def test_a_sweep_takes_ranges_with_units():
    swept = answer("sweep valves.toml --time-unit y --parameter valve.test.interval --values 6mo:18mo:3")
    assert (swept["parameter_values"], swept["parameter_unit"]) == ([0.5, 1, 1.5], "y")
    assert swept["estimates"][1]["value"] == answer("unavailability valves.toml --average")["value"]
    assert answer("sweep plant.toml --parameter crews --values 1 --question mean-down-time")["unit"] == "h"


def test_ages():
    ages = {"pump-1": 8760, "pump-2": 5, "pump-3": 8760}
    expected = relmc.unreliability(relmc.load("pumps.toml").with_ages(ages), 100).value
    assert answer("unreliability pumps.toml --time 100 --age pump=1y --age pump-2=5")["value"] == expected


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("lifetime pumps.toml --age pumps=1", "did you mean 'pump'"),
        ("lifetime pumps.toml --age pump", "is not NAME=AGE"),
        ("lifetime pumps.toml --age pump=-1", "the present age must be"),
        ("sweep plant.toml --parameter crews --values 1y", "take no unit"),
        ("sweep plant.toml --parameter crews --values 1:2:3", "'crews' cannot be 1.5"),
        ("unavailability plant.toml --frequency --mean-up-time", "choose one of"),
        ("unavailability plant.toml --mean-up-time --time 1,2", "one --time"),
        ("cut-sets trip.csv --time 100", "without a time"),
    ],
)
def test_bad_input(line, message):
    assert message in run(line, status=2).stderr


def test_check_shows_upkeep_and_groups():
    text = run("check trip.csv").stdout
    for part in ("6 maintained", "every 4380", "common causes", "beta-factor 0.05"):
        assert part in text
    assert "every 1, first at 0.5" in run("check valves.toml").stdout
    assert "Repair crews: 1; served first: controller." in run("check plant.toml").stdout
    assert answer("check trip.csv")["common_cause"][1]["factors"] == [0.1]


def test_cut_sets_include_common_causes():
    assert "1  common cause [valve-1 valve-2]" in run("cut-sets trip.csv --max-order 1").stdout


def test_compare_asks_a_tested_system_for_its_average():
    comparison = answer("compare valves.toml --method exact")
    expected = relmc.unavailability(relmc.load("valves.toml"), math.inf, average=True).value
    assert (comparison["question"], comparison["trials"][0]["estimate"]["value"]) == (
        "average_unavailability",
        expected,
    )


def test_a_lifetime_without_lives_gets_a_note():
    assert "only probabilities" in run("lifetime bridge.json").stderr
