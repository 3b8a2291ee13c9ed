"""Exact answers to the static question."""

import numpy as np

from relmc._diagrams.compile import MAX_NODES, diagram_of
from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._errors import LimitError
from relmc._logic.weighted import WeightedSum
from relmc._work import CONVOLUTION_CELL_WORK, CONVOLUTION_WORK
from relmc.methods._base import Exact
from relmc.methods._static.problem import Static
from relmc.methods._static.tilting import as_sum
from relmc_c.runtime.budget import Budget


def _convolved(problem: Static, budget: Budget, max_nodes: int) -> float | None:
    """Add one component at a time to the law of the lost weight, which is kept only up to the limit."""
    logic = problem.logic
    assert isinstance(logic, WeightedSum)
    if logic.limit >= max_nodes or CONVOLUTION_CELL_WORK * logic.limit * logic.size > budget.left:
        return None
    masses = np.zeros(logic.limit + 1)
    masses[0] = 1
    reach = 1  # the masses from here on are 0
    failure = 0.0
    for j in np.argsort(logic.weights):
        if budget.spend(CONVOLUTION_WORK + CONVOLUTION_CELL_WORK * reach):
            return None
        weight = int(logic.weights[j])
        staying = min(reach, max(len(masses) - weight, 0))
        failure += problem.q[j] * masses[staying:reach].sum()
        moved = problem.q[j] * masses[:staying]
        masses[:reach] *= problem.p[j]
        masses[weight : weight + staying] += moved
        reach = max(reach, weight + staying if staying else 0)
    return min(float(failure), 1.0)


def try_exact(problem: Static, budget: Budget, max_nodes: int = MAX_NODES) -> Plan | None:
    """For a simplified problem; None if the budget or the nodes run out."""
    summed = as_sum(problem) if problem.size > 1 else None
    if summed and (value := _convolved(summed, budget, max_nodes)) is not None:
        return Plan.known(Exact.name, value, algorithm="convolution")
    diagram = diagram_of(problem.logic, budget, max_nodes=max_nodes)
    if diagram is None:
        return None
    value = float(diagram.probabilities(problem.q, problem.p)[0][0])
    return Plan.known(Exact.name, value, algorithm="decision diagram", nodes=len(diagram.decisions))


def too_large(method: Exact, run: Run) -> LimitError:
    run.check()
    return LimitError(
        f"the system is too large for exact with max_nodes={method.max_nodes}; raise that, or use method='auto'"
    )


def plan_exact(method: Exact, problem: Static, run: Run) -> Plan:
    problem = problem.simplified
    plan = problem.settled(method.name) or try_exact(problem, run.budget(), method.max_nodes)
    if plan is None:
        raise too_large(method, run)
    return plan
