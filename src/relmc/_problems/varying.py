"""The states of a problem's inputs at one moment, for many sets of parameters at once."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from relmc._laws.standard import Exponential, Weibull
from relmc._model.behaviours import Behaviour, Formula, Repairable, TimeDependent
from relmc._problems.components import Components, States
from relmc._types import Floats, Ints
from relmc._uncertain.deviates import MAX_SCORE
from relmc._uncertain.draws import Draws
from relmc._uncertain.varied import Varied, deviates_of, substituted, varied_in, within

TABLE_STEPS = 128  # of a table of a behaviour's state by the score of its one parameter
SPLINE_GAIN = 10  # times smaller that a cubic's error is at half the step; in the limit it is 16
MAX_TABLE_ERROR = 1e-4  # of such a probability


@dataclass(frozen=True)
class _Tabled:
    """The logarithm of the chance of being failed, as a spline."""

    parameter: Varied
    spline: Any
    error: float


@dataclass(frozen=True)
class Varying:
    """Input i has the states of kind `rows[i]`. A kind is a pair of fixed probabilities, or a behaviour, or a table."""

    kinds: Sequence[tuple[float, float] | Behaviour | _Tabled]
    rows: Ints
    time: float

    @staticmethod
    def of(
        behaviours: Sequence[Behaviour], at_means: States, time: float, check: Callable[[], None]
    ) -> "Varying | None":
        """The behaviours hold uncertain numbers. None if one has no quick form."""
        places: dict[Any, int] = {}
        kinds: list[Any] = []
        rows = []
        for behaviour, q, p in zip(behaviours, at_means.q.tolist(), at_means.p.tolist(), strict=True):
            is_fixed = next(varied_in([behaviour]), None) is None
            key = (q, p) if is_fixed else behaviour if _has_closed_form(behaviour) else id(behaviour)
            if key not in places:
                check()
                kind = _tabled(behaviour, time, check) if isinstance(key, int) else key
                if kind is None:
                    return None
                places[key] = len(kinds)
                kinds.append(kind)
            rows.append(places[key])
        return Varying(kinds, np.array(rows, np.intc), time)

    @property
    def unsettled(self) -> list[int]:
        """The inputs that are uncertain."""
        return [i for i, row in enumerate(self.rows.tolist()) if not isinstance(self.kinds[row], tuple)]

    @property
    def error(self) -> float:
        """The share by which a probability from a table may be off."""
        return max((kind.error for kind in self.kinds if isinstance(kind, _Tabled)), default=0.0)

    def only(self, inputs: Ints) -> "Varying":
        kept, rows = np.unique(self.rows[inputs], return_inverse=True)
        return Varying([self.kinds[row] for row in kept], rows.astype(np.intc), self.time)

    def states(self, draws: Draws) -> Floats:
        """The chances of being failed and of working, each by kind and set."""
        found = np.empty((2, len(self.kinds), draws.count))
        for row, kind in enumerate(self.kinds):
            found[0, row], found[1, row] = kind if isinstance(kind, tuple) else _states(kind, self.time, draws)
        return found


def _has_closed_form(behaviour: Behaviour) -> bool:
    if isinstance(behaviour, Repairable):
        return type(behaviour.life) is type(behaviour.repair) is Exponential
    if isinstance(behaviour, TimeDependent):
        return isinstance(behaviour.function, Formula)
    return isinstance(behaviour, float) or type(behaviour) in (Exponential, Weibull)


def _hazard(rate: Any, time: float) -> Any:
    return np.where(rate > 0, rate * time, 0.0) if time == math.inf else rate * time


def _states(kind: Behaviour | _Tabled, time: float, draws: Draws) -> tuple[Any, Any]:
    match kind:
        case Exponential():
            hazard = _hazard(draws.of(kind.rate), time)
            return -np.expm1(-hazard), np.exp(-hazard)
        case Weibull():
            hazard = (time / draws.of(kind.scale)) ** draws.of(kind.shape)
            return -np.expm1(-hazard), np.exp(-hazard)
        case Repairable(life=Exponential(rate=failure), repair=Exponential(rate=repair)):
            rate, total = draws.of(failure), draws.of(failure) + draws.of(repair)
            q = np.where(total > 0, -np.expm1(-_hazard(total, time)) * rate / total, 0.0)
        case TimeDependent(function=Formula() as formula):
            q = draws.as_probability(formula.drawn(time, draws), next(varied_in([kind])))
        case _Tabled():
            q = np.exp(np.minimum(kind.spline(np.clip(draws.scores_of(kind.parameter), -MAX_SCORE, MAX_SCORE)), 0))
        case _:
            assert isinstance(kind, Varied)
            q = draws.of(within(kind, "a probability", 0, 1, False))
    return q, 1 - q


def _tabled(behaviour: Behaviour, time: float, check: Callable[[], None]) -> _Tabled | None:
    from scipy.interpolate import CubicSpline

    parameters = deviates_of(varied_in([behaviour]))
    if len(parameters) > 1:
        return None
    scores = np.linspace(-MAX_SCORE, MAX_SCORE, TABLE_STEPS + 1)
    draws = Draws({parameters[0]: parameters[0].term.name or "a parameter"}, scores[None])  # type: ignore[union-attr]
    logs = np.empty(len(scores))
    for column in range(len(scores)):
        check()
        own = Components(("",), (substituted(behaviour, draws.reader(column), {}),))
        states = None if own.renewals else own.states(time)
        if states is None or not states.q[0]:
            return None
        logs[column] = math.log(states.q[0])
    error = float(abs(CubicSpline(scores[::2], logs[::2])(scores) - logs).max()) / SPLINE_GAIN
    return _Tabled(parameters[0], CubicSpline(scores, logs), error) if error < MAX_TABLE_ERROR else None


def agrees(varying: Varying, draws: Draws, names: Sequence[str], plain: Callable[[int], Mapping[str, float]]) -> bool:
    """Whether it gives, for each of some sets, the probabilities that the model with those plain numbers has.

    Common causes and partial tests are shared out by code that is not written with uncertain numbers in mind.
    """
    q = varying.states(draws)[0][varying.rows]
    for column in range(draws.count):
        own = plain(column)
        expected = [own.get(name, 0.0) for name in names]
        if not own.keys() <= set(names) or not np.allclose(q[:, column], expected, rtol=2 * MAX_TABLE_ERROR, atol=0):
            return False
    return True
