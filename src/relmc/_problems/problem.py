"""What the planner is asked to solve."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from relmc._dataclass import dataclass
from relmc._logic.base import Logic
from relmc._logic.ordered import Inspection, Ordered
from relmc._model.behaviours import Repairable
from relmc._model.upkeep import Maintained
from relmc._problems.components import Components
from relmc_c.processes.process import Measure

GATES = "dynamic gates"


class Traits:
    """What decides which methods apply. Each is worked out once, when it is first asked for."""

    def __init__(self, logic: Logic, components: Components, dependence: str | None) -> None:
        self._logic = logic
        self._components = components
        self.dependence = dependence  # what makes the components depend on each other, in words

    @property
    def independent(self) -> bool:
        return self.dependence is None

    @property
    def joint(self) -> bool:
        """The lives are drawn together, by the user's sampler or copula."""
        return self._components.joint is not None

    @property
    def coherent(self) -> bool:
        """No failure mends the system."""
        return self._logic.monotone

    @property
    def timeless(self) -> bool:
        """Every component has a fixed probability."""
        return self._components.are_probabilities

    @property
    def has_lives(self) -> bool:
        """Every component has a time of failure."""
        return self._components.without_life is None

    @cached_property
    def repaired(self) -> bool:
        """Some component can come back up."""
        is_mended = not {Repairable, Maintained}.isdisjoint(map(type, self._components.behaviours))
        return is_mended or bool(self._inspections)

    @cached_property
    def periodic(self) -> bool:
        """Some component keeps to a schedule, so the system never settles."""
        from relmc._problems.courses.choosing import is_periodic

        return any(map(is_periodic, self._components.distinct)) or not all(each.stages for each in self._inspections)

    @property
    def gated(self) -> bool:
        """The logic is a dynamic fault tree, and no function of the components' states."""
        return isinstance(self._logic, Ordered)

    @property
    def _inspections(self) -> tuple[Inspection, ...]:
        if isinstance(self._logic, Ordered):
            return self._logic.inspections
        from relmc._processes.dynamic import Gates

        return next((rule.tree.inspections for rule in self._components.rules if isinstance(rule, Gates)), ())

    @property
    def memoryless(self) -> bool:
        """Every life, repair and lead time has a rate, which may follow the calendar but not its own age."""
        return self._components.process.is_memoryless


@dataclass(frozen=True)
class Problem:
    """A `measure` at `times`, which are sorted and distinct; infinity is the long run, and totals are per unit of time.

    With no times, FIRST is the mean life, or the mean of the function `of` it, and DOWN is for fixed probabilities.
    """

    logic: Logic
    components: Components
    traits: Traits
    measure: Measure = Measure.DOWN
    times: tuple[float, ...] = ()
    of: Callable[[Any], Any] | None = None

    def at(self, times: Iterable[float]) -> "Problem":
        return replace(self, times=tuple(sorted(set(times))))

    def about(self, logic: Logic, components: Components) -> "Problem":
        """The same question about a part of the system, or about other components."""
        dependence = self.traits.dependence if components.rules or isinstance(logic, Ordered) else None
        return replace(self, logic=logic, components=components, traits=Traits(logic, components, dependence))
