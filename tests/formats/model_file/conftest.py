import pytest

import relmc


@pytest.fixture
def load(tmp_path):
    """A model file in TOML, from its lines after the first."""

    def read(*lines, **options):
        (tmp_path / "model.toml").write_text("\n".join(['format = "relmc/1"', *lines]))
        return relmc.load(tmp_path / "model.toml", **options)

    return read
