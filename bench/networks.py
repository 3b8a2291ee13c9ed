"""Time and peak memory of large networks and lines, by size. Each answer comes from a process of its own."""

import argparse
import multiprocessing
import resource
import time
import warnings

import numpy as np
from timing import announce, table

import relmc

SIZES = [2000, 20_000, 200_000]


def ring(edges, step=7):
    """Each node is joined to the next, and by a chord to the one `step` further."""
    nodes = edges // 2
    return [(node, (node + hop) % nodes) for node in range(nodes) for hop in (1, step)], [0, nodes // 2]


def lattice(edges, width):
    """A grid so many nodes wide, with terminals at opposite corners."""
    nodes = edges // (2 * width - 1) * width
    along = [(node, node + width) for node in range(nodes - width)]
    return along + [(node, node + 1) for node in range(nodes) if (node + 1) % width], [0, nodes - 1]


def square(edges):
    return lattice(edges, round((edges / 2) ** 0.5))


def shortcuts(edges):
    """A ring whose chords pair the nodes at random."""
    nodes = edges // 3 * 2
    chords = np.random.default_rng(0).permutation(nodes).reshape(-1, 2).tolist()
    return [(node, (node + 1) % nodes) for node in range(nodes)] + chords, [0, nodes // 2]


def network(shape, q=1e-4, terminals=2, spread=1, **options):
    """With a `spread`, probabilities lie within that factor of q."""
    edges, ends = shape
    if terminals != 2:
        ends = "all" if terminals == "all" else np.linspace(0, np.max(edges), terminals, endpoint=False, dtype=int)
    system = relmc.Network(edges, ends, **options)
    return relmc.Model(system, q * spread ** np.random.default_rng(0).uniform(-1, 1, len(system.components)))


def windows(size):
    return relmc.series([relmc.k_out_of_n(4, range(start, start + 6)) for start in range(size - 5)])


KINDS = {
    "ring": lambda size: network(ring(size)),
    "ring, q = 0.01": lambda size: network(ring(size), 0.01),
    "ring, five terminals": lambda size: network(ring(size), terminals=5),
    "ring, all terminals": lambda size: network(ring(size), terminals="all"),
    "ring, directed": lambda size: network(ring(size), directed=True),
    "ring, nodes fail too": lambda size: network(ring(size), fails="both"),
    "ring, only nodes fail": lambda size: network(ring(size), fails="nodes"),
    "ring, q from 1e-6 to 0.01": lambda size: network(ring(size), spread=100),
    "ring, chords of 2": lambda size: network(ring(size, 2)),
    "ring, random chords": lambda size: network(shortcuts(size)),
    "the same, all terminals": lambda size: network(shortcuts(size), terminals="all"),
    "ladder": lambda size: network(lattice(size, 2), 1e-5),
    "ladder, directed": lambda size: network(lattice(size, 2), 1e-7, directed=True),
    "lattice 4 wide": lambda size: network(lattice(size, 4)),
    "lattice 10 wide": lambda size: network(lattice(size, 10)),
    "lattice 10 wide, directed": lambda size: network(lattice(size, 10), directed=True),
    "square grid": lambda size: network(square(size)),
    "square grid, q = 0.02": lambda size: network(square(size), 0.02),
    "square grid, all terminals": lambda size: network(square(size), 1e-3, "all"),
    "square grid, directed": lambda size: network(square(size), directed=True),
    "line, 5 in a row": lambda size: relmc.Model(relmc.consecutive(5, range(size)), 1e-3),
    "line, 3 of any 6": lambda size: relmc.Model(windows(size), 1e-4),
    "circle, 5 in a row": lambda size: relmc.Model(relmc.consecutive(5, range(size), circular=True), 1e-3),
}


def measure(kind, size, method, limit):
    warnings.simplefilter("ignore", relmc.AccuracyWarning)
    relmc.failure_probability(network(square(1200)), method="simulation")  # so that no import is timed
    model = KINDS[kind](size)
    start = time.process_time()
    estimate = relmc.failure_probability(model, method=method, threads=1, max_time=limit, rng=1)
    seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    cost = f"{seconds:.2f} s, {megabytes:.0f} MB{'' if estimate.converged else ', not converged'}"
    return cost, f"{estimate.value:.4g}, {estimate.method}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run the kinds whose labels hold one of these (default: all)")
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES)
    parser.add_argument("--methods", nargs="+", default=["auto", "simulation"])
    parser.add_argument("--max-time", type=float, default=120)
    arguments = parser.parse_args()
    kinds = [kind for kind in KINDS if any(word in kind for word in arguments.words or [""])]
    announce()
    with multiprocessing.Pool(1, maxtasksperchild=1) as pool:

        def row(kind, method):
            jobs = [(kind, size, method, arguments.max_time) for size in arguments.sizes]
            cells, answers = zip(*(pool.apply(measure, job) for job in jobs), strict=True)
            return [kind, method, *cells, answers[-1]]

        header = ["system", "method", *(f"{size:,} edges" for size in arguments.sizes), "the last answer"]
        table(header, (row(kind, method) for kind in kinds for method in arguments.methods))


if __name__ == "__main__":
    main()
