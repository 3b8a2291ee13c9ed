"""Random deviates stay uncertain wherever they are used, and change nothing at their means."""

import pickle
import warnings

import numpy as np
import pytest
from scipy import stats
from support.openpsa import S1, S2, START, TIME, define, event_tree, fork, tag, tree

import relmc
from relmc import ModelError, ModelWarning
from relmc._formats.openpsa.arithmetic import OPERATIONS
from relmc._model.model import form_over_time, model_with, template_of, varied_numbers
from relmc._uncertain.draws import Draws
from relmc._uncertain.varied import deviates_of

pytestmark = pytest.mark.filterwarnings("ignore:.*stands at its mean")
X = tag("parameter", name="x")
SCORES = np.array([-2.0, -0.3, 0.6, 1.9])
LEVELS = stats.norm.cdf(SCORES)


def draws_of(model, scores=SCORES):
    """Every parameter has these scores."""
    names = {each: each.term.name for each in deviates_of(varied_numbers(model))}
    return Draws(names, np.tile(scores, (len(names), 1)))


def models_at(model, draws):
    return [model_with(model, lambda number, i=i: float(draws.of(number)[i])) for i in range(draws.count)]


def answers(model, time=700.0):
    return [relmc.failure_probability(each, time).value for each in models_at(model, draws_of(model))]


@pytest.mark.parametrize(
    ("deviate", "quantiles"),
    [
        (tag("uniform-deviate", 0.1, 0.3), stats.uniform(0.1, 0.2).ppf(LEVELS)),
        (tag("normal-deviate", 0.2, 0.01), stats.norm(0.2, 0.01).ppf(LEVELS)),
        (tag("lognormal-deviate", -3, 0.5), stats.lognorm(0.5, scale=np.exp(-3)).ppf(LEVELS)),
        (tag("lognormal-deviate", 0.01, np.e, stats.norm.cdf(1)), 0.01 * np.exp(SCORES - 0.5)),
        (tag("gamma-deviate", 3, 0.01), stats.gamma(3, scale=0.01).ppf(LEVELS)),
        (tag("beta-deviate", 1, 3), stats.beta(1, 3).ppf(LEVELS)),
        (tag("histogram", 0, tag("bin", 1, 0.1), tag("bin", 4, 0.5)), [0.1, 0.5, 0.5, 0.5]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*SCRAM")
def test_each_has_its_law(deviate, quantiles, write):
    model = relmc.load(write(tree("a", a=deviate)))
    assert type(model.components["a"]) is float
    assert list(draws_of(model).names.values()) == ["a"]
    assert answers(model) == pytest.approx(quantiles)


def test_a_parameter_is_one_and_equal_deviates_are_two(write):
    law = tag("uniform-deviate", 0, 1)
    events = tree(tag("and", *"abcd"), a=X, b=tag("mul", X, 0.5), c=law, d=tag("mul", law, law))
    model = pickle.loads(pickle.dumps(relmc.load(write(events, define("parameter", "x", law)))))
    assert sorted(draws_of(model).names.values()) == ["c", "d", "d-2", "x"]
    assert answers(model) == pytest.approx(0.5 * LEVELS**5)


def scaled(factor):
    return tag("mul", X, factor)


UNARY = [name for name, (_, counts) in OPERATIONS.items() if counts == [1]]
LONG_TEST = [scaled(1e-3), scaled(2e-3), scaled(0.1), scaled(200), scaled(90), scaled(0.01), scaled(150), 0, X, X]
USES = [
    *(tag("mul", 0.1, tag("abs", tag(name, X))) for name in UNARY),
    *(tag(name, X, 0.5) for name in ["eq", "df", "lt", "gt", "leq", "geq", "mod", "pow", "min", "max", "and", "or"]),
    *(tag("mul", 0.01, tag(name, 2, X, 0.7)) for name in ["add", "sub", "mul", "div", "mean"]),
    tag("ite", tag("gt", X, 0.45), tag("sqrt", tag("sub", X, 0.45)), 0.1),
    tag("ite", tag("gt", X, 0.55), tag("sqrt", tag("sub", X, 0.55)), 0.1),
    tag("ite", tag("gt", X, 0.45), tag("exponential", 1e-3, TIME), 0.1),
    tag("mul", 0.5, tag("ite", tag("gt", X, 0.45), tag("exponential", 1e-3, TIME), 0.1)),
    tag("switch", tag("case", tag("lt", TIME, scaled(1400)), X), tag("case", tag("lt", X, 0.3), 0.2), 0.3),
    *(
        law
        for time in (TIME, 500, tag("mul", 2, TIME))
        for law in [
            tag("exponential", scaled(1e-3), time),
            tag("GLM", 0, scaled(1e-3), scaled(1e-2), time),
            tag("GLM", scaled(0.1), 1e-3, 1e-2, time),
            tag("Weibull", scaled(2000), scaled(3), 0, time),
            tag("Weibull", scaled(2000), 2, 100, time),
            tag("Weibull", 2000, 2, scaled(1000), time),
            tag("periodic-test", scaled(1e-3), scaled(300), scaled(1000), time),
            tag("periodic-test", scaled(1e-3), scaled(0.1), scaled(300), 50, time),
            tag("periodic-test", scaled(1e-3), 0, 0.1, 300, 50, 0, scaled(200), 0, 1, 0, time),
            tag("periodic-test", *LONG_TEST, time),
        ]
    ),
]


@pytest.mark.parametrize("use", USES, ids=range(len(USES)))
def test_a_draw_is_the_file_with_that_number_in_it(use, write):
    def load(x):
        return relmc.load(write(tree("a", a=use), define("parameter", "x", x)))

    model = load(tag("uniform-deviate", 0.25, 0.75))
    truth = [relmc.failure_probability(load(x), 700.0).value for x in 0.25 + LEVELS / 2]
    assert repr(model.components) == repr(load(0.5).components)
    assert answers(model) == pytest.approx(truth, rel=1e-9)
    assert answers(pickle.loads(pickle.dumps(model))) == answers(model)
    if isinstance(behaviour := template_of(model).components["a"], relmc.TimeDependent):
        assert behaviour.function.drawn(700.0, draws_of(model)) == pytest.approx(truth, rel=1e-9)


def test_a_deviate_about_a_function_of_time_has_one_score(write):
    model = relmc.load(write(tree("a", a=tag("uniform-deviate", 0, tag("exponential", 1e-3, TIME)))))
    assert relmc.failure_probability(model, 700.0).value == pytest.approx(-np.expm1(-0.7) / 2)
    assert answers(model) == pytest.approx(-np.expm1(-0.7) * LEVELS)
    function = template_of(model).components["a"].function
    assert function.drawn(100.0, draws_of(model)) == pytest.approx(-np.expm1(-0.1) * LEVELS)


def test_such_a_deviate_is_at_its_mean_at_the_score_0(write):
    model = relmc.load(write(tree("a", a=tag("lognormal-deviate", tag("exponential", 1e-5, TIME), 3, 0.95))))
    function = template_of(model).components["a"].function
    assert function.drawn(100.0, draws_of(model, np.zeros(1))) == pytest.approx(-np.expm1(-1e-3))
    found = relmc.uncertainty(model, 100.0, rng=1).quantile(0.95)
    assert found.value == pytest.approx(-np.expm1(-1e-3) * 3 * np.exp(-((np.log(3) / 1.644854) ** 2) / 2), rel=0.03)


def test_a_deviate_may_rest_on_another(write):
    model = relmc.load(write(tree("a", a=tag("uniform-deviate", 0, tag("uniform-deviate", 0, 1)))))
    assert model.components["a"] == 0.25
    assert answers(model) == pytest.approx(LEVELS**2)


@pytest.mark.parametrize("time", [TIME, 100, tag("mul", 2, TIME)])
def test_a_negative_rate_is_put_at_0_and_recorded(time, write):
    model = relmc.load(write(tree("a", a=tag("exponential", tag("normal-deviate", 1e-3, 1e-3), time))))
    draws = draws_of(model)
    assert relmc.failure_probability(models_at(model, draws)[0], 50.0).value == 0
    assert draws.any_outside().tolist() == [True, False, False, False]


def test_a_draw_without_a_value_is_refused(write):
    root = tag("gt", tag("sqrt", tag("normal-deviate", 0.1, 0.1)), 0.2)
    with pytest.raises(ModelError, match="no finite value for some draws of 'a'"):
        answers(relmc.load(write(tree("a", a=root))))
    model = relmc.load(write(tree("a", a=tag("mul", root, tag("exponential", 1e-3, TIME)))))
    with pytest.raises(ModelError, match="<mul> has no value at the time 5 for one draw of 'a'"):
        template_of(model).components["a"].function.drawn(5.0, draws_of(model))


FACTORS = {"beta-factor": [X], "MGL": [X, scaled(0.5)], "alpha-factor": [X, tag("sub", 0.9, X), 0.1]}
TOTALS = [
    scaled(0.1),
    tag("exponential", scaled(1e-3), TIME),
    tag("GLM", 0, scaled(1e-3), 0.01, TIME),
    tag("Weibull", scaled(3000), 2, 0, TIME),
    tag("Weibull", scaled(3000), 1, 0, TIME),
    tag("periodic-test", scaled(1e-3), 300, 300, TIME),
]


@pytest.mark.parametrize("kind", FACTORS)
@pytest.mark.parametrize("total", TOTALS, ids=range(len(TOTALS)))
def test_common_causes_and_their_shocks(kind, total, write):
    def load(x):
        factors = tag("factors", *(tag("factor", factor) for factor in FACTORS[kind]))
        group = define("CCF-group", "G", tag("members", *"abc"), tag("distribution", total), factors, model=kind)
        return relmc.load(write(tree(tag("and", *"ab")), group, define("parameter", "x", x)))

    model, plain = load(tag("uniform-deviate", 0.25, 0.75)), [load(x) for x in 0.25 + LEVELS / 2]
    assert model.components == load(0.5).components
    assert answers(model) == pytest.approx([relmc.failure_probability(each, 700.0).value for each in plain])
    if shocks := form_over_time(model):
        assert shocks.components == form_over_time(load(0.5)).components
        truth = [relmc.unavailability(form_over_time(each), 700.0).value for each in plain]
        drawn = models_at(shocks, draws_of(shocks))
        assert [relmc.unavailability(each, 700.0).value for each in drawn] == pytest.approx(truth)


def test_collected_expressions(write):
    split = fork("F", no=[tag("collect-expression", X), S1], yes=[tag("collect-expression", tag("sub", 1, X)), S2])
    first = tag("collect-expression", tag("uniform-deviate", 0, 1))
    models = relmc.load_all(write(START, event_tree(first, split), define("parameter", "x", tag("beta-deviate", 1, 1))))
    assert answers(models["S1"]) == pytest.approx(LEVELS**2)
    assert answers(models["S2"]) == pytest.approx(LEVELS * (1 - LEVELS))
    assert draws_of(models["S1"]).names == draws_of(models["S2"]).names


def test_what_cannot_stay_uncertain_is_noted(write):
    choice = tag("if", tag("gt", tag("uniform-deviate", 0, 1), 0.9), tag("collect-expression", 0.5))
    with pytest.warns(ModelWarning, match="the condition of an <if> is taken at the means.*even by `uncertainty`"):
        assert relmc.failure_probability(relmc.load(write(START, event_tree(choice, S1, ends=["S1"])))).value == 1
    chain = [define("parameter", f"p{i + 1}", tag("mean", *[tag("parameter", name=f"p{i}")] * 2)) for i in range(300)]
    path = write(
        tree("a", a=tag("parameter", name="p300")), define("parameter", "p0", tag("beta-deviate", 1, 1)), *chain
    )
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        assert relmc.load(path).components["a"] == 0.5
    assert "nested over 100 deep is taken at the means" in str(notes[-1].message)
