"""Guides for the sampling of shared nodes: estimates of the top's probability that treat a tangled tree as a plain one.

Each reading of a shared node becomes an independent copy, true with the node's chance to some power. With all powers 1
the estimate is usually close, but it overlooks a mode that needs the same rare event in several places. With powers
that add up to 1 over each node's copies, all the copies are true together as often as the node is, so the estimate is
an upper bound and overlooks nothing.
"""

from dataclasses import dataclass

import numpy as np

from relmc._engine.run import Run
from relmc._types import Bools, Floats
from relmc.methods._static.rails import ABSENT, GIVEN, Rails

TIGHTENINGS = 80  # steps toward the least bound; each costs about as much as a few samples
FIRST_STRIDE = 0.5  # of such a step, in the logarithm of a power ...
LONGER, SHORTER = 1.3, 0.4  # ... and its change after a step that lowered the bound, and after one that did not
MAX_STRIDE = 3
PRUNING_BISECTIONS = 6
SETTLED = 1e-4  # the steps end once the bound is within this share of the plain estimate
SLIGHT_POWER = 1e-3  # of an even share: one under this is dropped, which makes its copy a constant


@dataclass(frozen=True)
class Guide:
    powers: Floats  # of each step; only those of copies count
    values: Floats
    shares: Floats  # of the top's value, that is owed to each step

    @property
    def top(self) -> float:
        return float(self.values[-1])


def guide_with(rails: Rails, powers: Floats) -> Guide:
    return Guide(powers, *rails.recipe().shares(powers))


def _sharing_copies(rails: Rails, plain: Guide) -> Bools:
    """The copies among which a power of 1 is shared out.

    A node's two rails exclude each other, which independent copies cannot bound, so the likelier is taken as certain.
    """
    true, false = rails.shared[(rails.shared != ABSENT).all(axis=1)].T
    kept = np.ones(rails.size, bool)
    kept[np.where(plain.values[true] > plain.values[false], true, false)] = False
    return kept[rails.originals]


def bounding_guide(rails: Rails, plain: Guide, run: Run) -> Guide:
    """About the least upper bound. Power moves to the copies that the top owes most, until they are owed alike."""
    evaluator = rails.recipe()
    sharing = _sharing_copies(rails, plain)
    copies = rails.copies[sharing]
    groups = rails.owners[sharing]

    def parts(amounts: Floats) -> Floats:
        return amounts / np.maximum(np.bincount(groups, amounts), np.finfo(float).tiny)[groups]

    def guide(amounts: Floats) -> Guide:
        powers = np.ones(rails.size)
        powers[rails.copies] = 0
        powers[copies] = parts(amounts)
        return Guide(powers, *evaluator.shares(powers))

    best = guide(np.ones(len(copies)))
    stride = FIRST_STRIDE
    for _ in range(TIGHTENINGS if len(copies) else 0):
        if best.top <= plain.top * (1 + SETTLED):
            break
        run.check()
        trial = guide(best.powers[copies] * np.exp(stride * parts(best.shares[copies])))
        stride = min(stride * (LONGER if trial.top < best.top else SHORTER), MAX_STRIDE)
        best = trial if trial.top < best.top else best
    powers = best.powers[copies]
    return guide(np.where(powers * np.bincount(groups)[groups] < SLIGHT_POWER, 0, powers))


def pruned(rails: Rails, bound: Guide, room: float) -> Guide:
    """A bound higher by at most this share, in which the copies of gates that matter least are constants.

    Nothing below such a copy need be followed up through it, which keeps the cones short.
    """
    copies = rails.copies[rails.kinds[rails.originals] != GIVEN]
    copies = copies[bound.powers[copies] > 0]
    rises = bound.shares[copies] * (1 / np.maximum(bound.values[copies], np.finfo(float).tiny) - 1)
    copies = copies[np.lexsort([bound.shares[copies], rises])]
    best, low, high = bound, 0, len(copies) + 1
    for _ in range(PRUNING_BISECTIONS if len(copies) else 0):
        middle = (low + high) // 2
        powers = bound.powers.copy()
        powers[copies[:middle]] = 0
        trial = guide_with(rails, powers)
        if trial.top <= bound.top * (1 + room):
            best, low = trial, middle
        else:
            high = middle
    return best


def between(rails: Rails, bound: Guide, way: float) -> Guide:
    """The guide that lies this share of the way from the bound to the plain estimate."""
    return guide_with(rails, bound.powers + way * (1 - bound.powers))
