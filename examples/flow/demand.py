"""A flow network that must carry a demand, as a compiled structure function. Needs a C compiler called cc."""

import ctypes
import subprocess
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
from scipy import LowLevelCallable

import relmc

# A source, two layers of four stations, and a sink. Each link is (from, to, capacity).
FIRST, SECOND, CAPACITIES = range(1, 5), range(5, 9), (40, 35, 30, 25)
LINKS = np.array(
    [(0, station, capacity) for station, capacity in zip(FIRST, CAPACITIES, strict=True)]
    + [(a, b, 15) for a, b in product(FIRST, SECOND)]
    + [(station, 9, capacity) for station, capacity in zip(SECOND, CAPACITIES, strict=True)],
    np.intc,
)


class Network(ctypes.Structure):
    _fields_ = (("nodes", ctypes.c_int), ("demand", ctypes.c_int), ("links", ctypes.c_void_p))


with tempfile.TemporaryDirectory() as folder:
    library = Path(folder, "demand.so")
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", Path(__file__).with_suffix(".c"), "-o", library], check=True)
    function = ctypes.CDLL(str(library)).falls_short
function.restype, function.argtypes = ctypes.c_int, (ctypes.POINTER(ctypes.c_uint8), ctypes.c_int, ctypes.c_void_p)

network = Network(nodes=10, demand=50, links=LINKS.ctypes.data)
callback = LowLevelCallable(function, ctypes.cast(ctypes.pointer(network), ctypes.c_void_p))
model = relmc.Model(relmc.Custom(callback, [f"{a}-{b}" for a, b, _ in LINKS]), 5e-4)

estimate = relmc.failure_probability(model, rng=1)
print(estimate)
print(relmc.minimal_cut_sets(model, max_order=3))
