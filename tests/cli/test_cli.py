"""The command, as its users run it."""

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
from relmc._cli import main
from relmc._cli.running import Watcher

ENDLESS = "probability bridge.json --method direct --q 0.1 --rel-error 1e-9 --threads 1"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("line", "question"),
    [
        ("probability bridge.json", relmc.failure_probability),
        ("probability cooling.xml --time 720", lambda model: relmc.failure_probability(model, 720)),
        ("unreliability pumps.toml --time 1000", lambda model: relmc.unreliability(model, 1000)),
        ("unavailability plant.toml", lambda model: relmc.unavailability(model, float("inf"))),
        ("unavailability plant.toml --time 24 --average", lambda model: relmc.unavailability(model, 24, average=True)),
        ("unavailability plant.toml --frequency", relmc.failure_frequency),
        ("lifetime pumps.toml", relmc.mean_lifetime),
        (
            "lifetime pumps.toml --quantile 0.1 --method direct --samples 1e4 --seed 3",
            lambda model: relmc.lifetime_quantile(model, 0.1, method="direct", samples=10_000, rng=3),
        ),
        (
            "probability bridge.json --method direct --method-option simplify=false --abs-error 1e-5 --seed 2",
            lambda model: relmc.failure_probability(
                model, method=relmc.methods.Direct(simplify=False), abs_error=1e-5, rng=2
            ),
        ),
    ],
)
def test_the_command_answers_as_the_library_does(line, question):
    expected, found = question(relmc.load(line.split()[1])).to_dict(), answer(line)
    for key in ("value", "interval", "method", "samples"):
        assert found[key] == expected[key]


def test_lists_of_results():
    assert answer("unreliability pumps.toml --time 0:100:3,500")["times"] == [0, 50, 100, 500]
    assert answer("importance cooling.xml --time 720")["components"][0]["name"] in ("PumpA", "PumpB")
    assert answer("cut-sets cooling.xml --time 720 --max-order 1")["cut_sets"][1]["components"] == ["TankLeaks"]
    assert answer("polynomial bridge.json --at 0.5")["at"][0]["value"] == pytest.approx(0.5)
    trials = answer("compare bridge.json --method exact,coverage --seed 1")["trials"]
    assert [trial["method"] for trial in trials] == ["exact", "coverage"]


def test_a_bare_system_has_cut_sets_and_a_polynomial():
    Path("bare.csv").write_text("from,to\na,b\nb,c\n")
    assert answer("cut-sets bare.csv --terminals a,c")["cut_sets"][0]["probability"] is None
    assert answer("polynomial bare.csv --terminals a,c")["signature"] == [1, 0]
    assert "--q or --components" in run("probability bare.csv --terminals a,c", 2).stderr


def test_levels_of_a_multi_valued_system():
    relmc.save(relmc.Model(relmc.MultiValued([(1, ["a"]), (2, ["b"])]), 0.5), "returns.toml")
    found = answer("probability returns.toml --level 0,2")
    assert [(item["level"], item["value"]) for item in found] == [(0, 0.75), (2, 0.25)]
    assert "--level" in run("probability returns.toml", 2).stderr


def test_all_sequences_come_in_one_table():
    found = answer("probability fire.xml")
    assert [item["name"] for item in found] == ["PutOut", "BrigadeCalled", "StoreLost"]
    assert sum(item["value"] for item in found) == pytest.approx(1)
    assert answer("probability fire.xml --top StoreLost")["value"] == found[2]["value"]
    assert run("probability fire.xml").stdout.splitlines()[3].split() == ["PutOut", "0.98802", "exact", "a", "success"]
    rows = list(csv.DictReader(io.StringIO(run("probability fire.xml --csv").stdout)))
    assert [float(row["value"]) for row in rows] == [item["value"] for item in found]


def test_tables_and_conversion():
    run("convert plant.toml --components overhaul.csv --output new.json")
    assert relmc.load("new.json").components["compressor-3"] == relmc.Repairable(1 / 8000, 1 / 16)
    direct = answer("probability links.csv --terminals north,south --column reliability=availability")
    run("convert links.csv --terminals north --terminals south --output links.toml")
    assert answer("probability links.toml")["value"] == direct["value"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("probability absent.xml", "absent.xml: there is no such file"),
        ("probability cooling.xml", "no time was given (--time)"),
        ("probability bridge.json --q 2", "between 0 and 1"),
        ("probability bridge.json --method drect", "did you mean 'direct'"),
        ("probability bridge.json --method multilevel", "These do:"),
        ("probability bridge.json --method exact --method-option nodes=3", "did you mean 'max_nodes'"),
        ("probability bridge.json --rel-error -1", "--rel-error must be"),
        ("probability bridge.json --limit file_size=10", "raise the limit with --limit file_size=N"),
        ("probability bridge.json --plot out.doc", "must end in"),
        ("probability bridge.json --csv out.csv", "--output out.csv"),
        ("probability bridge.json --output bridge.json", "being read"),
        ("probability bridge.json --output absent/out.csv", "folder does not exist"),
        ("probability cooling.xml --terminals all", "only to a network"),
        ("importance fire.xml --plot out.png", "--top"),
        ("convert fire.xml --output out.json", "--top"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(line, message):
    result = run(line, 2)
    assert message in result.stderr and result.stderr.count("\n") == 1 and not result.stdout


def test_falling_short_gives_a_note_and_status_3():
    result = run(f"{ENDLESS} --max-time 0.15", 3)
    assert "not converged" in result.stdout
    assert result.stderr.startswith("note: ") and "--max-time" in result.stderr and "\r" not in result.stderr


def test_files_are_written_only_by_a_run_that_ends_well():
    for name in ("out.csv", "out.png"):
        Path(name).write_text("before")
    run("probability cooling.xml --output out.csv --plot out.png", 2)
    assert Path("out.csv").read_text() == Path("out.png").read_text() == "before"
    assert not run("probability fire.xml --time 1,2 --output out.csv --plot out.png").stdout
    assert Path("out.csv").read_text().startswith("name,time,value,low,high")
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


def test_check_describes_or_lists_every_problem():
    assert answer("check cooling.xml")["models"][0]["components"] == 8
    text = Path("cooling.xml").read_text()
    for right, wrong in [
        ('"0.03"', '"3"'),
        ('<gate name="TrainB"', '<gate name="TranB"'),
        ('event name="Grid"/', 'event name="Grd"/'),
    ]:
        text = text.replace(right, wrong)
    Path("cooling.xml").write_text(text)
    problems = json.loads(run("check cooling.xml --json", 2).stdout)["problems"]
    assert {problem["element"] for problem in problems} == {"Diesel", "TranB", "Grd"}
    assert run("check cooling.xml", 2).stderr.count("error: cooling.xml, line") == 3
    assert "and 2 more" in run("probability cooling.xml", 2).stderr


def test_help_and_version():
    for name in main.commands:
        assert f"    relmc {name} " in run(f"{name} --help").stdout
    assert relmc.__version__ in run("--version").stdout and "OpenMP" in run("--version").stdout


@pytest.mark.parametrize("patience", [1e9, -1])
def test_ctrl_c_prints_the_estimate_so_far(patience, monkeypatch):
    """Whether the run is cancelled through its callback or broken off."""
    listen = Watcher.__call__

    def press(watcher, estimate):
        listen(watcher, estimate)
        if estimate.samples:
            signal.raise_signal(signal.SIGINT)
        return watcher.interrupted

    monkeypatch.setattr(Watcher, "__call__", press)
    monkeypatch.setattr("relmc._cli.running.RESPONSIVE_SECONDS", patience)
    Path("out.txt").write_text("before")
    result = run(f"{ENDLESS} --output out.txt", 130)
    assert "95% interval [0.02" in result.stdout + result.stderr and "interrupted" in result.stderr
    assert Path("out.txt").read_text() == "before"


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar_and_can_interrupt():
    import termios

    terminal, screen = os.openpty()
    termios.tcsetwinsize(screen, (24, 120))
    command = [sys.executable, "-m", "relmc", *ENDLESS.split(), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=screen) as process:
        os.close(screen)
        shown = b""
        while b"95% interval" not in shown:
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    os.close(terminal)
    assert b"%|" in shown
