"""Dynamic fault trees: what can be solved exactly is, and only the rest is sampled."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from relmc._diagrams.compile import MAX_NODES
from relmc._engine.plan import POSITIVE, Plan
from relmc._engine.reading import Reading
from relmc._engine.run import OutOfTime, Run
from relmc._errors import LimitError, MethodError
from relmc._planner.auto_histories import CHAIN_STATES, CHAIN_WORK
from relmc._planner.carrying_out import Answer, accepted, carry_out
from relmc._planner.sampled_pieces import MAX_SAMPLED_KINDS, with_sampled_pieces
from relmc._problems.components import Components
from relmc._problems.gated.division import Division, tree_of
from relmc._problems.gated.lowering import lowered
from relmc._problems.problem import Problem
from relmc._processes.scales import lasting
from relmc._quadrature import EXACT_ERROR, area_under, fit
from relmc._results.estimate import Estimate
from relmc._types import Floats
from relmc.methods._base import QUADRATURE, Auto, Declined, Exact, Method, Simulation, integrated
from relmc.methods._dynamic.assembly import Assembly, Solver, knots_in
from relmc.methods._dynamic.endless import may_never_fail
from relmc.methods._dynamic.outcomes import Unsolved
from relmc.methods._life.problem import may_live_for_ever
from relmc.methods._repair.problem import Dynamic
from relmc_c.processes.process import Measure

Solve = Callable[[Problem, Method, Run], list[Estimate]]

FOR_EVER = 1e100  # by when all that can fail has, for a sampler
AN_INSTANT = 1e-300  # within which lives that are drawn may be equal
FEW_TIES = 1e-6  # the chance of a life outside those two times, that is passed over
FEW_DIGITS = 1e-3  # of a chance, that a difference from it must be for its own digits to be right
TOWARD_ZERO = 8.0 ** -np.arange(12)  # shares of a mission, at which its average is first looked at
ALGORITHM = "independent modules by Markov chain, quadrature and decision diagram"


def claims(problem: Problem, method: Method) -> tuple[float, ...]:
    return problem.times if problem.traits.gated else ()


def solve(problem: Problem, method: Method, run: Run, solve_other: Solve) -> Answer:
    """`solve_other` takes a problem without gates."""
    finite = [time for time in problem.times if time < math.inf]
    if finite and len(finite) < len(problem.times):
        with run.sharing_time(0.5):
            last = accepted(solve(problem.at([math.inf]), method, run, solve_other))
        return [*accepted(solve(problem.at(finite), method, run, solve_other)), *last]
    is_mended, measure = tree_of(problem).mended, problem.measure
    if not (finite or is_mended) and measure == Measure.FAILURES:
        return run.sample(Plan.known(method.name, 0.0, reason="without repair it fails once at most"))[1]
    if not is_mended and (measure == Measure.DOWN or not finite):
        problem = replace(problem, measure=Measure.FIRST)
    elif measure == Measure.DOWN_TIME and not (finite or problem.traits.periodic):
        problem = replace(problem, measure=Measure.DOWN)
    found = None
    try:
        with suppress(Unsolved):
            if isinstance(method, Auto | Exact):
                found = _exactly(problem, method, run, solve_other)
            elif isinstance(method, Simulation):
                found = _by_like_parts(problem, method, run, solve_other)
    except OutOfTime:
        return [run.nothing(method.name)] * len(problem.times)
    if found is not None:
        return found
    _check_exact(problem, method)
    return _sampled(lowered(problem), method, run, solve_other)


def _sampled(problem: Problem, method: Method, run: Run, solve_other: Solve) -> list[Estimate]:
    """For a problem without gates in its logic."""
    is_endless = problem.measure == Measure.FIRST and math.inf in problem.times
    found = solve_other(problem.at([FOR_EVER]) if is_endless else problem, method, run)
    for life in {id(life): life for life in problem.components.lives}.values():
        tied = life.cdf(AN_INSTANT) - life.cdf(0) + (life.sf(FOR_EVER) - life.sf(math.inf) if is_endless else 0)
        if tied > FEW_TIES:
            doubt = {"doubt": "some lives are too small or too large for a computer to put in order"}
            return [
                replace(e, converged=False, diagnostics={**e.diagnostics, **doubt}) if e.samples else e for e in found
            ]
    return found


def _check_exact(problem: Problem, method: Method) -> None:
    """Without repair, the pieces were the only exact way."""
    if not isinstance(method, Exact) or tree_of(problem).mended or problem.of or problem.measure == Measure.FAILURES:
        return
    if not lowered(problem).traits.memoryless:
        raise MethodError(
            "exact does not apply: it needs exponential or staged lives, but for those under static gates and under "
            "priority gates whose inputs are independent. These do: auto, simulation",
            ["auto", "simulation"],
        )
    raise LimitError(
        f"a module of the tree has more than max_states={method.max_states} states, or thousands of them and rates "
        "too far apart; raise that, or use method='auto'"
    )


def _solver(problem: Problem, method: Method, horizon: float, run: Run) -> Solver:
    # A search for a quantile asks the same tree again and again.
    chains = problem.logic.reductions.setdefault(("chains", method), {})
    if isinstance(method, Exact):
        return Solver(run, horizon, method.max_states, method.max_nodes, math.inf, chains)
    return Solver(run, horizon, CHAIN_STATES, MAX_NODES, CHAIN_WORK, chains)


def _assembled(problem: Problem, method: Method, times: Floats, run: Run) -> Assembly:
    """Raises `Unsolved` where the chain of the whole, or its histories, do better."""
    if tree_of(problem).mended:
        is_unsettled = problem.measure != Measure.FIRST and times[-1] == math.inf and problem.traits.periodic
        # The chain of the whole is solved for one steady state, which what fails for good may rule out.
        has_fates = problem.measure != Measure.FIRST and times[-1] == math.inf and _has_lasting(problem)
        if is_unsettled or (Division(problem, lambda gate: True).is_whole and not has_fates):
            raise Unsolved
    return _solver(problem, method, float(times[-1]), run).assembled(problem, times)


def _has_lasting(problem: Problem) -> bool:
    return bool(lasting(lowered(problem).components.process).any())


def _one_level(problem: Problem) -> Division:
    """Only the highest gate with several inputs is open."""
    tree = tree_of(problem)
    highest = [tree.top]
    while len(tree.inputs(highest[-1])) == 1:
        highest += tree.inputs(highest[-1])
    return Division(problem, highest.__contains__, has_free=False)


def _known(values: Floats, assembly: Assembly, run: Run) -> list[Estimate]:
    notes = {"parts": len(assembly.division.pieces), "kinds_of_part": len(assembly.laws)}
    return run.sample(Plan.known(Exact.name, values, algorithm=ALGORITHM, **notes))[1]


def _exactly(problem: Problem, method: Method, run: Run, solve_other: Solve) -> list[Estimate] | None:
    times, measure, is_mended = np.array(problem.times), problem.measure, tree_of(problem).mended
    if measure == Measure.FAILURES and is_mended:
        return None
    momentary = replace(problem, measure=Measure.FIRST if measure == Measure.FIRST or not is_mended else Measure.DOWN)
    assembly = _assembled(momentary, method, times, run)
    if measure in (Measure.DOWN_TIME, Measure.FAILURES):
        return None if assembly.unsolved else _totals(problem, assembly, run)
    if assembly.unsolved:
        is_worthwhile = len(assembly.unsolved) <= MAX_SAMPLED_KINDS and not assembly.division.is_whole
        if not is_worthwhile or isinstance(method, Exact) or run.settings.samples or not assembly.has_diagram:
            return None
        return with_sampled_pieces(assembly, lambda piece: _sampled(piece, method, run, solve_other), run)
    inputs = assembly.inputs(times)
    if not (assembly.has_diagram or assembly.has_errors or isinstance(method, Exact)):
        return [_statically(assembly, chances, method, run, solve_other) for chances in inputs[0].T]
    values = assembly.above(inputs)[0]
    if not assembly.has_errors:
        return _known(values, assembly, run)
    low, high = (assembly.above(assembly.inputs(times, lean=lean))[0] for lean in (-1, 1))
    if (high - low <= EXACT_ERROR * values).all():
        return _known(values, assembly, run)
    reading = Reading.known(values).widened(values - low, high - values)
    found = run.sample(Plan(QUADRATURE, [], lambda _: reading, {"algorithm": ALGORITHM}))[1]
    return found if all(estimate.converged for estimate in found) else None


def _statically(assembly: Assembly, chances: Floats, method: Method, run: Run, solve_other: Solve) -> Estimate:
    """A top too large for a diagram is a static system like any other."""
    inputs = Components(tuple(map(str, range(len(assembly.rows)))), tuple(chances[assembly.rows].tolist()))
    static = replace(assembly.division.problem.about(assembly.circuit, inputs), measure=Measure.DOWN)
    return solve_other(static.at([0.0]), method, run)[0]


def _totals(problem: Problem, assembly: Assembly, run: Run) -> list[Estimate] | None:
    times = np.array(problem.times)
    if problem.measure == Measure.FAILURES:
        at_start, *later = assembly.at(np.append(0, times))[0]
        failures = np.array(later) - at_start
        is_known = (failures >= FEW_DIGITS * at_start).all() or problem.traits.timeless
        return _known(failures / times, assembly, run) if is_known else None
    if problem.traits.periodic:
        return None
    knots, found = knots_in(problem), []
    for time in problem.times:
        breaks = [0, *(time * TOWARD_ZERO), *(knot for knot in knots if knot < time)]
        panels = fit(lambda moments: assembly.at(moments)[0], breaks)
        if assembly.has_errors or panels.errors.sum() > EXACT_ERROR * panels.parts.sum():
            return None
        found.append(panels.parts.sum() / time)
    return _known(np.array(found), assembly, run)


def _by_like_parts(problem: Problem, method: Method, run: Run, solve_other: Solve) -> list[Estimate] | None:
    """Simulation solves nothing exactly, but it samples like parts of the top gate only once."""
    if problem.measure not in (Measure.FIRST, Measure.DOWN) or run.settings.samples:
        return None
    if problem.times[-1] == math.inf and problem.traits.periodic:
        return None
    division = _one_level(problem)
    kinds = len(division.kinds[0])
    if kinds > MAX_SAMPLED_KINDS or kinds >= len(division.pieces) or any(p.outputs[1:] for p in division.pieces):
        return None
    assembly = Assembly(division, [None] * kinds, _solver(problem, method, problem.times[-1], run))
    return with_sampled_pieces(assembly, lambda piece: _sampled(piece, method, run, solve_other), run)


def mean_life(problem: Problem, method: Method, run: Run) -> Estimate | Declined:
    """The area under the exact survival, if that can be had."""

    def prepare() -> Plan | Declined:
        try:
            assembly = _assembled(problem, method, np.array([math.inf]), run)
            if assembly.unsolved:
                return Declined.TOO_LARGE
            # The chance of a safe order may be too small for a double, unless all lives are exponential.
            whole = Dynamic(lowered(problem), problem.measure)
            is_endless = assembly.at(np.array([math.inf]))[1, 0] > 0
            if is_endless or (not whole.whole.traits.memoryless and may_never_fail(whole, run)):
                return may_live_for_ever(Exact.name)
            area = area_under(lambda times: assembly.at(times)[1], knots_in(problem))
        except Unsolved:
            return Declined.TOO_LARGE
        return integrated(area.value, area.error + area.remainder if area.value < math.inf else 0)

    if not isinstance(method, Auto | Exact) or problem.of:
        return Declined.TOO_LARGE
    answer = carry_out(prepare, method, run, limits=POSITIVE)
    if isinstance(answer, Declined):
        _check_exact(problem, method)
        return answer
    return answer[0]
