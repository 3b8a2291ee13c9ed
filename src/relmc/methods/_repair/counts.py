"""How often each component fails and is replaced over a mission, from plain histories."""

import numpy as np

from relmc._dataclass import dataclass
from relmc._engine.plan import POSITIVE, Plan, Recipe, Source
from relmc._engine.reading import Reading
from relmc._processes.rules import Rule
from relmc._processes.scales import history_cost
from relmc._types import Floats, Ints
from relmc.methods._repair.histories import Crude
from relmc.methods._repair.problem import Dynamic
from relmc_c.histories import ledgers
from relmc_c.processes import process

SMALL_COUNT = 0.05  # a smaller count is judged as if it were this large, and so is one under this share of the largest


@dataclass(frozen=True)
class _Counting(Rule):
    rows: Ints
    leads: Ints

    def kernel(self, size: int) -> process.Rule:
        return ledgers.Counter(self.rows, self.leads)


def plan_counts(problem: Dynamic, rows: Ints, leads: Ints) -> Plan:
    """The outputs are by kind of count, and within that by the `rows` that the components are counted in."""
    kernel = problem.kernel(by_clocks=False, watchers=[_Counting(rows, leads)])
    width = ledgers.Count.COUNTS * (int(rows.max()) + 1)
    cost = history_cost(problem.process, problem.horizon) + width
    recipe = Recipe(ledgers.Counts, kernel, problem.horizon)
    source = Source(recipe, cost, width=width, granule=problem.granule)

    def scale(reading: Reading) -> Floats:
        largest = np.repeat(reading.value.reshape(ledgers.Count.COUNTS, -1).max(axis=1), width // ledgers.Count.COUNTS)
        return np.asarray(np.maximum(reading.value, SMALL_COUNT * np.maximum(largest, 1)))

    return Plan(Crude.name, [source], limits=POSITIVE, scale=scale)
