"""All the methods that apply to a question, side by side."""

import math
from collections.abc import Callable, Iterable
from typing import Any, Unpack

from relmc._engine.options import Options, settle
from relmc._errors import LimitError, MethodError, OptionError, suggestion
from relmc._model.model import Model
from relmc._questions.asking import as_method, check_model, method_types, quietly
from relmc._questions.availability import failure_frequency, unavailability
from relmc._questions.lifetime import mean_lifetime, unreliability
from relmc._questions.probability import exceedance_probability, failure_probability, one_time
from relmc._results.comparison import Comparison, Trial
from relmc._results.estimate import Estimate
from relmc._statistics import normal_quantile
from relmc.methods import Auto, Method, Simulation

SECONDS_EACH = 2.0
QUESTIONS: dict[str, Callable[..., Any]] = {
    question.__name__: question
    for question in (
        failure_probability,
        unreliability,
        unavailability,
        failure_frequency,
        mean_lifetime,
        exceedance_probability,
    )
}


def _usual_question(model: Model, time: float | None, level: float | None) -> str:
    if level is not None:
        return "exceedance_probability"
    try:
        model._require_lives()
    except ValueError:
        return "failure_probability"
    if model._behaviours and all(isinstance(behaviour, float) for behaviour in model._behaviours):
        return "failure_probability"
    return "mean_lifetime" if time is None else "unavailability" if model._repaired else "unreliability"


def _trial(estimate: Estimate) -> Trial:
    spread = estimate.half_width / normal_quantile(estimate.confidence)
    efficiency = 0.0 if math.isnan(estimate.value) else 1 / spread / spread / estimate.seconds if spread else math.inf
    variance = estimate.std_error * estimate.std_error * estimate.samples if estimate.samples else 0.0
    return Trial(estimate.method, estimate, variance, estimate.seconds, efficiency)


def compare(
    model: Model,
    time: float | None = None,
    *,
    question: str | None = None,
    level: float | None = None,
    methods: Iterable[str | Method] | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Run every method that applies, or those in `methods`, each for at most `max_time` (by default 2 seconds).

    `question` is the name of a question's function. By default it is the failure probability for fixed probabilities,
    the mean life for lives and no time, and otherwise the unavailability with repair or the unreliability without.
    `level` is for multi-valued systems.
    """
    check_model(model)
    question = question or _usual_question(model, time, level)
    if question not in QUESTIONS:
        raise OptionError(f"unknown question {question!r}{suggestion(str(question), QUESTIONS)}")
    if time is None and question in ("unreliability", "unavailability"):
        raise OptionError(f"{question} needs a time")
    if (time is not None and question == "mean_lifetime") or (level is None) == (question == "exceedance_probability"):
        raise OptionError("mean_lifetime takes no time, and exceedance_probability alone takes a level")
    given: dict[str, Any] = {"max_time": SECONDS_EACH, **{k: v for k, v in options.items() if v is not None}}
    given["rng"] = settle(given).seed
    given |= ({} if time is None else {"time": one_time(time)}) | ({} if level is None else {"level": level})
    everything = [kind() for kind in method_types().values() if kind not in (Auto, Simulation)]
    trials, skipped = [], {}
    for method in everything if methods is None else map(as_method, methods):
        try:
            with quietly():
                estimate = QUESTIONS[question](model, method=method, **given)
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
