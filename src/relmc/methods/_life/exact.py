"""The mean life from one decision diagram, and the choice between that and sampling."""

import math
from collections.abc import Callable

import numpy as np

from relmc._diagrams.compile import compacted, diagram_of
from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._lives import Life
from relmc._logic.base import Logic
from relmc._types import Floats
from relmc.methods._base import Auto, Exact, Simulation
from relmc.methods._life.direct import plan_direct
from relmc.methods._life.problem import Lifetime
from relmc.methods._life.quadrature import integrate
from relmc.methods._static.auto import EXACT_WORK
from relmc.methods._static.dominant import PILOT_WORK
from relmc.methods._static.exact import too_large

EVALUATIONS = 600  # about what a quadrature takes
LONGEST = 690.0  # the logarithm of the longest time looked at


def exact_function(
    logic: Logic, run: Run, work: float, max_nodes: int
) -> Callable[[Floats, Floats], tuple[float, float]] | None:
    """From the components' (q, p) to the system's, if a diagram can be built and then used often within the work."""
    none = np.zeros(logic.size, bool)
    reduction = logic.reduce(none, none, collapse=True)
    diagram = diagram_of(reduction.logic, run.budget(work), max_nodes=max_nodes)
    diagram = diagram and compacted(diagram, run.budget(work))
    if diagram is None or (diagram.cost + reduction.diagram.cost) * EVALUATIONS > 4 * work:
        return None

    def system(q: Floats, p: Floats) -> tuple[float, float]:
        run.check()
        failing, working = diagram.probabilities(*reduction.probabilities(q, p))
        return float(failing[0]), float(working[0])

    return system


def _mean(lives: list[Life], system: Callable[[Floats, Floats], tuple[float, float]]) -> float:
    """The integral of the reliability, over the logarithm of time."""
    distinct = {id(life): life for life in lives}
    place = {key: number for number, key in enumerate(distinct)}
    which = [place[id(life)] for life in lives]

    def reliability(times: Floats) -> Floats:
        found = []
        for part in np.array_split(times, 1 + len(times) * len(distinct) // 2_000_000):
            with np.errstate(all="ignore"):
                states = np.array([life._split(part) for life in distinct.values()])
            found += [system(*states[which, :, j].T)[1] for j in range(len(part))]
        return np.array(found)

    logs = np.concatenate(
        [-(LONGEST ** np.linspace(1, 0.55, 8)), np.arange(-33, 34, 3), LONGEST ** np.linspace(0.55, 1, 8)]
    )
    surviving = reliability(np.exp(logs))
    areas = np.exp(logs) * surviving
    if not areas.any():
        return 0.0
    tail = 0.0
    if areas[-1] > 1e-13 * areas.max():
        decay = math.log(areas[-2] / areas[-1]) / (logs[-1] - logs[-2])
        if decay < 1e-6:
            return math.inf
        tail = areas[-1] / decay
    # The reliability never rises, so a panel holds at most its start's reliability times its end.
    matters = np.flatnonzero(surviving[:-1] * np.exp(logs[1:]) > 1e-14 * areas.max())
    low, high = logs[matters[0]], logs[matters[-1] + 1]
    knots = [math.log(knot) for life in distinct.values() for knot in life._knots if knot > 0]
    breaks = [point for point in [*logs, *knots] if low <= point <= high]
    return float(tail + integrate(lambda s: np.exp(s) * reliability(np.exp(s)), breaks))


def needs_plain_mean(problem: Lifetime) -> str | None:
    if problem.joint or not problem.logic.monotone:
        return "it needs a coherent system with independent lives"
    return (
        "it gives the mean life, and not that of a function of it" if problem.of or problem.times is not None else None
    )


def _try_exact(problem: Lifetime, run: Run, work: float, max_nodes: int = Exact.max_nodes) -> Plan | None:
    if settled := problem.settled(Exact.name):
        return settled
    system = exact_function(problem.logic, run, work, max_nodes)
    return system and Plan.known(Exact.name, _mean(problem.lives, system), algorithm="decision diagram and quadrature")


def plan_exact(method: Exact, problem: Lifetime, run: Run) -> Plan:
    plan = _try_exact(problem, run, math.inf, method.max_nodes)
    if plan is None:
        raise too_large(method, run)
    return plan


def plan_auto(method: Auto | Simulation, problem: Lifetime, run: Run) -> Plan:
    solvable = isinstance(method, Auto) and needs_plain_mean(problem) is None
    plan = _try_exact(problem, run, EXACT_WORK) if solvable else None
    if plan is None:
        direct = plan_direct(method, problem, run)
        forecast = run.rehearse(direct, PILOT_WORK).forecast() if solvable else 0
        plan = (_try_exact(problem, run, forecast / 4) if forecast > 8 * EXACT_WORK else None) or direct
    reason = (
        "it is small enough to solve exactly"
        if not plan.sources
        else "sampling lives on the structure needs no cut sets"
    )
    plan.diagnostics.setdefault("reason", reason)
    return plan
