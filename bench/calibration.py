"""How often 95% intervals hold the truth, on tame and on awkward random systems.

Exits with 1 if a row's intervals hold too seldom, or if any converged run misses by more than three half-widths.
"""

import argparse
import math
import warnings
from dataclasses import dataclass, field

import numpy as np
import tame
from awkward import ageing, dynamic, generated, lives, missions, plants, static, uncertain, upkeep
from scipy.stats import binom
from timing import announce, table

import relmc

FAMILIES = {
    "tame": tame,
    "static": static,
    "generated": generated,
    "lives": lives,
    "missions": missions,
    "plants": plants,
    "ageing": ageing,
    "upkeep": upkeep,
    "dynamic": dynamic,
    "uncertain": uncertain,
}
ROWS = {f"{family}: {label}": draw for family, module in FAMILIES.items() for label, draw in module.ROWS.items()}
CONFIDENCE = 0.95
REL_ERROR = 0.05
FALSE_ALARM = 1e-3  # the chance that a row of honest intervals is found wanting
WORST_MISS = 3  # half-widths
ROUNDING = 1e-7  # of a truth, and of an answer that is exact to the digits printed
QUICK = {"runs": 6, "max_time": 0.5}


@dataclass
class Record:
    """A row's runs. Those that state a doubt promise nothing of their interval, and are counted apart."""

    converged: int = 0
    doubted: int = 0
    judged: int = 0
    held: int = 0
    worst: float = 0.0
    errors: list = field(default_factory=list)  # of the converged runs, in half-widths
    seconds: list = field(default_factory=list)
    misses: list = field(default_factory=list)

    def add(self, number, estimate, truth):
        self.seconds.append(getattr(estimate, "seconds", 0))
        if "doubt" in getattr(estimate, "diagnostics", {}):
            self.doubted += 1
            return
        low, high = estimate.interval
        slack = ROUNDING * abs(truth) if math.isfinite(truth) else 0
        inside = low - slack <= truth <= high + slack
        self.judged += 1
        self.held += inside
        self.converged += estimate.converged
        miss = 0 if estimate.value == truth else abs(estimate.value - truth) / ((high - low) / 2 + slack or 1e-300)
        if estimate.converged and not miss <= self.worst:
            self.worst = miss
        if estimate.converged and math.isfinite(miss):
            self.errors.append(math.copysign(miss, estimate.value - truth))
        if not inside:
            state = "converged" if estimate.converged else "not converged"
            self.misses.append(f"system {number}: {truth:.6g} is outside [{low:.6g}, {high:.6g}], {state}")

    @property
    def faults(self):
        found = []
        if binom.cdf(self.held, self.judged, CONFIDENCE) < FALSE_ALARM:
            found.append(f"only {self.held} of {self.judged} intervals hold the truth")
        if not self.worst <= WORST_MISS:
            found.append(f"a converged run misses by {self.worst:.3g} half-widths")
        return found


def calibrate(draw, runs, max_time, seed=0, threads=None):
    record = Record()
    for number in range(runs):
        ask, truth = draw(np.random.default_rng([seed, number]))
        record.add(number, ask(rel_error=REL_ERROR, max_time=max_time, rng=[seed, number, 1], threads=threads), truth)
    return record


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run the rows whose labels hold one of these (default: all)")
    parser.add_argument("--runs", type=int, default=200, help="systems in a row")
    parser.add_argument("--max-time", type=float, default=2, help="seconds for each")
    parser.add_argument("--quick", action="store_true", help="{runs} systems of {max_time} s".format(**QUICK))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int)
    arguments = parser.parse_args()
    size = QUICK if arguments.quick else {"runs": arguments.runs, "max_time": arguments.max_time}
    labels = [label for label in ROWS if any(word in label for word in arguments.words or [""])]
    if not labels:
        parser.error("no row has such a label")
    complaints = []

    def row(label):
        record = calibrate(ROWS[label], **size, seed=arguments.seed, threads=arguments.threads)
        if record.faults:
            complaints.append("\n  ".join([f"{label}: {'; '.join(record.faults)}", *record.misses]))
        held = f"{record.held / record.judged:.1%}" if record.judged else ""
        errors = [f"{np.mean(record.errors or [0]):+.2f}", f"{record.worst:.1f}"]
        slowest = f"{np.quantile(record.seconds, 0.9):.2f} s"
        return [label, size["runs"], record.converged, record.doubted, held, *errors, slowest]

    announce()
    warnings.simplefilter("ignore", relmc.RelmcWarning)
    headers = ["systems", "runs", "converged", "in doubt", "held the truth", "mean error, in half-widths", "worst miss"]
    table([*headers, "slowest tenth from"], map(row, labels))
    print(*complaints, f"{len(labels) - len(complaints)} of {len(labels)} rows hold", sep="\n")
    return 1 if complaints else 0


if __name__ == "__main__":
    raise SystemExit(main())
