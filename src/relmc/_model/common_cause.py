"""Components that fail together, by the models of Open-PSA."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import combinations
from numbers import Real

import numpy as np

from relmc._dataclass import dataclass
from relmc._errors import ModelError, suggestion
from relmc._naming import public
from relmc._systems.base import distinct_names
from relmc._uncertain.public import Uncertain, quantity

MODELS = ["beta-factor", "MGL", "alpha-factor", "phi-factor"]
SUM_TOLERANCE = 1e-3  # factors are published to three or four decimals
MAX_EVENTS = 100_000  # of one group
LONGEST_LABEL = 8  # members that are listed in the name of the event that fails them all
MANY_SUBSETS = 2**60  # far beyond any limit on the number of events
LARGEST_CHOICE = 64  # choosing more gives more than that anyway, and takes long to work out


@public
@dataclass(frozen=True, init=False)
class CommonCause:
    """A group of like components that can fail together. Pass it to `Model` among its `common_cause`.

    Parameters
    ----------
    components : iterable of names
        Two or more members, which all have the same probability or the same life.
    factors : float or sequence of float
        For "beta-factor", the one share that fails all members at once. For "MGL", beta, gamma and so on. For
        "alpha-factor" and "phi-factor", a factor for each number of members from 1 up, which add up to 1.
    model : str, default "beta-factor"
        One of those four, as Open-PSA defines them.

    Notes
    -----
    Each set of members gets its share of a member's probability or hazard. A share of a rate is a shock: it fails those
    of its set that work, and each is then found and repaired on its own. Members that are repaired, tested, replaced or
    in another group need a constant failure rate.

    Examples
    --------
    >>> import relmc
    >>> pair = relmc.Model(relmc.parallel("a", "b"), 0.01, common_cause=[relmc.CommonCause(["a", "b"], 0.1)])
    >>> print(relmc.failure_probability(pair))
    0.00108092 (exact)
    """

    components: tuple[str, ...]
    factors: tuple[float, ...]
    model: str

    def __init__(
        self, components: Iterable[Hashable], factors: float | Sequence[float], *, model: str = "beta-factor"
    ) -> None:
        names = distinct_names(components, "a common-cause group")
        if len(names) < 2:
            raise ModelError("a common-cause group needs two or more members")
        if model not in MODELS:
            raise ModelError(f"unknown common-cause model {model!r}{suggestion(str(model), MODELS)}")
        given = [factors] if isinstance(factors, Real | Uncertain) else factors
        if not isinstance(given, list | tuple | np.ndarray) or not len(given):
            raise ModelError("the factors of a common-cause group must be a number or a list of numbers")
        object.__setattr__(self, "components", names)
        object.__setattr__(
            self, "factors", tuple(quantity(factor, "a common-cause factor", high=1) for factor in given)
        )
        object.__setattr__(self, "model", model)
        self._check_factors()

    def _check_factors(self) -> None:
        size, model = len(self.components), self.model
        most = 1 if model == "beta-factor" else size + 1 - lowest_level(model)
        if len(self.factors) > most:
            wanted = "one factor" if most == 1 else f"at most {most} factors"
            raise ModelError(f"the {model} model of a group of {size} takes {wanted}, not {len(self.factors)}")
        if lowest_level(model) == 1 and abs((total := math.fsum(self.factors)) - 1) > SUM_TOLERANCE:
            raise ModelError(f"the factors of the {model} model must add up to 1, not {total:g}")
        if sum(subsets(size, level) for level in shares_of(self)) > MAX_EVENTS:
            raise ModelError(f"a common-cause group may have at most {MAX_EVENTS:,} sets that fail together")


def lowest_level(model: str) -> int:
    """The number of members that a model's first factor is for."""
    return 2 if model in ("beta-factor", "MGL") else 1


def shares_of(group: CommonCause) -> dict[int, float]:
    factors = dict(enumerate(group.factors, lowest_level(group.model)))
    return {k: share for k, share in level_shares(group.model, len(group.components), factors).items() if share > 0}


def level_shares(model: str, size: int, factors: Mapping[int, float]) -> dict[int, float]:
    """For each k, the share of a member's probability or rate that fails one given set of k; from factors by level."""
    if model == "beta-factor":
        (beta,) = factors.values()
        return {1: 1 - beta, size: beta}
    if model == "MGL":
        shares = {}
        reached = 1.0
        for k in range(1, max(factors) + 1):
            shares[k] = reached * (1 - factors.get(k + 1, 0)) / subsets(size - 1, k - 1)
            reached *= factors.get(k + 1, 0)
        return shares
    if model == "phi-factor":
        return dict(factors)
    mean_size = sum(k * alpha for k, alpha in factors.items())  # not fsum, which would lose an uncertain factor
    return {k: k * alpha / mean_size / subsets(size - 1, k - 1) for k, alpha in factors.items()}


def subsets(size: int, k: int) -> int:
    """The binomial coefficient, cut off far beyond any limit on the number of events."""
    return min(math.comb(size, min(k, size - k, LARGEST_CHOICE)), MANY_SUBSETS)


def common_events(group: CommonCause) -> list[tuple[str, tuple[str, ...], float]]:
    """For each set of two or more members that can fail together: a name, those members, and its share."""
    members = group.components
    found = []
    for level, share in shares_of(group).items():
        for failed in combinations(members, level) if level > 1 else ():
            is_long = level == len(members) > LONGEST_LABEL
            label = f"{failed[0]} to {failed[-1]}" if is_long else " ".join(failed)
            found.append((f"common cause [{label}]", failed, share))
    return found
