"""The exact chances of the outputs of a small dynamic piece, at any number of times, from its Markov chain.

Every sum has terms of one sign, so a rare outcome keeps its digits, and so does a rare survival.
"""

import math
from collections.abc import Callable

import numpy as np

from relmc._dataclass import dataclass
from relmc._engine.run import Run
from relmc._problems.cases import cases_of
from relmc._problems.gated.lowering import lowered
from relmc._problems.problem import Problem
from relmc._processes.process import Process
from relmc._types import Floats, Ints, distinct
from relmc._work import CHAIN_CASE_WORK, CHAIN_ITEM_WORK, CHAIN_STEP_WORK, MATRIX_CELL_WORK
from relmc.methods._repair.problem import Dynamic
from relmc.methods._repair.transitions import DENSE_STATES, SHORT_SPAN_STEPS, Chain
from relmc.methods._repair.walking import walk
from relmc_c.chains import outcomes as kernels
from relmc_c.runtime.budget import Budget

MAX_OUTPUTS = 10  # of a piece, each of which doubles its outcomes
MAX_DEMANDS = 16  # bare probabilities, each of which doubles the chains
MAX_CELLS = 3e7  # of the rows, or the matrices, that are kept
QUICK_SERIES = 3e6  # work that is not worth trying to save by matrices
SLACK = 1.05  # of the pace over the fastest state, so that no chance of staying is a small difference
SETTLING_DOUBLINGS = 12  # past the slowest rate's time, by which all that decays has underflowed
UNCHANGED = 1e-14  # relatively, by a doubling of the time
LAST_DOUBLING = 1000  # of a time, within the range of a double

Chances = Callable[[Floats], Floats]  # by outcome and time


class Unsolved(Exception):
    """An exact answer would take too long, or would not be exact."""


@dataclass(frozen=True)
class Outcomes:
    """Each of the `patterns` has a bit for every output that has failed. They fall, so none failed is the last."""

    patterns: list[int]
    chances: Chances


@dataclass(frozen=True)
class Chains:
    """A piece's chain for each state of its bare probabilities, with the chance of that."""

    cases: list[tuple[float, Chain, Process]]

    @staticmethod
    def of(problem: Problem, max_states: int, budget: Budget) -> "Chains | None":
        whole = lowered(problem)
        gates, demands = whole.components.process.gates, len(whole.components.demands)
        assert gates is not None
        if len(gates.tree.outputs) > MAX_OUTPUTS or demands > MAX_DEMANDS or not whole.traits.memoryless:
            return None
        if 2**demands * CHAIN_CASE_WORK > budget.left:
            return None
        cases = []
        for chance, case in cases_of(whole) if demands else [(1.0, whole)]:
            chain = Chain.explore(Dynamic(case, problem.measure), max_states, budget)
            if chain is None or budget.spend(CHAIN_CASE_WORK if demands else 0):
                return None
            cases.append((chance, chain, case.components.process))
        return Chains(cases)

    @property
    def states(self) -> int:
        return sum(len(chain.failed) for _, chain, _ in self.cases)

    def outcomes(self, horizon: float, work: float, run: Run) -> Outcomes:
        """For times up to the horizon. Raises `Unsolved`."""
        shown = [chain.shown for _, chain, _ in self.cases if chain.shown is not None]
        rising = distinct(np.concatenate(shown))
        budget = run.budget(work)
        parts = []
        for (chance, chain, process), own in zip(self.cases, shown, strict=True):
            classes = (len(rising) - 1 - np.searchsorted(rising, own)).astype(np.intc)
            if chain.jumps or len(chain.rates) > 1:
                parts.append((chance, _by_walking(chain, process, classes, work, run)))
            else:
                parts.append((chance, _at_constant_rates(chain, classes, horizon, budget, run)))

        def chances(times: Floats) -> Floats:
            found = np.zeros((len(rising), len(times)))
            for chance, part in parts:
                own = part(times)
                found[: len(own)] += chance * own
            return found

        return Outcomes(rising[::-1].tolist(), chances)


def _by_walking(chain: Chain, process: Process, classes: Ints, work: float, run: Run) -> Chances:
    def chances(times: Floats) -> Floats:
        asked, places = np.unique(times, return_inverse=True)
        start = np.eye(1, len(classes))[0]
        passages = walk(chain, process, start, 0.0, asked.tolist(), run.budget(work)) if asked[-1] < math.inf else None
        if passages is None:
            raise Unsolved
        return np.asarray(np.transpose([np.bincount(classes, passage.state) for passage in passages])[:, places])

    return chances


def _at_constant_rates(chain: Chain, classes: Ints, horizon: float, budget: Budget, run: Run) -> Chances:
    """By uniformisation, or if the rates are too far apart for that, by squaring its matrix."""
    count, rates = len(classes), chain.rates[0]
    leaving = np.bincount(chain.sources, rates, count)
    pace = SLACK * float(leaving.max(initial=0)) or 1.0
    slowest = float(rates[rates > 0].min(initial=pace))
    doublings = min(math.log2(pace / slowest) + SETTLING_DOUBLINGS, math.log2(1 + pace * horizon))
    dense_work = MATRIX_CELL_WORK * count**3 * (doublings + chain.depth + SHORT_SPAN_STEPS)
    is_small = count <= DENSE_STATES and dense_work < budget.left and doublings * count**2 < MAX_CELLS
    work = max(dense_work, QUICK_SERIES) if is_small else budget.left
    step_work = CHAIN_STEP_WORK + CHAIN_ITEM_WORK * (count + len(rates))
    most, needed = (
        min(work / step_work, MAX_CELLS / (classes.max() + 1)),
        kernels.steps_for(pace * horizon, chain.depth),
    )
    moves = chain.sources, chain.targets, rates / pace, 1 - leaving / pace
    found = kernels.by_steps(*moves, classes, int(min(most, needed)) + 1, chain.depth, budget)
    if found and (found[1] or needed <= most):
        rows = found[0]

        def chances(times: Floats) -> Floats:
            while (mixed := kernels.at_times(rows, pace * times, chain.depth, run.budget())) is None:
                pass  # asking for the next budget ends a run that is out of time
            return mixed.T

        return chances
    if not is_small:
        raise Unsolved
    step = chain.matrix(0, chain.targets) / pace + np.diag(1 - leaving / pace)
    return _Powers(step, pace, chain.depth, classes, horizon, run)


class _Powers:
    """The matrices of one mean step's time, of twice that, and so on. A time is a sum of those, and a remainder."""

    def __init__(self, step: Floats, pace: float, depth: int, classes: Ints, horizon: float, run: Run) -> None:
        self._pace = pace
        self._classes = np.equal.outer(np.arange(classes.max() + 1), classes).astype(float)
        power, moved, weight = np.eye(len(step)), np.zeros(step.shape), 1.0
        early = []
        for steps in range(1, depth + SHORT_SPAN_STEPS + 1):
            run.check()
            early.append(weight * power[0])
            moved += weight * power
            power, weight = power @ step, weight / steps
        self._early = np.array(early)
        self._matrices = [moved / moved.sum(axis=1, keepdims=True)]
        while 2.0 ** len(self._matrices) <= pace * horizon:
            run.check()
            last = self._matrices[-1]
            squared = last @ last
            squared /= squared.sum(axis=1, keepdims=True)
            if (abs(squared - last) <= UNCHANGED * last).all():
                break
            if len(self._matrices) > LAST_DOUBLING or len(self._matrices) * last.size > 2 * MAX_CELLS:
                raise Unsolved
            self._matrices.append(squared)

    def __call__(self, times: Floats) -> Floats:
        left = np.minimum(self._pace * times, 2.0 ** len(self._matrices))
        uses = []
        for doublings in reversed(range(len(self._matrices))):
            uses.append(left >= 2.0**doublings)
            left = left - uses[-1] * 2.0**doublings
        states = np.power.outer(np.minimum(left, 1), np.arange(len(self._early))) @ self._early
        states /= states.sum(axis=1, keepdims=True)
        for matrix, used in zip(reversed(self._matrices), uses, strict=True):
            states[used] = states[used] @ matrix
        return np.asarray(self._classes @ states.T)
