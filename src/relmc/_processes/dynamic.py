"""The rules of a dynamic fault tree: its gates, the stages of its events, and its inspections."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relmc._dataclass import dataclass
from relmc._logic.circuit import AND, AT_LEAST, OR
from relmc._logic.conditions import outlooks_of
from relmc._logic.influence import influences_of
from relmc._logic.ordered import POR, Ordered
from relmc._logic.reach import closure
from relmc._processes.rules import Rule, indexed
from relmc._processes.upkeep import FINDING, Occasion
from relmc._ticks import ticks_per_unit
from relmc._types import Floats, Ints
from relmc_c.processes import process
from relmc_c.processes.gates import Prospect

Lists = tuple[Ints, Ints]  # where each list starts, and the items of all
Flags = NDArray[np.uint8]


class GateTables(NamedTuple):
    """What relmc_c/processes/gates.pyx reads."""

    parts: Lists  # by event: the components that age as it does
    modules: Lists  # by node: what is active while it is in use
    triggered: Lists  # by node: dependencies
    dependents: Lists  # by dependency
    restrictions: Lists  # their inputs
    restricting: Lists  # by event: the restrictions that it could break
    influences: Lists  # by node: what bears on it
    mirrors: Ints  # by node: the component that is down while it is failed, or -1
    constants: Ints  # the gates that are failed with no input
    prospects: Ints  # the kind, node and other of each outlook ...
    prospect_chances: Floats  # ... and its chance
    coins: Ints  # by dependency: its outlook
    dormant: Flags  # by node: whether it is in a module
    is_mutex: Flags
    needs_trial: Flags  # by event: whether a restriction sees it through a gate
    dormancy: Floats
    chances: Floats  # by dependency
    mended: bool
    forgets_the_rest: bool  # a state is told by what still bears on the mirrors


@dataclass(frozen=True, eq=False)
class Gates(Rule):
    """The tree's events are the first components. Each has its stages as `parts`, itself the last.

    `is_alone` says that no other rule has a state of its own, or reads those of the components.
    """

    stage = -1
    regenerates = False
    tree: Ordered
    parts: Sequence[Sequence[int]]
    mirrors: dict[int, int]
    is_alone: bool

    @property
    def hurries(self) -> bool:
        return True

    @cached_property
    def tables(self) -> GateTables:
        tree, nodes = self.tree, range(self.tree.nodes)
        outlooks = outlooks_of(tree)
        coins = {each.other: number for number, each in enumerate(outlooks) if each.kind == Prospect.FIRES}
        triggered: dict[int, list[int]] = {}
        for number, dependency in enumerate(tree.dependencies):
            triggered.setdefault(dependency.trigger, []).append(number)
        over_gates = {number for number, each in enumerate(tree.restrictions) if max(each.inputs) >= tree.size}
        restricting = [tree.restricted.get(event, []) for event in range(tree.size)]
        forgets = self.is_alone and not tree.mended
        return GateTables(
            parts=_lists(self.parts),
            modules=_lists(tree.members.get(node, ()) for node in nodes),
            triggered=_lists(triggered.get(node, ()) for node in nodes),
            dependents=_lists(dependency.dependents for dependency in tree.dependencies),
            restrictions=_lists(restriction.inputs for restriction in tree.restrictions),
            restricting=_lists(restricting),
            influences=_lists(influences_of(tree) if forgets else ()),
            mirrors=np.array([self.mirrors.get(node, -1) for node in nodes], np.intc),
            constants=np.array([n for n in nodes if tree.kind(n) == AND and not tree.inputs(n)], np.intc),
            prospects=np.array([outlook[:3] for outlook in outlooks], np.intc).reshape(-1, 3),
            prospect_chances=np.array([outlook.chance for outlook in outlooks], float),
            coins=np.array([coins.get(number, 0) for number in range(len(tree.dependencies))], np.intc),
            dormant=np.array([node in tree.heads for node in nodes], np.uint8),
            is_mutex=np.array([restriction.is_mutex for restriction in tree.restrictions], np.uint8),
            needs_trial=np.array([not over_gates.isdisjoint(own) for own in restricting], np.uint8),
            dormancy=np.array(tree.dormancy, float),
            chances=np.array([dependency.chance for dependency in tree.dependencies], float),
            mended=tree.mended,
            forgets_the_rest=forgets,
        )

    @cached_property
    def _wiring(self) -> dict[str, Any]:
        tree, nodes = self.tree, range(self.tree.nodes)
        starts, inputs = _lists(map(tree.inputs, nodes))
        return {
            "kinds": np.array([OR] * tree.size + [gate.kind for gate in tree.gates], np.intc),
            "needs": np.array([1] * tree.size + [gate.need for gate in tree.gates], np.intc),
            "starts": starts,
            "inputs": inputs,
            "only_first": np.array([node not in tree.shared for node in nodes], np.uint8),
        }

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import gate_tree, gates

        return gates.Gates(gate_tree.GateTree(self.tree.size, **self._wiring), self.tables)

    @property
    def in_series(self) -> list[int]:
        """The events of one stage that are always active, and whose failure is the top's."""
        tree = self.tree
        reached = closure([tree.top], lambda node: tree.inputs(node) if tree.kind(node) == OR else ())
        waiting = {*tree.heads, *tree.restricted}
        return [node for node in reached - waiting if node < tree.size and len(self.parts[node]) == 1]

    def by_component(self, by_event: Sequence[float] | Floats, size: int) -> Floats:
        """1 for the components that are part of no event."""
        starts, parts = self.tables.parts
        found = np.ones(size)
        found[parts] = np.repeat(by_event, np.diff(starts))
        return found

    def fastest(self, size: int) -> Floats:
        """The greatest factor on each component's ageing."""
        tree = self.tree
        return self.by_component([max(own, 1) if i in tree.heads else 1 for i, own in enumerate(tree.dormancy)], size)

    def node_chances(self, chances: Floats) -> list[float]:
        """Very roughly, from the events' own."""
        found: list[float] = chances[: self.tree.size].tolist()
        for kind, need, inputs in self.tree.gates:
            own = sorted((found[child] for child in (inputs[:1] if kind == POR else inputs)), reverse=True)
            found.append(min(sum(own), 1) if kind == OR else float(np.prod(own[:need] if kind == AT_LEAST else own)))
        return found

    def starts_failed(self, dead: Ints) -> bool:
        """Whether these alone fail the top in the first step."""
        down = np.isin(np.arange(self.tree.size), dead).astype(float)
        return self.node_chances(down)[self.tree.top] == 1

    def running_shares(self, chances: Floats) -> Floats:
        """Roughly how fast each component ages in the long run, if the events are down with these chances."""
        tree, down = self.tree, self.node_chances(chances)

        def all_before(inputs: tuple[int, ...], node: int) -> float:
            return float(np.prod([down[earlier] for earlier in inputs[: inputs.index(node)]]))

        active: dict[int, float] = {}
        for node in sorted(tree.heads, reverse=True):
            users = [(head, gate) for head in tree.heads[node] for gate in tree.claimants[head]]
            active[node] = max(active.get(gate, 1) * all_before(tree.inputs(gate), head) for head, gate in users)
        shares = [min(max(own, active.get(event, 1)), 1) for event, own in enumerate(tree.dormancy)]
        for is_mutex, inputs in tree.restrictions:
            for event in () if is_mutex else inputs:
                if event < tree.size:
                    shares[event] *= all_before(inputs, event)
        return self.by_component(shares, len(chances))


@dataclass(frozen=True, eq=False)
class Stages(Rule):
    """Each group is the stages of an event, itself the last."""

    regenerates = False
    groups: Sequence[Ints]

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import stages

        return stages.Stages(*indexed(self.groups, size))


class Round(NamedTuple):
    """An inspection, by components: the first stages of the events that it renews, and those that flag it."""

    interval: float
    stages: int
    renewed: Sequence[int]
    flagging: Sequence[int]


@dataclass(frozen=True, eq=False)
class Inspections(Rule):
    stage = 0
    regenerates = False
    rounds: Sequence[Round]

    @property
    def happenings(self) -> int:
        return len(self.rounds)

    @property
    def sets_rates(self) -> bool:
        return any(each.stages for each in self.rounds)

    @property
    def event_rate(self) -> float:
        return sum(max(each.stages, 1) / each.interval for each in self.rounds)

    def occasions(self) -> list[Occasion]:
        fixed = [(number, each.interval) for number, each in enumerate(self.rounds) if not each.stages]
        return [Occasion(number, interval, interval, FINDING) for number, interval in fixed]

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import inspections

        flagged: list[list[int]] = [[] for _ in range(size)]
        for number, each in enumerate(self.rounds):
            for component in each.flagging:
                flagged[component].append(number)
        return inspections.Inspections(
            *_lists(each.renewed for each in self.rounds),
            _lists(flagged),
            intervals=np.array([each.interval for each in self.rounds], float),
            stages=np.array([each.stages for each in self.rounds], np.intc),
            ticks=ticks_per_unit(occasion.period for occasion in self.occasions()),
        )


def _lists(lists: Iterable[Sequence[int]]) -> Lists:
    listed = list(lists)
    return np.cumsum([0, *map(len, listed)], dtype=np.intc), np.fromiter(chain.from_iterable(listed), np.intc)
