import pytest

import relmc


@pytest.fixture
def load(tmp_path):
    """A Galileo file, from its lines."""

    def read(*lines, **options):
        (tmp_path / "tree.dft").write_text("\n".join(lines), encoding="utf-8")
        return relmc.load(tmp_path / "tree.dft", **options)

    return read
