"""What all questions do: check their arguments, give their answers a shape, and warn."""

import inspect
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from relmc import methods
from relmc._engine.options import settle
from relmc._engine.run import OutOfTime, Run
from relmc._errors import AccuracyWarning, ModelError, ModelWarning, OptionError, suggestion, warn
from relmc._model.model import Model
from relmc._model.study import Study
from relmc._results.estimate import Curve, Estimate
from relmc._systems.base import System, logic_of
from relmc._systems.network import Network
from relmc._types import real
from relmc.methods import Method
from relmc.methods._base import STATES_BY_NAME, Auto, Exact

Keywords = ParamSpec("Keywords")
Answer = TypeVar("Answer")
Subject = TypeVar("Subject", bound=Model | Study)
_quiet = ContextVar("quiet", default=False)


def suggesting_keywords(question: Callable[Keywords, Answer]) -> Callable[Keywords, Answer]:
    """An unknown keyword is an OptionError that offers the right one, where Python's own error would not."""
    known = inspect.signature(question).parameters
    options = inspect.signature(settle).parameters

    @wraps(question)
    def checked(*arguments: Keywords.args, **keywords: Keywords.kwargs) -> Answer:
        for name in keywords:
            if name not in known:
                offer = "; did you mean 'rng'?" if name == "seed" else suggestion(name, options)
                raise OptionError(f"unknown option {name!r}{offer}")
        return question(*arguments, **keywords)

    return checked


def method_types() -> dict[str, type[Method]]:
    kinds = (getattr(methods, name) for name in methods.__all__)
    return {kind.name: kind for kind in kinds if kind is not Method}


def as_method(method: object) -> Method:
    if isinstance(method, str) and method == Auto.name:  # without loading every method to look for the name
        return Auto()
    if isinstance(method, type) and method in method_types().values():
        method = method()
    if isinstance(method, Method) and type(method) is not Method:
        return method
    if isinstance(method, str) and method in method_types():
        return Exact(max_states=STATES_BY_NAME) if method == Exact.name else method_types()[method]()
    raise OptionError(f"unknown method {method!r}{suggestion(str(method), method_types())}")


def check_model(model: object) -> None:
    if not isinstance(model, Model):
        hint = "; wrap it as Model(system, probabilities)" if isinstance(model, System) else ""
        if isinstance(model, Study):
            hint = "; ask about one of its sequences, as study[name], or ask for its failure_frequency"
        raise ModelError(f"expected a Model, not {type(model).__name__}{hint}")
    if isinstance(model.system, Network) and logic_of(model.system).constant:
        warn("the terminals are apart even when everything works, so the network has always failed", ModelWarning)


def narrowed(subject: Subject, end_state: str | None) -> Subject:
    """A model, checked; or a study, of that end state if one is given."""
    if isinstance(subject, Study):
        return subject if end_state is None else subject.only(end_state=end_state)  # type: ignore[return-value]
    check_model(subject)
    if end_state is not None:
        raise OptionError("end_state goes with a study, as load_study gives")
    return subject


def in_time(
    solve: Callable[[], list[Estimate]], times: Sequence[float], method: Method, run: Run, most: float = 1.0
) -> list[Estimate]:
    """An estimate for each distinct time, or just one; with no value, if the system took too long to prepare."""
    try:
        with run.interrupting():
            return solve()
    except OutOfTime:
        return [run.nothing(method.name, (0.0, most))] * max(len(set(times)), 1)


def as_times(time: Any, *, forever: bool) -> list[float]:
    """One time or many; `forever` allows infinity."""
    if isinstance(time, np.ndarray) and time.ndim == 0:
        time = time[()]
    given = list(time) if isinstance(time, Sequence | np.ndarray) and not isinstance(time, str) else [time]
    if not given:
        raise OptionError("the list of times is empty")
    return [one_time(each) if forever else real(each, "the time", error=OptionError) for each in given]


def one_time(time: float) -> float:
    return math.inf if time == math.inf else real(time, "the time", error=OptionError)


def at_most_one_time(time: float | None) -> list[float]:
    return [] if time is None else [one_time(time)]


def shaped(asked: Any, times: Sequence[float], estimates: Sequence[Estimate], quantity: str) -> Estimate | Curve:
    """An estimate if one time was asked for, and otherwise a curve in the order asked.

    `estimates` are for the distinct times in rising order.
    """
    if not np.ndim(asked):
        warn_if_unconverged(estimates)
        return estimates[0]
    by_time = dict(zip(sorted(set(times)), estimates, strict=True))
    curve = Curve(tuple(times), tuple(by_time[time] for time in times), quantity)
    warn_if_unconverged(curve.estimates)
    return curve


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
    first = short[0]
    others = f" (and {len(short) - 1} more)" if short[1:] else ""
    if "doubt" in first.diagnostics:
        problem = f"its interval may be too narrow: {first.diagnostics['doubt']}"
    else:
        problem = f"the accuracy asked for was not reached in {first.seconds:.3g} s; raise max_time, or accept less"
    warn(
        f"{first.method} gives [{first.interval[0]:.4g}, {first.interval[1]:.4g}]{others}, but {problem}",
        AccuracyWarning,
    )


def missions(time: Any) -> list[float]:
    times = as_times(time, forever=True)
    if 0 in times:
        raise OptionError("a mean over a mission needs a time above 0")
    return times
