"""The exact answer for a plant without memory, from its Markov chain."""

import math
from dataclasses import replace

import numpy as np

from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._errors import LimitError, MethodError
from relmc._problems.cases import cases_of
from relmc._processes.scales import lasting
from relmc._types import Floats
from relmc._work import CHAIN_CASE_WORK, CHAIN_ITEM_WORK, CHAIN_STEP_WORK, MATRIX_CELL_WORK
from relmc.methods._base import Exact
from relmc.methods._life.problem import certain_life
from relmc.methods._repair.counting import failed_by_count
from relmc.methods._repair.large_chain import Outlook
from relmc.methods._repair.problem import Dynamic
from relmc.methods._repair.transitions import DENSE_STATES, MAX_STEPS, Chain, closed_classes
from relmc.methods._repair.walking import NO_STEADY_STATE, Rounds, walk
from relmc_c.chains import solve as kernels
from relmc_c.processes.process import Measure
from relmc_c.runtime.budget import Budget

FEW_STATES = 400  # up to here a dense matrix is quick enough, however stiff the chain
MAX_DEMANDS = 16  # bare probabilities, each of which doubles the chains
FORGETTING = 20  # of the longest repairs, before which no state looks like another to nine digits
LEFT_OUT = 1e-10  # of the answer, that the counts beyond a chain's last may carry


def recurrent(problem: Dynamic, chain: Chain) -> Chain | None:
    """The part of the chain that the long run is spent in, at its last rates; None if a failure may never come."""
    moving = chain.rates[-1] > 0
    chain = replace(chain, sources=chain.sources[moving], targets=chain.targets[moving], rates=chain.rates[-1:, moving])
    process = problem.process
    is_stocked = process.stocks and process.constant_rates and not (len(process.dead) or process.gates)
    if problem.regenerates or (is_stocked and not lasting(process).any()):
        return chain
    closed = closed_classes(chain.sources, chain.targets, len(chain.failed))
    if problem.measure == Measure.FIRST:
        return chain if all(chain.failed[members[0]] for members in closed) else None
    if len(closed) > 1:
        raise MethodError(NO_STEADY_STATE)
    numbers = np.full(len(chain.failed), -1, np.intc)
    numbers[closed[0]] = np.arange(len(closed[0]))
    kept = numbers[chain.sources] >= 0
    sources, targets = numbers[chain.sources[kept]], numbers[chain.targets[kept]]
    culprits = None if chain.culprits is None else chain.culprits[closed[0]]
    return Chain(chain.failed[closed[0]], sources, targets, chain.rates[:, kept], chain.depth, culprits=culprits)


def _looking_ahead(problem: Dynamic, chain: Chain, budget: Budget) -> Outlook | None:
    """For a large chain at constant rates, if that is quicker than any other way or the only one."""
    count, rates = len(chain.failed), chain.rates[-1]
    if count <= FEW_STATES or len(chain.rates) > 1 or chain.jumps:
        return None
    work = budget.left if count > DENSE_STATES else min(budget.left, MATRIX_CELL_WORK * count**3)
    steps = min(work / (CHAIN_STEP_WORK + CHAIN_ITEM_WORK * (2 * count + len(rates))), MAX_STEPS)
    fastest = float(np.bincount(chain.sources, rates).max(initial=0))
    if fastest * min(problem.horizon, FORGETTING * problem.longest_repair) > steps:
        return None
    absorbing = problem.measure == Measure.FIRST
    counts_time = problem.measure in (Measure.DOWN, Measure.DOWN_TIME)
    rewards = chain.failed if counts_time else chain.failure_rates(-1)
    kept = np.flatnonzero(chain.failed[chain.targets] == 0) if absorbing else np.arange(len(rates))
    kept = kept[np.argsort(chain.sources[kept], kind="stable")]
    moves = chain.sources[kept], chain.targets[kept], rates[kept]
    return Outlook.of(
        *moves,
        rewards,
        absorbed=chain.failed > 0 if absorbing else None,
        horizon=problem.horizon,
        steps=steps,
        depth=chain.depth,
        budget=budget,
    )


def _in_the_long_run(problem: Dynamic, whole: Chain, budget: Budget) -> float | None:
    if whole.jumps:
        return _by_rounds(problem, whole, budget)
    chain = recurrent(problem, whole)
    if chain is None:
        return math.inf
    if outlook := _looking_ahead(problem, chain, budget):
        return outlook.in_the_long_run(problem.measure)
    if len(chain.failed) > DENSE_STATES:
        return None
    first = problem.measure == Measure.FIRST
    # For the mean life, a failure starts the plant again; the life is then the inverse of the frequency of failures.
    restarts = (chain.failed > 0) & first
    rates = chain.matrix(-1, np.where(restarts[chain.targets], 0, chain.targets))
    kept = np.flatnonzero(~restarts)
    shares = kernels.stationary(rates if len(kept) == len(rates) else rates[np.ix_(kept, kept)], budget)
    if shares is None:
        return None
    value = float(shares @ (chain.failed if problem.measure == Measure.DOWN else chain.failure_rates(-1))[kept])
    if not first:
        return value
    return 1 / value if value else math.inf


def _by_rounds(problem: Dynamic, chain: Chain, budget: Budget) -> float | None:
    rounds = Rounds.of(chain, problem.process, budget)
    if rounds is None:
        return None
    if problem.measure == Measure.FIRST:
        return rounds.mean_life(chain.failed, budget)
    by_state = rounds.in_the_long_run(problem.measure, chain.failed, budget)
    return None if by_state is None else float(by_state.sum())


def _over_time(problem: Dynamic, chain: Chain, budget: Budget) -> Floats | None:
    assert problem.times is not None
    measure, times = problem.measure, problem.times.tolist()
    if outlook := _looking_ahead(problem, chain, budget):
        return np.array([outlook.at(time, measure, chain.depth) for time in times])
    passages = walk(chain, problem.process, np.eye(1, len(chain.failed))[0], 0.0, times, budget)
    if passages is None:
        return None
    if measure in (Measure.DOWN, Measure.FIRST):
        return np.array([min(passage.state @ chain.failed, 1) for passage in passages])
    return np.asarray([passage.total(measure, chain.failed).sum() for passage in passages] / problem.times)


def needs_chain(problem: Dynamic) -> str | None:
    if problem.of:
        return "it gives the mean life, and not that of a function of it"
    if problem.times is None and problem.measure == Measure.FIRST and not problem.process.constant_rates:
        return "it needs constant rates for the mean life"
    return problem.general_law()


def try_chain(problem: Dynamic, max_states: int, budget: Budget) -> Plan | None:
    if settled := problem.settled(Exact.name):
        return settled
    if problem.whole.components.demands:
        return _case_by_case(problem, max_states, budget)
    counted = failed_by_count(problem, max_states, budget)
    chain = Chain.by_count(problem, counted.failed) if counted else Chain.explore(problem, max_states, budget)
    if chain is None:
        return None
    if problem.process.gates and problem.measure == Measure.FIRST and chain.failed[0]:
        return certain_life(Exact.name, 0.0, problem.times, None)
    value = (_in_the_long_run if problem.times is None else _over_time)(problem, chain, budget)
    if value is None or (counted and counted.left_out > LEFT_OUT * np.min(value)):
        return None
    return Plan.known(Exact.name, value, algorithm="Markov chain", states=len(chain.failed))


def _case_by_case(problem: Dynamic, max_states: int, budget: Budget) -> Plan | None:
    """Bare probabilities never change, so each of their states has a chain of its own."""
    if 2.0 ** min(len(problem.whole.components.demands), MAX_DEMANDS + 1) > min(
        budget.left / CHAIN_CASE_WORK, 2**MAX_DEMANDS
    ):
        return None
    value, states = np.zeros(problem.time_count), 0
    for chance, case in cases_of(problem.whole):
        plan = None if budget.spend(CHAIN_CASE_WORK) else try_chain(replace(problem, whole=case), max_states, budget)
        if plan is None:
            return None
        value += chance * plan.combine([]).value
        states += plan.diagnostics.get("states", 1)
    return Plan.known(Exact.name, value, algorithm="Markov chain", states=states)


def plan_exact(method: Exact, problem: Dynamic, run: Run) -> Plan:
    plan = try_chain(problem, method.max_states, run.budget())
    run.check()
    if plan is None:
        raise LimitError(
            f"the plant has more than max_states={method.max_states} states, or thousands of them and rates too far "
            "apart, or tosses a coin at a planned time; raise that, or use method='auto'"
        )
    return plan
