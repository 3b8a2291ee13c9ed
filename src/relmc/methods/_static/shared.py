"""Samples only what a fault tree shares, and solves the rest exactly."""

from dataclasses import dataclass

from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._errors import LimitError
from relmc._logic.circuit import Circuit
from relmc.methods._base import Method
from relmc.methods._static.candidate import Candidate
from relmc.methods._static.problem import Static
from relmc.methods._static.sharing import Sharing

NAMED_WORK = 2e9  # that one pilot may take when no other method is in the running


@dataclass(frozen=True)
class SharedEvents(Method):
    """Samples only the events and gates that a fault tree reads more than once, and solves the rest exactly.

    Notes
    -----
    This is conditional Monte Carlo in Huseby's sense, with the shared nodes as the statistic: given those, the tree has
    independent branches, and one pass gives its probability. Each shared node that matters is drawn toward failure by
    looking ahead, in trees whose readings of a node are independent copies. One such tree is an upper bound on the true
    one. The interval reaches up to that bound, or to an estimate of it with bounded weights, so a failure mode that the
    samples miss widens the interval and cannot hide. The method is good for large trees whose branches share little of
    what matters, at any rarity and with any number of cut sets.

    It serves independent components at one moment: `failure_probability` and `exceedance_probability`, and also
    `unreliability` without repair and `unavailability` without dependence. The system must be made of gates, as fault
    trees and block diagrams are, and need not be coherent.

    Examples
    --------
    >>> import relmc
    >>> trains = [{"or": [f"pump-{j}", f"bus-{j // 2}"]} for j in range(4)]
    >>> model = relmc.Model(relmc.FaultTree({"no-flow": {"at-least": 3, "of": trains}}), 1e-4)
    >>> estimate = relmc.failure_probability(model, method=relmc.methods.SharedEvents(), rng=1)
    >>> print(f"{estimate.value:.1e}")
    5.0e-08
    """

    name = Sharing.method


def needs_gates(problem: Static) -> str | None:
    return None if isinstance(problem.logic, Circuit) else "it needs a fault tree or a block diagram"


def shared_candidate(problem: Static, run: Run, *, observable: bool = False) -> Candidate:
    sharing = Sharing(problem, run, observable=observable)
    if not sharing.fits(NAMED_WORK):
        raise LimitError("the system has at-least gates that are too wide for shared-events; use method='auto'")
    return sharing.candidate(NAMED_WORK)


def plan_shared(method: SharedEvents, problem: Static, run: Run) -> Plan:
    problem = problem.simplified
    return problem.settled(method.name) or shared_candidate(problem, run).plan
