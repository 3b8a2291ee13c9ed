"""The union estimator over a circuit's failure modes, each of them whole, however many cut sets it has."""

from relmc._diagrams.modes import covering_modes, modes_and_rest, vote_work
from relmc._engine.plan import LANES, Plan, Recipe, Source
from relmc._engine.run import Run
from relmc._logic.circuit import Builder, Circuit
from relmc._logic.diagram import Diagram
from relmc._work import MODE_PASSES, STRUCTURE_WORK, UNION_WORK
from relmc.methods._static.problem import Static
from relmc_c.runtime.budget import Budget

WORK_PER_GATE = 10_000  # allowed for each gate, so that a long list of plain modes is never too much


def _budget(circuit: Circuit, run: Run) -> Budget:
    return run.budget(STRUCTURE_WORK + WORK_PER_GATE * len(circuit.gates) + vote_work(circuit))


def _union_of(method: str, modes: Diagram, problem: Static) -> Plan:
    """Of the failures that lie in one of the modes."""
    from relmc_c.static.modes import Modes

    values = modes.values(problem.q, problem.p)
    total = float(values[modes.roots, 0].sum())
    notes = {"modes": len(modes.roots), "lambda": total}
    if not total:
        return Plan.known(method, 0.0, **notes)
    recipe = Recipe(Modes, problem.structure, problem.q, modes.decisions, values, modes.roots)
    cost = problem.state_cost + UNION_WORK + MODE_PASSES * modes.cost / LANES
    # A state scores the total over the number of modes that hold, of which the one drawn is one.
    return Plan(method, [Source(recipe, cost, ceiling=total, granule=LANES)], diagnostics=notes)


def modes_plan(method: str, problem: Static, run: Run) -> Plan | None:
    """None unless the system is a circuit that falls into modes with small diagrams."""
    logic = problem.logic
    modes = covering_modes(logic, problem.q, problem.p, _budget(logic, run)) if isinstance(logic, Circuit) else None
    run.check()
    return None if modes is None else _union_of(method, modes, problem)


def modes_beside_rest(method: str, problem: Static, run: Run) -> tuple[Plan, Static] | None:
    """The tangled rest of a circuit as a problem of its own, and a plan for the failures that it does not explain."""
    logic = problem.logic
    found = modes_and_rest(logic, problem.q, problem.p, _budget(logic, run)) if isinstance(logic, Circuit) else None
    run.check()
    if found is None:
        return None
    modes, rest = found
    builder = Builder(problem.size)
    spared = builder.circuit(builder.negation(builder.include(rest, range(problem.size))))
    return _union_of(method, modes, Static(spared, problem.q, problem.p)), Static(rest, problem.q, problem.p)


def added(first: Plan, second: Plan) -> Plan:
    """The plan for the sum of two probabilities. Only the second may have a bias, or notes from its samples."""
    count = len(first.sources)
    return Plan(
        first.method,
        [*first.sources, *second.sources],
        combine=lambda parts: first.combine(parts[:count]) + second.combine(parts[count:]),
        diagnostics=second.diagnostics | first.diagnostics,
        describe=lambda tallies: second.describe(tallies[count:]) if second.describe else {},
        bias=lambda parts: second.room(parts[count:]),
    )
