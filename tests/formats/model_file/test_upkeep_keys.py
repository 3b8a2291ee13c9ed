"""The keys for tests, replacement, ages, common causes, stocks and stopping."""

import pytest

import relmc
from relmc import CommonCause, Fixed, Maintained, ModelError, ModelWarning, ProofTest, Replacement, Stock, Weibull

PAIR = 'system = { type = "k-out-of-n", k = 1, components = ["a", "b"] }'
MENDED = "default = { mttf = 1000, mttr = 8 }"
LEAD = 'lead_time = { dist = "fixed", value = 500 }'
TREE = 'system = { type = "fault-tree", gates = { all.or = ["ab", "cd"], ab.and = ["a", "b"], cd.and = ["c", "d"] } }'


@pytest.mark.parametrize("suffix", [".json", ".toml"])
def test_every_key_comes_back(suffix, tmp_path):
    behaviours = {
        "a": Maintained(1e-6, test=ProofTest(8760)),
        "b": Maintained(1e-6, Fixed(8), test=ProofTest(8760, first=0, duration=2)),
        "c": Maintained(2e-6, test=ProofTest(100, first=50, coverage=0.9), replace=Replacement(every=900)),
        "d": Maintained(Weibull(2, 900), 0.1, replace=Replacement(age=400, duration=4), restoration=0, age=30),
    }
    model = relmc.Model(
        relmc.parallel(*"abcdefghijkl"),
        behaviours,
        default=relmc.Repairable(1e-3, 0.1),
        spares=[relmc.Spares(["e", "f"], start_failure=0.02)],
        common_cause=[
            CommonCause(["a", "b"], 0.1),
            CommonCause(["e", "f", "g"], [0.1, 0.3], model="MGL"),
            CommonCause(["h", "i"], [0.95, 0.05], model="alpha-factor"),
            CommonCause(["j", "k"], [0.9, 0.1], model="phi-factor"),
        ],
        stock=[Stock(["a", "d"], 0, Fixed(500)), Stock(["l"], 2, relmc.Exponential(0.01))],
        stop_when_down=True,
    )
    relmc.save(model, tmp_path / f"model{suffix}")
    loaded = relmc.load(tmp_path / f"model{suffix}")
    for field in ("components", "spares", "common_cause", "stock", "stop_when_down"):
        assert getattr(loaded, field) == getattr(model, field)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("test = { interval = 0 }", "interval between tests must be a finite number above 0"),
        ("test = { interval = '1y' }", "interval between tests must be"),
        ("test = { interval = 10, coverage = 90 }", "coverage of a test must be a number between 0 and 1, not 90"),
        ("test = { interval = 10, duration = 12 }", "takes 12 must be shorter than its interval, 10"),
        ("test = { intervall = 10 }", "did you mean 'interval'"),
        ("test = { first = 10 }", "needs the key 'interval'"),
        ("test = 8760", "a test must be a table"),
        ("replace = { age = 1, every = 2 }", "either 'age' or 'every'"),
        ("replace = { every = 2, duration = 3 }", "must be shorter"),
        ("restoration = 0.5", "needs a repair or a test"),
        ("age = -1", "present age must be"),
    ],
)
def test_a_bad_behaviour_gives_one_message_with_its_line(keys, message, load):
    with pytest.raises(ModelError, match=rf"model.toml, line 5, 'a': .*{message}") as caught:
        load(PAIR, MENDED, "[components]", f"a = {{ mttf = 1000, {keys} }}")
    assert "more;" not in str(caught.value)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f'stock = [{{ components = ["a", "c"], count = 1, {LEAD} }}]', "'c': is under 'stock', but not a component"),
        (f'stock = [{{ components = ["a"], count = -1, {LEAD} }}]', "'stock': the count of a stock"),
        ('stock = [{ components = ["a"], count = 1 }]', "'stock': .*needs the key 'lead_time'"),
        ('stock = [{ components = ["a"], count = 1, lead_time = 5 }]', "'stock': 'lead_time' must be a table"),
        ('stock = { components = ["a"] }', "'stock' must be a list"),
        ('common_cause = [{ components = ["a", "b"], factors = 5 }]', "'common_cause': .*between 0 and 1"),
        ('common_cause = [{ components = ["a", "b"], factors = 0.1, model = 3 }]', "'common_cause': unknown"),
        ('common_cause = [{ components = ["a"], factors = 0.1 }]', "'common_cause': .*two or more"),
        ('spares = [{ components = ["a", "b"], start_failure = 2 }]', "'spares': .*failing to start"),
        ('stop_when_down = "yes"', "'stop_when_down': must be true or false"),
        ("components.a = { q = 0.1, test = { interval = 1 } }", "'a': has a probability"),
    ],
)
def test_a_bad_group_gives_one_message_with_its_line(line, message, load):
    with pytest.raises(ModelError, match=rf"model.toml, line 4, .*{message}") as caught:
        load(PAIR, MENDED, line)
    assert "more;" not in str(caught.value)


def test_a_test_far_rarer_than_failures_is_pointed_out(load):
    model = load(PAIR, "default = { failure_rate = 0.02, test = { interval = 8760 } }")
    assert "down most of the time" in model.notes[0]


def test_one_probability_for_all_replaces_upkeep_and_groups(load):
    group = 'common_cause = [{ components = ["a", "b"], factors = 0.1 }]'
    with pytest.warns(ModelWarning, match="'common_cause' no longer apply"):
        model = load(PAIR, "default = { mttf = 900, test = { interval = 9 } }", group, q=0.1)
    assert (dict(model.components), model.common_cause) == ({"a": 0.1, "b": 0.1}, ())


def test_a_gate_keeps_the_groups_under_it(load):
    lines = [
        'common_cause = [{ components = ["a", "b", "c"], factors = 0.1 }]',
        f'stock = [{{ components = ["c", "d"], count = 1, {LEAD} }}]',
    ]
    first, second = (load(TREE, MENDED, *lines, top=top) for top in ("ab", "cd"))
    assert (first.common_cause, first.stock) == ((CommonCause(["a", "b"], 0.1),), ())
    assert (second.common_cause, second.stock) == ((), (Stock(["c", "d"], 1, Fixed(500)),))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f'stock = [{{ components = ["a", "c"], count = 1, {LEAD} }}]', "'a' shares a stock with 'c'"),
        ('common_cause = [{ components = ["a", "b", "c"], factors = [0.1, 0.2], model = "MGL" }]', "with 'c'"),
        ('common_cause = [{ components = ["a", "bb"], factors = 0.1 }]', "'bb': is under 'common_cause', but not"),
        ("stop_when_down = true", "'stop_when_down'.* whole tree"),
        ("crews = 1", "'crews'.* whole tree"),
    ],
)
def test_a_gate_that_depends_on_the_rest_of_the_tree_is_refused(line, message, load):
    with pytest.raises(ModelError, match=message):
        load(TREE, MENDED, line, top="ab")
