"""All the methods that apply to a question, side by side."""

import math
from collections.abc import Iterable
from typing import Any

from relmc._engine.options import Progress, settle
from relmc._errors import LimitError, MethodError
from relmc._model.model import Model
from relmc._problems.compiling import problem_of
from relmc._questions.asking import (
    as_method,
    check_model,
    method_types,
    quietly,
    suggesting_keywords,
)
from relmc._questions.by_name import QUESTIONS, has_planned_upkeep, subject_of
from relmc._results.comparison import Comparison, Trial
from relmc._results.estimate import Estimate
from relmc._statistics import normal_quantile
from relmc.methods import Auto, Method, Simulation

SECONDS_EACH = 2.0


def _usual_question(model: Model, time: float | None, level: float | None) -> str:
    if level is not None:
        return "exceedance_probability"
    problem = problem_of(model)
    traits = problem.traits
    if has_planned_upkeep(model):
        return "average_unavailability"
    if traits.timeless or not traits.has_lives:
        return "failure_probability"
    if time is None:
        return "mean_lifetime"
    if problem.components.demands and traits.independent:
        return "failure_probability"
    return "unavailability" if traits.repaired else "unreliability"


def _trial(estimate: Estimate) -> Trial:
    spread = estimate.half_width / normal_quantile(estimate.confidence)
    efficiency = 1 / spread / spread / estimate.seconds if spread else math.inf
    if math.isnan(estimate.value):
        efficiency = 0.0
    variance = estimate.std_error * estimate.std_error * estimate.samples if estimate.samples else 0.0
    return Trial(estimate.method, estimate, variance, estimate.seconds, efficiency)


@suggesting_keywords
def compare(
    model: Model,
    time: float | None = None,
    *,
    question: str | None = None,
    level: float | None = None,
    methods: Iterable[str | Method] | None = None,
    rel_error: float | None = None,
    abs_error: float | None = None,
    confidence: float = 0.95,
    samples: int | None = None,
    max_time: float = SECONDS_EACH,
    rng: Any = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress = False,
) -> Comparison:
    """Run every method that applies to a question, and rank them by efficiency.

    Parameters
    ----------
    model : Model
        The system and its components' behaviours.
    time : float, optional
        For the questions that take one.
    question : str, optional
        The name of a function that gives an Estimate, or "average_unavailability". By default it is that with proof
        tests or replacement, the failure probability for fixed probabilities, the mean life for lives and no time, and
        otherwise the unavailability with repair or the unreliability without.
    level : float, optional
        For a quantile or a multi-valued system.
    methods : iterable of str or relmc.methods.Method, optional
        Run only these.
    rel_error, abs_error : float, optional
        Sampling stops when the interval's half-width is within either. By default it stops at 1% of the value.
    confidence : float, default 0.95
        The probability that the interval holds the truth.
    samples : int, optional
        Draw this many, in place of aiming at an accuracy.
    max_time : float, default 2
        Seconds for each method.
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
    Comparison
        A trial for each method that ran, and the reason for each that did not.

    Examples
    --------
    >>> import relmc
    >>> pumps = relmc.Model(relmc.k_out_of_n(2, "a", "b", "c"), 1e-3)
    >>> comparison = relmc.compare(pumps, methods=["direct", "union", "analog"], rng=1)
    >>> sorted(trial.method for trial in comparison), list(comparison.skipped)
    (['direct', 'union'], ['analog'])
    """
    check_model(model)
    question = question or _usual_question(model, time, level)
    subject = subject_of(question, time, level)
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    given: dict[str, Any] = {
        "rel_error": rel_error,
        "abs_error": abs_error,
        "confidence": confidence,
        "samples": samples,
        "max_time": SECONDS_EACH if max_time is None else max_time,
        "rng": settings.seed,
        "threads": threads,
        "executor": executor,
        "progress": progress,
    }
    everything = [kind() for kind in method_types().values() if kind not in (Auto, Simulation)]
    trials, skipped = [], {}
    for method in everything if methods is None else map(as_method, methods):
        try:
            with quietly():
                estimate = QUESTIONS[question].ask(model, method=method, **subject, **given)
        except (MethodError, LimitError) as error:
            skipped[method.name] = str(error).split(". These do:")[0]
            continue
        trials.append(_trial(estimate))
        if estimate.diagnostics.get("cancelled"):
            break
    if not trials:
        raise MethodError(f"no method applies: {next(iter(skipped.values()), 'none was given')}")
    trials.sort(key=lambda trial: (trial.efficiency == 0, trial.estimate.half_width * math.sqrt(trial.seconds)))
    return Comparison(question, tuple(trials), skipped)
