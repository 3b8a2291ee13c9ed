"""A model or a study with uncertain parameters, as something that answers for any values of them."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from relmc._engine.run import Run
from relmc._errors import ModelError
from relmc._logic.weighted import WeightedSum
from relmc._model.model import Model, behaviours_of, model_with, template_of, varied_numbers
from relmc._model.study import Study, outcomes_of, sections_of, study_with
from relmc._planner import varying_moments
from relmc._planner.stand_ins import Subject, aim_of
from relmc._planner.uncertainty import pilot_draws
from relmc._problems.compiling import following_failures, inputs_of, problem_of
from relmc._problems.sequences import branchings_of, require_long_run, states_of
from relmc._problems.varying import Varying, agrees
from relmc._questions.asking import quietly
from relmc._questions.by_name import QUESTIONS
from relmc._questions.sweep import AN_INSTANT
from relmc._results.estimate import Estimate
from relmc._results.quantity import Quantity
from relmc._statistics import normal_quantile
from relmc._uncertain.deviates import Deviate
from relmc._uncertain.draws import AtMeans, Draws
from relmc._uncertain.varied import Varied, Within, deviates_of, terms_under, varied_in
from relmc._work import QUICK_WORK
from relmc.methods import Method
from relmc.methods._uncertain.answers import Asked, finished
from relmc_c.processes.process import Measure
from relmc_c.runtime.budget import now

CHECKED_SETS = 2  # on which the quick form of the components' states is compared with the plain one
SURVEY_SETS = 2048  # from which the size of each component's probability is judged
EXACT_ANSWER_WORK = 1e7  # a rough price of one answer that takes no samples
AT_ONE_MOMENT = "failure_probability", "unavailability"
FOLLOW_FAILURES = {"unreliability", "failure_frequency", "mean_up_time", "mean_down_time"}
FOLLOW_FAILURES |= {"mean_lifetime", "lifetime_quantile"}


@dataclass(frozen=True)
class Asking:
    """One question about a model or a study, for any values of its uncertain numbers. It pickles."""

    about: Model | Study
    question: str
    keywords: Mapping[str, Any]  # its time and its level
    method: Method

    def __call__(self, value_of: Callable[[Varied], float], run: Run) -> Estimate:
        settings, about = run.settings, self.about
        try:
            about = study_with(about, value_of) if isinstance(about, Study) else model_with(about, value_of)
        except ModelError as error:
            raise ModelError(f"for some values of the uncertain parameters, {error}") from None
        with quietly():
            estimate: Estimate = QUESTIONS[self.question].ask(
                about,
                **self.keywords,
                method=self.method,
                rel_error=settings.rel_error or None,
                confidence=settings.confidence,
                max_time=max(run.deadline - now(), AN_INSTANT),
                rng=run.generator(),
                threads=settings.threads,
                progress=(lambda _: run.is_told_to_stop()) if run.listener else False,
            )
        return estimate


def _models_of(about: Model | Study) -> list[Model]:
    return [section.model for section in sections_of(about)] if isinstance(about, Study) else [about]


def numbers_of(about: Model | Study) -> list[Varied]:
    frequencies = [outcome.frequency for outcome in outcomes_of(about)] if isinstance(about, Study) else []
    return [*(number for model in _models_of(about) for number in varied_numbers(model)), *varied_in(frequencies)]


def users_of(about: Model | Study) -> dict[Varied, str]:
    """For each uncertain number, the first component, group or initiating event that has it."""
    places: list[tuple[str, object]] = []
    for model in map(template_of, _models_of(about)):
        places += model.components.items()
        groups: list[Any] = [*model.common_cause, *model.spares, *model.load_sharing, *model.stock]
        places += [(f"the group of {group.components[0]}", group) for group in groups]
        places.append(("the initiating event", model.initiating_frequency))
    if isinstance(about, Study):
        places += [(outcome.event_tree, outcome.frequency) for outcome in outcomes_of(about)]
    users: dict[Varied, str] = {}
    seen = set()
    for name, part in places:
        if id(part) not in seen:
            seen.add(id(part))
            for number in terms_under(varied_in([part])):
                users.setdefault(number, name)
    return users


def _shared(about: Model | Study) -> frozenset[Varied]:
    uses: Counter[Varied] = Counter()
    for model in _models_of(about):
        behaviours = behaviours_of(template_of(model))
        counts = Counter(map(id, behaviours))
        for key, behaviour in {id(each): each for each in behaviours}.items():
            uses.update(dict.fromkeys(deviates_of(varied_in([behaviour])), counts[key]))
    return frozenset(parameter for parameter, count in uses.items() if count > 1)


def names_of(about: Model | Study) -> dict[Varied, str]:
    """The uncertain parameters, each with a name of its own."""
    users, uses = users_of(about), Counter[str]()
    names = {}
    for parameter in deviates_of(numbers_of(about)):
        assert isinstance(parameter.term, Deviate)
        name = parameter.term.name or users[parameter]
        uses[name] += 1
        names[parameter] = name if uses[name] == 1 else f"{name} ({uses[name]})"
    return names


def in_its_form(about: Model | Study, question: str) -> Model | Study:
    is_followed = isinstance(about, Model) and question in FOLLOW_FAILURES and not _is_sequence(about, question)
    return following_failures(about) if is_followed and isinstance(about, Model) else about


def _is_sequence(model: Model, question: str) -> bool:
    return question == "failure_frequency" and model.initiating_frequency is not None


def subject_of(asking: Asking, names: Mapping[Varied, str], run: Run) -> tuple[Subject, Quantity]:
    """With the answer at the parameters' means."""
    limited = [number for number in terms_under(numbers_of(asking.about)) if isinstance(number.term, Within)]
    limits = (0.0, QUESTIONS[asking.question].most)
    shared = _shared(asking.about)
    draws = pilot_draws(names, run, SURVEY_SETS)
    parts = _parts_of(asking, draws, run) if isinstance(asking.method, varying_moments.METHODS) else None
    with run.aiming_at(rel_error=aim_of(run), abs_error=0.0, samples=None):
        if parts is None:
            first = finished(asking(float, run), run)
            asked = Asked(asking, QUICK_WORK if first.samples else EXACT_ANSWER_WORK)
            assumptions = tuple(first.diagnostics.get("assumptions", ()))
            subject = Subject(names, limited, asked, None, limits, assumptions=assumptions, shared=shared)
            return subject, Quantity(first.value, first.interval)
        model, stand_in = varying_moments.with_stand_in(parts, draws, run)
        value, error, slack, _ = np.ravel(model.answers(AtMeans(names), run)).tolist()
    input_error = max((part.inputs.error for part in parts), default=0.0)
    margin = normal_quantile(run.settings.confidence) * error + slack + input_error * value
    assumptions, focused = varying_moments.assumptions_of(parts), partial(varying_moments.focused, parts, draws)
    subject = Subject(names, limited, model, stand_in, limits, input_error, assumptions, shared, focused)
    return subject, Quantity(value, (max(value - margin, 0.0), value + margin))


def _parts_of(asking: Asking, draws: Draws, run: Run) -> list[varying_moments.Part] | None:
    """None unless the answer is a sum of probabilities at one moment, whose components' states have a quick form."""
    about, time = asking.about, asking.keywords.get("time", math.inf)
    if isinstance(about, Study):
        inputs = {}
        for section in sections_of(about):
            states_of(inputs_of(section.model)[0], time, run.check)  # which says if a mission time is needed
            if (own := _varying(section.model, time, draws, run)) is None:
                return None
            inputs[id(section)] = own
        branchings = branchings_of(about, time, run.check, lambda section: inputs[id(section)].unsettled)
        return varying_moments.of_branchings(branchings, inputs, asking.method, draws, run)
    problem = problem_of(about, Measure.DOWN, [time])
    traits, is_sequence = problem.traits, _is_sequence(about, asking.question)
    if is_sequence and time == math.inf:
        require_long_run(problem.components)
    is_first_failure = asking.question == "unreliability" and traits.has_lives and traits.coherent
    is_long_run = asking.question == "average_unavailability" and time == math.inf
    is_moment = (
        is_sequence or asking.question in AT_ONE_MOMENT or is_long_run or (is_first_failure and not traits.repaired)
    )
    needs_a_time = "time" not in asking.keywords and not traits.timeless
    reads_returns = isinstance(problem.logic, WeightedSum) and problem.logic.of_returns
    if not is_moment or needs_a_time or reads_returns or not traits.independent:
        return None
    if (own := _varying(about, time, draws, run)) is None:
        return None
    frequency = template_of(about).initiating_frequency if is_sequence else None
    return [
        varying_moments.of_logic(problem.logic, own, 1.0 if frequency is None else frequency, asking.method, draws, run)
    ]


def _varying(model: Model, time: float, draws: Draws, run: Run) -> Varying | None:
    components, _, dependence = inputs_of(model)
    states = None if dependence else components.states(time, run.check)
    uncertain = inputs_of(template_of(model))[0]
    if states is None or states.errors is not None or uncertain.names != components.names:
        return None
    some = Draws(draws.names, draws.scores[:, :CHECKED_SETS])

    def plain(column: int) -> dict[str, float]:
        own = inputs_of(model_with(model, some.reader(column)))[0]
        found = own.states(time, run.check)
        return {} if found is None else dict(zip(own.names, found.q.tolist(), strict=True))

    try:
        varying = Varying.of(uncertain.behaviours, states, time, run.check)
        return varying if varying and agrees(varying, some, components.names, plain) else None
    except ModelError:
        return None  # a set far in a tail may be impossible; if a likely one is, asking the question says so
