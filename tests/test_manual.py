"""Runs every example in the README, the docs and the examples folder."""

import math
import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from support.paths import ROOT

import relmc
from relmc._cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_run_and_its_links_lead_somewhere(page):
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("relmc ") and "--scheduler" not in line:  # test_cluster.py runs that one
            result = CliRunner().invoke(main, shlex.split(line, comments=True)[1:])
            assert result.exit_code == 0, (line, result.output)
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def test_the_api_page_names_everything_public():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in [*relmc.__all__, *relmc.methods.__all__] if not re.search(rf"\b{name}\b", page)] == []


def run_example(name, monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", [name, *arguments])
    return runpy.run_path(f"examples/{name}", run_name="__main__")


def test_husebys_curves(monkeypatch, capsys):
    run_example("huseby.py", monkeypatch)
    errors = [tuple(map(float, re.findall(r"\d\.\d+", line))) for line in capsys.readouterr().out.splitlines()]
    assert len(errors) == 8
    assert all(permuted < plain for permuted, plain in errors)
    assert Path("huseby.png").exists()


def test_xiaos_comparison(monkeypatch):
    assert len(run_example("xiao.py", monkeypatch, "0.05")["efficiencies"]["weighted"]) == 5
    assert Path("xiao.png").exists()


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_flow_network(monkeypatch):
    estimate = run_example("flow/demand.py", monkeypatch)["estimate"]
    # Any three of the four links at either end fail it; larger cut sets add a few parts in a thousand.
    assert estimate.value == pytest.approx(8 * 5e-4**3, rel=0.02)
    assert estimate.converged


def test_the_simplified_equations_drift_as_channels_fail_more_often(monkeypatch):
    excess = run_example("iec61508.py", monkeypatch)["excess"]
    assert all(abs(excess[0.001, vote]) < 0.002 for vote in ("1oo1", "1oo2", "2oo3"))
    assert excess[1, "1oo1"] == pytest.approx(0.5 / math.exp(-1) - 1, rel=0.01)
