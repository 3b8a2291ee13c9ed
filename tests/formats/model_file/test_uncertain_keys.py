import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from support.draws import drawn, parameters_in

import relmc
from relmc import Uncertain

PAIR = 'system = { type = "cut-sets", sets = [["a", "b"]] }'
Z95 = stats.norm.ppf(0.95)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("uncertain")


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("median = 0.01, error_factor = 3", stats.lognorm(math.log(3) / Z95, scale=0.01)),
        ("median = 0.01, error_factor = 3, level = 0.9", stats.lognorm(math.log(3) / stats.norm.ppf(0.9), scale=0.01)),
        (
            'dist = "lognormal", mean = 0.01, error_factor = 3',
            stats.lognorm(math.log(3) / Z95, scale=0.01 / math.exp((math.log(3) / Z95) ** 2 / 2)),
        ),
        ('dist = "lognormal", mu = -5, sigma = 0.5', stats.lognorm(0.5, scale=math.exp(-5))),
        ('dist = "normal", mean = 0.1, deviation = 0.01', stats.norm(0.1, 0.01)),
        ('dist = "uniform", low = 0.1, high = 0.3', stats.uniform(0.1, 0.2)),
        ('dist = "gamma", shape = 2, scale = 0.01', stats.gamma(2, scale=0.01)),
        ('dist = "beta", alpha = 2, beta = 30', stats.beta(2, 30)),
        ('dist = "histogram", bounds = [0, 3, 4], values = [1, 2]', stats.bernoulli(0.25, loc=1)),
        ('dist = "scipy.triang", c = 0.2, scale = 0.1', stats.triang(0.2, scale=0.1)),
        ('dist = "scipy.poisson", mu = 3, loc = 1', stats.poisson(3, loc=1)),
    ],
)
def test_each_distribution_has_its_mean_and_quantiles_and_is_saved(load, folder, text, law):
    model = load(PAIR, f"parameters.rate = {{ {text} }}", 'default = { failure_rate = "rate" }')
    relmc.save(model, folder / "again.toml")
    for each in model, relmc.load(folder / "again.toml"):
        assert parameters_in(each) == ["rate"]
        assert each.components["a"].rate == pytest.approx(law.mean())
        assert drawn(each, Z95).components["b"].rate == pytest.approx(law.ppf(0.95))


def test_one_in_place_is_its_component_s_own_and_its_copies_share_it(load):
    inline = "q = { median = 0.01, error_factor = 3 }"
    model = load(PAIR, f"components.a = {{ count = 2, {inline} }}", f"components.b = {{ {inline} }}")
    assert dict(drawn(model, [Z95, -Z95]).components) == pytest.approx({"a-1": 0.03, "a-2": 0.03, "b": 0.01 / 3})


def test_means_of_time_and_expressions_are_uncertain(load):
    model = load(
        PAIR,
        'time_unit = "d"',
        'parameters.slow = { multiply = [2, "life", "factor"] }',
        "parameters.life = { median = 900, error_factor = 2 }",
        "parameters.factor = 5",
        'components.a = { mttf = "life", mttr = { dist = "uniform", low = 1, high = 3 } }',
        'components.b = { life = { dist = "weibull", shape = 2, scale = "slow" } }',
    )
    high = drawn(model, Z95).components
    assert (high["a"].life.mean, high["a"].repair.mean, high["b"].scale) == pytest.approx((1800, 2.9, 18000))


def everywhere():
    def share(mean):
        return Uncertain.lognormal(mean, 1.2)

    rate, time = Uncertain.lognormal(1e-3, 3, name="rate"), Uncertain(stats.uniform(4, 2), name="rate")
    test = relmc.ProofTest(100 * time, duration=share(2), coverage=share(0.5))
    plan = relmc.Replacement(age=share(5000), duration=time)
    behaviours = {
        "a": relmc.Maintained(relmc.Weibull(share(2), 1 / rate), 1 / time, test=test, replace=plan, age=share(9)),
        "b": relmc.PiecewiseRate([0, 10], [rate, np.sqrt(rate) / 7]),
        **dict.fromkeys("cd", relmc.Repairable(2 * rate, 0.5)),
        **dict.fromkeys("efgh", relmc.Exponential(rate**1.5 + np.exp(-time))),
        "i": 1 - share(0.5),
    }
    return relmc.Model(
        relmc.parallel(*behaviours),
        behaviours,
        common_cause=[relmc.CommonCause(["c", "d"], share(0.1))],
        stock=[relmc.Stock(["c", "d"], 1, relmc.Fixed(time))],
        spares=[relmc.Spares(["e", "f"], dormancy=share(0.2), start_failure=share(0.01))],
        load_sharing=[relmc.LoadSharing(["g", "h"], factors=[1, share(2)])],
        initiating_frequency=share(3),
        frequency_unit="y",
        labels={"a": 'a "quoted"\nlabel'},
    )


@pytest.mark.parametrize("ending", ["toml", "json"])
def test_every_place_survives_saving(folder, ending):
    model = everywhere()
    relmc.save(model, first := folder / f"first.{ending}")
    again = relmc.load(first)
    assert len(parameters_in(again)) == len(parameters_in(model)) == 13
    scores = np.linspace(-2, 2.1, 13)
    before, after = drawn(model, scores), drawn(again, scores)
    for part in ("components", "common_cause", "stock", "spares", "load_sharing", "initiating_frequency"):
        assert getattr(after, part) == getattr(before, part) != getattr(model, part)
    assert (again.labels, again.frequency_unit) == (model.labels, "y")


def test_a_mean_time_is_written_as_one(load, folder):
    relmc.save(load(PAIR, "default = { mttf = { mean = 900, error_factor = 2 } }"), folder / "mean.toml")
    assert 'mttf = { dist = "lognormal", mean = 900.0, error_factor = 2.0 }' in (folder / "mean.toml").read_text()


def test_an_expression_that_doubles_at_each_step_stays_small(folder):
    number = Uncertain.lognormal(0.1, 2)
    for _ in range(12):
        number = (number + number) / 2
    relmc.save(relmc.Model(relmc.series("a"), number), folder / "deep.json")
    assert (folder / "deep.json").stat().st_size < 2000
    assert drawn(relmc.load(folder / "deep.json"), 1).components["a"] > 0.13


@pytest.mark.parametrize(
    ("number", "message"),
    [
        (special.expit(Uncertain.lognormal(0.1, 2)), "'a': the model file cannot hold the function 'expit'"),
        (Uncertain(stats.rv_histogram(([1, 2], [0, 0.1, 0.2])), "own"), "'own': .* not this rv_histogram"),
    ],
)
def test_what_cannot_be_written_is_refused_by_name(folder, number, message):
    with pytest.raises(relmc.ModelError, match=message):
        relmc.save(relmc.Model(relmc.series("a", "b"), [number, 0.1]), folder / "no.json")


@pytest.mark.parametrize(
    ("parameter", "behaviour", "message"),
    [
        ("0.1", 'q = "pp"', "'default': 'pp' is no number and no parameter"),
        (
            '{ dist = "gama", shape = 1, scale = 1 }',
            'q = "p"',
            "line 3, 'p': unknown distribution 'gama'; did you mean",
        ),
        ('{ dist = "scipy.describe" }', 'q = "p"', "unknown SciPy distribution 'describe'"),
        ('{ dist = "scipy.cauchy" }', 'q = "p"', "no finite mean"),
        ('{ dist = "scipy.gamma", a = -1 }', 'q = "p"', "does not take these arguments"),
        ("{ mean = 0.1, median = 0.1, error_factor = 2 }", 'q = "p"', "its mean or its median, and not both"),
        ("{ mean = 0.1, error_factor = 0.5 }", 'q = "p"', "at least 1"),
        ("{ mean = 0.1, ef = 3 }", 'q = "p"', "'ef' is an unknown key in a lognormal parameter"),
        ("{ mean = 2, error_factor = 3 }", 'q = "p"', "between 0 and 1"),
        ('{ multiply = [2, "p"] }', 'q = "p"', "cycle: p -> p"),
        ('{ load = "file" }', 'q = "p"', "'load' is an unknown key"),
        ("{ exp = [1, 2] }", 'q = "p"', "takes one number"),
        ("{ mean = 2, error_factor = 3 }", 'life = { dist = "scipy.gamma", a = "p" }', "cannot be uncertain"),
    ],
)
def test_bad_parameters_are_refused(load, parameter, behaviour, message):
    with pytest.raises(relmc.ModelError, match=message):
        load(PAIR, f"parameters.p = {parameter}", f"default = {{ {behaviour} }}")


def test_a_parameter_that_nothing_uses_gives_a_warning(load):
    with pytest.warns(relmc.ModelWarning, match="nothing uses these parameters: 'p'"):
        load(PAIR, "parameters.p = 0.1", "default = 0.1")


KEYS = ["dist", "mean", "median", "error_factor", "level", "low", "high", "mu", "sigma", "bounds", "values"]
KEYS += ["within", "strict", "add", "power", "log", "isnan"]
LEAVES = st.sampled_from(
    [0, 0.7, 3, -1, 1e308, math.inf, True, None, "p", "r", "uniform", "histogram", "scipy.poisson"]
)
PARTS = st.recursive(LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS), inner))


@pytest.mark.filterwarnings("ignore::relmc.ModelWarning")
@settings(max_examples=300, deadline=None, derandomize=True)
@given(PARTS)
def test_any_data_gives_an_error_of_ours_or_a_model_that_can_be_saved(folder, part):
    parameters = {"p": part, "r": {"mean": 0.1, "error_factor": 2}}
    data = {"system": {"type": "cut-sets", "sets": [["a"]]}, "parameters": parameters, "default": {"mttf": "p"}}
    (folder / "fuzz.json").write_text(json.dumps({"format": "relmc/1", **data}))
    try:
        model = relmc.load(folder / "fuzz.json")
    except relmc.ModelError:
        return
    relmc.save(model, folder / "fuzz.toml")
    assert relmc.load(folder / "fuzz.toml").components == model.components


def test_galileo_carries_labels_and_refuses_the_rest(folder):
    system, path = relmc.series("a", "b"), folder / "tree.dft"
    relmc.save(relmc.Model(system, 0.1, labels={"a": 'pump "é"\n*/;'}), path)
    assert relmc.load(path).labels == {"a": 'pump "é"\n*/;'}
    with pytest.raises(relmc.ModelError, match="'b': Galileo cannot hold an uncertain parameter"):
        relmc.save(relmc.Model(system, [0.1, Uncertain.lognormal(0.1, 2)]), path)
    with pytest.raises(relmc.ModelError, match="initiating_frequency"):
        relmc.save(relmc.Model(system, 0.1, initiating_frequency=0), path)
