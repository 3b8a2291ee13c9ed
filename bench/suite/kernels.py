"""Time, peak memory and variance times time, for each kernel on one thread."""

import math
from functools import partial
from typing import ClassVar

import numpy as np

import relmc

from . import models


def static(model, method, samples):
    return partial(relmc.failure_probability, model, method=method, samples=samples)


def plant(method, time, samples, **model):
    return partial(relmc.unavailability, models.consecutive(**model), time, method=method, samples=samples)


def uneven(model):
    return relmc.Model(model.system, np.linspace(0.05, 0.15, len(model.system.components)))


def threshold():
    return relmc.Model(relmc.Threshold(dict(enumerate(range(100, 300))), 34_000), 0.02)


JOBS = {
    "direct, tree": lambda: static(models.random_tree(400, q=0.03), "direct", 1e7),
    "direct, graph": lambda: static(models.grid(12), "direct", 2e6),
    "dagger": lambda: static(models.random_tree(400, q=0.03), "dagger", 3e6),
    "union": lambda: static(models.grid(4, 0.05), "union", 2e6),
    "coverage": lambda: static(models.grid(4, 0.05), "coverage", 2e6),
    "bounds": lambda: static(models.grid(4), "bounds", 2e5),
    "sum": lambda: static(models.grid(6), "sum", 5e5),
    "bounds-sum": lambda: static(models.grid(4), "bounds-sum", 2e5),
    "permutation, uniform": lambda: static(models.grid(6), "permutation", 1e5),
    "permutation, weighted": lambda: static(uneven(models.grid(4)), "permutation", 1e5),
    "destruction": lambda: static(uneven(models.grid(6)), "destruction", 1e5),
    "splitting": lambda: static(models.grid(8, 1e-3), "splitting", 1e5),
    "dominant-cuts": lambda: static(models.grid(20, 1e-3), "dominant-cuts", 1e5),
    "shared-events": lambda: static(models.random_tree(400), "shared-events", 5e4),
    "tilting": lambda: static(threshold(), "tilting", 1e6),
    "direct lives": lambda: partial(relmc.mean_lifetime, models.grown(70), method="direct", samples=5e4),
    "multilevel": lambda: partial(relmc.mean_lifetime, models.grown(50), method="multilevel", samples=5e4),
    "less-information": lambda: partial(
        relmc.unreliability, models.grown(15), 3.0, method="less-information", samples=1e4
    ),
    **{name: partial(plant, name, 100, 3e5) for name in ("crude", "analog", "free-flight-crude", "free-flight")},
    "weighted": lambda: plant("weighted", 15, 3e5),
    "failure-biasing": lambda: plant("failure-biasing", 1000, 5e3, failure_rate=1e-5, crews=1),
    "failure-biasing, dynamic tree": lambda: partial(
        relmc.unreliability, models.pooled(8, relmc.Weibull(2, 20_000)), 1000, method="failure-biasing", samples=3e3
    ),
    "forced-cuts": lambda: partial(
        relmc.unreliability, models.wearing(crews=1), 8760, method="forced-cuts", samples=1e5
    ),
    "forced-cuts, spares": lambda: partial(
        relmc.unavailability,
        models.wearing(spares=[relmc.Spares([0, 1, 2])]),
        math.inf,
        method="forced-cuts",
        samples=1e5,
    ),
    "forced-cuts, upkeep": lambda: partial(
        relmc.unavailability, models.maintained(), 87_600, average=True, method="forced-cuts", samples=1e5
    ),
    "crude, upkeep": lambda: partial(relmc.failure_frequency, models.maintained(), 87_600, method="crude", samples=1e4),
}


class Sampling:
    params: ClassVar = [list(JOBS)]
    param_names: ClassVar = ["kernel"]

    def setup(self, name):
        self.job = partial(JOBS[name](), rng=1, threads=1)
        self.job()

    def time_run(self, name):
        self.job()

    def peakmem_run(self, name):
        self.job()

    def track_variance_times_time(self, name):
        return min((run.half_width / run.value / 1.96) ** 2 * run.seconds for run in (self.job() for _ in range(5)))

    track_variance_times_time.unit = "relative variance x seconds"


class Exact:
    """Each run builds its system anew, so that nothing compiled is reused."""

    jobs: ClassVar = {
        "tree": lambda: relmc.failure_probability(models.random_tree(120), method="exact"),
        "graph": lambda: relmc.failure_probability(models.grid(9), method="exact"),
        "threshold": lambda: relmc.failure_probability(threshold(), method="exact"),
        "cut sets": lambda: relmc.minimal_cut_sets(models.grown(60).system),
        "chain": lambda: relmc.unavailability(models.consecutive(6, crews=1), 1000, method="exact"),
        "large chain": lambda: relmc.unavailability(models.loaded(15), 1000, method="exact"),
        "dynamic tree": lambda: relmc.mean_lifetime(models.pooled(12, relmc.Exponential(1e-4)), method="exact"),
        "renewal": lambda: relmc.unavailability(models.wearing(), 87_600, average=True),
    }
    params: ClassVar = [list(jobs)]
    param_names: ClassVar = ["kernel"]

    def time_run(self, name):
        self.jobs[name]()

    def peakmem_run(self, name):
        self.jobs[name]()
