"""Which components matter."""

import math
from collections.abc import Mapping
from typing import Any, Literal, overload

from relmc._engine.options import Progress, settle
from relmc._engine.run import running
from relmc._errors import MethodError, OptionError
from relmc._model.model import Model
from relmc._model.study import Study
from relmc._problems.compiling import problem_of
from relmc._problems.problem import Problem
from relmc._questions.asking import (
    as_method,
    at_most_one_time,
    missions,
    narrowed,
    suggesting_keywords,
    warn_if_unconverged,
)
from relmc._questions.plant_importance import shared_out
from relmc._results.importance import Importance
from relmc._results.plant import PlantImportance
from relmc.methods import Method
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
    model: Model | Study,
    time: float | None = None,
    *,
    mission: Literal[False],
    groups: Mapping[str, Any] | bool | None = None,
    cut_sets: bool = False,
    end_state: str | None = None,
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
    model: Model | Study,
    time: float | None = None,
    *,
    mission: None = None,
    groups: Mapping[str, Any] | bool | None = None,
    cut_sets: bool = False,
    end_state: str | None = None,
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
    model: Model | Study,
    time: float | None = None,
    *,
    mission: bool | None = None,
    groups: Mapping[str, Any] | bool | None = None,
    cut_sets: bool = False,
    end_state: str | None = None,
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
    model : Model or Study
        In a study, the measures are of its total frequency, and an event is known by its name.
    time : float, optional
        When the components' states are taken, or when the mission ends. Fixed probabilities need none, and a mission
        without one is the long run.
    mission : bool, optional
        False gives Birnbaum's measure and its kin at one moment, which needs independent components. True shares out
        the failures and the downtime of any plant. By default it is False wherever that has an answer.
    groups : mapping or bool, optional
        At one moment, groups whose members are also to be taken together. Each is a list of components, of patterns
        such as "pump-*", or of gates or systems, which stand for all the components under them. True, alone or as the
        entry "common-cause", stands for every common-cause group.
    cut_sets : bool, default False
        At one moment, also give Fussell-Vesely by cut sets.
    end_state : str, optional
        In a study, count only the sequences that lead to this.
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
    taken as an absolute error. It says nothing of components whose probability is exactly 0 or 1. In a study such an
    event is a flag of its event tree, and stays as it is there while it varies in the others.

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
    from relmc._questions import ranking  # only now, which keeps start-up short

    model = narrowed(model, end_state)
    chosen = as_method(method)
    times = at_most_one_time(time)
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    with running(settings) as run:
        if isinstance(model, Study):
            if mission:
                raise OptionError("a study asks about its systems at one moment, and has no mission to share out")
            return _checked(ranking.in_study(model, times[0] if times else None, groups, cut_sets, chosen, run))
        problem = problem_of(model, Measure.DOWN, times)
        wants_a_moment = bool(groups or cut_sets)
        if mission and wants_a_moment:
            raise OptionError("groups and cut_sets are for importance at one moment, and not over a mission")
        if mission or (mission is None and not (wants_a_moment or _has_a_moment(problem))):
            if problem.traits.gated and not (times or problem.traits.repaired):
                raise OptionError("the importance in a dynamic fault tree without repair needs the time of a mission")
            return shared_out(model, missions(times or [math.inf])[0], chosen, run)
        if problem.traits.gated:
            raise MethodError(
                "the measures of one moment compare a component failed with it working, and under dynamic gates it "
                "also matters when it failed; mission=True gives its shares and what making it perfect would save"
            )
        return _checked(ranking.in_model(model, problem, groups, cut_sets, chosen, run))


def _checked(result: Importance) -> Importance:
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
