"""Which components matter."""

import math
from collections.abc import Sequence
from typing import Any, Literal, overload

import numpy as np

from relmc._engine.options import Progress, settle
from relmc._engine.run import running
from relmc._errors import MethodError, OptionError
from relmc._model.model import Model
from relmc._planner import importance as planner
from relmc._problems.compiling import problem_of
from relmc._problems.problem import Problem
from relmc._questions.asking import (
    as_method,
    at_most_one_time,
    check_model,
    missions,
    suggesting_keywords,
    warn_if_unconverged,
)
from relmc._questions.plant_importance import shared_out
from relmc._results.importance import ComponentImportance, Importance
from relmc._results.plant import PlantImportance
from relmc._results.quantity import Quantity
from relmc._types import Floats
from relmc.methods import Method
from relmc.methods._static.measures import Measures
from relmc_c.processes.process import Measure


@overload
def importance(
    model: Model,
    time: float | None = None,
    *,
    mission: Literal[True],
    method: str | Method = "auto",
    rel_error: float | None = None,
    abs_error: float | None = None,
    confidence: float = 0.95,
    samples: int | None = None,
    max_time: float = 60.0,
    rng: Any = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress = False,
) -> PlantImportance: ...
@overload
def importance(
    model: Model,
    time: float | None = None,
    *,
    mission: Literal[False],
    method: str | Method = "auto",
    rel_error: float | None = None,
    abs_error: float | None = None,
    confidence: float = 0.95,
    samples: int | None = None,
    max_time: float = 60.0,
    rng: Any = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress = False,
) -> Importance: ...
@overload
def importance(
    model: Model,
    time: float | None = None,
    *,
    mission: None = None,
    method: str | Method = "auto",
    rel_error: float | None = None,
    abs_error: float | None = None,
    confidence: float = 0.95,
    samples: int | None = None,
    max_time: float = 60.0,
    rng: Any = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress = False,
) -> Any: ...
@suggesting_keywords
def importance(
    model: Model,
    time: float | None = None,
    *,
    mission: bool | None = None,
    method: str | Method = "auto",
    rel_error: float | None = None,
    abs_error: float | None = None,
    confidence: float = 0.95,
    samples: int | None = None,
    max_time: float = 60.0,
    rng: Any = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress = False,
) -> Importance | PlantImportance:
    """Every component's importance, at one moment or over a mission.

    Parameters
    ----------
    model : Model
        The system and its components' behaviours.
    time : float, optional
        When the components' states are taken, or when the mission ends. Fixed probabilities need none, and a mission
        without one is the long run.
    mission : bool, optional
        False gives Birnbaum's measure and its kin at one moment, which needs independent components. True shares out
        the failures and the downtime of any plant. By default it is False wherever that has an answer.
    method : str or relmc.methods.Method, default "auto"
        A method's name, or an object that carries its options.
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
    Importance or PlantImportance
        At one moment, the components by falling criticality; over a mission, by falling share of the downtime.

    Notes
    -----
    Sampling stops when the failure probability is accurate and every criticality is known to within `rel_error`,
    taken as an absolute error. It says nothing of components whose probability is exactly 0 or 1.

    Over a mission, every share is known to within that absolute error too. The gain from a perfect component takes a
    run of its own, so in a plant of more than 40 it is had only for the 40 that are likeliest to matter.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.series("valve", relmc.parallel("a", "b")), {"valve": 0.01}, default=0.05)
    >>> first = relmc.importance(model)[0]
    >>> first.name, round(first.criticality.value, 2)
    ('valve', 0.8)
    """
    check_model(model)
    chosen = as_method(method)
    times = at_most_one_time(time)
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    with running(settings) as run:
        problem = problem_of(model, Measure.DOWN, times)
        if mission or (mission is None and not _has_a_moment(problem)):
            if problem.traits.gated and not (times or problem.traits.repaired):
                raise OptionError("the importance in a dynamic fault tree without repair needs the time of a mission")
            return shared_out(model, missions(times or [math.inf])[0], chosen, run)
        if problem.traits.gated:
            raise MethodError(
                "the measures of one moment compare a component failed with it working, and under dynamic gates it "
                "also matters when it failed; mission=True gives its shares and what making it perfect would save"
            )
        q, measures = planner.solve(problem, chosen, run)
        result = _ranked(problem.components.names, q, measures)
    warn_if_unconverged([result.estimate])
    return result


def _has_a_moment(problem: Problem) -> bool:
    """Or else no mission either, so that it is the question about a moment that says what is missing."""
    traits = problem.traits
    if traits.gated:
        return False
    if traits.timeless or traits.joint or not traits.has_lives:
        return True
    if not problem.times:
        return traits.independent and not traits.repaired
    return traits.independent and problem.components.has_states(problem.times[0])


def _ranked(names: Sequence[str], q: Floats, measures: Measures) -> Importance:
    diagnostic = np.minimum(q * measures.raw, 1)
    fussell_vesely = measures.criticality
    in_order = measures.birnbaum, measures.criticality, fussell_vesely, diagnostic, measures.raw, measures.rrw
    columns = [[Quantity(value, (low, high)) for low, value, high in measure.T.tolist()] for measure in in_order]
    rows = [ComponentImportance(*row) for row in zip(names, q.tolist(), *columns, strict=True)]
    order = np.lexsort((-np.nan_to_num(measures.birnbaum[1]), -np.nan_to_num(measures.criticality[1])))
    return Importance(measures.estimate, tuple(rows[j] for j in order))
