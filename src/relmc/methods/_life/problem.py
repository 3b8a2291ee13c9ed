"""Questions about the time to first failure."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from relmc._dataclass import dataclass
from relmc._engine.plan import ANY, POSITIVE, PROBABILITY, Plan, Recipe, Source
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._laws.derived import FromTheStart
from relmc._laws.lives import Life, knots_of
from relmc._laws.scipy_lives import SciPyLife
from relmc._laws.standard import PiecewiseRate
from relmc._logic.base import Logic
from relmc._logic.rewriting import reduced
from relmc._problems.problem import Problem
from relmc._types import Bools, Floats
from relmc._work import CURVE_TIME_WORK, LIFE_WORK, LIVES_PER_ROW, PILOT_HISTORY_WORK
from relmc.methods._life import unseen
from relmc.methods._life.laws import PROBED, Vectorised, joint_recipe, laws_recipe
from relmc_c.lives.lifetime import DirectLives
from relmc_c.runtime.budget import Budget

MAX_ORDER_CELLS = 5_000_000  # states times components, in the search for an order of failures that spares the system
SHORTEST_SHARE = 1e-6  # of the mean life
LIVES_AT_ONCE = 16  # system lives that the kernels draw in one batch
FOREIGN_LIVES = 2048  # in a block whose laws call Python, to share the cost of the call ...
FOREIGN_CELLS = 4_000_000  # ... unless these lives times the components would be more than this
FUNCTION_BLOCK_WORK = 2e6  # of a block that calls a function of the life, for the same reason
MEAN_DRAWS = 512  # before the variance of a life is believed, since lives are skewed
SCALE_DRAWS = 16  # of a pilot that need only show the scale of a life
TAIL_PATH_WORK = 2e8  # on the path set with the heaviest tails
LIGHT_TAIL = 2.05  # a tail that falls as a higher power of time has a variance; the power is known only roughly
NEAR_TAIL, FAR_TAIL = 1e-8, 1e-12  # chances of survival, between which that power is measured
NO_SAFE_ORDER = "no order of failures too rare to be drawn leaves the system working for ever"


@dataclass(frozen=True)
class Lifetime:
    """With `times`, sorted and distinct, the unreliability at each; otherwise the mean of the life or `of` it."""

    whole: Problem
    times: Floats | None = None
    of: Vectorised | None = None

    @property
    def joint(self) -> bool:
        return self.whole.traits.joint

    @property
    def is_static(self) -> bool:
        """Whether having failed by a time is the same as being failed at it, with independent components."""
        return not self.joint and self.logic.monotone

    @property
    def limits(self) -> tuple[float, float]:
        if self.times is not None:
            return PROBABILITY
        return ANY if self.of else POSITIVE

    @cached_property
    def _folded(self) -> tuple[Logic, list[Life]]:
        components = self.whole.components
        if self.joint:
            return self.whole.logic, components.lives
        reduction = reduced(self.whole.logic, *components.certain, collapse=False)
        return reduction.logic, [components.lives[j] for j in reduction.outputs]

    @property
    def logic(self) -> Logic:
        return self._folded[0]

    @property
    def lives(self) -> list[Life]:
        return self._folded[1]

    @cached_property
    def laws(self) -> tuple[Recipe, bool]:
        """How the kernels draw the lives, and whether that calls Python."""
        return (joint_recipe(self.whole.components), True) if self.joint else laws_recipe(self.lives)

    @cached_property
    def immortal(self) -> Bools:
        """The components that may never fail."""
        stops = [isinstance(life, PiecewiseRate) and not life.rates[-1] for life in self.lives]
        return np.logical_or(stops, [isinstance(life, FromTheStart) for life in self.lives])

    @cached_property
    def knots(self) -> list[float]:
        return sorted({knot for life in {id(life): life for life in self.lives}.values() for knot in knots_of(life)})

    @cached_property
    def has_safe_order(self) -> bool | None:
        """Whether all the components can fail in turn without the system ever doing so; None if that is not known."""
        size = self.logic.size
        structure = self.logic.structure()
        if self.logic.monotone or structure.fails(np.ones((1, size), bool))[0]:
            return False
        states = np.zeros((1, size), bool)
        looked_at = 0
        for _ in range(size):
            looked_at += len(states) * size * size
            if looked_at > MAX_ORDER_CELLS:
                return None
            following = (states[:, None] | np.eye(size, dtype=bool))[~states]
            states = np.unique(following[~structure.fails(following)], axis=0)
            if not len(states):
                return False
        return True

    def _may_end_in_any_order(self) -> bool:
        return not self.joint and all(life.cdf(0) == 0 and not any(knots_of(life)) for life in self.lives)

    def settled(self, method: str) -> Plan | None:
        failed = self.logic.constant
        plain_mean = failed is None and self.times is None and not self.of
        if plain_mean and not self.logic.monotone and not self.logic.fails(np.zeros((1, self.logic.size), bool))[0]:
            return may_live_for_ever(method) if self._may_end_in_any_order() and self.has_safe_order else None
        if plain_mean and self.logic.monotone and self.immortal.any():
            return None if self.logic.fails(~self.immortal[None])[0] else may_live_for_ever(method)
        if failed is None:
            return None
        return certain_life(method, 0.0 if failed else math.inf, self.times, self.of)

    def source(self) -> Source:
        """Direct sampling of the components' lives."""
        logic = self.logic
        laws, calls_python = self.laws
        recipe = Recipe(DirectLives, Recipe(logic.structure), laws, self.times, self.of)
        granule = LIVES_AT_ONCE
        if calls_python:
            granule = max(granule, min(FOREIGN_LIVES, FOREIGN_CELLS // logic.size))
        cost = LIFE_WORK * logic.size + logic.cost / LIVES_PER_ROW
        return life_source(recipe, cost, self.times, self.of, granule)

    def guarded(self, plan: Plan, run: Run) -> Plan:
        """A plan that samples a mean, with room for the lives that its samples miss."""
        if self.times is not None:
            return plan
        plan.doubt = self.heavy_tail()
        if self.joint and not self.lives:
            plan.assume("the sampler of lives has no outcome too rare to be drawn that would move the mean")
            if not self.of:
                return plan
            return guarded(plan, self.of, run, *around_the_mean(replace(self, of=None).source(), run))
        alive = unseen.outliving(self.logic, self.lives, run, independent=not self.joint)
        failed = unseen.failing_by(self.logic, self.lives, run, independent=not self.joint) if self.of else None
        if not self.logic.monotone and (self.has_safe_order is not False or self.immortal.any()):
            plan.assume(NO_SAFE_ORDER)
            if self.of:
                alive = np.ones(len(alive))
        return guarded(plan, self.of, run, alive, failed)

    def heavy_tail(self) -> str | None:
        """A path set keeps the system alive, so the life's tail is at least as heavy as the product of its members'."""
        if self.joint or self.of or not self.logic.monotone or not any(isinstance(x, SciPyLife) for x in self.lives):
            return None
        powers = np.array([_tail_power(life) for life in self.lives])
        path = self.logic.stepper().shrink(np.argsort(-powers).astype(np.intc), False, Budget(TAIL_PATH_WORK))
        if path is None:
            return None
        power = powers[path].sum()
        if power > LIGHT_TAIL:
            return None
        moment = "mean" if power <= 1 else "variance"
        return f"the life's tail falls only as t**-{power:.2g}, so its {moment} is infinite"


def _tail_power(life: Life) -> float:
    if not isinstance(life, SciPyLife):
        return math.inf
    near, far = life.ppf([1 - NEAR_TAIL, 1 - FAR_TAIL])
    return math.log(NEAR_TAIL / FAR_TAIL) / math.log(far / near) if far > near > 0 else math.inf


def certain_life(method: str, life: float, times: Floats | None, of: Vectorised | None) -> Plan:
    value: float | Floats = life
    if times is not None:
        value = np.where((times >= life) & (life < math.inf), 1.0, 0.0)
    elif of:
        value = of(np.array([life]))
    return Plan.known(method, value, reason="the system cannot fail" if life else "the system starts failed")


def may_live_for_ever(method: str) -> Plan:
    return Plan.known(method, math.inf, reason="with some probability the system never fails")


def life_source(recipe: Recipe, cost: float, times: Floats | None, of: Vectorised | None, granule: int = 1) -> Source:
    """A source for a kernel that scores lives."""
    if times is not None:
        granule = max(granule, math.ceil(CURVE_TIME_WORK * len(times) / cost))
        return Source(recipe, cost, width=len(times), granule=granule)
    if of:
        granule = max(granule, math.ceil(FUNCTION_BLOCK_WORK / cost))
    # The second output counts infinite lives, of which none is expected.
    source = Source(
        recipe, cost, floor=None, ceiling=None, width=2, granule=granule, weighted=True, min_draws=MEAN_DRAWS
    )
    return replace(source, signed=True, opaque=True) if of else source


def guarded(plan: Plan, of: Vectorised | None, run: Run, alive: Floats, failed: Floats | None) -> Plan:
    """`alive` and `failed` bound the chances of a life longer and shorter than each time of the grid."""
    if of and failed is not None:
        # Any level of the multilevel method can be the one that alone shows an early failure.
        values = unseen.extreme_values(of, alive, failed, run)
        plan.sources = [replace(source, blind_spot=values) for source in plan.sources]
        return plan.assume(PROBED)
    plan.sources = [replace(plan.sources[0], blind_spot=unseen.long_times(alive, run)), *plan.sources[1:]]
    return plan


def around_the_mean(lives: Source, run: Run) -> tuple[Floats, Floats]:
    """Stand-ins for the bounds of `guarded`, from a pilot: an exponential tail, and no life absurdly short."""
    times = unseen.grid()
    pilot = run.pilot(replace(lives, cost=math.inf, granule=1), 0, min_draws=SCALE_DRAWS, block_work=PILOT_HISTORY_WORK)
    mean, longest = float(pilot.mean[0]), float(pilot.moments[0, 3])
    if not mean:
        return np.ones(len(times)), np.ones(len(times))
    return np.exp(-times / longest), (times > SHORTEST_SHARE * mean).astype(float)


def mean_of(parts: Sequence[Reading]) -> Reading:
    """Add up kernels' scores of a life. One infinite life shows that the mean is infinite."""
    if any(part.value[1] > 0 for part in parts):
        return Reading.known(math.inf)
    return sum((part[0] for part in parts[1:]), parts[0][0])


def life_plan(method: str, source: Source, times: Floats | None, of: Vectorised | None) -> Plan:
    if times is not None:
        return Plan(method, [source])
    return Plan(method, [source], mean_of, limits=ANY if of else POSITIVE)
