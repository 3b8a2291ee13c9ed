"""Fault trees."""

import copy
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from relmc._errors import LOOP_SHOWN, ModelError, some, suggestion
from relmc._logic.base import Logic
from relmc._logic.circuit import AND, AT_LEAST, FALSE, NOT, OR, TRUE, XOR, Builder, Circuit
from relmc._naming import public
from relmc._systems.base import System, name_of
from relmc._systems.formulas import DEPENDENCIES, DYNAMIC, WITHOUT_OUTPUT, Formula, flatten
from relmc._types import real, whole

KINDS = {"and": AND, "or": OR, "at-least": AT_LEAST, "not": NOT, "xor": XOR}


@public
class FaultTree(System):
    """A fault tree, given as its gates by name. True means failed.

    Parameters
    ----------
    gates : mapping
        The formula of each gate. A formula is a name, `True`, `False`, or one of `{"and": [...]}`, `{"or": [...]}`,
        `{"xor": [...]}` (an odd number), `{"not": formula}` and `{"at-least": k, "of": [...]}`, nested freely. A name
        that is no gate or house event is a basic event. The dynamic gates are `{"pand": [...]}` and `{"por": [...]}`;
        `{"spare": [...]}`, also written `csp`, `wsp` or `hsp`; `{"fdep": [trigger, ...]}` and
        `{"pdep": probability, "of": [trigger, ...]}`; `{"seq": [...]}` and `{"mutex": [...]}`; and
        `{"inspection": interval, "of": [...]}`, to which `"stages": n` gives a random interval of that mean, made of n
        exponential stages.
    top : str, optional
        The top gate. It may be left out when just one gate is the input of no other.
    house : mapping, optional
        Maps house events to `True` or `False`.
    dormancy : mapping, optional
        How fast each basic event ages while no spare gate has it in use, beside 1 in use. If it is left out, it is 0
        under a `csp` gate and otherwise 1.
    threshold : mapping, optional
        For a basic event that wears in stages, the stage that an inspection sees it leave, counted from 1. If it is
        left out, only its failure is seen. A `Gamma` life of whole shape k is k stages.

    Raises
    ------
    ModelError
        If a formula is not valid, the gates form a cycle, or the top is left open.

    Notes
    -----
    The components are the basic events under the top, in the order in which they are first met. With dynamic gates,
    the events joined to those in any way follow, such as the triggers of dependencies. Such a tree has no `not` or
    `xor` gate.

    Examples
    --------
    >>> import relmc
    >>> tree = relmc.FaultTree({"no-flow": {"or": ["valve", "pumps"]}, "pumps": {"and": ["pump-a", "pump-b"]}})
    >>> tree.top, tree.components
    ('no-flow', ('valve', 'pump-a', 'pump-b'))
    >>> print(relmc.failure_probability(relmc.Model(tree, 0.1)))
    0.109 (exact)
    >>> standby = relmc.FaultTree({"no-flow": {"csp": ["pump-a", "pump-b"]}})
    >>> print(relmc.mean_lifetime(relmc.Model(standby, relmc.Exponential(0.01))))
    200 (exact)
    """

    def __init__(
        self,
        gates: Mapping[str, Any],
        top: str | None = None,
        *,
        house: Mapping[str, bool] | None = None,
        dormancy: Mapping[str, float] | None = None,
        threshold: Mapping[str, int] | None = None,
    ) -> None:
        if not isinstance(gates, Mapping) or not gates:
            raise ModelError("a fault tree needs a mapping with at least one gate")
        if not isinstance(house, Mapping | None):
            raise ModelError("house events must be a mapping from names to true or false")
        self._house = {name_of(name, "house events"): value for name, value in (house or {}).items()}
        self._gates = {name_of(name, "gates"): place for place, name in enumerate(gates)}
        for name, value in self._house.items():
            if name in self._gates:
                raise ModelError("is defined twice, as a gate and as a house event", element=name)
            if not isinstance(value, bool):
                raise ModelError(f"a house event must be true or false, not {value!r}", element=name)
        formulas = flatten(list(zip(self._gates, gates.values(), strict=True)))
        self._formulas, self._numbers = formulas.listed, formulas.numbers
        events = self._visit(list(self._gates.values()))[1]
        self._dormancy = _by_event(dormancy, "dormancy", events, real)
        self._threshold = _by_event(threshold, "threshold", events, whole)
        self._dynamic_gates = None
        if not DYNAMIC.isdisjoint(operator for operator, _, _ in self._formulas):
            from relmc._systems.dynamic_gates import DynamicGates

            self._dynamic_gates = DynamicGates(formulas, self._gates, self._house)
            self._dynamic_gates.check()
        self._further_tops: tuple[str, ...] = ()
        self._top = self._only_top() if top is None else name_of(top, "the top event")
        if self._top not in self._gates:
            raise ModelError(f"the top event is not a gate{suggestion(self._top, self._gates)}", element=self._top)
        self._reach_from_top()

    @property
    def top(self) -> str:
        """The name of the top gate."""
        return self._top

    def _reach_from_top(self) -> None:
        top = self._gates[self._top]
        if self._formulas[top][0] in WITHOUT_OUTPUT:
            raise ModelError("has no output, so it cannot be the top event", element=self._top)
        joined = self._dynamic_gates.joined_to(top) if self._dynamic_gates else []
        self._is_dynamic = bool(joined)
        self._order, self._components = self._visit(joined or [top, *map(self._gates.__getitem__, self._further_tops)])

    def _only_top(self) -> str:
        tops = top_gates(self)
        if not tops:
            raise ModelError("there is no top gate: dependencies, restrictions and inspections have no output")
        if len(tops) > 1:
            raise ModelError(f"there are several top gates; choose one of {some(tops)}")
        return tops[0]

    def _visit(self, roots: list[int]) -> tuple[list[int], tuple[str, ...]]:
        """The formulas under the roots, inputs first, and their basic events as first met."""
        done: dict[int, None] = {}
        events: dict[str, None] = {}
        path: dict[int, Iterator[str | bool | int]] = {}
        roots = list(roots)
        for root in roots:  # grows by what has no output, which is no input either and so closes no cycle
            if root not in done:
                path[root] = iter(self._formulas[root][2])
            while path:
                for item in path[next(reversed(path))]:
                    child = self._gates.get(item) if isinstance(item, str) else item
                    if child is None and item not in self._house:
                        events[str(item)] = None
                    elif child is not None and not isinstance(child, bool) and child not in done:
                        if self._formulas[child][0] in WITHOUT_OUTPUT:
                            roots.append(child)
                            continue
                        if child in path:
                            raise self._cycle(list(path), child)
                        path[child] = iter(self._formulas[child][2])
                        break
                else:
                    done[path.popitem()[0]] = None
        return list(done), tuple(events)

    def _cycle(self, path: list[int], start: int) -> ModelError:
        names = list(self._gates)
        loop = [names[place] for place in [*path[path.index(start) :], start] if place < len(names)]
        half = LOOP_SHOWN // 2
        shown = loop if len(loop) <= LOOP_SHOWN else [*loop[:half], "...", *loop[1 - half :]]
        return ModelError(f"the gates form a cycle: {' -> '.join(shown)}", element=loop[0])

    def _compile(self) -> Logic:
        if self._is_dynamic and self._dynamic_gates:
            top = self._gates[self._top]
            return self._dynamic_gates.numbered(
                self._order, top, self._index, dormancy=self._dormancy, threshold=self._threshold
            )
        builder = Builder(len(self.components))
        return builder.circuit(self._build(builder, self._index, self._order)[self._gates[self._top]])

    def _build(self, builder: Builder, events: Mapping[str, int], order: Sequence[int]) -> dict[int, int]:
        """The node of each of these formulas, given the node or the constant of each basic event."""
        leaves = {**events, **{name: TRUE if value else FALSE for name, value in self._house.items()}}
        nodes: dict[int, int] = {}

        def node(item: str | bool | int) -> int:
            if isinstance(item, str):
                return leaves[item] if item in leaves else nodes[self._gates[item]]
            if isinstance(item, bool):
                return TRUE if item else FALSE
            return nodes[item]

        for place in order:
            operator, k, inputs = self._formulas[place]
            nodes[place] = builder.gate(KINDS[operator], [node(item) for item in inputs], k)
        return nodes


class Wiring(NamedTuple):
    """A fault tree as it is stored, for those who write it out."""

    gates: Mapping[str, int]  # the place of each one's formula; these come before the nested formulas
    formulas: Sequence[Formula]
    order: Sequence[int]  # the places of the formulas under the top, or joined to it in a dynamic tree; inputs first
    house: Mapping[str, bool]
    numbers: Mapping[int, float]  # by place, the probability of a pdep or the mean interval of an inspection
    dormancy: Mapping[str, float]  # as it was given
    threshold: Mapping[str, int]


def wiring_of(tree: FaultTree) -> Wiring:
    return Wiring(tree._gates, tree._formulas, tree._order, tree._house, tree._numbers, tree._dormancy, tree._threshold)


def is_dynamic(system: object) -> bool:
    """Whether a dynamic gate is joined to the top."""
    return isinstance(system, FaultTree) and system._is_dynamic


def gate_names(tree: FaultTree) -> Collection[str]:
    """Under any top."""
    return tree._gates.keys()


def count_gates(tree: FaultTree) -> int:
    """The top and the named gates under it."""
    return len([place for place in tree._order if place < len(tree._gates)])


def basic_events(tree: FaultTree) -> set[str]:
    """Under any top."""
    inputs = {item for _, _, items in tree._formulas for item in items if isinstance(item, str)}
    return inputs - tree._gates.keys() - tree._house.keys()


def top_gates(tree: FaultTree) -> list[str]:
    """Those with an output that are the input of no other. One that only triggers a dependency is no top."""
    used = {item for _, _, items in tree._formulas for item in items}
    if tree._dynamic_gates is None:
        return [name for name in tree._gates if name not in used]
    read = {item for operator, _, items in tree._formulas if operator not in WITHOUT_OUTPUT for item in items}
    highest = [n for n, place in tree._gates.items() if n not in read and tree._dynamic_gates.has_output(place)]
    triggers = {items[0] for operator, _, items in tree._formulas if operator in DEPENDENCIES}
    return [name for name in highest if name not in used] or [n for n in highest if n not in triggers] or highest


def with_top(tree: FaultTree, top: str) -> FaultTree:
    """The same gates under another top, at a cost in proportion to those below it."""
    return tree if top == tree.top and not tree._further_tops else with_tops(tree, [top])


def with_tops(tree: FaultTree, tops: Sequence[str]) -> FaultTree:
    """The same gates under the first of these tops, with the components of them all."""
    other = copy.copy(tree)
    other._top = tops[0]
    other._further_tops = tuple(tops[1:])
    other._reach_from_top()
    return other


def build_gates(tree: FaultTree, tops: Sequence[str], builder: Builder, events: Mapping[str, int]) -> list[int]:
    """The nodes of some static gates, in a circuit in which each basic event is the node or the constant given."""
    places = [tree._gates[top] for top in tops]
    is_whole = tuple(tops) == (tree._top, *tree._further_tops)
    nodes = tree._build(builder, events, tree._order if is_whole else tree._visit(places)[0])
    return [nodes[place] for place in places]


def gates_from(
    circuit: Circuit, components: Sequence[str], top: str, fresh: Callable[[str], str], stem: str = "gate"
) -> dict[str, Any]:
    """A circuit as the formulas of a fault tree."""
    names = list(components)
    operators = list(KINDS)
    gates: dict[str, Any] = {}
    for place, (kind, need, inputs) in enumerate(circuit.gates, 1):
        names.append(top if place == len(circuit.gates) else fresh(f"{stem}-{place}"))
        operator = operators[kind]
        items = [names[node] for node in inputs]
        formula = {operator: need, "of": items} if operator == "at-least" else {operator: items}
        gates[names[-1]] = formula if items else circuit.constant
    return gates


def with_event_settings(tree: FaultTree, dormancy: Mapping[str, float], threshold: Mapping[str, int]) -> FaultTree:
    """The same gates, with these in place of what those basic events had."""
    other = copy.copy(tree)
    other._dormancy = {**tree._dormancy, **dormancy}
    other._threshold = {**tree._threshold, **threshold}
    return other


def has_dynamic_gates(system: System) -> bool:
    """Under any top."""
    return isinstance(system, FaultTree) and system._dynamic_gates is not None


def _by_event(given: Any, what: str, events: Sequence[str], checked: Callable[[Any, str], Any]) -> dict[str, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise ModelError(f"the {what} must be a mapping from the names of basic events")
    known, found = set(events), {}
    for key, value in given.items():
        name = name_of(key, f"the {what}")
        if name not in known:
            raise ModelError(f"has a {what}, but is no basic event{suggestion(name, events)}", element=name)
        try:
            found[name] = checked(value, f"its {what}")
        except ModelError as error:
            raise ModelError(error.cause, element=name) from None
    return found
