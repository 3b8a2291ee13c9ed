"""A study's sequences: exactly, an event tree at a time, and by sampling those of a tree that is too large for that."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from typing import TypeVar

from relmc._engine.jobs import spread
from relmc._engine.plan import POSITIVE
from relmc._engine.run import OutOfTime, Run
from relmc._planner import answers
from relmc._planner.carrying_out import share_of_time
from relmc._problems.sequences import Branching
from relmc._quadrature import EXACT_ERROR
from relmc._results.estimate import Estimate
from relmc._types import Ints
from relmc.methods._base import QUADRATURE, Exact, Method
from relmc.methods._static.exact import too_large
from relmc.methods._static.problem import Static
from relmc.methods._static.sequences import Exactly, probabilities

OWN_SHARE = 0.8  # of the error allowed, that sampled sequences may have by their own size; the rest is by the total's
Found = TypeVar("Found")


class Progress:
    """What a listener hears of a study: the total so far, and the share of the sequences that are done."""

    def __init__(self, run: Run, sequences: int, method: Method) -> None:
        self.total = 0.0
        self._done = 0
        self._sequences = sequences
        self._run = run
        self._method = method
        run.summary = self._summary

    def add(self, sequences: int, frequency: float) -> None:
        self._done += sequences
        self.total += 0 if math.isnan(frequency) else frequency

    def _summary(self) -> Estimate:
        nothing = self._run.nothing(self._method.name, POSITIVE)
        return replace(nothing, value=self.total, diagnostics={"done": self._done / self._sequences})


def each_exactly(
    job: Callable[[Exactly, Run], Found | None],
    branchings: Iterable[Branching],
    method: Method,
    run: Run,
    groups: Callable[[Branching], Mapping[str, Ints]] = lambda branching: {},
) -> Iterator[tuple[Branching, Found | None]]:
    """What a job makes of each event tree, or None where no diagram fits; until the time runs out."""
    taken: list[Branching] = []

    def trees() -> Iterator[Exactly]:
        for branching in branchings:
            taken.append(branching)
            q, p, _ = branching.states
            yield Exactly(branching.bundle, q, p, branching.counted, method, groups(branching))

    with suppress(OutOfTime), closing(spread(run, job, trees())) as results:
        for found in results:
            if found is None and isinstance(method, Exact):
                raise too_large(method, run)
            yield taken.pop(0), found


def solve(branchings: Iterable[Branching], sequences: int, method: Method, run: Run) -> dict[str, Estimate]:
    """The probability of each sequence, by name. Those that there was no time for are missing."""
    progress = Progress(run, sequences, method)
    found: dict[str, Estimate] = {}
    waiting: list[tuple[Branching, int]] = []
    for branching, values in each_exactly(probabilities, branchings, method, run):
        if values is None:
            waiting += [(branching, place) for place in range(len(branching.outcomes))]
            continue
        progress.add(len(values), branching.frequency * float(values[branching.counted].sum()))
        for place, value in enumerate(values.tolist()):
            estimate = run.known(Exact.name, value)
            found[branching.outcomes[place].name] = _with_errors(estimate, branching, place)
    for (branching, place), estimate in zip(waiting, _sampled(waiting, progress, method, run), strict=False):
        found[branching.outcomes[place].name] = estimate
    return found


def _with_errors(estimate: Estimate, branching: Branching, place: int) -> Estimate:
    """With room for what the renewal equation leaves uncertain in the components' probabilities."""
    q, p, errors = branching.states
    if errors is None:
        return estimate
    value = estimate.value
    error = Static(branching.bundle.any_of([place]), q, p, errors=errors).error_of(value)
    if error <= EXACT_ERROR * value:
        return estimate
    return replace(estimate, interval=(max(value - error, 0), min(value + error, 1)), exact=False, method=QUADRATURE)


def _sampled(
    waiting: Sequence[tuple[Branching, int]], progress: Progress, method: Method, run: Run
) -> Iterator[Estimate]:
    """Their errors add up to no more than the total may have, and little is spent on one that hardly counts."""
    settings, exact_part = run.settings, progress.total
    for done, (branching, place) in enumerate(waiting):
        is_counted = place in branching.counted
        spare = settings.rel_error * (OWN_SHARE * exact_part + (1 - OWN_SHARE) * progress.total)
        allowed = max(settings.abs_error, spare) / len(waiting)
        accuracy = {
            "rel_error": OWN_SHARE * settings.rel_error,
            "abs_error": allowed / branching.frequency if branching.frequency else 1.0,
        }
        with run.sharing_time(share_of_time(1, len(waiting) - done)), run.aiming_at(**accuracy):
            (estimate,) = answers.probabilities(branching.problem(place), method, run)
        progress.add(1, branching.frequency * estimate.value if is_counted else 0)
        yield estimate
        if run.cancelled:
            return
