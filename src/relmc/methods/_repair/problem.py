"""Questions about a plant whose components are repaired, or age according to its state."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relmc._diagrams.cuts import least_weight
from relmc._engine.plan import Plan, Recipe
from relmc._logic.base import TABLE_INPUTS, Logic
from relmc._logic.circuit import AT_LEAST, Circuit
from relmc._logic.rewriting import reduced
from relmc._model.model import Model
from relmc._types import Bools, Floats
from relmc.methods._life.laws import Vectorised, laws_recipe
from relmc.methods._life.problem import ANY, POSITIVE, certain_life, may_live_for_ever
from relmc.methods._repair.tables import Tables
from relmc_c.histories.histories import Measure
from relmc_c.processes.plant import Plant
from relmc_c.runtime.budget import Budget
from relmc_c.structures.deferred import Deferred


@dataclass(frozen=True)
class Dynamic:
    """A measure at `times`, which are sorted, distinct and finite; totals are divided by the time.

    Without times: the steady state, or for FIRST the mean time to failure, or the mean `of` it.
    """

    model: Model
    measure: Measure
    times: Floats | None = None
    of: Vectorised | None = None

    @cached_property
    def tables(self) -> Tables:
        return Tables(self.model)

    @property
    def logic(self) -> Logic:
        return self.model.system._logic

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
        return POSITIVE if unbounded else (0.0, 1.0)

    @cached_property
    def laws(self) -> tuple[Recipe, bool]:
        return laws_recipe(self.tables.amounts)

    @cached_property
    def _stepper(self) -> Recipe:
        logic, plain = self.logic, Recipe(self.logic.stepper)
        if logic.size <= TABLE_INPUTS or not logic.monotone:
            return plain
        order = least_weight(logic, np.ones(logic.size, np.intc), Budget(1e7))
        return Recipe(Deferred, plain, order) if order > 1 else plain

    def plant(self, *, by_clocks: bool, horizon: float = math.inf) -> Recipe:
        return Recipe(Plant, self._stepper, self.laws[0], self.tables, by_clocks, horizon)

    @cached_property
    def first_rate(self) -> float:
        """The rate at which the all-working state is left, if lives are exponential."""
        return float(self.plant(by_clocks=False)().leaving_rate)

    @cached_property
    def starts_failed(self) -> bool:
        return bool(self.logic.fails(np.isin(np.arange(self.logic.size), self.tables.dead)[None])[0])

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
        tables = self.tables
        mended = (tables.rates[0, 1] > 0) | (tables.rates[0, 0] == 0)
        memoryless = tables.constant_rates and not tables.general[0].any()
        return bool(memoryless and mended.all() and self.first_rate and not self.starts_failed)

    def general_law(self, phases: int = 2) -> str | None:
        """Names a life, or also a repair, that is not exponential."""
        for component, phase in np.argwhere(self.tables.general[:phases].T)[:1]:
            name, law = self.model.system.components[component], self.tables.amounts[2 * component + phase]
            wanted = "times" if phases == 2 else "lives"
            return f"it needs exponential {wanted}, and the {('life', 'repair')[phase]} of {name!r} is {law}"
        return None

    def _without(self, failing: Bools) -> bool | None:
        """The system's state, if it is settled when only these components can fail."""
        dead = np.isin(np.arange(self.logic.size), self.tables.dead)
        return reduced(self.logic, dead, ~dead & ~failing, collapse=False).logic.constant

    def settled(self, method: str) -> Plan | None:
        tables, first = self.tables, self.measure == Measure.FIRST
        failed = self._without(tables.rates[tables.epochs[:-1] < self.horizon, 0].sum(axis=0) > 0)
        if tables.constant_rates and not tables.general[0].any() and not self.first_rate:
            failed = self.starts_failed
        if first and (self.starts_failed or failed is not None):
            return certain_life(method, 0.0 if self.starts_failed else math.inf, self.times, self.of)
        if first and self.times is None and not self.of and self._without(tables.rates[-1, 0] > 0) is False:
            return may_live_for_ever(method)
        if failed is None:
            return None
        value = failed and self.measure != Measure.FAILURES
        return Plan.known(method, np.full(self.time_count, float(value)))
