"""Every method for repairable plants against Markov chains."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from support.plants import PAIR, QUESTIONS, random_plant
from truth import BRIDGE, Markov, holds, random_case, tree_case

import relmc

seeds = st.integers(0, 10**6)


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("method", ["exact", "crude", "analog", "failure-biasing"])
@settings(max_examples=8)
@given(seed=seeds, negations=st.booleans())
def test_agrees_with_the_chain(question, method, seed, negations):
    (model, chain), (ask, truth) = random_plant(seed, negations=negations), QUESTIONS[question]
    estimate = ask(model, 4.0, method=method, samples=30000, rng=seed)
    assert holds(estimate, truth(chain, 4.0), 1e-7), (estimate, truth(chain, 4.0))
    assert estimate.method == method


@pytest.mark.parametrize("question", ["down", "first"])
@pytest.mark.parametrize("method", ["free-flight-crude", "free-flight", "weighted"])
@settings(max_examples=8)
@given(seed=seeds)
def test_free_flight_curves(question, method, seed):
    (model, chain), (ask, truth) = random_plant(seed), QUESTIONS[question]
    curve = ask(model, [2.0, 1.0, 5.0], method=method, samples=20000, rng=seed)
    assert all(holds(estimate, truth(chain, time)) for time, estimate in zip(curve.times, curve, strict=True))


@settings(max_examples=8)
@given(seed=seeds)
def test_multilevel_with_repair(seed):
    model, chain = random_plant(seed, failing=(0.3, 0.6))
    assert holds(relmc.mean_lifetime(model, method="multilevel", rel_error=0.05, rng=seed), chain.mean_life())


@pytest.mark.parametrize(
    "method", ["exact", "crude", "analog", "free-flight", "free-flight-crude", "weighted", "failure-biasing"]
)
@pytest.mark.parametrize("crews", [None, 1])
def test_rates_that_change_with_time(method, crews):
    behaviour = relmc.Repairable(relmc.PiecewiseRate([0, 1], [0.1, 0.8]), relmc.PiecewiseRate([0, 2], [2, 0.5]))
    state = np.eye(5 if crews else 4)[0]
    for fail, mend in [(0.1, 2), (0.8, 2), (0.8, 0.5)]:
        chain = Markov(PAIR, dict.fromkeys("ab", fail), dict.fromkeys("ab", mend), crews)
        state = state @ expm(chain.generator)
    estimate = relmc.unavailability(
        relmc.Model(PAIR.system, behaviour, crews=crews), 3, method=method, rel_error=0.02, rng=1
    )
    assert holds(estimate, state @ chain.down)


@pytest.mark.parametrize("method", ["exact", "crude", "failure-biasing"])
def test_components_that_are_never_repaired(method):
    fail, mend = dict.fromkeys("12345", 0.02), {"1": 0, "2": 1, "3": 0, "4": 0.5, "5": 1}
    model = relmc.Model(BRIDGE.system, {name: relmc.Repairable(fail[name], mend[name]) for name in fail}, crews=1)
    chain = Markov(BRIDGE, fail, mend, 1)
    assert holds(relmc.unreliability(model, 20, method=method, rel_error=0.03, rng=1), chain.unreliability(20))
    assert holds(relmc.unavailability(model, 20, method=method, rel_error=0.03, rng=1), chain.unavailability(20))
    assert relmc.unavailability(model, math.inf).value == pytest.approx(chain.unavailability(1e4), rel=1e-8, abs=0)
    assert relmc.mean_lifetime(model).value == pytest.approx(chain.mean_life(), rel=1e-9, abs=0)


def test_a_large_network_under_repair():
    import networkx

    system = relmc.Network(networkx.grid_2d_graph(8, 8), "all")
    model = relmc.Model(system, relmc.Repairable(0.1, 1))
    assert holds(
        relmc.unavailability(model, 5, method="analog", samples=8000, rng=1), relmc.unavailability(model, 5).value
    )


def test_an_endless_history_obeys_max_time_and_is_not_dropped():
    model = relmc.Model(relmc.parallel(range(4)), relmc.Repairable(1e-6, 1))
    with pytest.warns(relmc.AccuracyWarning):
        estimate = relmc.mean_lifetime(model, method="crude", max_time=0.3, rng=1)
    assert (estimate.converged, estimate.samples, estimate.interval) == (False, 0, (0, math.inf))
    assert math.isnan(estimate.value)


@pytest.mark.parametrize("method", ["exact", "crude", "failure-biasing"])
def test_starting_failed_is_not_a_failure(method):
    case = tree_case({"top": {"or": [{"not": "a"}, "b"]}}, "top")
    estimate = relmc.failure_frequency(relmc.Model(case.system, relmc.Repairable(1, 1)), 1, method=method, rng=1)
    assert holds(estimate, Markov(case, {"a": 1, "b": 1}, {"a": 1, "b": 1}).frequency(1))


def test_plants_in_which_nothing_happens():
    late = relmc.Repairable(relmc.PiecewiseRate([0, 10], [0, 1]), relmc.Fixed(1))
    assert (
        relmc.unreliability(relmc.Model(PAIR.system, late, load_sharing=[relmc.LoadSharing(["a", "b"])]), 5).value == 0
    )
    idle = [relmc.Repairable(0, 1), relmc.Repairable(1, 1)]
    model = relmc.Model(relmc.series("a", "b"), idle, spares=[relmc.Spares(["a", "b"])])
    assert relmc.unavailability(model, math.inf, method="crude").value == 0


@pytest.mark.parametrize("question", QUESTIONS)
def test_votes_among_identical_components(question):
    case, (ask, truth) = tree_case({"top": {"at-least": 3, "of": list("abcd")}}, "top"), QUESTIONS[question]
    chain = Markov(case, dict.fromkeys("abcd", 0.2), dict.fromkeys("abcd", 1), 2)
    lumped = ask(relmc.Model(case.system, relmc.Repairable(0.2, 1), crews=2), 4.0)
    assert lumped.diagnostics["states"] <= 5
    assert lumped.value == pytest.approx(truth(chain, 4.0), rel=1e-8)
    large = relmc.Model(relmc.k_out_of_n(135, range(150)), relmc.Repairable(2e-4, 0.1), crews=3)
    assert holds(ask(large, 300.0, method="failure-biasing", rel_error=0.1, rng=1), ask(large, 300.0).value)


@settings(max_examples=10)
@given(seed=seeds)
def test_plants_too_large_for_a_truth_table(seed):
    model = relmc.Model(random_case(seed, larger=5).system, relmc.Repairable(0.3, 1))
    for method in ("crude", "analog"):
        assert holds(
            relmc.unavailability(model, 3, method=method, samples=10**4, rng=seed), relmc.unavailability(model, 3).value
        )
