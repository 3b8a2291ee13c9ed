"""Attempts to get a confident wrong number out of the default call."""

import math

import numpy as np
import pytest
from scipy.stats import binom
from truth import SEVEN_EDGES, covers_often_enough, holds, tree_case

import relmc


def check(model, truth, method="simulation", rel_error=0.02):
    estimate = relmc.failure_probability(model, method=method, rel_error=rel_error, rng=1)
    assert holds(estimate, truth), (estimate, truth)
    assert estimate.converged
    return estimate


def run_of_failures(k, q):
    """P(k neighbours have failed), by the length of the current run."""
    runs, failed = np.eye(k)[0], 0.0
    for each in q:
        failed += runs[-1] * each
        runs = np.append(runs.sum() * (1 - each), runs[:-1] * each)
    return failed


def crossing(width, length):
    """A grid between two bus bars, with very many cuts of nearly the same size."""
    edges = [("west", (0, row)) for row in range(width)] + [((length - 1, row), "east") for row in range(width)]
    edges += [((c, row), (c + 1, row)) for c in range(length - 1) for row in range(width)]
    edges += [((c, row), (c, row + 1)) for c in range(length) for row in range(width - 1)]
    return relmc.Network(edges, ["west", "east"])


@pytest.mark.parametrize("q", [1e-2, 1e-3, 1e-4])
def test_consecutive_intervals_cover(q):
    model = relmc.Model(relmc.consecutive(3, range(30)), q)
    runs = (relmc.failure_probability(model, method="simulation", rel_error=0.1, rng=seed) for seed in range(40))
    assert covers_often_enough(runs, run_of_failures(3, [q] * 30))


def test_thousands_of_equal_modes():
    check(relmc.Model(relmc.consecutive(4, range(5000)), 1e-4), run_of_failures(4, [1e-4] * 5000))


def test_a_few_likely_cuts_do_not_hide_a_mass_of_unlikely_ones():
    pairs, crowd = (
        relmc.consecutive(2, "a", "b", "c"),
        relmc.consecutive(2, [relmc.k_out_of_n(56, range(60)), "x", "y"]),
    )
    # The shared component keeps the crowd from collapsing into one module.
    system = relmc.series(pairs, crowd, relmc.parallel(*range(60)))
    q = {"a": 1e-6, "b": 1e-6, "c": 1e-6, "x": 0.5, "y": 1e-15}
    estimate = check(relmc.Model(system, q, default=4e-4), 2e-12 + 0.5 * binom.sf(4, 60, 4e-4))
    assert estimate.value > 10 * 2e-12


def test_one_small_cut_behind_a_mass_that_dominates_when_failures_are_common():
    system = relmc.series(relmc.k_out_of_n(189, range(200)), relmc.parallel(0, 1, 2, 3))
    model, truth = relmc.Model(system, 1e-4), 1e-16 + binom.sf(11, 200, 1e-4)
    check(model, truth)
    with pytest.warns(relmc.AccuracyWarning):
        alone = relmc.failure_probability(model, method="splitting", rel_error=0.1, rng=1, max_time=3)
    assert not alone.converged
    assert alone.interval[1] > 0.9 * truth


@pytest.mark.filterwarnings("ignore::relmc.AccuracyWarning")
def test_a_mode_that_neither_search_nor_splitting_has_reached_is_in_the_interval():
    def function(failed):
        return (failed.sum(axis=1) >= 20) | failed[:, :12].all(axis=1)

    blocks = relmc.series(relmc.k_out_of_n(31, range(50)), relmc.parallel(range(12)))
    options = {"method": "splitting", "samples": 2048, "rng": 1}
    assert (
        relmc.failure_probability(relmc.Model(relmc.Custom(function, range(50)), 0.01), **options).interval[1] > 1e-24
    )
    assert relmc.importance(relmc.Model(blocks, 0.01), **options).estimate.interval[1] > 0.99e-24


def test_probabilities_from_1e_12_to_nine_tenths():
    q = np.geomspace(1e-12, 0.9, 60)[np.random.default_rng(0).permutation(60)]
    check(relmc.Model(relmc.consecutive(5, range(60)), q), run_of_failures(5, q))


@pytest.mark.parametrize("method", ["auto", "simulation", "dominant-cuts", "splitting"])
def test_a_near_certain_failure(method):
    estimate = check(relmc.Model(SEVEN_EDGES.system, 0.9999), SEVEN_EDGES.probability(0.9999), method)
    assert estimate.interval[1] <= 1


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_an_impossible_top_event(method):
    gates = {"top": {"and": [{"xor": ["a", "b"]}, {"xor": ["b", "c"]}, {"xor": ["a", "c"]}]}}
    estimate = relmc.failure_probability(relmc.Model(relmc.FaultTree(gates), 0.3), method=method)
    assert (estimate.value, estimate.interval, estimate.converged) == (0, (0, 0), True)


def test_success_branches_that_mask_the_likely_cuts():
    first = {"at-least": 2, "of": list("abcd")}
    second = {"or": [{"and": ["a", "b"]}, {"and": list("aefg")}, {"and": list("chij")}]}
    case = tree_case({"top": {"and": [{"not": first}, second]}}, "top")
    check(relmc.Model(case.system, 1e-6), case.probability(1e-6))


@pytest.mark.parametrize(("method", "q"), [("simulation", 0.05), ("simulation", 1e-5), ("splitting", 0.1)])
def test_many_comparable_cuts(method, q):
    model = relmc.Model(crossing(6, 6), q)
    check(model, relmc.failure_probability(model, method="exact").value, method, 0.03)


def test_splitting_intervals_cover():
    model = relmc.Model(crossing(4, 3), 0.01)
    runs = (relmc.failure_probability(model, method="splitting", samples=4096, rng=seed) for seed in range(60))
    assert covers_often_enough(runs, relmc.failure_probability(model, method="exact").value)


def test_all_terminal_on_a_complete_graph():
    import networkx

    check(relmc.Model(relmc.Network(networkx.complete_graph(25)), 0.1), 25 * 0.1**24)


@pytest.mark.parametrize("method", ["auto", "simulation", "tilting"])
def test_a_threshold_far_in_the_tail(method):
    weights = dict(enumerate([1] * 150 + [3] * 50))
    truth = sum(binom.pmf(k, 50, 0.01) * binom.sf(60 - 3 * k, 150, 0.01) for k in range(51))
    check(relmc.Model(relmc.Threshold(weights, 240), 0.01), truth, method)


def test_a_vote_too_large_for_a_diagram():
    estimate = check(relmc.Model(relmc.k_out_of_n(2500, range(4000)), 0.3), binom.sf(1500, 4000, 0.3))
    assert estimate.method == "tilting"


def test_a_users_function_at_1e_12():
    def three_in_a_row(failed):
        return (failed[:, :-2] & failed[:, 1:-1] & failed[:, 2:]).any(axis=1)

    check(relmc.Model(relmc.Custom(three_in_a_row, range(30)), 3e-5), run_of_failures(3, [3e-5] * 30), "auto")


def test_no_failure_seen_gives_an_upper_limit():
    estimate = relmc.failure_probability(relmc.Model(SEVEN_EDGES.system, 1e-9), method="direct", samples=10**5, rng=1)
    assert estimate.value == estimate.interval[0] == 0
    assert -math.log(0.05) < estimate.interval[1] * estimate.samples < 4


def test_unstable_weights_are_not_called_converged():
    model = relmc.Model(SEVEN_EDGES.system, [1e-6, 0.5, 1e-6, 0.9, 1e-5, 0.3, 1e-4])
    with pytest.warns(relmc.AccuracyWarning):
        estimate = relmc.failure_probability(model, method=relmc.methods.Union(tilt=0.999), samples=3000, rng=1)
    assert not estimate.converged


def test_the_industrial_tree_that_exact_tools_cannot_solve(public_models):
    estimate = relmc.failure_probability(relmc.load(public_models / "aralia" / "nus9601.xml"), rng=1)
    assert holds(estimate, 9.94555e-6, slack=1e-3)
    assert estimate.half_width <= 0.01 * estimate.value
    assert "least work" in estimate.diagnostics["reason"]
