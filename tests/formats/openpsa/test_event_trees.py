import contextlib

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
    tag,
    tree,
    values,
)
from support.paths import EXAMPLES

import relmc
from relmc import ModelError, ModelWarning


def test_sequences_keep_success_branches_and_shared_events():
    found = values(EXAMPLES / "fire.xml")
    lost = 0.002 * (1 - 0.95 * 0.997) + 0.998 * 0.01 * 0.003
    assert found == pytest.approx({"PutOut": 0.998 * 0.99, "BrigadeCalled": 0.01198 - lost, "StoreLost": lost})


def test_expressions_along_paths_add_up(write):
    def share(q):
        return tag("collect-expression", q)

    branch = define("branch", "B", fork("G", up=[share(0.9), S1], down=[share(0.1), S2]))
    start = fork("F", up=[share(0.7), tag("branch", name="B")], down=[share(0.3), S2])
    assert values(write(START, event_tree(start, parts=[branch]))) == pytest.approx({"S1": 0.63, "S2": 0.37})


def test_one_factor_over_several_paths_with_formulas(write):
    start = fork("F", up=[collect(tag("not", "a")), collect("b"), S1], down=[collect("a"), S1])
    path = write(START, event_tree(tag("collect-expression", 0.5), start, ends=["S1"]), tree("a", a=0.1, b=0.2))
    assert values(path) == pytest.approx({"S1": 0.5 * 0.28})


def test_house_events_rules_conditions_and_links(write):
    switch_on = define("rule", "R", tag("set-house-event", tag("constant", value="true"), name="h"))
    if_down = tag("if", tag("test-functional-event", name="F", state="down"), tag("block", tag("rule", name="R")))
    link = define("sequence", "on", if_down, tag("event-tree", name="Next"))
    start = fork("F", up=[collect(tag("not", TOP)), S1], down=[collect(tag("not", TOP)), tag("sequence", name="on")])
    path = write(
        START,
        switch_on,
        event_tree(start, parts=[link], ends=["S1"]),
        event_tree(collect(TOP), S2, name="Next", ends=["S2"]),
        tree(tag("or", "a", tag("and", "b", tag("house-event", name="h"))), a=0.1, b=0.2),
        tag("model-data", define("house-event", "h")),
    )
    # What was collected before the house event was set keeps the old value.
    assert values(path) == pytest.approx({"S1": 0.9, "S2": 0.9 * 0.2})


def test_two_initiating_events_are_kept_apart(write):
    choice = tag("if", tag("test-initiating-event", name="I"), collect("a"), collect("b"))
    other = define("initiating-event", "J", event_tree="ET")
    path = write(START, other, event_tree(choice, S1, ends=["S1"]), tree("a", a=0.1, b=0.2))
    assert values(path) == pytest.approx({"I.S1": 0.1, "J.S1": 0.2})


def test_a_sequence_that_no_path_reaches_is_named(write):
    with pytest.warns(ModelWarning, match=r"line 3: sequences that no path reaches .*: 'S2'$"):
        assert values(write(START, event_tree(tag("collect-expression", 0.25), S1))) == {"S1": 0.25}


@pytest.mark.parametrize("forks_again", [False, True])
def test_a_state_tested_across_a_link_gives_a_note(forks_again, write):
    choice = tag("if", tag("test-functional-event", name="F", state="down"), collect("a"), collect("b"))
    onward = [fork("F", down=[choice, S2])] if forks_again else [choice, S2]
    link = define("sequence", "S1", tag("event-tree", name="Next"))
    first = event_tree(fork("F", down=[S1]), parts=[link], ends=[])
    path = write(START, first, event_tree(*onward, name="Next", ends=["S2"]), tree("a", a=0.1, b=0.2))
    with contextlib.nullcontext() if forks_again else pytest.warns(ModelWarning, match="line 4: 'F' keeps.*SCRAM"):
        assert values(path) == pytest.approx({"S2": 0.1})


def test_a_broken_path_after_a_house_event_is_set(write):
    setting = tag("set-house-event", tag("constant", value="true"), name="h")
    logic = tree(tag("house-event", name="h")), define("house-event", "h")
    with pytest.raises(ModelError, match="this sequence is not defined"):
        relmc.load(write(*logic, event_tree(setting, collect(TOP), tag("sequence", name="S9"))))
