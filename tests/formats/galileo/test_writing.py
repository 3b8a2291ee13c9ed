"""What Galileo files keep of a model, and what they refuse."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from truth import random_case

import relmc

LIFE = relmc.Exponential(1)
PAIR = relmc.parallel("a", "b")


def test_the_text_leaves_nothing_to_a_default(tmp_path):
    gates = {"no flow": {"or": ["valve", {"csp": ["a", "b"]}]}, "round": {"inspection": 0.5, "stages": 2, "of": ["b"]}}
    behaviours = {"valve": 0.25, "a": relmc.Repairable(1e-5, 2), "b": relmc.Gamma(3, 0.25)}
    relmc.save(relmc.Model(relmc.FaultTree(gates), behaviours, time_unit="h"), tmp_path / "tree.dft")
    assert (tmp_path / "tree.dft").read_text().splitlines() == [
        "// Times are in hours.",
        'toplevel "no flow";',
        '"no flow" or "valve" "gate";',
        '"round" 2insp4 "b";',
        '"gate" csp "a" "b";',
        '"valve" prob=0.25 dorm=1;',
        '"a" lambda=1e-05 repair=2 dorm=0;',
        '"b" lambda=4 phases=3 interval=3 dorm=0;',
    ]


@given(seed=st.integers(0, 10**6))
def test_static_systems_keep_their_probability(tmp_path, seed):
    system = random_case(seed, False).system
    model = relmc.Model(system, [0.9 / (2 + place) for place in range(len(system.components))])
    if isinstance(system, relmc.Network | relmc.Threshold | relmc.Custom):
        with pytest.raises(relmc.ModelError, match=f"not a {type(system).__name__}"):
            relmc.save(model, tmp_path / "tree.dft")
        return
    relmc.save(model, tmp_path / "tree.dft.gz")
    again = relmc.load(tmp_path / "tree.dft.gz")
    assert relmc.failure_probability(again).value == pytest.approx(relmc.failure_probability(model).value)


def test_house_events_become_events_that_are_certain(tmp_path):
    tree = relmc.FaultTree({"top": {"or": [{"and": ["a", "on", True]}, {"and": ["b", False]}]}}, house={"on": True})
    relmc.save(relmc.Model(tree, 0.25), tmp_path / "tree.dft")
    assert relmc.load(tmp_path / "tree.dft").components == {"a": 0.25, "b": 0.25, "on": 1, "always": 1, "never": 0}


def of_gate(formula, **keywords):
    return relmc.Model(relmc.FaultTree({"top": {"or": ["a", "g"]}, "g": formula}, **keywords), LIFE)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (relmc.Model(PAIR, relmc.Weibull(2, 1)), "'a': .*this Weibull life"),
        (relmc.Model(PAIR, relmc.Gamma(2.5, 1)), "'a': .*this Gamma life"),
        (relmc.Model(PAIR, relmc.Gamma(2, 1e-320)), "'a': .*rate is infinite"),
        (relmc.Model(PAIR, relmc.Repairable(1, relmc.Fixed(1))), "'a': .*a Fixed repair"),
        (relmc.Model(PAIR, relmc.Maintained(LIFE, age=1)), "'a': .*upkeep"),
        (relmc.Model(PAIR, relmc.TimeDependent(abs)), "'a': .*function of time"),
        (relmc.Model(PAIR, relmc.Repairable(1, 9), crews=1), "'crews'"),
        (relmc.Model(PAIR, LIFE, spares=[relmc.Spares(["a", "b"])]), "'spares'"),
        (relmc.Model(PAIR, 0.1, common_cause=[relmc.CommonCause(["a", "b"], 0.1)]), "'common_cause'"),
        (relmc.Model(PAIR, relmc.JointLives(print)), "joint lives"),
        (relmc.Model(relmc.series('6" pipe', "b"), 0.1), "pipe': .*quotation mark"),
        (relmc.Model(relmc.series("a\nb", "b"), 0.1), "line break"),
        (of_gate({"and": ["b", {"not": "c"}]}), "'g': .*'not' gate"),
        (of_gate({"xor": ["b", "c"]}), "'g': .*'xor' gate"),
        (of_gate({"pand": ["b", "on"]}, house={"on": True}), "'g': .*house event"),
        (of_gate({"inspection": 1, "of": ["a"]}, threshold={"a": 2}), "'a': its threshold is 2"),
    ],
)
def test_what_the_format_cannot_hold_is_refused_by_name(tmp_path, model, message):
    with pytest.raises(relmc.ModelError, match=message):
        relmc.save(model, tmp_path / "tree.dft")
    assert not list(tmp_path.iterdir())
