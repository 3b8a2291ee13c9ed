"""The way of a problem to its answer: each route in turn takes the times that it can, and the last takes the rest."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from relmc._engine.run import Run
from relmc._planner.carrying_out import Answer, share_of_time
from relmc._problems.problem import Problem
from relmc._results.estimate import Estimate
from relmc.methods._base import Declined, Method


class Route(NamedTuple):
    claims: Callable[[Problem, Method], Sequence[float]]  # by the problem's traits alone, at no cost
    solve: Callable[[Problem, Method, Run], Answer]  # which may still decline them, once it has counted the cost
    times_apart: Callable[[Problem], bool] = lambda problem: False  # one time declined says nothing of the others


def _routes(problem: Problem) -> Iterator[Route]:
    """Each is loaded only if those before it have left some times."""
    if problem.traits.gated:
        from relmc._planner import by_gates

        yield Route(by_gates.claims, lambda problem, method, run: by_gates.solve(problem, method, run, solve))
    from relmc._planner import by_averages, by_moments

    yield Route(by_averages.claims, by_averages.solve)
    yield Route(by_moments.claims, by_moments.solve, by_moments.times_apart)

    from relmc._planner import by_histories, by_lives, by_parts

    yield Route(by_lives.claims, by_lives.solve)
    yield Route(by_parts.claims, lambda problem, method, run: by_parts.solve(problem, method, run, solve))
    yield Route(by_histories.claims, by_histories.solve)


def solve(problem: Problem, method: Method, run: Run) -> list[Estimate]:
    """An estimate for each of the problem's times."""
    found: dict[float, Estimate] = {}

    def offer(route: Route, times: Sequence[float]) -> bool:
        with run.sharing_time(share_of_time(len(times), len(problem.times) - len(found))):
            answer = route.solve(problem.at(times), method, run)
        if not isinstance(answer, Declined):
            found.update(zip(times, answer, strict=True))
        return not isinstance(answer, Declined)

    for route in _routes(problem):
        waiting = problem.at(time for time in problem.times if time not in found) if found else problem
        claimed = route.claims(waiting, method) if waiting.times else []
        if claimed and not offer(route, claimed) and len(claimed) > 1 and route.times_apart(problem):
            for time in claimed:
                offer(route, [time])
        if len(found) == len(problem.times):
            break
    return [found[time] for time in problem.times]


def mean_life(problem: Problem, method: Method, run: Run) -> Estimate:
    if problem.traits.gated:
        return _mean_life_by_gates(problem, method, run)
    from relmc._planner import by_lives

    if by_lives.suits(problem, method):
        return by_lives.mean_life(problem, method, run)
    from relmc._planner import by_cases, by_histories, by_parts

    from_cases = by_cases.mean_life(problem, method, run, mean_life)
    if not isinstance(from_cases, Declined):
        return from_cases
    from_parts = by_parts.mean_life(problem, method, run, solve)
    return by_histories.mean_life(problem, method, run) if isinstance(from_parts, Declined) else from_parts


def _mean_life_by_gates(problem: Problem, method: Method, run: Run) -> Estimate:
    from relmc._planner import by_cases, by_gates, by_histories
    from relmc._problems.gated.lowering import lowered

    found = by_gates.mean_life(problem, method, run)
    if isinstance(found, Declined) and problem.traits.repaired:
        found = by_cases.mean_life(lowered(problem), method, run, mean_life)
    return by_histories.mean_life(lowered(problem), method, run) if isinstance(found, Declined) else found
