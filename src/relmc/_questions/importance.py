"""Which components matter."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from relmc._engine.options import Progress, settle
from relmc._engine.run import running
from relmc._model.model import Model
from relmc._planner import importance as planner
from relmc._problems.compiling import problem_of
from relmc._questions.asking import (
    as_method,
    at_most_one_time,
    check_model,
    suggesting_keywords,
    warn_if_unconverged,
)
from relmc._results.importance import ComponentImportance, Importance, Quantity
from relmc._types import Floats
from relmc.methods import Method
from relmc.methods._static.measures import Measures
from relmc_c.processes.process import Measure


@suggesting_keywords
def importance(
    model: Model,
    time: float | None = None,
    *,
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
) -> Importance:
    """Every component's importance, for independent components.

    Parameters
    ----------
    model : Model
        The system and its components' behaviours.
    time : float, optional
        When the components' states are taken. Fixed probabilities need none.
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
    Importance
        The components by falling criticality, with the failure probability.

    Notes
    -----
    Sampling stops when the failure probability is accurate and every criticality is known to within `rel_error`,
    taken as an absolute error. It says nothing of components whose probability is exactly 0 or 1.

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
        q, measures = planner.solve(problem, chosen, run)
        result = _ranked(problem.components.names, q, measures)
    warn_if_unconverged([result.estimate])
    return result


def _ranked(names: Sequence[str], q: Floats, measures: Measures) -> Importance:
    diagnostic = np.minimum(q * measures.raw, 1)
    fussell_vesely = measures.criticality
    in_order = measures.birnbaum, measures.criticality, fussell_vesely, diagnostic, measures.raw, measures.rrw
    columns = [[Quantity(value, (low, high)) for low, value, high in measure.T.tolist()] for measure in in_order]
    rows = [ComponentImportance(*row) for row in zip(names, q.tolist(), *columns, strict=True)]
    order = np.lexsort((-np.nan_to_num(measures.birnbaum[1]), -np.nan_to_num(measures.criticality[1])))
    return Importance(measures.estimate, tuple(rows[j] for j in order))
