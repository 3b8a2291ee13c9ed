"""Independent jobs in Python, on this process's threads or on an executor, each with a run of its own."""

import math
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from relmc._engine.options import SEED_BITS, Settings, default_threads
from relmc._engine.plan import BLOCK_WORK, Recipe, Source, Tally
from relmc._engine.run import OutOfTime, Run
from relmc._engine.workers import POLL_SECONDS, TASKS_PER_WORKER, Remote, result_of
from relmc._types import Floats
from relmc_c.runtime.budget import now

Item = TypeVar("Item")
Found = TypeVar("Found")
WAIT_SECONDS = 0.02  # for a job, between two looks at the progress and at Ctrl-C


def spread(
    run: Run,
    job: Callable[[Item, Run], Found],
    items: Iterable[Item],
    *,
    stream: int | None = None,
    first: int = 0,
    local: bool = False,
) -> Generator[Found, None, None]:
    """What the job makes of each item, in their order. It raises OutOfTime at the first that there was no time for.

    Items are taken as they are needed. A job's seed comes from its number on a stream, counted from `first`, so that
    no answer depends on where it ran. With an executor the job and its item must pickle, unless they are `local`.
    """
    stream = run.stream() if stream is None else stream
    stop = threading.Event()
    with _submitting(run, local, stop) as (submit, workers):
        pending: deque[Any] = deque()
        try:
            for number, item in enumerate(items, first):
                run.check()
                pending.append(submit(job, item, _settings_of(run, stream, number)))
                while pending and (pending[0].done() or len(pending) >= TASKS_PER_WORKER * workers):
                    yield _awaited(pending, run)
            while pending:
                yield _awaited(pending, run)
        finally:
            stop.set()
            for future in pending:
                future.cancel()


def job_source(job: Callable[[Any, Run], Floats], cost: float, **traits: Any) -> Source:
    """A source each of whose draws is a job, which returns its scores. `traits` are the fields of `Source`."""
    return Source(Recipe(_itself, job), max(cost, BLOCK_WORK), advance=_advance, **traits)


def _itself(job: Any) -> Any:
    return job


def _advance(tally: Tally, blocks: int, run: Run) -> Iterator[None]:
    source, numbers = tally.source, range(tally.blocks, blocks)
    draws = spread(run, source.recipe(), numbers, stream=tally.stream, first=tally.blocks, local=source.local)
    with closing(draws):
        for scores in draws:
            moments = np.zeros((1, source.width, 4))
            moments[0, :, 0], moments[0, :, 3] = scores, abs(scores)
            tally.add(moments, np.array([source.cost]))
            yield


def _settings_of(run: Run, stream: int, number: int) -> Settings:
    words = np.random.SeedSequence([run.settings.seed, stream, number]).generate_state(1, np.uint64)
    seed = int(words[0]) >> (64 - SEED_BITS)
    return replace(run.settings, seed=seed, threads=1, executor=None, progress=False, max_time=math.inf)


def do_job(
    job: Callable[[Item, Run], Found], item: Item, settings: Settings, is_stopped: Callable[[Any], bool] | None = None
) -> list[Found]:
    """Empty if the time ran out."""
    run = Run(settings, is_stopped)
    try:
        with np.errstate(all="ignore"), run.interrupting():
            run.check()
            return [job(item, run)]
    except OutOfTime:
        return []


class _Done:
    """Stands for the future of a job that was done at once."""

    def __init__(self, found: Any) -> None:
        self._found = found

    def done(self) -> bool:
        return True

    def result(self) -> Any:
        return self._found

    def cancel(self) -> None:
        """There is nothing left to stop."""


@contextmanager
def _submitting(run: Run, local: bool, stop: threading.Event) -> Iterator[tuple[Callable[..., Any], int]]:
    """A function that starts a job and gives its future, and how many can run at once."""

    def with_time_left(settings: Settings) -> Settings:
        return replace(settings, max_time=run.deadline - now())

    def on_a_thread(job: Any, item: Any, settings: Settings) -> list[Any]:
        return [] if stop.is_set() else do_job(job, item, with_time_left(settings), lambda _: stop.is_set())

    def here(job: Any, item: Any, settings: Settings) -> _Done:
        return _Done(do_job(job, item, with_time_left(settings), run.listener and (lambda _: run.is_told_to_stop())))

    threads = run.settings.threads or default_threads()
    if run.settings.executor is not None and not local:
        remote = Remote(run.key, 1, run.settings.executor, lambda: run.deadline)
        submit, placement = remote.executor.submit, remote.placement
        yield (lambda job, item, own: submit(do_job, job, item, with_time_left(own), **placement)), remote.workers
    elif threads == 1:
        yield here, 1
    else:
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(threads, "relmc") as pool:
            yield (lambda *arguments: pool.submit(on_a_thread, *arguments)), threads


def _awaited(pending: deque[Any], run: Run) -> Any:
    from concurrent.futures import Future, wait

    while not pending[0].done():
        if isinstance(pending[0], Future):
            wait([pending[0]], WAIT_SECONDS)
        else:
            threading.Event().wait(POLL_SECONDS)
        run.is_told_to_stop()
        run.check()
    found = result_of(pending.popleft())
    if not found:
        raise OutOfTime
    run.is_told_to_stop()
    return found[0]
