"""Questions about a plant whose components are repaired, or age according to its state."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from relmc._dataclass import dataclass
from relmc._diagrams.cuts import least_weight
from relmc._engine.plan import ANY, POSITIVE, PROBABILITY, Plan, Recipe
from relmc._logic.base import TABLE_INPUTS, Logic
from relmc._logic.circuit import AT_LEAST, Circuit
from relmc._logic.rewriting import reduced
from relmc._problems.problem import Problem
from relmc._processes.process import Process
from relmc._processes.rules import Rule, kernels_of
from relmc._processes.scales import LAST, failure_pace, failures_in
from relmc._types import Bools, Floats
from relmc._work import LANES, ROUGH_BOUND_WORK
from relmc.methods._life.laws import Vectorised, laws_recipe
from relmc.methods._life.problem import certain_life, may_live_for_ever
from relmc_c.processes import process as kernels
from relmc_c.processes.process import Measure
from relmc_c.runtime.budget import Budget
from relmc_c.structures.deferred import Deferred

FOREIGN_GRANULE = 256  # histories that use up a good part of the times that one call of Python draws


@dataclass(frozen=True)
class Dynamic:
    """A measure at `times`, which are sorted, distinct and finite; totals are divided by the time.

    Without times: the steady state, or for FIRST the mean time to failure, or the mean `of` it.
    """

    whole: Problem
    measure: Measure
    times: Floats | None = None
    of: Vectorised | None = None

    @property
    def process(self) -> Process:
        return self.whole.components.process

    @property
    def logic(self) -> Logic:
        return self.whole.logic

    @property
    def names(self) -> tuple[str, ...]:
        return self.whole.components.names

    @property
    def horizon(self) -> float:
        return math.inf if self.times is None else float(self.times[-1])

    @property
    def time_count(self) -> int:
        return 1 if self.times is None else len(self.times)

    @property
    def steady(self) -> bool:
        return self.times is None and self.measure != Measure.FIRST

    @property
    def limits(self) -> tuple[float, float]:
        if self.of:
            return ANY
        unbounded = self.measure == Measure.FAILURES or (self.measure == Measure.FIRST and self.times is None)
        return POSITIVE if unbounded else PROBABILITY

    @cached_property
    def laws(self) -> tuple[Recipe, bool]:
        return laws_recipe([*self.process.amounts, *(lead for *_, lead in self.process.stocks)])

    @cached_property
    def _stepper(self) -> Recipe:
        logic = self.logic
        plain = Recipe(logic.stepper)
        if logic.size <= TABLE_INPUTS or not logic.monotone:
            return plain
        order = least_weight(logic, np.ones(logic.size, np.intc), Budget(ROUGH_BOUND_WORK))  # it only spares flips
        return Recipe(Deferred, plain, order) if order > 1 else plain

    def kernel(self, *, by_clocks: bool, horizon: float = math.inf, watchers: Sequence[Rule] = ()) -> Recipe:
        """The process, as the samplers run it. `watchers` come after its own rules."""
        by_clocks = by_clocks and not any(rule.sets_rates for rule in self.process.rules)
        rules = Recipe(kernels_of, (*self.process.rules, *watchers), self.logic.size)
        return Recipe(
            kernels.Process,
            self._stepper,
            self.laws[0],
            self.process.tables,
            rules,
            by_clocks=by_clocks,
            horizon=horizon,
        )

    @property
    def longest_repair(self) -> float:
        """The greatest mean, among the components that fail and are mended at the last rates."""
        means = self.process.mean_times(1, self.process.rates[-1, 1])
        return float(means[np.isfinite(means) & (self.process.rates[-1, 0] > 0)].max(initial=0))

    @property
    def granule(self) -> int:
        """Blocks of histories are best a multiple of this."""
        return FOREIGN_GRANULE if self.laws[1] else 1

    @property
    def failure_pace(self) -> float:
        return failure_pace(self.process, coherent=self.logic.monotone)

    def failures_in(self, spell: float) -> float:
        return failures_in(self.process, spell, coherent=self.logic.monotone)

    @cached_property
    def first_rate(self) -> float:
        """The rate at which the all-working state is left, if lives are exponential."""
        return float(self.kernel(by_clocks=False)().leaving_rate)

    @cached_property
    def starts_failed(self) -> bool:
        return bool(self.logic.fails(np.isin(np.arange(self.logic.size), self.process.dead)[None])[0])

    @property
    def culprits(self) -> int:
        """How many things an outage can be owed to: the components, and then the rules' happenings."""
        return self.process.size + self.process.first_happening()

    def fail_alone(self, components: "np.typing.NDArray[np.intp]") -> Bools:
        """Whether each of these fails the system with no help but that of the dead."""
        if self.process.gates:
            return np.isin(components, self.process.gates.in_series)
        structure = self.logic.structure()
        found = [np.zeros(0, bool)]
        for start in range(0, len(components), LANES):
            states = components[start : start + LANES, None] == np.arange(self.logic.size)
            states[:, self.process.dead] = True
            found.append(structure.fails(states))
        return np.concatenate(found)

    @cached_property
    def votes(self) -> int | None:
        """How many failures fail the system, if it does not matter which."""
        logic = self.logic
        if not isinstance(logic, Circuit) or len(logic.gates) > 1 or logic.gates[0].kind > AT_LEAST:
            return None
        return logic.gates[0].need if sorted(logic.gates[0].inputs) == list(range(logic.size)) else None

    @property
    def regenerates(self) -> bool:
        """Whether every return to the all-working state starts the same story again."""
        process = self.process
        mended = (process.rates[0, 1] > 0) | ~process.may_go_down()
        memoryless = process.constant_rates and not process.general[0].any()
        if not all(rule.regenerates for rule in process.rules):
            return False
        return bool(memoryless and mended.all() and self.first_rate and not self.starts_failed)

    def general_law(self, phases: int = 2) -> str | None:
        """Names a life, or also a repair, that is not exponential."""
        general = np.argwhere(self.process.general[:phases].T)
        if not len(general):
            is_plain = phases == 1 or self.process.is_memoryless
            return None if is_plain else "it needs exponential lead times, and no replacement by age"
        component, phase = general[0]
        name, law = self.names[component], self.process.amounts[2 * component + phase]
        wanted = "times" if phases == 2 else "lives"
        return f"it needs exponential {wanted}, and the {('life', 'repair')[phase]} of {name!r} is {law}"

    def _without(self, failing: Bools) -> bool | None:
        """The system's state, if it is settled when only these components can fail."""
        dead = np.isin(np.arange(self.logic.size), self.process.dead)
        return reduced(self.logic, dead, ~dead & ~failing, collapse=False).logic.constant

    def settled(self, method: str) -> Plan | None:
        process = self.process
        first = self.measure == Measure.FIRST
        if process.gates:  # the logic reads only the mirror of the top
            is_failed = first and process.gates.starts_failed(process.dead)
            return certain_life(method, 0.0, self.times, self.of) if is_failed else None
        in_doubt = process.plans.demand_chances > 0
        failed = self._without(process.may_go_down(process.epochs[:-1] < self.horizon) | in_doubt)
        is_unplanned = not (in_doubt.any() or process.plans.outage_shares.any())
        if is_unplanned and process.constant_rates and not process.general[0].any() and not self.first_rate:
            failed = self.starts_failed
        if first and (self.starts_failed or failed is not None):
            return certain_life(method, 0.0 if self.starts_failed else math.inf, self.times, self.of)
        if first and self.times is None and not self.of and self._without(process.may_go_down(LAST)) is False:
            return may_live_for_ever(method)
        if failed is None:
            return None
        value = failed and self.measure != Measure.FAILURES
        return Plan.known(method, np.full(self.time_count, float(value)))
