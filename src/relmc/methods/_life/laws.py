"""Distributions in the form that the kernels draw from."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from relmc._dataclass import dataclass
from relmc._engine.plan import Recipe
from relmc._errors import ModelError, OptionError
from relmc._laws.lives import Life
from relmc._laws.scipy_lives import SciPyLife, sample_of
from relmc._laws.standard import Exponential, Fixed, Gamma, Lognormal, Uniform, Weibull
from relmc._problems.components import Components
from relmc._types import Floats
from relmc_c.draws.laws import Law, Laws

PROBED = "the function of the life does nothing new within a thousandth of any time at which it was probed"


@dataclass(frozen=True)
class _Sampler:
    life: Life

    def __call__(self, rng: "np.random.Generator", count: int) -> Floats:
        return sample_of(self.life, rng, count)


@dataclass(frozen=True)
class _Joint:
    """The user's sampler of lives, or of uniforms if there are `marginals`, with its output checked."""

    sampler: Callable[["np.random.Generator", int], ArrayLike]
    names: tuple[str, ...]
    marginals: Sequence[Life]

    def __call__(self, rng: "np.random.Generator", count: int) -> Floats:
        drawn = np.array(self.sampler(rng, count), float)
        what = "copula" if self.marginals else "sampler of lives"
        if drawn.shape != (count, len(self.names)):
            raise ModelError(f"the {what} must return an array of shape {(count, len(self.names))}, not {drawn.shape}")
        valid = (drawn >= 0) & (drawn <= (1 if self.marginals else math.inf))
        if not valid.all():
            row, column = np.argwhere(~valid)[0]
            raise ModelError(f"the {what} gave it the value {drawn[row, column]}", element=self.names[column])
        for column, life in enumerate(self.marginals):
            drawn[:, column] = np.nan_to_num(life.ppf(drawn[:, column]), posinf=math.inf)
        return drawn


def laws_recipe(lives: Sequence[Life]) -> tuple[Recipe, bool]:
    """The recipe, and whether it calls Python."""
    foreign: dict[int, tuple[int, _Sampler]] = {}

    def row(life: Life) -> tuple[int, float, float]:
        match life:
            case Exponential():
                return Law.EXPONENTIAL, life.mean, 0
            case Weibull(shape, scale):
                return (Law.EXPONENTIAL, scale, 0) if shape == 1 else (Law.WEIBULL, scale, 1 / shape)
            case Lognormal(mu, sigma):
                return Law.LOGNORMAL, mu, sigma
            case Gamma(shape, scale):
                return Law.GAMMA, scale, shape
            case Uniform(low, high):
                return Law.UNIFORM, low, high - low
            case Fixed(value):
                return Law.UNIFORM, value, 0
        key = id(life.distribution if isinstance(life, SciPyLife) else life)
        return Law.FOREIGN, foreign.setdefault(key, (len(foreign), _Sampler(life)))[0], 0

    rows = np.array([row(life) for life in lives], float).reshape(-1, 3)
    samplers = [sampler for _, sampler in foreign.values()]
    return Recipe(Laws, rows[:, 0].astype(np.intc), rows[:, 1:].copy(), samplers), bool(samplers)


def joint_recipe(components: Components) -> Recipe:
    assert components.joint is not None
    names = components.names
    joint = _Joint(components.joint, names, components.lives)
    return Recipe(Laws, np.zeros(len(names), np.intc), np.zeros((len(names), 2)), [], joint)


@dataclass(frozen=True)
class Vectorised:
    """The user's function of the life, applied to an array whether or not it takes one."""

    function: Callable[..., ArrayLike]

    def __call__(self, lives: Floats) -> Floats:
        try:
            values = np.asarray(self.function(lives.copy()), float)
        except (TypeError, ValueError):
            values = np.empty(0)
        if values.shape != lives.shape:
            values = np.array([self.function(life) for life in lives.tolist()], float)
        if values.shape != lives.shape:
            raise OptionError("the function of the life must return one number for each life")
        if not np.isfinite(values).all():
            wrong = np.flatnonzero(~np.isfinite(values))[0]
            raise OptionError(f"the function of the life gave {values[wrong]} at {lives[wrong]:g}")
        return np.ascontiguousarray(values)

    def probe(self, lives: Floats) -> Floats:
        """At lives that may never come, where the function need have no value: NaN stands for that."""

        def one(life: float) -> float:
            try:
                return float(np.asarray(self.function(life), float).reshape(()))
            except (ArithmeticError, LookupError, TypeError, ValueError):
                return math.nan

        try:
            values = np.asarray(self.function(lives.copy()), float)
        except (ArithmeticError, LookupError, TypeError, ValueError):
            values = np.empty(0)
        return values if values.shape == lives.shape else np.array([one(life) for life in lives.tolist()])
