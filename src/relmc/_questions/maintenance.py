"""How much work and how many parts each component needs."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from relmc._engine.options import Progress, settle
from relmc._engine.run import running
from relmc._errors import MethodError, OptionError
from relmc._laws.lives import Life
from relmc._model.behaviours import Behaviour
from relmc._model.model import Model
from relmc._model.upkeep import Maintained
from relmc._planner import answers
from relmc._problems.compiling import problem_of
from relmc._questions.asking import check_model, suggesting_keywords, warn_if_unconverged
from relmc._results.estimate import with_units
from relmc._results.plant import ComponentCounts, Maintenance
from relmc._results.quantity import Quantity
from relmc._types import real
from relmc_c.processes.process import Measure


@suggesting_keywords
def maintenance(
    model: Model,
    time: float,
    *,
    rel_error: float | None = None,
    abs_error: float | None = None,
    confidence: float = 0.95,
    samples: int | None = None,
    max_time: float = 60.0,
    rng: Any = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress = False,
) -> Maintenance:
    """The expected failures, replacements and parts used of each component over a mission.

    Parameters
    ----------
    model : Model
        Its components must have lives.
    time : float
        The end of the mission, which is finite.
    rel_error, abs_error : float, optional
        Sampling stops when the interval's half-width is within either. By default it stops at 1% of the value.
    confidence : float, default 0.95
        The probability that the interval holds the truth.
    samples : int, optional
        Draw this many, in place of aiming at an accuracy.
    max_time : float, default 60
        Seconds, after which the answer so far is returned, unconverged and with a warning.
    rng : int, SeedSequence or Generator, optional
        The same seed gives the same answer, for any threads or executor.
    threads : int, optional
        By default, as many as the process may use.
    executor : concurrent.futures.Executor or Dask client, optional
        Where the sampling runs.
    progress : bool or callable, default False
        True shows a bar. A function is given the estimate so far, and stops the run by returning True.

    Returns
    -------
    Maintenance
        The components in the system's order.

    Notes
    -----
    The counts come from plain histories. One under 0.05, or under a twentieth of the largest of its kind, is had to
    the same absolute error as a count of that size. A common cause among members that are never repaired and wear out
    has a row of its own.

    Examples
    --------
    >>> import relmc
    >>> pump = relmc.Maintained(relmc.Weibull(3, 10_000), relmc.Fixed(72), replace=relmc.Replacement(age=4000))
    >>> counts = relmc.maintenance(relmc.Model(relmc.series("pump"), pump), 87_600, rng=1)["pump"]
    >>> round(counts.failures.value, 1), round(counts.parts.value)
    (1.4, 22)
    """
    check_model(model)
    mission = real(time, "the time", strict=True, error=OptionError)
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    problem = problem_of(model, Measure.FAILURES, [mission], prefers_shocks=True)
    if problem.traits.joint:
        raise MethodError("with dependent lives, ask for the unreliability, the mean life or a quantile")
    names = problem.components.names
    owners = np.array(problem.components.owners or range(len(names)))
    counted, rows = np.unique(owners, return_inverse=True)
    leads = owners == np.arange(len(names))
    with running(settings) as run:
        estimates = answers.counts(problem, rows.astype(np.intc), leads.astype(np.intc), run)
    warn_if_unconverged(estimates)
    counts = [Quantity(estimate.value, estimate.interval) for estimate in estimates]
    is_renewed = problem.traits.repaired
    certain = partial(_under_gates, is_renewed=is_renewed) if problem.traits.gated else _with_what_is_certain
    components = tuple(
        certain(ComponentCounts(names[i], *counts[row :: len(counted)]), problem.components.behaviours[i])
        for row, i in enumerate(counted)
    )
    largest = with_units([max(estimates, key=float)], model.time_unit)[0]
    return Maintenance(components, mission, all(estimate.converged for estimate in estimates), largest)


def _under_gates(counts: ComponentCounts, behaviour: Behaviour, *, is_renewed: bool) -> ComponentCounts:
    """Any event may be failed by a dependency, or renewed by an inspection."""
    none = Quantity(0.0, (0.0, 0.0))
    counts = counts if is_renewed else replace(counts, parts=none)
    if isinstance(behaviour, float):
        low, high = counts.failures.interval
        counts = replace(
            counts, failures=Quantity(counts.failures.value + behaviour, (low + behaviour, high + behaviour))
        )
    is_replaced = isinstance(behaviour, Maintained) and behaviour.replace
    return counts if is_replaced else replace(counts, replacements=none)


def _with_what_is_certain(counts: ComponentCounts, behaviour: Behaviour) -> ComponentCounts:
    none = Quantity(0.0, (0.0, 0.0))
    if isinstance(behaviour, float):
        return ComponentCounts(counts.name, Quantity(behaviour, (behaviour, behaviour)), none, none)
    if isinstance(behaviour, Life):
        return replace(counts, replacements=none, parts=none)
    return counts if isinstance(behaviour, Maintained) and behaviour.replace else replace(counts, replacements=none)
