import math
import pickle
import time

import pytest

import relmc
from relmc import Fixed, Maintained, Model, ProofTest, Repairable, Replacement, Weibull
from relmc._model.parameters import parameter_of

PAIR = Model(relmc.parallel("a", "b"), Repairable(1e-2, 0.1), crews=1, priority=["a"], time_unit="h")
PLANT = Model(
    relmc.series(*relmc.copies("valve", 2), *relmc.copies("pump", 2), "belt.v2", "switch", "fan", "fuse"),
    {
        "valve-1": Maintained(1e-5, Fixed(8), test=ProofTest(1000)),
        "valve-2": Maintained(1e-5, Fixed(8), test=ProofTest(1000, first=500, duration=2)),
        "pump-1": Repairable(1e-4, relmc.Lognormal(2, 0.5)),
        "pump-2": Repairable(1e-4, 0.1),
        "belt.v2": Maintained(Weibull(3, 900), relmc.Uniform(1, 3), replace=Replacement(age=400)),
        "switch": 0.01,
        "fan": Repairable(1e-3, relmc.Gamma(2, 3)),
        "fuse": relmc.Exponential(1e-7),
    },
    common_cause=[relmc.CommonCause(["valve-1", "valve-2"], 0.1), relmc.CommonCause(["pump-1", "pump-2"], 0.05)],
    spares=[relmc.Spares(["pump-1", "pump-2"])],
    stock=[relmc.Stock(["pump-1", "pump-2"], 1, Fixed(100)), relmc.Stock(["fan"], 2, Fixed(50))],
)
SLOW = {"method": "crude", "rel_error": 1e-6, "time": 100}


def changed(name, value):
    return parameter_of(PLANT, name).model_at(value)


def differing(model):
    return [name for name, behaviour in model.components.items() if behaviour != PLANT.components[name]]


def test_the_first_test_keeps_its_place_in_the_interval():
    own = changed("test.interval", 3000).components
    assert (own["valve-1"].test, own["valve-2"].test) == (ProofTest(3000), ProofTest(3000, first=1500, duration=2))


@pytest.mark.parametrize(
    ("name", "value", "names"),
    [
        ("valve.test.interval", 50, ["valve-1", "valve-2"]),
        ("valve-2.test.interval", 50, ["valve-2"]),
        ("valve-2.test.coverage", 0.5, ["valve-1", "valve-2"]),
        ("pump-1.failure_rate", 0.5, ["pump-1", "pump-2"]),
        ("pump-1.mttr", 5, ["pump-1"]),
        ("fan, pump-2.mttr", 5, ["pump-2", "fan"]),
        ("belt.v2.replace.age", 5, ["belt.v2"]),
        ("belt.v2.age", 5, ["belt.v2"]),
        ("life.shape", 2, ["belt.v2"]),
        ("q", 0.5, ["switch"]),
        ("restoration", 0.5, ["valve-1", "valve-2", "pump-1", "pump-2", "belt.v2", "fan"]),
    ],
)
def test_a_parameter_changes_those_that_have_it_and_says_which(name, value, names):
    assert differing(changed(name, value)) == list(parameter_of(PLANT, name).components) == names


def test_a_mean_stretches_its_law():
    for name, behaviour in changed("mttr", 12).components.items():
        if name not in ("switch", "fuse"):
            assert behaviour.repair.mean == pytest.approx(12)
            assert type(behaviour.repair) is type(PLANT.components[name].repair)
    life = changed("belt.v2.mttf", 100).components["belt.v2"].life
    assert (life.shape, life.mean) == (3, pytest.approx(100))


def test_a_member_picks_its_group():
    assert [group.count for group in changed("stock.count", 0).stock] == [0, 0]
    assert [group.count for group in changed("fan.stock.count", 5).stock] == [1, 5]
    assert [group.lead_time for group in changed("pump.stock.lead_time", 7).stock] == [Fixed(7), Fixed(50)]
    assert [group.factors for group in changed("valve.beta", 0.2).common_cause] == [(0.2,), (0.05,)]
    assert [group.factors for group in changed("common_cause.factors", 0).common_cause] == [(0,), (0,)]
    assert changed("spares.start_failure", 0.1).spares[0].start_failure == 0.1


def test_infinity_is_no_replacement_and_no_limit_on_crews():
    assert changed("replace.age", math.inf).components["belt.v2"] == Repairable(Weibull(3, 900), relmc.Uniform(1, 3))
    swept = relmc.sweep(PAIR, "crews", [1, math.inf])
    assert swept.values == pytest.approx([0.02 / 1.22, 1 / 121])
    assert (swept.question, swept.time) == ("average_unavailability", math.inf)


@pytest.mark.parametrize(
    ("name", "values", "keywords", "message"),
    [
        ("test.interval", [1], {}, "the model has no 'test.interval'; it has 'crews', 'failure_rate'"),
        ("a.test.intervall", [1], {}, "did you mean 'test.interval'"),
        ("c.mttr", [1], {}, "'c' is not a component"),
        ("mttr", [1, -2], {}, "'mttr' cannot be -2"),
        ("crews", [1, 1.5], {}, "'crews' cannot be 1.5"),
        ("crews", [], {}, "is empty"),
        ("crews", 2, {}, "must be a list"),
        ("crews", [1, "2"], {}, "must be a number"),
        (len, [1], {}, "goes in the model's place"),
        ("crews", [1], {"question": "unreliability"}, "needs a time"),
        ("crews", [1], {"question": "mean_lifetime", "time": 1}, "takes no time"),
        ("crews", [1], {"question": "lifetime_quantile"}, "needs a level"),
        ("crews", [1], {"question": "unreliabilty"}, "did you mean 'unreliability'"),
    ],
)
def test_a_mistake_is_named_before_anything_runs(name, values, keywords, message):
    heard = []
    with pytest.raises(relmc.OptionError, match=message):
        relmc.sweep(PAIR, name, values, method="crude", rel_error=1e-9, max_time=1, progress=heard.append, **keywords)
    assert not heard


def test_the_usual_question_follows_the_model():
    lives = Model(relmc.series("a"), relmc.Exponential(1), time_unit="y")
    means = relmc.sweep(lives, "failure_rate", [2, 4])
    assert (means.values.tolist(), means.unit, means.parameter_unit) == (pytest.approx([0.5, 0.25]), "y", "1/y")
    assert relmc.sweep(lives, "mttf", [2], time=1)[0].value == pytest.approx(-math.expm1(-0.5))
    median = relmc.sweep(lives, "mttf", [2], question="lifetime_quantile", level=0.5)[0]
    assert median.value == pytest.approx(2 * math.log(2))


def test_one_seed_replays_the_sweep_and_each_of_its_values():
    options = {"time": 100, "method": "crude", "samples": 500}
    swept = relmc.sweep(PAIR, "mttr", [5, 10], **options)
    assert relmc.sweep(PAIR, "mttr", [5, 10], rng=swept[0].seed, threads=1, **options) == swept
    assert relmc.unavailability(PAIR, average=True, rng=swept[0].seed, **options) == swept[1]
    assert pickle.loads(pickle.dumps(swept))[1:].parameter_values == (10,)


def test_all_values_share_the_time_and_one_warning():
    started = time.monotonic()
    with pytest.warns(relmc.AccuracyWarning, match="and 19 more") as caught:
        swept = relmc.sweep(PAIR, "mttr", range(1, 21), max_time=0.3, **SLOW)
    assert (len(caught), len(swept), swept.converged) == (1, 20, False)
    assert time.monotonic() - started < 3


def test_cancelling_leaves_the_rest_unknown():
    swept = relmc.sweep(PAIR, "mttr", [5, 10, 20], progress=lambda estimate: estimate.samples > 0, **SLOW)
    assert [math.isnan(value) for value in swept.values] == [False, True, True]
    assert str(swept).count("interrupted") == 3


def test_a_long_row_of_quick_answers_can_be_cancelled():
    swept = relmc.sweep(PAIR, "mttr", range(1, 2000), progress=lambda estimate: True)
    assert swept[-1].diagnostics == {"cancelled": True}


def test_too_little_time_for_all_values_still_answers_the_first():
    with pytest.warns(relmc.AccuracyWarning):
        swept = relmc.sweep(PAIR, "mttr", range(1, 2000), max_time=0.5, **SLOW)
    assert swept[0].samples > 0
