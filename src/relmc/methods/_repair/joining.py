"""The answer for a vote among independent parts, from theirs."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from relmc._engine.plan import assuming
from relmc._results.estimate import Estimate
from relmc._statistics import binomial_masses
from relmc.methods._base import Exact


def vote_chance(chances: Sequence[float], counts: Sequence[int], need: int) -> float:
    """That at least `need` parts fail, where so many have each of the chances. Nothing is subtracted."""
    if need == 1:
        return float(-np.expm1(np.log1p(-np.minimum(chances, 1)) @ counts)) + 0.0
    masses = np.ones(1)
    for chance, count in zip(chances, counts, strict=True):
        masses = np.convolve(masses, binomial_masses(count, min(chance, 1), max(1 - chance, 0)))
    return min(float(masses[need:].sum()), 1)


def joined(estimates: Sequence[Estimate], counts: Sequence[int], need: int) -> Estimate:
    """The vote rises with each part's chance, so its interval is had from the ends of theirs."""

    def chance(chances: Sequence[float]) -> float:
        return math.nan if np.isnan(chances).any() else vote_chance(chances, counts, need)

    value = chance([each.value for each in estimates])
    error = chance([each.value + each.std_error for each in estimates]) - value
    low, high = (chance([each.interval[end] for each in estimates]) for end in (0, 1))
    return together(estimates, counts, value, (low, high), error)


def together(
    estimates: Sequence[Estimate], counts: Sequence[int], value: float, interval: tuple[float, float], error: float
) -> Estimate:
    """It bears the method and the notes of the part that leaves the most in doubt."""
    worst = max(
        zip(estimates, counts, strict=True), key=lambda pair: (not pair[0].exact, pair[0].half_width * pair[1])
    )[0]
    notes = {**worst.diagnostics, "parts": sum(counts), "kinds_of_part": len(counts)}
    for each in estimates:
        notes = assuming(notes, *each.diagnostics.get("assumptions", ()))
        notes |= {key: each.diagnostics[key] for key in ("doubt", "cancelled") if key in each.diagnostics}
    exact = all(each.exact for each in estimates)
    return replace(
        worst,
        value=value,
        interval=interval,
        std_error=math.inf if math.isnan(error) else error,
        exact=exact,
        converged=all(each.converged for each in estimates),
        method=Exact.name if exact and any(each.method == Exact.name for each in estimates) else worst.method,
        samples=sum(each.samples for each in estimates),
        seconds=max(each.seconds for each in estimates),
        diagnostics=notes,
        convergence=(),
    )
