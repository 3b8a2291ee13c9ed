"""Tests, replacement, ages and groups: what has no meaning is refused when the model is made."""

import math
import pickle

import pytest

import relmc
from relmc import CommonCause, Fixed, Maintained, Model, ProofTest, Repairable, Replacement, Spares, Stock, Weibull

PAIR = relmc.parallel("a", "b")
BOTH = ["a", "b"]
YEARLY = ProofTest(8760)
WEARING = Weibull(2, 1000)
MENDED = Repairable(1e-3, 0.1)


def sharing_a_cause(behaviours, **keywords):
    return Model(PAIR, behaviours, common_cause=[CommonCause(BOTH, 0.1)], **keywords)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ProofTest(0), "interval between tests must be a finite number above 0"),
        (lambda: ProofTest(math.nan), "interval between tests"),
        (lambda: ProofTest(10, first=-1), "first test"),
        (lambda: ProofTest(10, duration=10), "shorter than its interval"),
        (lambda: ProofTest(10, coverage=90), "coverage of a test must be a number between 0 and 1"),
        (lambda: Replacement(), "either 'age' or 'every'"),
        (lambda: Replacement(age=1, every=2), "not both"),
        (lambda: Replacement(age=0), "age at replacement"),
        (lambda: Replacement(every=5, duration=5), "shorter than the time between two"),
        (lambda: Maintained(1e-3, test=8760), "must be a ProofTest"),
        (lambda: Maintained(1e-3, replace=8760), "must be a Replacement"),
        (lambda: Maintained("long"), "a distribution or a rate"),
        (lambda: Maintained(1e-3, 0, test=YEARLY), "never be mended"),
        (lambda: Maintained(WEARING, restoration=0.5), "needs a repair or a test"),
        (lambda: Maintained(WEARING, 0.1, restoration=1.5), "restoration must be"),
        (lambda: Maintained(Fixed(5), 0.1, restoration=0.5), "life with a hazard"),
        (lambda: Maintained(Fixed(5), test=ProofTest(1, coverage=0.5)), "life with a hazard"),
        (lambda: Maintained(Fixed(0), test=YEARLY), "life of no time"),
        (lambda: Maintained(relmc.Uniform(0, 10), age=11), "never lasts to its present age"),
        (lambda: Maintained(relmc.PiecewiseRate([0, 1], [1, 2]), age=1), "no PiecewiseRate"),
        (lambda: Spares(BOTH, start_failure=2), "failing to start"),
        (lambda: Stock(BOTH, -1, Fixed(5)), "count of a stock"),
        (lambda: Stock(BOTH, 1, 500), "such as Fixed"),
        (lambda: Stock(BOTH, 1, relmc.Exponential(0)), "one that ends"),
        (lambda: CommonCause(["a"], 0.1), "two or more members"),
        (lambda: CommonCause(BOTH, 5), "between 0 and 1"),
        (lambda: CommonCause(BOTH, [0.1, 0.2]), "takes one factor"),
        (lambda: CommonCause(BOTH, 0.1, model="beta-facter"), "did you mean 'beta-factor'"),
        (lambda: CommonCause(BOTH, [0.9, 0.2], model="alpha-factor"), "add up to 1"),
        (lambda: CommonCause(relmc.copies("a", 30), [0.5] * 29, model="MGL"), "at most 100,000 sets"),
        (lambda: sharing_a_cause([0.1, 0.2]), "'b': differs from 'a'"),
        (lambda: sharing_a_cause(Fixed(3)), "life with a hazard"),
        (lambda: sharing_a_cause(Repairable(WEARING, 0.1)), "constant failure rate"),
        (lambda: sharing_a_cause(WEARING, stop_when_down=True), "constant failure rate"),
        (lambda: sharing_a_cause([Maintained(1e-3, test=ProofTest(9, coverage=c)) for c in (1, 0.9)]), "coverage"),
        (lambda: Model(PAIR, 0.1, common_cause=[CommonCause(BOTH, 0.1)] * 2), "appears twice"),
        (lambda: Model(PAIR, MENDED, stock=[Stock(["c"], 1, Fixed(5))]), "'c': not a component"),
        (lambda: Model(PAIR, WEARING, stock=[Stock(BOTH, 1, Fixed(5))]), "needs a repair or a test"),
        (lambda: Model(PAIR, MENDED, stock=[Spares(BOTH)]), "list of Stock"),
        (lambda: Model(PAIR, MENDED, stop_when_down="yes"), "true or false"),
        (lambda: Model(PAIR, Maintained(WEARING, age=1), copula=relmc.GaussianCopula([[1, 0], [0, 1]])), "plain lives"),
        (lambda: Model(PAIR, 0.1).with_ages({"a": 5}), "'a': needs a life"),
        (lambda: Model(PAIR, WEARING).with_ages({"c": 5}), "'c': not a component"),
        (lambda: Model(PAIR, WEARING).with_ages({"a": -5}), "'a': the present age"),
        (lambda: Model(PAIR, WEARING).with_ages([5, 5]), "mapping by name"),
    ],
)
def test_what_has_no_meaning_is_refused(build, message):
    with pytest.raises(relmc.ModelError, match=message):
        build()


def test_a_component_with_no_upkeep_is_a_plain_one():
    model = Model(PAIR, [Maintained(WEARING), Maintained(1e-3, 0.1)])
    assert list(model.components.values()) == [WEARING, MENDED]


def test_ages_leave_the_rest_as_it_was():
    model = Model(PAIR, Maintained(WEARING, test=YEARLY), stock=[Stock(BOTH, 1, Fixed(5))], stop_when_down=True)
    aged = pickle.loads(pickle.dumps(model.with_ages({"a": 300})))
    assert list(aged.components.values()) == [Maintained(WEARING, test=YEARLY, age=300), model.components["b"]]
    assert (aged.stock, aged.stop_when_down) == (model.stock, True)
