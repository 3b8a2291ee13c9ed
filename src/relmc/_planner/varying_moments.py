"""Chooses how a probability at one moment, or a study's total, is had for many sets of parameters."""

import math
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from relmc._diagrams.compile import diagram_of
from relmc._diagrams.pruning import composed
from relmc._engine.run import Run
from relmc._logic.base import Logic
from relmc._logic.diagram import Diagram
from relmc._logic.rewriting import reduced
from relmc._planner import studies
from relmc._planner.carrying_out import accepted, carry_out
from relmc._planner.solvers import STATIC
from relmc._planner.stand_ins import aim_of
from relmc._problems.sequences import Branching
from relmc._problems.varying import Varying
from relmc._results.estimate import Estimate
from relmc._types import Floats
from relmc._uncertain.draws import Draws
from relmc._work import EXACT_NODES, EXACT_WORK, LANES
from relmc.methods import Auto, Exact, Method, Simulation
from relmc.methods._static.assumptions import NO_HIDDEN_MODE
from relmc.methods._static.exact import too_large
from relmc.methods._static.problem import Static
from relmc.methods._static.sequences import Exactly
from relmc.methods._uncertain.answers import Response, Total
from relmc.methods._uncertain.static import (
    HIGH_POWERS,
    SURE_POPULATIONS,
    Diagrammed,
    Sampled,
    cut_sets_for,
    power_mean,
    stand_in_for,
)

Part = Diagrammed | Sampled
METHODS = Auto, Exact, Simulation
DIAGRAM_WORK = 2 * EXACT_WORK  # a diagram serves every set of parameters
QUICK_SET_WORK = 1000  # a model that answers one set with no more needs no stand-in ...
WORTH_A_STAND_IN = 2  # ... nor one that would not be this many times quicker


def of_logic(logic: Logic, inputs: Varying, frequency: float, method: Method, draws: Draws, run: Run) -> Part:
    q = power_mean(inputs, inputs.states(draws), HIGH_POWERS[0])
    if not isinstance(method, Simulation):
        work, nodes = (math.inf, method.max_nodes) if isinstance(method, Exact) else (DIAGRAM_WORK, EXACT_NODES)
        reduction = reduced(logic, q == 1, q == 0, collapse=True)
        if core := diagram_of(reduction.logic, run.budget(work), max_nodes=nodes):
            return Diagrammed(inputs, composed([reduction.diagram, core]), np.ones(1), frequency)
        if isinstance(method, Exact):
            raise too_large(method, run)
    with run.aiming_at(rel_error=aim_of(run)):
        found = cut_sets_for(logic, q, run)
    run.release()
    return Sampled(inputs, logic, frequency, found, partial(_solved, method))


def _solved(method: Method, problem: Static, run: Run) -> Estimate:
    return accepted(carry_out(lambda: STATIC.plan(method, problem, run), method, run))[0]


def _diagram(tree: Exactly, run: Run) -> Diagram | None:
    solved = tree.solved(run)
    if solved is None:
        return None
    whole = composed([solved.modules, solved.core])
    return Diagram(whole.size, whole.decisions, whole.roots[list(tree.counted)])


def of_branchings(
    branchings: Iterable[Branching], inputs: dict[int, Varying], method: Method, draws: Draws, run: Run
) -> list[Part]:
    """`inputs` are by the address of a section."""
    parts: list[Part] = []
    counted = (branching for branching in branchings if branching.counted)
    for branching, diagram in studies.each_exactly(_diagram, counted, method, run):
        own, frequency = inputs[id(branching.section)], branching.outcomes[0].frequency
        if diagram is not None:
            parts.append(Diagrammed(own, diagram, np.ones(len(diagram.roots)), frequency))
            continue
        for place in branching.counted:
            parts.append(of_logic(branching.bundle.any_of([place]), own, frequency, method, draws, run))
    run.check()
    return parts


def with_stand_in(parts: Sequence[Part], draws: Draws, run: Run) -> tuple[Response, Response | None]:
    """The model, and what stands in for it."""
    model = Total(parts)
    if model.is_exact and model.cost <= QUICK_SET_WORK:
        return model, model
    with run.aiming_at(rel_error=aim_of(run)):
        small = stand_in_for(parts, draws, Draws(draws.names, draws.scores[:, :0]), run)
    if small is None:
        return model, None
    return model, model if model.is_exact and WORTH_A_STAND_IN * Total(small).cost > model.cost else Total(small)


def focused(parts: Sequence[Part], draws: Draws, far: Floats, run: Run) -> Response:
    """A stand-in that also suits these scores."""
    with run.aiming_at(rel_error=aim_of(run)):
        return Total(stand_in_for(parts, draws, Draws(draws.names, far), run) or [])


def assumptions_of(parts: Sequence[Part]) -> tuple[str, ...]:
    blind_spots = [part.found.blind_spot for part in parts if isinstance(part, Sampled) and part.found]
    is_assumed = any(each and each.rests_on_assumption(SURE_POPULATIONS * LANES) for each in blind_spots)
    return (NO_HIDDEN_MODE,) if is_assumed else ()
