"""Families of minimal cut sets."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from relmc._logic.circuit import AND, FALSE, OR, TRUE, Builder, Circuit
from relmc._logic.diagram import Diagram
from relmc._types import Bools, Floats, Ints, distinct
from relmc_c.diagrams import family as kernel
from relmc_c.diagrams.forest import Forest
from relmc_c.runtime.budget import Budget

MAX_FAMILY_NODES = 20_000_000  # of the forest in which a family is made, which bounds its memory
MAX_LISTED = 2**31 - 1  # the kernels number sets in 32 bits


@dataclass(frozen=True)
class SetList:
    """Set j is members[starts[j]:starts[j + 1]]."""

    starts: Ints
    members: Ints

    @staticmethod
    def of(sets: Iterable[Iterable[int]]) -> "SetList":
        listed = [list(members) for members in sets]
        return SetList(np.cumsum([0, *map(len, listed)], dtype=np.intc), np.fromiter(chain(*listed), np.intc))

    @staticmethod
    def ending_at(ends: Ints, members: Ints) -> "SetList":
        return SetList(np.append(np.intc(0), ends), members)

    @staticmethod
    def joined(lists: "Sequence[SetList]") -> "SetList":
        if len(lists) == 1:
            return lists[0]
        sizes = np.concatenate([[0], *(np.diff(sets.starts) for sets in lists)])
        members = np.concatenate([np.empty(0, np.intc), *(sets.members for sets in lists)])
        return SetList(np.cumsum(sizes, dtype=np.intc), members)

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def owners(self) -> Ints:
        return np.repeat(np.arange(len(self), dtype=np.intc), np.diff(self.starts))

    def products(self, factors: Floats) -> Floats:
        products = np.ones(len(self))
        filled = np.diff(self.starts) > 0
        products[filled] = np.multiply.reduceat(factors[self.members], self.starts[:-1][filled])
        return products

    def taken(self, indices: "np.typing.NDArray[np.integer]") -> "SetList":
        sizes = np.diff(self.starts)[indices]
        starts = np.append(0, np.cumsum(sizes)).astype(np.intc)
        return SetList(
            starts, self.members[np.arange(starts[-1]) + np.repeat(self.starts[indices] - starts[:-1], sizes)]
        )

    def where(self, kept: Bools) -> "SetList":
        sizes = np.diff(self.starts)
        return SetList.ending_at(np.cumsum(sizes[kept], dtype=np.intc), self.members[np.repeat(kept, sizes)])

    def lists(self) -> list[list[int]]:
        members = self.members.tolist()
        return [members[start:end] for start, end in pairwise(self.starts.tolist())]


@dataclass(frozen=True)
class CutFamily:
    """Minimal cut sets of a logic with `size` inputs; `complete` if they are all of them."""

    size: int
    rows: Ints
    root: int
    complete: bool
    next_weight: int = 0  # no set left out of a search by weight is lighter

    @staticmethod
    def exported(forest: Forest, root: int, order: Ints, complete: bool) -> "CutFamily | None":
        if forest.spent:
            return None
        rows, number = forest.export([root], 2)
        # Level by level, neighbouring nodes do not wait for each other's sums, and a pass runs several times faster.
        upward = np.argsort(-rows[:, 0], kind="stable")
        places = np.append([0, 1], 2 + np.argsort(upward)).astype(np.intc)
        rows = np.column_stack([order[rows[upward, 0]], places[rows[upward, 1:]]])
        rows = np.ascontiguousarray(np.concatenate([np.zeros((2, 3), np.intc), rows]))
        return CutFamily(len(order), rows, int(places[number[root]]), complete)

    @staticmethod
    def minimal_of(sets: SetList, order: Ints, complete: bool, budget: Budget) -> "CutFamily | None":
        """The minimal ones among some sets, which may repeat members."""
        levels = np.argsort(order)[sets.members]
        owners, levels = np.divmod(distinct(sets.owners.astype(np.int64) * len(order) + levels), len(order))
        starts = np.searchsorted(owners, np.arange(len(sets) + 1)).astype(np.intc)
        forest = Forest(np.zeros(1, np.intc), budget, MAX_FAMILY_NODES)
        root = forest.minimal(forest.family(starts, levels.astype(np.intc)))
        return CutFamily.exported(forest, root, order, complete)

    @staticmethod
    def constant(size: int, failed: bool, *, complete: bool = True) -> "CutFamily":
        """The empty set alone, or no set."""
        return CutFamily(size, np.zeros((2, 3), np.intc), int(failed), complete)

    @staticmethod
    def of_diagram(diagram: Diagram, budget: Budget) -> "CutFamily | None":
        """All the minimal sets whose failure alone fails any root of an ordered diagram."""
        assert diagram.order is not None
        forest = Forest(np.zeros(1, np.intc), budget, MAX_FAMILY_NODES)
        # The roots' own families are far smaller than the diagram of their union would be.
        families = forest.minimal_of_each(forest.adopt_each(diagram.decisions, diagram.levels(), diagram.roots))
        root = int(families[0]) if len(families) == 1 else forest.minimal(forest.united(families))
        return CutFamily.exported(forest, root, diagram.order, True)

    @staticmethod
    def of_listing(sets: SetList, size: int, budget: Budget) -> "CutFamily | None":
        """Of minimal sets in the order in which they were listed. It takes linear work, and has no order of levels."""
        forest = Forest(np.zeros(1, np.intc), budget, MAX_FAMILY_NODES)
        root = forest.listed(sets.starts, sets.members)
        if forest.spent:
            return None
        rows, number = forest.export([root], 2)
        return CutFamily(size, np.concatenate([np.zeros((2, 3), np.intc), rows]), int(number[root]), False)

    def kernel(self) -> kernel.Family:
        return kernel.Family(self.rows, self.root)

    def circuit(self) -> Circuit:
        """True where one of the sets has failed."""
        builder = Builder(self.size)
        nodes = [FALSE, TRUE]
        for component, high, low in self.rows[2:].tolist():
            nodes.append(builder.gate(OR, [builder.gate(AND, [component, nodes[high]]), nodes[low]]))
        return builder.circuit(nodes[self.root])

    def total(self, factors: Floats) -> float:
        """The sum over the sets of the product of their members' factors."""
        return float(self.root if self.root < 2 else self.kernel().sums(factors)[self.root])

    def least(self, costs: Floats) -> float:
        return float(self.kernel().least(costs)[self.root])

    @cached_property
    def count(self) -> float:
        return self.total(np.ones(self.size))

    def listed(
        self,
        budget: Budget,
        costs: Floats | None = None,
        max_cost: float = math.inf,
        max_order: int | None = None,
        max_count: int = MAX_LISTED,
    ) -> SetList | None:
        costs = np.zeros(self.size) if costs is None else costs
        found = self.kernel().listing(costs, max_cost, min(max_order or self.size, self.size), max_count, budget)
        return None if found is None else SetList.ending_at(*found)
