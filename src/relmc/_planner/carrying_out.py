"""Hands plans to the engine, within the time that each may have."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from relmc._engine.plan import PROBABILITY, Plan
from relmc._engine.run import OutOfTime, Run
from relmc._results.estimate import Estimate
from relmc.methods._base import Declined, Method

Answer = list[Estimate] | Declined


def carry_out(
    prepare: Callable[[], Plan | Declined],
    method: Method,
    run: Run,
    *,
    width: int = 1,
    limits: tuple[float, float] = PROBABILITY,
) -> Answer:
    """Set a method up and run it. If time ends during the set-up, a pilot's answer is better than none."""
    found: list[Estimate] = []
    try:
        with suppress(OutOfTime):
            plan = prepare()
            if isinstance(plan, Declined):
                return plan
            found = run.sample(plan)[1]
        if (not found or math.isnan(found[0].value)) and run.stopgap and len(run.stopgap.reading.value) == width:
            return [replace(estimate, converged=False) for estimate in run.estimates(run.stopgap, False)]
        return found or [run.nothing(method.name, limits)] * width
    finally:
        run.stopgap = None
        run.release()


def share_of_time(taken: int, waiting: int) -> float:
    """Of what is left, for so many of the waiting jobs: up to twice their due, since most need far less."""
    return 2 * taken / (waiting + taken)


def one_by_one(times: Sequence[float], ask: Callable[[float], Answer], run: Run) -> Answer:
    """A run for each time, until one is declined."""
    found: list[Estimate] = []
    for time in times:
        with run.sharing_time(share_of_time(1, len(times) - len(found))):
            answer = ask(time)
        if isinstance(answer, Declined):
            return answer
        found += answer
    return found


def accepted(answer: Answer) -> list[Estimate]:
    """The estimates of a method that has no reason to decline."""
    assert not isinstance(answer, Declined), answer
    return answer
