"""The planner's doors: one for each kind of answer."""

import numpy as np

from relmc._engine.plan import POSITIVE
from relmc._engine.run import Run
from relmc._errors import ModelError
from relmc._planner.by_moments import at_each_moment
from relmc._planner.carrying_out import accepted, carry_out
from relmc._problems.problem import Problem
from relmc._results.estimate import Estimate
from relmc._types import Ints
from relmc.methods import Method
from relmc_c.processes.process import Measure


def probabilities(problem: Problem, method: Method, run: Run) -> list[Estimate]:
    """For independent components or dynamic gates, at each of the times or for fixed probabilities."""
    if problem.traits.gated:
        if not (problem.times or problem.traits.timeless):
            raise ModelError("the probability of a dynamic fault tree depends on time, and no time was given")
        return curve(problem.at(problem.times or [0.0]), method, run)
    return accepted(at_each_moment(problem, method, run))


def curve(problem: Problem, method: Method, run: Run) -> list[Estimate]:
    """Any measure, at each of the times."""
    from relmc._planner import routes
    from relmc._planner.caveats import at_great_ages, following_failures, never_falling

    if problem.measure in (Measure.DOWN, Measure.DOWN_TIME):
        return at_great_ages(problem, routes.solve(problem, method, run))
    problem.components.require_lives()
    estimates = at_great_ages(problem, routes.solve(problem, method, run))
    return following_failures(problem, never_falling(estimates) if problem.measure == Measure.FIRST else estimates)


def mean_life(problem: Problem, method: Method, run: Run) -> Estimate:
    problem.components.require_lives()
    from relmc._planner import routes
    from relmc._planner.caveats import at_great_ages, following_failures

    return following_failures(problem, at_great_ages(problem, [routes.mean_life(problem, method, run)]))[0]


def quantile(problem: Problem, level: float, method: Method, run: Run) -> Estimate:
    problem.components.require_lives()
    from relmc._planner import quantiles
    from relmc._planner.caveats import following_failures

    return following_failures(problem, [quantiles.solve(problem, level, method, run)])[0]


def counts(problem: Problem, rows: Ints, leads: Ints, run: Run) -> list[Estimate]:
    """Of failures, replacements and parts up to the one time, by the `rows` that the components are counted in."""
    problem.components.require_lives()
    if problem.traits.gated:
        from relmc._problems.gated.lowering import lowered

        return _counts_of_stages(lowered(problem), rows, leads, run)
    from relmc.methods._repair.problem import Dynamic

    dynamic = Dynamic(problem, problem.measure, np.array(problem.times))
    from relmc_c.histories.ledgers import Count

    width = Count.COUNTS * (int(rows.max()) + 1)
    from relmc.methods import Crude
    from relmc.methods._repair.counts import plan_counts

    return accepted(carry_out(lambda: plan_counts(dynamic, rows, leads), Crude(), run, width=width, limits=POSITIVE))


def _counts_of_stages(problem: Problem, rows: Ints, leads: Ints, run: Run) -> list[Estimate]:
    """An event takes a part whenever its first stage is renewed, whether or not it had failed."""
    gates, size, count = problem.components.process.gates, problem.logic.size, int(rows.max()) + 1
    assert gates is not None
    staged = [parts for parts in gates.parts if len(parts) > 1]
    all_rows = np.pad(rows, (0, size - len(rows)), constant_values=count + len(staged))
    all_rows[[parts[0] for parts in staged]] = range(count, count + len(staged))
    found = counts(problem, all_rows, np.pad(leads, (0, size - len(leads))), run)
    from relmc_c.histories.ledgers import Count

    width = len(found) // Count.COUNTS
    by_kind = [found[start : start + width] for start in range(0, len(found), width)]
    for parts in staged:
        by_kind[Count.PARTS_COUNT][rows[parts[-1]]] = by_kind[Count.PARTS_COUNT][all_rows[parts[0]]]
    return [estimate for own in by_kind for estimate in own[:count]]
