"""Any logic in another form: smaller, or as gates."""

from relmc._logic.base import Logic
from relmc._logic.circuit import Circuit
from relmc._logic.function import Function, reduce_function
from relmc._logic.graph import Graph
from relmc._logic.reduction import Reduction
from relmc._logic.series_parallel import reduce_graph
from relmc._logic.simplify import simplify
from relmc._logic.weighted import WeightedSum, reduce_sum
from relmc._types import Bools
from relmc_c.runtime.budget import Budget

KEPT_REDUCTIONS = 8  # a question asks for two or three, and a sweep over house events must not fill the memory


def reduced(logic: Logic, failed: Bools, working: Bools, *, collapse: bool) -> Reduction:
    """Fix some inputs and drop what no longer matters; with `collapse`, also merge independent modules."""
    key = failed.tobytes(), working.tobytes(), collapse
    reduction: Reduction | None = logic.reductions.get(key)
    if reduction is None:
        if len(logic.reductions) >= KEPT_REDUCTIONS:
            logic.reductions = {}
        reduction = reduced_afresh(logic, failed, working, collapse=collapse)
        logic.reductions[key] = reduction
    return reduction


def reduced_afresh(logic: Logic, failed: Bools, working: Bools, *, collapse: bool) -> Reduction:
    """The same, for a reduction that will not be asked for again."""
    match logic:
        case Circuit():
            return simplify(logic, failed, working, collapse)
        case Graph():
            return reduce_graph(logic, failed, working, collapse)
        case WeightedSum():
            return reduce_sum(logic, failed, working, collapse)
        case Function():
            return reduce_function(logic, failed, working)
    raise TypeError(f"no reduction is known for {type(logic).__name__}")


def as_circuit(logic: Logic, budget: Budget) -> Circuit | None:
    """The same function in gates, if that can be had within the budget."""
    if isinstance(logic, Graph | WeightedSum):
        return logic.as_circuit(budget)
    return logic if isinstance(logic, Circuit) else None
