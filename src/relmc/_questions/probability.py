"""The probability of being failed, and of a return above a level."""

import math
from typing import Any, overload

from relmc._engine.options import Progress, settle
from relmc._engine.run import running
from relmc._errors import ModelError, OptionError
from relmc._model.model import Model
from relmc._planner import answers
from relmc._problems.compiling import problem_of
from relmc._questions.asking import (
    as_method,
    as_times,
    at_most_one_time,
    check_model,
    in_time,
    shaped,
    suggesting_keywords,
    warn_if_unconverged,
)
from relmc._results.estimate import Curve, Estimate, with_units
from relmc._systems.weighted import MultiValued, logic_exceeding
from relmc._types import Times, real
from relmc.methods import Method
from relmc_c.processes.process import Measure


@overload
def failure_probability(
    model: Model,
    time: float | None = None,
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
def failure_probability(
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
def failure_probability(
    model: Model,
    time: float | Times | None = None,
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
    """The probability that the system is failed, for independent components.

    Parameters
    ----------
    model : Model
        The system and its components' behaviours.
    time : float or sequence of float, optional
        When the components' states are taken; `math.inf` is the steady state. Fixed probabilities need none.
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

    See Also
    --------
    unavailability : The same at a time, also with crews, spares and shared load.

    Examples
    --------
    >>> import relmc
    >>> pumps = relmc.Model(relmc.k_out_of_n(2, "a", "b", "c"), 1e-3)
    >>> print(relmc.failure_probability(pumps))
    2.998e-06 (exact)
    >>> low, high = relmc.failure_probability(pumps, method="union", rng=1).interval
    >>> low < 2.998e-06 < high
    True
    """
    check_model(model)
    chosen = as_method(method)
    times = [] if time is None else as_times(time, forever=True)
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    with running(settings) as run:
        found = in_time(
            lambda: answers.probabilities(problem_of(model, Measure.DOWN, times), chosen, run), times, chosen, run
        )
    return shaped(time, times, with_units(found, model.time_unit), "failure probability")


@suggesting_keywords
def exceedance_probability(
    model: Model,
    level: float,
    *,
    time: float | None = None,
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
    """The probability that a multi-valued system's return exceeds a level (Ross, section 3.2).

    Parameters
    ----------
    model : Model
        Of a `MultiValued` system with independent components.
    level : float
        A return that equals it does not exceed it.
    time : float, optional
        When the components' states are taken. Fixed probabilities need none.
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
        The probability.

    Examples
    --------
    >>> import relmc
    >>> wells = relmc.MultiValued([(3, ["north", "pipe"]), (2, ["south", "pipe"])])
    >>> print(relmc.exceedance_probability(relmc.Model(wells, 0.1), 4))
    0.729 (exact)
    """
    check_model(model)
    if not isinstance(model.system, MultiValued):
        raise ModelError(f"exceedance_probability needs a MultiValued system, not a {type(model.system).__name__}")
    logic = logic_exceeding(model.system, real(level, "the level", low=-math.inf, error=OptionError))
    problem = problem_of(model, Measure.DOWN, at_most_one_time(time), logic=logic)
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    with running(settings) as run:
        found = answers.probabilities(problem, as_method(method), run)
    warn_if_unconverged(found)
    return with_units(found, model.time_unit)[0]
