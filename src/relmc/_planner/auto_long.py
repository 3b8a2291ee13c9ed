"""Chooses a method for a large network or a long circuit, among those whose work is in proportion to its size."""

import math
from collections.abc import Callable

from relmc import methods
from relmc._diagrams.sweep import foretold_states, swept_probability
from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._logic.base import Logic
from relmc._logic.circuit import Circuit
from relmc._logic.graph import Graph
from relmc._work import EXACT_WORK, QUICK_WORK
from relmc.methods import Auto, Direct, Exact, Method, Simulation
from relmc.methods._static.candidate import Candidate
from relmc.methods._static.problem import Static
from relmc_c.runtime.budget import Budget

MANY_VERTICES = 500  # with fewer, a search of the whole network for each cut is no burden
MANY_GATES = 2000  # with fewer, the usual allowances hold a narrow circuit's diagram
USUAL_ERROR = 0.01  # the relative error for which the allowances are meant
NARROW = 32  # shared nodes; a circuit that is wider seldom has a small diagram
QUICK_EDGE_WORK = 4000  # for each edge: enough to sweep a frontier of five vertices or so
LONG_EDGE_WORK = 300_000  # for each edge: still less than splitting would take
STATE_WORK = 200  # for each state that is foretold, in a sweep and the cut sets that follow from it
GATE_WORK = 100_000  # for each gate, on a narrow circuit's diagram


def plan(method: Method, problem: Static, run: Run) -> Plan | None:
    """None if the problem is of another kind, or if none of these methods suits it."""
    if not (_is_large(problem.logic) and isinstance(method, Auto | Simulation | methods.DominantCuts)):
        return None
    problem = problem.simplified
    logic = problem.logic
    if isinstance(logic, Graph) and _is_large(logic):
        return _for_network(method, problem, logic, run)
    from relmc._diagrams.narrow import shared_width

    if isinstance(logic, Circuit) and _is_large(logic) and logic.monotone and shared_width(logic) <= NARROW:
        return _for_circuit(method, problem, logic, run)
    return None


def _is_large(logic: Logic) -> bool:
    if isinstance(logic, Graph):
        return logic.vertices >= MANY_VERTICES
    return isinstance(logic, Circuit) and len(logic.gates) >= MANY_GATES


class _Contest:
    """The samplers that pilots have shown to work. Plain sampling is tried first."""

    def __init__(self, method: Method, problem: Static, run: Run) -> None:
        self.run = run
        self.best: Candidate | None = None
        if not isinstance(method, methods.DominantCuts):
            from relmc.methods._static.covering import rehearsed
            from relmc.methods._static.direct import direct_source

            self.best = rehearsed(Plan(Direct.name, [direct_source(problem)]), problem, run)

    @property
    def forecast(self) -> float:
        return self.best.forecast if self.best else math.inf

    def enter(
        self, prepare: Callable[[Budget], Candidate | None], work: float, good_enough: float = QUICK_WORK
    ) -> None:
        """A rival may take no more work to prepare than the best so far would take to finish."""
        if self.forecast > good_enough:
            rival = prepare(self.run.budget(min(work, self.forecast)))
            if rival and rival.forecast < self.forecast:
                self.best = rival

    def winner(self, work: float) -> Plan | None:
        """None if it would take more than this work even to the usual accuracy: splitting may then do better."""
        if self.best is None or self.forecast * min(self.run.settings.rel_error / USUAL_ERROR, 1) ** 2 > work:
            return None
        chosen = self.best.plan
        return chosen.because(f"the system is large, and pilots showed that {chosen.method} needs the least work")


def _for_network(method: Method, problem: Static, graph: Graph, run: Run) -> Plan | None:
    quick = EXACT_WORK + QUICK_EDGE_WORK * len(graph.edges)
    long = EXACT_WORK + LONG_EDGE_WORK * len(graph.edges)

    def swept(work: float) -> Plan | None:
        value = swept_probability(graph, problem.q, problem.p, run.budget(work)) if isinstance(method, Auto) else None
        reason = "the network is narrow enough to solve exactly"
        return None if value is None else Plan.known(Exact.name, value, algorithm="frontier sweep", reason=reason)

    if exact := swept(quick):
        return exact
    contest = _Contest(method, problem, run)
    from relmc.methods._static.covering import by_cover, by_whole_family

    # The search for a cover gets no more work than the sweep that would take its place.
    states = foretold_states(graph, run.budget(quick), long / STATE_WORK)
    contest.enter(lambda budget: by_cover(problem, run, budget), max(quick, STATE_WORK * states))
    # A cover is poor where the likely cuts have parts that lie far apart, as in a thin ring.
    if contest.forecast > QUICK_WORK + quick and (exact := swept(min(contest.forecast, long))):
        return exact
    from relmc._diagrams.cuts import swept_cuts

    contest.enter(lambda budget: by_whole_family(problem, swept_cuts(graph, budget), run), long, long)
    return contest.winner(long)


def _for_circuit(method: Method, problem: Static, circuit: Circuit, run: Run) -> Plan | None:
    work = EXACT_WORK + GATE_WORK * len(circuit.gates)
    from relmc._diagrams.narrow import narrow_diagram

    if isinstance(method, Auto) and (diagram := narrow_diagram(circuit, run.budget(work))):
        value = float(diagram.probabilities(problem.q, problem.p)[0][0])
        exact = Plan.known(Exact.name, value, algorithm="decision diagram", nodes=len(diagram.decisions))
        return exact.because("the system is narrow enough to solve exactly")
    contest = _Contest(method, problem, run)
    from relmc._diagrams.cuts import narrow_cuts
    from relmc.methods._static.covering import by_whole_family

    contest.enter(lambda budget: by_whole_family(problem, narrow_cuts(circuit, budget), run), work)
    return contest.winner(work)
