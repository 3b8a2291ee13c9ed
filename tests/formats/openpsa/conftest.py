import pytest

XINCLUDE = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


@pytest.fixture
def write(tmp_path):
    def write(*parts, name="model.xml"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text("\n".join([f"<opsa-mef {XINCLUDE}>", *parts, "</opsa-mef>"]))
        return path

    return write
