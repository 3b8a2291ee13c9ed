"""How much of the time a system is down, and how often it goes down."""

import math
from typing import Any, Literal, overload

from relmc._engine.options import Progress, settle
from relmc._engine.run import running
from relmc._model.model import Model, behaviours_of
from relmc._model.study import Study
from relmc._model.upkeep import Maintained
from relmc._planner import answers
from relmc._problems.compiling import problem_of
from relmc._questions.asking import (
    as_method,
    as_times,
    check_model,
    in_time,
    missions,
    shaped,
    suggesting_keywords,
)
from relmc._results.estimate import Curve, Estimate, about_outages, with_units
from relmc._results.frequencies import StudyFrequency
from relmc._results.outages import Outages
from relmc._types import Times
from relmc.methods import Method
from relmc_c.processes.process import Measure


@overload
def unavailability(
    model: Model,
    time: float,
    *,
    average: bool = False,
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
def unavailability(
    model: Model,
    time: Times,
    *,
    average: bool = False,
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
def unavailability(
    model: Model,
    time: float | Times,
    *,
    average: bool = False,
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
    """The probability of being down at a time, or its average over a mission.

    Parameters
    ----------
    model : Model
        The system and its components' behaviours.
    time : float or sequence of float
        Counted from a start with everything new; `math.inf` is the steady state.
    average : bool, default False
        Give the mean from 0 to `time`, which is the expected share of the mission spent down.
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
        An estimate for one time, and a curve for a sequence of them. Each also has its `availability` and `nines`,
        and for an average or the long run its `downtime_per_year` and, as a PFDavg, its `sil`.

    Examples
    --------
    >>> import math
    >>> import relmc
    >>> pair = relmc.Model(relmc.parallel("a", "b"), relmc.Repairable(1e-3, 0.1), crews=1)
    >>> print(relmc.unavailability(pair, math.inf))
    1.9604e-04 (exact)
    >>> relmc.unavailability(pair, [10, 100], average=True).values.round(6).tolist()
    [2.1e-05, 0.000157]
    """
    check_model(model)
    chosen = as_method(method)
    times = missions(time) if average else as_times(time, forever=True)
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    with running(settings) as run:
        measure = Measure.DOWN_TIME if average else Measure.DOWN
        found = in_time(lambda: answers.curve(problem_of(model, measure, times), chosen, run), times, chosen, run)
    share, moment = _outages(model, "share"), _outages(model, "moment")
    found = [
        about_outages(estimate, share if average or end == math.inf else moment)
        for end, estimate in zip(sorted(set(times)), found, strict=True)
    ]
    quantity = "average unavailability" if average else "unavailability"
    return shaped(time, times, with_units(found, model.time_unit), quantity)


@overload
def failure_frequency(
    model: Study,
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
) -> StudyFrequency: ...
@overload
def failure_frequency(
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
) -> Estimate: ...
@overload
def failure_frequency(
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
def failure_frequency(
    model: Model | Study,
    time: float | Times = math.inf,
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
    """The mean number of system failures per unit of time; or the frequency of a study, or of one of its sequences.

    Parameters
    ----------
    model : Model or Study
        A model's components must have lives, unless it has an `initiating_frequency`.
    time : float or sequence of float, default math.inf
        The failures are counted from 0 to this; by default in the steady state. For a study or a sequence it is the
        mission time, at which the components' states are taken; a study takes just one.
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
        An estimate for one time, and a curve for a sequence of them. If the model states its unit of time, each
        also has its value `per_hour` and, as a PFH, its `sil`. For a study it is a `StudyFrequency`, which also
        breaks down by end state, event tree and sequence.

    Notes
    -----
    A planned outage, for a test or a replacement that takes time, counts as a failure if it brings the system down.

    A sequence's frequency is its initiating frequency times its probability. The sequences of an event tree share one
    decision diagram, and the event trees are spread over the threads or the executor. Nothing is truncated; the
    sequences of a tree whose diagram would be too large are sampled one by one.

    Examples
    --------
    >>> import relmc
    >>> pump = relmc.Model(relmc.series("pump"), relmc.Repairable(1 / 990, 1 / 10), time_unit="h")
    >>> print(relmc.failure_frequency(pump))
    0.001 per hour (exact)
    """
    chosen = as_method(method)
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    if not isinstance(model, Model) or model.initiating_frequency is not None:
        from relmc._questions.frequencies import of_accidents  # only now, which keeps start-up short

        return of_accidents(model, time, chosen, settings)
    check_model(model)
    times = missions(time)
    with running(settings) as run:
        found = in_time(
            lambda: answers.curve(problem_of(model, Measure.FAILURES, times), chosen, run), times, chosen, run, math.inf
        )
    rate = _outages(model, "rate")
    found = [about_outages(estimate, rate) for estimate in with_units(found, model.time_unit, "rate")]
    return shaped(time, times, found, "failure frequency")


def _outages(model: Model, kind: Literal["moment", "share", "rate"]) -> Outages:
    """Proof tests mark a safety function, whose SIL band is worth showing."""
    kept = [behaviour for behaviour in behaviours_of(model) if isinstance(behaviour, Maintained)]
    return Outages(
        kind,
        shows_band=any(behaviour.test for behaviour in kept),
        some_are_planned=any(plan and plan.duration for own in kept for plan in (own.test, own.replace)),
    )
