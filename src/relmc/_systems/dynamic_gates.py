"""What a fault tree with dynamic gates must satisfy, and how it is numbered."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from relmc._errors import ModelError
from relmc._logic.circuit import AND, AT_LEAST, OR, Gate
from relmc._logic.ordered import PAND, POR, SPARE, Dependency, Inspection, Ordered, Restriction
from relmc._systems.formulas import DEPENDENCIES, DYNAMIC, RESTRICTIONS, SPARE_GATES, WITHOUT_OUTPUT, Formulas

KINDS = {"and": AND, "or": OR, "at-least": AT_LEAST, "pand": PAND, "por": POR} | dict.fromkeys(SPARE_GATES, SPARE)

Item = str | bool | int  # the name of an event, a constant, or the place of a formula


@dataclass(frozen=True)
class DynamicGates:
    """All the formulas of a tree in which some are dynamic. `gates` has the places of the named ones."""

    formulas: Formulas
    gates: Mapping[str, int]
    house: Mapping[str, bool]

    def operator(self, place: int) -> str:
        return self.formulas.listed[place][0]

    def has_output(self, item: Item) -> bool:
        return isinstance(item, str | bool) or self.operator(item) not in WITHOUT_OUTPUT

    @cached_property
    def written(self) -> list[list[Item]]:
        """Each formula's inputs, with names of gates and house events looked up."""
        known: dict[str, Item] = {**self.gates, **self.house}
        return [
            [known.get(item, item) if isinstance(item, str) else item for item in items]
            for _, _, items in self.formulas.listed
        ]

    @cached_property
    def inputs(self) -> list[list[Item]]:
        """The same, less those that have no output."""
        return [[item for item in items if self.has_output(item)] for items in self.written]

    def check(self) -> None:
        for place, inputs in enumerate(self.inputs):
            if fault := self._fault(place, inputs):
                raise ModelError(fault, element=self.formulas.owners[place])

    def _fault(self, place: int, inputs: Sequence[Item]) -> str | None:
        operator, k, _ = self.formulas.listed[place]
        if not inputs:
            return "none of its inputs has an output, as dependencies, restrictions and inspections have none"
        if operator == "at-least" and k > len(inputs):
            return f"it needs {k} failed inputs, and only {len(inputs)} of its inputs have an output"
        if operator in DEPENDENCIES:
            if len(inputs) < 2 or not self.has_output(self.written[place][0]):
                return "a dependency needs a trigger that can fail, and then at least one dependent"
            if not all(isinstance(item, str) for item in inputs[1:]):
                return "the dependents of a dependency must be basic events; list the events under the gate"
        elif operator in DYNAMIC and operator != "inspection":
            counts = Counter(item for item in inputs if not isinstance(item, bool))
            if twice := [item for item, count in counts.items() if count > 1]:
                name = twice[0] if isinstance(twice[0], str) else self.formulas.owners[twice[0]]
                return f"{name!r} is its input twice, so their order has no meaning"
        return None

    def joined_to(self, top: int) -> list[int]:
        """The top, and then the formulas joined to it in any way, if a dynamic one is among them."""
        readers: dict[Item, list[int]] = {}
        for place, items in enumerate(self.written):
            for item in items:
                if not isinstance(item, bool):
                    readers.setdefault(item, []).append(place)
        seen: set[Item] = {top}
        waiting: list[Item] = [top]
        while waiting:
            item = waiting.pop()
            below = [] if isinstance(item, str) else self.written[item]
            for other in [*below, *readers.get(item, ())]:
                if not isinstance(other, bool) and other not in seen:
                    seen.add(other)
                    waiting.append(other)
        places = sorted(item for item in seen if isinstance(item, int) and item != top)
        if not any(self.operator(place) in DYNAMIC for place in [top, *places]):
            return []
        for place in [top, *places]:
            if self.operator(place) not in (*KINDS, *WITHOUT_OUTPUT):
                cause = f"a {self.operator(place)!r} gate cannot stand in a tree with dynamic gates"
                raise ModelError(cause, element=self.formulas.owners[place])
        return [top, *places]

    def cold_events(self, order: Sequence[int]) -> set[str]:
        """Those under a csp gate, with no other spare gate between."""
        cold: set[Item] = set()
        for place in reversed(order):
            operator = self.operator(place)
            if operator == "csp" or (place in cold and operator not in SPARE_GATES):
                cold.update(item for item in self.inputs[place] if not isinstance(item, bool))
        return {item for item in cold if isinstance(item, str)}

    def _files_order(self, places: Collection[int]) -> Iterator[int]:
        """Inputs first, and otherwise as written, which is the order in which spare gates claim."""
        done: set[int] = set()
        for root in sorted(places):
            path = [] if root in done else [(root, iter(self.inputs[root]))]
            done.add(root)
            while path:
                child = next((item for item in path[-1][1] if type(item) is int and item not in done), None)
                if child is None:
                    yield path.pop()[0]
                else:
                    done.add(child)
                    path.append((child, iter(self.inputs[child])))

    def numbered(
        self,
        order: Sequence[int],
        top: int,
        events: Mapping[str, int],
        *,
        dormancy: Mapping[str, float],
        threshold: Mapping[str, int],
    ) -> Ordered:
        size = len(events)
        gates: list[Gate] = []
        nodes: dict[int, int] = {}

        def node(item: Item) -> int:
            if isinstance(item, bool):
                gates.append(Gate(AND if item else OR, int(not item), ()))
                return size + len(gates) - 1
            return events[item] if isinstance(item, str) else nodes[item]

        for place in self._files_order(order):
            operator, k, _ = self.formulas.listed[place]
            if operator in KINDS:
                inputs = tuple(map(node, self.inputs[place]))
                nodes[place] = size + len(gates)
                gates.append(Gate(KINDS[operator], {"and": len(inputs), "or": 1}.get(operator, k), inputs))
        dependencies, restrictions, inspections = [], [], []
        for place in sorted(place for place in order if place not in nodes):
            operator, k, _ = self.formulas.listed[place]
            inputs = tuple(map(node, self.inputs[place]))
            if operator in DEPENDENCIES:
                chance = self.formulas.numbers.get(place, 1.0)
                dependencies.append(Dependency(inputs[0], inputs[1:], chance, self.formulas.owners[place]))
            elif operator in RESTRICTIONS:
                restrictions.append(Restriction(operator == "mutex", inputs))
            else:
                inspections.append(Inspection(self.formulas.numbers[place], k, tuple(dict.fromkeys(inputs))))
        cold = self.cold_events(order)
        return Ordered(
            size,
            tuple(gates),
            (nodes[top],),
            dependencies=tuple(dependencies),
            restrictions=tuple(restrictions),
            inspections=tuple(inspections),
            dormancy=tuple(dormancy.get(name, 0.0 if name in cold else 1.0) for name in events),
            thresholds=tuple(threshold.get(name, 0) for name in events),
        )
