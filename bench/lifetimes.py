"""The papers' methods for lives, on systems grown as in Aslett's section 5. Name the sections to run, or none for all.

Each time is for a new system, cut sets and pilots included. One that is extrapolated from a shorter run has a ~.
"""

import itertools
import sys
import time
import warnings

from suite import models
from timing import run_sections, table

import relmc
from relmc.methods import Multilevel

LIMIT = 1.0
SCANNED_SETS = 1e11  # in a shortened run of the scan; with repair, a hundredth of that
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


def small():
    """seconds to a mean life with a half-width of 2**-4 or 2**-7"""
    cases = itertools.product([5, 25, 50, 75], ["0.5", "1", "3"], [4, 7])
    table(["components", "cut sets", "shape", "accuracy", *METHODS], (row(n, float(k), h) for n, k, h in cases))


def large():
    """processor seconds to a mean life with many cut sets and Weibull lives of shape 0.5, on one thread"""

    def large_row(size, repair_rate, rel_error):
        def timed(method, **options):
            model, start = models.grown(size, 0.5, repair_rate=repair_rate), time.process_time()
            estimate = relmc.mean_lifetime(model, method=method, threads=1, rng=1, max_time=600, **options)
            return time.process_time() - start, estimate

        rivals = [timed(way, rel_error=rel_error) for way in (Multilevel(), Multilevel(early_stop=True), "direct")]
        notes, needed = rivals[0][1].diagnostics, rivals[-1][1].samples
        # The scan has the scores of direct, and so needs as many samples.
        samples = SCANNED_SETS / notes["cut_sets"] / (100 if repair_rate else 1) + 300
        (short, few), (long, many) = (timed(Multilevel(levels=0), samples=int(n)) for n in (100, min(samples, needed)))
        scan = short + (long - short) * (needed - few.samples) / (many.samples - few.samples)
        times = [f"~{scan:.1f}", *(f"{taken:.1f}" for taken, _ in rivals)]
        return [notes["cut_sets"], repair_rate or "-", f"{rel_error:.1%}", *times, f"{notes['beta']:.1f}"]

    cases = [(size, *case) for case in [(None, 0.003), (0.05, 0.03)] for size in (75, 90, 100)]
    header = ["cut sets", "repair rate", "accuracy", "scan", "multilevel", "early stop", "direct", "beta"]
    table(header, itertools.starmap(large_row, cases))


def less_information():
    """the variance of one sample over the squared answer, as failure gets rarer, for 15 exponential lives"""
    model = models.grown(15)

    def rare_row(mission):
        truth = relmc.unreliability(model, mission, method="exact").value
        estimate = relmc.unreliability(model, mission, method="less-information", samples=4e6, rng=1)
        return [truth, (1 - truth) / truth, estimate.samples * (estimate.std_error / truth) ** 2]

    table(["unreliability", "direct", "less-information"], map(rare_row, [3, 1, 0.3, 0.1, 0.01, 0.001]))


if __name__ == "__main__":
    warnings.simplefilter("ignore", relmc.AccuracyWarning)
    run_sections([small, large, less_information], sys.argv[1:])
