"""How often drawn values pass the limits of their places, as a probability above 1 does."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from relmc._engine.run import Run
from relmc._results.quantity import Quantity
from relmc._statistics import margin, normal_quantile
from relmc._uncertain.draws import Draws
from relmc._uncertain.varied import Varied
from relmc.methods._uncertain.scores import LEARNING_BLOCKS, Proposal

HEAVIEST = 2  # of the weights: half the sets are widened, so that excesses as rare as 1e-12 show


class Excesses(NamedTuple):
    share: Quantity  # of the sets
    offenders: dict[Varied, str]  # the numbers that were seen to pass their limits, and the parameters in each


def excesses_of(
    names: Mapping[Varied, str], limited: Sequence[Varied], count: int, also: Callable[[Draws], object], run: Run
) -> Excesses:
    """`also` evaluates whatever else may find a value out of its range."""
    scores, weights = Proposal.unshifted(len(names)).draw(count, run.generator(), LEARNING_BLOCKS)
    draws = Draws(names, scores)
    for number in limited:
        draws.of(number)
    also(draws)
    seen = weights * draws.any_outside()
    share, error = float(seen.mean()), seen.std() / np.sqrt(count)
    jumps = np.array([share, HEAVIEST * (1 - share)]) / count
    below, above = margin(np.full(2, error), jumps, normal_quantile(run.settings.confidence)).tolist()
    often = sorted(draws.outside.items(), key=lambda item: -np.sum(weights * item[1]))
    offenders = {number: draws.origin(number) for number, where in often if where.any()}
    return Excesses(Quantity(min(share, 1), (max(share - below, 0), min(share + above, 1))), offenders)
