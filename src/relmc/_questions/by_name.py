"""The questions that give one estimate, by name, for those that ask another question many times."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Literal, NamedTuple

from relmc._errors import OptionError, suggestion
from relmc._model.model import Model, behaviours_of
from relmc._model.upkeep import Maintained
from relmc._questions.asking import one_time
from relmc._questions.availability import failure_frequency, unavailability
from relmc._questions.lifetime import mean_lifetime, unreliability
from relmc._questions.probability import exceedance_probability, failure_probability
from relmc._questions.quantile import lifetime_quantile
from relmc._questions.spells import mean_down_time, mean_up_time


class Question(NamedTuple):
    ask: Callable[..., Any]
    time: Literal["needed", "optional", "long run", "none"]  # "long run" is what no time then stands for
    most: float  # that the answer can be
    needs_level: bool = False


QUESTIONS = {
    "failure_probability": Question(failure_probability, "optional", 1),
    "unreliability": Question(unreliability, "needed", 1),
    "unavailability": Question(unavailability, "long run", 1),
    "average_unavailability": Question(partial(unavailability, average=True), "long run", 1),
    "failure_frequency": Question(failure_frequency, "long run", math.inf),
    "mean_up_time": Question(mean_up_time, "long run", math.inf),
    "mean_down_time": Question(mean_down_time, "long run", math.inf),
    "mean_lifetime": Question(mean_lifetime, "none", math.inf),
    "lifetime_quantile": Question(lifetime_quantile, "none", math.inf, needs_level=True),
    "exceedance_probability": Question(exceedance_probability, "optional", 1, needs_level=True),
}


def subject_of(name: str, time: float | None, level: float | None) -> dict[str, float]:
    """The time and the level that this question is to be given."""
    if not isinstance(name, str) or name not in QUESTIONS:
        written = getattr(name, "__name__", str(name))
        raise OptionError(f"unknown question {written!r}; give a name as text{suggestion(written, QUESTIONS)}")
    question = QUESTIONS[name]
    if time is None and question.time == "needed":
        raise OptionError(f"{name} needs a time")
    if time is not None and question.time == "none":
        raise OptionError(f"{name} takes no time")
    if (level is not None) != question.needs_level:
        raise OptionError(f"{name} {'needs a' if question.needs_level else 'takes no'} level")
    if time is None and question.time == "long run":
        time = math.inf
    return ({} if time is None else {"time": one_time(time)}) | ({} if level is None else {"level": level})


def has_planned_upkeep(model: Model) -> bool:
    """Such a plant is judged by its average, since its state at one moment says only where in the plan it is."""
    return any(isinstance(own, Maintained) and (own.test or own.replace) for own in behaviours_of(model))
