"""Static conditions around a dynamic fault tree: one that its failure needs, and one that brings it about in time."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from relmc._logic.circuit import AND, FALSE, OR, TRUE, Builder, Circuit
from relmc._logic.fixed_point import Known, inputs_first, least_fixed_point
from relmc._logic.ordered import PAND, POR, SPARE, Ordered
from relmc_c.processes.gates import Prospect


class Outlook(NamedTuple):
    """Something about the order of failures that a guide takes the chance of; relmc_c/processes/gates.pyx has more."""

    kind: int
    node: int
    other: int
    chance: float  # while nothing is known


def outlooks_of(tree: Ordered) -> list[Outlook]:
    priorities = [node for node in range(tree.size, tree.nodes) if tree.kind(node) in (PAND, POR)]
    found = [Outlook(Prospect.MAY_FAIL, node, 0, 1.0) for node in priorities]
    for number, dependency in enumerate(tree.dependencies):
        if dependency.chance < 1:
            found.append(Outlook(Prospect.FIRES, dependency.trigger, number, dependency.chance))
    for spare in sorted(tree.shared):
        rivals = tree.claimants[spare]
        for turn, gate in enumerate(rivals):
            found.append(Outlook(Prospect.GETS, gate, tree.inputs(gate).index(spare), 1 / (len(rivals) - turn)))
    return found


@dataclass
class Necessary:
    """Over `movers` variables, and then the tree's outlooks.

    An event fails by all of its `parts`, or by one of its `strikes`. The `ageless` can be down without having been
    active. Beyond the tree's nodes, each shared spare has one more: that some gate has claimed it.
    """

    tree: Ordered
    movers: int
    parts: Sequence[Sequence[int]]
    strikes: Mapping[int, Sequence[int]]
    ageless: Collection[int]

    def __post_init__(self) -> None:
        outlooks = outlooks_of(self.tree)
        self._variables = {outlook[:3]: number for number, outlook in enumerate(outlooks, self.movers)}
        self._builder = Builder(self.movers + len(outlooks))
        self._bare: dict[int, int] | None = None  # the conditions that leave out what must have come before

    def circuit(self) -> Circuit:
        tree = self.tree
        found = self._solved(range(tree.nodes))
        # With repair, what let an event fail may since have been undone.
        if not tree.mended and (tree.restrictions or tree.modules):
            self._bare = found
            found = self._solved([tree.top])
        return self._builder.circuit(found[tree.top])

    def _solved(self, roots: Sequence[int]) -> dict[int, int]:
        found = least_fixed_point(roots, self._reads, self._make, self._builder)
        if found is None:
            order = inputs_first(roots, self._reads)[0]
            found = dict.fromkeys(order, TRUE)
            for node in order:
                found[node] = self._make(node, found.__getitem__)
        return found

    def _reads(self, node: int) -> list[int]:
        tree = self.tree
        if node >= tree.nodes:
            spare = node - tree.nodes
            return [earlier for rival in tree.claimants[spare] for earlier in self._before(rival, spare)]
        found = [*tree.inputs(node), *(tree.dependencies[number].trigger for number in tree.depending.get(node, ()))]
        shared = tree.shared.intersection(tree.inputs(node)) if tree.kind(node) == SPARE else ()
        return [*found, *(tree.nodes + spare for spare in sorted(shared))]

    def _before(self, gate: int, spare: int) -> tuple[int, ...]:
        inputs = self.tree.inputs(gate)
        return inputs[: inputs.index(spare)]

    def _make(self, node: int, known: Known) -> int:
        tree, gate = self.tree, self._builder.gate
        if node < tree.size:
            return self._event(node, known)
        if node >= tree.nodes:
            return self._claimed(node - tree.nodes, known)
        kind, need, inputs = tree.gates[node - tree.size]
        if kind == SPARE:
            return gate(AND, [gate(OR, [known(spare), self._taken(spare, node, known)]) for spare in inputs])
        if kind in (PAND, POR):
            needed = inputs if kind == PAND else inputs[:1]
            return gate(AND, [*map(known, needed), self._variables[Prospect.MAY_FAIL, node, 0]])
        return gate(kind, [known(child) for child in inputs], need)

    @cached_property
    def _gets(self) -> dict[tuple[int, int], int]:
        """By gate and shared spare: that it is the one which has the spare in the end."""
        builder, found = self._builder, {}
        for spare in sorted(self.tree.shared):
            still_free = TRUE
            for rival in self.tree.claimants[spare]:
                chance = self._variables[Prospect.GETS, rival, len(self._before(rival, spare))]
                found[rival, spare] = builder.gate(AND, [still_free, chance])
                still_free = builder.gate(AND, [still_free, builder.negation(chance)])
        return found

    def _wants(self, gate: int, spare: int, known: Known) -> int:
        lost = [
            self._builder.gate(OR, [known(earlier), self._builder.negation(self._gets[gate, earlier])])
            if earlier in self.tree.shared
            else known(earlier)
            for earlier in self._before(gate, spare)
        ]
        return self._builder.gate(AND, lost)

    def _claimed(self, spare: int, known: Known) -> int:
        gate, rivals = self._builder.gate, self.tree.claimants[spare]
        return gate(OR, [gate(AND, [self._gets[rival, spare], self._wants(rival, spare, known)]) for rival in rivals])

    def _taken(self, spare: int, gate: int, known: Known) -> int:
        """By another gate."""
        if spare not in self.tree.shared:
            return FALSE
        return self._builder.gate(
            AND, [known(self.tree.nodes + spare), self._builder.negation(self._gets[gate, spare])]
        )

    def _event(self, event: int, known: Known) -> int:
        tree, gate = self.tree, self._builder.gate
        by_itself = list(self.parts[event])
        allowed: list[int] = []
        if self._bare and event not in self.ageless and event not in self.strikes:
            bare = self._bare.__getitem__
            if event in tree.heads and not tree.dormancy[event]:
                calls = [self._wants(user, head, bare) for head in tree.heads[event] for user in tree.claimants[head]]
                by_itself.append(gate(OR, calls))
            for is_mutex, inputs in (tree.restrictions[number] for number in tree.restricted.get(event, ())):
                allowed += map(bare, inputs[: inputs.index(event)] if event in inputs and not is_mutex else ())
        struck = []
        for number in tree.depending.get(event, ()):
            trigger = tree.dependencies[number].trigger
            struck.append(gate(AND, [known(trigger), self._variables.get((Prospect.FIRES, trigger, number), TRUE)]))
        return gate(AND, [gate(OR, [gate(AND, by_itself), *struck, *self.strikes.get(event, ())]), *allowed])


def sufficient(tree: Ordered, mortal: Collection[int]) -> Circuit:
    """For a tree without repair, over its events: sets that fail it in whatever order, once each has had its turn."""
    builder = Builder(tree.size)

    def turn_after(event: int) -> Sequence[int] | None:
        """The events that it waits for; None if its turn may never come."""
        if event not in tree.restricted:
            return ()
        is_mutex, inputs = tree.restrictions[tree.restricted[event][0]]
        if is_mutex or len(tree.restricted[event]) > 1 or max(inputs) >= tree.size:
            return None
        earlier = inputs[: inputs.index(event)]
        return earlier if tree.heads.keys().isdisjoint(earlier) else None

    def triggers(event: int) -> list[int]:
        own = [tree.dependencies[number] for number in tree.depending.get(event, ())]
        return [each.trigger for each in own if each.chance == 1 and each.trigger in always_active]

    def make(node: int, known: Known) -> int:
        if node < tree.size:
            earlier = turn_after(node)
            causes = builder.gate(OR, [node if node in mortal else FALSE, *map(known, triggers(node))])
            return FALSE if earlier is None else builder.gate(AND, [causes, *map(known, earlier)])
        kind, need, inputs = tree.gates[node - tree.size]
        if kind in (PAND, POR) and len(inputs) > 1:
            return FALSE
        return builder.gate(AND if kind >= PAND else kind, [known(child) for child in inputs], need)

    always_active: set[int] = set()
    for node in range(tree.nodes):
        if node not in tree.heads and (tree.kind(node) == SPARE or always_active.issuperset(tree.inputs(node))):
            always_active.add(node)
    found = least_fixed_point(
        [tree.top], lambda node: [*tree.inputs(node), *triggers(node), *(turn_after(node) or ())], make, builder
    )
    return builder.circuit(found[tree.top] if found else FALSE)
