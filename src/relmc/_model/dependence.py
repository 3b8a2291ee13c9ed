"""Ways in which components depend on each other."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmc._dataclass import dataclass
from relmc._errors import ModelError
from relmc._laws.lives import Life
from relmc._laws.scipy_lives import as_life
from relmc._laws.standard import Exponential, PiecewiseRate
from relmc._naming import public
from relmc._systems.base import distinct_names
from relmc._types import Floats, whole
from relmc._uncertain.public import quantity

ROUNDING = 1e-9  # by which an eigenvalue of a singular matrix may fall below 0
MAX_STOCK = 100_000  # each part that can be on order takes memory in every history


@public
@dataclass(frozen=True, init=False)
class Spares:
    """A group in which some members run and the others stand by. Pass it to `Model` among its `spares`.

    Parameters
    ----------
    components : iterable of names
        The members, in the order in which they are called on. Each needs a life distribution.
    running : int, default 1
        The first so many working members run.
    dormancy : float, default 0
        A member on standby ages this many times as fast: 0 is a cold spare, 1 a hot one.
    start_failure : float, default 0
        The chance that a member fails at once when it takes over from one that has failed. The next then takes over.

    Notes
    -----
    The group says only how its members age; the system still says how many must work.

    Examples
    --------
    >>> import relmc
    >>> cold = relmc.Spares(["duty", "standby"])
    >>> model = relmc.Model(relmc.parallel("duty", "standby"), relmc.Exponential(1e-3), spares=[cold])
    >>> round(relmc.mean_lifetime(model).value)
    2000
    """

    components: tuple[str, ...]
    running: int
    dormancy: float
    start_failure: float

    def __init__(
        self, components: Iterable[Hashable], *, running: int = 1, dormancy: float = 0.0, start_failure: float = 0.0
    ) -> None:
        names = distinct_names(components, "a group of spares")
        object.__setattr__(self, "components", names)
        object.__setattr__(self, "running", whole(running, "the number running", high=len(names)))
        object.__setattr__(self, "dormancy", quantity(dormancy, "the dormancy", high=1))
        object.__setattr__(self, "start_failure", quantity(start_failure, "the chance of failing to start", high=1))


@public
@dataclass(frozen=True, init=False)
class LoadSharing:
    """A group whose members age faster while others are down. Pass it to `Model` among its `load_sharing`.

    Parameters
    ----------
    components : iterable of names
        The n members. Each needs a life distribution.
    factors : sequence of float, optional
        Working members age `factors[j]` times as fast while j members are down, for j from 0 to n - 1. By default the
        load is shared evenly and ageing is in proportion to it: n / (n - j).

    Examples
    --------
    >>> import relmc
    >>> shared = relmc.LoadSharing(["a", "b"])
    >>> shared.factors
    (1.0, 2.0)
    >>> model = relmc.Model(relmc.parallel("a", "b"), relmc.Exponential(1e-3), load_sharing=[shared])
    >>> round(relmc.mean_lifetime(model).value)
    1000
    """

    components: tuple[str, ...]
    factors: tuple[float, ...]

    def __init__(self, components: Iterable[Hashable], *, factors: Sequence[float] | None = None) -> None:
        names = distinct_names(components, "a load-sharing group")
        count = len(names)
        if factors is None:
            factors = [count / (count - down) for down in range(count)]
        if not isinstance(factors, list | tuple | np.ndarray) or len(factors) != count:
            raise ModelError(f"a load-sharing group of {count} needs {count} factors, for 0 to {count - 1} down")
        object.__setattr__(self, "components", names)
        object.__setattr__(self, "factors", tuple(quantity(factor, "a load factor", strict=True) for factor in factors))


@public
@dataclass(frozen=True, init=False)
class Stock:
    """Spare parts that a group of components shares. Pass it to `Model` among its `stock`.

    Parameters
    ----------
    components : iterable of names
        The members. Each needs a repair or a test.
    count : int
        The parts on the shelf at the start, from 0 up.
    lead_time : distribution
        From an order to its delivery. `Fixed` gives a certain one.

    Notes
    -----
    Each failure, once it is known, claims a part and orders another. Parts go to claims in turn, and a repair waits for
    its part and only then for a crew. A member that is replaced while it waits gives up its claim and one order.

    Examples
    --------
    >>> import math
    >>> import relmc
    >>> shelf = relmc.Stock(["a", "b"], 1, relmc.Exponential(1 / 500))
    >>> pair = relmc.Model(relmc.parallel("a", "b"), relmc.Repairable(1e-4, 0.1), stock=[shelf])
    >>> print(f"{relmc.unavailability(pair, math.inf).value:.1e}")
    8.1e-05
    """

    components: tuple[str, ...]
    count: int
    lead_time: Life

    def __init__(self, components: Iterable[Hashable], count: int, lead_time: Any) -> None:
        object.__setattr__(self, "components", distinct_names(components, "a stock"))
        object.__setattr__(self, "count", whole(count, "the count of a stock", low=0, high=MAX_STOCK))
        law = as_life(lead_time)
        if law is None:
            raise ModelError("the lead time of a stock must be a distribution, such as Fixed(500)")
        if isinstance(law, PiecewiseRate) or law == Exponential(0):
            raise ModelError("the lead time of a stock must be one that ends, and does not follow the calendar")
        object.__setattr__(self, "lead_time", law)


@public
@dataclass(frozen=True)
class JointLives:
    """Dependent lives from your own sampler. Pass it to `Model` in place of the components' behaviours.

    Parameters
    ----------
    sampler : callable
        `sampler(rng, count)` returns an array (count, components) of lives in the order of `system.components`,
        drawn with that NumPy generator alone.

    Notes
    -----
    It goes with no repair, spares, load sharing or copula.

    Examples
    --------
    Each of two components fails on its own, or with a shock that ends both lives.

    >>> import numpy as np
    >>> import relmc
    >>> def with_shock(rng, count):
    ...     return np.minimum(rng.exponential(1, (count, 2)), rng.exponential(1, (count, 1)))
    >>> model = relmc.Model(relmc.parallel("a", "b"), relmc.JointLives(with_shock))
    >>> round(relmc.mean_lifetime(model, rng=1).value, 1)
    0.7
    """

    sampler: Callable[["np.random.Generator", int], "ArrayLike"]

    def __post_init__(self) -> None:
        if not callable(self.sampler):
            raise ModelError("JointLives needs a function of a generator and a count")


@public
class GaussianCopula:
    """Dependence between lives through correlated normal scores. Pass it to `Model` as its `copula`.

    Parameters
    ----------
    correlation : array_like
        The correlation matrix of the normal scores, in the order of `system.components`. It is symmetric and positive
        semidefinite, with ones on its diagonal.

    Notes
    -----
    Normal scores Z with this correlation give the dependent uniforms Phi(Z), and each component's `ppf` turns its
    uniform into a life. So every life keeps its own distribution.

    Examples
    --------
    >>> import relmc
    >>> copula = relmc.GaussianCopula([[1, 0.8], [0.8, 1]])
    >>> model = relmc.Model(relmc.parallel("a", "b"), relmc.Uniform(0, 100), copula=copula)
    >>> round(relmc.unreliability(model, 50, rng=1).value, 1)  # 0.25 if they were independent
    0.4
    """

    def __init__(self, correlation: "ArrayLike") -> None:
        matrix = np.array(correlation, float)
        square = matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1] > 0
        if not (square and np.allclose(matrix, matrix.T) and np.allclose(np.diag(matrix), 1)):
            raise ModelError("a correlation matrix must be square and symmetric, with ones on its diagonal")
        variances, axes = np.linalg.eigh(matrix)
        if variances[0] < -ROUNDING:
            raise ModelError("a correlation matrix must be positive semidefinite")
        self._mixing = (axes * np.sqrt(np.maximum(variances, 0))).T

    def __call__(self, rng: "np.random.Generator", count: int) -> Floats:
        """An array (count, components) of dependent uniforms, drawn with this generator."""
        from scipy.special import ndtr

        return np.asarray(ndtr(rng.standard_normal((count, len(self._mixing))) @ self._mixing))


def correlation_of(copula: GaussianCopula) -> Floats:
    """The matrix that it was made from, to within rounding."""
    return np.asarray(copula._mixing.T @ copula._mixing)
