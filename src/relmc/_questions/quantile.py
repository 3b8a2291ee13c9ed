"""Quantiles of the time to the first failure."""

import math
from typing import Any

from relmc._engine.options import Progress, settle
from relmc._engine.run import running
from relmc._errors import OptionError
from relmc._model.model import Model
from relmc._planner import answers
from relmc._problems.compiling import problem_of
from relmc._questions.asking import (
    as_method,
    check_model,
    in_time,
    suggesting_keywords,
    warn_if_unconverged,
)
from relmc._results.estimate import Estimate, with_units
from relmc._types import real
from relmc.methods import Method
from relmc_c.processes.process import Measure


@suggesting_keywords
def lifetime_quantile(
    model: Model,
    level: float,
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
    """The time by which the system has failed with a given probability.

    Parameters
    ----------
    model : Model
        Its components must have lives, with or without repair.
    level : float
        The probability, strictly between 0 and 1: 0.1 gives the B10 life, and 0.5 the median.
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
        The time, which is infinite if the unreliability never reaches the level.

    Examples
    --------
    >>> import relmc
    >>> bearing = relmc.Model(relmc.series("bearing"), relmc.Weibull(1.5, 20_000), time_unit="h")
    >>> print(relmc.lifetime_quantile(bearing, 0.1))
    4461.51 h (exact)
    """
    check_model(model)
    chosen = as_method(method)
    level = real(level, "the level", high=1, strict=True, error=OptionError)
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    with running(settings) as run:
        found = in_time(
            lambda: [answers.quantile(problem_of(model, Measure.FIRST), level, chosen, run)], (), chosen, run, math.inf
        )
    warn_if_unconverged(found)
    return with_units(found, model.time_unit, "time")[0]
