"""One question, over the values of one parameter."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from relmc._engine.options import Progress, settle
from relmc._engine.run import REPORT_SECONDS, Run, running
from relmc._errors import ModelError, OptionError
from relmc._model.model import Model
from relmc._planner.carrying_out import share_of_time
from relmc._problems.compiling import problem_of
from relmc._questions.asking import as_method, check_model, quietly, suggesting_keywords, warn_if_unconverged
from relmc._questions.by_name import QUESTIONS, Question, has_planned_upkeep, subject_of
from relmc._results.estimate import Estimate, unit_of
from relmc._results.sweep import Sweep
from relmc.methods import Method
from relmc_c.runtime.budget import now

AN_INSTANT = 1e-9  # seconds, for a question that is asked as the time runs out
RETRY_GROWTH = 4  # of the time for one value, so that the tries that gave nothing waste little


@suggesting_keywords
def sweep(
    model: Model | Callable[[Any], Model],
    parameter: str,
    values: Iterable[float],
    *,
    question: str | None = None,
    time: float | None = None,
    level: float | None = None,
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
) -> Sweep:
    """Ask one question for each value of one parameter, such as a test interval, the crews or a stock.

    Parameters
    ----------
    model : Model or callable
        The model to vary; or a function from a value to a Model, and `parameter` is then only a label.
    parameter : str
        A key of the model file, which is set wherever the model has it: "crews", "q", "failure_rate", "mttf",
        "repair_rate", "mttr", "restoration", "age", "test.interval", "replace.age", "life.shape", "stock.count",
        "stock.lead_time", "spares.start_failure", "common_cause.beta" and so on. "valve.test.interval" sets it only
        for that component, or for the counted copies of that name; "valve.stock.count" only for their group; and
        "a,b.mttr" for those two.
    values : iterable of float
        In the model's units. `math.inf` is no limit for "crews", and no replacement for "replace.age" or
        "replace.every".
    question : str, optional
        "failure_probability", "unreliability", "unavailability", "average_unavailability", "failure_frequency",
        "mean_up_time", "mean_down_time", "mean_lifetime", "lifetime_quantile" or "exceedance_probability". By default
        it is the failure probability for probabilities, the average unavailability with repair or upkeep, and
        otherwise the unreliability, or without a time the mean life.
    time : float, optional
        For the questions that take one; by default the long run, where that has a meaning.
    level : float, optional
        For a quantile or a multi-valued system.
    method : str or relmc.methods.Method, default "auto"
        A method's name, or an object that carries its options.
    rel_error, abs_error : float, optional
        Sampling stops when the interval's half-width is within either. By default it stops at 1% of the value.
    confidence : float, default 0.95
        The probability that the interval holds the truth.
    samples : int, optional
        Draw this many for each value, in place of aiming at an accuracy.
    max_time : float, default 60
        Seconds for the whole sweep, after which the answers so far are returned, unconverged and with a warning.
    rng : int, SeedSequence or Generator, optional
        The same seed gives the same answer, for any threads or executor. Every value is asked with that one seed.
    threads : int, optional
        By default, as many as the process may use.
    executor : concurrent.futures.Executor or Dask client, optional
        Where the sampling runs.
    progress : bool or callable, default False
        True shows a bar. A function is given the estimate so far, and stops the sweep by returning True.

    Returns
    -------
    Sweep
        An estimate for each value, in the order given.

    Notes
    -----
    The time of the first test scales with the interval, so staggered tests stay staggered. A mean stretches its
    distribution and keeps the shape. A life, a probability or a coverage changes for all members of a common-cause
    group together. Every value is checked before any is run.

    Examples
    --------
    >>> import relmc
    >>> valve = relmc.Maintained(1e-6, test=relmc.ProofTest(8760))
    >>> swept = relmc.sweep(relmc.Model(relmc.series("valve"), valve), "test.interval", [730, 8760, 43_800])
    >>> swept.values.round(5).tolist(), [estimate.sil for estimate in swept]
    ([0.00036, 0.00437, 0.02158], [3, 2, 1])
    >>> def bank(size):
    ...     return relmc.Model(relmc.parallel(*relmc.copies("pump", size)), 0.5)
    >>> relmc.sweep(bank, "pumps", [2, 3]).values.tolist()
    [0.25, 0.125]
    """
    from relmc._model.parameters import Parameter, parameter_of  # only now, which keeps start-up short

    if not isinstance(parameter, str):
        raise OptionError("the parameter must be a name; a function from a value to a Model goes in the model's place")
    if not callable(model):
        check_model(model)
    varied = Parameter(model) if callable(model) else parameter_of(model, parameter)
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    numbers = _numbers(values, parameter)
    options = {
        "method": as_method(method),
        "rel_error": rel_error,
        "abs_error": abs_error,
        "confidence": confidence,
        "samples": samples,
        "rng": settings.seed,
        "threads": threads,
        "executor": executor,
    }
    with running(settings) as run:
        models = [_model_at(varied.model_at, parameter, value) for value in numbers]
        if len({each.time_unit for each in models}) > 1:
            raise ModelError("the models of a sweep must all have one unit of time")
        question = question or _usual_question(models if callable(model) else [model], time, level)
        subject = subject_of(question, time, level)
        estimates = _ask_each(QUESTIONS[question], models, subject | options, run)
    if not run.cancelled:
        warn_if_unconverged(estimates)
    return Sweep(
        parameter=parameter,
        parameter_values=tuple(map(float, numbers)),
        parameter_unit=unit_of(varied.dimension, models[0].time_unit),
        components=varied.components,
        question=question,
        time=subject.get("time"),
        level=level,
        estimates=tuple(estimates),
    )


def _numbers(values: Any, parameter: str) -> list[float]:
    if isinstance(values, str) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) != 1:
        raise OptionError(f"the values of {parameter!r} must be a list of numbers")
    numbers = list(values)
    if not numbers:
        raise OptionError(f"the list of values of {parameter!r} is empty")
    for value in numbers:
        if not isinstance(value, Real) or isinstance(value, bool) or math.isnan(value):
            raise OptionError(f"each value of {parameter!r} must be a number, not {value!r}")
    return numbers


def _model_at(make: Callable[[float], Model], parameter: str, value: float) -> Model:
    try:
        model = make(value)
    except ModelError as error:
        raise OptionError(f"{parameter!r} cannot be {float(value):.10g}: {error}") from None
    check_model(model)
    return model


def _usual_question(models: Sequence[Model], time: float | None, level: float | None) -> str:
    if level is not None:
        return "exceedance_probability"
    traits = [problem_of(model).traits for model in models]
    if any(each.repaired or each.periodic for each in traits) or any(map(has_planned_upkeep, models)):
        return "average_unavailability"
    if all(each.timeless for each in traits) or not all(each.has_lives for each in traits):
        return "failure_probability"
    return "mean_lifetime" if time is None else "unreliability"


def _ask_each(question: Question, models: Sequence[Model], keywords: Mapping[str, Any], run: Run) -> list[Estimate]:
    reported = now()

    def report(estimate: Estimate) -> bool:
        nonlocal reported
        reported = now()
        if run.listener and run.listener(replace(estimate, seconds=reported - run.started)) is True:
            run.cancelled = True
        return run.cancelled

    def is_over() -> bool:
        return run.cancelled or now() > run.deadline

    found: list[Estimate] = []
    least = AN_INSTANT
    while len(found) < len(models) and not (found and is_over()):
        left = run.deadline - now()
        seconds = max(share_of_time(1, len(models) - len(found)) * left, min(least, left), AN_INSTANT)
        with quietly():
            estimate = question.ask(
                models[len(found)], **keywords, max_time=seconds, progress=report if run.listener else False
            )
        if math.isnan(estimate.value) and estimate.seconds >= seconds and not is_over():
            least = RETRY_GROWTH * seconds  # with even shares, no value might get past its set-up
            continue
        found.append(replace(estimate, seconds=now() - run.started))
        # A quick question reports nothing itself, and a long row of them must still be heard from.
        if len(found) < len(models) and not run.cancelled and now() > reported + REPORT_SECONDS:
            report(estimate)
    nothing = run.nothing(keywords["method"].name, (0.0, question.most))
    unasked = replace(nothing, unit=found[0].unit, time_unit=found[0].time_unit)
    return found + [unasked] * (len(models) - len(found))
