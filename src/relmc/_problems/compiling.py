"""From a model, with its names, to a problem, with its numbers. Nothing after this sees the model."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from relmc._errors import ModelError, ModelWarning, warn
from relmc._logic.base import Logic
from relmc._logic.causes import Causes, with_causes
from relmc._logic.ordered import Ordered
from relmc._model.common_cause import CommonCause
from relmc._model.model import (
    Model,
    behaviours_of,
    copula_of,
    dependence_of,
    form_over_time,
    is_short_of_crews,
    joint_lives_of,
)
from relmc._model.upkeep import Maintained
from relmc._problems.components import Components
from relmc._problems.elements import Elements, are_mended_together, constant_rate
from relmc._problems.problem import GATES, Problem, Traits
from relmc._systems.base import logic_of, places_of
from relmc._types import Ints
from relmc_c.processes.process import Measure

if TYPE_CHECKING:
    from relmc._processes.rules import Rule

AS_SHOCKS = (
    "the common-cause groups are taken as shocks, each at its share of the members' rate, since this question follows "
    "failures in time; at one moment they share out the members' probability instead"
)


def problem_of(
    model: Model,
    measure: Measure = Measure.DOWN,
    times: Iterable[float] = (),
    *,
    of: Callable[[Any], Any] | None = None,
    logic: Logic | None = None,
    perfect: str | None = None,
    prefers_shocks: bool = False,
) -> Problem:
    """A `logic` stands for another event than the system's failure, and the `perfect` component is never down.

    With `prefers_shocks`, a common cause or a dependency fails its members even where it could be an input of its own.
    """
    times = tuple(times)
    if measure in (Measure.FIRST, Measure.FAILURES) or (math.inf in times and _never_settles(model)):
        model = following_failures(model)
    logic = logic or logic_of(model.system)
    is_gated = isinstance(logic, Ordered)
    components, causes, dependence = inputs_of(model, perfect, prefers_shocks or is_gated)
    if len(components.names) > logic.size and causes and not is_gated:
        logic = with_causes(logic, causes, len(components.names))
    if isinstance(logic, Ordered):
        causes = causes or [(event,) for event in range(logic.size)]
        spared = None if perfect is None else places_of(model.system)[perfect]
        from relmc._problems.gated.preparing import prepared

        logic, components = prepared(logic, components, causes, perfect=spared, is_literal=prefers_shocks)
        dependence = _dependence(model, components)
    dependence = GATES if isinstance(logic, Ordered) else dependence
    return Problem(logic, components, Traits(logic, components, dependence), measure, of=of).at(times)


def inputs_of(
    model: Model, perfect: str | None = None, prefers_shocks: bool = False
) -> tuple[Components, Causes, str | None]:
    """The inputs of a problem; those that put each component down, unless they are just the components; and what
    makes them depend on each other."""
    behaviours = behaviours_of(model)
    if not (model.common_cause or perfect is not None or Maintained in map(type, behaviours)):
        joint_lives = joint_lives_of(model)
        joint = joint_lives.sampler if joint_lives else copula_of(model)
        components = Components(model.system.components, behaviours, _rules_of(model, Elements.of((), ())), joint)
        return components, (), _dependence(model, components)
    elements = _elements_of(model, perfect, prefers_shocks)
    components = Components(
        tuple(elements.names),
        tuple(elements.behaviours),
        _rules_of(model, elements, perfect),
        owners=tuple(elements.owners),
        shock_names=tuple(name for name, *_ in elements.shocks),
    )
    return components, elements.causes, _dependence(model, components)


def _dependence(model: Model, components: Components) -> str | None:
    return dependence_of(model) or ("common-cause shocks" if components.shock_names else None)


def following_failures(model: Model) -> Model:
    """The form of a model in which every component has a time of failure, if a file gave it two."""
    if (form := form_over_time(model)) is None:
        return model
    warn(AS_SHOCKS, ModelWarning)
    return form


def _never_settles(model: Model) -> bool:
    """Whether only the form with shocks has a long run, because the members of a file's groups are tested."""
    try:
        form = form_over_time(model)
    except ModelError:
        return False
    if form is None:
        return False
    own = model.components
    from relmc._problems.courses.choosing import is_periodic

    return any(is_periodic(each) and own.get(name) != each for name, each in form.components.items())


def _elements_of(model: Model, perfect: str | None, prefers_shocks: bool) -> Elements:
    elements = Elements.of(model.system.components, behaviours_of(model))
    places = dict(places_of(model.system))
    if perfect is not None:
        elements.behaviours[places.pop(perfect)] = 0.0
    tied = {name for groups in (model.spares, model.load_sharing, model.stock) for g in groups for name in g.components}

    def needs_shocks(group: CommonCause) -> bool:
        own = [elements.behaviours[places[name]] for name in group.components if name in places]
        if constant_rate(own[0]) is None:
            return False
        is_tied = model.stop_when_down or not tied.isdisjoint(group.components)
        return prefers_shocks or is_tied or not are_mended_together(own)

    for group in model.common_cause:
        elements.add_common_cause(group, places, as_shocks=needs_shocks(group))
    elements.split_by_coverage()
    elements.simplify()
    return elements


def _rules_of(model: Model, elements: Elements, perfect: str | None = None) -> "tuple[Rule, ...]":
    def numbers(names: Sequence[str]) -> Ints:
        places = places_of(model.system)
        return np.array([places[name] for name in names], np.intc)

    if not (dependence_of(model) or elements.shocks):
        return ()
    from relmc._processes.rules import Crews, SharedLoad, Shocks, Standby, Stocks, Stopping

    rules: list[Rule] = []
    if model.crews and is_short_of_crews(model):
        ranks = np.full(len(elements.names or model.system.components), len(model.priority), np.intc)
        ranks[numbers(model.priority)] = range(len(model.priority))
        rules.append(Crews(model.crews, ranks))
    if model.spares:
        groups = []
        for group in model.spares:
            start_failures = np.array([0.0 if name == perfect else group.start_failure for name in group.components])
            groups.append((numbers(group.components), group.running, group.dormancy, start_failures))
        rules.append(Standby(groups, elements.seconds))
    if model.load_sharing:
        loads = [(numbers(group.components), np.array(group.factors)) for group in model.load_sharing]
        rules.append(SharedLoad(loads, elements.seconds))
    if elements.shocks:
        shocks = [(np.array(struck, np.intc), rate) for _, struck, rate in elements.shocks]
        rules.append(Shocks(shocks, stops=model.stop_when_down))
    if model.stock:
        rules.append(Stocks([(numbers(group.components), group.count, group.lead_time) for group in model.stock]))
    if model.stop_when_down and dependence_of(model):
        rules.append(Stopping())
    return tuple(rules)
