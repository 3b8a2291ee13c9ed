"""Exponential tilting of a weighted sum."""

import math
from dataclasses import replace

import numpy as np

from relmc._dataclass import dataclass
from relmc._engine.plan import LANES, Plan, Recipe, Source
from relmc._engine.run import Run
from relmc._logic.circuit import AT_LEAST, Circuit
from relmc._logic.weighted import WeightedSum
from relmc._work import TILTED_INPUTS_PER_NS, TILTED_WORK
from relmc.methods._base import Method
from relmc.methods._static.problem import Static
from relmc_c.static.direct import Tilted

CERTAIN = 60  # log-odds at which a component fails for certain, to a double
TILT_BISECTIONS = 100  # more than a double has bits
SPARED = 1 / 4  # of the lightest weight, that the goal stays under the total, which no finite tilt would reach


@dataclass(frozen=True)
class Tilting(Method):
    """Raises the failure probabilities of a threshold system until the weight it loses is, on average, its limit.

    Notes
    -----
    This is exponential tilting, and is not from the papers. The odds of a component of weight w are multiplied by
    ``exp(theta w)``, and a failed state scores its likelihood ratio, which is at most Chernoff's bound. It is good at
    any rarity.

    It serves independent components at one moment: `failure_probability` and `exceedance_probability`, and also
    `unreliability` without repair and `unavailability` without dependence. The system must be a `Threshold` or
    k-out-of-n.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.Threshold({"a": 5, "b": 4, "c": 3, "d": 2, "e": 1}, 6), 1e-4)
    >>> estimate = relmc.failure_probability(model, method=relmc.methods.Tilting(), rng=1)
    >>> exact = relmc.failure_probability(model, method="exact")
    >>> abs(estimate.value / exact.value - 1) < 0.03
    True
    """

    name = "tilting"


def as_sum(problem: Static) -> Static | None:
    """The problem as a sum of its inputs' weights, if it is one."""
    logic = problem.logic
    if isinstance(logic, Circuit) and len(logic.gates) == 1 and logic.gates[0].kind <= AT_LEAST and logic.size:
        weights = np.bincount(logic.gates[0].inputs, minlength=logic.size).tolist()
        logic = WeightedSum(logic.size, [[i] for i in range(logic.size)], weights, logic.gates[0].need - 1)
    return replace(problem, logic=logic) if isinstance(logic, WeightedSum) and logic.plain else None


def needs_sum(problem: Static) -> str | None:
    if problem.folded.logic.constant is None and as_sum(problem.folded) is None:
        return "it needs a threshold or k-out-of-n system"
    return None


def tilted_source(problem: Static) -> Source:
    logic = problem.logic
    assert isinstance(logic, WeightedSum)
    weights = logic.weights / (logic.limit + 1)
    log_odds = problem.log_q - problem.log_p
    goal = min(1, float(weights.sum() - SPARED * weights.min()))
    low, high = 0.0, (CERTAIN + max(0, -log_odds.min())) / weights.min()
    for _ in range(TILT_BISECTIONS):
        tilt = (low + high) / 2
        tilted_q = np.exp(-np.logaddexp(0, -log_odds - tilt * weights))
        low, high = (tilt, high) if tilted_q @ weights < goal else (low, tilt)
    log_normaliser = float(np.logaddexp(problem.log_p, problem.log_q + tilt * weights).sum())
    per_unit = tilt / (logic.limit + 1)
    recipe = Recipe(Tilted, problem.structure, tilted_q, per_unit, log_normaliser - per_unit * logic.limit)
    cost = TILTED_WORK + problem.size / TILTED_INPUTS_PER_NS
    # Chernoff's bound is the largest weight that a failed state can have.
    return Source(recipe, cost, ceiling=math.exp(log_normaliser - tilt), granule=LANES)


def plan_tilting(method: Tilting, problem: Static, run: Run) -> Plan:
    summed = as_sum(problem.folded)
    return problem.folded.settled(method.name) or Plan(method.name, [tilted_source(summed or problem)])
