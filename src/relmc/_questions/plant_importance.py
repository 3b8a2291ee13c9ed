"""Which components a plant's outages are owed to, over a mission."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from relmc._engine.run import Run
from relmc._model.model import Model
from relmc._planner import answers, plant_importance
from relmc._problems.compiling import following_failures, problem_of
from relmc._problems.gated.lowering import lowered
from relmc._problems.problem import Problem
from relmc._processes.rules import Shocks
from relmc._questions.asking import warn_if_unconverged
from relmc._results.estimate import Estimate, with_units
from relmc._results.plant import ComponentShares, PlantImportance
from relmc._results.quantity import Quantity
from relmc.methods import Method
from relmc_c.processes.process import Measure

MAX_GAINS = 40  # each takes a run of its own
STEP_SHARE = 0.2  # of the time left, for each total and each set of shares; the gains get the rest
UNKNOWN = Quantity(math.nan, (math.nan, math.nan))


def shared_out(model: Model, time: float, method: Method, run: Run) -> PlantImportance:
    plant_importance.check_method(method)
    model = following_failures(model)
    totals, shares = [], []
    for measure in (Measure.DOWN_TIME, Measure.FAILURES):
        # As a shock, a common cause is to blame for what it does, whichever way the totals are had.
        blamed = lowered(problem_of(model, measure, [time], prefers_shocks=True))
        with run.sharing_time(STEP_SHARE):
            totals += answers.curve(problem_of(model, measure, [time]), method, run)
        with run.sharing_time(STEP_SHARE):
            shares.append(
                [] if totals[-1].exact and not totals[-1].value else plant_importance.shares(blamed, method, run)
            )
    chosen = _worth_a_run(model, blamed, run) if totals[0].value > 0 else []
    variants = [partial(problem_of, model, Measure.DOWN_TIME, [time], perfect=name) for name in chosen]
    perfected = plant_importance.with_each_perfect(variants, totals[0], method, run)
    gains = {name: _gain(totals[0], estimate) for name, estimate in zip(chosen, perfected, strict=True)}
    downtime, failures = (_by_name(_culprit_names(blamed), each) for each in shares)
    rows = [ComponentShares(name, failures[name], downtime[name], gains.get(name, UNKNOWN)) for name in downtime]
    rows.sort(key=lambda row: -np.nan_to_num(row.downtime_share.value))
    estimates = [*totals, *shares[0], *shares[1], *perfected]
    warn_if_unconverged(estimates)
    notes = dict.fromkeys(note for each in estimates for note in each.diagnostics.get("assumptions", ()))
    return PlantImportance(
        tuple(rows),
        time,
        all(estimate.converged for estimate in estimates),
        unavailability=with_units(totals[:1], model.time_unit)[0],
        frequency=with_units(totals[1:], model.time_unit, "rate")[0],
        notes=tuple(notes),
    )


def _culprit_names(problem: Problem) -> dict[int, str]:
    """The parts and stages of a component go by its one name."""
    components = problem.components
    names = {i: components.names[owner] for i, owner in enumerate(components.owners or range(len(components.names)))}
    first = len(names) + components.process.first_happening(Shocks)
    mirrors = components.process.gates.mirrors.values() if components.process.gates else ()
    names = {i: name for i, name in names.items() if i not in mirrors}
    return names | dict(enumerate(components.shock_names, first))


def _by_name(names: dict[int, str], shares: Sequence[Estimate]) -> dict[str, Quantity]:
    if not shares:
        return dict.fromkeys(names.values(), UNKNOWN)
    sums = {name: np.zeros(3) for name in names.values()}
    for culprit, name in names.items():
        sums[name] += (shares[culprit].value, *shares[culprit].interval)
    return {
        name: Quantity(float(value), (float(low), min(float(high), 1))) for name, (value, low, high) in sums.items()
    }


def _worth_a_run(model: Model, problem: Problem, run: Run) -> list[str]:
    names = model.system.components
    if len(names) <= MAX_GAINS:
        return list(names)
    rough = plant_importance.rough_criticality(problem, run)
    by_component = np.bincount(problem.components.owners or range(len(rough)), rough)[: len(names)]
    return [names[i] for i in np.argsort(-by_component, kind="stable")[:MAX_GAINS]]


def _gain(whole: Estimate, perfected: Estimate) -> Quantity:
    """The two runs are independent, so their margins add as squares."""
    left = perfected.value / whole.value
    with np.errstate(divide="ignore", invalid="ignore"):
        less = np.hypot(perfected.value - perfected.interval[0], left * (whole.interval[1] - whole.value))
        more = np.hypot(perfected.interval[1] - perfected.value, left * (whole.value - whole.interval[0]))
        low, high = 1 - left - more / np.float64(whole.interval[0]), 1 - left + less / whole.value
    return Quantity(1 - left, (float(low), min(float(high), 1)))
