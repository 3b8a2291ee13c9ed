"""Networks from GraphML, GML and node-link JSON. Attributes are read as the columns of a table."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from relmc._errors import EXCERPT, RelmcError, require
from relmc._formats.contents import Contents, NetworkOptions
from relmc._formats.graph_labels import Labels
from relmc._formats.model_file.syntax import array, table
from relmc._formats.problems import LONGEST_CAUSE, Place
from relmc._formats.source import Reading
from relmc._formats.tables.headers import squeezed
from relmc._formats.tables.networks import network_contents
from relmc._formats.tables.sheets import Row, Sheet, as_cell, tidy
from relmc._formats.tables.switches import OF_EDGES, check_switches, in_doubt
from relmc._formats.tables.table import Table
from relmc._formats.xml_tree import Element
from relmc._systems.base import distinct_names, name_of, names_of
from relmc._units import SYMBOLS

MAX_ATTRIBUTES = 200  # each makes a cell in every row
LABELS = ("label", "name", "title")  # attributes by which a node may be given
NESTS = ("data", "attributes", "properties")  # under which some programs keep the attributes
OTHER_IDS = ("ID", "Id", "node", "key")
# networkx would read the 1e-06 that other programs write as 1, followed by the key "e".
GML_TOKENS = re.compile(r'"[^"]*"|#[^\n]*|(?<![\w.])([0-9]++)([eE][+-]?[0-9]+)|(\bgraph\s*\[)')


class Item(NamedTuple):
    """A node with its identifier, or an edge with those of its ends."""

    keys: tuple[Any, ...]
    attributes: dict[str, Any]
    line: int | None = None
    label: str = ""  # another name that a node answers to, where no attribute holds it


def read_graphml(root: Element, options: NetworkOptions, reading: Reading) -> Contents:
    graphs = _children(root, "graph")
    if len(graphs) != 1:
        raise root.error(f"a GraphML file must hold one graph, not {len(graphs)}")
    keys = {key.get("id"): key for key in _children(root, "key")}
    titles = {name: key.attributes.get("attr.name", name) for name, key in keys.items()}
    defaults = {
        tag: {
            titles[name]: default.text
            for name, key in keys.items()
            if key.attributes.get("for", "all") in ("all", tag)
            for default in _children(key, "default")
        }
        for tag in ("node", "edge")
    }
    own = {titles.get(data.get("key"), data.get("key")): data.text for data in _children(graphs[0], "data")}
    _take_time_unit(own, root.file, reading)
    items: dict[str, list[Item]] = {"node": [], "edge": []}
    directions = set()
    by_default = graphs[0].attributes.get("edgedefault", "").lower() == "directed"
    for element in graphs[0].children:
        if element.tag in ("data", "desc"):
            continue
        if element.tag not in items or _children(element, "graph"):
            raise element.error(f"{'a nested graph' if element.tag in items else f'<{element.tag}>'} is not supported")
        attributes = dict(defaults[element.tag])
        _check_width(attributes, element)
        attributes |= {titles.get(data.get("key"), data.get("key")): data.text for data in _children(element, "data")}
        if element.tag == "edge":
            directions.add(element.attributes.get("directed", str(by_default)).lower() in ("true", "1"))
            if len(directions) > 1 and "directed" not in options:
                raise element.error("some edges are directed and some are not; say --directed or --undirected")
        ends = ("id",) if element.tag == "node" else ("source", "target")
        items[element.tag].append(Item(tuple(map(element.get, ends)), attributes, element.line, _drawn_label(element)))
    return _contents(items["node"], items["edge"], True in directions, root.file, options, reading)


def _children(element: Element, tag: str) -> list[Element]:
    return [child for child in element.children if child.tag == tag]


def _drawn_label(node: Element) -> str:
    """yEd keeps a label among the node's graphics."""
    inside = [node]
    for element in inside:
        inside += element.children
    return next((element.text for element in inside if element.tag == "NodeLabel" and element.text), "")


def read_gml(text: str, file: str, options: NetworkOptions, reading: Reading) -> Contents:
    def mended(token: re.Match[str]) -> str:
        mantissa, exponent, opening = token.groups()
        if mantissa:
            return f"{mantissa}.0{exponent}"
        return f"{opening} multigraph 1 " if opening else token[0]

    networkx = require("networkx", "files")
    try:
        graph = networkx.parse_gml(GML_TOKENS.sub(mended, text), label=None)
    except (RelmcError, RecursionError):
        raise
    except Exception as error:  # a damaged file can raise nearly anything in networkx
        at = re.search(r" at \((\d+), \d+\)", str(error))
        raise Place(file, int(at[1]) if at else None).error(f"not valid GML: {str(error)[:LONGEST_CAUSE]}") from None
    _take_time_unit(graph.graph, file, reading)
    nodes = [Item((node,), attributes) for node, attributes in graph.nodes(data=True)]
    edges = [Item((u, v), attributes) for u, v, attributes in graph.edges(data=True)]
    # GML numbers its nodes, and keeps their names in labels.
    labels = {node.keys[0]: tidy(str(node.attributes.get("label", ""))) for node in nodes}
    named = all(labels.values()) and len(set(labels.values())) == len(labels)
    if named:
        nodes = [node._replace(keys=(labels[node.keys[0]],), label=str(node.keys[0])) for node in nodes]
        edges = [edge._replace(keys=tuple(map(labels.get, edge.keys))) for edge in edges]
    elif any(labels.values()):
        Place(file).note("the labels of the nodes are not all there and different, so nodes are named by their ids")
    return _contents(nodes, edges, graph.is_directed(), file, options, reading, named_by_labels=named)


def read_node_link(data: dict[str, Any], file: str, options: NetworkOptions, reading: Reading) -> Contents:
    if ("edges" in data) == ("links" in data):
        raise Place(file).error("node-link JSON has its edges under either 'edges' or 'links'")
    if not isinstance(directed := data.get("directed", False), bool):
        raise Place(file).error("'directed' must be true or false")

    _take_time_unit(data | (data["graph"] if isinstance(data.get("graph"), dict) else {}), file, reading)

    def items(key: str, ends: list[str]) -> Iterable[Item]:
        for number, row in enumerate(array(data[key], repr(key))):
            attributes = dict(table(row, f"each of the {key}"))
            for nest in NESTS:
                if isinstance(attributes.get(nest), dict):
                    attributes = attributes.pop(nest) | attributes
            if key == "nodes":
                attributes.setdefault("id", number)
            if not attributes.keys() >= set(ends):
                raise Place(file).error(f"item {number + 1} of {key!r} needs a 'source' and a 'target'")
            keys = (attributes.pop(end) for end in ends)
            yield Item(tuple(tuple(key) if isinstance(key, list) else key for key in keys), attributes)

    edges = list(items("edges" if "edges" in data else "links", ["source", "target"]))
    listed = list(items("nodes", ["id"]))
    if not any("id" in node for node in data["nodes"]):
        listed = _by_other_ids(listed, edges)
    # Only networkx up to 1.9 wrote the graph's attributes as a list, and its links always hold places.
    links = _by_ids(listed, edges, "links" in data and isinstance(data.get("graph"), list), file)
    return _contents(listed, links, directed, file, options, reading)


def _take_time_unit(attributes: dict[str, Any], file: str, reading: Reading) -> None:
    """From the attributes of the graph as a whole."""
    for title, text in attributes.items():
        if squeezed(title) in ("timeunit", "timeunits", "unitoftime") and reading.values_matter:
            if unit := SYMBOLS.get(squeezed(text)):
                reading.state_time_unit(unit, file)
            else:
                Place(file).note(f"{str(text)[:EXCERPT]!r} under {title!r} is no known unit, and is not used")


def _by_other_ids(nodes: list[Item], edges: list[Item]) -> list[Item]:
    """Nodes with no "id" are numbered by their places, unless the links go by another of their attributes."""
    ends = {str(end) for edge in edges for end in edge.keys}
    for title in OTHER_IDS:
        ids = [node.attributes.get(title) for node in nodes]
        if all(isinstance(key, int | str) for key in ids) and len(set(ids)) == len(ids) and ends <= set(map(str, ids)):
            return [
                node._replace(keys=(key,), attributes={k: v for k, v in node.attributes.items() if k != title})
                for node, key in zip(nodes, ids, strict=True)
            ]
    return nodes


def _by_ids(nodes: list[Item], edges: list[Item], by_place: bool, file: str) -> list[Item]:
    """Links may give their ends by id, by label, or as places in the list of nodes, as D3 and networkx 1 do."""
    names = _names(nodes)
    ends = [end for edge in edges for end in edge.keys]
    strays = {_name(end, "an edge") for end in ends} - set(names)
    if (strays or by_place) and all(type(end) is int and 0 <= end < len(names) for end in ends):
        if not by_place and len(strays) < len(set(ends)):
            Place(file).note(
                f"no node has the id {min(strays)}, so the ends of all links are taken as places in the list of nodes, "
                "counted from 0"
            )
        return [edge._replace(keys=tuple(names[end] for end in edge.keys)) for edge in edges]
    if not strays or len(strays) < len({_name(end, "an edge") for end in ends}):
        return edges
    labels = _labels(nodes, names, file)
    return [
        edge._replace(keys=tuple(labels.node(_name(end, "an edge"), "the end of this edge") for end in edge.keys))
        for edge in edges
    ]


def _name(key: Any, what: str) -> str:
    return tidy(name_of(key, what))


def _names(nodes: list[Item]) -> tuple[str, ...]:
    return distinct_names([_name(node.keys[0], "a node") for node in nodes], "the nodes", may_be_empty=True)


def _labels(nodes: list[Item], names: tuple[str, ...], file: str) -> Labels:
    def of(node: Item) -> list[str]:
        written = [value for title, value in node.attributes.items() if str(title).casefold() in LABELS]
        return [str(as_cell(label)) for label in [*written, node.label]]

    return Labels({name: of(node) for name, node in zip(names, nodes, strict=True)}, Place(file))


def _contents(
    nodes: list[Item],
    edges: list[Item],
    directed: bool,
    file: str,
    options: NetworkOptions,
    reading: Reading,
    *,
    named_by_labels: bool = False,
) -> Contents:
    names = _names(nodes)
    ends = [(_name(edge.keys[0], "an edge"), _name(edge.keys[1], "an edge")) for edge in edges]
    known = set(names)
    for edge, pair in zip(edges, ends, strict=True):
        for end in pair:
            if end not in known:
                cause = f"an edge ends at this node, which is not defined{reading.problems.suggestion(end, names)}"
                reading.problems.add(Place(file, edge.line).error(cause, end))
    of_nodes = _table(nodes, [], file, reading)
    check_switches(in_doubt(OF_EDGES), of_nodes.unused_titles(), lambda: of_nodes.rows, file, reading)
    behaviours = {name: of_nodes.behaviour(row, name) for name, row in zip(names, of_nodes.rows, strict=True)}
    given: NetworkOptions = {"directed": directed, **options}
    if not isinstance(terminals := options.get("terminals", "all"), str):
        written = [tidy(name) for name in names_of(terminals, "the terminals")]
        labels = _labels(nodes, names, file)
        given["terminals"] = [labels.node(name, "this terminal") for name in written]
        if not named_by_labels:
            labels.note_rivals(written)
        else:
            labels.note_mixture(written)
    return network_contents(_table(edges, ["name"], file, reading), ends, behaviours, given, reading)


def _check_width(attributes: dict[str, Any], place: Place) -> None:
    if len(attributes) > MAX_ATTRIBUTES:
        raise place.error(f"the nodes or the edges have more than {MAX_ATTRIBUTES} different attributes")


def _table(items: list[Item], roles: list[str], file: str, reading: Reading) -> Table:
    titles = {title: None for item in items for title in item.attributes}
    _check_width(titles, Place(file))
    # Drawing programs use these for looks.
    looks = {"r"}
    if not titles.keys() >= {"shape", "scale"}:
        looks |= {"shape", "scale"}
    if not titles.keys() & {"unit", "units"}:
        looks |= {"value", "mean"}
    titles = {title: None for title in titles if title not in looks or title in reading.columns.values()}
    rows = [Row(item.line, [as_cell(item.attributes.get(title)) for title in titles]) for item in items]
    return Table(Sheet(file, rows), Row(None, list(titles)), roles, reading)
