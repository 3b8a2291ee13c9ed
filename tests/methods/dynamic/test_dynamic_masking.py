"""A way to fail that the sampler cannot steer to must not hide behind one that it can."""

import math

import pytest
from truth import holds

import relmc
from relmc import Exponential, FaultTree, Model, Repairable

QUICK = {"samples": 2000, "rng": 1}
MINOR = {"and": ["x", "y"]}


def test_a_coin_at_a_planned_outage_is_tossed():
    tested = relmc.Maintained(Exponential(0), test=relmc.ProofTest(300, duration=2))
    tree = FaultTree({"top": {"and": ["t", "b"]}, "trips": {"pdep": 0.1, "of": ["t", "b"]}})
    assert holds(relmc.unreliability(Model(tree, {"t": tested, "b": Exponential(0)}), 1000, rng=1), 1 - 0.9**3)


@pytest.mark.parametrize("battery", [relmc.Fixed(8), relmc.Lognormal(math.log(8), 0.15)])
@pytest.mark.parametrize("by_gate", [True, False])
def test_a_repair_that_outlasts_a_battery(battery, by_gate):
    tree = FaultTree({"top": {"or": [{"csp" if by_gate else "and": ["grid", "battery"]}, MINOR]}})
    parts = {"grid": Repairable(1e-6, 2), "battery": battery}
    spares = [] if by_gate else [relmc.Spares(["grid", "battery"])]
    model = Model(tree, parts, default=Repairable(1e-7, 1), spares=spares, crews=2)
    with pytest.warns(relmc.AccuracyWarning, match="far longer than usual"):
        relmc.unreliability(model, 8760, **QUICK)


def test_a_rare_coin_after_a_fixed_life():
    gates = {"top": {"or": [{"pand": ["a", "b"]}, "bus"]}, "trips": {"pdep": 1e-5, "of": ["a", "b"]}}
    model = Model(FaultTree(gates), {"a": relmc.Fixed(10), "b": Exponential(0), "bus": Exponential(1e-9)})
    with pytest.warns(relmc.AccuracyWarning, match="rare coin"):
        relmc.unreliability(model, 1000, method="failure-biasing", **QUICK)


def test_a_shelf_that_others_empty():
    others = [f"other{i}" for i in range(10)]
    tree = FaultTree({"top": {"or": [{"csp": ["a", "b"]}, {"and": others}]}})
    model = Model(tree, Repairable(1e-5, 1000), stock=[relmc.Stock(["a", *others], 5, relmc.Fixed(2000))])
    with pytest.warns(relmc.AccuracyWarning, match="seldom empty"):
        relmc.unreliability(model, 8760, **QUICK)


def test_a_minor_brief_outage_at_one_moment_between_inspections():
    gates = {
        "top": {"or": [{"csp": ["a", "b"]}, {"csp": ["c", "d"]}]},
        "round": {"inspection": 168, "of": ["a", "b"]},
    }
    lives = {"a": relmc.Gamma(2, 7e5), "b": relmc.Gamma(2, 1.7e6)}
    model = Model(FaultTree(gates, threshold={"a": 1, "b": 2}), lives, default=Repairable(4e-9, 1))
    with pytest.warns(relmc.AccuracyWarning, match="brief outages"):
        relmc.unavailability(model, 1000.5, method="failure-biasing", **QUICK)


def test_a_brief_outage_at_one_moment_beside_one_that_lasts():
    tree = FaultTree({"top": {"or": [{"csp": ["a", "b"]}, {"csp": ["c", "d"]}]}})
    model = Model(tree, dict.fromkeys("ab", Exponential(1e-7)), default=Repairable(1e-3, 1))
    estimate = relmc.unavailability(model, 1e4, method="failure-biasing", rel_error=0.3, rng=1)
    assert holds(estimate, relmc.unavailability(model, 1e4, method="exact").value)
