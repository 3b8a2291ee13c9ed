"""Series-parallel trees that bound a system from below and above (Huseby, sections 2.1 and 2.3)."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relmc._diagrams.extremes import disjoint_sets
from relmc._engine.plan import Recipe
from relmc._engine.run import Run
from relmc._logic.circuit import AND, FALSE, OR, TRUE, Builder, Circuit
from relmc._logic.rewriting import reduced_afresh
from relmc._types import Floats, Ints
from relmc._work import PACKING_COMPONENT_WORK, PACKING_WORK, STRUCTURE_WORK
from relmc.methods._static.problem import Static
from relmc_c.static.conditional import BetweenTrees

SEARCHED_SIZE = 40  # up to this many components, factoring tries each in turn
FIRST_PACKING_WORK = 20 * STRUCTURE_WORK  # there is no bound without it; the others share STRUCTURE_WORK
MORE_PACKINGS = 24  # with shuffled costs, since a greedy packing can be far from the best


@dataclass(frozen=True)
class Tree:
    """A circuit of and and or gates that reads no component twice."""

    circuit: Circuit
    q: Floats

    @staticmethod
    def of_sets(sets: Iterable[Ints], q: Floats, *, cuts: bool) -> "Tree":
        builder = Builder(len(q))
        within, across = (AND, OR) if cuts else (OR, AND)
        return Tree(builder.circuit(builder.gate(across, [builder.gate(within, s.tolist()) for s in sets])), q)

    @cached_property
    def components(self) -> set[int]:
        return {node for gate in self.circuit.gates for node in gate.inputs if node < self.circuit.size}

    @cached_property
    def probability(self) -> float:
        nodes = _Nodes()
        return nodes.values[nodes.add(self)[0]]

    def given(self, components: Collection[int], failed: bool) -> "Tree":
        builder = Builder(len(self.q))
        fixed = TRUE if failed else FALSE
        inputs = [fixed if node in components else node for node in range(len(self.q))]
        return Tree(builder.circuit(builder.include(self.circuit, inputs)), self.q)


class _Nodes:
    """Trees in the kernel's form: wide gates become balanced binary ones, so that an update takes O(log n)."""

    def __init__(self) -> None:
        self.values: list[float] = []
        self.links: dict[int, tuple[int, int, bool]] = {}  # node -> parent, sibling, whether the parent is an and

    def new(self, value: float) -> int:
        self.values.append(value)
        return len(self.values) - 1

    def pair(self, a: int, b: int, both: bool) -> int:
        x, y = self.values[a], self.values[b]
        parent = self.new(x * y if both else x + (1 - x) * y)
        self.links[a], self.links[b] = (parent, b, both), (parent, a, both)
        return parent

    def add(self, tree: Tree) -> tuple[int, dict[int, int]]:
        """The root, and each component's leaf."""
        nodes = {component: self.new(float(tree.q[component])) for component in sorted(tree.components)}
        leaves = dict(nodes)
        for number, (kind, _, inputs) in enumerate(tree.circuit.gates, tree.circuit.size):
            row = [nodes[child] for child in inputs] or [self.new(1.0 if kind == AND else 0.0)]
            while len(row) > 1:
                paired = [self.pair(a, b, kind == AND) for a, b in zip(row[::2], row[1::2], strict=False)]
                row = paired + row[2 * len(paired) :]
            nodes[number] = row[0]
        return nodes[tree.circuit.top], leaves


def between(lower: Tree, upper: Tree) -> tuple[Ints, Recipe]:
    """The components of either tree, and a picker of their states between the two."""
    nodes = _Nodes()
    (low_root, low_leaves), (high_root, high_leaves) = nodes.add(lower), nodes.add(upper)
    components = np.array(sorted(lower.components | upper.components), np.intc)
    leaves = np.array([(low_leaves.get(c, -1), high_leaves.get(c, -1)) for c in components.tolist()], np.intc)
    links = np.array([nodes.links.get(node, (-1, node, False)) for node in range(len(nodes.values))], np.intc).T.copy()
    return components, Recipe(
        BetweenTrees,
        components,
        q=lower.q[components],
        leaves=leaves.reshape(-1, 2),
        parent=links[0],
        sibling=links[1],
        under_and=links[2].astype(np.uint8),
        values=np.array(nodes.values, float),
        roots=[low_root, high_root],
    )


def disjoint_tree(problem: Static, run: Run, *, lower: bool) -> Tree:
    """The best of a few greedy packings of cut sets (a lower bound on failure) or of path sets (an upper one)."""
    budget = run.budget(STRUCTURE_WORK)
    costs = -problem.log_q if lower else -problem.log_p
    packings = [disjoint_sets(problem.logic, costs, run.budget(FIRST_PACKING_WORK), cuts=lower)]
    for attempt in range(MORE_PACKINGS):
        if budget.spend(PACKING_WORK + PACKING_COMPONENT_WORK * problem.size):
            break
        packings.append(disjoint_sets(problem.logic, costs, budget, cuts=lower, rng=attempt))
    return _tightest((Tree.of_sets(sets, problem.q, cuts=lower) for sets in packings), lower)


def _tightest(trees: Iterable[Tree], lower: bool) -> Tree:
    return (max if lower else min)(trees, key=lambda tree: tree.probability)


def _as_tree(problem: Static, fixed: Collection[int], failed: bool) -> Tree | None:
    """The system with these components fixed, if that is series-parallel."""
    chosen, none = np.isin(np.arange(problem.size), list(fixed)), np.zeros(problem.size, bool)
    reduction = reduced_afresh(problem.logic, chosen if failed else none, none if failed else chosen, collapse=True)
    core = reduction.logic
    if not isinstance(core, Circuit) or core.size > 1 or any(g.kind > OR for g in [*reduction.modules, *core.gates]):
        return None
    builder = Builder(problem.size)
    nodes = list(range(problem.size))
    for kind, _, inputs in reduction.modules:
        nodes.append(builder.gate(kind, [nodes[child] for child in inputs]))
    return Tree(builder.circuit(builder.include(core, [nodes[output] for output in reduction.outputs])), problem.q)


def factored_tree(problem: Static, disjoint: Tree, run: Run, *, lower: bool) -> tuple[Tree, set[int]]:
    """Fix components as working (for a lower bound on failure) or as failed until the rest is series-parallel.

    The components of the disjoint sets are given up last. Returns the tree and the components fixed.
    """
    worth = problem.q if lower else problem.p
    ranked = sorted(range(problem.size), key=lambda c: (c in disjoint.components, worth[c]))

    def attempt(fixed: Collection[int]) -> Tree | None:
        run.check()
        return _as_tree(problem, fixed, not lower)

    too_few, enough = -1, problem.size
    tree = attempt(ranked)
    while enough - too_few > 1:
        middle = (enough + too_few) // 2
        found = attempt(ranked[:middle])
        if found is None:
            too_few = middle
        else:
            enough, tree = middle, found
    assert tree is not None
    fixed = set(ranked[:enough])
    if problem.size > SEARCHED_SIZE:
        return tree, fixed
    for component in reversed(ranked[:enough]):
        found = attempt(fixed - {component})
        if found is not None:
            tree, fixed = found, fixed - {component}
    if not fixed:
        return tree, fixed
    for component in ranked:
        found = attempt([component])
        if found is not None and _tightest([tree, found], lower) is found:
            tree, fixed = found, {component}
    return tree, fixed
