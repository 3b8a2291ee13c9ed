"""Ways in which components depend on each other."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relmc._errors import ModelError
from relmc._systems.base import distinct_names
from relmc._types import Floats, real, whole


@dataclass(frozen=True, init=False)
class Spares:
    """A group in which the first `running` working members run and the others stand by.

    A member on standby ages `dormancy` times as fast: 0 is a cold spare, 1 a hot one. Switching never fails.
    """

    components: tuple[str, ...]
    running: int
    dormancy: float

    def __init__(self, components: Iterable[Hashable], *, running: int = 1, dormancy: float = 0.0) -> None:
        names = distinct_names(components, "a group of spares")
        object.__setattr__(self, "components", names)
        object.__setattr__(self, "running", whole(running, "the number running", high=len(names)))
        object.__setattr__(self, "dormancy", real(dormancy, "the dormancy", high=1))


@dataclass(frozen=True, init=False)
class LoadSharing:
    """A group whose working members age `factors[j]` times as fast while j members are down.

    By default the load is shared evenly and ageing is in proportion to it: n / (n - j).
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
        object.__setattr__(self, "factors", tuple(real(factor, "a load factor", strict=True) for factor in factors))


@dataclass(frozen=True)
class JointLives:
    """Dependent lives from the user's sampler.

    `sampler(rng, count)` returns an array (count, components), drawn with that NumPy generator alone.
    """

    sampler: Callable[["np.random.Generator", int], ArrayLike]

    def __post_init__(self) -> None:
        if not callable(self.sampler):
            raise ModelError("JointLives needs a function of a generator and a count")


class GaussianCopula:
    """Dependent uniforms with this correlation matrix of normal scores, in the order of `system.components`."""

    def __init__(self, correlation: ArrayLike) -> None:
        matrix = np.array(correlation, float)
        square = matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1] > 0
        if not (square and np.allclose(matrix, matrix.T) and np.allclose(np.diag(matrix), 1)):
            raise ModelError("a correlation matrix must be square and symmetric, with ones on its diagonal")
        variances, axes = np.linalg.eigh(matrix)
        if variances[0] < -1e-9:
            raise ModelError("a correlation matrix must be positive semidefinite")
        self._mixing = (axes * np.sqrt(np.maximum(variances, 0))).T

    def __call__(self, rng: "np.random.Generator", count: int) -> Floats:
        from scipy.special import ndtr

        return np.asarray(ndtr(rng.standard_normal((count, len(self._mixing))) @ self._mixing))


def correlation_of(copula: GaussianCopula) -> Floats:
    """The matrix that it was made from, to within rounding."""
    return copula._mixing.T @ copula._mixing
