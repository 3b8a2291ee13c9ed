"""Where blocks run: on this process's threads, or on an executor."""

import math
import os
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator
from typing import Any

from relmc._engine.options import default_threads
from relmc._engine.plan import Recipe, Tally
from relmc._errors import OptionError
from relmc._types import Floats
from relmc_c.engine.driver import OPENMP, run_blocks
from relmc_c.runtime.budget import Budget, now

SLICE_SECONDS = 0.1  # between two returns to Python, which reports progress and notices Ctrl-C
SLICE_SECONDS_PER_WORK = 2e-8  # of a block: long blocks get long slices, since threads idle at the end of each ...
MAX_SLICE_SECONDS = 2  # ... up to this
SLICE_BYTES = 1 << 18  # of the moments that one slice returns ...
SLICE_BLOCKS = 4  # ... unless that leaves each thread fewer blocks than this
TASK_WORK = 1e8  # for each thread, which is long beside the sending of a task
TASKS_PER_WORKER = 3  # submitted ahead, so that none waits for its next
USUAL_WORKERS = 4  # of an executor that does not say
POLL_SECONDS = 0.001  # between two looks at a task
THREADED_WORK = 3e5  # less than this is not worth waking a second thread for

# GNU OpenMP hangs in a forked child if the parent had started its threads, so such a child runs on one.
_IMPORTED_BY = os.getpid()
_THREADED: set[int] = set()  # the processes that have started threads: this one, and those it was forked from


def usable_threads(asked: int | None) -> int:
    if OPENMP and (os.getpid() == _IMPORTED_BY or _from_idle_server()):
        return asked or default_threads()
    return 1


def _from_idle_server() -> bool:
    """Whether a forkserver that started no threads forked this process.

    Any other parent may have started some outside relmc. A server's children have another process as their parent in
    name, the one that asked for them.
    """
    from multiprocessing import parent_process

    asker = parent_process()
    return asker is not None and asker.pid != _IMPORTED_BY == os.getppid() and _IMPORTED_BY not in _THREADED


def _record_threads(count: int) -> None:
    if count > 1:
        _THREADED.add(os.getpid())


def _slice_blocks(width: int, threads: int) -> int:
    block_bytes = 8 * (4 * width + 1)  # four moments of each output, and the work
    return max(SLICE_BLOCKS * threads, SLICE_BYTES // block_bytes)


class Threads:
    def __init__(self, key: Any, threads: int | None) -> None:
        self.key = key
        self.threads = usable_threads(threads)
        self.kernels: dict[Recipe, list[Any]] = {}

    def advance(self, tally: Tally, blocks: int, budget: Budget) -> Iterator[None]:
        """Bring a tally to this many blocks, pausing now and then. Stops short if the budget ends."""
        kernels = self.kernels.setdefault(tally.source.recipe, [])
        while tally.blocks < blocks:
            count = min(blocks - tally.blocks, _slice_blocks(tally.source.width, self.threads))
            worth = tally.cost * tally.block_draws * count / THREADED_WORK
            threads = int(max(1, min(self.threads, count, worth)))
            kernels += [tally.source.recipe() for _ in range(threads - len(kernels))]
            _record_threads(threads)
            seconds = min(SLICE_SECONDS_PER_WORK * tally.cost * tally.block_draws, MAX_SLICE_SECONDS)
            moments, work = run_blocks(
                kernels[:threads],
                key=self.key,
                stream=tally.stream,
                first=tally.blocks,
                count=count,
                draws=tally.block_draws,
                budget=budget,
                pause=now() + max(SLICE_SECONDS, seconds),
            )
            tally.add(moments, work)
            if budget.halted or not len(work):
                return
            yield


def run_task(
    recipe: Recipe, key: Any, stream: int, first: int, count: int, draws: int, threads: int, seconds: float
) -> tuple[Floats, Any]:
    kernels = [recipe() for _ in range(min(usable_threads(threads), count))]
    _record_threads(len(kernels))
    budget = Budget(deadline=now() + seconds)
    return run_blocks(kernels, key, stream, first=first, count=count, draws=draws, budget=budget, pause=math.inf)


def _unwrap(parcel: list[Recipe]) -> Recipe:
    return parcel[0]


class Remote:
    """Blocks as tasks. Each returns its blocks' moments unmerged, so the answer is the local one bit for bit."""

    def __init__(self, key: Any, threads: int | None, executor: Any, deadline: Callable[[], float]) -> None:
        self.key = key
        self.threads = threads or 1
        self.deadline = deadline
        client = getattr(executor, "_client", executor)
        self.dask = hasattr(client, "scheduler_info")
        self.executor = client if self.dask else executor
        # What `Client.get_executor` was given, such as the workers to use.
        self.placement = {**getattr(executor, "_kwargs", {}), "pure": False} if self.dask else {}
        if self.dask:
            self.workers = _dask_threads(client, self.placement)
        else:
            self.workers = getattr(executor, "_max_workers", USUAL_WORKERS)
        self.sent: dict[Recipe, Any] = {}

    def _submit(self, tally: Tally, first: int, count: int) -> Any:
        recipe = tally.source.recipe
        job = self.key, tally.stream, first, count, tally.block_draws, self.threads, self.deadline() - now()
        if not self.dask:
            return self.executor.submit(run_task, recipe, *job)
        if recipe not in self.sent:
            # As a task's result, the model goes to each worker once and can be made again if its holders die.
            self.sent[recipe] = self.executor.submit(_unwrap, [recipe], **self.placement)
        return self.executor.submit(run_task, self.sent[recipe], *job, **self.placement)

    def advance(self, tally: Tally, blocks: int, budget: Budget) -> Iterator[None]:
        pending: deque[tuple[Any, int]] = deque()
        submitted = tally.blocks
        share = math.ceil((blocks - submitted) / self.workers)
        try:
            while tally.blocks < blocks:
                size = math.ceil(TASK_WORK * self.threads / (tally.cost * tally.block_draws))
                size = min(size, share, _slice_blocks(tally.source.width, self.threads))
                while submitted < blocks and len(pending) < TASKS_PER_WORKER * self.workers:
                    count = min(size, blocks - submitted)
                    pending.append((self._submit(tally, submitted, count), count))
                    submitted += count
                future, count = pending[0]
                while not future.done():
                    if budget.spend(0):
                        return
                    time.sleep(POLL_SECONDS)
                moments, work = result_of(pending.popleft()[0])
                tally.add(moments, work)
                if len(work) < count:
                    return
                yield
        finally:
            for future, _ in pending:
                future.cancel()


def _dask_threads(client: Any, placement: dict[str, Any]) -> int:
    """The threads of the workers that are named by address, or else of all; it only sets how the work is cut up."""
    threads: dict[str, int] = client.nthreads()
    named = placement.get("workers")
    chosen = threads.keys() & (named if isinstance(named, Collection) and not isinstance(named, str) else [named])
    return max(sum(threads[address] for address in chosen or threads), 1)


def result_of(future: Any) -> Any:
    try:
        return future.result()
    except Exception as error:
        if "pickle" in str(error).lower():
            raise OptionError(f"this executor needs a model that pickles: {error}") from error
        raise
