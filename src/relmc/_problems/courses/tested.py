"""Components with constant rates whose failures are found by tests."""

import math
from functools import cached_property

import numpy as np

from relmc._model.upkeep import ProofTest
from relmc._problems.courses.base import SETTLING, Course
from relmc._problems.courses.periods import recurring, within_period
from relmc._types import Floats
from relmc._work import MENDED_WORK

WORKING, HIDDEN, IN_REPAIR = range(3)


class Renewed(Course):
    """Fails at a constant rate, and is found and made new at once by tests. A steady one has always been tested."""

    def __init__(self, rate: float, test: ProofTest, *, is_steady: bool) -> None:
        self.rate = rate
        self.test = test
        self.is_steady = is_steady
        self.period = test.interval if is_steady or test.first + test.duration == test.interval else None

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        test = self.test
        rounds, phases = within_period(times, test.first, test.interval)
        is_early = (rounds < 0) & (not self.is_steady)
        hazards = self.rate * np.where(is_early, times, phases - test.duration)
        hazards[~is_early & (phases <= test.duration)] = math.inf
        return -np.expm1(-hazards), np.exp(-hazards)

    def breaks(self, horizon: float) -> Floats | None:
        first, interval = self.test.first, self.test.interval
        waits = [wait / self.rate for wait in SETTLING if self.rate * interval > max(wait, SETTLING[2])]
        offsets = [(first + offset) % interval for offset in (0, *(self.test.duration + wait for wait in (0, *waits)))]
        found = recurring(offsets, interval, horizon)
        return None if found is None else np.append(found, waits)

    def limit(self) -> None:
        return None

    def rates(self, times: Floats) -> Floats | None:
        return None if self.test.duration else np.full(len(times), self.rate)


class Mended(Course):
    """Fails at a constant rate, is found by tests, and is repaired at a constant rate: a chain of three states."""

    cost = MENDED_WORK

    def __init__(self, rate: float, repair: float, test: ProofTest, *, is_steady: bool) -> None:
        self.rate = rate
        self.repair = repair
        self.test = test
        self.is_steady = is_steady
        self.period = test.interval if is_steady else None
        self._whole_test = self._running(np.array(test.duration))  # one under repair skips it
        self._whole_test[[WORKING, HIDDEN]] = np.eye(3)[[WORKING, IN_REPAIR]]
        self._round = self._whole_test @ self._running(np.array(test.interval - test.duration))

    def _running(self, spans: Floats) -> Floats:
        """For each span without a test, the chances of going from each state to each."""
        gap = abs(self.repair - self.rate)
        with np.errstate(over="ignore"):  # a huge rate times a span only says that it is long over
            return self._moves(spans, gap)

    def _moves(self, spans: Floats, gap: float) -> Floats:
        overlap = -np.expm1(-gap * spans) / gap if gap else spans
        back = self.repair * np.exp(-min(self.repair, self.rate) * spans) * overlap
        moves = np.zeros((*spans.shape, 3, 3))
        moves[..., WORKING, WORKING] = np.exp(-self.rate * spans)
        moves[..., WORKING, HIDDEN] = -np.expm1(-self.rate * spans)
        moves[..., HIDDEN, HIDDEN] = 1
        moves[..., IN_REPAIR, WORKING] = back
        moves[..., IN_REPAIR, HIDDEN] = np.maximum(-np.expm1(-self.repair * spans) - back, 0)
        moves[..., IN_REPAIR, IN_REPAIR] = np.exp(-self.repair * spans)
        return moves

    def _before_tests(self, rounds: Floats) -> Floats:
        """The state just before the test that comes so many rounds after the first."""
        states = np.tile(self._running(np.array(self.test.first))[WORKING], (len(rounds), 1))
        power = self._round
        while rounds.any():
            rounds, odd = np.divmod(rounds, 2)
            states[odd > 0] = states[odd > 0] @ power
            power = power @ power
            power /= power.sum(axis=1, keepdims=True)
        return states

    @cached_property
    def _settled(self) -> Floats:
        """The state before a test in the long run, by the Markov chain tree theorem, which subtracts nothing."""
        move = self._round
        turns = [(0, 1, 2), (1, 2, 0), (2, 0, 1)]
        weights = np.array([move[j, i] * (move[k, i] + move[k, j]) + move[j, k] * move[k, i] for i, j, k in turns])
        return np.asarray(weights / weights.sum())

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        test = self.test
        rounds, phases = within_period(times, test.first, test.interval)
        if self.is_steady:
            before = np.tile(self._settled, (len(times), 1))
        else:
            counts, which = np.unique(np.maximum(rounds, 0), return_inverse=True)
            before = self._before_tests(counts)[which]
        now = np.einsum("ni,nij->nj", before @ self._whole_test, self._running(np.maximum(phases - test.duration, 0)))
        testing = phases <= test.duration
        now[testing] = before[testing, IN_REPAIR, None] * self._running(phases[testing])[:, IN_REPAIR]
        now[testing, HIDDEN] += before[testing, WORKING] + before[testing, HIDDEN]
        is_early = (rounds < 0) & (not self.is_steady)
        now[is_early] = self._running(times[is_early])[:, WORKING]
        return np.minimum(now[:, HIDDEN] + now[:, IN_REPAIR], 1), now[:, WORKING]

    def breaks(self, horizon: float) -> Floats | None:
        first, interval = self.test.first, self.test.interval
        quick = [rate for rate in (self.rate, self.repair) if rate * interval > SETTLING[2]]
        waits = [wait / rate for rate in quick for wait in SETTLING[2:] if wait < rate * interval]
        offsets = [(first + offset) % interval for offset in (0, *(self.test.duration + wait for wait in (0, *waits)))]
        found = recurring(offsets, interval, horizon)
        return None if found is None else np.append(found, waits)

    def limit(self) -> None:
        return None

    def rates(self, times: Floats) -> Floats | None:
        return None if self.test.duration else np.full(len(times), self.rate)
