"""The mean life of a repaired plant with bare probabilities, from its life in each of their likely states.

A history keeps its state for good, so no one rate of failing describes the plant.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate, islice

from relmc._engine.run import Run
from relmc._planner.carrying_out import share_of_time
from relmc._problems.cases import cases_of
from relmc._problems.problem import Problem
from relmc._results.estimate import Estimate
from relmc.methods._base import Declined, Method
from relmc.methods._repair.joining import together

MAX_CASES = 64
FEW_CASES = 16  # are all solved, so that the answer can be exact
OWN_SHARE = 0.8  # of the error allowed, that each case may take of its own part ...
SHARED = 0.1  # ... and that the unlikely cases may take together, as may those that are left out


def mean_life(
    problem: Problem, method: Method, run: Run, solve_case: Callable[[Problem, Method, Run], Estimate]
) -> Estimate | Declined:
    if not problem.components.demands or problem.of or run.settings.samples:
        return Declined.TOO_LARGE
    cases = list(islice(cases_of(problem), MAX_CASES + 1))
    rel_error, abs_error = run.settings.rel_error, run.settings.abs_error
    left_out = 0.0
    if len(cases) > FEW_CASES and (enough := _enough(problem, cases, rel_error)):
        cases = cases[:enough]
        left_out = max(1 - math.fsum(chance for chance, _ in cases), 0)
    elif len(cases) > MAX_CASES:
        return Declined.TOO_LARGE
    lives: list[Estimate] = []
    value = low = high = variance = 0.0
    for chance, case in cases:
        shared = SHARED * rel_error * value / (chance * len(cases)) if value < math.inf else 0
        allowed = max(OWN_SHARE * abs_error, shared)
        time = run.sharing_time(share_of_time(1, min(len(cases) - len(lives), 3)))
        with time, run.aiming_at(rel_error=OWN_SHARE * rel_error, abs_error=allowed):
            lives.append(life := solve_case(case, method, run))
        if life.exact and life.value == math.inf:
            return life
        value += chance * life.value
        low += chance * life.interval[0]
        high += chance * life.interval[1]
        variance += (chance * life.std_error) ** 2
    high += left_out * lives[0].interval[1] if left_out else 0
    found = together(lives, [1] * len(lives), value, (low, high), math.sqrt(variance))
    notes = {key: note for key, note in found.diagnostics.items() if key not in ("parts", "kinds_of_part")}
    return replace(found, exact=found.exact and not left_out, diagnostics=notes | {"cases": len(lives)})


def _enough(problem: Problem, cases: Sequence[tuple[float, Problem]], rel_error: float) -> int | None:
    """How many cases leave little out. In a coherent system none outlives the one in which all work."""
    first_chance, first = cases[0]
    if not problem.traits.coherent or any(first.components.behaviours[i] for i in problem.components.demands):
        return None
    for count, covered in enumerate(accumulate(chance for chance, _ in cases), 1):
        if 1 - covered <= SHARED * rel_error * first_chance:
            return count
    return None
