"""Failure modes of very many cut sets, behind a large vote that is all there is to see at raised probabilities."""

import math
from itertools import combinations

import numpy as np
import pytest
from scipy.stats import binom
from support.swarms import BUS, SWARMS, hidden, tangle
from truth import SEVEN_EDGES, holds

import relmc
from relmc._engine.options import settle
from relmc._engine.plan import LANES
from relmc._engine.run import running
from relmc._problems.compiling import problem_of
from relmc.methods._static.blind_spot import FOUNDERS, BlindSpot
from relmc.methods._static.problem import Static
from relmc.methods._static.search import CutSearch


@pytest.mark.parametrize("swarm", SWARMS)
def test_a_swarm_is_found_without_an_assumption(swarm):
    model, truth = hidden(swarm)
    estimate = relmc.failure_probability(model, method="simulation", rng=1)
    assert holds(estimate, truth, slack=1e-5)
    assert estimate.converged
    assert "assumptions" not in estimate.diagnostics


def test_a_swarm_beside_a_part_that_has_no_small_modes():
    """The first half alone is far likelier than the answer, and both together are negligible."""
    halves = [{"or": tangle(stem, 4)} for stem in ("snag", "snarl")]
    halves[1] = {"and": [halves[1], {"or": tangle("knot", 3)}]}
    model, truth = hidden("crowd", [{"and": halves}], snag=0.02, snarl=0.02)
    estimate = relmc.failure_probability(model, method="dominant-cuts", rng=1)
    assert holds(estimate, truth, slack=1e-5)
    assert estimate.converged
    assert {"modes", "cut_sets"} <= estimate.diagnostics.keys()


def test_importance_counts_the_swarm():
    model, truth = hidden("pairs")
    result = relmc.importance(model, method="simulation", rel_error=0.03, rng=1)
    assert result.converged
    assert result["bus"].criticality.value == pytest.approx(BUS / truth, abs=0.05)


@pytest.mark.parametrize("swarm", ["pairs", "crowd"])
def test_splitting_alone_leaves_room_for_what_it_loses(swarm):
    model, truth = hidden(swarm)
    estimate = relmc.failure_probability(model, method="splitting", samples=2048, rng=1)
    assert estimate.interval[1] > 0.999 * truth


def test_a_swarm_in_a_network():
    """A ring of 60 sturdy stations has 1,770 pairs of links, behind a mesh of poor ones."""
    links = {((0, 0), "spur"): 1e-9} | dict.fromkeys(combinations([(0, 0), *range(23)], 2), 0.25)
    for station in range(60):
        links |= dict.fromkeys(combinations([(station, corner) for corner in range(4)], 2), 1e-7)
        links[(station, 1), ((station + 1) % 60, 0)] = 6e-7
    model = relmc.Model(relmc.Network(list(links), "all"), list(links.values()))
    estimate = relmc.failure_probability(model, method="simulation", rng=1)
    assert holds(estimate, 1e-9 + 24 * 0.25**23 + binom.sf(1, 60, 6e-7), slack=1e-5)
    assert estimate.converged


def test_a_swarm_in_a_users_function():
    def fails(failed):
        return failed[:, 0] | (failed[:, 1:31].sum(axis=1) >= 14) | (failed[:, 31:].sum(axis=1) >= 2)

    model = relmc.Model(relmc.Custom(fails, range(61)), [1e-8] + [0.04] * 30 + [4e-6] * 30)
    estimate = relmc.failure_probability(model, rel_error=0.05, rng=1)
    assert holds(estimate, 1e-8 + binom.sf(13, 30, 0.04) + binom.sf(1, 30, 4e-6), slack=1e-5)
    assert estimate.converged


@pytest.mark.parametrize(("need", "count", "q"), [(2, 300, 1e-7), (3, 50, 1e-4), (20, 100, 0.05), (1, 1000, 1e-9)])
@pytest.mark.parametrize("heat", [0.3, 0.6, 0.9])
def test_the_proved_blind_spot_holds_a_vote_that_is_just_too_scarce(need, count, q, heat):
    problem = Static.at(problem_of(relmc.Model(relmc.k_out_of_n(count - need + 1, range(count)), q)), None)
    scarce = binom.sf(need - 1, count, q**heat)
    blind_spot = BlindSpot(problem, np.array([heat, 1]), np.array([scarce * LANES / FOUNDERS, 1e-300]), q**need, 0)
    with np.errstate(divide="ignore"):
        assert blind_spot.proved(LANES) >= binom.sf(need - 1, count, q)


def test_no_cut_set_outside_the_search_is_likelier_than_it_says():
    """Rounded to the nearest third, the cost of each of these components would be overstated."""
    q = math.exp(-0.51)
    vote = relmc.k_out_of_n(29, range(40))
    problem = Static.at(
        problem_of(relmc.Model(relmc.series(vote, relmc.parallel("a", 0)), {"a": 1.4e-3}, default=q)), None
    )
    with running(settle(rng=1)) as run:
        search = CutSearch(problem.folded, run)
        search.deepen(1e8, 2, whole_first=False)
    assert search.family.count > 1 or search.unfound >= q**12


def test_the_assumption_shows_when_no_proof_is_to_be_had():
    def fails(failed):
        return (failed[:, :-1] & failed[:, 1:]).any(axis=1) & ~failed[:, ::7].all(axis=1)

    model = relmc.Model(relmc.Custom(fails, range(120), monotone=False), 1e-5)
    estimate = relmc.failure_probability(model, method="dominant-cuts", rel_error=0.05, rng=1)
    assert holds(estimate, 119e-10, slack=1e-4)
    (sentence,) = estimate.diagnostics["assumptions"]
    assert "failure mode" in sentence


def test_only_methods_that_need_a_monotone_function_say_so():
    def fails(failed):
        return failed.sum(axis=1) >= 2

    system, said = relmc.Custom(fails, range(5)), ("Custom is taken to be monotone",)
    model = relmc.Model(system, 0.1)
    for method in ("union", "permutation", "splitting"):
        assert relmc.failure_probability(model, method=method, rng=1, rel_error=0.1).diagnostics["assumptions"] == said
    for method in ("auto", "direct"):
        assert "assumptions" not in relmc.failure_probability(model, method=method, rng=1).diagnostics
    assert relmc.importance(model, method="direct", rng=1, rel_error=0.1).estimate.diagnostics["assumptions"] == said
    curve = relmc.reliability_polynomial(system, method="simulation", rng=1)
    assert curve.failure_probability(0.1).diagnostics["assumptions"] == said
    never = relmc.Model(relmc.Custom(lambda failed: failed[:, 0] & False, range(30)), 0.1)
    assert relmc.failure_probability(never).diagnostics["assumptions"] == said
    tree = relmc.Model(SEVEN_EDGES.system, 0.1)
    assert "assumptions" not in relmc.failure_probability(tree, method="union", rng=1).diagnostics


def test_a_tilt_that_could_never_draw_a_cut_set_is_refused():
    with pytest.raises(relmc.OptionError, match="never be drawn"):
        relmc.failure_probability(relmc.Model(SEVEN_EDGES.system, 0.1), method=relmc.methods.Union(tilt=1e-200))


def test_modes_give_the_same_answer_on_any_number_of_threads():
    model = hidden("crowd")[0]
    one, two = (
        relmc.failure_probability(model, method="dominant-cuts", samples=50_000, rng=1, threads=n) for n in (1, 2)
    )
    assert "modes" in one.diagnostics
    assert (one.value, one.interval) == (two.value, two.interval)
