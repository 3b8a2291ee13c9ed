"""Uncertain parameters, labels, frequencies and whole studies come back from the text that is written."""

import numpy as np
import pytest
from scipy import stats
from support.openpsa import TIME, define, tag, tree

import relmc
from relmc import ModelError, ModelWarning, Uncertain
from relmc._formats.openpsa.writing import study_text
from relmc._model.model import model_with, outcome_of, varied_numbers
from relmc._model.study import sections_of, study_of
from relmc._uncertain.draws import Draws
from relmc._uncertain.varied import deviates_of

pytestmark = pytest.mark.filterwarnings("ignore:.*stands at its mean", "ignore:.*SCRAM")


def drawn(model, **scores):
    """The answer, with the frequency if there is one, where the parameters have these scores."""
    names = {each: each.term.name for each in deviates_of(varied_numbers(model))}
    assert sorted(names.values()) == sorted(scores)
    draws = Draws(names, np.array([[scores[name]] for name in names.values()]))
    fixed = model_with(model, lambda number: float(draws.of(number)[0]))
    return relmc.failure_probability(fixed, 700.0).value * (fixed.initiating_frequency or 1)


def again(model, tmp_path):
    relmc.save(model, tmp_path / "again.xml")
    return relmc.load(tmp_path / "again.xml")


@pytest.mark.parametrize(
    "law",
    [
        stats.norm(0.3, 0.01),
        stats.uniform(0.1, 0.2),
        stats.lognorm(0.3, loc=0.01, scale=0.1),
        stats.gamma(3, scale=0.02),
        stats.expon(0.01, 0.05),
        stats.chi2(4, scale=0.01),
        stats.beta(2, 5, loc=0.1, scale=0.5),
    ],
    ids=lambda law: law.dist.name,
)
def test_scipy_laws_with_a_counterpart(law, tmp_path):
    model = again(relmc.Model(relmc.series("a"), Uncertain(law, name="x")), tmp_path)
    assert model.components["a"] == pytest.approx(law.mean())
    assert drawn(model, x=-1.2) == pytest.approx(law.ppf(stats.norm.cdf(-1.2)))


def test_shared_parameters_and_expressions_of_them(tmp_path):
    x, y = Uncertain.lognormal(1e-3, 3, name="x"), Uncertain(stats.uniform(0.1, 0.3), name="y")
    doubled = y
    for _ in range(40):
        doubled = (doubled + doubled) / 2
    components = {
        "a": relmc.Repairable(x, 1 / (100 * y)),
        "b": relmc.Maintained(2 * x, test=relmc.ProofTest(1000 * y)),
        "c": relmc.Weibull(1 + y, 1 / x),
        "d": -np.expm1(-np.square(np.log2(1 + doubled))),
        **dict.fromkeys("ef", np.minimum(y, 0.3)),
    }
    system, common = relmc.k_out_of_n(3, *components), [relmc.CommonCause(["e", "f"], y / 2)]
    model = relmc.Model(system, components, common_cause=common, initiating_frequency=x * 5000, name="S")
    assert drawn(again(model, tmp_path), x=0.7, y=-0.4) == pytest.approx(drawn(model, x=0.7, y=-0.4))


def test_the_deviates_of_a_file(write, tmp_path):
    x, z = (tag("parameter", name=name) for name in "xz")
    laws = {
        "a": tag("Weibull", tag("mul", x, 2000), 2, 100, TIME),
        "b": tag("ite", tag("gt", x, 0.6), tag("sqrt", tag("sub", x, 0.6)), tag("add", 0.1, tag("mul", x, x))),
        "c": tag("histogram", 0, tag("bin", 1, 0.1), tag("bin", 4, 0.5)),
        "d": z,
        "e": tag("mul", 0.5, z),
    }
    timed = define("parameter", "z", tag("uniform-deviate", 0, tag("exponential", 1e-3, TIME)))
    parameters = define("parameter", "x", tag("beta-deviate", 2, 2)), timed
    model = relmc.load(write(tree(tag("atleast", *laws, min=3), **laws), *parameters))
    assert drawn(again(model, tmp_path), x=1, c=-1, z=0.5) == pytest.approx(drawn(model, x=1, c=-1, z=0.5))


def test_what_has_no_counterpart_is_refused(tmp_path):
    with pytest.raises(ModelError, match=r"'x'.*no deviate for SciPy's 'triang'"):
        again(relmc.Model(relmc.series("a"), Uncertain(stats.triang(0.5), name="x")), tmp_path)
    with pytest.raises(ModelError, match=r"'a'.*no operation for 'arcsinh'"):
        again(relmc.Model(relmc.series("a"), np.arcsinh(Uncertain.lognormal(0.1, 2))), tmp_path)


@pytest.mark.parametrize(("unit", "expected"), [(None, (12, None)), ("y", (12, "y")), ("d", (0.5, "h"))])
def test_a_frequency_and_labels(unit, expected, tmp_path):
    keywords = {"labels": {"a": "Pump <A>", "Wet": "=1+1"}, "initiating_frequency": 12, "frequency_unit": unit}
    model = again(relmc.Model(relmc.parallel("a", "b"), 0.1, name="Wet", **keywords), tmp_path)
    assert (model.initiating_frequency, model.frequency_unit) == expected
    assert (model.name, model.labels) == ("Wet", keywords["labels"])
    assert relmc.failure_probability(model).value == pytest.approx(0.01)


def plant(names=("leak", "storm"), pump=0.1):
    sequences = [
        relmc.EventSequence("dry", works=["drain"], success=False),
        relmc.EventSequence("wet", fails=["drain"], works=["alarm"], end_state="damage", success=True),
        relmc.EventSequence("sunk", fails=["drain", "alarm"], end_state=["damage", "loss"]),
    ]
    frequencies = [Uncertain.lognormal(0.03, 3, name="bursts"), 2.5]
    return relmc.Study(
        [relmc.EventTree(name, frequency, sequences) for name, frequency in zip(names, frequencies, strict=False)],
        {"drain": relmc.parallel("sump", "bilge", "pump")},
        {"sump": 0.2, "bilge": 0.2, "pump": pump, "alarm": Uncertain.lognormal(0.01, 2, name="deaf")},
        common_cause=[relmc.CommonCause(["sump", "bilge"], 0.1)],
        labels={"pump": "The spare pump", "leak": "A burst pipe", "loss": "The ship is lost"},
        frequency_unit="y",
    )


def study_again(study, tmp_path):
    (tmp_path / "study.xml").write_text(study_text(study))
    return relmc.load_study(tmp_path / "study.xml")


def rows(study):
    return {
        (row.name, row.event_tree, row.end_states, row.success): row.frequency.value
        for row in relmc.failure_frequency(study).sequences
    }


def test_a_study_comes_back(tmp_path):
    study = plant()
    other = study_again(study, tmp_path)
    assert rows(other) == pytest.approx(rows(study))
    assert (other.sequences, other.labels, other.frequency_unit) == (study.sequences, study.labels, "y")
    assert drawn(other["leak.sunk"], bursts=1, deaf=-1) == pytest.approx(drawn(study["leak.sunk"], bursts=1, deaf=-1))
    assert outcome_of(again(plant(["leak"])["sunk"], tmp_path)).end_states == ("damage", "loss")


def test_parts_that_differ_keep_their_own_values(tmp_path):
    parts = [*sections_of(plant(["leak"])), *sections_of(plant(["wave"], pump=0.5))]
    study = study_of(parts, name=None, frequency_unit="y")
    with pytest.warns(ModelWarning, match="'pump'.* differ between the parts of the study"):
        other = study_again(study, tmp_path)
    assert rows(other) == pytest.approx(rows(study))
    assert sum(name.startswith("CommonCause[sump bilge]") for name in other["wave.sunk"].components) == 1
