"""Fault trees."""

import copy
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from relmc._errors import LOOP_SHOWN, ModelError, some, suggestion
from relmc._logic.circuit import AND, AT_LEAST, FALSE, NOT, OR, TRUE, XOR, Builder, Circuit
from relmc._systems.base import System, items_of, name_of
from relmc._types import whole

KINDS = {"and": AND, "or": OR, "at-least": AT_LEAST, "not": NOT, "xor": XOR}
DYNAMIC_GATE = re.compile(
    r"p(riority)?(and|or)|(and|or)priority|seq(uence|uential)?(enforc(ing|er)|and)?|[cwh]sp|(cold|warm|hot)?(spare|standby)"
    r"|[fpr]dep|functionaldependen(cy|ce)|mutex"
)
REWRITTEN = {"nand": "'not' of an 'and'", "nor": "'not' of an 'or'", "xnor": "'not' of an 'xor'"}

# A gate as stored: its operator, k (0 unless it is at-least), and its inputs. An input is a name, a constant, or
# the position of a nested formula in the same list.
Formula = tuple[str, int, tuple[str | bool | int, ...]]


class FaultTree(System):
    """A fault tree, given as its gates by name. True means failed.

    Parameters
    ----------
    gates : mapping
        The formula of each gate. A formula is a name, `True`, `False`, or one of `{"and": [...]}`, `{"or": [...]}`,
        `{"xor": [...]}` (an odd number), `{"not": formula}` and `{"at-least": k, "of": [...]}`, nested freely. A name
        that is no gate or house event is a basic event.
    top : str, optional
        The top gate. It may be left out when just one gate is the input of no other.
    house : mapping, optional
        Maps house events to `True` or `False`.

    Raises
    ------
    ModelError
        If a formula is not valid, the gates form a cycle, or the top is left open. Dynamic gates are refused.

    Notes
    -----
    The components are the basic events under the top, in the order in which they are first met.

    Examples
    --------
    >>> import relmc
    >>> tree = relmc.FaultTree({"no-flow": {"or": ["valve", "pumps"]}, "pumps": {"and": ["pump-a", "pump-b"]}})
    >>> tree.top, tree.components
    ('no-flow', ('valve', 'pump-a', 'pump-b'))
    >>> print(relmc.failure_probability(relmc.Model(tree, 0.1)))
    0.109 (exact)
    """

    def __init__(
        self, gates: Mapping[str, Any], top: str | None = None, *, house: Mapping[str, bool] | None = None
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
        self._formulas = _flatten(list(zip(self._gates, gates.values(), strict=True)))
        self._visit(list(self._gates.values()))
        self._top = self._only_top() if top is None else name_of(top, "the top event")
        if self._top not in self._gates:
            raise ModelError(f"the top event is not a gate{suggestion(self._top, self._gates)}", element=self._top)
        self._order, self._components = self._visit([self._gates[self._top]])

    @property
    def top(self) -> str:
        """The name of the top gate."""
        return self._top

    def _only_top(self) -> str:
        tops = top_gates(self)
        if len(tops) > 1:
            raise ModelError(f"there are several top gates; choose one of {some(tops)}")
        return tops[0]

    def _visit(self, roots: list[int]) -> tuple[list[int], tuple[str, ...]]:
        """The formulas under the roots, inputs first, and their basic events as first met."""
        done: dict[int, None] = {}
        events: dict[str, None] = {}
        path: dict[int, Iterator[str | bool | int]] = {}
        for root in roots:
            if root not in done:
                path[root] = iter(self._formulas[root][2])
            while path:
                for item in path[next(reversed(path))]:
                    child = self._gates.get(item) if isinstance(item, str) else item
                    if child is None and item not in self._house:
                        events[str(item)] = None
                    elif child is not None and not isinstance(child, bool) and child not in done:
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

    def _compile(self) -> Circuit:
        builder = Builder(len(self.components))
        constants = {name: TRUE if value else FALSE for name, value in self._house.items()}
        leaves = self._index | constants
        nodes: dict[int, int] = {}

        def node(item: str | bool | int) -> int:
            if isinstance(item, str):
                return leaves[item] if item in leaves else nodes[self._gates[item]]
            if isinstance(item, bool):
                return TRUE if item else FALSE
            return nodes[item]

        for place in self._order:
            operator, k, inputs = self._formulas[place]
            nodes[place] = builder.gate(KINDS[operator], [node(item) for item in inputs], k)
        return builder.circuit(nodes[self._order[-1]])


class Wiring(NamedTuple):
    """A fault tree as it is stored, for those who write it out."""

    gates: Mapping[str, int]  # the place of each one's formula; these come before the nested formulas
    formulas: Sequence[Formula]
    order: Sequence[int]  # the places of the formulas under the top, inputs first
    house: Mapping[str, bool]


def wiring_of(tree: FaultTree) -> Wiring:
    return Wiring(tree._gates, tree._formulas, tree._order, tree._house)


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
    """Those that are the input of no other."""
    used = {item for _, _, items in tree._formulas for item in items}
    return [name for name in tree._gates if name not in used]


def with_top(tree: FaultTree, top: str) -> FaultTree:
    """The same gates under another top, at a cost in proportion to those below it."""
    if top == tree.top:
        return tree
    other = copy.copy(tree)
    other._top = top
    other._order, other._components = tree._visit([tree._gates[top]])
    return other


def check_gate(name: str, formula: Any) -> None:
    """Raise what a fault tree would for this formula, whatever its other gates."""
    _flatten([(name, formula)])


def dynamic_gate(kind: str) -> str | None:
    """Why a gate of this kind is refused, if it is a dynamic one."""
    if DYNAMIC_GATE.fullmatch(re.sub(r"[\W_]+|gate", "", kind.casefold())):
        return f"{kind!r} is a dynamic gate, which depends on the order of failures; only static gates are supported"
    return None


def _flatten(pending: list[tuple[str, Any]]) -> list[Formula]:
    """The named gates' formulas, followed by those nested in them."""
    formulas: list[Formula] = []
    nested: dict[int, int] = {}
    for name, formula in pending:  # grows as nested formulas are met
        try:
            operator, k, items = _parts(formula)
            inputs: list[str | bool | int] = []
            for item in items:
                if isinstance(item, Mapping):
                    if nested.setdefault(id(item), len(pending)) == len(pending):
                        pending.append((name, item))
                    inputs.append(nested[id(item)])
                else:
                    inputs.append(item if isinstance(item, bool) else name_of(item, "inputs"))
        except ModelError as error:
            raise ModelError(error.cause, element=name) from None
        formulas.append((operator, k, tuple(inputs)))
    return formulas


def _parts(formula: Any) -> tuple[str, int, list[Any]]:
    if not isinstance(formula, Mapping):
        return "or", 0, [formula]
    if set(formula) == {"at-least", "of"}:
        items = items_of(formula["of"], "the inputs of a gate")
        return "at-least", whole(formula["at-least"], "k of an at-least gate", high=len(items)), items
    for key in formula:
        if key not in KINDS and key != "of":
            word = str(key)
            advice = f"; write it as {REWRITTEN[word]}" if word in REWRITTEN else suggestion(word, [*KINDS, "of"])
            raise ModelError(dynamic_gate(word) or f"unknown gate {key!r}{advice}")
    if len(formula) != 1 or "of" in formula or "at-least" in formula:
        raise ModelError("a gate has one of the keys 'and', 'or', 'xor' and 'not', or both 'at-least' and 'of'")
    ((operator, operands),) = formula.items()
    single = operator == "not" and not isinstance(operands, list)
    items = [operands] if single else items_of(operands, "the inputs of a gate")
    if not items:
        raise ModelError("a gate needs at least one input")
    if operator == "not" and len(items) > 1:
        raise ModelError("a not gate takes one input")
    return operator, 0, items
