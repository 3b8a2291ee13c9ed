"""The chance of a dynamic tree's top, from exact pieces and sampled ones.

The top rises with each sampled piece, so its interval is had from the ends of theirs.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from relmc._engine.run import Run
from relmc._planner.by_parts import ROUGH, is_clear
from relmc._planner.carrying_out import share_of_time
from relmc._problems.gated.division import without_gates
from relmc._problems.problem import Problem
from relmc._results.estimate import Estimate
from relmc._types import Floats
from relmc.methods._dynamic.assembly import Assembly
from relmc.methods._repair.joining import together

MAX_SAMPLED_KINDS = 4  # each takes about as long as the whole would
MAX_ROUNDS = 4  # the first is rough, and shows how much each piece matters
ROUGH_SHARE = 0.4  # of the time, for that
AIM = 0.95  # of the error allowed, since what a piece is worth is known only roughly


def with_sampled_pieces(assembly: Assembly, solve: Callable[[Problem], list[Estimate]], run: Run) -> list[Estimate]:
    settings, times = run.settings, np.array(assembly.division.problem.times)
    problems, kinds = assembly.division.kinds
    pieces = {kind: without_gates(problems[kind]) for kind in assembly.unsolved}
    counts = [kinds.count(kind) for kind in pieces]
    found: dict[int, list[Estimate]] = {}
    known = {0: assembly.inputs(times)}
    known |= {lean: assembly.inputs(times, lean) if assembly.has_errors else known[0] for lean in (-1, 1)}

    def column(read: Callable[[Estimate], float]) -> dict[int, Floats]:
        return {kind: np.clip([read(estimate) for estimate in own], 0, 1) for kind, own in found.items()}

    def top(chances: Mapping[int, Floats], lean: int = 0) -> Floats:
        return assembly.given(known[lean], chances)

    errors = dict.fromkeys(pieces, ROUGH)
    for turn in range(MAX_ROUNDS):
        with run.sharing_time(1 if turn else ROUGH_SHARE):
            for done, (kind, error) in enumerate(errors.items()):
                time = run.sharing_time(share_of_time(1, len(errors) - done))
                with time, run.aiming_at(rel_error=error, abs_error=0.0, versus=None):
                    found[kind] = _narrower(solve(pieces[kind]), found.get(kind))
        values, lows, highs = column(float), column(lambda e: e.interval[0]), column(lambda e: e.interval[1])
        value, low, high = top(values), top(lows, -1), top(highs, 1)
        spread = top(column(lambda estimate: estimate.value + estimate.std_error)) - value
        allowed = np.maximum(settings.abs_error, settings.rel_error * value)
        estimates = []
        for j, own in enumerate(zip(*found.values(), strict=True)):
            joined = together(own, counts, float(value[j]), (float(low[j]), float(high[j])), float(spread[j]))
            is_accurate = joined.half_width <= allowed[j] or (settings.versus and is_clear(joined, settings.versus))
            estimates.append(
                replace(
                    joined,
                    exact=joined.exact and not assembly.has_errors,
                    converged=bool(is_accurate) and "doubt" not in joined.diagnostics,
                    diagnostics={**joined.diagnostics, "parts": len(kinds), "kinds_of_part": len(problems)},
                )
            )
        if all(each.converged for each in estimates) or (
            turn and not all(e.converged for k in errors for e in found[k])
        ):
            break
        shares = {kind: (top(values | {kind: highs[kind]}) - top(values | {kind: lows[kind]})) / 2 for kind in pieces}
        wide = [kind for kind in pieces if not (shares[kind] <= allowed / (2 * len(pieces))).all()]
        room = allowed - sum(share for kind, share in shares.items() if kind not in wide)
        errors = {}
        for kind in wide:
            wanted = (highs[kind] - lows[kind]) / 2 / values[kind] * AIM * room / len(wide) / shares[kind]
            errors[kind] = float(np.nan_to_num(wanted, nan=ROUGH, posinf=ROUGH).min()) or ROUGH
        if not errors:
            break
    return estimates


def _narrower(fresh: list[Estimate], earlier: list[Estimate] | None) -> list[Estimate]:
    """A run that the time cut short may know less than the one before."""
    if earlier is None:
        return fresh
    return [
        new
        if new.converged or (new.half_width < old.half_width and not math.isnan(new.value))
        else replace(old, converged=False)
        for new, old in zip(fresh, earlier, strict=True)
    ]
