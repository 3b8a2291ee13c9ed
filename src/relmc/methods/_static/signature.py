"""The share of failed states for each number of failed components (Huseby, section 4)."""

import math
from collections.abc import Sequence

import numpy as np

from relmc._diagrams.circuits import truncated_diagram
from relmc._diagrams.compile import diagram_of
from relmc._diagrams.cuts import deepening
from relmc._engine.plan import Plan, Source
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._logic.base import Logic
from relmc._logic.diagram import FIRST_INPUT, Diagram
from relmc._results.polynomial import permutation_payoffs
from relmc._statistics import binomial_masses
from relmc._types import Floats
from relmc._work import EXACT_WORK, SET_NODE_WORK
from relmc.methods._static.assumptions import relying_on_monotone
from relmc.methods._static.permutation import Permutation, uniform_recipe
from relmc_c.diagrams.diagram import count_states
from relmc_c.runtime.budget import Budget

MAX_CELLS = 50_000_000  # nodes times orders, which is 400 MB of counts
MAX_EXACT = 1000  # components; with more, the number of states overflows
MAX_ORDER_STATES = 1e300  # of one order
EXTRA_ORDERS = 5  # above the smallest cut set, that are counted exactly for the failure tail
HEAD_WORK = 2 * EXACT_WORK  # on those
GRANULE = 16  # permutations in a block, at the least, to be worth the summing of so many outputs


def shares_of(diagram: Diagram | None, orders: int, budget: Budget) -> Floats | None:
    if diagram is None or len(diagram.decisions) * orders > min(MAX_CELLS, budget.left):
        return None
    if math.comb(diagram.size, min(orders, diagram.size // 2)) > MAX_ORDER_STATES:
        return None
    inputs = diagram.levels()
    levels = np.concatenate([[diagram.size] * FIRST_INPUT, inputs, inputs[diagram.decisions[:, 0] - FIRST_INPUT]])
    counts = count_states(diagram.decisions, levels.astype(np.intc), diagram.root, orders, budget)
    if counts is None:
        return None
    return np.minimum(counts / [float(math.comb(diagram.size, k)) for k in range(orders + 1)], 1)


def exact_shares(logic: Logic, work: float, max_nodes: int, run: Run) -> tuple[Floats, Floats | None] | None:
    """Those of failed and of working states, for every order."""
    budget = run.budget(work)
    if logic.size > MAX_EXACT:
        return None
    diagram = diagram_of(logic, budget, ordered=True, max_nodes=min(MAX_CELLS // max(logic.size, 1), max_nodes))
    failed = shares_of(diagram, logic.size, budget)
    if diagram is None or failed is None:
        return None
    return failed, shares_of(diagram.negated(), logic.size, run.budget())


def exact_head(logic: Logic, run: Run) -> Floats:
    """The shares for the first few orders, from the cut sets of those orders."""
    budget = run.budget(HEAD_WORK)
    known = np.zeros(0)
    first = None  # the order of the smallest cut set
    for beyond, family in deepening(logic, np.ones(logic.size, np.intc), 1, budget):
        orders = min(beyond - 1, logic.size)
        if budget.spend(SET_NODE_WORK * len(family.rows)):
            break
        shares = shares_of(truncated_diagram(family.circuit(), orders, budget, MAX_CELLS), orders, budget)
        if shares is None:
            break
        known = shares
        if family.root and not first:
            first = orders
        if first and orders >= first + EXTRA_ORDERS:
            break
    return known


def plan_shares(logic: Logic, known: Floats, points: Sequence[float]) -> Plan:
    """Its outputs are the failure probability at each of the `points`, and then the share of each order."""
    size, orders = logic.size, len(known) - 1
    payoffs = np.array([permutation_payoffs(size, orders, q, 1 - q) for q in points]).reshape(len(points), size + 2)
    heads = np.append([known @ binomial_masses(size, q, 1 - q)[: len(known)] for q in points], np.zeros(size + 1))
    # A payoff falls with the place of the critical failure, and the other outputs are shares.
    ceiling = np.append(payoffs[:, 0], np.ones(size + 1))
    recipe, cost = uniform_recipe(logic, payoffs, signature=True)
    source = Source(recipe, cost, ceiling=ceiling, width=len(ceiling), granule=GRANULE)
    plan = Plan(Permutation.name, [source], lambda parts: parts[0] + Reading.known(heads))
    plan.scale = lambda reading: np.append(reading.value[: len(points)], np.ones(size + 1))
    return relying_on_monotone(plan, logic)
