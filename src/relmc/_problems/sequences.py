"""A study as the planner sees it: for each event tree, its sequences as functions of independent inputs."""

import math
from collections.abc import Callable, Collection, Iterator

import numpy as np

from relmc._dataclass import dataclass
from relmc._errors import MethodError, ModelError
from relmc._logic.bundle import Bundle, bundle_of
from relmc._logic.circuit import FALSE, OR, TRUE, Builder
from relmc._model.behaviours import repair_of
from relmc._model.outcomes import Outcome
from relmc._model.study import Section, Study, sections_of
from relmc._problems.compiling import inputs_of
from relmc._problems.components import Components, States
from relmc._problems.courses.choosing import is_periodic
from relmc._problems.problem import Problem, Traits
from relmc._systems.fault_tree import FaultTree, build_gates


@dataclass(frozen=True, eq=False)
class Branching:
    """The sequences that follow one initiating event. Root j of the `bundle` is that of outcome j.

    Its inputs are the `components`, which have these `states`. One that is certain is a flag, and no gate reads it.
    """

    section: Section
    outcomes: tuple[Outcome, ...]
    bundle: Bundle
    components: Components
    states: States
    time: float

    def problem(self, place: int) -> Problem:
        """The probability of one sequence, as a question of its own."""
        logic = self.bundle.any_of([place])
        return Problem(logic, self.components, Traits(logic, self.components, None), times=(self.time,))

    @property
    def event_tree(self) -> str:
        return self.outcomes[0].event_tree

    @property
    def frequency(self) -> float:
        """Of the initiating event, at its mean."""
        return float(self.outcomes[0].frequency)

    @property
    def counted(self) -> list[int]:
        """The places of the sequences that are part of the total."""
        return [place for place, outcome in enumerate(self.outcomes) if not outcome.is_success]


def branchings_of(
    study: Study,
    time: float | None,
    check: Callable[[], None] = lambda: None,
    unsettled: Callable[[Section], Collection[int]] = lambda section: (),
) -> Iterator[Branching]:
    """One at a time, since each takes a while. `unsettled` gives the inputs to keep even if they are certain."""
    time = math.inf if time is None else time
    for section in sections_of(study):
        components, causes, dependence = inputs_of(section.model)
        if dependence:
            raise MethodError(f"the sequences of a study need independent components, and it has {dependence}")
        states = states_of(components, time, check)
        inputs = np.where(states.p == 0, TRUE, np.where(states.q == 0, FALSE, np.arange(len(states.q)))).tolist()
        for kept in unsettled(section):
            inputs[kept] = kept
        tree = section.model.system
        assert isinstance(tree, FaultTree)
        by_initiator: dict[tuple[str, float], list[Outcome]] = {}
        for outcome in section.outcomes:
            by_initiator.setdefault((outcome.event_tree, outcome.frequency), []).append(outcome)
        for outcomes in by_initiator.values():
            check()
            builder = Builder(len(inputs))
            leaves = [builder.gate(OR, [inputs[cause] for cause in own]) for own in causes] if causes else inputs
            events = dict(zip(tree.components, leaves, strict=False))
            roots = build_gates(tree, [outcome.gate for outcome in outcomes], builder, events)
            yield Branching(section, tuple(outcomes), bundle_of(builder, roots), components, states, time)


def require_long_run(components: Components) -> None:
    """Without a mission time, a component that is repaired is in its long run; any other would simply have failed."""
    for name, behaviour in zip(components.names, components.behaviours, strict=False):
        if not isinstance(behaviour, float) and (repair_of(behaviour) is None or is_periodic(behaviour)):
            raise ModelError("its probability depends on the mission time, and none was given", element=name)


def states_of(components: Components, time: float, check: Callable[[], None]) -> States:
    if time == math.inf:
        require_long_run(components)
    states = components.states(time, check)
    if states is None:
        raise MethodError("a component's state at this time can only be simulated, which a study does not do")
    return states
