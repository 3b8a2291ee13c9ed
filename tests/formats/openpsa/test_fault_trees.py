"""Connectives against truth tables, and the scope of names."""

import itertools

import pytest
from support.openpsa import define, tag, tree, value

import relmc
from relmc import ModelError


@pytest.mark.parametrize(
    ("formula", "truth"),
    [
        (tag("nand", *"abc"), lambda a, b, c: not (a and b and c)),
        (tag("nor", *"abc"), lambda a, b, c: not (a or b or c)),
        (tag("xor", *"abc"), lambda a, b, c: a ^ b ^ c),
        (tag("iff", *"abc"), lambda a, b, c: (a == b) == c),
        (tag("and", tag("iff", *"ab"), "c"), lambda a, b, c: a == b and c),
        (tag("imply", "a", tag("or", "b", tag("not", "c"))), lambda a, b, c: not a or b or not c),
        (tag("atleast", *"abc", min=2), lambda a, b, c: a + b + c >= 2),
        (tag("cardinality", *"abc", min=1, max=2), lambda a, b, c: 1 <= a + b + c <= 2),
        (tag("cardinality", *"abc", min=2, max=7), lambda a, b, c: a + b + c >= 2),
        (tag("cardinality", *"abc", min=0, max=3), lambda a, b, c: True),
        (tag("and", *"abc", tag("constant", value="true")), lambda a, b, c: a and b and c),
    ],
)
def test_connectives(formula, truth, write):
    system = relmc.load(write(tree(formula, a=0.1, b=0.2, c=0.3))).system
    for state in itertools.product([False, True], repeat=3):
        assert system.fails(list(itertools.compress("abc", state))) == truth(*state)


def test_roles_paths_and_house_events(write):
    def train(name, q):
        own = define("gate", "out", tag("event", name="pump")), define("basic-event", "pump", q)
        return define("component", name, *own, role="private")

    inputs = tag("gate", name="A.out"), tag("gate", name="FT.B.out"), "pump", tag("not", tag("house-event", name="h"))
    parts = define("gate", "top", tag("and", *inputs)), train("A", 0.1), train("B", 0.2), define("house-event", "h")
    path = write(define("fault-tree", "FT", *parts), tag("model-data", define("basic-event", "pump", 0.3)))
    assert relmc.load(path).components == {"FT.A.pump": 0.1, "FT.B.pump": 0.2, "pump": 0.3}
    assert value(path) == pytest.approx(0.006)
    with pytest.raises(ModelError, match=r"choose one of .FT\.A\.out., .FT\.B\.out"):
        relmc.load(path, top="out")
