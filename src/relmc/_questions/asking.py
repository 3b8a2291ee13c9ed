"""What all questions do: check their arguments, run a plan, show progress and warn."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from relmc import methods
from relmc._diagrams.compile import MAX_ENUMERATED
from relmc._engine.options import settle
from relmc._engine.plan import Plan, assuming
from relmc._engine.run import OutOfTime, Run
from relmc._errors import AccuracyWarning, ModelError, ModelWarning, OptionError, suggestion, warn
from relmc._logic.function import Function
from relmc._model.model import Model
from relmc._results.estimate import Curve, Estimate, with_units
from relmc._systems.base import System
from relmc._systems.network import Network
from relmc._types import real
from relmc.methods import Method
from relmc.methods._static.assumptions import MONOTONE

_quiet = ContextVar("quiet", default=False)


def method_types() -> dict[str, type[Method]]:
    kinds = (getattr(methods, name) for name in methods.__all__)
    return {kind.name: kind for kind in kinds if kind is not Method}


def as_method(method: object) -> Method:
    if isinstance(method, type) and method in method_types().values():
        method = method()
    if isinstance(method, Method) and type(method) is not Method:
        return method
    if isinstance(method, str) and method in method_types():
        return method_types()[method]()
    raise OptionError(f"unknown method {method!r}{suggestion(str(method), method_types())}")


def check_model(model: object) -> None:
    if not isinstance(model, Model):
        hint = "; wrap it as Model(system, probabilities)" if isinstance(model, System) else ""
        raise ModelError(f"expected a Model, not {type(model).__name__}{hint}")
    if isinstance(model.system, Network) and model.system._logic.constant:
        warn("the terminals are apart even when everything works, so the network has always failed", ModelWarning)


def as_times(time: Any, *, forever: bool) -> list[float]:
    """One time or many; `forever` allows infinity."""
    many = isinstance(time, Sequence | np.ndarray) and not isinstance(time, str) and getattr(time, "ndim", 1) > 0
    given = list(time) if many else [time[()] if isinstance(time, np.ndarray) else time]
    if not given:
        raise OptionError("the list of times is empty")
    return [math.inf if forever and t == math.inf else real(t, "the time", error=OptionError) for t in given]


def shaped(time: Any, times: Sequence[float], estimates: Sequence[Estimate], quantity: str) -> Estimate | Curve:
    """An estimate for one time, and a curve for a sequence of them."""
    warn_if_unconverged(estimates)
    return Curve(tuple(times), tuple(estimates), quantity) if np.ndim(time) else estimates[0]


def over_time(
    model: Model, estimates: Sequence[Estimate], kind: Literal["time", "rate"] | None = None
) -> list[Estimate]:
    """Answers that follow failures in time, with their units. All of them lean on a `Custom` that is monotone."""
    logic = model.system._logic
    if isinstance(logic, Function) and logic.monotone:
        if logic.size <= MAX_ENUMERATED and any(estimate.exact for estimate in estimates):
            logic.prove_monotone()
        else:
            estimates = [replace(e, exact=False, diagnostics=assuming(e.diagnostics, MONOTONE)) for e in estimates]
    return with_units(estimates, model.time_unit, kind)


@contextmanager
def running(options: Mapping[str, Any]) -> Iterator[Run]:
    settings = settle(options)
    # Infinities and underflow are part of the arithmetic of intervals, and nothing to warn of.
    with np.errstate(all="ignore"):
        if settings.progress is True:
            from relmc._engine.progress import progress_bar

            with progress_bar(settings) as listener:
                yield Run(settings, listener)
        else:
            yield Run(settings, settings.progress or None)


def answer(
    run: Run, method: Method, plan: Callable[[], Plan], width: int = 1, limits: tuple[float, float] = (0.0, 1.0)
) -> list[Estimate]:
    """Set a method up and run it. If time ends during the set-up, a pilot's answer is better than none."""
    found: list[Estimate] = []
    try:
        with suppress(OutOfTime):
            found = run.sample(plan())[1]
        if (not found or math.isnan(found[0].value)) and run.stopgap and len(run.stopgap.reading.value) == width:
            return [replace(estimate, converged=False) for estimate in run.estimates(run.stopgap, False)]
        return found or [run.nothing(method.name, limits)] * width
    finally:
        run.stopgap = None
        run.release()


def one_by_one(run: Run, times: Sequence[float], ask: Callable[[float], Estimate]) -> list[Estimate]:
    """A run for each time. None may take more than twice its share of the time left."""
    found: dict[float, Estimate] = {}
    distinct = sorted(set(times))
    for done, time in enumerate(distinct):
        with run.sharing_time(2 / (len(distinct) - done + 1)):
            found[time] = ask(time)
    return [found[time] for time in times]


@contextmanager
def quietly() -> Iterator[None]:
    """No accuracy warnings from this thread; `warnings.catch_warnings` would silence every other too."""
    token = _quiet.set(True)
    try:
        yield
    finally:
        _quiet.reset(token)


def warn_if_unconverged(estimates: Sequence[Estimate]) -> None:
    short = [estimate for estimate in estimates if not estimate.converged]
    if not short or _quiet.get() or short[0].diagnostics.get("cancelled"):
        return
    first, others = short[0], f" (and {len(short) - 1} more)" if short[1:] else ""
    if "doubt" in first.diagnostics:
        problem = f"its interval may be too narrow: {first.diagnostics['doubt']}"
    else:
        problem = f"the accuracy asked for was not reached in {first.seconds:.3g} s; raise max_time, or accept less"
    warn(
        f"{first.method} gives [{first.interval[0]:.4g}, {first.interval[1]:.4g}]{others}, but {problem}",
        AccuracyWarning,
    )
