"""What a static answer can rest on without proof. Each shows in `diagnostics["assumptions"]` when it was used."""

from collections.abc import Callable, Sequence
from typing import Any

from relmc._engine.plan import Plan, Tally, assuming
from relmc._logic.base import Logic
from relmc._logic.function import Function

MONOTONE = "Custom is taken to be monotone"
NO_HIDDEN_MODE = "a failure mode that neither the search nor splitting met has cut sets that seldom fail together"


def assume_if(plan: Plan, assumption: str, used: Callable[[Sequence[Tally]], bool]) -> None:
    """Record an assumption once the samples show that it was needed."""
    describe = plan.describe

    def with_assumption(tallies: Sequence[Tally]) -> dict[str, Any]:
        notes = describe(tallies) if describe else {}
        needed = [assumption] if used(tallies) else []
        return assuming(notes, *plan.diagnostics.get("assumptions", ()), *needed)

    plan.describe = with_assumption


def relying_on_monotone(plan: Plan, logic: Logic) -> Plan:
    """Of all logics, only a user's function is monotone by promise."""
    if isinstance(logic, Function) and logic.monotone:
        # Notes from the samples take the place of the plan's own, so it goes among those.
        assume_if(plan, MONOTONE, lambda _: True)
    return plan
