"""A plan with its forecast, and the parts that the plans with cut sets and splitting share."""

import math
from typing import TYPE_CHECKING

from relmc._dataclass import dataclass
from relmc._engine.plan import Plan, Recipe, Source
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._statistics import normal_quantile
from relmc.methods._static.assumptions import NO_HIDDEN_MODE, assume_if
from relmc.methods._static.problem import Static

if TYPE_CHECKING:
    from relmc._diagrams.family import CutFamily
    from relmc.methods._static.blind_spot import BlindSpot
    from relmc.methods._static.search import CutSearch

CORRELATION = 3  # variance that splitting's related states add at a level, over that of independent ones
CLEAR_GAP = 2  # margins between two estimates, that chance does not explain ...
ROUNDED_GAP = 1e-9  # ... and a share of the value, that rounding may


@dataclass(frozen=True)
class Candidate:
    """A plan, the problem that its kernels see, and the work it is expected to take."""

    plan: Plan
    problem: Static
    forecast: float
    proved: bool = True  # nothing that matters can be lost, even with the fewest samples


def union_of_family(search: "CutSearch", family: "CutFamily") -> Source:
    from relmc_c.static.picker import FamilySet

    chooser = Recipe(FamilySet, Recipe(family.kernel), search.problem.q)
    from relmc.methods._static.union import union_source

    return union_source(search.problem, chooser, family, search.mass)


def accuracy_at(run: Run, scale: float) -> float:
    return max(run.settings.rel_error, run.settings.abs_error / scale)


def ending_in_splitting(
    plan: Plan, search: "CutSearch", blind_spot: "BlindSpot", share: float, work: float
) -> Candidate:
    """Of a plan whose last source is splitting, which must find this `share` of the answer; the others take `work`."""
    source = plan.sources[-1]
    accuracy = accuracy_at(search.run, blind_spot.probabilities[-1])
    # Splitting's variance is about proportional to its levels.
    z = normal_quantile(search.run.settings.confidence)
    per_level = share * (CORRELATION * share + 1) * (z / accuracy) ** 2
    least = source.min_draws * source.samples_per_draw
    samples = max(least, per_level * len(blind_spot.heats), blind_spot.samples_needed())
    work += source.cost * samples / source.samples_per_draw
    assume_if(plan, NO_HIDDEN_MODE, lambda tallies: blind_spot.rests_on_assumption(tallies[-1].samples))
    return Candidate(plan, search.problem, work, proved=blind_spot.is_harmless(least))


def shortfall(known: Reading, found: Reading, *, close: bool = False) -> float:
    """How much of a known probability an estimate fails to find.

    Its interval must reach a `close` one. Any other counts only if the gap is clearly more than chance.
    """
    gap = float(known.value[0] - found.value[0])
    if gap > CLEAR_GAP * math.hypot(known.below[0], found.above[0]) + ROUNDED_GAP * known.value[0]:
        return gap + float(known.above[0]) if close else gap
    return max(float(known.high[0] - found.high[0]), 0) if close else 0.0
