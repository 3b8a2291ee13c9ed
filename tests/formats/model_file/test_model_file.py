"""The model file: what is written is read again, and mistakes are named."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support.paths import DATA, EXAMPLES

import relmc
from relmc import Model, ModelError

BRIDGE = [("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")]
LIVES = [
    relmc.Exponential(1e-3),
    relmc.Weibull(0.5, 3),
    relmc.Lognormal(-1, 2),
    relmc.Gamma(2, 5),
    relmc.Uniform(1, 4),
    relmc.Fixed(7),
    relmc.PiecewiseRate([0, 10], [0.1, 0.3]),
    relmc.Repairable(relmc.Weibull(2, 9), 0.5),
    relmc.Repairable(1e-4, relmc.Fixed(2)),
    1e-290,
    0.0,
    1.0,
]
SHARED_BLOCK = relmc.parallel("a", "b")
TREE = relmc.FaultTree(
    {
        "top": {"or": ["g", {"and": ["h", {"not": "a"}, True]}]},
        "g": {"at-least": 2, "of": ["a", "b", {"xor": ["b", "c"]}]},
    },
    house={"h": True},
)
SYSTEMS = {
    "network": relmc.Network([*BRIDGE, ("s", "a"), ("a", "a"), ("b", "t", "a-t")], ["s", "t"]),
    "directed": relmc.Network(BRIDGE, ["t", "s"], directed=True, fails="both"),
    "isolated": relmc.Network(BRIDGE, ["s", "t"], fails="nodes", nodes=["far"]),
    "threshold": relmc.Threshold({"a": 0.1, "b": 0.7, "c": 1}, 0.8),
    "cuts": relmc.CutSets([["a", "b"], ["c"]]),
    "paths": relmc.PathSets([["a", "b"], ["c"]]),
    "vote": relmc.k_out_of_n(2, *"abc"),
    "ring": relmc.consecutive(2, *"abcde", circular=True),
    "repeated": relmc.k_out_of_n(2, "a", "a", "b"),
    "tree": TREE,
    "blocks": relmc.series(
        SHARED_BLOCK, relmc.consecutive(2, SHARED_BLOCK, "system", "block", circular=True), TREE, relmc.CutSets([["z"]])
    ),
}


def again(model, path):
    relmc.save(model, path)
    return relmc.load(path)


def assert_same_system(first, second):
    assert first.components == second.components
    for state in np.random.default_rng(0).random((60, len(first.components))) < 0.4:
        failed = [name for name, down in zip(first.components, state, strict=True) if down]
        assert first.fails(failed) == second.fails(failed)


def written(tmp_path, **keys):
    path = tmp_path / "model.json"
    path.write_text(json.dumps({"format": "relmc/1", "system": {"type": "cut-sets", "sets": [["a"]]}} | keys, indent=1))
    return path


@pytest.mark.parametrize("suffix", [".json", ".toml", ".json.gz"])
@pytest.mark.parametrize("name", SYSTEMS)
def test_systems_and_behaviours_come_back(name, suffix, tmp_path):
    system = SYSTEMS[name]
    model = Model(system, LIVES[: len(system.components)], name="Größe")
    loaded = again(model, tmp_path / f"model{suffix}")
    assert_same_system(system, loaded.system)
    assert (loaded.components, loaded.name) == (model.components, "Größe")


@pytest.mark.parametrize("suffix", [".json", ".toml"])
def test_every_life_and_dependence_comes_back(suffix, tmp_path):
    model = Model(
        relmc.parallel(*"abcdefghijkl"),
        LIVES,
        crews=2,
        priority=["i", "h"],
        spares=[relmc.Spares(["a", "b", "c"], running=2, dormancy=0.25)],
        load_sharing=[relmc.LoadSharing(["h", "i"], factors=[1, 3])],
    )
    loaded = again(model, tmp_path / f"model{suffix}")
    for field in ("components", "crews", "priority", "spares", "load_sharing"):
        assert getattr(loaded, field) == getattr(model, field)


def test_scipy_lives_copulas_and_returns_come_back(tmp_path):
    path = tmp_path / "model.toml"
    life = again(Model(relmc.series("a"), stats.fisk(3, 1, scale=2)), path).components["a"]
    assert life.cdf(3.0) == pytest.approx(0.5)
    copula = relmc.GaussianCopula([[1, 0.6], [0.6, 1]])
    loaded = again(Model(relmc.series("a", "b"), relmc.Exponential(1), copula=copula), path)
    assert loaded._copula(np.random.default_rng(1), 5) == pytest.approx(copula(np.random.default_rng(1), 5))
    returns = relmc.MultiValued([(2.5, ["a", "b"]), (1, ["b"])])
    assert again(Model(returns, 0.1), path).system.experiments == returns.experiments


def test_a_failing_terminal_stays_named_beside_the_default(tmp_path):
    model = Model(relmc.Network(BRIDGE, ["s", "t"], fails="nodes"), {"s": 0.1}, default=0.1)
    assert again(model, tmp_path / "model.json").system.components == ("s", "a", "b")


@pytest.mark.parametrize("kind", ["blocks", "tree"])
def test_nesting_far_beyond_the_stack(kind, tmp_path):
    part = "last"
    for level in range(10_000):
        block = (relmc.series, relmc.parallel)[level % 2]
        part = block(f"c{level}", part) if kind == "blocks" else {("or", "and")[level % 2]: [f"c{level}", part]}
    system = part if kind == "blocks" else relmc.FaultTree({"top": part})
    loaded = again(Model(system, 0.5), tmp_path / "model.json")
    assert loaded.system.components == system.components
    assert loaded.system.fails(["c9999", "c9998"]) and not loaded.system.fails(["c9999", "c9997"])


def test_a_shared_formula_is_written_once(tmp_path):
    formula = {"or": ["a", "b"]}
    for _ in range(60):
        formula = {"and": [formula, {"or": [formula, "c"]}]}
    assert again(Model(relmc.FaultTree({"top": formula}), 0.5), tmp_path / "model.toml").system.fails(["a"])


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(
    st.lists(st.text(min_size=1), min_size=1, max_size=4, unique=True),
    st.floats(0, 1),
    st.sampled_from(["json", "toml"]),
)
def test_any_name_and_probability_come_back(tmp_path_factory, names, q, suffix):
    model = Model(relmc.Threshold(dict.fromkeys(names, 1), 1), [q, 0.5, 0.25, 0.125][: len(names)])
    assert again(model, tmp_path_factory.getbasetemp() / f"any.{suffix}").components == model.components


@pytest.mark.parametrize("suffix", [".json", ".toml"])
def test_files_saved_by_the_first_release(suffix):
    network = relmc.load(DATA / f"saved-network{suffix}")
    assert relmc.failure_probability(network).value == pytest.approx(1 - 0.9 * (1 - 0.2 * 0.3))
    plant = relmc.load(DATA / f"saved-plant{suffix}")
    assert list(plant.components.values()) == LIVES[:9]
    assert (plant.crews, plant.priority, plant.spares[0].dormancy) == (1, ("i",), 0.25)
    assert plant.load_sharing[0].factors == (1, 3)
    assert plant.system.fails(["a", "b"]) and not plant.system.fails(["a", "c"])


def test_examples_load_and_the_bridge_is_right():
    assert relmc.load(EXAMPLES / "plant.toml").crews == 1
    assert len(relmc.load(EXAMPLES / "pumps.toml").components) == 9
    q = 0.1
    bridge = relmc.load(EXAMPLES / "bridge.json", q=q)
    assert relmc.failure_probability(bridge).value == pytest.approx(2 * q**2 + 2 * q**3 - 5 * q**4 + 2 * q**5)


def test_several_top_gates(tmp_path):
    system = {"type": "fault-tree", "gates": {"either": {"or": ["a", "g"]}, "both": {"and": ["c", "g"]}, "g": "b"}}
    path = written(tmp_path, system=system, default={"q": 0.5}, components={"c": 0.1})
    values = {name: relmc.failure_probability(model).value for name, model in relmc.load_all(path).items()}
    assert values == pytest.approx({"either": 0.75, "both": 0.05})
    assert relmc.load(path, top="g").system.components == ("b",)
    with pytest.raises(ModelError, match=r"several top events.*'either', 'both'"):
        relmc.load(path)
    with pytest.raises(ModelError, match="did you mean 'either'"):
        relmc.load(path, top="eithr")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"defualt": {"q": 0.1}}, r"line 11, 'defualt': unknown key.*did you mean 'default'"),
        ({"default": {"failure-rate": 1}}, "'failure-rate' is an unknown key.*did you mean 'failure_rate'"),
        ({"default": {"life": {"dist": "weibul"}}}, "did you mean 'weibull'"),
        ({"default": {"life": {"dist": "weibull", "shape": 1, "scal": 2}}}, "did you mean 'scale'"),
        ({"default": {"life": {"dist": "scipy.norm"}}}, "negative times"),
        ({"default": {"q": 1.5}}, "between 0 and 1, not 1.5"),
        ({"default": {"q": math.nan}}, "not nan"),
        ({"default": True}, "not True"),
        ({"default": {"q": 0.1, "repair_rate": 1}}, "no life and no repair"),
        ({"default": {"repair_rate": 1}}, "needs 'q', 'failure_rate' or 'life'"),
        ({"default": {"failure_rate": -1}}, "at least 0"),
        ({"default": 0.1, "components": {"A": 0.2}}, "'A': not a component.*did you mean 'a'"),
        ({"default": 0.1, "crews": 0}, "number of crews"),
        ({"default": 0.1, "spares": [{"components": ["a"], "dormant": 1}]}, "did you mean 'dormancy'"),
        ({"format": "relmc/2"}, "reads the format 'relmc/1'"),
        ({"system": {"type": "netwrk"}}, "did you mean 'network'"),
        ({"system": {"type": "network", "edges": [[1, 2]], "terminal": "all"}}, "did you mean 'terminals'"),
        ({"system": {"type": "k-out-of-n", "k": 3, "components": ["a", "b"]}}, "from 1 to 2"),
        ({"system": {"type": "blocks", "blocks": {"x": {"series": ["y"]}, "y": {"series": ["x"]}}}}, "x -> y -> x"),
        ({"system": {"type": "blocks", "blocks": {"x": {"paralel": ["y"]}}}}, "did you mean 'parallel'"),
        ({}, "no probability or life"),
    ],
)
def test_mistakes_are_named(keys, message, tmp_path):
    with pytest.raises(ModelError, match=f"model.json.*{message}"):
        relmc.load(written(tmp_path, **keys))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{\n"format": }', "line 2: not valid JSON"),
        ("a.json", '{"components": {"a": 0.1, "a": 0.2}}', "'a': is defined twice"),
        ("a.toml", "\n\nformat = ", "not valid TOML"),
        ("a.toml", "", "is empty"),
    ],
)
def test_broken_files(name, text, message, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(ModelError, match=message):
        relmc.load(tmp_path / name)


def test_a_slip_that_the_default_would_hide_is_noted(tmp_path):
    path = written(tmp_path, system={"type": "cut-sets", "sets": [["pump", "a"], ["Pump", "b"]]}, default=0.1)
    with pytest.warns(relmc.ModelWarning, match="'Pump' and 'pump' look alike"):
        relmc.load(path)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (Model(relmc.Custom(np.any, ["a"]), 0.1), "Custom"),
        (Model(relmc.series("pump"), relmc.TimeDependent(math.tanh)), "'pump'.*function of time"),
        (Model(relmc.series("a"), relmc.JointLives(print)), "joint lives"),
        (Model(relmc.series("\ud800"), 0.1), "no character"),
    ],
)
def test_a_refused_save_leaves_the_file(model, message, tmp_path):
    path = tmp_path / "model.json"
    path.write_text("before")
    with pytest.raises(ModelError, match=message):
        relmc.save(model, path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("before", [path])


def test_a_full_disk_leaves_the_file(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "model.json"
    path.write_text("before")
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(relmc.OptionError, match="No space left"):
        relmc.save(Model(TREE, 0.1), path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("before", [path])
