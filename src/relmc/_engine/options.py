"""The keywords common to all questions."""

import math
import os
from collections.abc import Callable
from numbers import Integral
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from relmc._dataclass import dataclass
from relmc._errors import OptionError
from relmc._results.estimate import Estimate
from relmc._types import real, whole

DEFAULT_REL_ERROR = 0.01
DEFAULT_CONFIDENCE = 0.95
DEFAULT_SECONDS = 60.0
MAX_SAMPLES = 10**18  # the kernels count in 64 bits
MAX_THREADS = 1024  # each gets a kernel of its own, so a mistyped count must not fill the memory
SEED_BITS = 53  # of a fresh seed, so that it survives any JSON parser

Progress: TypeAlias = bool | Callable[[Estimate], object]


@dataclass(frozen=True)
class Settings:
    rel_error: float
    abs_error: float
    confidence: float
    samples: int | None
    max_time: float
    seed: int
    threads: int | None
    executor: Any
    progress: Progress
    versus: float | None = None  # it is enough to know that the answer is well above or below this


def settle(
    rel_error: float | None = None,
    abs_error: float | None = None,
    confidence: float | None = None,
    samples: int | None = None,
    max_time: float | None = None,
    rng: Any = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> Settings:
    """Check the keywords, which all questions list in this order. None stands for the default of each."""
    if executor is not None and not hasattr(executor, "submit"):
        raise OptionError("executor must be a concurrent.futures.Executor or a Dask client")
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise OptionError("progress must be True, False or a function")
    return Settings(
        rel_error=_positive(rel_error, "rel_error", DEFAULT_REL_ERROR if abs_error is None else 0.0),
        abs_error=_positive(abs_error, "abs_error", 0.0),
        confidence=_positive(confidence, "confidence", DEFAULT_CONFIDENCE, high=1),
        samples=_count(samples, "samples", MAX_SAMPLES),
        max_time=math.inf if max_time == math.inf else _positive(max_time, "max_time", DEFAULT_SECONDS),
        seed=_seed(rng),
        threads=_count(threads, "threads", MAX_THREADS),
        executor=executor,
        progress=False if progress is None else progress,
    )


def _positive(value: float | None, name: str, default: float, high: float = math.inf) -> float:
    return default if value is None else real(value, name, high=high, strict=True, error=OptionError)


def _count(value: int | None, name: str, high: int) -> int | None:
    return None if value is None else whole(value, name, high=high, error=OptionError)


def _seed(rng: Any) -> int:
    """One integer that replays the run."""
    if rng is None:
        return int.from_bytes(os.urandom(8)) >> (64 - SEED_BITS)
    if isinstance(rng, Integral):
        return whole(rng, "the seed", low=0, error=OptionError)
    try:
        return int(np.random.default_rng(rng).integers(2**SEED_BITS))
    except (TypeError, ValueError) as error:
        raise OptionError(f"rng must be a seed, a SeedSequence or a Generator: {error}") from None


def default_threads() -> int:
    """OMP_NUM_THREADS, or else the processors that this process may use, within its container's quota."""
    asked = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if asked.isdecimal() and int(asked):
        return min(int(asked), MAX_THREADS)
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(count, math.ceil(int(quota) / int(period)))
    except (OSError, ValueError):
        return count
