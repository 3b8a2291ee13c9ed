"""The reliability of a system whose components are all alike, as a function of theirs."""

from collections.abc import Sequence
from typing import Any

from relmc._engine.options import Progress, settle
from relmc._engine.run import running
from relmc._errors import MethodError, ModelError, OptionError
from relmc._logic.ordered import NO_FUNCTION
from relmc._model.model import Model
from relmc._planner import polynomials
from relmc._questions.asking import (
    as_method,
    suggesting_keywords,
    warn_if_unconverged,
)
from relmc._results.polynomial import Polynomial, run_of
from relmc._systems.base import System, logic_of
from relmc._systems.fault_tree import is_dynamic
from relmc._types import real
from relmc.methods import Method


@suggesting_keywords
def reliability_polynomial(
    system: System | Model,
    *,
    at: Sequence[float] = (),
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
) -> Polynomial:
    """The whole curve over a common component reliability, and the signature, from one run (Huseby, section 4).

    Parameters
    ----------
    system : System or Model
        A coherent system. Of a model, the behaviours are not used.
    at : sequence of float, optional
        Component failure probabilities at which the system's is wanted to within `rel_error` of itself.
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
    Polynomial
        It gives an estimate at any component probability.

    Notes
    -----
    Sampling stops when the curve is known everywhere to within `rel_error`, taken as an absolute error, and at each
    point of `at` to that relative error.

    Examples
    --------
    >>> import relmc
    >>> curve = relmc.reliability_polynomial(relmc.k_out_of_n(2, "a", "b", "c"))
    >>> curve.signature.tolist()
    [0.0, 1.0, 0.0]
    >>> print(curve.reliability(0.9))
    0.972 (exact)
    """
    system = system.system if isinstance(system, Model) else system
    if not isinstance(system, System):
        raise ModelError(f"expected a system, not {type(system).__name__}")
    if is_dynamic(system):
        raise MethodError(f"there is no reliability polynomial: {NO_FUNCTION}; ask for the unreliability over time")
    chosen = as_method(method)
    points = [real(q, "a probability in 'at'", high=1, error=OptionError) for q in at]
    settings = settle(rel_error, abs_error, confidence, samples, max_time, rng, threads, executor, progress)
    with running(settings) as run:
        result = polynomials.solve(logic_of(system), points, chosen, run)
    warn_if_unconverged([run_of(result)])
    return result
