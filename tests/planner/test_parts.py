"""Independent parts are solved apart, and like parts once."""

import math

import pytest
from scipy import integrate, stats
from support.plants import PAIR
from support.stages import staged_plant
from truth import Markov, holds

import relmc

STANDBY = Markov(PAIR, {"a": 1e-3, "b": 1e-3}, {"a": 0.1, "b": 0.1}, speed=lambda name, down: name == "a" or bool(down))


def standby_pairs(count, combine, part):
    groups = [[f"a{i}", f"b{i}"] for i in range(count)]
    return relmc.Model(combine(*map(relmc.parallel, groups)), part, spares=[relmc.Spares(group) for group in groups])


def test_five_thousand_trains_in_series():
    estimate = relmc.unreliability(standby_pairs(5000, relmc.series, relmc.Repairable(1e-3, 0.1)), 20)
    assert estimate.exact
    assert estimate.value == pytest.approx(1 - (1 - STANDBY.unreliability(20)) ** 5000, rel=1e-8)
    assert (estimate.diagnostics["parts"], estimate.diagnostics["kinds_of_part"]) == (5000, 1)


@pytest.mark.parametrize("time", [30, math.inf])
def test_a_vote_among_trains(time):
    model = standby_pairs(20, lambda *trains: relmc.k_out_of_n(18, *trains), relmc.Repairable(1e-3, 0.1))
    truth = stats.binom.sf(2, 20, STANDBY.unavailability(time))
    assert relmc.unavailability(model, time).value == pytest.approx(truth, rel=1e-8, abs=0)


def test_the_mean_life_of_trains_in_series():
    model = standby_pairs(300, relmc.series, relmc.Repairable(1e-3, 0.1))
    truth = integrate.quad(lambda time: (1 - STANDBY.unreliability(time)) ** 300, 0, 2e4, points=[50, 1000])[0]
    assert relmc.mean_lifetime(model).value == pytest.approx(truth, rel=1e-6)


def test_wearing_trains_are_sampled_once():
    lives, mending = dict.fromkeys("ab", (2, 1000)), dict.fromkeys("ab", 0.1)
    _, chain = staged_plant(PAIR, lives, mending, speed=lambda name, down: name == "a" or "a" in down)
    model = standby_pairs(400, relmc.series, relmc.Repairable(relmc.Gamma(2, 500), 0.1))
    estimate = relmc.unreliability(model, 300, rel_error=0.03, rng=1)
    assert holds(estimate, 1 - (1 - chain.unreliability(300)) ** 400)
    assert estimate.diagnostics["kinds_of_part"] == 1


def test_parts_that_differ_only_in_a_rule_are_not_taken_as_like():
    groups = [["a0", "b0"], ["a1", "b1"]]
    spares = [relmc.Spares(groups[0]), relmc.Spares(groups[1], dormancy=1)]
    model = relmc.Model(relmc.series(*map(relmc.parallel, groups)), relmc.Repairable(1e-3, 0.1), spares=spares)
    hot = Markov(PAIR, {"a": 1e-3, "b": 1e-3}, {"a": 0.1, "b": 0.1})
    truth = 1 - (1 - STANDBY.unreliability(500)) * (1 - hot.unreliability(500))
    assert relmc.unreliability(model, 500).value == pytest.approx(truth, rel=1e-8)


def test_a_part_that_is_never_repaired_is_down_in_the_steady_state():
    parts = {"a": relmc.Weibull(2, 1e7), "b": relmc.Repairable(1e-6, 0.1), "c": relmc.Repairable(1e-6, 0.1)}
    model = relmc.Model(relmc.parallel(list(parts)), parts, crews=1)
    truth = Markov(PAIR, dict.fromkeys("ab", 1e-6), dict.fromkeys("ab", 0.1), 1).unavailability(math.inf)
    assert holds(relmc.unavailability(model, math.inf, rel_error=0.03, rng=1), truth, slack=1e-5)
