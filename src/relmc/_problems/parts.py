"""A system as a vote among parts that share no component and no rule, with like parts counted and kept once."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from relmc._dataclass import dataclass
from relmc._logic.circuit import AND, AT_LEAST, OR, Circuit, Gate
from relmc._logic.rewriting import reduced
from relmc._problems.components import Components
from relmc._problems.problem import Problem


@dataclass
class Kind:
    """Like parts. Each is its inputs of the top gate."""

    problem: Problem
    parts: list[list[int]]


class Parts:
    """The system fails when `need` of its parts have."""

    def __init__(self, whole: Problem, circuit: Circuit, inputs: Sequence[int], ties: Iterable[list[int]]) -> None:
        self._whole = whole
        self._circuit = circuit
        self._inputs = inputs  # the component that each input of the circuit is
        self._tied: dict[int, list[list[int]]] = {}
        for group in ties:
            for component in group:
                self._tied.setdefault(component, []).append(group)
        top = circuit.gates[-1]
        self._kind = top.kind
        groups = self._grouped(top.inputs)
        self.count = len(groups)
        self.need = len(groups) if top.kind == AND else top.need
        # In a vote, inputs that hang together could give more than one failure.
        self.is_valid = len(groups) > 1 and (top.kind != AT_LEAST or len(groups) == len(top.inputs))
        self._groups = groups

    @staticmethod
    def of(problem: Problem) -> "Parts | None":
        ties = [rule.ties() for rule in problem.components.rules]
        if any(tie is None for tie in ties) or not isinstance(problem.logic, Circuit):
            return None
        none = np.zeros(problem.logic.size, bool)
        reduction = reduced(problem.logic, none, none, collapse=False)
        circuit = reduction.logic
        if not isinstance(circuit, Circuit) or circuit.gates[-1].kind > AT_LEAST or reduction.modules:
            return None
        parts = Parts(problem, circuit, reduction.outputs, (group.tolist() for tie in ties for group in tie or ()))
        return parts if parts.is_valid else None

    def _under(self, roots: Iterable[int], seen: set[int]) -> tuple[list[int], list[int], list[int]]:
        """The gates and the inputs under some nodes, as first met; and the nodes that had been seen before."""
        size, gates = self._circuit.size, self._circuit.gates
        found, met = [], []
        pending = list(roots)[::-1]
        while pending:
            node = pending.pop()
            if node in seen:
                met.append(node)
                continue
            seen.add(node)
            found.append(node)
            if node >= size:
                pending += gates[node - size].inputs[::-1]
        return sorted(node for node in found if node >= size), [node for node in found if node < size], met

    def _with_ties(self, inputs: Iterable[int]) -> list[int]:
        """These inputs' components, and then those that only rules join to them."""
        found = dict.fromkeys(self._inputs[node] for node in inputs)
        pending, done = list(found), set()
        for component in pending:  # grows as tied components are met
            for group in self._tied.get(component, ()):
                if id(group) not in done:
                    done.add(id(group))
                    fresh = [other for other in group if other not in found]
                    found |= dict.fromkeys(fresh)
                    pending += fresh
        return list(found)

    def _grouped(self, roots: Sequence[int]) -> list[list[int]]:
        leaders = list(range(len(roots)))

        def leader(number: int) -> int:
            while leaders[number] != number:
                leaders[number] = leaders[leaders[number]]
                number = leaders[number]
            return number

        seen: set[int] = set()
        node_owners: dict[int, int] = {}
        component_owners: dict[int, int] = {}
        for number, root in enumerate(roots):
            gates, inputs, met = self._under([root], seen)
            node_owners |= dict.fromkeys([*gates, *inputs], number)
            others = {node_owners[node] for node in met}
            fresh = [node for node in inputs if self._inputs[node] not in component_owners]
            others |= {component_owners.get(self._inputs[node], number) for node in inputs}
            component_owners |= dict.fromkeys(self._with_ties(fresh), number)
            for other in others:
                leaders[leader(other)] = leader(number)
        groups: dict[int, list[int]] = {}
        for number, root in enumerate(roots):
            groups.setdefault(leader(number), []).append(root)
        return list(groups.values())

    def kinds(self) -> list[Kind]:
        found: dict[Hashable, Kind] = {}
        for group in self._groups:
            circuit, components = self._cut_out(group)
            key = tuple(circuit.gates), components.behaviours, tuple(rule.signature() for rule in components.rules)
            if key not in found:
                found[key] = Kind(self._whole.about(circuit, components), [])
            found[key].parts.append(group)
        return list(found.values())

    def joined(self, kinds: Iterable[Kind]) -> Kind:
        """Some parts of a series, as one."""
        group = [root for kind in kinds for part in kind.parts for root in part]
        return Kind(self._whole.about(*self._cut_out(group)), [group])

    def _cut_out(self, roots: Sequence[int]) -> tuple[Circuit, Components]:
        whole, size = self._whole.components, self._circuit.size
        gates, inputs, _ = self._under(roots, set())
        components = self._with_ties(inputs)
        numbers = {node: place for place, node in enumerate(inputs)}
        numbers |= {node: place for place, node in enumerate(gates, len(components))}
        own = [self._circuit.gates[node - size] for node in gates]
        own = [Gate(kind, need, tuple(numbers[child] for child in children)) for kind, need, children in own]
        if len(roots) > 1 or not own:
            kind, need = (AND, len(roots)) if self._kind == AND else (OR, 1)
            own.append(Gate(kind, need, tuple(numbers[root] for root in roots)))
        places = {component: place for place, component in enumerate(components)}
        rules = tuple(kept for rule in whole.rules if (kept := rule.within(places)))
        names = tuple(whole.names[i] for i in components)
        behaviours = tuple(whole.behaviours[i] for i in components)
        return Circuit(len(components), own), Components(names, behaviours, rules)
