"""The progress bar."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from relmc._engine.options import Settings
from relmc._results.estimate import Estimate

BAR_FORMAT = "{percentage:3.0f}%|{bar:20}| {elapsed} {desc}"
DELAY_SECONDS = 0.05  # so that a quick answer shows no bar


def share_done(estimate: Estimate, settings: Settings) -> float:
    if "done" in estimate.diagnostics:  # a study counts its sequences
        share = float(estimate.diagnostics["done"])
    elif settings.samples:
        share = estimate.samples / settings.samples
    else:
        allowed = max(settings.abs_error, settings.rel_error * abs(estimate.value))
        share = min(allowed / estimate.half_width, 1) ** 2 if 0 < estimate.half_width < math.inf else 0
    return min(max(share, estimate.seconds / settings.max_time), 1)


def _words(estimate: Estimate) -> str:
    if estimate.samples:
        return str(estimate)
    if "done" in estimate.diagnostics:
        return f"{estimate.value:.4g} so far" if estimate.value > 0 else "solving"
    return "setting up"


@contextmanager
def progress_bar(settings: Settings) -> Iterator[Callable[[Estimate], None]]:
    """A listener that draws the current estimate on standard error."""
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[type-arg]
        monitor_interval = 0  # no thread left behind

    with Bar(total=1.0, bar_format=BAR_FORMAT, leave=False, delay=DELAY_SECONDS) as bar:

        def show(estimate: Estimate) -> None:
            bar.set_description_str(_words(estimate), refresh=False)
            bar.update(share_done(estimate, settings) - bar.n)

        yield show
