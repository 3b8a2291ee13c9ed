"""The mean life of grown systems (Aslett, section 5): the full cut-set scan, multilevel, direct and exact.

Each figure is the seconds to an interval of half-width 2**-4 or 2**-7 on a new system, cut sets and pilots included.
Runs longer than the limit are extrapolated from the interval that they reached, and marked with ~.
"""

import itertools
import warnings

from suite import models
from timing import announce, table

import relmc
from relmc.methods import Multilevel

LIMIT = 1.0
METHODS = {"scan": Multilevel(levels=0), "multilevel": Multilevel(), "direct": "direct", "exact": "exact"}


def seconds(size, shape, accuracy, method):
    estimate = relmc.mean_lifetime(models.grown(size, shape), method=method, abs_error=accuracy, max_time=LIMIT, rng=1)
    if estimate.converged:
        return f"{estimate.seconds:.2g}"
    first = relmc.mean_lifetime(models.grown(size, shape), method=method, samples=2000, rng=1)
    longer = relmc.mean_lifetime(
        models.grown(size, shape), method=method, abs_error=accuracy, max_time=first.seconds + LIMIT, rng=1
    )
    return f"~{first.seconds + (longer.seconds - first.seconds) * max(longer.half_width / accuracy, 1) ** 2:.0f}"


def row(size, shape, halvings):
    cut_sets = relmc.minimal_cut_sets(models.grown(size).system, max_count=1).total
    return [
        size,
        cut_sets,
        shape,
        f"2^-{halvings}",
        *(seconds(size, shape, 2.0**-halvings, m) for m in METHODS.values()),
    ]


if __name__ == "__main__":
    announce()
    warnings.simplefilter("ignore", relmc.AccuracyWarning)
    cases = itertools.product([5, 25, 50, 75], ["0.5", "1", "3"], [4, 7])
    table(["components", "cut sets", "shape", "accuracy", *METHODS], (row(n, float(k), h) for n, k, h in cases))
