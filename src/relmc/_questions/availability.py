"""How much of the time a system is down, and how often it goes down."""

import math
from collections.abc import Callable, Sequence
from typing import Unpack, overload

import numpy as np

from relmc._behaviours import Repairable
from relmc._diagrams.compile import diagram_of
from relmc._engine.options import Options
from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._errors import MethodError, OptionError
from relmc._lives import as_rates
from relmc._model import Model
from relmc._questions.asking import Times, answer, as_method, as_times, check_model, one_by_one, running, shaped
from relmc._questions.probability import solve_static, static_problem
from relmc._questions.routes import offers, solve, solve_at
from relmc._results import Curve, Estimate
from relmc._types import Floats
from relmc.methods import Auto, Exact, Method, _static
from relmc.methods._base import applicable
from relmc.methods._life.exact import exact_function
from relmc.methods._life.problem import POSITIVE, Lifetime
from relmc.methods._life.quadrature import integrate
from relmc.methods._repair.problem import Dynamic
from relmc.methods._static.auto import EXACT_NODES, EXACT_WORK
from relmc_c.histories import Measure


class _TooLarge(Exception):
    """No diagram could be built, so the question goes to the histories."""


def _by_histories(run: Run, method: Method, model: Model, measure: Measure, times: Sequence[float]) -> list[Estimate]:
    if model._joint or model._copula:
        if measure != Measure.DOWN or math.inf in times or not model.system._logic.monotone:
            raise MethodError("with dependent lives, ask for the unreliability, the mean life or a quantile")
        return solve_at(run, method, Lifetime(model), times)
    model._require_lives()
    static = measure == Measure.DOWN and not model._dependence and model._states(max(times)) is not None
    others = applicable(_static.SOLVERS, static_problem(model, max(times))) if static else []
    finite = [time for time in times if time < math.inf]
    found = {}
    if math.inf in times:
        with run.sharing_time(0.5 if finite else 1):
            steady = Dynamic(model, Measure.DOWN if measure == Measure.DOWN_TIME else measure)
            found[math.inf] = solve(run, method, steady, others)[0]
    if finite:
        found |= zip(finite, solve_at(run, method, Dynamic(model, measure), finite, others), strict=True)
    return [found[time] for time in times]


def _at_moments(run: Run, method: Method, model: Model, times: Sequence[float]) -> list[Estimate]:
    if model._dependence or not offers(_static.SOLVERS, method):
        return _by_histories(run, method, model, Measure.DOWN, times)
    # Independent components make it a static question, wherever their own unavailability has a closed form.
    static = [time for time in times if model._states(time) is not None]
    rest = [time for time in times if time not in static]
    found = dict(
        zip(static, one_by_one(run, static, lambda t: solve_static(run, method, static_problem(model, t))), strict=True)
    )
    if rest:
        found |= zip(rest, _by_histories(run, method, model, Measure.DOWN, rest), strict=True)
    return [found[time] for time in times]


def _exact_work(method: Method, model: Model, time: float) -> float:
    """What may be spent on a diagram, if the question is one of independent components in closed form."""
    if not isinstance(method, Auto | Exact) or model._dependence or model._states(time) is None:
        return 0
    return math.inf if isinstance(method, Exact) else 10 * EXACT_WORK


def _mean_over_mission(model: Model, time: float, function: Callable[[float], float]) -> float:
    laws = [law for b in model._behaviours for law in ((b.life, b.repair) if isinstance(b, Repairable) else (b,))]
    knots = {knot for law in laws for knot in getattr(law, "_knots", ()) if knot < time}
    # Panels that shrink toward the start catch a transient however short it is.
    breaks = [0, *knots, *time * 0.03 ** np.arange(6)]
    return integrate(lambda times: np.array([function(t) for t in times.tolist()]), breaks) / time


def _states(model: Model, time: float) -> tuple[Floats, Floats]:
    states = model._states(time)
    assert states is not None
    return states


def _exact_average(run: Run, model: Model, time: float, work: float) -> Plan:
    system = exact_function(model.system._logic, run, work, EXACT_NODES)
    if system is None:
        raise _TooLarge
    value = _mean_over_mission(model, time, lambda t: system(*_states(model, t))[0])
    return Plan.known(Exact.name, value, algorithm="decision diagram and quadrature")


def _exact_frequency(run: Run, model: Model, time: float, work: float) -> Plan:
    """The sum over components of how often each fails times the chance that it is critical."""
    logic, behaviours = model.system._logic, model._behaviours
    lives = [b.life if isinstance(b, Repairable) else b for b in behaviours]
    schedules = [None if isinstance(life, float) else as_rates(life) for life in lives]  # type: ignore[arg-type]
    known = all(
        isinstance(life, float) or rates or time == math.inf for life, rates in zip(lives, schedules, strict=True)
    )
    none = np.zeros(logic.size, bool)
    reduction = logic.reduce(none, none, collapse=True)
    diagram = diagram_of(reduction.logic, run.budget(work), max_nodes=EXACT_NODES) if known and logic.monotone else None
    if diagram is None:
        raise _TooLarge

    def frequency(t: float) -> float:
        run.check()
        q, p = _states(model, t)
        rates = [
            s._rate_at(t) if s else 1 / b.life.mean if isinstance(b, Repairable) else 0
            for s, b in zip(schedules, behaviours, strict=True)
        ]
        critical = reduction.diagram.slopes(q, p, diagram.slopes(*reduction.probabilities(q, p), np.ones(1)))
        return float(critical @ (p * rates))

    value = frequency(time) if time == math.inf else _mean_over_mission(model, time, frequency)
    return Plan.known(Exact.name, value, algorithm="decision diagram")


def _over_missions(run: Run, method: Method, model: Model, measure: Measure, times: Sequence[float]) -> list[Estimate]:
    if 0 in times:
        raise OptionError("a mean over a mission needs a time above 0")
    exact = _exact_frequency if measure == Measure.FAILURES else _exact_average

    def ask(time: float) -> Estimate:
        if time == math.inf and measure == Measure.DOWN_TIME:
            return _at_moments(run, method, model, [time])[0]
        work = _exact_work(method, model, time)
        if not work:
            raise _TooLarge
        return answer(run, method, lambda: exact(run, model, time, work), limits=POSITIVE)[0]

    try:
        return one_by_one(run, times, ask)
    except _TooLarge:
        return _by_histories(run, method, model, measure, times)


@overload
def unavailability(
    model: Model, time: float, *, average: bool = False, method: str | Method = "auto", **options: Unpack[Options]
) -> Estimate: ...
@overload
def unavailability(
    model: Model, time: Times, *, average: bool = False, method: str | Method = "auto", **options: Unpack[Options]
) -> Curve: ...
def unavailability(
    model: Model,
    time: float | Times,
    *,
    average: bool = False,
    method: str | Method = "auto",
    **options: Unpack[Options],
) -> Estimate | Curve:
    """The probability of being down at `time`, or its `average` from 0 to then. `math.inf` is the steady state."""
    check_model(model)
    chosen, times = as_method(method), as_times(time, forever=True)
    with running(options) as run:
        if average:
            found = _over_missions(run, chosen, model, Measure.DOWN_TIME, times)
        else:
            found = _at_moments(run, chosen, model, times)
    return shaped(time, times, found, "average unavailability" if average else "unavailability")


@overload
def failure_frequency(
    model: Model, time: float = math.inf, *, method: str | Method = "auto", **options: Unpack[Options]
) -> Estimate: ...
@overload
def failure_frequency(
    model: Model, time: Times, *, method: str | Method = "auto", **options: Unpack[Options]
) -> Curve: ...
def failure_frequency(
    model: Model, time: float | Times = math.inf, *, method: str | Method = "auto", **options: Unpack[Options]
) -> Estimate | Curve:
    """The mean number of system failures per unit of time, from 0 to `time`; by default in the steady state."""
    check_model(model)
    model._require_lives()
    chosen, times = as_method(method), as_times(time, forever=True)
    with running(options) as run:
        found = _over_missions(run, chosen, model, Measure.FAILURES, times)
    return shaped(time, times, found, "failure frequency")
