"""A model's dynamics as arrays, for the kernels and the Markov chain."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from relmc._laws.lives import Life
from relmc._laws.standard import Exponential, Fixed, as_rates
from relmc._model.behaviours import Repairable
from relmc._model.dependence import LoadSharing, Spares
from relmc._model.model import Model
from relmc._ticks import ticks_per_unit
from relmc._types import Floats, Ints
from relmc.methods._life.laws import as_law


class Tables:
    """relmc_c/processes/plant.pyx describes the fields. `epochs` runs from 0 to infinity."""

    def __init__(self, model: Model) -> None:
        index, size = model.system._index, len(model._behaviours)
        never = Exponential(0)
        self.dead = np.array([i for i, b in enumerate(model._behaviours) if b in (1.0, Fixed(0))], np.intc)
        self.repaired = np.array([isinstance(b, Repairable) for b in model._behaviours], np.uint8)
        pairs = [
            (b.life, b.repair) if isinstance(b, Repairable) else (never if b in (1.0, Fixed(0)) else as_law(b), never)
            for b in model._behaviours
        ]
        known = {id(law): law for pair in pairs for law in pair}
        schedules = {key: as_rates(law) for key, law in known.items()}
        starts = sorted({0.0, *(time for schedule in schedules.values() if schedule for time in schedule.times)})
        self.epochs = np.array([*starts, math.inf])
        columns = {
            key: np.take(s.rates, np.searchsorted(s.times, starts, "right") - 1) if s else np.ones(len(starts))
            for key, s in schedules.items()
        }
        self.rates = np.array([[columns[id(law)] for law in pair] for pair in pairs]).T.copy()
        self.general = np.array([[schedules[id(law)] is None for law in pair] for pair in pairs]).T.copy()
        unit = Exponential(1)
        self._amounts = [law if schedules[id(law)] is None else unit for pair in pairs for law in pair]
        ticks = ticks_per_unit(law.value for law in known.values() if isinstance(law, Fixed))
        self.ticks = ticks if ticks & (ticks - 1) else 0  # sums of halves and quarters are not rounded

        self.crews = min(model.crews or size, size)
        self.rank = np.full(size, len(model.priority), np.intc)
        self.rank[[index[name] for name in model.priority]] = range(len(model.priority))
        groups: list[Spares | LoadSharing] = [*model.spares, *model.load_sharing]
        self.group_start = np.cumsum([0, *(len(group.components) for group in groups)], dtype=np.intc)
        self.group_members = np.array([index[name] for group in groups for name in group.components], np.intc)
        self.spare_group, self.load_group = np.full((2, size), -1, np.intc)
        for number, group in enumerate(groups):
            owners = self.spare_group if isinstance(group, Spares) else self.load_group
            owners[[index[name] for name in group.components]] = number
        self.running = np.array([group.running for group in model.spares], np.intc)
        self.dormancy = np.array([group.dormancy for group in model.spares], float)
        unused = [1.0] * sum(len(group.components) for group in model.spares)
        self.factors = np.array([*unused, *(factor for group in model.load_sharing for factor in group.factors)])

    @property
    def amounts(self) -> Sequence[Life]:
        """For each component its life and then its repair, in the units that its rates use up."""
        return self._amounts

    @property
    def constant_rates(self) -> bool:
        return len(self.epochs) == 2

    def mean_times(self, phase: int, rates: Floats) -> Floats:
        """Each component's mean life (phase 0) or repair (1), at these rates."""
        with np.errstate(divide="ignore"):
            return np.divide([law.mean for law in self._amounts[phase::2]], rates, dtype=float)

    def spare_groups(self) -> list[tuple[Ints, int, float]]:
        """The members of each group of spares, how many of them run, and how fast the others age."""
        spans = [slice(*ends) for ends in pairwise(self.group_start[: len(self.running) + 1].tolist())]
        members = [self.group_members[span] for span in spans]
        return list(zip(members, self.running.tolist(), self.dormancy.tolist(), strict=True))

    def load_groups(self) -> list[tuple[Ints, Floats]]:
        """The members of each group that shares load, and their factors."""
        spans = [slice(*ends) for ends in pairwise(self.group_start[len(self.running) :].tolist())]
        return [(self.group_members[span], self.factors[span]) for span in spans]

    def load_range(self) -> Floats:
        """The least and the greatest factor that shared load puts on each component's ageing."""
        extremes = np.ones((2, len(self.rank)))
        for members, factors in self.load_groups():
            extremes[:, members] = [[factors.min()], [factors.max()]]
        return extremes

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_amounts": []}
