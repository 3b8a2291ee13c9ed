"""How the state of one independent component runs over time, where that has a closed form."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from relmc._errors import ModelError
from relmc._laws.lives import Life, chances_by, knots_of
from relmc._laws.standard import Exponential, Fixed, PiecewiseRate, as_rates, rate_at
from relmc._model.behaviours import Behaviour, Formula, Repairable, TimeDependent
from relmc._model.upkeep import Maintained, ProofTest
from relmc._quadrature import GOLDEN, fit
from relmc._ticks import as_written, ticks_per_unit
from relmc._types import Floats, distinct, real
from relmc._work import GIVEN_COURSE_WORK, LAW_WORK

MAX_BREAKS = 200_000  # of one component; with more, a mission is sampled and not integrated
SETTLING = (0.25, 1, 4, 16, 64)  # time constants after a change of rates, which between them hold the transient
MAX_PERIODS = 1e9  # of the shortest; periods with no smaller common multiple have met in every phase by then
SUCCESSIVE = 400  # periods that are compared with the first: enough for a yearly exception to a daily round
MAX_PIECES = 32  # of a period, that are looked at in each of those
FIRST_PERIODS = (1, 2, 3)  # that are compared with the first at every phase, as are a few far ones
FURTHEST_PERIOD = 1e5  # that is compared; further out, the rounding of a time blurs its phase
PHASES = 64  # spread over a period, at which it is compared
SAME_VALUE = 1e-7  # values this close, relative to themselves, are the same ...
SAME_BESIDE_PEAK = 1e-9  # ... and so are those this close relative to the largest
LIFE_LEVELS = (1e-9, 1e-4, 0.01, 0.5, 0.99, 1 - 1e-6, 1 - 1e-12)  # between which a life is integrated
CYCLE_TOLERANCE = 1e-12
SAME_TIME = 4e-16  # a multiple of a period is within this of it, relatively, after rounding
LATE_TIMES = (1e13, 1e100)  # by which a function should have settled; the first still resolves a daily round
LATE_PROBES = 1024  # between each of those and its double


class Course(ABC):
    """`period` is set if the course may repeat, and `cost` is the rough work of one moment among many."""

    period: float | None = None
    cost: float = LAW_WORK

    @abstractmethod
    def states(self, times: Floats) -> tuple[Floats, Floats]:
        """P(failed) and P(working) at finite times."""

    def state(self, time: float) -> tuple[float, float]:
        failed, working = self.states(np.array([time]))
        return float(failed[0]), float(working[0])

    @abstractmethod
    def breaks(self, horizon: float) -> Floats | None:
        """Times between which the course is smooth; None if they are not known, or too many."""

    @abstractmethod
    def limit(self) -> "Steady | None":
        """Where the course settles, if it does."""

    def rates(self, times: Floats) -> Floats | None:
        """The rate at which the component fails while it works, where that is known."""
        return None


@dataclass(frozen=True)
class Steady(Course):
    q: float
    p: float
    rate: float = 0.0

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        return np.full(len(times), self.q), np.full(len(times), self.p)

    def breaks(self, horizon: float) -> Floats:
        return np.empty(0)

    def limit(self) -> "Steady":
        return self

    def rates(self, times: Floats) -> Floats:
        return np.full(len(times), self.rate)


@dataclass(frozen=True)
class Ageing(Course):
    """A life with no repair."""

    life: Life

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        # This is also called outside a run, and SciPy's formulas fail in every way at extreme times.
        with np.errstate(all="ignore"):
            return chances_by(self.life, times)

    def breaks(self, horizon: float) -> Floats:
        return np.array(knots_of(self.life))

    def limit(self) -> Steady:
        return Steady(*self.state(math.inf))


@dataclass(frozen=True)
class Switching(Course):
    """Fails and is mended at rates that may change with time."""

    failing: PiecewiseRate
    mending: PiecewiseRate

    def _rows(self, until: float = math.inf) -> list[tuple[float, float, float, float, float]]:
        """The start of each piece, its two rates, and the state at that start."""
        starts = sorted(start for start in {*self.failing.times, *self.mending.times} if start <= until)
        q, p = 0.0, 1.0
        rows = []
        for start, end in zip(starts, [*starts[1:], math.inf], strict=True):
            fail, mend = rate_at(self.failing, start), rate_at(self.mending, start)
            rows.append((start, fail, mend, q, p))
            q, p = _relaxed(q, p, fail, mend, end - start)
        return rows

    @cached_property
    def _pieces(self) -> Floats:
        return np.array(self._rows()).T.copy()

    def state(self, time: float) -> tuple[float, float]:
        start, fail, mend, q, p = self._rows(time)[-1]
        return _relaxed(q, p, fail, mend, time - start)

    def _piece_at(self, times: Floats) -> "np.typing.NDArray[np.intp]":
        return np.searchsorted(self._pieces[0], times, "right") - 1

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        start, fail, mend, q, p = self._pieces[:, self._piece_at(times)]
        total = fail + mend
        with np.errstate(over="ignore"):
            kept, lost = np.exp(-total * (times - start)), -np.expm1(-total * (times - start))
        total[total == 0] = 1
        return q * kept + lost * (fail / total), p * kept + lost * (mend / total)

    def breaks(self, horizon: float) -> Floats:
        starts, fails, mends = self._pieces[:3]
        spans = np.minimum(np.append(starts[1:], math.inf), horizon) - starts
        moving = fails + mends > 0
        # Rounded to powers of 4, so that components share their breaks however many they are.
        constants = 4.0 ** -np.ceil(np.log2((fails + mends)[moving]) / 2)
        waits = np.outer(constants, SETTLING)
        inside = (waits < spans[moving, None]) & (constants * SETTLING[2] < spans[moving])[:, None]
        return np.append(starts, (starts[moving, None] + waits)[inside])

    def limit(self) -> Steady:
        return Steady(*self.state(math.inf), self.failing.rates[-1])

    def rates(self, times: Floats) -> Floats:
        return np.asarray(self._pieces[1, self._piece_at(times)])


def _relaxed(q: float, p: float, fail: float, mend: float, span: float) -> tuple[float, float]:
    total = fail + mend
    if not total:
        return q, p
    kept, lost = math.exp(-total * span), -math.expm1(-total * span)
    return q * kept + lost * (fail / total), p * kept + lost * (mend / total)


class Schedule(Course):
    """Up and down for fixed times in turn. Such components stay in step for ever, so none settles."""

    period: float

    def __init__(self, up: float, down: float) -> None:
        self.period = up + down
        self._ticks = ticks_per_unit([up, down])
        self._up, self._cycle = self._in_ticks(np.array([up, up + down])).tolist()

    def _in_ticks(self, times: Floats) -> Floats:
        ticks = times * self._ticks
        return np.where(abs(ticks - np.rint(ticks)) <= 2 * np.spacing(ticks), np.rint(ticks), ticks)

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        down = self._in_ticks(times) % self._cycle >= self._up
        return down.astype(float), (~down).astype(float)

    def breaks(self, horizon: float) -> Floats | None:
        ticks = recurring([self._up], self._cycle, horizon * self._ticks)
        return None if ticks is None else ticks / self._ticks

    def limit(self) -> None:
        return None


class Renewed(Course):
    """Fails at a constant rate, and is found and made new at once by tests. A steady one has always been tested."""

    def __init__(self, rate: float, test: ProofTest, *, is_steady: bool) -> None:
        self.rate = rate
        self.test = test
        self.is_steady = is_steady
        self.period = test.interval if is_steady or test.first + test.duration == test.interval else None

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        test = self.test
        rounds, phases = within_period(times - test.first, test.interval)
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


class Given(Course):
    """The user's function of time."""

    cost = GIVEN_COURSE_WORK

    def __init__(self, behaviour: TimeDependent, name: str) -> None:
        self.behaviour = behaviour
        self.name = name
        self.period = behaviour.period

    @property
    def is_formula(self) -> bool:
        return isinstance(self.behaviour.function, Formula)

    def at(self, time: float) -> float:
        try:
            return real(self.behaviour.function(time), f"its probability at time {time:g}", high=1)
        except ModelError as error:
            raise ModelError(error.cause, element=self.name) from None

    def state(self, time: float) -> tuple[float, float]:
        if time == math.inf:
            raise ModelError("has a period, and so no steady state; unavailability gives its long-run average")
        q = self.at(time)
        return q, 1 - q

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        function = self.behaviour.function
        try:
            values = function.over(times) if isinstance(function, Formula) else list(map(function, times.tolist()))
            q = np.asarray(values)
        except ModelError:
            q = np.empty(0)
        if q.shape != times.shape or q.dtype.kind not in "fiu" or not ((q >= 0) & (q <= 1)).all():
            q = np.array([self.at(time) for time in times.tolist()])  # which says what is wrong, and when
        return q.astype(float), 1.0 - q

    def breaks(self, horizon: float) -> Floats | None:
        function, declared = self.behaviour.function, self.behaviour.breaks
        if self.period is not None:
            return recurring(list(declared or ()), self.period, horizon)
        if declared is not None:
            return np.array(declared)
        return function.breaks(horizon) if isinstance(function, Formula) else None

    def repeats(self, horizon: float) -> bool:
        """Whether later periods look like the first; the jumps of a function can recur while its values drift."""
        assert self.period is not None
        last = math.floor(min(horizon / self.period, FURTHEST_PERIOD))
        spread = self.period * (GOLDEN * np.arange(1, PHASES + 1) % 1)
        edges = distinct([0.0, *(self.behaviour.breaks or ()), self.period])
        pieces = edges[:-1] + GOLDEN * np.diff(edges)
        # An exception, such as a longer outage every twelfth month, shows in a piece between two breaks.
        telling = np.append(spread[:2], pieces[:: math.ceil(len(pieces) / MAX_PIECES)])
        far = [*FIRST_PERIODS, last // 3, max(last - 1, 0), last]
        successive = range(1, min(last, SUCCESSIVE) + 1)
        return self._alike(np.append(spread, pieces), far) and self._alike(telling, successive)

    def _alike(self, phases: Floats, periods: Sequence[int]) -> bool:
        assert self.period is not None
        times = np.add.outer(self.period * np.array([0, *periods]), phases)
        values = self.states(times.ravel())[0].reshape(times.shape)
        return bool(np.allclose(values, values[0], rtol=SAME_VALUE, atol=SAME_BESIDE_PEAK * values[0].max()))

    def limit(self) -> Steady | None:
        if self.period is not None:
            return None
        if not self.is_formula:
            self._check_that_it_settles()
        q = self.at(math.inf)
        return Steady(q, 1 - q)

    def _check_that_it_settles(self) -> None:
        """At infinity `t % period` is NaN, and a comparison with that picks one branch of a schedule in silence."""
        for scale in LATE_TIMES:
            try:
                late = self.states(scale * (1 + np.sort(GOLDEN * np.arange(LATE_PROBES) % 1)))[0]
            except (ArithmeticError, ModelError):
                continue
            steps = np.diff(late)
            noise = SAME_BESIDE_PEAK * late.max()
            if steps.min() < -noise and steps.max() > noise:
                cause = "its probability never settles; give TimeDependent its period, for the long-run average"
                raise ModelError(cause, element=self.name)


def recurring(offsets: list[float], period: float, horizon: float) -> Floats | None:
    """The start of every period up to the horizon, and these times within each; None if that is too many."""
    within = distinct([0.0, *offsets])
    if horizon / period * len(within) > MAX_BREAKS:
        return None
    return np.asarray(np.add.outer(period * np.arange(math.floor(horizon / period) + 1), within).ravel())


def within_period(times: Floats, period: float) -> tuple[Floats, Floats]:
    """The whole periods before each time, and the rest, which is above 0: what is due at a time has not yet begun."""
    rounds = times / period
    whole = np.rint(rounds)
    is_due = abs(rounds - whole) <= SAME_TIME * np.maximum(abs(whole), 1) * (whole != 0)
    before = np.where(is_due, whole - 1, np.floor(rounds))
    return before, np.where(is_due, period, times - before * period)


def common_period(periods: Sequence[float]) -> float:
    """The least common multiple, with each period read as the simple fraction that it was rounded from."""
    longest = MAX_PERIODS * min(periods)
    common = Fraction(0)
    for period in set(periods):
        fraction = as_written(period)
        if common:
            numerator = math.lcm(common.numerator, fraction.numerator)
            fraction = Fraction(numerator, math.gcd(common.denominator, fraction.denominator))
        common = fraction
        if common > longest:
            return max(longest, *periods)
    return float(common)


def is_opaque(behaviour: TimeDependent) -> bool:
    """Whether nothing is known of the function but the values that it is asked for."""
    return behaviour.period is None and behaviour.breaks is None and not isinstance(behaviour.function, Formula)


def follows_the_calendar(behaviour: TimeDependent) -> bool:
    """Whether the value at infinity is only the branch that a comparison with NaN, such as `t % period`, picked."""
    if behaviour.period is not None or isinstance(behaviour.function, Formula):
        return False
    try:
        with np.errstate(invalid="raise"):
            behaviour.function(np.float64(math.inf))
    except FloatingPointError:
        return True
    return False


def is_periodic(behaviour: Behaviour) -> bool:
    if isinstance(behaviour, Maintained) and (behaviour.test or behaviour.replace):
        plan = behaviour.replace
        return bool(behaviour.test or (plan and plan.every) or not behaviour.repair or behaviour.life == Exponential(0))
    if isinstance(behaviour, Repairable | Maintained):
        return isinstance(behaviour.life, Fixed) and isinstance(behaviour.repair, Fixed)
    return isinstance(behaviour, TimeDependent) and behaviour.period is not None


def _final_mean(law: Life) -> float:
    """The mean of a time that starts after every change of rates."""
    rates = as_rates(law)
    return law.mean if rates is None else Exponential(rates.rates[-1]).mean


def _renewing(behaviour: Repairable) -> Steady | None:
    """The long run of any life and repair, which only their means decide."""
    up, down = _final_mean(behaviour.life), _final_mean(behaviour.repair)
    if math.isfinite(up + down):
        return Steady(down / (up + down), up / (up + down), 1 / up) if up else Steady(1.0, 0.0, math.inf)
    stops = any(isinstance(law, PiecewiseRate) for law in (behaviour.life, behaviour.repair))
    if up == down or stops:
        return None
    return Steady(0.0, 1.0) if up == math.inf else Steady(1.0, 0.0)


def replacement_cycle(behaviour: Maintained) -> tuple[float, float]:
    """The mean times up and down from new to new, for one that is repaired to new and replaced by age."""
    plan, life = behaviour.replace, behaviour.life
    assert plan is not None and plan.age is not None and behaviour.repair is not None
    marks = np.concatenate([[0, plan.age], knots_of(life), life.ppf(LIFE_LEVELS)])
    up = float(fit(life.sf, marks[marks <= plan.age], CYCLE_TOLERANCE).parts.sum())
    return up, float(life.cdf(plan.age) * _final_mean(behaviour.repair) + life.sf(plan.age) * plan.duration)


def _maintained(behaviour: Maintained, horizon: float) -> Course | None:
    life, test, plan = behaviour.life, behaviour.test, behaviour.replace
    rates = as_rates(life)
    if test and rates and len(rates.rates) == 1 and not (plan or behaviour.repair):
        return Renewed(rates.rates[0], test, is_steady=horizon == math.inf)
    if horizon < math.inf or behaviour.restoration < 1 or is_periodic(behaviour):
        return None
    if plan is None:
        return _renewing(Repairable(life, behaviour.repair))
    if isinstance(life, PiecewiseRate):
        return None
    assert plan.age is not None
    up, down = replacement_cycle(behaviour)
    outages = 1.0 if plan.duration else float(life.cdf(plan.age))
    return Steady(down / (up + down), up / (up + down), outages / up) if down < math.inf else None


def course_of(behaviour: Behaviour, name: str, horizon: float) -> Course | None:
    """A course that holds up to the horizon or, if that is infinite, in the long run. None without a closed form."""
    course: Course
    if isinstance(behaviour, float):
        return Steady(behaviour, 1 - behaviour)
    if isinstance(behaviour, Maintained):
        return _maintained(behaviour, horizon)
    if isinstance(behaviour, TimeDependent):
        course = Given(behaviour, name)
    elif isinstance(behaviour, Life):
        failing = as_rates(behaviour)
        course = Switching(failing, PiecewiseRate([0], [0])) if failing else Ageing(behaviour)
    elif isinstance(behaviour.life, Fixed) and isinstance(behaviour.repair, Fixed):
        course = Schedule(behaviour.life.value, behaviour.repair.value)
    elif (failing := as_rates(behaviour.life)) and (mending := as_rates(behaviour.repair)):
        course = Switching(failing, mending)
    else:
        return _renewing(behaviour) if horizon == math.inf else None
    if horizon < math.inf:
        return course
    return course.limit() or course


def state_at(behaviour: Behaviour, time: float) -> tuple[float, float] | None:
    """P(failed) and P(working) of a component on its own; None if there is no closed form."""
    if isinstance(behaviour, float):
        return behaviour, 1 - behaviour
    course = Ageing(behaviour) if isinstance(behaviour, Life) else course_of(behaviour, "", time)
    if course is None or (isinstance(course, Schedule | Renewed) and time == math.inf):
        return None
    return course.state(time)
