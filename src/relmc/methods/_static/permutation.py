"""Methods that sample an order of the components (Huseby 4 and 5, Kumamoto 7.3)."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from relmc._engine.plan import MAX_LOG_CEILING, Plan, Recipe, Source
from relmc._engine.run import Run
from relmc._logic.base import TABLE_INPUTS, Logic
from relmc._logic.function import Function
from relmc._logic.graph import Graph
from relmc._statistics import binomial_tails
from relmc._types import Floats
from relmc._work import (
    DESTRUCTION_STEP_WORK,
    DESTRUCTION_WORK,
    ORDERS_PER_ROW,
    UNIFORM_ORDER_WORK,
    UNIFORM_STEP_WORK,
    WEIGHTED_STEP_WORK,
)
from relmc.methods._base import Method, check_choice
from relmc.methods._static.problem import Static
from relmc_c.static import permutation as kernels

MAX_ODDS = 1e100  # keeps the kernel's products of odds finite


@dataclass(frozen=True, kw_only=True)
class Permutation(Method):
    """Huseby's sequential sampling: uniform if all components are alike, else weighted.

    Parameters
    ----------
    weights : {"odds", "reliability"}, default "odds"
        With "odds" components fail in turn, drawn by their odds of failure. With "reliability" (eq. 5.16) they start
        working in turn, drawn by their reliabilities, which is unstable for uneven components.

    Notes
    -----
    A sample is an order of the components. If they are alike and the k-th failure fails the system, it scores the
    binomial probability of at least k failures (Huseby, section 4), so one run can give the whole
    `reliability_polynomial`. Otherwise the order is drawn with weights, and the score carries the likelihood ratio
    (section 5). It is good when the probabilities are equal or close.

    It serves independent components at one moment: `failure_probability` and `exceedance_probability`, and also
    `unreliability` without repair and `unavailability` without dependence. The system must be coherent.

    Examples
    --------
    >>> import relmc
    >>> bridge = relmc.Network([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [0, 3])
    >>> model = relmc.Model(bridge, 0.001)
    >>> method = relmc.methods.Permutation()
    >>> estimate = relmc.failure_probability(model, method=method, rng=1)
    >>> print(f"{estimate.value:.1e}")
    2.0e-06
    """

    name = "permutation"
    weights: Literal["odds", "reliability"] = "odds"

    def __post_init__(self) -> None:
        check_choice(self, "weights", ["odds", "reliability"])


@dataclass(frozen=True)
class Destruction(Method):
    """Sequential destruction: the probability of failure, given the order in which components fail.

    Notes
    -----
    A sample is an order of the n components, of which the u-th fails the system. It scores ``sum(psi[u:]) / sum(psi)``,
    where ``psi[j]`` is the probability that just the first j have failed, over ``j! (n - j)!`` (Kumamoto, section 7.3,
    eq. 52). The variance is no more than that of `Direct`. It suits small systems.

    It serves independent components at one moment: `failure_probability` and `exceedance_probability`, and also
    `unreliability` without repair and `unavailability` without dependence. The system must be coherent.

    Examples
    --------
    >>> import relmc
    >>> bridge = relmc.Network([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [0, 3])
    >>> model = relmc.Model(bridge, 0.2)
    >>> method = relmc.methods.Destruction()
    >>> estimate = relmc.failure_probability(model, method=method, rng=1)
    >>> print(f"{estimate.value:.2f}")
    0.09
    """

    name = "destruction"


def uniform_recipe(logic: Logic, payoffs: Floats, *, signature: bool = False) -> tuple[Recipe, float]:
    """The kernel for uniform permutations, and the rough work of one."""
    whole_order = isinstance(logic, Graph | Function) and logic.size > TABLE_INPUTS
    cost: float = UNIFORM_ORDER_WORK + UNIFORM_STEP_WORK * logic.size
    if whole_order and isinstance(logic, Function):
        cost += logic.cost / ORDERS_PER_ROW
    return Recipe(kernels.Uniform, Recipe(logic.stepper), payoffs, signature, not whole_order), cost


def _largest_weighted_score(weights: Floats, odds: Floats, log_none: float, sizes: slice) -> float:
    """No score exceeds that of an order which takes the largest odds while leaving the largest weights."""
    left = np.cumsum(np.sort(weights)[::-1])[::-1]
    steps = np.log(left / np.arange(1, len(left) + 1)) + np.sort(np.log(odds) - np.log(weights))[::-1]
    return math.exp(min(np.logaddexp.reduce((log_none + np.append(0, np.cumsum(steps)))[sizes]), MAX_LOG_CEILING))


def plan_permutation(method: Permutation, problem: Static, run: Run) -> Plan:
    problem = problem.folded
    if settled := problem.settled(method.name):
        return settled
    size = problem.size
    first = problem.smallest_cut(run)
    if np.ptp(problem.q) == 0:
        tails = binomial_tails(size, problem.q[0], problem.p[0])
        # No order fails the system before it has as many failures as the smallest cut set.
        source = Source(*uniform_recipe(problem.logic, tails[None]), ceiling=float(tails[first]))
        return Plan(method.name, [source], diagnostics={"weights": "uniform"})
    building = method.weights == "reliability"
    odds = 1 / problem.odds if building else problem.odds
    weights, log_none = (problem.p, problem.log_q.sum()) if building else (odds, problem.log_p.sum())
    sizes = slice(size + 1 - first) if building else slice(first, None)
    recipe = Recipe(kernels.Weighted, problem.stepper, weights, odds, log_none, building)
    ceiling = _largest_weighted_score(weights, odds, log_none, sizes)
    source = Source(recipe, WEIGHTED_STEP_WORK * size, ceiling=ceiling, weighted=True)
    return Plan(
        method.name,
        [source],
        diagnostics={"weights": method.weights},
        describe=lambda tallies: {"effective_samples": tallies[0].effective_draws},
    )


def _largest_destruction_score(odds: Floats, critical: int) -> float:
    """Eq. 52 with the largest terms that any order has from the critical failure on, and the smallest before it."""
    counts = np.arange(len(odds))
    rising = np.sort(np.log(odds))
    choices = np.log((len(odds) - counts) / (counts + 1))
    most, least = (np.append(0, np.cumsum(choices + logs)) for logs in (rising[::-1], rising))
    after, before = np.logaddexp.reduce(most[critical:]), np.logaddexp.reduce(least[:critical])
    return float(np.exp(after - np.logaddexp(after, before)))


def plan_destruction(method: Destruction, problem: Static, run: Run) -> Plan:
    problem = problem.folded
    if settled := problem.settled(method.name):
        return settled
    odds = np.minimum(problem.odds, MAX_ODDS)
    ceiling = _largest_destruction_score(odds, problem.smallest_cut(run))
    recipe = Recipe(kernels.Destruction, problem.stepper, problem.q, odds)
    cost = DESTRUCTION_WORK + DESTRUCTION_STEP_WORK * problem.size
    return Plan(method.name, [Source(recipe, cost, ceiling=ceiling)])
