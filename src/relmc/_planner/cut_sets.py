"""Finds a problem's minimal cut sets within the limits asked for."""

import math
from typing import NamedTuple

import numpy as np

from relmc._diagrams.family import SetList
from relmc._engine.run import OutOfTime, Run
from relmc._errors import LimitError
from relmc._problems.problem import Problem
from relmc._types import Floats
from relmc.methods._static.listing import TIED, Listing, count_of
from relmc.methods._static.problem import Static


class Found(NamedTuple):
    """Sets over `names` that include the likeliest, in no order; `total` counts all that there are."""

    names: tuple[str, ...]
    sets: SetList
    probabilities: Floats
    total: int | None
    coherent: bool


def solve(problem: Problem, run: Run, *, max_order: int | None, cutoff: float, max_count: int) -> Found:
    static = Static.at(problem, problem.times[0] if problem.times else None).folded
    if static.logic.constant is not None:
        sets = SetList.of([[]] if static.logic.constant else [])
        return Found((), sets, np.ones(len(sets)), len(sets), coherent=True)
    # A set whose probability equals the cutoff but for rounding is kept.
    listing = Listing(static, max_order, TIED - math.log(cutoff) if cutoff else math.inf, max_count)
    try:
        family = listing.search(run)
        sets = listing.likeliest(family, run)
        total = count_of(family, run)
    except OutOfTime:
        raise LimitError(
            f"the cut sets were not found within max_time={run.settings.max_time:g} s; raise it, or set max_order, "
            "cutoff or a smaller max_count"
        ) from None
    return Found(static.names, sets, sets.products(static.q), total, static.logic.monotone)
