import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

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


@pytest.fixture(scope="session")
def public_models():
    """A folder of published benchmark models beside the checkout, where there is one."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "cases" / "models"
    if not folder.is_dir():
        pytest.skip("the published models are not at hand")
    return folder
