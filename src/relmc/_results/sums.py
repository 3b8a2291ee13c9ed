"""Multiples and sums of estimates."""

import math
from collections.abc import Sequence
from dataclasses import replace

from relmc._results.estimate import Estimate
from relmc._statistics import normal_quantile


def scaled(estimate: Estimate, factor: float) -> Estimate:
    """Times a known factor that is not negative."""
    if not factor:
        return replace(estimate, value=0.0, std_error=0.0, interval=(0.0, 0.0), convergence=())
    low, high = estimate.interval
    return replace(
        estimate,
        value=factor * estimate.value,
        std_error=factor * estimate.std_error,
        interval=(factor * low, factor * high),
        convergence=tuple((n, factor * v, factor * lo, factor * hi) for n, v, lo, hi in estimate.convergence),
    )


def summed(parts: Sequence[Estimate], like: Estimate, rel_error: float, abs_error: float) -> Estimate:
    """Of independent estimates, with the other fields of `like`. One that has no value counts as its low end.

    Sampling errors add up in squares. What an interval has beyond them may be a bias, and adds up in full.
    """
    values = [part.interval[0] if math.isnan(part.value) else part.value for part in parts]
    value = math.fsum(values)
    inexact = [(part, own) for part, own in zip(parts, values, strict=True) if not part.exact]
    if not inexact:
        return replace(like, value=value, std_error=0.0, interval=(value, value), exact=True, converged=True)
    z = normal_quantile(like.confidence)
    below = _margin([(own - part.interval[0], z * part.std_error) for part, own in inexact])
    above = _margin([(part.interval[1] - own, z * part.std_error) for part, own in inexact])
    notes = dict(like.diagnostics)
    if assumptions := dict.fromkeys(note for part in parts for note in part.diagnostics.get("assumptions", ())):
        notes["assumptions"] = tuple(assumptions)
    if doubt := next((part.diagnostics["doubt"] for part in parts if "doubt" in part.diagnostics), None):
        notes["doubt"] = doubt
    is_narrow = (below + above) / 2 <= max(abs_error, rel_error * value)
    return replace(
        like,
        value=value if any(not math.isnan(part.value) for part in parts) else math.nan,
        std_error=math.hypot(*(part.std_error for part in parts)),
        interval=(max(value - below, 0.0), value + above),
        exact=False,
        converged=not doubt and is_narrow and all(part.samples or part.converged for part, _ in inexact),
        method=", ".join(sorted({part.method for part, _ in inexact})),
        samples=sum(part.samples for part in parts),
        diagnostics=notes,
    )


def _margin(sides: Sequence[tuple[float, float]]) -> float:
    """From each part's margin, and how much of that sampling could explain."""
    by_chance = [min(margin, sampling) if sampling < math.inf else 0.0 for margin, sampling in sides]
    return math.hypot(*by_chance) + math.fsum(margin - own for (margin, _), own in zip(sides, by_chance, strict=True))
