"""What an error suggests."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from relmc._errors import suggestion

GATES = ["and", "or", "at-least", "not", "xor"]


@pytest.mark.parametrize(
    ("written", "known"),
    [
        *((gate, GATES) for gate in ["pand", "nand", "nor", "por", "xnor", "at-most"]),
        ("mttr", ["mttf"]),
        ("mtbf", ["mttf", "mttr"]),
        ("repair_time", ["repair_rate", "repair"]),
        ("undirected", ["directed"]),
        ("availability", ["unavailability"]),
        ("min_order", ["max_order"]),
        ("time", ["max_time"]),
        ("shape", ["scale"]),
        ("p", ["q"]),
        ("days-1", ["years-1", "hours-1"]),
        ("log2", ["log", "log10"]),
    ],
)
def test_another_meaning_is_never_suggested(written, known):
    assert suggestion(written, known).startswith("; known: ")


def test_only_the_nearest_is_suggested():
    assert suggestion("hour", ["hours", "hours-1", "years"]) == "; did you mean 'hours'?"
    assert suggestion("AtLeast", GATES) == "; did you mean 'at-least'?"


@given(st.sampled_from(["failure_rate", "terminals", "weibull", "Feed pump"]), st.data())
def test_any_one_letter_dropped_or_doubled_is_mended(name, data):
    place = data.draw(st.integers(0, len(name) - 1))
    written = name[:place] + name[place] * data.draw(st.sampled_from([0, 2])) + name[place + 1 :]
    assert suggestion(written, [name, *GATES]) == f"; did you mean {name!r}?"
