"""From a model, with its names, to a problem, with its numbers. Nothing after this sees the model."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from relmc._logic.base import Logic
from relmc._model.model import Model, behaviours_of, copula_of, dependence_of, is_short_of_crews, joint_lives_of
from relmc._problems.components import Components
from relmc._problems.problem import Problem, Traits
from relmc._processes.rules import Crews, Rule, SharedLoad, Standby
from relmc._systems.base import logic_of, places_of
from relmc._types import Ints
from relmc_c.processes.process import Measure


def problem_of(
    model: Model,
    measure: Measure = Measure.DOWN,
    times: Iterable[float] = (),
    *,
    of: Callable[[Any], Any] | None = None,
    logic: Logic | None = None,
) -> Problem:
    """A `logic` stands for another event than the system's failure."""
    logic = logic or logic_of(model.system)
    components = components_of(model)
    return Problem(logic, components, Traits(logic, components, dependence_of(model)), measure, of=of).at(times)


def components_of(model: Model) -> Components:
    joint_lives = joint_lives_of(model)
    joint = joint_lives.sampler if joint_lives else copula_of(model)
    return Components(model.system.components, behaviours_of(model), _rules_of(model), joint)


def _rules_of(model: Model) -> tuple[Rule, ...]:
    def numbers(names: Sequence[str]) -> Ints:
        places = places_of(model.system)
        return np.array([places[name] for name in names], np.intc)

    rules: list[Rule] = []
    if model.crews and is_short_of_crews(model):
        ranks = np.full(len(model.system.components), len(model.priority), np.intc)
        ranks[numbers(model.priority)] = range(len(model.priority))
        rules.append(Crews(model.crews, ranks))
    if model.spares:
        rules.append(Standby([(numbers(group.components), group.running, group.dormancy) for group in model.spares]))
    if model.load_sharing:
        rules.append(SharedLoad([(numbers(group.components), np.array(group.factors)) for group in model.load_sharing]))
    return tuple(rules)
