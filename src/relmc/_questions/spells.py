"""How long a system stays up between its failures, and how long down."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from relmc._engine.options import DEFAULT_REL_ERROR, Progress, Settings, settle
from relmc._engine.plan import assuming
from relmc._engine.reading import Reading
from relmc._engine.run import running
from relmc._model.model import Model
from relmc._planner import answers
from relmc._problems.compiling import following_failures, problem_of
from relmc._questions.asking import as_method, check_model, missions, one_time, suggesting_keywords, warn_if_unconverged
from relmc._results.estimate import Estimate, with_units
from relmc.methods import Method
from relmc_c.processes.process import Measure

OWN_SHARE = 0.68  # of the error allowed, for each of two independent runs whose margins add as squares
MAX_TRIES = 3


@suggesting_keywords
def mean_up_time(
    model: Model,
    time: float = math.inf,
    *,
    method: str | Method = "auto",
    rel_error: float | None = None,
    abs_error: float | None = None,
    confidence: float = 0.95,
    samples: int | None = None,
    max_time: float = 60.0,
    rng: Any = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress = False,
) -> Estimate:
    """The mean time that the system works between two failures.

    Parameters
    ----------
    model : Model
        Its components must have lives.
    time : float, default math.inf
        The end of the mission; by default the long run.
    method : str or relmc.methods.Method, default "auto"
        A method's name, or an object that carries its options.
    rel_error, abs_error : float, optional
        Sampling stops when the interval's half-width is within either. By default it stops at 1% of the value.
    confidence : float, default 0.95
        The probability that the interval holds the truth.
    samples : int, optional
        Draw this many, in place of aiming at an accuracy.
    max_time : float, default 60
        Seconds, after which the answer so far is returned, unconverged and with a warning.
    rng : int, SeedSequence or Generator, optional
        The same seed gives the same answer, for any threads or executor.
    threads : int, optional
        By default, as many as the process may use.
    executor : concurrent.futures.Executor or Dask client, optional
        Where the sampling runs.
    progress : bool or callable, default False
        True shows a bar. A function is given the estimate so far, and stops the run by returning True.

    Returns
    -------
    Estimate
        The expected time up, over the expected number of failures.

    Examples
    --------
    >>> import relmc
    >>> pair = relmc.Model(relmc.parallel("a", "b"), relmc.Repairable(1e-3, 0.1), time_unit="h")
    >>> print(relmc.mean_up_time(pair))
    51000 h (exact)
    """
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    return _per_failure(model, time, as_method(method), settings, is_up=True)


@suggesting_keywords
def mean_down_time(
    model: Model,
    time: float = math.inf,
    *,
    method: str | Method = "auto",
    rel_error: float | None = None,
    abs_error: float | None = None,
    confidence: float = 0.95,
    samples: int | None = None,
    max_time: float = 60.0,
    rng: Any = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress = False,
) -> Estimate:
    """The mean length of an outage.

    Parameters
    ----------
    model : Model
        Its components must have lives.
    time : float, default math.inf
        The end of the mission; by default the long run.
    method : str or relmc.methods.Method, default "auto"
        A method's name, or an object that carries its options.
    rel_error, abs_error : float, optional
        Sampling stops when the interval's half-width is within either. By default it stops at 1% of the value.
    confidence : float, default 0.95
        The probability that the interval holds the truth.
    samples : int, optional
        Draw this many, in place of aiming at an accuracy.
    max_time : float, default 60
        Seconds, after which the answer so far is returned, unconverged and with a warning.
    rng : int, SeedSequence or Generator, optional
        The same seed gives the same answer, for any threads or executor.
    threads : int, optional
        By default, as many as the process may use.
    executor : concurrent.futures.Executor or Dask client, optional
        Where the sampling runs.
    progress : bool or callable, default False
        True shows a bar. A function is given the estimate so far, and stops the run by returning True.

    Returns
    -------
    Estimate
        The expected time down, over the expected number of failures.

    Examples
    --------
    >>> import relmc
    >>> pair = relmc.Model(relmc.parallel("a", "b"), relmc.Repairable(1e-3, 0.1), time_unit="h")
    >>> print(relmc.mean_down_time(pair))
    5 h (exact)
    """
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    return _per_failure(model, time, as_method(method), settings, is_up=False)


def _per_failure(model: Model, time: float, method: Method, settings: Settings, *, is_up: bool) -> Estimate:
    check_model(model)
    times = missions(one_time(time))
    model = following_failures(model)
    rel_error = settings.rel_error or DEFAULT_REL_ERROR
    with running(settings) as run:
        for _ in range(MAX_TRIES):
            with run.aiming_at(rel_error=OWN_SHARE * rel_error, abs_error=0.0):
                with run.sharing_time(0.5):
                    frequency = answers.curve(problem_of(model, Measure.FAILURES, times), method, run)[0]
                down = answers.curve(problem_of(model, Measure.DOWN_TIME, times), method, run)[0]
            found = _ratio(down, frequency, settings, is_up=is_up)
            if found.converged or not (down.converged and frequency.converged and found.half_width < math.inf):
                break
            # The accuracy asked for was absolute, or the system is mostly down and its time up the less well known.
            rel_error *= max(settings.abs_error, settings.rel_error * found.value) / found.half_width
    warn_if_unconverged([found])
    return with_units([found], model.time_unit, "time")[0]


def _ratio(down: Estimate, frequency: Estimate, settings: Settings, *, is_up: bool) -> Estimate:
    spent, failures = (
        Reading(*np.array([[e.value], [e.std_error], [e.value - e.interval[0]], [e.interval[1] - e.value]]))
        for e in (down, frequency)
    )
    spent = -spent + 1.0 if is_up else spent
    exact = down.exact and frequency.exact
    ratio = Reading.known(spent.value / failures.value) if exact else spent / failures
    value, half_width = float(ratio.value[0]), float(ratio.half_width[0])
    is_accurate = bool(settings.samples) or half_width <= max(settings.abs_error, settings.rel_error * value)
    notes = assuming({**down.diagnostics, **frequency.diagnostics}, *down.diagnostics.get("assumptions", ()))
    return replace(
        down if frequency.exact else frequency,
        value=value,
        std_error=float(ratio.error[0]),
        interval=(value, value) if exact else (float(ratio.low[0]), float(ratio.high[0])),
        exact=exact,
        converged=down.converged and frequency.converged and (exact or is_accurate),
        samples=down.samples + frequency.samples,
        seconds=down.seconds,
        diagnostics=notes,
        convergence=(),
    )
