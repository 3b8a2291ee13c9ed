"""The chance of a first failure, as the mean number of failures less those that follow another.

For independent components the renewal equation gives that number. Only the repeats are sampled, and where failure is
rare they are a small part, so a rough estimate of them is enough: Ross's union estimator, carried into time.
"""

from collections.abc import Sequence
from dataclasses import replace

from relmc._engine.plan import Plan
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc.methods._forcing.method import STEERED, ForcedCuts
from relmc.methods._forcing.sampler import Sampler
from relmc.methods._forcing.stretches import stretches_to
from relmc.methods._repair.problem import Dynamic
from relmc_c.processes.process import Measure


def plan_less_repeats(problem: Dynamic, failures: Reading, run: Run) -> Plan | None:
    """`failures` has their mean number by each of the problem's times."""
    assert problem.times is not None
    sampler = Sampler.of(problem, problem.horizon, run)
    if isinstance(sampler, str) or sampler.cuts.rest:
        return None
    stretches = [replace(stretch, repeats_only=True) for stretch in stretches_to(Measure.FAILURES, problem.times)]
    sources = [source for stretch in stretches if (source := sampler.source(stretch))]
    if len(sources) < len(stretches):
        return None

    def combine(parts: Sequence[Reading]) -> Reading:
        totals = [parts[0]]
        for part in parts[1:]:
            totals.append(part + totals[-1][-1])
        repeats = Reading.joined(totals)
        firsts = -repeats + failures.value
        error = sampler.error * repeats.value
        return firsts.widened(failures.below + error, failures.above + error)

    notes = {"cut_sets": sampler.family.count, "algorithm": "the mean number of failures, less the repeats"}
    return Plan(ForcedCuts.name, sources, combine, notes).assume(STEERED)
