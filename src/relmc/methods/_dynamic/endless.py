"""Plain histories of a dynamic fault tree, whose mean life is infinite if it may never fail, however rare that is."""

import math
from dataclasses import replace

import numpy as np

from relmc._engine.plan import Plan, Recipe
from relmc._engine.run import Run
from relmc._laws.derived import FromTheStart
from relmc._laws.lives import Life, knots_of
from relmc._laws.standard import Exponential, Fixed, as_rates
from relmc._logic.conditions import sufficient
from relmc._logic.ordered import PAND, POR
from relmc._model.behaviours import Behaviour
from relmc._processes.dynamic import Gates
from relmc._processes.scales import history_cost, lasting
from relmc._types import Floats
from relmc.methods._base import Method
from relmc.methods._dynamic.closing import blocked
from relmc.methods._life import unseen
from relmc.methods._life.problem import around_the_mean, guarded, life_source, may_live_for_ever
from relmc.methods._repair import histories
from relmc.methods._repair.problem import Dynamic
from relmc_c.histories import plain as kernels
from relmc_c.processes.process import Measure

SEARCH_WORK = 1e7  # for an order of failures that spares the system
HURRIED = 1e4  # the rate of an event that would close a priority gate, in that search


def _is_mortal(life: Life) -> bool:
    rates = as_rates(life)
    return not isinstance(life, FromTheStart) and (rates is None or rates.rates[-1] > 0)


def plan_plain(method: Method, problem: Dynamic, run: Run) -> Plan:
    plan, gates = histories.plan_plain(method, problem, run), problem.process.gates
    is_a_life = plan.sources and problem.measure == Measure.FIRST and problem.times is None
    return _guarded_mean(plan, problem, gates, run) if gates and is_a_life else plan


def may_never_fail(problem: Dynamic, run: Run) -> bool:
    """Whether that can be shown for a tree without repair."""
    gates = problem.process.gates
    assert gates is not None
    return (
        not gates.tree.mended and _outliving(problem, gates, run) is None and _finds_a_safe_order(problem, gates, run)
    )


def _guarded_mean(plan: Plan, problem: Dynamic, gates: Gates, run: Run) -> Plan:
    """A plan that samples the mean life, with room for the lives that its samples miss."""
    is_mended = gates.tree.mended
    alive = _outliving(problem, gates, run)
    if alive is not None and not (is_mended or problem.of):
        return guarded(plan, None, run, alive, None)
    if alive is None and not problem.of:
        if not is_mended and _finds_a_safe_order(problem, gates, run):
            return may_live_for_ever(plan.method)
        # A repair opens again any way to fail that an order has closed.
        if not is_mended or lasting(problem.process).any() or len(problem.process.demands):
            plan.doubt = "some order of failures, too rare to have been drawn, may leave the system working for ever"
    plain = life_source(Recipe(kernels.FirstFailure, problem.kernel(by_clocks=True), None, None), math.inf, None, None)
    usual, failed = around_the_mean(plain, run)
    if is_mended:
        usual = np.maximum(usual, blocked(problem, gates, float(unseen.grid()[np.argmax(usual < 1 / math.e)])))
    plan.assume("no history too rare to be drawn leaves the system far longer to live than the others")
    return guarded(plan, problem.of, run, usual if alive is None else np.maximum(alive, usual), failed)


def _outliving(problem: Dynamic, gates: Gates, run: Run) -> Floats | None:
    """A bound on the chance of being alive over the grid, but for repairs; None if the tree may live for ever."""
    process, tree, lives = problem.process, gates.tree, problem.whole.components.lives
    waiting = {i for members, running, dormancy in process.spare_groups if not dormancy for i in members[running:]}
    mortal = {event for event in range(tree.size) if _is_mortal(lives[event]) and event not in waiting}
    circuit = sufficient(tree, mortal)
    if circuit.constant is not None:
        return np.zeros(len(unseen.grid())) if circuit.constant else None
    # At worst, each stage of each event that waits has its turn after all the others.
    turns = sum(len(gates.parts[event]) for event in {*tree.heads, *tree.restricted} if event < tree.size)
    turns += max(map(len, gates.parts))
    slowest = min([float(process.load_range()[0].min()), *(own for *_, own in process.spare_groups if own)])
    own = [life if event in mortal else Fixed(0) for event, life in enumerate(lives[: tree.size])]
    return np.minimum(turns * unseen.outliving(circuit, own, run, independent=True, speed=slowest / turns), 1)


def _finds_a_safe_order(problem: Dynamic, gates: Gates, run: Run) -> bool:
    """Lives that can end at any time can end in any order, so the search may give them whatever rates suit it."""
    components, tree = problem.whole.components, gates.tree
    lives = components.lives
    if any(knots_of(life) for life in lives if not isinstance(life, FromTheStart) and life != Fixed(0)):
        return False
    closing = [
        gate.inputs[-1:] if gate.kind == PAND else gate.inputs[1:] for gate in tree.gates if gate.kind in (PAND, POR)
    ]
    early = tree.below(node for inputs in closing for node in inputs)
    for hurried in (set(), {part for event in early if event < tree.size for part in gates.parts[event]}):
        behaviours: list[Behaviour] = []
        for i, (behaviour, life) in enumerate(zip(components.behaviours, lives, strict=True)):
            if isinstance(life, FromTheStart):
                behaviours.append(0.5)
            else:
                is_free = _is_mortal(life) and life != Fixed(0)
                behaviours.append(Exponential(HURRIED if i in hurried else 1) if is_free else behaviour)
        whole = problem.whole.about(problem.logic, replace(components, behaviours=tuple(behaviours)))
        even = replace(problem, whole=whole, of=None)
        recipe = Recipe(kernels.FirstFailure, even.kernel(by_clocks=False), None, None)
        if run.pilot(life_source(recipe, history_cost(even.process, math.inf), None, None), SEARCH_WORK).mean[1] > 0:
            return True
    return False
