"""The answer with all of a group of inputs working, and with all of them failed."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relmc._engine.run import OutOfTime, Run
from relmc._planner import answers
from relmc._planner.carrying_out import share_of_time
from relmc._planner.importance import DIAGRAM_WORK
from relmc._problems.problem import Problem
from relmc._results.estimate import Estimate
from relmc._types import Floats, Ints
from relmc._work import EXACT_NODES
from relmc.methods import Auto, Exact, Method
from relmc.methods._static.importance import Weighed
from relmc.methods._static.problem import Static


class Extremes(NamedTuple):
    if_working: Estimate
    if_failed: Estimate


def exact_extremes(solved: Weighed, q: Floats, p: Floats, members: Ints, run: Run) -> Extremes:
    def given(failed: float) -> Estimate:
        run.check()
        own_q, own_p = q.copy(), p.copy()
        own_q[members], own_p[members] = failed, 1 - failed
        value = solved.total(own_q, own_p)
        return run.known(Exact.name, value)

    return Extremes(given(0.0), given(1.0))


def extremes_of(problem: Problem, groups: Mapping[str, Ints], method: Method, run: Run) -> dict[str, Extremes]:
    """From one diagram if that fits, and otherwise by two runs for each group."""
    if not groups:
        return {}
    static = Static.at(problem, problem.times[0] if problem.times else None)
    if isinstance(method, Auto | Exact) and static.errors is None:
        with suppress(OutOfTime):
            work, nodes = (np.inf, method.max_nodes) if isinstance(method, Exact) else (DIAGRAM_WORK, EXACT_NODES)
            if solved := Weighed.of(static.logic, run.budget(work), nodes):
                return {name: exact_extremes(solved, static.q, static.p, own, run) for name, own in groups.items()}
    runs = [(own, failed) for own in groups.values() for failed in (0.0, 1.0)]
    found: list[Estimate] = []
    for members, failed in runs:
        behaviours = list(problem.components.behaviours)
        for member in members.tolist():
            behaviours[member] = failed
        changed = problem.about(problem.logic, replace(problem.components, behaviours=tuple(behaviours)))
        with run.sharing_time(share_of_time(1, len(runs) - len(found))):
            found += answers.probabilities(changed, method, run)
    return {name: Extremes(*found[2 * place : 2 * place + 2]) for place, name in enumerate(groups)}
