"""The interface of a system's logic."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from relmc._types import Bools
from relmc_c.runtime.budget import Budget
from relmc_c.structures.structure import Structure
from relmc_c.structures.table import Table

T = TypeVar("T")
TABLE_INPUTS = 12  # up to here a whole truth table is small enough to stay in the cache


class Logic(ABC):
    """A Boolean function of `size` inputs, true for failed. It keeps what was compiled from it for later questions."""

    size: int

    def __init__(self, size: int) -> None:
        self.size = size
        self._compiled: dict[Hashable, tuple[Any, int]] = {}
        self.reductions: dict[Hashable, Any] = {}

    @property
    def monotone(self) -> bool:
        return True

    @property
    def constant(self) -> bool | None:
        """The function's value, if it is known not to depend on the inputs."""
        return None

    @property
    @abstractmethod
    def cost(self) -> float:
        """The rough work of evaluating one row of states."""

    @abstractmethod
    def structure(self) -> Structure:
        """A new evaluator, for one thread."""

    def stepper(self) -> Structure:
        """An evaluator for kernels that change one component at a time."""
        return Table(self.structure(), self._truth_table) if self.size <= TABLE_INPUTS else self.structure()

    def fails(self, states: Bools) -> Bools:
        return self.structure().fails(states)

    def truth_table(self, start: int, stop: int) -> Bools:
        """The function at the states numbered from start to stop; input i is bit i."""
        return self.fails((np.arange(start, stop)[:, None] >> np.arange(self.size) & 1).astype(bool))

    @cached_property
    def _truth_table(self) -> Any:
        return self.truth_table(0, 1 << self.size).view(np.uint8)

    def compiled(self, key: Hashable, budget: Budget, build: Callable[[], T | None]) -> T | None:
        """Build once. A kept result is charged the work it first took, so that no answer depends on earlier calls."""
        result, work = self._compiled.get(key, (None, -1))
        if result is not None or work >= budget.left:
            return None if budget.spend(min(work, budget.left)) else result
        before = budget.work
        built = build()
        if not budget.halted:
            self._compiled[key] = built, budget.work - before
        return None if budget.spend(0) else built

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_compiled": {}, "reductions": {}}
