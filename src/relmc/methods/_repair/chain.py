"""The exact answer for a plant without memory, from its Markov chain."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field

import numpy as np

from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._errors import LimitError, MethodError
from relmc._types import Floats, Ints
from relmc._work import CHAIN_ITEM_WORK, CHAIN_STEP_WORK, MATRIX_CELL_WORK
from relmc.methods._base import Exact
from relmc.methods._repair.counting import failed_by_count
from relmc.methods._repair.large_chain import Outlook
from relmc.methods._repair.poisson import poisson_weights
from relmc.methods._repair.problem import Dynamic
from relmc_c.chains import solve as kernels
from relmc_c.chains.states import Explorer
from relmc_c.processes.process import Measure
from relmc_c.runtime.budget import Budget

PACE_STEP = 1.05  # paces are rounded up to its powers, so that epochs of one length share their Poisson weights
KEPT_WEIGHTS = 64
FEW_STATES = 400  # up to here a dense matrix is quick enough, however stiff the chain
DENSE_STATES = 5000  # and beyond here it is too large
MAX_STEPS = 2e7  # whose weights fit in memory
FORGETTING = 20  # of the longest repairs, before which no state looks like another to nine digits
LEFT_OUT = 1e-10  # of the answer, that the counts beyond a chain's last may carry
MAX_CLASSES = 3  # are enough to show that there are several
SHORT_SPAN_STEPS = 25  # of uniformisation over a span of about one step, besides the chain's depth
TAIL_STEPS = 30  # that any span takes beyond its mean number


@dataclass(frozen=True)
class Chain:
    """States are numbered by distance from the first; `rates` holds each transition's rate in each epoch."""

    failed: Floats
    sources: Ints
    targets: Ints
    rates: Floats
    depth: int
    weights: dict[tuple[float, float], Floats] = field(default_factory=dict)  # by pace and span

    @staticmethod
    def by_count(problem: Dynamic, failed: Floats) -> "Chain":
        """For like components a state need only say how many are down; `failed` is the system's chance at each."""
        process = problem.process
        last = len(failed) - 1
        rising = np.arange(last, dtype=np.intc)
        mended = last - 1 if problem.measure == Measure.FIRST else last  # a first failure is never mended
        falling = 1 + rising[: mended if process.repaired[0] else 0]
        failing = process.rates[:, 0, :1] * (process.size - rising)
        mending = process.rates[:, 1, :1] * np.minimum(falling, process.crews)
        sources, targets = np.append(rising, falling), np.append(rising + 1, falling - 1)
        return Chain(failed, sources, targets, np.hstack([failing, mending]), int(np.argmax(failed > 0)))

    @staticmethod
    def explore(problem: Dynamic, max_states: int, budget: Budget) -> "Chain | None":
        rates = problem.process.rates
        absorbing = problem.measure == Measure.FIRST
        possible = (rates.max(axis=0) > 0).view(np.uint8)
        found = Explorer(problem.kernel(by_clocks=False)(), possible, absorbing).explore(max_states, budget)
        if found is None:
            return None
        states, moves = found
        return Chain(
            failed=states["failed"].astype(float),
            sources=moves["source"].copy(),
            targets=moves["target"].copy(),
            rates=rates[:, moves["phase"], moves["component"]] * moves["speed"],
            depth=int(states["depth"].max()) + 1,
        )

    def failure_rates(self, epoch: int) -> Floats:
        """The rate at which each state turns from working to failed."""
        entering = self.rates[epoch] * np.maximum(self.failed[self.targets] - self.failed[self.sources], 0)
        return np.bincount(self.sources, entering, len(self.failed)).astype(float)

    def matrix(self, epoch: int, targets: Ints) -> Floats:
        rates = np.zeros((len(self.failed),) * 2)
        np.add.at(rates, (self.sources, targets), self.rates[epoch])
        return rates

    def advance(self, start: Floats, epoch: int, span: float, budget: Budget) -> Floats | None:
        """The distribution after a span of time, and its integral over the span, by uniformisation."""
        count, rates = len(start), self.rates[epoch]
        leaving = np.bincount(self.sources, rates, count)
        pace = max(1.05 * float(leaving.max(initial=0)), min(1e-9 / span, 1.0))
        pace = PACE_STEP ** math.ceil(math.log(pace, PACE_STEP))
        doublings = max(math.ceil(math.log2(pace) + math.log2(span)), 0)
        dense_work = MATRIX_CELL_WORK * count**3 * (2 * doublings + self.depth + SHORT_SPAN_STEPS)
        step_work = CHAIN_STEP_WORK + CHAIN_ITEM_WORK * (count + len(rates))
        if (pace * span + TAIL_STEPS) * step_work < dense_work or not doublings or count > DENSE_STATES:
            if CHAIN_ITEM_WORK * pace * span * (count + len(rates)) > budget.left or pace * span > MAX_STEPS:
                return None
            if (pace, span) not in self.weights:
                if len(self.weights) >= KEPT_WEIGHTS:
                    self.weights.clear()
                self.weights[pace, span] = poisson_weights(pace * span, self.depth) / [1, pace]
            return kernels.mix_powers(
                self.sources, self.targets, rates / pace, 1 - leaving / pace, start, self.weights[pace, span], budget
            )
        # Over very many steps, square the matrix of a short span instead.
        if dense_work > budget.left:
            return None
        step, power = self.matrix(epoch, self.targets) / pace + np.diag(1 - leaving / pace), np.eye(count)
        moved, spent = np.zeros((2, count, count))
        for at, until in poisson_weights(pace * math.ldexp(span, -doublings), self.depth):
            moved, spent, power = moved + at * power, spent + until / pace * power, power @ step
            if budget.spend(0):
                return None
        for _ in range(doublings):
            moved /= moved.sum(axis=1, keepdims=True)
            moved, spent = moved @ moved, spent + moved @ spent
            if budget.spend(0):
                return None
        return np.array([start @ moved, start @ spent])


def _closed_classes(sources: Ints, targets: Ints, count: int) -> list["np.typing.NDArray[np.intp]"]:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    links = csr_array((np.ones(len(sources), np.float32), (sources, targets)), shape=(count, count))
    classes, labels = connected_components(links, connection="strong")
    leaking = labels[sources[labels[sources] != labels[targets]]]
    return [np.flatnonzero(labels == label) for label in np.setdiff1d(np.arange(classes), leaking)[:MAX_CLASSES]]


def _recurrent(problem: Dynamic, chain: Chain) -> Chain | None:
    """The part of the chain that the long run is spent in, at its last rates; None if a failure may never come."""
    moving = chain.rates[-1] > 0
    chain = Chain(chain.failed, chain.sources[moving], chain.targets[moving], chain.rates[-1:, moving], chain.depth)
    if problem.regenerates:
        return chain
    closed = _closed_classes(chain.sources, chain.targets, len(chain.failed))
    if problem.measure == Measure.FIRST:
        return chain if all(chain.failed[members[0]] for members in closed) else None
    if len(closed) > 1:
        raise MethodError("the plant has no single steady state: where it ends up depends on what fails first")
    numbers = np.full(len(chain.failed), -1, np.intc)
    numbers[closed[0]] = np.arange(len(closed[0]))
    kept = numbers[chain.sources] >= 0
    sources, targets = numbers[chain.sources[kept]], numbers[chain.targets[kept]]
    return Chain(chain.failed[closed[0]], sources, targets, chain.rates[:, kept], chain.depth)


def _looking_ahead(problem: Dynamic, chain: Chain, budget: Budget) -> Outlook | None:
    """For a large chain at constant rates, if that is quicker than any other way or the only one."""
    count, rates = len(chain.failed), chain.rates[-1]
    if count <= FEW_STATES or len(chain.rates) > 1:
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
    chain = _recurrent(problem, whole)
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


def _over_time(problem: Dynamic, chain: Chain, budget: Budget) -> Floats | None:
    assert problem.times is not None
    epochs, measure = problem.process.epochs, problem.measure
    if outlook := _looking_ahead(problem, chain, budget):
        return np.array([outlook.at(time, measure, chain.depth) for time in problem.times.tolist()])
    now = total = 0.0
    state = np.zeros(len(chain.failed))
    state[0] = 1
    values = {0.0: float(chain.failed[0])}
    starts = epochs.tolist()
    for time in sorted({*problem.times.tolist(), *epochs[epochs < problem.horizon].tolist()} - {0.0}):
        epoch = bisect_right(starts, now) - 1
        advanced = chain.advance(state, epoch, float(time - now), budget)
        if advanced is None:
            return None
        now, state = time, advanced[0]
        total += advanced[1] @ (chain.failure_rates(epoch) if measure == Measure.FAILURES else chain.failed)
        values[time] = min(state @ chain.failed, 1) if measure in (Measure.DOWN, Measure.FIRST) else total / time
    return np.array([values[time] for time in problem.times])


def needs_chain(problem: Dynamic) -> str | None:
    if problem.of:
        return "it gives the mean life, and not that of a function of it"
    if problem.times is None and problem.measure == Measure.FIRST and not problem.process.constant_rates:
        return "it needs constant rates for the mean life"
    return problem.general_law()


def try_chain(problem: Dynamic, max_states: int, budget: Budget) -> Plan | None:
    if settled := problem.settled(Exact.name):
        return settled
    counted = failed_by_count(problem, max_states, budget)
    chain = Chain.by_count(problem, counted.failed) if counted else Chain.explore(problem, max_states, budget)
    if chain is None:
        return None
    value = (_in_the_long_run if problem.times is None else _over_time)(problem, chain, budget)
    if value is None or (counted and counted.left_out > LEFT_OUT * np.min(value)):
        return None
    return Plan.known(Exact.name, value, algorithm="Markov chain", states=len(chain.failed))


def plan_exact(method: Exact, problem: Dynamic, run: Run) -> Plan:
    plan = try_chain(problem, method.max_states, run.budget())
    run.check()
    if plan is None:
        raise LimitError(
            f"the plant has more than max_states={method.max_states} states, or thousands of them and rates too far "
            "apart; raise that, or use method='auto'"
        )
    return plan
