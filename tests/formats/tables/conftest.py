import json

import pytest

import relmc


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


@pytest.fixture(scope="module")
def load(folder):
    """A table, with bars for line ends, applied to a fan and a belt in hours, or to the model given."""

    def apply(table, default=None, unit="h", **options):
        system = {"type": "cut-sets", "sets": [["fan", "belt"]]}
        model = {"format": "relmc/1", "system": system, "default": default or {"mttf": 5000}}
        (folder / "model.json").write_text(json.dumps(model | ({"time_unit": unit} if unit else {})))
        if isinstance(table, str):
            (folder / "table.csv").write_text(table.replace("|", "\n"), encoding="utf-8")
        path = folder / "table.csv" if isinstance(table, str) else table
        return relmc.load(folder / "model.json", components=path, **options)

    return apply
