"""Adaptive quadrature for functions that are cheapest to evaluate at many points at once."""

from collections.abc import Callable, Iterable

import numpy as np

from relmc._types import Floats, distinct

TOLERANCE = 1e-11
ORDER = 16


def _clenshaw_curtis(order: int) -> Floats:
    angles, even = np.pi * np.arange(order + 1) / order, np.arange(0, order + 1, 2)
    ends = np.where((even == 0) | (even == order), 1, 2) / (1 - even**2)
    weights: Floats = np.cos(np.outer(angles, even)) @ ends / order
    weights[[0, -1]] /= 2
    return weights


def integrate(function: Callable[[Floats], Floats], breaks: Iterable[float]) -> float:
    """The integral of a function that is not negative, between the first and last of the breaks.

    The rules include the ends of each panel, so that a step inside one cannot go unseen.
    """
    points = distinct(list(breaks))
    starts, widths, total = points[:-1], np.diff(points), 0.0
    nodes = np.clip((1 - np.cos(np.pi * np.arange(ORDER + 1) / ORDER)) / 2, 1e-13, 1 - 1e-13)
    fine, coarse = _clenshaw_curtis(ORDER), _clenshaw_curtis(ORDER // 2)
    for _ in range(60):
        values = function((starts[:, None] + widths[:, None] * nodes).ravel()).reshape(len(starts), -1)
        parts = widths * (values @ fine)
        rough = abs(parts - widths * (values[:, ::2] @ coarse)) > TOLERANCE * (total + parts.sum())
        total += parts[~rough].sum()
        if not rough.any():
            break
        starts, widths = np.append(starts[rough], starts[rough] + widths[rough] / 2), np.tile(widths[rough] / 2, 2)
    return float(total)
