"""Every continuous distribution of scipy.stats as a life: frozen, unfrozen and in the newer classes.

The exact mean must agree with SciPy's own, and the sampled lives with its quantiles. Give names to try only those.
Exits with 1 if any does not.
"""

import math
import sys
import warnings

import numpy as np
from scipy import stats
from scipy.stats._distr_params import distcont  # the parameters that SciPy tests itself with
from timing import announce

import relmc

ONE = relmc.series("part")
LEVELS = [0.01, 0.3, 0.7, 0.99]
SAMPLES = 2000
SIGMAS = 4.5
MEAN_DIGITS = 2e-6  # some of SciPy's own means are quadratures, no better than this
SECONDS = 20


def forms(name, shapes):
    """Each form that is a life, with its mean. One with negative times is shifted, or cut off at its median."""
    family = getattr(stats, name)
    frozen = family(*shapes, scale=1000)
    earliest = frozen.support()[0]
    if math.isfinite(earliest):
        shift = max(-earliest, 0)
        frozen = family(*shapes, scale=1000, loc=shift)
        mean = frozen.mean()
        yield "frozen", frozen, mean
        if not shapes and earliest >= 0:
            yield "unfrozen", family, mean / 1000
    try:
        kind = stats.make_distribution(family)
    except NotImplementedError:
        return
    newer = kind(**dict(zip((family.shapes or "").replace(",", " ").split(), shapes, strict=True)))
    if math.isfinite(earliest):
        yield "newer", newer * 1000 + shift, mean
    else:
        median = float(family.median(*shapes))
        upper = family(*shapes).expect(lambda x: x - median, lb=median) * 2 if math.isfinite(frozen.mean()) else None
        try:
            cut_off = stats.truncate(newer, lb=median) - median
        except IndexError:
            print(f"{name}: SciPy itself cannot cut it off")
            return
        yield "newer, cut off", cut_off, upper


def quantiles(law):
    try:
        times = law.ppf(LEVELS) if hasattr(law, "ppf") else law.icdf(LEVELS)
    except TypeError:
        return None
    return times if np.isfinite(times).all() else None


def faults(law, mean, times):
    model = relmc.Model(ONE, law)
    exact = relmc.mean_lifetime(model, max_time=SECONDS, rng=1)
    low, high = exact.interval
    if mean is None:
        pass  # SciPy has nothing to compare with
    elif not math.isfinite(mean):  # it gives NaN for some infinite means
        if exact.converged and exact.value < math.inf:
            yield f"the mean is infinite, not {exact}"
    elif not low * (1 - MEAN_DIGITS) <= mean <= high * (1 + MEAN_DIGITS):
        yield f"the mean is {mean:.9g}, not {exact.value:.9g} in [{low:.9g}, {high:.9g}]"
    elif not exact.converged:
        print(f"  the mean is not converged: {exact}")
    sampled = relmc.unreliability(model, times, method="direct", samples=SAMPLES, max_time=SECONDS, rng=1)
    for level, estimate in zip(LEVELS, sampled, strict=True):
        if estimate.samples and abs(estimate.value - level) > SIGMAS * math.sqrt(
            level * (1 - level) / estimate.samples
        ):
            yield f"{estimate.value:.3g} of the lives end by the quantile of {level}"
    if not sampled[0].samples:
        print(f"  SciPy drew no block of lives in {SECONDS} s")


def main():
    announce()
    warnings.simplefilter("ignore")
    tried, wrong = 0, 0
    for name, shapes in distcont:
        if name not in (sys.argv[1:] or [name]):
            continue
        for form, law, mean in forms(name, shapes):
            print(f"{name}, {form}", flush=True)
            if (times := quantiles(law)) is None:
                print("  SciPy itself gives no quantiles for it")
                continue
            try:
                with np.errstate(all="ignore"):
                    found = list(faults(law, mean, times))
            except relmc.RelmcError as error:
                found = [f"refused: {error}"]
            tried += 1
            wrong += bool(found)
            for fault in found:
                print(f"  FAULT: {fault}")
    print(f"{tried - wrong} of {tried} hold")
    return 1 if wrong else 0


if __name__ == "__main__":
    raise SystemExit(main())
