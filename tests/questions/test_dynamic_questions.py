"""What each question means under dynamic gates, and what is refused."""

import math

import pytest
from scipy import stats
from truth import holds

import relmc
from relmc import Exponential, FaultTree, Model

COLD_PAIR = FaultTree({"top": {"csp": ["a", "b"]}})
IN_ORDER = FaultTree({"top": {"pand": ["a", "b"]}})


@pytest.mark.parametrize("level", [1e-12, 0.5])
def test_quantiles(level):
    model, truth = Model(COLD_PAIR, Exponential(2)), stats.gamma.ppf(level, 2) / 2
    assert relmc.lifetime_quantile(model, level).value == pytest.approx(truth, rel=1e-8)
    assert holds(relmc.lifetime_quantile(model, level, method="simulation", rel_error=0.03, rng=1), truth)


def test_a_level_that_is_never_reached():
    assert relmc.lifetime_quantile(Model(IN_ORDER, Exponential(1)), 0.6).value == math.inf


def test_fixed_probabilities_fail_in_one_step():
    assert relmc.failure_probability(Model(IN_ORDER, 0.1)).value == pytest.approx(0.01)
    with pytest.raises(relmc.ModelError, match="no time was given"):
        relmc.failure_probability(Model(IN_ORDER, Exponential(1)))


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_a_failure_is_owed_to_its_trigger(method):
    gates = {"top": {"csp": ["a", "b"]}, "power": {"fdep": ["supply", "a", "b"]}}
    lives = {"a": Exponential(1e-3), "b": Exponential(1e-3), "supply": Exponential(1.5e-6)}
    found = relmc.importance(Model(FaultTree(gates), lives), 1, method=method, rel_error=0.02, rng=1)
    rows = {row.name: row for row in found.components}
    assert set(rows) == {"a", "b", "supply"}
    assert rows["supply"].failure_share.value == pytest.approx(0.75, abs=0.03)
    assert rows["a"].failure_share.value == 0
    # A perfect pump is spared by the dependency too.
    assert rows["b"].gain.value == 1


def test_the_measures_of_a_moment_are_refused():
    model = Model(IN_ORDER, Exponential(1))
    with pytest.raises(relmc.MethodError, match="when it failed"):
        relmc.importance(model, 1, mission=False)
    with pytest.raises(relmc.OptionError, match="time of a mission"):
        relmc.importance(model)


def test_an_inspection_uses_a_part_for_wear_as_well():
    tree = FaultTree({"top": "a", "round": {"inspection": 1, "of": ["a"]}}, threshold={"a": 1})
    (counts,) = relmc.maintenance(Model(tree, relmc.Gamma(2, 1)), 10.5, rng=1).components
    assert counts.parts.value == pytest.approx(10 * stats.expon.cdf(1), rel=0.02)
    assert counts.failures.value == pytest.approx(10 * stats.gamma.cdf(1, 2) + stats.gamma.cdf(0.5, 2), rel=0.03)


def test_cut_sets_where_order_does_not_matter():
    gates = {
        "top": {"csp": ["a", "b"]},
        "fire": {"pdep": 0.5, "of": ["c", "a", "b"]},
        "round": {"inspection": 1, "of": ["a"]},
    }
    sets = relmc.minimal_cut_sets(Model(FaultTree(gates), Exponential(1)))
    assert {frozenset(each.components) for each in sets} == {frozenset("ab"), frozenset(["c", "fire"])}


@pytest.mark.parametrize(
    "gates",
    [
        {"top": {"pand": ["a", "b"]}},
        {"top": {"and": ["a", "b"]}, "order": {"seq": ["a", "b"]}},
        {"top": {"or": [{"spare": ["a", "s"]}, {"spare": ["b", "s"]}]}},
    ],
)
def test_questions_without_a_meaning_say_why(gates):
    with pytest.raises(relmc.MethodError, match="the order matters"):
        relmc.minimal_cut_sets(FaultTree(gates))
    with pytest.raises(relmc.MethodError, match="order of failures"):
        relmc.reliability_polynomial(FaultTree(gates))


def test_an_open_order_of_dependents_is_told():
    def model(*dependents):
        gates = {"top": {"pand": ["a", "b"]}, "both": {"fdep": ["t", *dependents]}}
        return Model(FaultTree(gates), {"a": Exponential(0), "b": Exponential(0), "t": Exponential(1)})

    with pytest.warns(relmc.ModelWarning, match="in the order in which they are listed"):
        values = [relmc.unreliability(model(*order), 1).value for order in ("ab", "ba")]
    assert values == pytest.approx([-math.expm1(-1), 0])


SEQUENCE = {"top": {"and": ["a", "b"]}, "order": {"seq": ["a", "b"]}}
INSPECTED = {"top": {"and": ["a", "b"]}, "round": {"inspection": 1, "of": ["b"]}}


@pytest.mark.parametrize(
    ("tree", "behaviour", "cause"),
    [
        (FaultTree(SEQUENCE), 0.1, "could not hold back"),
        (FaultTree(INSPECTED), 0.1, "needs a life"),
        (FaultTree(INSPECTED), relmc.Maintained(Exponential(1), test=relmc.ProofTest(1)), "one or the other"),
        (FaultTree(INSPECTED, threshold={"b": 3}), relmc.Gamma(2, 1), "has 2 stages"),
        (FaultTree(INSPECTED), relmc.Gamma(1e12, 1), "at most 1000 stages"),
        (IN_ORDER, relmc.TimeDependent(lambda time: 0.1), "needs a life"),
    ],
)
def test_mixes_without_a_meaning_name_the_event(tree, behaviour, cause):
    with pytest.raises(relmc.ModelError, match=f"'b'.*{cause}"):
        relmc.unavailability(Model(tree, {"a": Exponential(1), "b": behaviour}), 1)
