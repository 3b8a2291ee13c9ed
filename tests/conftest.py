import gc
import os
import signal

import pytest
from hypothesis import HealthCheck, Phase, settings
from support.paths import PUBLIC_MODELS

settings.register_profile(
    "quick",
    phases=[Phase.explicit, Phase.generate],
    max_examples=25,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")
# A shell starts a background job with Ctrl-C ignored, and the tests that send it would then wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)
# Idle threads of OpenMP and BLAS spin on the cores that xdist's other workers need. Workers inherit these.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# At the usual threshold, imports and large models set off one fruitless collection after another.
gc.set_threshold(100_000)

PUMP = """format = "relmc/1"
{unit}
system = {{ type = "cut-sets", sets = [["pump"]] }}
components = {{ pump = {{ mttf = 3000, mttr = 7 }} }}
"""


def pytest_collection_finish():
    """Modules and collected tests live to the end, so the garbage collector need not look at them again."""
    gc.freeze()


@pytest.fixture(scope="session")
def public_models():
    """A folder of published benchmark models beside the checkout, where there is one."""
    if not PUBLIC_MODELS.is_dir():
        pytest.skip("the published models are not at hand")
    return PUBLIC_MODELS


@pytest.fixture
def pump_folder(tmp_path, monkeypatch):
    """The working folder, with one pump in `hours.toml` and again, with no unit of time, in `bare.toml`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "hours.toml").write_text(PUMP.format(unit='time_unit = "hours"'))
    (tmp_path / "bare.toml").write_text(PUMP.format(unit=""))
    return tmp_path
