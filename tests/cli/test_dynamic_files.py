"""The command on files with dynamic gates."""

import re
from pathlib import Path

import pytest
from support.command import answer, run

TREE = """toplevel T;
T wsp A B;
I insp5 A;
A lambda=1 phases=3 interval=2 dorm=0;
B lambda=2 dorm=0.25;
U or X Y; X prob=0.1; Y prob=0.1;
"""


@pytest.fixture(autouse=True)
def with_a_tree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tree.dft").write_text(TREE)


def test_check_describes_a_dynamic_tree():
    found = answer("check tree.dft")
    assert found["models"][0]["dynamic_gates"] == {"wsp": 1, "inspection": 1}
    assert (found["dormancy"], found["threshold"]) == ({"A": 0, "B": 0.25}, {"A": 2})
    text = run("check tree.dft --top U --top T").stdout
    assert "1 wsp, 1 inspection" in text
    assert re.search(r"component +dormancy +threshold\n(.*\n)?\s*A +0 +2\n\s*B +0.25", text)


def test_convert_goes_both_ways_and_not_to_open_psa():
    run("convert tree.dft -o tree.toml")
    run("convert tree.toml -o again.dft")
    assert answer("check again.dft") == answer("check tree.dft")
    assert "dynamic gate 'wsp'" in run("convert tree.dft -o tree.xml", status=2).stderr
