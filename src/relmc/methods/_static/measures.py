"""The measures of importance, from exact conditional probabilities or from sampled criticalities."""

import math
from dataclasses import dataclass, replace

import numpy as np

from relmc._engine.reading import Reading
from relmc._quadrature import EXACT_ERROR
from relmc._results.estimate import Estimate
from relmc._types import Floats
from relmc.methods._base import QUADRATURE
from relmc.methods._static.importance import Conditionals, to_components
from relmc.methods._static.problem import Static

ROUNDING = 1e-15  # of a probability from a diagram
BLURRED = 1e-6  # of that probability: a smaller difference keeps under nine digits
SMALL_ERROR = 1e-3  # beside the answer: with a larger one in the inputs, differences of probabilities are in doubt
NEARLY_ALL = 0.999  # a sampled criticality above this may be exactly 1
DIGITS = 14  # that a sum with 1 keeps; rounding to them turns a worth of 1e-16 into the 0 that it is


@dataclass(frozen=True)
class Measures:
    """Each has a column for each component, and rows for its low end, its value and its high end."""

    estimate: Estimate
    birnbaum: Floats
    criticality: Floats
    raw: Floats
    rrw: Floats

    @staticmethod
    def unknown(estimate: Estimate, problem: Static) -> "Measures":
        return Measures(estimate, *np.full((4, 3, problem.size), math.nan))


def exact_measures(estimate: Estimate, found: Conditionals, problem: Static) -> Measures:
    whole = np.float64(found.probability)
    # A difference far smaller than the probability itself is only known to within the rounding of that.
    rounding = np.outer([-1, 0, 1], np.where(abs(found.birnbaum) < BLURRED * whole, ROUNDING, 0))
    return Measures(
        estimate,
        birnbaum=found.birnbaum + rounding * whole,
        criticality=problem.q * found.birnbaum / whole + rounding * problem.q,
        raw=np.tile(found.if_failed / whole, (3, 1)),
        rrw=np.tile(whole / found.if_working, (3, 1)),
    )


def of_the_folded(found: Conditionals | None, problem: Static) -> Conditionals | None:
    if found is None:
        return None
    owners = to_components(problem.folded, problem)[0]
    known = np.where((problem.q > 0) & (problem.p > 0), 0, math.nan)
    birnbaum, if_failed, if_working = (
        np.append(values, absent)[owners] + known
        for values, absent in (
            (found.birnbaum, 0),
            (found.if_failed, found.probability),
            (found.if_working, found.probability),
        )
    )
    return Conditionals(found.probability, birnbaum, if_failed, if_working)


def sampled_measures(estimate: Estimate, shares: Reading, sampled: Static, problem: Static) -> Measures:
    """`shares` are the criticalities of the inputs of `sampled`, which is the problem in a simpler form."""
    owners, factors = to_components(sampled, problem)
    inner = np.column_stack([np.array([shares.low, shares.value, shares.high]) / sampled.q, np.zeros(3)])
    relative = np.sort(inner[:, owners] * factors, axis=0)  # the Birnbaum importance over the probability
    relative[:, (problem.q == 0) | (problem.p == 0) | (not estimate.value > 0)] = math.nan
    criticality = np.minimum(problem.q * relative, 1)
    _mark_essential(problem, criticality)
    # A product of two intervals lies between the products of their ends.
    ends = relative[[0, 2], None] * np.array(estimate.interval)[:, None]
    return Measures(
        estimate,
        birnbaum=np.array([ends.min(axis=(0, 1)), relative[1] * estimate.value, ends.max(axis=(0, 1))]),
        criticality=criticality,
        raw=np.maximum(np.round(1 + problem.p * relative, DIGITS), 0),
        rrw=1 / (1 - criticality),
    )


def _mark_essential(problem: Static, criticality: Floats) -> None:
    """A component in every cut set has a criticality of exactly 1."""
    suspects = np.flatnonzero(criticality[1] > NEARLY_ALL) if problem.logic.monotone else ()
    structure = problem.logic.structure()
    for i in suspects:
        if not structure.fails(((np.arange(problem.size) != i) & (problem.q > 0))[None])[0]:
            criticality[:, i] = 1


def with_errors(measures: Measures, problem: Static) -> Measures:
    """With room for what the renewal equation leaves uncertain in the components' probabilities."""
    estimate = measures.estimate
    error = problem.error_of(estimate.value)
    if not error > EXACT_ERROR * estimate.value:
        return measures
    low, high = estimate.interval
    method = QUADRATURE if estimate.exact else estimate.method
    estimate = replace(estimate, interval=(max(low - error, 0), min(high + error, 1)), exact=False, method=method)
    if error > SMALL_ERROR * estimate.value:
        doubt = "a component's own probability could not be found to enough digits"
        estimate = replace(estimate, converged=False, diagnostics={**estimate.diagnostics, "doubt": doubt})
    # Each measure is made of at most three probabilities.
    moves = np.array([[-1], [0], [1]]) * 3 * np.float64(error) / estimate.value
    rows = measures.birnbaum, measures.criticality, measures.raw, measures.rrw
    return Measures(estimate, *(row + moves * np.where(np.isfinite(row), abs(row), 0) for row in rows))
