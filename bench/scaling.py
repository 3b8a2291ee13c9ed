"""How costs grow with size, threads and workers. Name the sections to run, or none for all."""

import functools
import math
import os
import resource
import signal
import sys
import threading
import time

import numpy as np
from awkward.generated import SHAPES, generated
from suite import models
from timing import best_time, run_sections, table

import relmc
from relmc_c.draws.choice import WeightTree


def draws():
    """one weighted draw without replacement, from the sum tree"""

    def row(size):
        trees = [WeightTree(np.random.default_rng(0).random(size)) for _ in range(max(3, 300_000 // size))]
        return [size, 1e9 * min(best_time(functools.partial(tree.take, size, 1), 1)[0] for tree in trees) / size]

    table(["components", "ns a draw"], map(row, [100, 1000, 10_000, 100_000, 1_000_000]))


def trees():
    """generated fault trees to 1% by shared-events, on one core: the median and the slowest of five"""

    def seconds(seed, size, shape):
        model = generated(seed, size, SHAPES[shape])
        job = functools.partial(relmc.failure_probability, model, method="shared-events", threads=1, rng=1)
        return best_time(job, 1)[0]

    def row(shape, size):
        laps = [seconds(seed, size, shape) for seed in range(5)]
        return [shape, size, np.median(laps), max(laps)]

    rows = (row(shape, size) for shape in ("narrow", "negated") for size in (1000, 10_000, 100_000))
    table(["shape", "events", "median, s", "slowest, s"], rows)


def events():
    """one failure or repair in a consecutive-3-of-n system, on one core"""

    def row(size):
        days, model = 1e6 / size, models.consecutive(size)
        count = 1000 * 2 * size * days / (1000 + 20)
        job = functools.partial(relmc.unavailability, model, days, samples=1000, threads=1)
        return [size, *(1e9 * best_time(functools.partial(job, method=m))[0] / count for m in ("crude", "analog"))]

    table(["components", "crude, ns an event", "analog, ns an event"], map(row, [30, 300, 3000]))


def branches():
    """one branch of forced-cuts with its share of the plain history, in a wearing line under crews, on one core"""

    def row(size):
        model = models.wearing(size, crews=max(size // 100, 2))
        job = functools.partial(relmc.unreliability, model, 8760, threads=1, rng=1)
        few, many = (best_time(functools.partial(job, method="forced-cuts", samples=n), 1) for n in (1e5, 5e5))
        # All that fails or is mended while a branch lasts is one of its steps, besides the three failures it forces.
        steps = 3 + 2 * size / model.components["0"].life.mean * model.components["0"].repair.mean
        branch = 1e9 * (many[0] - few[0]) / (many[1].samples - few[1].samples)
        return [size, branch, branch / steps, best_time(job, 1)[0]]

    table(["components", "ns a branch", "ns a step", "s to 1%"], map(row, [100, 1000, 10_000]))


def curves():
    """fifty times to 3% against the slowest of five among them, in a wearing line of 30"""
    times = np.linspace(0, 43_800, 51)[1:]

    def row(question, crews):
        job = functools.partial(question, models.wearing(crews=crews), rel_error=0.03, rng=1)
        alone = max(best_time(functools.partial(job, time), 1)[0] for time in times[[0, 12, 24, 36, 49]])
        return [question.__name__, crews or "-", alone, best_time(functools.partial(job, times), 1)[0]]

    questions = relmc.unreliability, relmc.failure_frequency, relmc.unavailability
    table(["question", "crews", "one time, s", "fifty, s"], [row(q, crews) for crews in (None, 1) for q in questions])


def chains():
    """the exact unavailability at one time"""

    def row(size):
        seconds, estimate = best_time(lambda: relmc.unavailability(models.loaded(size), 1000, method="exact"), 1)
        return [estimate.diagnostics["states"], seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3]

    table(["states", "s", "peak memory, MB"], map(row, [12, 16, 20]))


def threads():
    """long runs on one thread and on two"""
    tree, grid = models.random_tree(400), models.grid(12, 0.01)
    jobs = {
        "direct": functools.partial(relmc.failure_probability, tree, method="direct", samples=1e8),
        "splitting": functools.partial(relmc.failure_probability, grid, method="splitting", samples=5e5),
        "direct lives": functools.partial(relmc.mean_lifetime, models.grown(70), method="direct", samples=8e5),
        "analog": functools.partial(relmc.unavailability, models.consecutive(), 100, method="analog", samples=3e6),
    }

    def row(name):
        laps = [[best_time(functools.partial(jobs[name], threads=n), 1)[0] for n in (1, 2)] for _ in range(5)]
        one, two = np.min(laps, axis=0)
        return [name, one, two, one / two]

    table(["method", "one thread, s", "two threads, s", "ratio"], map(row, jobs))


def reuse():
    """asking again with other probabilities"""

    def row(name, model):
        system, rng = model.system, np.random.default_rng(0)

        def ask():
            return relmc.failure_probability(relmc.Model(system, rng.uniform(0.01, 0.1, len(system.components))))

        return [name, 1e3 * best_time(ask, 1)[0], 1e3 * best_time(ask, 200)[0]]

    table(
        ["system", "first call, ms", "later calls, ms"],
        [row("tree of 100", models.random_tree(100)), row("6 x 6 grid", models.grid(6))],
    )


def interrupts():
    """the delay from Ctrl-C to KeyboardInterrupt"""
    endless = relmc.Model(relmc.parallel(range(4)), relmc.Repairable(1e-6, 1))
    jobs = {
        "sampling": lambda: relmc.failure_probability(models.grid(30), method="direct", rel_error=1e-9),
        "a diagram": lambda: relmc.failure_probability(models.grid(12), method="exact"),
        "an endless history": lambda: relmc.mean_lifetime(endless, method="crude"),
    }

    def row(name):
        start = time.perf_counter()
        threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            jobs[name]()
        except KeyboardInterrupt:
            return [name, time.perf_counter() - start - 0.5]
        return [name, math.nan]

    table(["during", "delay, s"], map(row, jobs))


def cluster():
    """what a task costs on a Dask cluster of two local workers"""
    from distributed import Client, LocalCluster

    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**settings) as local, Client(local) as client:
        job = functools.partial(relmc.failure_probability, models.grid(12), method="direct", samples=1e8)
        job(samples=1e6, executor=client)
        empty = best_time(lambda: client.gather([client.submit(int, pure=False) for _ in range(300)]))[0] / 300
        with_threads, on_workers = (
            best_time(lambda: job(threads=2), 2)[0],
            best_time(lambda: job(executor=client), 2)[0],
        )
    table(["an empty task, ms", "two threads, s", "two workers, s"], [[1e3 * empty, with_threads, on_workers]])


if __name__ == "__main__":
    run_sections([draws, trees, events, branches, curves, chains, threads, reuse, interrupts, cluster], sys.argv[1:])
