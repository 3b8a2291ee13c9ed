import numpy as np
import pytest
from truth import covers_often_enough, holds, random_network, random_probabilities

import relmc
from relmc._planner import auto_long


def ring(nodes, step):
    return [(node, (node + hop) % nodes) for node in range(nodes) for hop in (1, step)]


def lattice(length, width):
    nodes = length * width
    along = [(node, node + width) for node in range(nodes - width)]
    return along + [(node, node + 1) for node in range(nodes) if (node + 1) % width]


def ask(system, q, **options):
    return relmc.failure_probability(relmc.Model(system, q), **{"rng": 1} | options)


@pytest.mark.parametrize(
    ("edges", "terminals", "options", "truth"),
    [
        (ring(2000, 7), [0, 1000], {}, 2e-24),
        (ring(2000, 7), [0, 300, 1100], {}, 3e-24),
        (ring(2000, 7), "all", {}, 2000e-24),
        (ring(2000, 7), [0, 1000], {"directed": True}, 2e-12),
        (ring(600, 7), [0, 300], {"fails": "nodes"}, 2e-24),
        (ring(600, 7), [0, 300], {"fails": "both"}, 2 * 2**4 * 1e-24),
        (lattice(40, 40), [0, 1599], {}, 2e-12),
        (lattice(40, 40), [0, 1599], {"directed": True}, 2e-12),
    ],
)
def test_wide_networks_fail_around_their_terminals(edges, terminals, options, truth):
    estimate = ask(relmc.Network(edges, terminals, **options), 1e-6)
    assert estimate.converged and holds(estimate, truth, slack=1e-4)
    assert estimate.diagnostics["remainder_bound"] < 0.01 * truth
    assert "assumptions" not in estimate.diagnostics


@pytest.mark.parametrize(
    ("edges", "terminals", "options"),
    [
        (lattice(400, 2), [0, 799], {}),
        (lattice(400, 2), [0, 799], {"directed": True}),
        (lattice(200, 3), "all", {}),
        (lattice(200, 3), [0, 301, 599], {"fails": "both"}),
        (ring(600, 2), [0, 300], {}),
        (ring(600, 2), "all", {}),
    ],
)
def test_narrow_networks_agree_with_their_diagram(edges, terminals, options):
    system = relmc.Network(edges, terminals, **options)
    q = 10 ** np.random.default_rng(0).uniform(-5, -3, len(system.components))
    truth = ask(system, q, method="exact").value
    swept, sampled = ask(system, q), ask(system, q, method="simulation")
    assert swept.exact and swept.value == pytest.approx(truth, rel=1e-10, abs=0)
    assert sampled.samples and sampled.converged and holds(sampled, truth)


def test_a_weak_place_far_from_the_terminals_is_found():
    edges = [(u, v) for u, v in lattice(100, 12) if not (u < 600 <= v and u % 12 > 1)]
    estimate = ask(relmc.Network(edges, [5, 1193]), 1e-5, method="simulation")
    assert estimate.converged and holds(estimate, 1e-10, slack=1e-3)


def test_the_bound_on_the_rest_is_in_the_interval():
    system = relmc.Network(lattice(200, 3), [0, 599])
    runs = [ask(system, 0.005, method="dominant-cuts", rel_error=0.1, rng=seed) for seed in range(20)]
    assert all(run.interval[1] >= run.value + run.diagnostics["remainder_bound"] > run.value for run in runs)
    assert covers_often_enough(runs, ask(system, 0.005).value)


@pytest.mark.parametrize("method", ["auto", "dominant-cuts"])
def test_random_networks_taken_for_large_agree_with_enumeration(method, monkeypatch):
    monkeypatch.setattr(auto_long, "MANY_VERTICES", 2)
    for seed in range(40):
        case = random_network(np.random.default_rng(seed), nodes=7, edges=12)
        q = random_probabilities(seed, len(case.names), 1e-4, 0.2)
        assert holds(ask(case.system, q, method=method, rel_error=0.05), case.probability(q)), seed


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_a_long_line_agrees_with_its_recursion(method):
    size, q = 2500, 1e-3
    runs = np.array([1.0, 0, 0])  # by the failures at the end so far
    truth = 0
    for _ in range(size):
        truth += q * runs[2]
        runs = np.array([(1 - q) * runs.sum(), q * runs[0], q * runs[1]])
    estimate = ask(relmc.consecutive(3, range(size)), q, method=method)
    assert estimate.converged and estimate.exact == (method == "auto") and holds(estimate, truth)


def test_overlapping_votes_get_all_their_cut_sets():
    size = 2500
    system = relmc.series([relmc.k_out_of_n(2, range(start, start + 3)) for start in range(size - 2)])
    estimate = ask(system, 1e-7, method="simulation")
    assert estimate.diagnostics["cut_sets"] == 2 * size - 3
    assert holds(estimate, (2 * size - 3) * 1e-14, slack=1e-5)
