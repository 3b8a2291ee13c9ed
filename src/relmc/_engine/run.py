"""One question being answered: its streams, its deadline, and the loop that samples until the answer is good enough."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from relmc._checkpoints import checked_by
from relmc._engine.allocation import Standing, excesses
from relmc._engine.options import Settings
from relmc._engine.plan import Plan, Source, Tally
from relmc._engine.workers import Remote, Threads
from relmc._results.estimate import Estimate
from relmc_c.runtime.budget import Budget, now

MAX_GROWTH = 4  # of the draws in one round, since a variance from few of them can ask for far too many
MIN_GROWTH = 1.08  # so that the last rounds are not a string of tiny ones
OVERSHOOT = 1.03  # aiming a little past the goal usually saves a round
DISTRUST_GROWTH = 1.5  # of a source that is accurate enough, but in which one draw weighs too much
PILOT_BLOCKS = 4  # that a pilot's work is cut into at least, since the cost of a draw is only a guess
PILOT_GROWTH = 8  # of a pilot in one step, for the same reason
SAMPLE_BLOCKS = 16  # that a given number of samples is cut into at least, so that it is not far exceeded
FIRST_ROUNDS_PER_BLOCK = 8  # a block holds no more, so that an easy question stops early
REPORT_SECONDS = 0.1  # between two calls of the listener


class OutOfTime(Exception):
    """Time ran out, or the run was cancelled, while a method was being set up."""


class Run:
    def __init__(self, settings: Settings, listener: Callable[[Estimate], object] | None = None) -> None:
        self.settings = settings
        self.listener = listener
        self.started = self._reported = now()
        self.deadline = self.started + settings.max_time
        self.cancelled = False
        self.stopgap: Standing | None = None  # a pilot to fall back on if there is no time for more
        self.summary: Callable[[], Estimate] | None = None  # what to report, for a question of many steps
        self._current: tuple[Plan, Sequence[Tally]] | None = None
        self._streams = 0

    @cached_property
    def key(self) -> Any:
        return np.random.SeedSequence(self.settings.seed).generate_state(4, np.uint64)

    @cached_property
    def _threads(self) -> Threads:
        return Threads(self.key, self.settings.threads)

    @cached_property
    def _workers(self) -> Threads | Remote:
        if self.settings.executor is None:
            return self._threads
        return Remote(self.key, self.settings.threads, self.settings.executor, lambda: self.deadline)

    def stream(self) -> int:
        self._streams += 1
        return self._streams

    def generator(self) -> "np.random.Generator":
        return np.random.default_rng([self.settings.seed, self.stream()])

    def budget(self, work: float = math.inf) -> Budget:
        """An allowance of counted work, which also ends with the run's time."""
        self.check()
        return Budget(work, self.deadline, self._report if self.listener else None)

    def check(self) -> None:
        if self.cancelled or now() > self.deadline:
            raise OutOfTime

    def interrupting(self) -> AbstractContextManager[None]:
        """Lets the end of the question end the compiling and simplifying of a system, with OutOfTime.

        The end of one job's share does not, since the next job would only begin the same work again.
        """

        def check() -> None:
            if self.is_told_to_stop() or now() > self.started + self.settings.max_time:
                raise OutOfTime

        return checked_by(check)

    @contextmanager
    def sharing_time(self, share: float) -> Iterator[None]:
        """Allow one of several jobs this share of the time that is left."""
        deadline = self.deadline
        self.deadline = min(deadline, now() + share * (deadline - now()))
        try:
            yield
        finally:
            self.deadline = deadline

    @contextmanager
    def aiming_at(self, **accuracy: Any) -> Iterator[None]:
        """Other settings, for one step of a larger question."""
        settings = self.settings
        self.settings = replace(settings, **accuracy)
        try:
            yield
        finally:
            self.settings = settings
            self.stopgap = None

    def release(self) -> None:
        """Free the kernels' memory."""
        for name in ("_threads", "_workers"):
            vars(self).pop(name, None)

    def _report(self) -> None:
        if self.listener is None or now() < self._reported + REPORT_SECONDS:
            return
        self._reported = now()
        if self.listener(self.summary() if self.summary else self._so_far()) is True:
            self.cancelled = True
            raise OutOfTime

    def _so_far(self) -> Estimate:
        standing = self.standing(*self._current) if self._current else self.stopgap
        return self.estimates(standing, False)[standing.worst] if standing else self.nothing("auto")

    def is_told_to_stop(self) -> bool:
        """Report the progress, if that is due."""
        with suppress(OutOfTime):
            self._report()
        return self.cancelled

    def standing(self, plan: Plan, tallies: Sequence[Tally]) -> Standing:
        return Standing.of(plan, tallies, self.settings)

    def pilot(self, source: Source, work: float, *, min_draws: int = 2, block_work: float = math.inf) -> Tally:
        """Draws worth about this much work, on a stream that no estimate uses.

        A block that takes more than `block_work` ends the pilot, so that it cannot be held up by an endless history.
        """
        tally = Tally(source, self.stream(), source.block_draws(max(work / source.cost / PILOT_BLOCKS, source.granule)))
        blocks = math.ceil(min_draws / tally.block_draws)
        while blocks > tally.blocks:
            for _ in self._threads.advance(tally, blocks, self.budget(block_work)):
                self._report()
            self.check()
            if tally.blocks != blocks:
                break
            blocks = int(min(work / tally.work, PILOT_GROWTH) * blocks)
        return tally

    def rehearse(self, plan: Plan, work: float, **limits: Any) -> Standing:
        """A pilot of every source of a plan."""
        standing = self.standing(plan, [self.pilot(source, work, **limits) for source in plan.sources])
        if self.stopgap is None or standing.excess < self.stopgap.excess:
            self.stopgap = standing
        return standing

    def sample(self, plan: Plan) -> tuple[Standing, list[Estimate]]:
        """Sample until the accuracy, the samples or the time is reached, in rounds sized by the draws alone."""
        samples = self.settings.samples
        count = len(plan.sources)
        tallies = []
        wanted = []
        for source in plan.sources:
            fair = samples / count / source.samples_per_draw if samples else math.inf
            first = max(2, min(source.min_draws, fair))
            most = min(fair / SAMPLE_BLOCKS, FIRST_ROUNDS_PER_BLOCK * max(first, source.granule))
            tallies.append(Tally(source, self.stream(), source.block_draws(most)))
            wanted.append(max(2, fair) if samples and count == 1 else first)
        rounds: list[Standing] = []
        counts = []
        self._current = plan, tallies
        try:
            while True:
                finished = self._draw(tallies, wanted)
                rounds.append(self.standing(plan, tallies))
                counts.append(rounds[-1].samples)
                wanted = self._next_round(rounds[-1]) if finished and tallies else []
                if not wanted:
                    break
        finally:
            self._current = None
        return rounds[-1], self.estimates(rounds[-1], finished, list(zip(counts, rounds, strict=True)))

    def _draw(self, tallies: Sequence[Tally], wanted: Sequence[float]) -> bool:
        try:
            for tally, draws in zip(tallies, wanted, strict=True):
                blocks = math.ceil(draws / tally.block_draws)
                for _ in self._advance(tally, blocks):
                    self._report()
                if tally.blocks < blocks:
                    return False
        except OutOfTime:
            return False
        return True

    def _advance(self, tally: Tally, blocks: int) -> Iterator[None]:
        if tally.source.advance:
            return tally.source.advance(tally, blocks, self)
        return (self._threads if tally.source.local else self._workers).advance(tally, blocks, self.budget())

    def _next_round(self, standing: Standing) -> list[float]:
        """The draws that each source should have after it; none if the run is over."""
        if self.settings.samples:
            return _toward_samples(standing, self.settings.samples)
        return _toward_accuracy(standing)

    def estimates(
        self, standing: Standing, finished: bool, rounds: Sequence[tuple[int, Standing]] = ()
    ) -> list[Estimate]:
        plan, reading = standing.plan, standing.reading
        settings = self.settings
        accurate = excesses(plan, reading, settings) <= 1
        sampled = all(tally.draws for tally in standing.tallies)
        enough = all(tally.draws >= tally.source.min_draws for tally in standing.tallies)
        doubt = plan.doubt or (None if standing.trusted else "a few samples carry too much of the weight")
        notes = plan.diagnostics | (plan.describe(standing.tallies) if plan.describe and sampled else {})
        if doubt:
            notes["doubt"] = doubt
        if self.cancelled:
            notes["cancelled"] = True
        low, high = reading.low, reading.high
        seconds = now() - self.started
        samples = standing.samples
        trail = [(n, past.reading.value, past.reading.low, past.reading.high) for n, past in rounds if n]
        return [
            Estimate(
                value=float(value) if sampled else math.nan,
                std_error=float(reading.error[j]),
                interval=(float(low[j]), float(high[j])),
                confidence=settings.confidence,
                exact=not (plan.sources or reading.half_width[j] or doubt or "assumptions" in notes),
                converged=not doubt and bool(finished if settings.samples and plan.sources else accurate[j] and enough),
                method=plan.method,
                samples=samples,
                seconds=seconds,
                seed=settings.seed,
                diagnostics=notes,
                convergence=tuple((n, float(v[j]), float(lo[j]), float(hi[j])) for n, v, lo, hi in trail),
            )
            for j, value in enumerate(reading.value)
        ]

    def known(self, method: str, value: float) -> Estimate:
        """An exact answer that took no plan."""
        nothing = self.nothing(method, (value, value))
        return replace(nothing, value=value, std_error=0.0, exact=True, converged=True, diagnostics={})

    def nothing(self, method: str, limits: tuple[float, float] = (0.0, 1.0)) -> Estimate:
        """The answer when there was no time for a single sample."""
        return Estimate(
            value=math.nan,
            std_error=math.inf,
            interval=limits,
            confidence=self.settings.confidence,
            exact=False,
            converged=False,
            method=method,
            samples=0,
            seconds=now() - self.started,
            seed=self.settings.seed,
            diagnostics={"cancelled": True} if self.cancelled else {},
        )


def _toward_samples(standing: Standing, samples: int) -> list[float]:
    if standing.samples >= samples:
        return []
    draws = np.array([tally.draws for tally in standing.tallies], float)
    sizes = np.array([tally.source.samples_per_draw for tally in standing.tallies])
    ideal = standing.ideal_draws()[0]
    if not ideal.any():
        ideal = draws
    goal = min(samples, MAX_GROWTH * standing.samples)
    extra = np.maximum(ideal / (ideal @ sizes) * goal - draws, 0)
    return list(draws + extra * (goal - standing.samples) / (extra @ sizes))


def _toward_accuracy(standing: Standing) -> list[float]:
    if standing.excess <= 1:
        if standing.trusted or standing.plan.doubt:
            return []
        return [tally.draws if tally.trusted else DISTRUST_GROWTH * tally.draws for tally in standing.tallies]
    ideal, reachable = standing.ideal_draws()
    if not reachable:
        return []
    draws = np.array([tally.draws for tally in standing.tallies], float)
    growth = (ideal / draws).max()  # the neediest source sets the pace
    return list(np.maximum(draws, ideal * min(max(growth * OVERSHOOT, MIN_GROWTH), MAX_GROWTH) / growth))


@contextmanager
def running(settings: Settings) -> Iterator[Run]:
    """A run, with its progress bar if one is wanted."""
    # Infinities and underflow are part of the arithmetic of intervals, whatever the host has told NumPy to do of them.
    with np.errstate(all="ignore"):
        if settings.progress is True:
            from relmc._engine.progress import progress_bar

            with progress_bar(settings) as listener:
                yield Run(settings, listener)
        else:
            yield Run(settings, settings.progress or None)
