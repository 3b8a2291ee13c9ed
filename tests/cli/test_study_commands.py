"""The command on event trees, studies and uncertain parameters."""

import csv
import io
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support.command import answer, run
from support.paths import EXAMPLES

import relmc
from relmc._cli.running import Watcher

PUMP = 0.01
VALVE = 0.2
# A leak needs the pump to fail, and a fire the pump and the valve.
TREES = {"leak": (0.03, [1]), "fire": (0.5, [1, 2])}
TOTAL = 0.03 * PUMP + 0.5 * PUMP * VALVE


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    Path("study").mkdir()
    for number, (name, (frequency, failing)) in enumerate(TREES.items(), 1):
        values = {"pump": PUMP, "valve": VALVE, name: frequency}
        lists = {
            "eventlist": [{"id": i, "name": own, "value": value} for i, (own, value) in enumerate(values.items(), 1)],
            "faulttreelist": [{"ftheader": {"ftid": i, "gtid": i, "evid": i}} for i in failing],
            "sequencelist": [{"seqid": number, "initid": 3, "logiclist": [2**18 + i for i in failing]}],
        }
        Path("study", f"{name}.JSInp").write_text(json.dumps({"saphiresolveinput": lists}))


def rows_of(line):
    return list(csv.DictReader(io.StringIO(run(f"{line} --csv").stdout)))


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("study", TOTAL),
        ("study/leak.JSInp study/fire.JSInp", TOTAL),
        ("study/leak.JSInp", 0.03 * PUMP),
        ("study --event-tree leak", 0.03 * PUMP),
        ("study --event-tree leak --event-tree fire", TOTAL),
        ("study --top S2", 0.5 * PUMP * VALVE),
        ("study/fire.JSInp --top S2", 0.5 * PUMP * VALVE),
        ("study --q 0.5", 0.03 * 0.5 + 0.5 * 0.25),
    ],
)
def test_the_frequency_of_a_study_and_of_its_parts(arguments, expected):
    found = answer(f"frequency {arguments}")
    assert (found["value"], found["unit"], found["exact"]) == (pytest.approx(expected), "1/y", True)


def test_a_study_is_broken_down_in_text_csv_and_a_plot():
    lines = run("frequency study --plot study.png").stdout.splitlines()
    assert lines[0] == "Frequency of study: 0.0013 per year (exact)"
    assert lines[3].split() == ["fire", "0.001", "76.9%"]
    assert Path("study.png").read_bytes().startswith(b"\x89PNG")
    assert [row["part"] for row in rows_of("frequency study")] == ["total", *["event_tree"] * 2, *["sequence"] * 2]
    assert "--rows 0 shows all" in run("frequency study --rows 1").stdout


def test_an_end_state_and_the_two_units():
    whole = answer("frequency flood.toml")
    assert answer("frequency flood.toml --end-state flooded")["value"] == whole["by_end_state"]["flooded"]["value"]
    assert (whole["unit"], whole["time_unit"]) == ("1/y", "h")
    text = run("frequency flood.toml --time 1d").stdout
    assert "at time 24 h: " in text and "frequency (per year)" in text and "left out of the total" in text


@pytest.mark.parametrize("model", ["plant.toml", "cooling.xml --time 720", "ventilation.dft --time 10,20"])
def test_without_event_trees_it_is_the_failure_frequency(model):
    assert run(f"frequency {model}").output == run(f"unavailability {model} --frequency").output


@pytest.mark.parametrize(
    "line",
    [
        "probability fire.xml",
        "probability fire.xml --top PutOut",
        "probability fire.xml --top PutOut --time 1,2",
        "importance fire.xml --top PutOut",
        "uncertainty flood.toml --top isolated --question failure-probability --rel-error 0.1",
    ],
)
def test_a_sequence_has_a_conditional_probability_and_a_success_says_so(line):
    text = run(line).stdout.lower()
    assert "conditional probability" in text and "a success" in text and "failure probability" not in text


def test_a_gate_beside_event_trees_keeps_its_heading():
    assert run("probability fire.xml --top NoWater").stdout.startswith("Failure probability of NoWater")
    assert run("probability fire.xml --top NoWater --top PutOut").stdout.startswith("Probability\n")


def test_a_file_is_answered_by_sequence_unless_a_study_is_asked_for():
    assert [item["name"] for item in answer("importance fire.xml")] == ["PutOut", "BrigadeCalled", "StoreLost"]
    assert answer("importance fire.xml --study")["estimate"]["value"] == answer("frequency fire.xml")["value"]
    assert "Frequency: " in run("importance fire.xml --study").stdout
    assert [item["value"] for item in answer("probability study")] == pytest.approx([PUMP * VALVE, PUMP])


def test_importance_over_a_study_with_groups():
    found = answer("importance study --group all=p* --group all=valve --group valve")
    shares = {row["name"]: row["fussell_vesely"]["value"] for row in found["components"]}
    assert shares == pytest.approx({"pump": 1, "valve": 0.5 * PUMP * VALVE / TOTAL})
    worths = {group["name"]: group["raw"]["value"] for group in found["groups"]}
    assert worths == pytest.approx({"all": 0.53 / TOTAL, "valve": 0.53 * PUMP / TOTAL})
    text = run("importance flood.toml --end-state flooded --common-cause --plot ranks.svg").stdout
    assert "common cause [sump-pump-1 sump-pump-2]" in text and "A sump pump fails to start" in text


def test_cut_sets_over_a_study():
    rows = rows_of("cut-sets study")
    assert [(row["event_tree"], row["component_2"]) for row in rows] == [("fire", "valve"), ("leak", "")]
    assert [float(row["frequency"]) for row in rows] == pytest.approx([0.5 * PUMP * VALVE, 0.03 * PUMP])
    text = run("cut-sets study --max-count 1").stdout
    assert float(text.split("down to a frequency of ")[1].split(",")[0]) == pytest.approx(0.03 * PUMP, rel=1e-3)
    assert "explains 76.9% of the frequency" in text
    assert "The one float switch" in run("cut-sets flood.toml --end-state flooded --plot sets.png").stdout
    assert "always failed" not in run("cut-sets fire.xml --top PutOut").stdout


def test_fussell_vesely_by_cut_sets_stands_beside_the_exact_one():
    valve = rows_of("importance study --cut-sets")[1]
    assert float(valve["fussell_vesely_cut_sets"]) == pytest.approx(0.5 * PUMP * VALVE / TOTAL)
    assert "Fussell-Vesely  by cut sets" in run("importance study --cut-sets").stdout


@pytest.mark.filterwarnings("ignore::relmc.ModelWarning")  # a lognormal probability is above 1, very rarely
def test_uncertainty_is_the_library_s():
    line = "uncertainty flood.toml --end-state flooded --levels 0.1,0.9 --seed 4 --rel-error 0.05"
    study = relmc.load_study("flood.toml").only(end_state="flooded")
    expected = relmc.uncertainty(study, levels=[0.1, 0.9], rng=4, rel_error=0.05)
    assert [each["value"] for each in answer(line)["quantiles"]] == [each.value for each in expected.quantiles]
    assert float(rows_of(line)[0]["value"]) == expected.mean.value
    text = run(f"{line} --plot spread.png").stdout
    assert all(words in text for words in ("value (per year)", "90% quantile", "at the means", "####", "pump-start"))
    assert Path("spread.png").exists()


def test_only_the_other_questions_warn_that_deviates_stand_at_their_means():
    path, known = Path("fire.xml"), '<float value="0.01"/>'
    path.write_text(path.read_text().replace(known, f'<uniform-deviate><float value="0"/>{known}</uniform-deviate>'))
    assert "stands at its mean" in run("frequency fire.xml").stderr
    assert "stands at its mean" not in run("uncertainty fire.xml --study --rel-error 0.1").stderr


@pytest.mark.parametrize("study", ["", "--study"])
def test_check_shows_what_it_understood(study):
    found = answer(f"check flood.toml {study}")
    sequences = {each["name"]: each for each in found["sequences"]}
    assert sequences["blackout"]["initiating_frequency"] == pytest.approx(0.3) and found["frequency_unit"] == "y"
    assert (sequences["isolated"]["success"], sequences["overflow"]["end_states"]) == (True, ["flooded"])
    parameters = {each["name"] or each["used_by"][0]: each for each in found["uncertain"]}
    assert set(parameters["pump-start"]["used_by"]) == {"sump-pump-1", "sump-pump-2", "generator"}
    assert parameters["barrier"]["arguments"] == {"alpha": 6.5, "beta": 143.5}
    assert parameters["storm"]["arguments"] == {"shape": 6, "scale": 0.05}
    text = run(f"check flood.toml {study}").stdout
    assert all(words in text for words in ("(per year)", "a success", "beta, alpha 3, beta 12", "A main bursts"))


def test_check_says_where_the_files_of_a_study_differ():
    path = Path("study/fire.JSInp")
    path.write_text(path.read_text().replace(str(PUMP), "0.07"))
    assert "Each file keeps its own value for pump." in run("check study").stdout
    assert [part["behaviours"]["pump"] for part in answer("check study")["parts"]] == [{"q": 0.07}, {"q": PUMP}]


@pytest.mark.parametrize("name", ["all.json", "all.toml", "all.xml"])
def test_a_study_is_converted_whole(name):
    run(f"convert study -o {name}")
    assert answer(f"frequency {name}")["value"] == pytest.approx(TOTAL)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("frequency study --end-state loss", "unknown end state 'loss'"),
        ("frequency study --top S3", "--top: 'S3' is not a sequence"),
        ("frequency study --terminals a,b", "--terminals applies only to a network"),
        ("frequency study --age pump=3", "not a whole study"),
        ("frequency study --time 1,2", "one mission time"),
        ("frequency study -o study/leak.JSInp", "is one of the files being read"),
        ("importance plant.toml --study", "so it is no study"),
        ("importance study --group pumps=", "is not NAME=MEMBERS"),
        ("importance study --group pumps=motor*", "'motor*' in --group is no component"),
        ("importance plant.toml --mission --common-cause", "--group, --common-cause and --cut-sets are"),
        ("uncertainty bridge.json", "no parameter is uncertain"),
        ("uncertainty flood.toml --study --levels 95", "each of the levels"),
        ("convert fire.xml -o fire.toml", "--study writes them all"),
        ("frequencyy study", "did you mean 'frequency'"),
    ],
)
def test_bad_input_is_named(line, message):
    result = run(line, 2)
    assert message in result.stderr and not result.stdout


@pytest.mark.parametrize("command", ["frequency study", "probability cooling.xml --time 1", "check bridge.json"])
def test_the_time_allowed_covers_reading(command, monkeypatch):
    monkeypatch.setattr("relmc._cli.subjects.LEAST_READING_SECONDS", 0)
    assert "ran out while reading; allow more with --max-time" in run(f"{command} --max-time 1e-9", 2).stderr


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_ctrl_c_while_reading_ends_cleanly():
    os.mkfifo("slow.xml")
    command = [sys.executable, "-m", "relmc", "frequency", "slow.xml"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        with open("slow.xml", "w"):  # which waits until the command has opened it too
            process.send_signal(signal.SIGINT)
        assert process.communicate() == ("", "note: interrupted\n")
    assert process.returncode == 130


def test_ctrl_c_in_a_study_says_what_was_left(monkeypatch):
    def press(watcher, estimate):
        watcher.interrupted = True
        return True

    monkeypatch.setattr(Watcher, "__call__", press)
    monkeypatch.setattr("relmc._engine.run.REPORT_SECONDS", 0)
    result = run("frequency study --threads 1", 130)
    assert "There was no time for" in result.stdout and "(exact)" not in result.stdout
