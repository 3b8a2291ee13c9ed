"""What a method is, and the few that every kind of question has."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Enum
from typing import Any, ClassVar

from relmc._dataclass import dataclass
from relmc._diagrams.compile import MAX_NODES
from relmc._engine.allocation import excesses
from relmc._engine.options import Settings
from relmc._engine.plan import Plan
from relmc._engine.reading import Reading
from relmc._errors import OptionError, suggestion
from relmc._quadrature import EXACT_ERROR
from relmc._types import whole

QUADRATURE = "quadrature"  # what ran, where the exact solver's answer is not exact
MAX_STATES = 5000  # of a Markov chain, whose dense matrices grow as the square of this
STATES_BY_NAME = 1 << 20  # that method="exact" allows; a chain so large takes over a minute and a gigabyte
NODES_LIMIT = 500_000_000  # that may be asked for: the kernels number nodes in 32 bits


@dataclass(frozen=True)
class Method:
    """The base of the objects that name a method and carry its options.

    Attributes
    ----------
    name : str
        What the method is called in `method=` and in a result.

    Notes
    -----
    Pass an instance of a subclass as a question's `method`. Its `name`, as a string, stands for the instance with the
    default options, which is the paper's plain form. A method that does not apply raises `MethodError`, which says
    those that do. Instances are immutable, and their options are checked when they are made.

    The papers that the methods cite by author are:

    - H. Kumamoto, *Monte Carlo methods with variance reductions for system reliability evaluation*.
    - S. M. Ross, *A new simulation estimator of system reliability*.
    - A. B. Huseby, M. Naustdal and I. D. Vårli, *System reliability evaluation using conditional Monte Carlo methods*.
    - L. J. M. Aslett, T. Nagapetyan and S. J. Vollmer, *Multilevel Monte Carlo for reliability theory*.
    - Xiao G., Deng L., Zhang B.-A. and Zhu J.-S., *Highly efficient Monte-Carlo for estimating the unavailability of
      Markov dynamic system*.

    Examples
    --------
    >>> import relmc
    >>> method = relmc.methods.Union(stratified=True)
    >>> isinstance(method, relmc.methods.Method), method.name
    (True, 'union')
    """

    name: ClassVar[str]


@dataclass(frozen=True)
class Auto(Method):
    """Exact where that is cheap; otherwise the method that short pilots show to be fastest.

    Notes
    -----
    This is the default, and serves every question and model. It simplifies the system, tries `Exact` briefly, and takes
    plain sampling if a pilot shows that it will be quick. Otherwise it tries `Tilting` for a threshold and
    `FailureBiasing` for a repairable plant, or weighs `SharedEvents`, `DominantCuts` and `Splitting`.

    Every choice rests on counted work and not on the clock, and pilots never count in the estimate.
    ``diagnostics["reason"]`` says what was chosen and why.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.k_out_of_n(2, "a", "b", "c"), 0.1)
    >>> estimate = relmc.failure_probability(model, method=relmc.methods.Auto(), rng=1)
    >>> estimate.method, round(estimate.value, 6)
    ('exact', 0.028)
    """

    name = "auto"


@dataclass(frozen=True)
class Simulation(Method):
    """`Auto` without the exact solver: a cross-check.

    Notes
    -----
    It chooses among the sampling methods as `Auto` does, for the same questions and models. An answer that needs no
    sample, such as that of a system which cannot fail, is still given as exact.

    Examples
    --------
    >>> import relmc
    >>> bridge = relmc.Network([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [0, 3])
    >>> model = relmc.Model(bridge, 0.2)
    >>> method = relmc.methods.Simulation()
    >>> estimate = relmc.failure_probability(model, method=method, rng=1)
    >>> print(f"{estimate.value:.2f}")
    0.09
    """

    name = "simulation"


@dataclass(frozen=True, kw_only=True)
class Exact(Method):
    """A decision diagram, a convolution or a Markov chain.

    Parameters
    ----------
    max_nodes : int, default 30000000
        The size of a diagram or a convolution at which it gives up with `LimitError`. At most 500000000.
    max_states : int, default 5000
        The same for the states of a Markov chain. By its name, as `method="exact"`, it allows a million.

    Notes
    -----
    For independent components at one moment it builds a decision diagram, by a frontier sweep in an undirected network,
    or convolves the weights of a threshold. That suits a structure which is narrow or modular, coherent or not.

    The mean life of a coherent system with independent lives, and an average over a mission, come from a diagram and
    quadrature. If the error of that shows in the digits printed, the result has the method "quadrature" and is not
    `exact`.

    A plant with repair, spares or load sharing is solved as a Markov chain, and needs exponential times. Identical
    components need only one state for each number of failures, in a vote or, but for the first failure, any structure.
    Independent components may have any laws, but for the first failure: the renewal equation gives their states.

    Examples
    --------
    >>> import relmc
    >>> bridge = relmc.Network([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [0, 3])
    >>> model = relmc.Model(bridge, 0.1)
    >>> method = relmc.methods.Exact(max_nodes=1000)
    >>> estimate = relmc.failure_probability(model, method=method)
    >>> print(f"{estimate.value:.6f}")
    0.021520
    """

    name = "exact"
    max_nodes: int = MAX_NODES
    max_states: int = MAX_STATES

    def __post_init__(self) -> None:
        check_count(self, "max_nodes", high=NODES_LIMIT)
        check_count(self, "max_states")


@dataclass(frozen=True, kw_only=True)
class Direct(Method):
    """Plain Monte Carlo.

    Parameters
    ----------
    simplify : bool, default True
        Whether each independent module is first merged into one component.

    Notes
    -----
    The estimate is the share of N independent states in which the system has failed, with variance ``Q (1 - Q) / N``
    (Kumamoto, section 3). States are evaluated 512 at a time. It is good when failure is above about 1e-4.

    It needs nothing of the system. For lives without repair, one set of lives gives a whole curve, a quantile or the
    mean (section 7.2). For an average over a mission it draws a time and then a state. With repair, spares or load
    sharing it simulates histories as `Crude` does.

    Examples
    --------
    >>> import relmc
    >>> bridge = relmc.Network([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [0, 3])
    >>> model = relmc.Model(bridge, 0.2)
    >>> method = relmc.methods.Direct()
    >>> estimate = relmc.failure_probability(model, method=method, rng=1)
    >>> print(f"{estimate.value:.2f}")
    0.09
    """

    name = "direct"
    simplify: bool = True


def integrated(value: float, error: float) -> Plan:
    """The answer of a decision diagram and a quadrature, which is exact if its error is past the digits printed."""
    algorithm = "decision diagram and quadrature"
    if error <= EXACT_ERROR * abs(value):
        return Plan.known(Exact.name, value, algorithm=algorithm)
    reading = Reading.known(value).widened(error, error)
    return Plan(QUADRATURE, [], lambda _: reading, {"algorithm": algorithm}, limits=(0.0, math.inf))


def check_count(method: Method, option: str, *, low: int = 1, high: int | None = None) -> None:
    if getattr(method, option) is not None:
        value = whole(getattr(method, option), option, low=low, high=high, error=OptionError)
        object.__setattr__(method, option, value)


def check_choice(method: Method, option: str, choices: Sequence[str]) -> None:
    value = getattr(method, option)
    if value not in choices:
        raise OptionError(f"unknown {option} {value!r} for {method.name}{suggestion(str(value), choices)}")


class Declined(Enum):
    """What a method may answer in place of a plan."""

    TOO_LARGE = "it would take more work or memory than it was allowed"
    ONE_TIME_AT_ONCE = "it is tuned to one time, so the times must be asked for one by one"


def allowing(plan: Plan, error_of: Callable[[float], float]) -> Plan:
    """With room for the error that the renewal equation leaves in an answer of some size, if that shows."""

    def bias(parts: Sequence[Reading]) -> tuple[Any, Any]:
        below, above = plan.room(parts)
        error = error_of(float(plan.combine(parts).value[0]))
        return below + error, above + error

    if plan.sources:
        return replace(plan, bias=bias)
    value = float(plan.combine([]).value[0])
    if error_of(value) <= EXACT_ERROR * value:
        return plan
    return replace(plan, method=QUADRATURE, bias=bias, limits=(0.0, plan.limits[1]))


def is_too_rough(plan: Plan, settings: Settings) -> bool:
    """Whether a plan that samples nothing falls short of the accuracy asked for."""
    return not plan.sources and bool((excesses(plan, plan.read([]), settings) > 1).any())
