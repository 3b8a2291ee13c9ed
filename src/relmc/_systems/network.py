"""Networks whose terminals must stay in contact."""

import copy
from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from typing import Any, Literal

import numpy as np

from relmc._errors import ModelError, ModelWarning, some, suggestion, warn
from relmc._logic.base import Logic
from relmc._logic.graph import PERFECT, connect
from relmc._naming import public
from relmc._systems.base import System, items_of, names_of


@public
class Network(System):
    """A network that works while its terminals can reach each other.

    Parameters
    ----------
    edges : list or networkx graph
        A list of `(u, v)` or `(u, v, name)`, or a graph, whose edges may have a `name` attribute. An edge without a
        name is called "u-v", and its parallels "u-v#2" and so on. Edges with one name fail together.
    terminals : list of nodes or "all", default "all"
        The two or more nodes that must stay in contact.
    directed : bool, optional
        If true, edges go from u to v, and the network works while the first terminal reaches all the others. By
        default a graph says so itself, and a list is undirected.
    fails : {"edges", "nodes", "both"}, default "edges"
        What the components are. When nodes fail, a terminal does so only if the model names it.
    nodes : iterable of names, optional
        Adds nodes that no edge touches.

    Warns
    -----
    ModelWarning
        If both fail, and an edge has the name of a node. They are then one component.

    Examples
    --------
    >>> import relmc
    >>> ring = relmc.Network([("s", "a"), ("a", "t"), ("s", "t", "direct")], terminals=["s", "t"])
    >>> ring.components
    ('s-a', 'a-t', 'direct')
    >>> ring.fails(["direct"]), ring.fails(["direct", "a-t"])
    (False, True)
    """

    def __init__(
        self,
        edges: Any,
        terminals: Iterable[Hashable] | Literal["all"] = "all",
        *,
        directed: bool | None = None,
        fails: Literal["edges", "nodes", "both"] = "edges",
        nodes: Iterable[Hashable] = (),
    ) -> None:
        if fails not in ("edges", "nodes", "both"):
            raise ModelError(f"'fails' must be 'edges', 'nodes' or 'both', not {fails!r}")
        if not isinstance(directed, bool | None):
            raise ModelError(f"'directed' must be true or false, not {directed!r}")
        if hasattr(edges, "is_directed"):
            directed = edges.is_directed() if directed is None else directed
            nodes = [*edges.nodes, *nodes]
            edges = [(u, v) if name is None else (u, v, name) for u, v, name in edges.edges(data="name")]
        self._edges = _named(items_of(edges, "the edges"))
        self._directed = bool(directed)
        self._fails = fails
        ends = (node for edge in self._edges for node in edge[:2])
        self._nodes = tuple(dict.fromkeys([*names_of(nodes, "the nodes"), *ends]))
        everything = isinstance(terminals, str) and terminals == "all"
        self._terminals = self._nodes if everything else tuple(dict.fromkeys(names_of(terminals, "the terminals")))
        known = set(self._nodes)
        for name in self._terminals:
            if name not in known:
                raise ModelError(f"this terminal is not a node{suggestion(name, self._nodes)}", element=name)
        if len(self._terminals) < 2:
            raise ModelError("a network needs at least two different terminals")
        self._list_components(frozenset())
        if fails == "both" and (clashes := [name for _, _, name in self._edges if name in known]):
            warn(
                f"{some(clashes)}: an edge and a node with one name are one component, and fail together", ModelWarning
            )

    def _list_components(self, failing_terminals: frozenset[str]) -> None:
        self._failing_terminals = failing_terminals
        sound = set(self._terminals) - failing_terminals
        self._failing_nodes = () if self._fails == "edges" else tuple(n for n in self._nodes if n not in sound)
        links = () if self._fails == "nodes" else (name for _, _, name in self._edges)
        self._components = tuple(dict.fromkeys([*links, *self._failing_nodes]))

    def _naming(self, names: Collection[str]) -> System:
        named = frozenset(() if self._fails == "edges" else (node for node in self._terminals if node in names))
        if named <= self._failing_terminals:
            return self
        variant = copy.copy(self)
        variant._list_components(named | self._failing_terminals)
        return variant

    @property
    def edges(self) -> tuple[tuple[str, str, str], ...]:
        """Each edge's ends and its name."""
        return self._edges

    @property
    def nodes(self) -> tuple[str, ...]:
        """The names of all the nodes."""
        return self._nodes

    @property
    def terminals(self) -> tuple[str, ...]:
        """The nodes that must stay in contact. In a directed network the first is the source."""
        return self._terminals

    @property
    def directed(self) -> bool:
        """Whether edges go one way only."""
        return self._directed

    def _compile(self) -> Logic:
        number = {node: place for place, node in enumerate(self._nodes)}
        index = self._index
        perfect = self._fails == "nodes"
        edges = [(number[u], number[v], PERFECT if perfect else index[name]) for u, v, name in self._edges]
        vertex_parts = np.full(len(number), PERFECT, np.intc)
        for node in self._failing_nodes:
            vertex_parts[number[node]] = index[node]
        terminals = [number[node] for node in self._terminals]
        return connect(len(index), np.array(edges, np.intc), vertex_parts, terminals, self._directed)


def what_fails(network: Network) -> str:
    """One of "edges", "nodes" and "both"."""
    return network._fails


def failing_terminals(network: Network) -> frozenset[str]:
    """Those that a model has named."""
    return network._failing_terminals


def spares_every_node(network: Network, named: Collection[str]) -> bool:
    """Whether nodes are to fail and none can, when the model gives behaviours to these names."""
    all_terminals = len(network.terminals) == len(network.nodes)
    return network._fails != "edges" and all_terminals and not any(node in named for node in network.nodes)


def _named(edges: list[Any]) -> tuple[tuple[str, str, str], ...]:
    if not edges:
        raise ModelError("the network has no edges")
    rows = [names_of(edge, f"edge {number}") for number, edge in enumerate(edges, 1)]
    taken = {row[2] for row in rows if len(row) == 3}
    repeats: Counter[str] = Counter()
    named = []
    for number, row in enumerate(rows, 1):
        if len(row) not in (2, 3):
            raise ModelError(f"edge {number} must have two ends and at most a name, not {len(row)} items")
        name = stem = row[2] if len(row) == 3 else f"{row[0]}-{row[1]}"
        while len(row) == 2 and name in taken:
            repeats[stem] += 1
            name = f"{stem}#{repeats[stem] + 1}"
        taken.add(name)
        named.append((row[0], row[1], name))
    return tuple(named)
