"""The keywords common to all questions."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from relmc._errors import OptionError, suggestion
from relmc._results.estimate import Estimate
from relmc._types import real, whole

DEFAULT_SECONDS = 60.0
MAX_THREADS = 1024


class Options(TypedDict, total=False):
    rel_error: float | None
    abs_error: float | None
    confidence: float
    samples: int | None
    max_time: float
    rng: Any
    threads: int | None
    executor: Any
    progress: bool | Callable[[Estimate], object]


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
    progress: bool | Callable[[Estimate], object]
    versus: float | None = None  # it is enough to know that the answer is well above or below this


def settle(options: Mapping[str, Any]) -> Settings:
    for name in options:
        if name not in Options.__annotations__:
            offer = "; did you mean 'rng'?" if name == "seed" else suggestion(name, Options.__annotations__)
            raise OptionError(f"unknown option {name!r}{offer}")
    given = {name: value for name, value in options.items() if value is not None}

    def positive(name: str, default: float, high: float = math.inf) -> float:
        return real(given[name], name, high=high, strict=True, error=OptionError) if name in given else default

    def count(name: str, high: int) -> int | None:
        return whole(given[name], name, high=high, error=OptionError) if name in given else None

    executor, progress = given.get("executor"), given.get("progress", False)
    if executor is not None and not hasattr(executor, "submit"):
        raise OptionError("executor must be a concurrent.futures.Executor or a Dask client")
    if not (isinstance(progress, bool) or callable(progress)):
        raise OptionError("progress must be True, False or a function")
    return Settings(
        rel_error=positive("rel_error", 0.0 if "abs_error" in given else 0.01),
        abs_error=positive("abs_error", 0.0),
        confidence=positive("confidence", 0.95, high=1),
        samples=count("samples", 10**18),
        max_time=math.inf if given.get("max_time") == math.inf else positive("max_time", DEFAULT_SECONDS),
        seed=_seed(given.get("rng")),
        threads=count("threads", MAX_THREADS),
        executor=executor,
        progress=progress,
    )


def _seed(rng: Any) -> int:
    """One integer that replays the run. A fresh one has 53 bits, so that it survives any JSON parser."""
    if rng is None:
        return int.from_bytes(os.urandom(8)) >> 11
    if isinstance(rng, Integral):
        return whole(rng, "the seed", low=0, error=OptionError)
    try:
        return int(np.random.default_rng(rng).integers(2**53))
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
