"""Generated fault trees, at sizes where the exact diagram still gives the truth."""

import sys
from functools import partial
from pathlib import Path

import relmc
from awkward.draws import decades, one_of

sys.path.append(str(Path(__file__).parents[2] / "tests"))

from support.generated import SHAPES, generated

MAX_NODES = 300_000  # a tree that needs more is drawn again


def tree_with_truth(rng, shape):
    while True:
        low = decades(rng, 1e-4, 0.02)
        model = generated(int(rng.integers(2**31)), int(rng.integers(50, 250)), SHAPES[shape], low, 5 * low)
        try:
            return model, relmc.failure_probability(model, method=relmc.methods.Exact(max_nodes=MAX_NODES)).value
        except relmc.LimitError:
            continue


def probability(shape, rng):
    model, truth = tree_with_truth(rng, shape)
    return partial(relmc.failure_probability, model, method=one_of(rng, ["simulation", "shared-events"])), truth


ROWS = {f"{shape} trees": partial(probability, shape) for shape in SHAPES}
