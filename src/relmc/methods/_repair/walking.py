"""Follows a chain through time, past changes of rates and past tests and replacements, which are jumps."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from relmc._dataclass import dataclass
from relmc._errors import MethodError
from relmc._problems.courses.periods import common_period
from relmc._processes.process import Process
from relmc._types import Floats, Ints
from relmc._work import CHAIN_SPAN_WORK
from relmc.methods._repair.transitions import DENSE_STATES, Chain, closed_classes
from relmc_c.chains import solve as kernels
from relmc_c.processes.process import Measure
from relmc_c.runtime.budget import Budget

MAX_JUMPS = 2e6  # that are listed
DIGITS = 13  # that a planned time keeps, so that sums which should be equal are
LOOKING = -1  # in place of a happening and of its rank: what is planned for a time asked about has not yet begun
NO_STEADY_STATE = "the plant has no single steady state: where it ends up depends on what fails first"


@dataclass(frozen=True)
class Passage:
    """A distribution, or several, and on its way the time spent in each state and the failures into each."""

    state: Floats
    time_spent: Floats
    failures: Floats

    def total(self, measure: Measure, failed: Floats) -> Floats:
        """By state, of the time down or the failures."""
        return self.failures if measure == Measure.FAILURES else self.time_spent * failed


def rounded(time: float) -> float:
    return float(f"{time:.{DIGITS}g}")


def walk(
    chain: Chain, process: Process, state: Floats, start: float, times: Sequence[float], budget: Budget
) -> list[Passage] | None:
    """From `start` to each of some rising times. None if the budget ends first."""
    stops = _stops(process, start, times, budget)
    if stops is None:
        return None
    edges = [start, *(time for time, _, _ in stops)]
    spans = [rounded(late - early) if chain.jumps else late - early for early, late in pairwise(edges)]
    repeats, epochs = Counter(spans), process.epochs.tolist()
    rises = chain.failed[chain.targets] - chain.failed[chain.sources]
    entering = rises > 0
    time_spent, failures = np.zeros((2, *state.shape))
    in_epoch = np.zeros(state.shape)  # the time spent since the failures were last brought up to date
    found = []
    for now, span, (_, rank, happening) in zip(edges, spans, stops, strict=False):
        epoch = bisect_right(epochs, now) - 1
        if span:
            advanced = chain.advance(state, epoch, span, budget, repeats[span])
            if advanced is None or budget.spend(CHAIN_SPAN_WORK if chain.jumps else 0):
                return None
            state, in_epoch = advanced[0], in_epoch + advanced[1]
        if rank == LOOKING:
            flows = in_epoch[..., chain.sources[entering]] * (chain.rates[epoch] * rises)[entering]
            failures = failures + _gathered(flows, chain.targets[entering], len(chain.failed))
            time_spent, in_epoch = time_spent + in_epoch, np.zeros(state.shape)
            if happening == LOOKING:
                found.append(Passage(state, time_spent, failures))
        else:
            targets = chain.jumps[happening]
            if (begins := chain.failed[targets] > chain.failed).any():
                failures = failures + _gathered(state * begins, targets, len(targets))
            state = _gathered(state, targets, len(targets))
    return found


def _gathered(amounts: Floats, targets: Ints, count: int) -> Floats:
    found = np.zeros((*amounts.shape[:-1], count))
    np.add.at(found.T, targets, amounts.T)
    return found


def _stops(
    process: Process, start: float, times: Sequence[float], budget: Budget
) -> list[tuple[float, int, int]] | None:
    """Times, ranks and happenings in order. A change of rates is a look that nobody asked for."""
    occasions, end = process.occasions(), times[-1]
    if occasions and sum((end - start) / each.period for each in occasions) > min(
        MAX_JUMPS, budget.left / CHAIN_SPAN_WORK
    ):
        return None
    stops = [(rounded(time) if occasions else time, LOOKING, LOOKING) for time in times]
    stops += [(epoch, LOOKING, 0) for epoch in process.epochs.tolist() if start < epoch < end]
    for happening, first, period, rank in occasions:
        rounds = range(max(math.floor((start - first) / period), 0), math.ceil((end - first) / period) + 1)
        planned = (rounded(first + count * period) for count in rounds)
        stops += [(time, rank, happening) for time in planned if rounded(start) <= time < rounded(end)]
    return sorted(stops)


@dataclass(frozen=True)
class Rounds:
    """A plant on a schedule: its passage to a time from which all repeats, and from each state over one `period`."""

    lead_in: Passage
    round: Passage
    period: float

    @staticmethod
    def of(chain: Chain, process: Process, budget: Budget) -> "Rounds | None":
        count = len(chain.failed)
        if count > DENSE_STATES:
            return None
        start = rounded(max(process.plans.start, float(process.epochs[-2])))
        period = common_period(process.plans.periods)
        lead_in = walk(chain, process, np.eye(1, count)[0], 0.0, [start], budget)
        one_round = lead_in and walk(chain, process, np.eye(count), start, [start + period], budget)
        return Rounds(lead_in[0], one_round[0], period) if lead_in and one_round else None

    def _reached(self) -> "np.typing.NDArray[np.intp]":
        reached = self.lead_in.state > 0
        while ((more := reached | (reached @ (self.round.state > 0))) != reached).any():
            reached = more
        return np.flatnonzero(reached)

    def _classes(self) -> list["np.typing.NDArray[np.intp]"]:
        reached = self._reached()
        sources, targets = np.array(np.nonzero(self.round.state[np.ix_(reached, reached)]), np.intc)
        return [reached[members] for members in closed_classes(sources, targets, len(reached))]

    def in_the_long_run(self, measure: Measure, failed: Floats, budget: Budget) -> Floats | None:
        """By state, per unit of time."""
        members, *others = self._classes()
        if others:
            raise MethodError(NO_STEADY_STATE)
        shares = kernels.stationary(self.round.state[np.ix_(members, members)], budget)
        return None if shares is None else shares @ self.round.total(measure, failed)[members] / self.period

    def mean_life(self, failed: Floats, budget: Budget) -> float | None:
        """A failure starts the rounds again, so that nothing is subtracted from a chance near 1."""
        if not all(failed[members[0]] for members in self._classes()):
            return math.inf
        reached = self._reached()
        order = np.append(np.flatnonzero(failed), reached[failed[reached] == 0])
        moves = self.round.state[np.ix_(order, order)]
        moves[0] = self.lead_in.state[order]
        shares = kernels.stationary(moves, budget)
        if shares is None:
            return None
        later = shares[1:] @ self.round.time_spent[order[1:]] / shares[0]
        return float((self.lead_in.time_spent + later) @ (1 - failed))
