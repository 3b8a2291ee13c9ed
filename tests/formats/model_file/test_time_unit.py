"""A model file's unit of time."""

import json

import pytest
from support.command import run

import relmc

pytestmark = pytest.mark.usefixtures("pump_folder")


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
def test_mistakes_in_the_model_file(right, wrong, message, pump_folder):
    (pump_folder / "bad.toml").write_text((pump_folder / "hours.toml").read_text().replace(right, wrong))
    with pytest.raises(relmc.ModelError, match=message):
        relmc.load("bad.toml")


def test_a_stated_unit_never_relabels_another():
    assert relmc.load("bare.toml").time_unit is None
    assert relmc.load("bare.toml", time_unit="Days").time_unit == "d"
    assert relmc.load("hours.toml", time_unit="h").time_unit == "h"
    with pytest.raises(relmc.OptionError, match="states its times in hours"):
        relmc.load("hours.toml", time_unit="y")
