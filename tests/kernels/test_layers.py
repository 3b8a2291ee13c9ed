"""The kernels' folders import one way, which import-linter cannot see in Cython."""

import re

import pytest
from support.paths import ROOT

KERNELS = ROOT / "relmc_c"
LAYERS = [
    "text",
    "runtime",
    "draws",
    "structures",
    "diagrams",
    "engine",
    "static",
    "lives",
    "processes",
    "chains",
    "histories",
]
pytestmark = pytest.mark.skipif(not KERNELS.is_dir(), reason="needs the kernels' source")


def sources(folder):
    return {path.name: path.read_text() for path in (KERNELS / folder).glob("*.p[yx][xdi]")}


def test_every_folder_has_its_place():
    assert {path.parent.name for path in KERNELS.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("folder", LAYERS)
def test_a_folder_uses_only_those_before_it(folder):
    used = {name for text in sources(folder).values() for name in re.findall(r"^from relmc_c\.([a-z]\w*)", text, re.M)}
    assert used <= set(LAYERS[: LAYERS.index(folder) + 1])


@pytest.mark.parametrize("folder", ["chains", "histories"])
def test_samplers_know_no_rule_and_no_field_of_a_process(folder):
    text = "".join(sources(folder).values())
    assert set(re.findall(r"relmc_c\.processes\.(\w+)", text)) <= {"process", "nearness", "guide"}
    assert set(re.findall(r"\bprocess\.(\w+)\b(?!\()", text)) == {"size", "structure"}
