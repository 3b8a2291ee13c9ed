"""A stand-in that is fitted to some answers, where the model shows no quicker way to them.

A rare failure's probability is nearly a sum of products of powers of the parameters, one for each cut set, and a mean
life is nearly the inverse of one. Such terms are added one at a time. A poor fit costs time, and no accuracy.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from relmc._engine.run import Run
from relmc._types import Bools, Floats
from relmc._uncertain.draws import Draws
from relmc.methods._uncertain.answers import Answers, Response

HELD_OUT = 4  # one answer in so many judges the fits, and takes no part in them
MAX_TERMS = 80
ANSWERS_PER_TERM = 3
PARENTS = 12  # the largest terms, from which further ones are grown
STEPS = 1.0, -1.0, 0.5, 2.0, -2.0, 3.0, 4.0  # by which a parameter's power may differ between a term and its parent
IDLE_ROUNDS = 4  # without a better fit to the answers held out, after which no term is added
RIDGES = 1e-4, 1e-2, 1.0  # tried in fitting what the terms leave
SLOPE = 0.5  # a parameter that can be 0 or less enters as the exponential of this times its value in deviations
REACH = 1e4  # times the largest answer seen, that the stand-in may give
LARGEST_LOG = 600.0  # of a term, short of overflow
TERM_WORK = 10  # of one term or parameter, for one set
PLAIN, INVERSE, HAZARD = range(3)  # what is taken to be a sum of terms: the answer y, 1 / y, or -log(1 - y)


@dataclass(frozen=True)
class Fitted(Response):
    slopes: Floats  # of each parameter that can be 0 or less; 0 for the others, which enter by their logarithms
    centres: Floats
    form: int
    powers: Floats  # by term and parameter
    sizes: Floats
    scale: float
    trend: Floats  # the coefficients of `_columns`, for the logarithm of what the terms leave
    reach: Floats  # the least and the largest of each column that was seen
    most: float  # that an answer can be

    @property
    def cost(self) -> float:  # type: ignore[override]
        return float(TERM_WORK * (len(self.sizes) + len(self.trend)))

    def answers(self, draws: Draws, run: Run) -> Answers:
        return Answers.known(np.minimum(np.exp(self.logs(_features(draws, self.slopes) - self.centres)), self.most))

    def logs(self, features: Floats) -> Floats:
        rough = self.rough_logs(features)
        columns = np.clip(_columns(features, rough - math.log(self.scale)), *self.reach)
        return np.asarray(rough + np.einsum("sc,c->s", columns, self.trend))

    def rough_logs(self, features: Floats) -> Floats:
        total = np.maximum(np.einsum("st,t->s", _terms(features, self.powers), self.sizes), np.finfo(float).tiny)
        if self.form == INVERSE:
            return np.asarray(np.log(self.scale / total))
        return np.asarray(np.log(-np.expm1(-self.scale * total) if self.form == HAZARD else self.scale * total))


def _features(draws: Draws, slopes: Floats) -> Floats:
    """By set and parameter."""
    columns = [
        slope * draws.of(parameter) if slope else np.log(np.maximum(draws.of(parameter), np.finfo(float).tiny))
        for parameter, slope in zip(draws.names, slopes, strict=True)
    ]
    return np.array(columns).T


def _terms(features: Floats, powers: Floats) -> Floats:
    return np.asarray(np.exp(np.minimum(np.einsum("sp,tp->st", features, powers), LARGEST_LOG / 2)))


def _columns(features: Floats, rough: Floats) -> Floats:
    own = np.column_stack([np.ones(len(rough)), rough, rough**2, rough**3])
    return np.hstack([own, features, features**2, features * rough[:, None]])


def fit(draws: Draws, values: Floats, most: float, check: Callable[[], None]) -> tuple[Fitted, float]:
    """The stand-in, and the spread of the logarithm of the answers over it."""
    drawn = np.array([draws.of(parameter) for parameter in draws.names])
    deviations = drawn.std(axis=1)
    slopes = np.where(drawn.min(axis=1) > 0, 0, SLOPE / np.where(deviations > 0, deviations, np.inf))
    features = _features(draws, slopes)
    centres = np.median(features, axis=0)
    features = features - centres
    seen = values[values > 0]
    values = np.maximum(values, seen.min() / 2 if len(seen) else np.finfo(float).tiny)
    logs, scale = np.log(values), float(np.median(values))
    is_held = np.arange(len(values)) % HELD_OUT == 0
    sums = {PLAIN: values / scale, INVERSE: scale / values}
    if most == 1:
        sums[HAZARD] = -np.log1p(-np.minimum(values, 1 - np.finfo(float).eps)) / scale
        del sums[PLAIN]
    reach = REACH * float(values.max())
    fits = []
    for form, target in sums.items():
        powers, sizes = _grown(features, target, is_held, check)
        rough = Fitted(slopes, centres, form, powers, sizes, scale, np.zeros(0), np.zeros(0), min(most, reach))
        fits += _with_trends(rough, features, logs, is_held)
    misses = [float(np.std((logs - each.logs(features))[is_held])) for each in fits]
    return fits[int(np.nanargmin(misses))], float(np.nanmin(misses))


def _grown(features: Floats, target: Floats, is_held: Bools, check: Callable[[], None]) -> tuple[Floats, Floats]:
    """Matching pursuit on relative errors, with sizes that are not negative."""
    from scipy.optimize import nnls

    own, size = features[~is_held], features.shape[1]
    slopes = np.linalg.lstsq(np.column_stack([np.ones(len(own)), own]), np.log(target[~is_held]), rcond=None)[0][1:]
    powers = np.array([np.zeros(size), slopes, np.round(slopes)])
    changes = np.concatenate([step * np.eye(size) for step in STEPS])
    factors = _terms(own, changes)
    best, least, idle = (powers[:1], np.ones(1)), math.inf, 0
    for _ in range(min(MAX_TERMS, len(own) // ANSWERS_PER_TERM)):
        check()
        shares = _terms(own, powers) / target[~is_held, None]
        norms = np.linalg.norm(shares, axis=0)
        try:
            amounts = nnls(shares / norms, np.ones(len(own)))[0]
        except RuntimeError:  # it did not settle
            break
        used = np.flatnonzero(amounts)
        miss = float(np.std(np.log(_terms(features[is_held], powers) @ (amounts / norms) / target[is_held])))
        idle = 0 if miss < least else idle + 1
        if not idle:
            best, least = (powers[used], (amounts / norms)[used]), miss
        if idle > IDLE_ROUNDS:
            break
        parents = [0, *np.argsort(-amounts)[: min(PARENTS, len(used))].tolist()]
        basis = np.linalg.qr(shares[:, used] / norms[used])[0]
        left = 1 - shares @ (amounts / norms)
        gains = np.array([_gains(shares[:, [parent]] * factors, basis, left) for parent in parents])
        parent, change = np.unravel_index(np.argmax(gains), gains.shape)
        powers = np.vstack([powers[np.union1d([0], used)], powers[parents[parent]] + changes[change]])
    return best


def _gains(candidates: Floats, basis: Floats, left: Floats) -> Floats:
    """How much of the error each would remove, beside the terms that there are."""
    candidates = candidates / np.linalg.norm(candidates, axis=0)
    fresh = np.linalg.norm(candidates - basis @ (basis.T @ candidates), axis=0)
    return np.asarray(np.nan_to_num(left @ candidates / (fresh + math.sqrt(np.finfo(float).eps))))


def _with_trends(rough: Fitted, features: Floats, logs: Floats, is_held: Bools) -> list[Fitted]:
    first = rough.rough_logs(features)
    columns = _columns(features, first - math.log(rough.scale))
    reach = np.array([columns.min(axis=0), columns.max(axis=0)])
    norms = np.maximum(np.linalg.norm(columns[~is_held], axis=0), np.finfo(float).tiny)
    left, singular, right = np.linalg.svd(columns[~is_held] / norms, full_matrices=False)
    along = left.T @ (logs - first)[~is_held]
    trends = [right.T @ (along * singular / (singular**2 + ridge**2)) / norms for ridge in RIDGES]
    return [replace(rough, trend=trend, reach=reach) for trend in [np.zeros(len(norms)), *trends]]
