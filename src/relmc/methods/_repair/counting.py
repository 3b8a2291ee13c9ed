"""Like components under first-come crews are exchangeable: given how many are down, any such set is as likely."""

import math

import numpy as np

from relmc._dataclass import dataclass
from relmc._diagrams.compile import diagram_of
from relmc._laws.standard import Fixed
from relmc._types import Floats
from relmc._work import EXACT_WORK
from relmc.methods._repair.problem import Dynamic
from relmc.methods._static.signature import MAX_CELLS, MAX_ORDER_STATES, shares_of
from relmc_c.processes.process import Measure
from relmc_c.runtime.budget import Budget

FEW_COMPONENTS = 5  # whose whole chain is as quick as their signature
NEVER_MET = 1e-60  # the steady chance of the counts that are left out


@dataclass(frozen=True)
class Counted:
    """The chance that the system has failed, for each number down; `left_out` bounds what larger numbers add."""

    failed: Floats
    left_out: float = 0.0


def failed_by_count(problem: Dynamic, max_states: int, budget: Budget) -> Counted | None:
    process, size = problem.process, problem.logic.size
    if not (process.is_symmetric and process.rates[:, 0].any()):
        return None
    if problem.votes:
        last = problem.votes if problem.measure == Measure.FIRST else size
        return Counted((np.arange(last + 1) >= problem.votes).astype(float)) if last < max_states else None
    # Which are down is forgotten at any one moment, but not along a history; and a priority tells them apart.
    if problem.measure == Measure.FIRST or process.may_starve or not problem.logic.monotone or size <= FEW_COMPONENTS:
        return None
    last, left_out = _counts_that_matter(problem)
    if last >= max_states or left_out >= 1:
        return None
    shares = _signature(problem, last, budget)
    return None if shares is None else Counted(shares, left_out)


def worths_by_count(problem: Dynamic, budget: Budget) -> Floats | None:
    """For histories of like components with any laws: the chance that the system is down, for each number down."""
    process, size = problem.process, problem.logic.size
    if problem.measure not in (Measure.DOWN, Measure.DOWN_TIME) or problem.votes or not problem.logic.monotone:
        return None
    is_alike = process.is_symmetric and all(len(set(process.amounts[phase::2])) == 1 for phase in (0, 1))
    # Fixed times tie, and ties go by the components' numbers.
    if not is_alike or process.may_starve or isinstance(process.amounts[0], Fixed):
        return None
    return _signature(problem, size, budget) if math.comb(size, size // 2) < MAX_ORDER_STATES else None


def _signature(problem: Dynamic, last: int, budget: Budget) -> Floats | None:
    own = budget.part(EXACT_WORK)
    diagram = diagram_of(problem.logic, own, ordered=True, max_nodes=MAX_CELLS // last)
    shares = shares_of(diagram, last, own)
    budget.spend(own.work)
    return shares


def _counts_that_matter(problem: Dynamic) -> tuple[int, float]:
    """From a start with all working, the count is never likelier to be large than in the steady state."""
    process, size = problem.process, problem.logic.size
    counts = np.arange(1, size + 1)
    sets = np.cumsum(np.log((size + 1 - counts) / counts))
    countable = size if sets.max() < math.log(MAX_ORDER_STATES) else int(np.argmax(sets >= math.log(MAX_ORDER_STATES)))
    failing, mending = float(process.rates[:, 0, 0].max()), float(process.rates[:, 1, 0].min())
    if not mending:
        return size, 0.0 if countable == size else 1.0
    logs = np.append(
        0, np.cumsum(np.log((size + 1 - counts) * failing / (np.minimum(counts, process.crews) * mending)))
    )
    beyond = np.append(np.exp(np.logaddexp.accumulate(logs[::-1])[::-1] - np.logaddexp.reduce(logs))[1:], 0)
    last = min(max(int(np.argmax(beyond <= NEVER_MET)), 1), countable)
    # Of the time, or of the failures, which come no faster than all the components' together.
    return last, float(beyond[last - 1] if last < size else 0) * (
        size * failing if problem.measure == Measure.FAILURES else 1
    )
