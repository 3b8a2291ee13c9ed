import gc
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.paths import EXAMPLES
from support.saphsolve import leak, write

import relmc
from relmc._formats import detection


@pytest.mark.parametrize("name", ["bridge.json", "plant.toml", "cooling.xml", "trip.csv", "ventilation.dft"])
def test_each_reader_stops_when_the_time_is_up(name):
    with pytest.raises(relmc.LimitError, match=f"{name}: the time ran out while reading"):
        relmc.load_all(EXAMPLES / name, max_time=1e-9)
    assert relmc.load_all(EXAMPLES / name, max_time=1e300)


def test_a_study_stops_too(tmp_path):
    write(tmp_path / "leak.JSInp", leak())
    with pytest.raises(relmc.LimitError, match="max_time"):
        relmc.load_study(tmp_path, max_time=1e-9)


def test_work_that_never_looks_at_the_clock_is_broken_off_in_any_thread(monkeypatch):
    def endless(*_):
        while True:
            pass

    monkeypatch.setattr(detection, "_read_as", endless)
    threads = threading.active_count()
    with pytest.raises(relmc.LimitError, match=r"plant\.toml: the time ran out"):
        relmc.load(EXAMPLES / "plant.toml", max_time=0.02)
    assert (threading.active_count(), gc.isenabled()) == (threads, True)
    with ThreadPoolExecutor(1) as pool:
        assert isinstance(pool.submit(relmc.load, EXAMPLES / "plant.toml", max_time=0.02).exception(), relmc.LimitError)


@pytest.mark.parametrize("value", [0, -1, "1", float("nan")])
def test_a_bad_time_is_refused(value):
    with pytest.raises(relmc.OptionError, match="max_time"):
        relmc.load(EXAMPLES / "plant.toml", max_time=value)
