"""Substitutions and alignments, against enumeration."""

import math
import random
from itertools import compress, permutations, product

import pytest
from support.openpsa import (
    S1,
    S2,
    START,
    TOP,
    collect,
    define,
    event_tree,
    fork,
    group,
    needs_scram,
    phase,
    scram,
    setting,
    substitution,
    tag,
    tree,
    value,
    values,
)

import relmc
from relmc import ModelError, ModelWarning

pytestmark = pytest.mark.filterwarnings("ignore:.*SCRAM")
Q = dict(zip("abcdefg", [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7], strict=True))
STATES = [frozenset(compress(Q, state)) for state in product([False, True], repeat=len(Q))]
H, K = tag("house-event", name="h"), tag("house-event", name="k")
HOUSES = define("house-event", "h"), define("house-event", "k", tag("constant", value="true"))


def chance(holds):
    return sum(math.prod(q if name in failed else 1 - q for name, q in Q.items()) for failed in STATES if holds(failed))


def vote(rng, depth):
    """A formula, and the same as a function of the failed events."""
    parts = [
        vote(rng, depth - 1) if depth and rng.random() < 0.7 else (name, lambda failed, name=name: name in failed)
        for name in rng.sample("abcde", rng.randint(2, 3) if depth else rng.randint(1, 2))
    ]
    need = rng.randint(1, len(parts))
    text = tag("atleast", *(formula for formula, _ in parts), min=need)
    return text, lambda failed: sum(holds(failed) for _, holds in parts) >= need


def rewritten(cut, rules):
    for holds, source, target in rules:
        if holds(cut):
            cut = (cut - set(source)) | set(target)
    return cut


@pytest.mark.parametrize("seed", range(30))
def test_those_without_a_source_are_constraints(seed, write):
    rng = random.Random(seed)
    (first, one), (second, other), (deleted, is_deleted), (recovered, is_recovered) = (
        vote(rng, k) for k in [2, 1, 0, 0]
    )
    gates = define("gate", "inner", second), tree(tag("xor", first, tag("gate", name="inner")), **Q)
    path = write(*gates, substitution("D", deleted, [], False), substitution("R", recovered, [], "fg"))

    def allowed(failed):
        return not is_deleted(failed) and (not is_recovered(failed) or failed >= {"f", "g"})

    assert value(path) == pytest.approx(chance(lambda failed: one(failed) != other(failed) and allowed(failed)))
    assert value(path, top="inner") == pytest.approx(chance(lambda failed: other(failed) and allowed(failed)))


def test_those_with_a_source_rewrite_the_minimal_cut_sets(write):
    changed = refused = 0
    for seed in range(150):
        rng = random.Random(seed)
        top, fails = vote(rng, 2)
        written, rules = [], []
        for number in range(rng.randint(1, 3)):
            hypothesis, holds = vote(rng, 0)
            source, target = rng.sample("abcde", rng.randint(1, 2)), rng.sample("efg", rng.randint(0, 2))
            written.append(substitution(f"R{number}", hypothesis, source, target or True))
            rules.append((holds, source, target))
        cuts = [cut for cut in STATES if fails(cut) and not any(fails(cut - {name}) for name in cut)]
        try:
            found = value(write(tree(top, **Q), *written))
        except ModelError as error:
            assert "substitutions have no order" in str(error)
            refused += 1
            continue
        for order in permutations(rules):
            new = [rewritten(cut, order) for cut in cuts]
            assert found == pytest.approx(chance(lambda failed, new=new: any(cut <= failed for cut in new)))
        changed += found != pytest.approx(chance(fails))
    assert changed > 50 > refused > 0


TRAINS = tree(tag("and", tag("or", *"ab"), tag("or", *"cd")), **Q)
EXCHANGE = substitution("X", tag("and", *"ac"), "c", "e")


def test_an_exchange_and_a_delete_term(write):
    with pytest.warns(ModelWarning, match="line 3: 'X': the answers are exact.*SCRAM"):
        model = relmc.load(write(TRAINS, EXCHANGE, substitution("D", tag("and", *"bd"), [], False)))
    cuts = {frozenset(cut.components) for cut in relmc.minimal_cut_sets(model)}
    assert cuts == {frozenset(cut) for cut in ("ae", "ad", "bc")}
    truth = chance(lambda failed: any(cut <= failed for cut in cuts) and not failed >= {"b", "d"})
    assert relmc.failure_probability(model).value == pytest.approx(truth)


def test_more_cut_sets_than_can_be_listed(write):
    events = {f"{side}{i}": 0.5 for i in range(40) for side in "ab"}
    top = tag("and", *(tag("or", f"a{i}", f"b{i}") for i in range(40)))
    path = write(tree(top, **events, c=0.1), substitution("X", tag("and", "a3", "a30"), ["a3", "a30"], "c"))
    others = 0.75**2 - 0.25**2  # the two pairs have failed, and one of their b has
    assert value(path) == pytest.approx(0.75**38 * (others + 0.1 * (1 - others)))


def test_sequences_and_common_causes_are_constrained(write):
    split = fork("F", works=[collect(tag("not", TOP)), S1], fails=[collect(TOP), S2])
    parts = START, event_tree(split), tree(tag("or", *"ab")), group("beta-factor", [0.5], 0.2)
    found = values(write(*parts, substitution("D", tag("and", *"ab"), [], False)))
    assert found == pytest.approx({"S1": 0.9**3, "S2": 0.9 * 2 * 0.1 * 0.9})


@needs_scram
def test_scram_agrees_on_constraints(write):
    rules = substitution("D", tag("and", *"ac"), [], False), substitution("R", tag("and", *"bd"), [], "e")
    trains = [define("gate", name, tag("or", *events)) for name, events in {"one": "ab", "two": "cd"}.items()]
    top = tag("and", tag("gate", name="one"), tag("gate", name="two"))
    path = write(tree(top, **Q), define("fault-tree", "Trains", *trains), *rules)
    assert value(path) == scram(path)


PHASES = phase("run", 0.7), phase("service", 0.2, h=True), phase("test", 0.1, h=True, k=False)
YEAR = define("alignment", "Year", *PHASES)
PHASED = tree(tag("and", tag("or", "a", H), tag("or", "b", tag("and", "c", K))), **Q), *HOUSES


def test_answers_are_averages_over_the_phases(write):
    by_phase = {"run": 0.1 * 0.44, "service": 0.44, "test": 0.2}
    with pytest.warns(ModelWarning, match="averages over the phases of 'Year'.*SCRAM"):
        found = values(path := write(*PHASED, YEAR))
    assert found == pytest.approx({"top": 0.7 * by_phase["run"] + 0.2 * by_phase["service"] + 0.1 * by_phase["test"]})
    assert {name: value(path, top=f"top[Year.{name}]") for name in by_phase} == pytest.approx(by_phase)


def test_alignments_are_independent(write):
    first = define("alignment", "A", phase("on", 0.25, h=True), phase("off", 0.75), phase("never", 0, h=True))
    second = define("mission", "B", phase("on", 0.5), phase("off", 0.5, k=False))
    assert value(write(*PHASED, first, second)) == pytest.approx((0.25 + 0.75 * 0.1) * (0.44 + 0.2) / 2)


def test_one_phase_holds_along_a_path_unless_the_path_sets_the_event(write):
    start = fork("F", one=[collect(H), collect(tag("not", K)), S1], two=[setting("h", False), collect(TOP), S2])
    assert values(write(START, event_tree(start), *PHASED, YEAR)) == pytest.approx(
        {"S1": 0.1, "S2": 0.1 * (0.9 * 0.44 + 0.1 * 0.2)}
    )


def test_cut_sets_are_rewritten_in_each_phase(write):
    path = write(*PHASED, YEAR, substitution("X", tag("and", *"ab"), "ab", "e"))
    running = 1 - (1 - 0.5) * (1 - 0.1 * 0.3)
    assert value(path) == pytest.approx(0.7 * running + 0.2 * 0.44 + 0.1 * 0.2)
    assert value(path, top="top[Year.run]") == pytest.approx(running)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([TRAINS, define("substitution", "s")], "'s': a substitution holds a <hypothesis>"),
        ([TRAINS, substitution("s", "aa", [], False)], "'aa': this event is neither defined nor used"),
        ([TRAINS, substitution("s", TOP, [], False)], "'top': a substitution is about basic events"),
        ([TRAINS, substitution("s", "a", [], [])], "<target> holds basic events, or one constant"),
        ([TRAINS, EXCHANGE, substitution("Y", "e", "e", "f")], "whether 'X' has changed 'e' first"),
        ([TRAINS, EXCHANGE, substitution("D", "c", [], False)], "'D'.*whether 'X' has changed 'c' first"),
        ([tree(tag("and", *"ac", tag("not", "b")), **Q), EXCHANGE], "'X'.*'top', which has negated events"),
        ([tree(tag("and", *"ac"), e=0.1), group("MGL", [0.1]), EXCHANGE], "'X'.*its common-cause group"),
        ([*PHASED, define("alignment", "A", phase("on", 0.5))], "'A'.*must add up to 1, not 0.5"),
        ([*PHASED, define("alignment", "A", phase("on", -1))], "'on': a time fraction is a number from 0 to 1"),
        ([*PHASED, define("alignment", "A", phase("on", 0.5), phase("on", 0.5))], "'on': is defined twice"),
        ([*PHASED, define("alignment", "A", phase("on", 1, z=True))], "'z': this house-event is not defined"),
        ([*PHASED, YEAR, define("alignment", "A", phase("on", 1, h=True))], "'A': sets 'h', and so does 'Year'"),
        (
            [*PHASED, define("alignment", "A", define("phase", "on", collect("a"), time_fraction=1))],
            "<collect-formula>",
        ),
    ],
)
def test_what_has_no_exact_meaning_is_refused(parts, message, write):
    with pytest.raises(ModelError, match=rf"model.xml, line \d.*{message}"):
        relmc.load_all(write(*parts))
