"""The time to the first failure: its distribution and its mean."""

import math
from collections.abc import Callable
from typing import Any, overload

from relmc._engine.options import Progress, settle
from relmc._engine.run import running
from relmc._errors import OptionError
from relmc._model.model import Model
from relmc._planner import answers
from relmc._problems.compiling import problem_of
from relmc._questions.asking import (
    as_method,
    as_times,
    check_model,
    in_time,
    shaped,
    suggesting_keywords,
    warn_if_unconverged,
)
from relmc._results.estimate import Curve, Estimate, with_units
from relmc._types import Times
from relmc.methods import Method
from relmc_c.processes.process import Measure


@overload
def unreliability(
    model: Model,
    time: float,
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
) -> Estimate: ...
@overload
def unreliability(
    model: Model,
    time: Times,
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
) -> Curve: ...
@suggesting_keywords
def unreliability(
    model: Model,
    time: float | Times,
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
) -> Estimate | Curve:
    """The probability that the system has failed at least once by a time.

    Parameters
    ----------
    model : Model
        Its components must have lives, with or without repair.
    time : float or sequence of float
        The end of a mission that starts with everything new.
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
    Estimate or Curve
        An estimate for one time, and a curve for a sequence of them.

    Examples
    --------
    >>> import relmc
    >>> pair = relmc.Model(relmc.parallel("a", "b"), relmc.Weibull(2, 1000))
    >>> print(relmc.unreliability(pair, 100))
    9.90058e-05 (exact)
    >>> relmc.unreliability(pair, [500, 1000]).values.round(3).tolist()
    [0.049, 0.4]
    """
    check_model(model)
    chosen = as_method(method)
    times = as_times(time, forever=False)
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    with running(settings) as run:
        found = in_time(lambda: answers.curve(problem_of(model, Measure.FIRST, times), chosen, run), times, chosen, run)
    return shaped(time, times, with_units(found, model.time_unit), "unreliability")


@suggesting_keywords
def mean_lifetime(
    model: Model,
    of: Callable[[Any], Any] | None = None,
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
    """The mean time to the first failure, or the mean of a function of that time.

    Parameters
    ----------
    model : Model
        Its components must have lives, with or without repair.
    of : callable, optional
        The function, such as a discounted cost. It is quickest if it takes an array of lives.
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
        The mean, which is infinite if the system may never fail.

    Examples
    --------
    >>> import relmc
    >>> pair = relmc.Model(relmc.parallel("a", "b"), relmc.Exponential(1e-3), time_unit="h")
    >>> print(relmc.mean_lifetime(pair))
    1500 h (exact)
    >>> round(relmc.mean_lifetime(pair, of=lambda life: life < 1000).value, 2)
    0.4
    """
    if of is not None and not callable(of):
        raise OptionError("'of' must be a function of the life")
    check_model(model)
    chosen = as_method(method)
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    with running(settings) as run:
        found = in_time(
            lambda: [answers.mean_life(problem_of(model, Measure.FIRST, of=of), chosen, run)], (), chosen, run, math.inf
        )
    warn_if_unconverged(found)
    return with_units(found, model.time_unit, None if of else "time")[0]
