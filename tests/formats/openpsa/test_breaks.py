"""Averages of expressions of time, whose jumps and periods are found from the expression."""

import math
from itertools import pairwise

import pytest
from scipy import integrate
from support.openpsa import TIME, tag
from truth import holds

import relmc

YEAR = 8760


def mean_between_tests(rate, interval):
    return 1 + math.expm1(-rate * interval) / (rate * interval)


def open_psa(tmp_path, expression):
    event = f'<define-basic-event name="a">{expression}</define-basic-event>'
    gate = '<define-gate name="top"><basic-event name="a"/></define-gate>'
    path = tmp_path / "tree.xml"
    path.write_text(f'<opsa-mef><define-fault-tree name="t">{gate}{event}</define-fault-tree></opsa-mef>')
    return relmc.load(path)


@pytest.mark.parametrize(
    ("expression", "truth"),
    [
        (tag("periodic-test", 1e-5, 120, 120, TIME), mean_between_tests(1e-5, 120)),
        (tag("mul", 0.1, tag("exponential", 1e-5, tag("mod", TIME, 24))), 0.1 * mean_between_tests(1e-5, 24)),
        (tag("ite", tag("lt", tag("mod", tag("add", TIME, 700), YEAR), 0.01), 1, 0), 0.01 / YEAR),
        (tag("ite", tag("and", tag("gt", TIME, 5000), tag("lt", TIME, 5000.1)), 1, 0), 0.1 / 87600),
        (tag("max", 0, tag("sub", 1, tag("abs", tag("sub", TIME, 3333)))), 1 / 87600),
        (tag("mul", 0.1, tag("floor", tag("div", TIME, YEAR))), 0.45),
        (tag("mul", 0.5, tag("add", 1, tag("sin", tag("mul", TIME, 2 * math.pi / 240)))), 0.5),
    ],
)
def test_open_psa_expressions_are_seen_into(expression, truth, tmp_path):
    estimate = relmc.unavailability(open_psa(tmp_path, expression), 87600, average=True)
    assert estimate.exact
    assert estimate.value == pytest.approx(truth, rel=1e-7)


def test_an_open_psa_test_that_takes_time(tmp_path):
    model = open_psa(tmp_path, tag("periodic-test", 1e-4, 1e-3, 0.5, 100, 40, 0.01, 0.01, 0, 0.9, 0.05, TIME))
    edges = [0, 40, 40.01, 140, 140.01, 240, 240.01, 300]
    down = sum(integrate.quad(model.components["a"].function, *ends)[0] for ends in pairwise(edges))
    assert relmc.unavailability(model, 300, average=True).value == pytest.approx(down / 300, rel=1e-7)


def test_a_threshold_on_a_curve_is_not_seen_into(tmp_path):
    model = open_psa(tmp_path, tag("ite", tag("gt", tag("exponential", 1e-3, TIME), 0.5), 1, 0))
    estimate = relmc.unavailability(model, 1000, average=True, rng=1)
    assert not estimate.exact
    assert holds(estimate, 1 - math.log(2))


@pytest.mark.parametrize("width", [24, 0.01])
def test_a_smooth_peak_in_open_psa(width, tmp_path):
    peak = tag("exp", tag("neg", tag("pow", tag("div", tag("sub", TIME, 5000), width), 2)))
    estimate = relmc.unavailability(open_psa(tmp_path, tag("add", 1e-4, tag("mul", 0.05, peak))), YEAR, average=True)
    assert holds(estimate, 1e-4 + 0.05 * width * math.sqrt(math.pi) / YEAR, slack=1e-7)
