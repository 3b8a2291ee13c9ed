"""The reliability of a system whose components are all alike, as a function of theirs (Huseby, section 4)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np

from relmc._diagrams.circuits import truncated_diagram
from relmc._diagrams.compile import diagram_of
from relmc._diagrams.cuts import deepening
from relmc._diagrams.extremes import smallest_cut
from relmc._engine.options import Options
from relmc._engine.plan import Plan, Source
from relmc._engine.reading import Reading
from relmc._engine.run import OutOfTime, Run
from relmc._errors import LimitError, MethodError, ModelError, OptionError
from relmc._logic.base import Logic
from relmc._logic.diagram import FIRST_INPUT, Diagram
from relmc._model.model import Model
from relmc._questions.asking import as_method, running, warn_if_unconverged
from relmc._results.polynomial import Polynomial, permutation_payoffs, run_of
from relmc._statistics import binomial_masses
from relmc._systems.base import System
from relmc._types import Floats, real
from relmc.methods import Auto, Exact, Method, Permutation, Simulation
from relmc.methods._base import refusal
from relmc.methods._static.assumptions import relying_on_monotone
from relmc.methods._static.auto import EXACT_WORK
from relmc.methods._static.permutation import uniform_recipe
from relmc.methods._static.problem import STRUCTURE_WORK
from relmc_c.diagrams.diagram import count_states
from relmc_c.runtime.budget import Budget

MAX_CELLS = 50_000_000
EXTRA_ORDERS = 5  # above the smallest cut set, that are counted exactly for the failure tail


def _shares(diagram: Diagram | None, orders: int, budget: Budget) -> Floats | None:
    if diagram is None or len(diagram.decisions) * orders > min(MAX_CELLS, budget.left):
        return None
    if math.comb(diagram.size, min(orders, diagram.size // 2)) > 1e300:
        return None
    inputs = diagram.levels()
    levels = np.concatenate([[diagram.size] * FIRST_INPUT, inputs, inputs[diagram.decisions[:, 0] - FIRST_INPUT]])
    counts = count_states(diagram.decisions, levels.astype(np.intc), diagram.root, orders, budget)
    return (
        None
        if counts is None
        else np.minimum(counts / [float(math.comb(diagram.size, k)) for k in range(orders + 1)], 1)
    )


def _exact_head(logic: Logic, run: Run) -> Floats:
    """The shares for the first few orders, from the cut sets of those orders."""
    known, budget, first = np.zeros(0), run.budget(2 * EXACT_WORK), None
    for beyond, family in deepening(logic, np.ones(logic.size, np.intc), 1, budget):
        orders = min(beyond - 1, logic.size)
        if budget.spend(10_000 * len(family.rows)):
            break
        if (shares := _shares(truncated_diagram(family.circuit(), orders, budget, MAX_CELLS), orders, budget)) is None:
            break
        known, first = shares, first or (orders if family.root else None)
        if first and orders >= first + EXTRA_ORDERS:
            break
    return known


def reliability_polynomial(
    system: System | Model, *, at: Sequence[float] = (), method: str | Method = "auto", **options: Unpack[Options]
) -> Polynomial:
    """The whole curve over a common component reliability, and the signature, from one run.

    Sampling stops when the curve is known everywhere to within `rel_error`, taken as an absolute error, and the
    failure probability is known to that relative error at each component failure probability in `at`.
    """
    system = system.system if isinstance(system, Model) else system
    if not isinstance(system, System):
        raise ModelError(f"expected a system, not {type(system).__name__}")
    chosen, logic = as_method(method), system._logic
    points = [real(q, "a probability in 'at'", high=1, error=OptionError) for q in at]
    if not isinstance(chosen, Auto | Simulation | Exact | Permutation):
        raise refusal(chosen, "it does not give a whole curve", ["auto", "simulation", "exact", "permutation"])
    if not logic.monotone:
        raise MethodError("the signature needs a coherent system, and in this one a failure can mend the whole")
    with running(options) as run:
        try:
            result = _polynomial(logic, chosen, points, run)
        except OutOfTime:
            raise LimitError(
                f"max_time={run.settings.max_time:g} s passed before the first permutation; raise it"
            ) from None
    warn_if_unconverged([run_of(result)])
    return result


def _polynomial(logic: Logic, method: Method, points: Sequence[float], run: Run) -> Polynomial:
    size, known = logic.size, np.zeros(0)
    if isinstance(method, Auto | Exact):
        budget = run.budget(math.inf if isinstance(method, Exact) else 4 * EXACT_WORK)
        nodes = min(MAX_CELLS // max(size, 1), getattr(method, "max_nodes", MAX_CELLS))
        diagram = diagram_of(logic, budget, ordered=True, max_nodes=nodes) if size <= 1000 else None
        if diagram and (shares := _shares(diagram, size, budget)) is not None:
            working = _shares(diagram.negated(), size, run.budget())
            return Polynomial(size, size, shares, shares, run.sample(Plan.known(Exact.name, 0.0))[1][0], working)
        run.check()
        if isinstance(method, Exact):
            raise LimitError("the system is too large for an exact polynomial; use method='auto'")
        known = _exact_head(logic, run)
    if not known.any():
        known = np.zeros(max(len(known), smallest_cut(logic, run.budget(STRUCTURE_WORK))))
    orders = len(known) - 1
    payoffs = np.array([permutation_payoffs(size, orders, q, 1 - q) for q in points]).reshape(len(points), size + 2)
    heads = np.append([known @ binomial_masses(size, q, 1 - q)[: len(known)] for q in points], np.zeros(size + 1))
    # A payoff falls with the place of the critical failure, and the other outputs are shares.
    ceiling = np.append(payoffs[:, 0], np.ones(size + 1))
    source = Source(*uniform_recipe(logic, payoffs, signature=True), ceiling=ceiling, width=len(ceiling), granule=16)
    plan = Plan(Permutation.name, [source], lambda parts: parts[0] + Reading.known(heads))
    plan.scale = lambda reading: np.append(reading.value[: len(points)], np.ones(size + 1))
    standing, estimates = run.sample(relying_on_monotone(plan, logic))
    if not standing.samples:
        raise OutOfTime
    worst = replace(estimates[standing.worst], converged=all(estimate.converged for estimate in estimates))
    return Polynomial(size, orders, known, np.maximum.accumulate(standing.reading.value[len(points) :]), worst)
