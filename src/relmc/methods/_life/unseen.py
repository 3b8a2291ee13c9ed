"""What lives that no sample has shown could add to a mean."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from relmc._dataclass import dataclass
from relmc._diagrams.cuts import least_weight
from relmc._diagrams.extremes import disjoint_sets, smallest_path
from relmc._engine.run import Run
from relmc._laws.lives import Life
from relmc._logic.base import Logic
from relmc._quadrature import LONGEST
from relmc._statistics import normal_quantile
from relmc._types import Floats
from relmc._work import ROUGH_BOUND_WORK
from relmc.methods._life.laws import Vectorised

USUAL = 46.0  # the logarithm of the longest time that a model is likely to use, where the grid is fine
FINE_STEP, COARSE_STEP = 0.25, 4  # of the grid, in the logarithm of time, within the usual times and beyond them
USUAL_PROBES = 100_000  # of a function of the life, over the usual times
FAR_LEVEL = 1 - 1e-9  # the quantile by which tails are ranked


def grid() -> Floats:
    outer = np.arange(USUAL + COARSE_STEP, LONGEST, COARSE_STEP)
    logs = np.concatenate([-outer[::-1], np.arange(-USUAL, USUAL + FINE_STEP / 2, FINE_STEP), outer])
    return np.asarray(np.exp(logs))


@dataclass(frozen=True)
class Unseen:
    """A score is above `sizes[j]` with probability at most `chances[j]`; the sizes fall.

    Outcomes that n samples all missed are together no likelier than `count / n`, and at worst are the largest.
    """

    sizes: Floats
    chances: Floats
    count: float

    @staticmethod
    def of(sizes: Floats, chances: Floats, run: Run) -> "Unseen":
        """From the score at some times, and bounds on the chance of a time as far out as each."""
        kept = (chances > 0) & np.isfinite(sizes)
        order = np.argsort(-sizes[kept], kind="stable")
        count = normal_quantile(run.settings.confidence) ** 2
        return Unseen(sizes[kept][order], np.maximum.accumulate(chances[kept][order]), count)

    def __call__(self, samples: int) -> float:
        steps = -np.diff(self.sizes, append=0)
        return float(steps @ np.minimum(self.chances, self.count / samples))


def _summed(lives: Sequence[Life], chance: Callable[[Life], Floats]) -> Floats:
    counted: dict[int, tuple[Life, int]] = {}
    for life in lives:
        counted[id(life)] = life, counted.get(id(life), (life, 0))[1] + 1
    return sum((count * chance(life) for life, count in counted.values()), np.zeros(len(grid())))


def at_least(count: int, mean: Floats) -> Floats:
    """A bound on the chance of so many independent events, from their mean number."""
    if not count:
        return np.ones_like(mean)
    return np.asarray(np.exp(np.minimum(count * np.log(mean) - math.lgamma(count + 1), 0)))


def outliving(logic: Logic, lives: Sequence[Life], run: Run, *, independent: bool, speed: float = 1) -> Floats:
    """On the grid, a bound on the chance that a system without repair is alive, if all age at least at `speed`."""
    times = grid()
    known: dict[int, Floats] = {}

    def surviving(life: Life) -> Floats:
        if id(life) not in known:
            run.check()
            known[id(life)] = life.sf(speed * times)
        return known[id(life)]

    alive = _summed(lives, surviving)
    if not logic.monotone:
        return np.minimum(alive, 1)  # nothing changes after the last failure
    reach = np.array([np.count_nonzero(surviving(life) > 1 - FAR_LEVEL) for life in lives], float)
    bound = at_least(smallest_path(logic, run.budget(ROUGH_BOUND_WORK)) if independent else 1, alive)
    # A system lives only while each of its cut sets has a member alive.
    product = np.ones(len(times))
    for cut in disjoint_sets(logic, reach, run.budget(ROUGH_BOUND_WORK), cuts=True):
        one_alive = np.minimum(_summed([lives[member] for member in cut], surviving), 1)
        product = product * one_alive if independent else np.minimum(product, one_alive)
    return np.minimum(bound, product)


def failing_by(logic: Logic, lives: Sequence[Life], run: Run, *, independent: bool, speed: float = 1) -> Floats:
    """On the grid, a bound on the chance of a failure so far, if no component ages more than `speed` times as fast."""
    times = grid()
    order = least_weight(logic, np.ones(logic.size, np.intc), run.budget(ROUGH_BOUND_WORK)) if logic.monotone else 1
    return at_least(max(order, 1) if independent else 1, _summed(lives, lambda life: life.cdf(speed * times)))


def long_times(alive: Floats, run: Run) -> Unseen:
    """For a time itself, which outlasts each time of the grid with at most these chances."""
    return Unseen.of(grid()[1:], alive[:-1], run)


def extreme_values(of: Vectorised, alive: Floats, failed: Floats, run: Run) -> Unseen:
    """For the size of a function of the life."""
    edges = grid()
    times = np.append(edges, np.exp(np.linspace(-USUAL, USUAL, USUAL_PROBES)))
    before = np.maximum(np.searchsorted(edges, times, "right") - 1, 0)
    after = np.minimum(before + 1, len(edges) - 1)
    chances = np.minimum(2 * np.minimum(alive[before], failed[after]), 1)  # it may be large at both ends
    possible = chances > 0
    return Unseen.of(abs(of.probe(times[possible])), chances[possible], run)
