"""A question for each kind of kernel that the engine drives."""

import sys

import networkx
import numpy as np
import pytest
from scipy import stats

import relmc

GRID = relmc.Network(networkx.grid_2d_graph(5, 5), [(0, 0), (4, 4)])
STATIC = relmc.Model(GRID, np.linspace(0.05, 0.1, 40))
PLANT = relmc.Model(GRID, relmc.Repairable(0.01, stats.invgauss(1)), crews=2)
WEARING = relmc.Model(GRID, relmc.Repairable(relmc.Weibull(2, 500), stats.invgauss(1)), crews=2)
LIVES = relmc.Model(GRID, relmc.Exponential(1))
TANGLE = relmc.Model(relmc.consecutive(3, range(12)), 0.1)
JOBS = {
    **{
        method: lambda method=method, **options: relmc.failure_probability(STATIC, method=method, **options)
        for method in ("simulation", "dagger", "union", "sum", "permutation", "splitting", "dominant-cuts")
    },
    "shared-events": lambda **options: relmc.failure_probability(TANGLE, method="shared-events", **options),
    "less-information": lambda **options: relmc.unreliability(LIVES, 0.3, method="less-information", **options),
    "multilevel": lambda **options: relmc.mean_lifetime(LIVES, method="multilevel", **options),
    "crude": lambda **options: relmc.mean_lifetime(PLANT, method="crude", **options),
    "failure-biasing": lambda **options: relmc.unreliability(PLANT, 50, method="failure-biasing", **options),
    "forced-cuts": lambda **options: relmc.unreliability(WEARING, 50, method="forced-cuts", **options),
}
posix = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and signals as on Linux")
