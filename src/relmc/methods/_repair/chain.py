"""The exact answer for a plant with few states."""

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
from relmc.methods._repair.problem import Dynamic
from relmc_c.chains import solve as kernels
from relmc_c.chains.states import Explorer
from relmc_c.processes.process import Measure
from relmc_c.runtime.budget import Budget

PACE_STEP = 1.05  # paces are rounded up to its powers, so that epochs of one length share their Poisson weights
KEPT_WEIGHTS = 64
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
    def by_count(problem: Dynamic, max_states: int) -> "Chain | None":
        """For a vote among identical components, a state need only say how many are down."""
        process, size, votes = problem.process, problem.logic.size, problem.votes
        if not (votes and process.is_symmetric):
            return None
        last = votes if problem.measure == Measure.FIRST else size
        if last >= max_states or not process.rates[:, 0].any():
            return None
        rising = np.arange(last, dtype=np.intc)
        mended = last - 1 if problem.measure == Measure.FIRST else last  # a first failure is never mended
        falling = 1 + rising[: mended if process.repaired[0] else 0]
        failing, mending = (
            process.rates[:, 0, :1] * (size - rising),
            process.rates[:, 1, :1] * np.minimum(falling, process.crews),
        )
        sources, targets = np.append(rising, falling), np.append(rising + 1, falling - 1)
        return Chain(
            (np.arange(last + 1) >= votes).astype(float), sources, targets, np.hstack([failing, mending]), votes
        )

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
        entering = self.rates[epoch] * self.failed[self.targets] * (1 - self.failed[self.sources])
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
        if (pace * span + TAIL_STEPS) * step_work < dense_work or not doublings:
            if CHAIN_ITEM_WORK * pace * span * (count + len(rates)) > budget.left:
                return None
            if (pace, span) not in self.weights:
                if len(self.weights) >= KEPT_WEIGHTS:
                    self.weights.clear()
                self.weights[pace, span] = _poisson_weights(pace * span, self.depth) / [1, pace]
            return kernels.mix_powers(
                self.sources, self.targets, rates / pace, 1 - leaving / pace, start, self.weights[pace, span], budget
            )
        # Over very many steps, square the matrix of a short span instead.
        if dense_work > budget.left:
            return None
        step, power = self.matrix(epoch, self.targets) / pace + np.diag(1 - leaving / pace), np.eye(count)
        moved, spent = np.zeros((2, count, count))
        for at, until in _poisson_weights(pace * math.ldexp(span, -doublings), self.depth):
            moved, spent, power = moved + at * power, spent + until / pace * power, power @ step
            if budget.spend(0):
                return None
        for _ in range(doublings):
            moved /= moved.sum(axis=1, keepdims=True)
            moved, spent = moved @ moved, spent + moved @ spent
            if budget.spend(0):
                return None
        return np.array([start @ moved, start @ spent])


def _poisson_weights(mean: float, depth: int) -> Floats:
    """P(N = k) and P(N > k), far enough into the tail for a state `depth` steps away."""
    counts, mode = np.arange(1, int(mean + 10 * math.sqrt(mean)) + depth + 20), int(mean)
    steps = np.log(mean / counts)
    masses = np.exp(np.concatenate([-np.cumsum(steps[:mode][::-1])[::-1], [0], np.cumsum(steps[mode:])]))
    masses /= masses.sum()
    return np.stack([masses, np.append(np.cumsum(masses[::-1])[::-1][1:], 0)], axis=1)


def _closed_classes(rates: Floats) -> list["np.typing.NDArray[np.intp]"]:
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(np.sign(rates), connection="strong")
    sources, targets = np.nonzero(rates)
    leaking = set(labels[sources[labels[sources] != labels[targets]]].tolist())
    return [np.flatnonzero(labels == label) for label in range(count) if label not in leaking]


def _in_the_long_run(problem: Dynamic, chain: Chain, budget: Budget) -> float | None:
    first = problem.measure == Measure.FIRST
    # For the mean life, a failure starts the plant again; the life is then the inverse of the frequency of failures.
    restarts = (chain.failed > 0) & first
    rates = chain.matrix(-1, np.where(restarts[chain.targets], 0, chain.targets))
    kept = np.flatnonzero(~restarts)
    if not problem.regenerates:
        closed = [kept[members] for members in _closed_classes(rates[np.ix_(kept, kept)])]
        if first and any(0 not in members for members in closed):
            return math.inf
        if len(closed) > 1:
            raise MethodError("the plant has no single steady state: where it ends up depends on what fails first")
        kept = closed[0]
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
    chain = Chain.by_count(problem, max_states) or Chain.explore(problem, max_states, budget)
    if chain is None:
        return None
    value = (_in_the_long_run if problem.times is None else _over_time)(problem, chain, budget)
    return None if value is None else Plan.known(Exact.name, value, algorithm="Markov chain", states=len(chain.failed))


def plan_exact(method: Exact, problem: Dynamic, run: Run) -> Plan:
    plan = try_chain(problem, method.max_states, run.budget())
    run.check()
    if plan is None:
        raise LimitError(
            f"the plant has more than max_states={method.max_states} states; raise that, or use method='auto'"
        )
    return plan
