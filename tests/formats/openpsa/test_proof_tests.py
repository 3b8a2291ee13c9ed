"""periodic-test as Maintained: where the two mean the same, what can then be asked, and writing it back."""

import math

import numpy as np
import pytest
from support.openpsa import TIME, needs_scram, scram, tag, tree
from truth import holds

import relmc
from relmc import Maintained, ModelError, ProofTest
from relmc._formats.openpsa.laws import PeriodicTest

TIMES = [0.0, 70, 100, 105, 110, 111, 120, 220, 230, 240, 345, 1000]
AT_ONCE = [
    ((1e-3, 120, 100), Maintained(1e-3, test=ProofTest(120, first=100))),
    ((1e-3, 120, 0), Maintained(1e-3, test=ProofTest(120, first=0))),
    ((0, 120, 500), Maintained(0, test=ProofTest(120, first=500))),
]
REPAIRED = [
    ((1e-3, 0.02, 120, 100), Maintained(1e-3, 0.02, test=ProofTest(120, first=100))),
    ((1e-3, 1e-3, 120, 0), Maintained(1e-3, 1e-3, test=ProofTest(120, first=0))),
    ((0, 0.1, 120, 100), Maintained(0, 0.1, test=ProofTest(120, first=100))),
    ((1e-3, 0, 0.02, 120, 100, 0, 10, 0, 1, 0), Maintained(1e-3, 0.02, test=ProofTest(120, first=100, duration=10))),
    ((1e-3, 5, 0.02, 120, 100, 0, 0, 1, 1, 0), Maintained(1e-3, 0.02, test=ProofTest(120, first=100))),
]
NEVER_MENDED = [
    ((1e-3, 0, 120, 100), relmc.Exponential(1e-3)),
    ((1e-3, 0, 0.02, 120, 100, 0, 0, 0, 0, 0.5), relmc.Exponential(1e-3)),
]


@pytest.fixture
def load(write):
    return lambda arguments: relmc.load(write(tree("a", a=tag("periodic-test", *arguments, TIME))))


@pytest.mark.parametrize(("arguments", "behaviour"), AT_ONCE + REPAIRED + NEVER_MENDED)
def test_it_becomes_the_behaviour_that_means_the_same(arguments, behaviour, load, tmp_path):
    model = load(arguments)
    assert model.components["a"] == behaviour
    found = [estimate.value for estimate in relmc.unavailability(model, TIMES)]
    assert found == pytest.approx(PeriodicTest.of(arguments).over(np.array(TIMES)), rel=1e-9, abs=0)
    relmc.save(model, tmp_path / "copy.xml")
    assert relmc.load(tmp_path / "copy.xml").components["a"] == behaviour


@pytest.mark.parametrize(
    "arguments",
    [
        (1e-3, 120, 100),
        (1e-3, 0.02, 120, 100),
        (1e-3, 1e-3, 120, 500),
    ],
)
def test_answers_stay_exact(arguments, load):
    model, times = load(arguments), [250.0, 12_100.0]
    found = [relmc.failure_probability(model, time) for time in times]
    assert [each.value for each in found] == pytest.approx(PeriodicTest.of(arguments).over(np.array(times)), rel=1e-9)
    assert all(each.exact for each in [*found, relmc.unavailability(model, 8760, average=True)])


@pytest.mark.parametrize(
    "change",
    [
        {"test_rate": 1e-3},
        {"repair": 0},
        {"shock": 0.01},
        {"duration": 120},
        {"available": 1},
        {"coverage": 0.9},
        {"restart": 0.1},
    ],
    ids=str,
)
def test_any_other_stays_a_function_of_time(change, load):
    plain = PeriodicTest(1e-3, 0, 0.02, 120, 100, duration=10, available=0)
    assert isinstance(load((vars(plain) | change).values()).components["a"], relmc.TimeDependent)


def test_questions_that_follow_failures(write):
    rate, interval = 1e-3, 100
    law = tag("periodic-test", rate, interval, interval, TIME)
    pair = relmc.load(write(tree(tag("and", *"ab"), a=law, b=law)))
    both = math.expm1(-rate * interval) ** 2
    lived = -2 * math.expm1(-rate * interval) / rate + math.expm1(-2 * rate * interval) / (2 * rate)
    options = {"rng": 1, "rel_error": 0.05}
    assert relmc.unavailability(pair, math.inf, average=True).value == pytest.approx(1 - lived / interval, rel=1e-9)
    assert holds(relmc.failure_frequency(pair, math.inf, **options), both / interval, slack=1e-9)
    assert holds(relmc.unreliability(pair, 5 * interval, **options), 1 - (1 - both) ** 5, slack=1e-9)
    assert holds(relmc.mean_lifetime(pair, **options), lived / both, slack=1e-9)


@needs_scram
@pytest.mark.parametrize("behaviour", [AT_ONCE[0][1], REPAIRED[0][1], REPAIRED[3][1]])
def test_scram_reads_what_is_written(behaviour, tmp_path):
    model = relmc.Model(relmc.series("a", "b"), [behaviour, 0.01])
    relmc.save(model, tmp_path / "tested.xml")
    assert relmc.failure_probability(model, 400).value == scram(tmp_path / "tested.xml", 400)


@pytest.mark.parametrize(
    ("behaviour", "named"),
    [
        (Maintained(1e-3, test=ProofTest(9), replace=relmc.Replacement(every=90)), "replacement"),
        (Maintained(relmc.Weibull(2, 9), age=1), "age"),
        (Maintained(relmc.Weibull(2, 9), 1, restoration=0.5), "restoration"),
        (Maintained(relmc.Weibull(2, 9), test=ProofTest(9)), "Weibull life"),
        (Maintained(1e-3, relmc.Fixed(1), test=ProofTest(9)), "Fixed repair"),
        (Maintained(1e-3, 1, test=ProofTest(9, coverage=0.9)), "coverage"),
        (Maintained(1e-3, test=ProofTest(9, duration=1)), "duration"),
    ],
)
def test_other_upkeep_is_refused_by_name(behaviour, named, tmp_path):
    with pytest.raises(ModelError, match=f"'pump'.*cannot hold .*{named}"):
        relmc.save(relmc.Model(relmc.series("pump"), behaviour), tmp_path / "model.xml")
