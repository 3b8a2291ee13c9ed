"""A plant's Markov chain as arrays, and how a distribution over its states moves in time."""

import math
from dataclasses import field

import numpy as np

from relmc._dataclass import dataclass
from relmc._types import Floats, Ints
from relmc._work import CHAIN_ITEM_WORK, CHAIN_STEP_WORK, MATRIX_CELL_WORK
from relmc.methods._repair.poisson import poisson_weights
from relmc.methods._repair.problem import Dynamic
from relmc_c.chains import solve as kernels
from relmc_c.chains.states import Explorer, Phase
from relmc_c.processes.process import Measure
from relmc_c.runtime.budget import Budget

PACE_STEP = 1.05  # paces are rounded up to its powers, so that epochs of one length share their Poisson weights
KEPT_WEIGHTS = 64
DENSE_STATES = 5000  # and beyond here it is too large
MAX_STEPS = 2e7  # whose weights fit in memory
MAX_CLASSES = 3  # are enough to show that there are several
SHORT_SPAN_STEPS = 25  # of uniformisation over a span of about one step, besides the chain's depth
TAIL_STEPS = 30  # that any span takes beyond its mean number
KEPT_CELLS = 2e7  # of the matrices of spans that will come again


@dataclass(frozen=True)
class Chain:
    """States are numbered by distance from the first; `rates` holds each transition's rate in each epoch.

    `jumps` has the state that each goes to, for the happenings that come by the calendar. `culprits` are those of the
    failed states, if they were told apart. `shown` has a bit for each output of a dynamic tree that has failed.
    """

    failed: Floats
    sources: Ints
    targets: Ints
    rates: Floats
    depth: int
    jumps: dict[int, Ints] = field(default_factory=dict)
    culprits: Ints | None = None
    shown: Ints | None = None
    spans: dict[tuple[int, float], Floats] = field(default_factory=dict)  # their matrices, by epoch and span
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
    def explore(problem: Dynamic, max_states: int, budget: Budget, *, blames: bool = False) -> "Chain | None":
        rates = problem.process.rates
        possible = (rates.max(axis=0) > 0).view(np.uint8)
        timed = [occasion.happening for occasion in problem.process.occasions()]
        process, absorbing = problem.kernel(by_clocks=False)(), problem.measure == Measure.FIRST
        showing = len(problem.process.gates.tree.outputs) if problem.process.gates else 0
        at_times = np.array(timed, np.intc)
        explorer = Explorer(process, possible, at_times, absorbing=absorbing, blames=blames, showing=showing)
        if (found := explorer.explore(max_states, budget)) is None:
            return None
        states, moves = found
        if (moves["speed"][moves["phase"] == Phase.AT_A_TIME] < 1).any():
            return None  # a jump has one target, so it cannot toss a coin
        jumps = {happening: np.arange(len(states), dtype=np.intc) for happening in timed}
        for happening, targets in jumps.items():
            own = moves[(moves["phase"] == Phase.AT_A_TIME) & (moves["component"] == happening)]
            targets[own["source"]] = own["target"]
        moves = moves[moves["phase"] != Phase.AT_A_TIME] if timed else moves
        own = moves["phase"] < Phase.AT_A_RATE
        factors = np.where(own, rates[:, moves["phase"] * own, moves["component"] * own], 1)
        return Chain(
            failed=states["failed"].astype(float),
            sources=moves["source"].copy(),
            targets=moves["target"].copy(),
            rates=factors * moves["speed"],
            depth=int(states["depth"].max()) + 1,
            jumps=jumps,
            culprits=states["culprit"].copy() if blames else None,
            shown=states["shown"].copy() if showing else None,
        )

    def failure_rates(self, epoch: int) -> Floats:
        """The rate at which each state turns from working to failed."""
        entering = self.rates[epoch] * np.maximum(self.failed[self.targets] - self.failed[self.sources], 0)
        return np.bincount(self.sources, entering, len(self.failed)).astype(float)

    def matrix(self, epoch: int, targets: Ints) -> Floats:
        rates = np.zeros((len(self.failed),) * 2)
        np.add.at(rates, (self.sources, targets), self.rates[epoch])
        return rates

    def advance(self, start: Floats, epoch: int, span: float, budget: Budget, repeats: float = 1) -> Floats | None:
        """The distribution after a span of time, and its integral over the span, by uniformisation.

        `start` may have several rows. Such a span will be asked for so many times in all.
        """
        count, rates = start.shape[-1], self.rates[epoch]
        if (epoch, span) in self.spans:
            budget.spend(MATRIX_CELL_WORK * 2 * start.size * count)
            return np.asarray(start @ self.spans[epoch, span])
        leaving = np.bincount(self.sources, rates, count)
        pace = max(1.05 * float(leaving.max(initial=0)), min(1e-9 / span, 1.0))
        pace = PACE_STEP ** math.ceil(math.log(pace, PACE_STEP))
        doublings = max(math.ceil(math.log2(pace) + math.log2(span)), 0)
        dense_work = MATRIX_CELL_WORK * count**3 * (2 * doublings + self.depth + SHORT_SPAN_STEPS)
        step_work = CHAIN_STEP_WORK + CHAIN_ITEM_WORK * (count + len(rates))
        is_sparse = repeats * (pace * span + TAIL_STEPS) * step_work < dense_work or not (doublings or repeats > 1)
        if start.ndim == 1 and (is_sparse or count > DENSE_STATES):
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
        budget.spend(dense_work if self.jumps else 0)
        if repeats > 1 and len(self.spans) * moved.size < KEPT_CELLS:
            self.spans[epoch, span] = np.array([moved, spent])
        return np.array([start @ moved, start @ spent])


def closed_classes(sources: Ints, targets: Ints, count: int) -> list["np.typing.NDArray[np.intp]"]:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    links = csr_array((np.ones(len(sources), np.float32), (sources, targets)), shape=(count, count))
    classes, labels = connected_components(links, connection="strong")
    leaking = labels[sources[labels[sources] != labels[targets]]]
    return [np.flatnonzero(labels == label) for label in np.setdiff1d(np.arange(classes), leaking)[:MAX_CLASSES]]
