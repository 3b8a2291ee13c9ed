"""relmc beside NumPy, SCRAM, Graphillion and RePyability; Storm is in storm.py. A missing peer is skipped."""

import argparse
import functools
import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from suite import models
from timing import best_time, run_sections, table

import relmc

SCRAM_SECONDS = 40


def fault_trees(folder, scratch):
    if folder:
        return sorted(folder.glob("*.xml"))
    for events in (100, 200, 400, 1600):
        relmc.save(models.random_tree(events), Path(scratch, f"random-{events}.xml"))
    return sorted(Path(scratch).glob("*.xml"))


def numpy_failures(circuit, q, samples):
    rng, failures = np.random.default_rng(0), 0
    for _ in range(samples // 4096):
        nodes = list(rng.random((circuit.size, 4096), np.float32) < q[:, None])
        for kind, need, inputs in circuit.gates:
            rows = [nodes[node] for node in inputs]
            operator = {0: np.logical_and, 1: np.logical_or, 4: np.logical_xor}.get(kind)
            nodes.append(functools.reduce(operator, rows) if operator else ~rows[0] if kind == 3 else sum(rows) >= need)
        failures += nodes[-1].sum()
    return failures


def numpy(folder):
    """plain sampling of a large tree on one core, without simplification"""
    with tempfile.TemporaryDirectory() as scratch:
        trees = {path: relmc.load(path) for path in fault_trees(folder, scratch)}
    path, model = max(trees.items(), key=lambda item: len(item[1].system.components))
    q, method = np.array(list(model.components.values())), relmc.methods.Direct(simplify=False)
    theirs = 2**17 / best_time(lambda: numpy_failures(model.system._logic, q, 2**17))[0]
    ours = 1e7 / best_time(lambda: relmc.failure_probability(model, method=method, samples=1e7, threads=1), 5)[0]
    table(
        ["tree", "events", "NumPy, samples/s", "relmc, samples/s", "ratio"],
        [[path.stem, len(q), theirs, ours, ours / theirs]],
    )


def scram(folder):
    """the default call, loading included, against SCRAM's BDD, over the trees that SCRAM solves"""
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for path in fault_trees(folder, scratch):
            ours, estimate = best_time(lambda path=path: relmc.failure_probability(relmc.load(path)), 1)
            command, start = ["scram", "--bdd", "--probability", "true", "-l", "1", path], time.perf_counter()
            try:
                subprocess.run(command, stdout=subprocess.DEVNULL, check=True, timeout=SCRAM_SECONDS)
            except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
                print(f"{path.stem}: no answer from SCRAM in {SCRAM_SECONDS} s; relmc took {ours:.2f} s")
            else:
                rows.append([time.perf_counter() - start, ours, estimate.exact])
    theirs, ours, exact = np.sum(rows, axis=0)
    table(
        ["trees", "exact in relmc", "SCRAM, s", "relmc, s", "ratio"],
        [[len(rows), int(exact), theirs, ours, theirs / ours]],
    )


def graphillion(folder):
    """the exact two-terminal reliability of the 9 x 9 grid"""
    from graphillion import GraphSet

    def theirs():
        system = models.grid(9).system
        number = {node: place for place, node in enumerate(system.nodes, 1)}
        edges = [(number[u], number[v]) for u, v, _ in system.edges]
        GraphSet.set_universe(edges, traversal="as-is")
        return 1 - GraphSet.reliability(dict.fromkeys(edges, 0.9), [number[node] for node in system.terminals])

    (slow, value), (quick, estimate) = (
        best_time(theirs),
        best_time(lambda: relmc.failure_probability(models.grid(9), method="exact")),
    )
    table(["Graphillion, s", "relmc, s", "ratio", "difference"], [[slow, quick, slow / quick, value - estimate.value]])


def repyability(folder):
    """histories of Xiao's example to day 100, on one core"""
    os.environ["NUMBA_NUM_THREADS"] = "1"
    from repyability import RepairableRBD
    from surpyval import Exponential

    spec = {"reliability": Exponential.from_params([0.001]), "repairability": Exponential.from_params([0.05])}
    # A path goes from one working component to the next, and may skip at most two.
    edges = [(a, b) for a in range(31) for b in range(a + 1, min(a + 4, 32))]
    diagram = RepairableRBD(edges, dict.fromkeys(range(1, 31), spec))
    rows = []
    for engine in ("python", "numba"):
        job = functools.partial(diagram.availability, 100, engine=engine, seed=1)
        job(mc_samples=20)
        rows.append([f"RePyability, {engine}", 10_000 / best_time(lambda job=job: job(mc_samples=10_000), 2)[0]])
    fastest = max(rate for _, rate in rows)
    for method in ("crude", "analog"):
        job = functools.partial(relmc.unavailability, models.consecutive(), 100, method=method, samples=1e6, threads=1)
        rows.append([f"relmc, {method}", 1e6 / best_time(job, 5)[0]])
    table(["engine", "histories/s", "ratio"], [[name, rate, rate / fastest] for name, rate in rows])


def renewal(folder):
    """three wearing pumps, two needed, without sampling: RePyability's numerical route"""
    from repyability import RepairableRBD
    from surpyval import LogNormal, Weibull

    spec = {"reliability": Weibull.from_params([20_000, 2]), "repairability": LogNormal.from_params([2, 0.5])}
    edges = [edge for pump in "abc" for edge in (("in", pump), (pump, "out"))]

    def theirs(times):
        return 1 - RepairableRBD(edges, dict.fromkeys("abc", spec), k={"out": 2}).point_availability(times)

    def ours(times):
        pump = relmc.Repairable(relmc.Weibull(2, 20_000), relmc.Lognormal(2, 0.5))
        return relmc.unavailability(relmc.Model(relmc.k_out_of_n(2, "a", "b", "c"), pump), times).values

    def row(times):
        (slow, their_values), (quick, values) = (best_time(functools.partial(job, times)) for job in (theirs, ours))
        return [len(times), 1e3 * slow, 1e3 * quick, slow / quick, float(abs(their_values / values - 1).max())]

    grids = np.array([8760.0]), np.linspace(0, 43_800, 51)[1:]
    table(["times", "RePyability, ms", "relmc, ms", "ratio", "largest relative difference"], map(row, grids))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peers", nargs="*", help="numpy, scram, graphillion, repyability or renewal (default: all)")
    parser.add_argument("--trees", type=Path, help="a folder of Open-PSA fault trees (default: generated ones)")
    arguments = parser.parse_args()
    run_sections([numpy, scram, graphillion, repyability, renewal], arguments.peers, arguments.trees)
