"""What is said of a reliability polynomial."""

import math
from collections.abc import Sequence

from relmc._display.digits import plain_number, supported
from relmc._display.estimates import (
    Labelled,
    closing_notes,
    estimates_grid,
)
from relmc._display.layout import Grid, Report
from relmc._display.words import cut_short
from relmc._results.polynomial import Polynomial

USUAL_PROBABILITIES = (1e-6, 1e-4, 1e-3, 0.01, 0.1, 0.5)


def polynomial_points(polynomial: Polynomial, at: Sequence[float]) -> list[Labelled]:
    return [({"q": q}, polynomial.failure_probability(q)) for q in at or USUAL_PROBABILITIES]


def polynomial_report(polynomial: Polynomial, count: int, at: Sequence[float]) -> Report:
    points = polynomial_points(polynomial, at)

    def share(value: float, failures: int) -> str:
        if failures <= polynomial.exact_orders:
            return plain_number(value)
        half = 2 * math.sqrt(max(value * (1 - value), 0) / max(polynomial.samples, 1))  # two standard errors
        return supported(value, (value - half, value + half))[0]

    steps = list(enumerate(zip(polynomial.signature.tolist(), polynomial.failed_shares[1:].tolist(), strict=True), 1))
    steps = [(k, pair) for k, pair in steps if pair[0] > 0]
    rows = [[str(k), share(mass, k), share(total, k)] for k, (mass, total) in steps[:count]]
    grids = [estimates_grid(points, "failure probability"), Grid(["failures", "signature", "cumulative"], rows)]
    title = f"Reliability polynomial over {polynomial.size:,} components that each fail with probability q"
    return Report(title, grids, cut_short(len(rows), len(steps)) + closing_notes([points[0][1]]))
