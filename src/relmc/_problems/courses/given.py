"""Probabilities that are functions of time."""

import math
from collections.abc import Sequence

import numpy as np

from relmc._errors import ModelError
from relmc._model.behaviours import Formula, TimeDependent
from relmc._problems.courses.base import Course, Steady
from relmc._problems.courses.periods import recurring
from relmc._quadrature import GOLDEN
from relmc._types import Floats, distinct, real
from relmc._work import GIVEN_COURSE_WORK

SUCCESSIVE = 400  # periods that are compared with the first: enough for a yearly exception to a daily round
MAX_PIECES = 32  # of a period, that are looked at in each of those
FIRST_PERIODS = (1, 2, 3)  # that are compared with the first at every phase, as are a few far ones
FURTHEST_PERIOD = 1e5  # that is compared; further out, the rounding of a time blurs its phase
PHASES = 64  # spread over a period, at which it is compared
SAME_VALUE = 1e-7  # values this close, relative to themselves, are the same ...
SAME_BESIDE_PEAK = 1e-9  # ... and so are those this close relative to the largest
LATE_TIMES = (1e13, 1e100)  # by which a function should have settled; the first still resolves a daily round
LATE_PROBES = 1024  # between each of those and its double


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
