"""The mean life of a repaired plant with bare probabilities, from its life in each of their likely states.

A history keeps its state for good, so no one rate of failing describes the plant.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import islice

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
    if len(cases) > FEW_CASES:
        # In a coherent system no case outlives the one in which all work.
        is_best_first = problem.traits.coherent and 1.0 not in (
            cases[0][1].components.behaviours[i] for i in problem.components.demands
        )
        rests = [1 - math.fsum(chance for chance, _ in cases[:count]) for count in range(1, len(cases))]
        enough = [
            count for count, rest in enumerate(rests, 1) if is_best_first and rest <= SHARED * rel_error * cases[0][0]
        ]
        if enough:
            cases, left_out = cases[: enough[0]], max(rests[enough[0] - 1], 0)
        elif len(cases) > MAX_CASES:
            return Declined.TOO_LARGE
    lives: list[Estimate] = []
    value = low = high = variance = 0.0
    for chance, case in cases:
        allowed = max(
            abs_error * OWN_SHARE, SHARED * rel_error * value / (chance * len(cases)) if value < math.inf else 0
        )
        time = run.sharing_time(share_of_time(1, min(len(cases) - len(lives), 3)))
        with time, run.aiming_at(rel_error=OWN_SHARE * rel_error, abs_error=allowed):
            lives.append(life := solve_case(case, method, run))
        if life.exact and life.value == math.inf:
            return life
        value += chance * life.value
        low += chance * life.interval[0]
        high += chance * life.interval[1]
        variance += (chance * life.std_error) ** 2
    found = together(lives, [1] * len(lives), value, (low, high + left_out * lives[0].interval[1]), math.sqrt(variance))
    notes = {key: note for key, note in found.diagnostics.items() if key not in ("parts", "kinds_of_part")}
    return replace(found, exact=found.exact and not left_out, diagnostics=notes | {"cases": len(lives)})
