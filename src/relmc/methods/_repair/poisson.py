"""The number of steps that a uniformised chain makes in a span of time."""

import math

import numpy as np

from relmc._types import Floats

DEVIATIONS = 10  # past the mean number of steps ...
FURTHER_STEPS = 20  # ... and so many more, beyond which the chance is lost in rounding


def steps_needed(mean: float, depth: int) -> int:
    """Far enough into the tail for a state `depth` steps away."""
    return int(mean + DEVIATIONS * math.sqrt(mean)) + depth + FURTHER_STEPS


def poisson_weights(mean: float, depth: int) -> Floats:
    """P(N = k) and P(N > k)."""
    mode = int(mean)
    steps = np.log(mean / np.arange(1, steps_needed(mean, depth)))
    masses = np.exp(np.concatenate([-np.cumsum(steps[:mode][::-1])[::-1], [0], np.cumsum(steps[mode:])]))
    masses /= masses.sum()
    return np.stack([masses, np.append(np.cumsum(masses[::-1])[::-1][1:], 0)], axis=1)
