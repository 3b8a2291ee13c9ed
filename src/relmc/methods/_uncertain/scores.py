"""Sets of parameters, as normal scores: scrambled Sobol' points, some of them moved to where the mean comes from."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from relmc._types import Floats, Ints

EVEN_PARAMETERS = 32  # that get Sobol' points; further dimensions gain little from them
SHIFTS = 4  # an answer can be large in several ways
MIN_SETS = 16  # equal blocks of sets: each shift gets one, and most stay plain, so that quantiles lose little
WIDENING = 3.0  # of the scores of a few parameters, in the blocks that look for what no shift has found
WIDENED = 2  # parameters in each such set, on average
LEARNING_BLOCKS = 8  # that do so while the shifts are learnt; afterwards one does
LEARNING_SETS = 2048
LEARNING_ROUNDS = 8  # each can move a shift by about 3, the furthest that so many sets reach
SETTLED = 0.5  # a round that moves no shift further is the last
CLUSTER_STEPS = 4
NOISE_SIGMAS = 2.5  # a smaller shift of a parameter is chance, and thousands of such would add up
FEW_PARAMETERS = 8  # among which that does no harm
HALF_STEP = 2.0**-31  # of SciPy's Sobol' points, which keeps them off 0


@dataclass(frozen=True)
class Proposal:
    """`order` has the parameters by falling importance, and `shifts` is by shift and parameter."""

    order: Ints
    shifts: Floats

    @staticmethod
    def unshifted(size: int) -> "Proposal":
        return Proposal(np.arange(size, dtype=np.intc), np.zeros((SHIFTS, size)))

    def draw(self, count: int, rng: np.random.Generator, wide_blocks: int = 1) -> tuple[Floats, Floats]:
        """Scores by parameter and set, and the sets' weights. The count is a power of two."""
        from scipy.special import ndtri
        from scipy.stats import qmc

        even, others = self.order[:EVEN_PARAMETERS], self.order[EVEN_PARAMETERS:]
        scores = np.empty((len(self.order), count))
        scores[even] = ndtri(qmc.Sobol(len(even), seed=rng).random(count).T + HALF_STEP)
        scores[others] = rng.standard_normal((len(others), count))
        each = count // MIN_SETS
        scores[:, : SHIFTS * each] += np.repeat(self.shifts.T, each, axis=1)
        chance = min(WIDENED / len(scores), 1)
        wide = scores[:, -wide_blocks * each :]
        wide[rng.random(wide.shape) < chance] *= WIDENING
        widened = (1 - chance + chance / WIDENING * np.exp(scores**2 * ((1 - WIDENING**-2) / 2))).prod(axis=0)
        ratios = np.exp(self._log_ratios(scores)).sum(axis=0) + wide_blocks * widened
        return scores, MIN_SETS / (MIN_SETS - SHIFTS - wide_blocks + ratios)

    def _log_ratios(self, scores: Floats) -> Floats:
        """Of each shifted density over the true one."""
        moved = np.flatnonzero(self.shifts.any(axis=0))
        products = np.einsum("kp,ps->ks", self.shifts[:, moved], scores[moved])
        return np.asarray(products - (self.shifts**2).sum(axis=1, keepdims=True) / 2)

    def refitted(self, scores: Floats, masses: Floats) -> "Proposal":
        """The mixture that is nearest to these weighted sets, by a few steps of expectation and maximisation."""
        proposal = self
        for _ in range(CLUSTER_STEPS):
            logs = proposal._log_ratios(scores)
            belonging = np.exp(logs - logs.max(axis=0))
            own = belonging / belonging.sum(axis=0) * masses
            own /= np.maximum(own.sum(axis=1, keepdims=True), np.finfo(float).tiny)
            shifts = np.einsum("ks,ps->kp", own, scores)
            if len(scores) > FEW_PARAMETERS:
                shifts[abs(shifts) < NOISE_SIGMAS * np.linalg.norm(own, axis=1, keepdims=True)] = 0
            proposal = replace(self, shifts=shifts)
        return proposal


def learn_proposal(
    order: Ints, scores: Floats, values: Floats, answer: Callable[[Floats], Floats], rng: np.random.Generator
) -> tuple[Proposal, float, float]:
    """By cross-entropy, from plain sets and their answers. With it come a rough mean and the largest score seen."""
    if not values.any():
        return Proposal(order, np.zeros((SHIFTS, len(order)))), 0.0, 0.0
    # Each shift starts along one of the parameters that matter most, so that they can find different ways.
    starts = np.zeros((SHIFTS, len(order)))
    leading = np.resize(order, SHIFTS)
    masses = values / values.max()
    starts[range(SHIFTS), leading] = np.sign((scores[leading] * masses).sum(axis=1))
    proposal = Proposal(order, starts).refitted(scores, masses)
    for _ in range(LEARNING_ROUNDS):
        scores, weights = proposal.draw(LEARNING_SETS, rng, LEARNING_BLOCKS)
        masses = weights * answer(scores)
        if not masses.any():
            break
        before, proposal = proposal, proposal.refitted(scores, masses / masses.max())
        if abs(proposal.shifts - before.shifts).max() < SETTLED:
            break
    return proposal, float(masses.mean()), float(masses.max())
