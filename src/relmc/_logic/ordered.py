"""A tree whose gates depend on the order of failures, with numbers for names."""

from collections.abc import Hashable, Iterable
from dataclasses import KW_ONLY
from functools import cached_property
from typing import NamedTuple

from relmc._dataclass import dataclass
from relmc._errors import ModelError
from relmc._logic.base import Logic
from relmc._logic.circuit import XOR, Gate
from relmc._logic.reach import closure
from relmc_c.structures.structure import Structure

PAND, POR, SPARE = range(XOR + 1, XOR + 4)  # relmc_c/processes/gates.pyx has them too
NO_FUNCTION = "in a dynamic fault tree the order of failures matters, and not only which components have failed"


class Dependency(NamedTuple):
    trigger: int
    dependents: tuple[int, ...]
    chance: float
    name: str = ""


class Restriction(NamedTuple):
    is_mutex: bool
    inputs: tuple[int, ...]


class Inspection(NamedTuple):
    interval: float  # its mean
    stages: int  # of the interval, each exponential; 0 if it is fixed
    listed: tuple[int, ...]


@dataclass(eq=False)
class Ordered(Logic):
    """Nodes are the `size` events and then the gates, inputs first. The top is the first of the `outputs`.

    By event, `dormancy` is how fast it ages while dormant, and `thresholds` the stage that an inspection sees it
    leave, or 0 for its last. `modules` has, for each input of a spare gate, the events and spare gates that are dormant
    unless it is in use. In a tree that is `mended`, spare gates return to their leftmost inputs.
    """

    size: int
    gates: tuple[Gate, ...]
    outputs: tuple[int, ...]
    _: KW_ONLY
    dependencies: tuple[Dependency, ...] = ()
    restrictions: tuple[Restriction, ...] = ()
    inspections: tuple[Inspection, ...] = ()
    dormancy: tuple[float, ...]
    thresholds: tuple[int, ...]
    modules: tuple[tuple[int, tuple[int, ...]], ...] = ()
    mended: bool = False

    def __post_init__(self) -> None:
        super().__init__(self.size)

    @property
    def cost(self) -> float:
        raise ModelError(NO_FUNCTION)

    def structure(self) -> Structure:
        raise ModelError(NO_FUNCTION)

    @property
    def top(self) -> int:
        return self.outputs[0]

    @property
    def nodes(self) -> int:
        return self.size + len(self.gates)

    def kind(self, node: int) -> int | None:
        """None for an event."""
        return None if node < self.size else self.gates[node - self.size].kind

    def inputs(self, node: int) -> tuple[int, ...]:
        return () if node < self.size else self.gates[node - self.size].inputs

    def is_static(self, node: int) -> bool:
        """Whether it is a gate to which order does not matter."""
        return node >= self.size and self.gates[node - self.size].kind < PAND

    @cached_property
    def readers(self) -> list[list[int]]:
        """The gates that have each node as an input."""
        found: list[list[int]] = [[] for _ in range(self.nodes)]
        for node, gate in enumerate(self.gates, self.size):
            for child in gate.inputs:
                found[child].append(node)
        return found

    @cached_property
    def claimants(self) -> dict[int, list[int]]:
        """The spare gates that may use each of their inputs."""
        found: dict[int, list[int]] = {}
        for node, gate in enumerate(self.gates, self.size):
            for child in gate.inputs if gate.kind == SPARE else ():
                found.setdefault(child, []).append(node)
        return found

    @cached_property
    def shared(self) -> set[int]:
        """The inputs that one spare gate can take from another. Several may start on one that none has as a spare."""
        contested = [(node, gates) for node, gates in self.claimants.items() if len(gates) > 1]
        return {node for node, gates in contested if any(self.inputs(gate)[0] != node for gate in gates)}

    @cached_property
    def members(self) -> dict[int, tuple[int, ...]]:
        return dict(self.modules)

    @cached_property
    def heads(self) -> dict[int, list[int]]:
        """For each node that can be dormant, the inputs of spare gates whose modules hold it."""
        return _inverted(self.modules)

    @cached_property
    def depending(self) -> dict[int, list[int]]:
        """For each dependent, the numbers of its dependencies."""
        return _inverted(enumerate(dependency.dependents for dependency in self.dependencies))

    @cached_property
    def inspecting(self) -> dict[int, list[int]]:
        """For each event that is inspected, the numbers of those inspections."""
        return _inverted(enumerate([node for node in each.listed if node < self.size] for each in self.inspections))

    def signature(self) -> Hashable:
        """Equal for trees that are the same."""
        rules = self.dependencies, self.restrictions, self.inspections, self.modules
        return self.gates, self.outputs, rules, self.dormancy, self.thresholds, self.mended

    def below(self, roots: Iterable[int], *, past_spares: bool = True) -> set[int]:
        """The roots, and all under them."""
        return closure(roots, lambda node: self.inputs(node) if past_spares or self.kind(node) != SPARE else ())

    @cached_property
    def restricted(self) -> dict[int, list[int]]:
        """For each event whose failure could break some restrictions, their numbers."""
        found: dict[int, list[int]] = {}
        for number, (is_mutex, inputs) in enumerate(self.restrictions):
            reach = self.below(inputs if is_mutex else inputs[1:])
            # A spare gate also fails for want of what a rival has claimed, but never in the step of that claim.
            for event in sorted(node for node in reach if node < self.size and len(inputs) > 1):
                found.setdefault(event, []).append(number)
        return found


def _inverted(lists: Iterable[tuple[int, Iterable[int]]]) -> dict[int, list[int]]:
    found: dict[int, list[int]] = {}
    for key, items in lists:
        for item in dict.fromkeys(items):
            found.setdefault(item, []).append(key)
    return found
