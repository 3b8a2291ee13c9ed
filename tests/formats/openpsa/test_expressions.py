"""Expressions against closed forms and, where it is installed, SCRAM."""

import math
import pickle
import re

import pytest
from support.openpsa import TIME, define, needs_scram, scram, tag, tree, value

import relmc
from relmc import ModelError, ModelWarning

EXPRESSIONS = [
    (tag("div", tag("sub", 10, 3, 1), tag("mul", 2, tag("add", 1, 2, 3))), 0.5),
    (tag("mean", tag("min", 0.1, 0.2), tag("max", 0.1, 0.3), tag("abs", tag("neg", 0.2))), 0.2),
    (tag("div", tag("mod", 7, 4), tag("pow", tag("ceil", 1.5), tag("sqrt", 9))), 3 / 8),
    (tag("sin", tag("div", "<pi/>", 6)), 0.5),
    (tag("sub", 1, tag("exp", tag("mul", -1e-3, TIME))), 1 - math.exp(-1)),
    (tag("ite", tag("and", tag("gt", TIME, 500), tag("not", tag("eq", 1, 2))), 0.25, 0.75), 0.25),
    (tag("switch", tag("case", tag("lt", TIME, 5), 0.1), tag("case", tag("geq", 2, 2), 0.2), 0.3), 0.2),
    (tag("exponential", 1e-3, 24), -math.expm1(-0.024)),
    (tag("GLM", 0.2, 1e-3, 3e-3, TIME), 0.25 - 0.05 * math.exp(-4)),
    (tag("GLM", 0, 1e-3, 3e-3, TIME), 0.25 - 0.25 * math.exp(-4)),
    (tag("Weibull", 2000, 2, 0, TIME), -math.expm1(-0.25)),
    (tag("Weibull", 2000, 2, 600, TIME), -math.expm1(-0.04)),
    (tag("periodic-test", 1e-3, 120, 100, TIME), -math.expm1(-0.06)),
    # These two are SCRAM's figures.
    (tag("periodic-test", 1e-3, 0.02, 120, 100, 400), 0.090019),
    (tag("periodic-test", 1e-3, 3e-3, 0.02, 120, 100, 0.03, 10, 0, 0.9, 0.05, 345), 0.998365),
]


@pytest.mark.parametrize(("expression", "expected"), EXPRESSIONS)
def test_expressions_pickle_and_are_written_back(expression, expected, write, tmp_path):
    model = pickle.loads(pickle.dumps(relmc.load(write(tree("a", a=expression)))))
    relmc.save(model, tmp_path / "copy.xml")
    assert relmc.failure_probability(model, 1000).value == pytest.approx(expected, rel=1e-5)
    assert value(tmp_path / "copy.xml") == pytest.approx(expected, rel=1e-5)


@needs_scram
@pytest.mark.parametrize("time", [50, 105, 150, 345, 8760])
def test_periodic_tests_agree_with_scram(time, write):
    full = tag("periodic-test", 1e-3, 3e-3, 0.02, 120, 100, 0.03, 10, 1, 0.9, 0.05, TIME)
    path = write(tree(tag("and", *"ab"), a=full, b=tag("periodic-test", 0.02, 0.02, 90, 40, TIME)))
    assert value(path, time) == scram(path, time)


def test_a_branch_not_taken_may_be_undefined(write):
    assert value(write(tree("a", a=tag("ite", tag("gt", 0, 0), tag("div", 1, 0), 0.5)))) == 0.5


def test_laws_become_lives(write):
    laws = {"a": tag("exponential", 0.5, TIME), "b": tag("Weibull", 3, 2, 0, TIME), "c": tag("GLM", 0, 1, 4, TIME)}
    path = write(tree(tag("or", *"abc"), **laws))
    model = relmc.load(path)
    assert model.components == {"a": relmc.Exponential(0.5), "b": relmc.Weibull(2, 3), "c": relmc.Repairable(1, 4)}
    with pytest.raises(ModelError, match="no time was given"):
        relmc.failure_probability(model)


@pytest.mark.parametrize(
    ("deviate", "mean"),
    [
        (tag("uniform-deviate", 0.1, 0.3), 0.2),
        (tag("normal-deviate", 0.2, 0.01), 0.2),
        (tag("lognormal-deviate", 0.01, 3, 0.95), 0.01),
        (tag("lognormal-deviate", -3, 0.5), math.exp(-2.875)),
        (tag("gamma-deviate", 3, 0.01), 0.03),
        (tag("beta-deviate", 1, 3), 0.25),
    ],
)
def test_deviates_stand_at_their_means(deviate, mean, write):
    with pytest.warns(ModelWarning, match=r"line 2.*stands at its mean"):
        assert value(write(tree("a", a=deviate))) == pytest.approx(mean)


def test_a_histogram_follows_the_specification_and_gives_scram_s_reading(write):
    histogram = tag("histogram", 10, tag("bin", 11, 0.1), tag("bin", 14, 0.5))
    with pytest.warns(ModelWarning) as notes:
        assert value(write(tree("a", a=histogram))) == pytest.approx(0.4)
    mean, difference = (str(note.message) for note in notes)
    assert re.search(r"line 2.*stands at its mean", mean)
    assert re.search(rf"line 2.*SCRAM.*weight.*mean {(10.5 * 0.1 + 12.5 * 0.5) / 0.6:.6g}", difference)


def test_a_long_chain_of_parameters(write):
    chain = [define("parameter", f"p{i}", tag("add", 1e-4, tag("parameter", name=f"p{i + 1}"))) for i in range(3000)]
    data = tag("model-data", *chain, define("parameter", "p3000", 0))
    assert value(write(tree("a", a=tag("parameter", name="p0")), data)) == pytest.approx(0.3)
