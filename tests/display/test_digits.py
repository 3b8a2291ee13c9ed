"""Only the digits that an interval supports are shown."""

import math
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relmc._display.digits import plain_number, supported


@pytest.mark.parametrize(
    ("value", "interval", "expected"),
    [
        (9.953217e-6, (9.8541e-6, 1.00523e-5), ("9.95e-06", "9.85e-06", "1.006e-05")),
        (0.123456, (0.121, 0.126), ("0.1235", "0.1210", "0.1260")),
        (24687.3, (23900.0, 25480.0), ("24700", "23900", "25500")),
        (0.9999999, (0.99, 1.0), ("0.9999999", "0.990", "1")),
        (0.0, (0.0, 3.69e-7), ("0", "0", "3.7e-07")),
        (-0.0314, (-0.04, -0.0228), ("-0.031", "-0.040", "-0.022")),
        (math.nan, (0.0, math.inf), ("unknown", "0", "inf")),
    ],
)
def test_digits_follow_the_interval(value, interval, expected):
    assert supported(value, interval) == expected


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.9999999, "0.9999999"), (1 - 2**-53, "0.9999999999999999"), (1.0, "1"), (1e-290, "1e-290"), (1 / 3, "0.333333")],
)
def test_exact_values(value, text):
    assert plain_number(value) == text


@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(st.lists(st.floats(allow_nan=False) | st.floats(0.999999, 1), min_size=3, max_size=3, unique=True))
def test_the_interval_shown_holds_the_true_one(numbers):
    low, value, high = sorted(numbers)
    shown, below, above = map(Decimal, supported(value, (low, high)))
    assert below <= Decimal(repr(low)) and Decimal(repr(high)) <= above
    assert (shown == 0) == (value == 0) and (value >= 1 or shown < 1)
