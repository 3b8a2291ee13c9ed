"""The shares of a plant's failures and downtime that are owed to each culprit: whatever began the outage."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from relmc._engine.plan import Plan, Recipe, Source
from relmc._engine.reading import Reading
from relmc._problems.cases import cases_of
from relmc._processes.scales import history_cost
from relmc._types import Floats
from relmc._work import CHAIN_CASE_WORK
from relmc.methods._repair.chain import MAX_DEMANDS, recurrent
from relmc.methods._repair.histories import Crude
from relmc.methods._repair.problem import Dynamic
from relmc.methods._repair.transitions import DENSE_STATES, Chain
from relmc.methods._repair.walking import Rounds, walk
from relmc_c.chains import solve
from relmc_c.histories.ledgers import Culprits
from relmc_c.processes.process import Measure
from relmc_c.runtime.budget import Budget

UNSEEN_DRAWS = 4  # the count that a sample could have missed, at 95%


def owed_by_chain(problem: Dynamic, max_states: int, budget: Budget) -> Floats | None:
    """What each culprit is owed, up to a common factor. None if the chain is too large."""
    if (demands := len(problem.whole.components.demands)) > MAX_DEMANDS or 2**demands * CHAIN_CASE_WORK > budget.left:
        return None
    owed = np.zeros(problem.culprits)
    for chance, case in cases_of(problem.whole):
        own = replace(problem, whole=case)
        chain = None if budget.spend(CHAIN_CASE_WORK) else Chain.explore(own, max_states, budget, blames=True)
        found = _by_state(own, chain, budget) if chain else None
        if found is None:
            return None
        owed += chance * np.bincount(*found, problem.culprits)
    return owed


def _by_state(problem: Dynamic, chain: Chain, budget: Budget) -> tuple["np.typing.NDArray[np.intc]", Floats] | None:
    """Each state's culprit, and its part of the measure."""
    process, measure = problem.process, problem.measure
    totals = None
    if problem.times is not None:
        passages = walk(chain, process, np.eye(1, len(chain.failed))[0], 0.0, [problem.horizon], budget)
        totals = passages[0].total(measure, chain.failed) if passages else None
    elif chain.jumps:
        rounds = Rounds.of(chain, process, budget)
        totals = rounds.in_the_long_run(measure, chain.failed, budget) if rounds else None
    elif (chain := recurrent(problem, chain) or chain) and len(chain.failed) <= DENSE_STATES:
        rates = chain.matrix(-1, chain.targets)
        if (shares := solve.stationary(rates.copy(), budget)) is not None:
            totals = chain.failed * (shares * (1 - chain.failed) @ rates if measure == Measure.FAILURES else shares)
    assert chain.culprits is not None
    return None if totals is None else (chain.culprits, totals)


def plain_source(problem: Dynamic, start: float, end: float) -> Source:
    kernel = problem.kernel(by_clocks=not problem.whole.traits.memoryless)
    return Source(
        Recipe(Culprits, kernel, problem.measure, start, end, problem.culprits),
        history_cost(problem.process, end) + 2 * problem.culprits,
        floor=None,
        ceiling=None,
        width=2 * problem.culprits,
        granule=problem.granule,
    )


def plan_shares(source: Source, culprits: int, method: str = Crude.name) -> Plan:
    """For a source whose last outputs are what each culprit is owed, and then what all the others are."""

    def combine(parts: Sequence[Reading]) -> Reading:
        own, others = parts[0][-2 * culprits : -culprits], parts[0][-culprits:]
        total = others[int(own.value.argmin())]
        if not total.value[0]:
            return Reading(np.zeros(culprits), np.full(culprits, np.inf), np.zeros(culprits), np.ones(culprits))
        # A culprit that was never seen may be owed a few draws of the size that carries the variance.
        unseen = UNSEEN_DRAWS * max(
            float(total.error[0] ** 2 / total.value[0]), float(total.half_width[0] - 2 * total.error[0])
        )
        most, rest_most = (np.where(each.value > 0, each.high, unseen) for each in (own, others))
        value = own.value / (own.value + others.value)
        low, high = own.low / (own.low + rest_most), most / (most + others.low)
        error = (1 - value) * own.error + value * others.error
        return Reading(
            value, error / (own.value + others.value), value - np.nan_to_num(low), np.nan_to_num(high, nan=1) - value
        )

    return Plan(method, [source], combine, scale=lambda reading: np.ones(culprits))
