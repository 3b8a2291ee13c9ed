"""The grammar of units and durations."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from relmc._units import Duration, parse_unit


@pytest.mark.parametrize(
    ("texts", "kind", "in_hours"),
    [
        ("h|hrs|in hours|hours per outage|h/failure", "time", 1),
        ("y|Years|a", "time", 8760),
        ("khr|1000 h|thousand hours", "time", 1000),
        ("min", "time", Fraction(1, 60)),
        ("/h|1/h|h-1|h⁻¹|hr^-1|per hour|failures per operating hour", "rate", 1),
        ("f/yr|#/yr|times per year|per year|1/a|p.a.|occ./yr|failures/unit-year|yr\u22121", "rate", Fraction(1, 8760)),
        ("% per year|per year, %|%/y|per 100 years|percent per annum", "rate", Fraction(1, 876_000)),
        ("FIT|FITs|per 10^9 h|1e-9/h|per billion hours", "rate", Fraction(1, 10**9)),
        ("FPMH|/Mh|per 10⁶ h|per 106 hours|E-6/h|10-6/h|x10^-6 h^-1|per 1,000,000 h", "rate", Fraction(1, 10**6)),
        ("%/1000 h", "rate", Fraction(1, 10**5)),
        ("per demand|/dem|on demand", "probability", 1),
        ("per 1000 demands", "probability", Fraction(1, 1000)),
        ("h/yr", "probability", Fraction(1, 8760)),
        ("%|pct", "number", Fraction(1, 100)),
        ("-||1", "number", 1),
    ],
)
def test_units(texts, kind, in_hours):
    for text in texts.split("|"):
        assert (text, parse_unit(text).kind, parse_unit(text).scale("h")) == (text, kind, in_hours)


@pytest.mark.parametrize("text", ["cycles", "10e6 h", "95%", "man-hours", "mh", "h/h", "per 0 h", "h d", "km/h", "y/h"])
def test_what_is_no_unit_is_not_guessed(text):
    assert parse_unit(text) is None


@given(st.lists(st.sampled_from([*"hy%/^-1069e.(), ", "per", "FIT", "km", "⁻¹", "demand", "٣", "10"])).map("".join))
def test_any_text_is_a_unit_or_none(text):
    unit = parse_unit(text)
    assert unit is None or unit.scale("y") > 0


def test_durations():
    assert [Duration.parse(text).to("h") for text in ("10y", "1.5 days", "90min", "1e3", "1e3h")] == [
        87600,
        36,
        1.5,
        1000,
        1000,
    ]
    assert Duration.parse("inf").to(None) == float("inf")
    with pytest.raises(ValueError, match="10m"):
        Duration.parse("10m")
