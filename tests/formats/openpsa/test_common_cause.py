"""Common-cause groups against closed forms and, where it is installed, SCRAM."""

import pytest
from support.openpsa import TIME, define, group, needs_scram, scram, tag, tree, value

from relmc import ModelWarning

GROUPS = [
    ("beta-factor", [0.2], [0.08, 0, 0.02]),
    ("MGL", [0.2, 0.3], [0.08, 0.007, 0.006]),
    ("MGL", [0.2], [0.08, 0.01, 0]),
    ("alpha-factor", [0.7, 0.2, 0.1], [0.07 / 1.4, 0.02 / 1.4, 0.03 / 1.4]),
    ("phi-factor", [0.7, 0.2, 0.1], [0.07, 0.02, 0.01]),
]


@pytest.mark.parametrize(("model", "factors", "levels"), GROUPS)
def test_common_cause(model, factors, levels, write):
    one, two, three = (1 - q for q in levels)
    both_spared, one_spared = one**2 * two**3 * three, one * two**2 * three
    assert value(write(tree(tag("and", *"ab")), group(model, factors))) == pytest.approx(
        1 - 2 * one_spared + both_spared
    )


@needs_scram
@pytest.mark.parametrize(("model", "factors", "levels"), GROUPS)
def test_common_cause_in_time_agrees_with_scram(model, factors, levels, write):
    path = write(tree(tag("atleast", *"abc", min=2)), group(model, factors, tag("exponential", 1e-4, TIME)))
    assert value(path) == scram(path)


def test_levels_that_do_not_fit_the_model(write):
    def levelled(model, **factors):
        listed = (tag("factor", factor, level=level[1:]) for level, factor in factors.items())
        parts = tag("members", *"abc"), tag("distribution", 0.1), tag("factors", *listed)
        return write(tree(tag("and", *"abc")), define("CCF-group", "G", *parts, model=model))

    expected = 0.02 + 0.98 * 0.08**3
    assert value(levelled("beta-factor", _3=0.2)) == pytest.approx(expected)
    with pytest.warns(ModelWarning, match="line 3.*has the level 2, but is taken to fail all 3"):
        assert value(levelled("beta-factor", _2=0.2)) == pytest.approx(expected)
    with pytest.warns(ModelWarning, match="no factor at level 2"):
        assert value(levelled("phi-factor", _1=0.8, _3=0.2)) == pytest.approx(expected)
