"""Gives each file to the reader of its format. Readers are imported late, for the sake of start-up time."""

import re
from dataclasses import replace
from typing import Any

from relmc._errors import ModelError, OptionError
from relmc._formats import foreign
from relmc._formats.contents import Contents, NetworkOptions
from relmc._formats.problems import Place
from relmc._formats.source import Reading, book_and_sheet, extension
from relmc._systems.network import Network, spares_every_node

KINDS = {
    **dict.fromkeys([".xml", ".opsa", ".graphml"], "xml"),
    **dict.fromkeys([".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods"], "table"),
    ".json": "json",
    ".toml": "toml",
    ".gml": "gml",
    ".dft": "galileo",
}
# For a file whose name says nothing, such as a pipe.
OPENINGS = {
    "xml": r"\A\s*<",
    "json": r"\A\s*\{",
    "gml": r"(?m)^graph\s*\[",
    "toml": r"(?m)^format\s*=",
    # Without quotation marks, only what follows the semicolon tells it from a row of a table.
    "galileo": r'(?mi)(^|\*/)[ \t]*+toplevel\s++("[^"\n]++"\s*+;|[^\s;,]++\s*+;([ \t]|$|/[/*]))',
}
PLAIN_TEXT = {"", ".txt", ".dat", ".edges", ".edgelist"}  # endings that a table may well have
WANTED = "the columns 'from' and 'to' of a network, or 'name', 'type' and 'inputs' or 'parent' of a fault tree"


def read_contents(files: list[str], network: NetworkOptions, reading: Reading) -> Contents:
    contents = _read(files, network, reading)
    if isinstance(contents.system, Network) and spares_every_node(contents.system, contents.behaviours):
        Place(files[0]).note(
            "nodes are to fail, but every node is a terminal, and a terminal fails only where --components gives it a "
            "behaviour by name; --q and a default do not reach it"
        )
    return contents


def _read(files: list[str], network: NetworkOptions, reading: Reading) -> Contents:
    file = files[0]
    _, sheet = book_and_sheet(file)
    kind = KINDS.get(extension(file)) if sheet is None else "table"
    text = None if kind == "table" else _text(file, reading)
    if text is not None and kind is None:
        kind = _recognised(text, file)
    if kind == "xml" and text is not None:
        return _read_xml(text, files, network, reading)
    if len(files) > 1:
        raise OptionError("only an Open-PSA model can be split over several files")
    if kind == "table" or text is None:
        return _read_table(file, text, network, reading)
    if kind == "gml":
        from relmc._formats.graphs import read_gml

        return read_gml(text, file, network, reading)
    if kind == "galileo":
        from relmc._formats.galileo.reading import read_galileo

        _refuse_options(network)
        return read_galileo(text, file, reading)
    return _read_data(text, file, kind == "json", network, reading)


def _text(file: str, reading: Reading) -> str:
    data = reading.data(file)
    foreign.refuse_foreign_data(data, file)
    return reading.text(file, data)


def _recognised(text: str, file: str) -> str:
    if other := foreign.foreign_text(text):
        raise foreign.not_read(file, other)
    return next((kind for kind, opening in OPENINGS.items() if re.search(opening, text[: foreign.OPENING])), "table")


def _read_table(file: str, text: str | None, network: NetworkOptions, reading: Reading) -> Contents:
    from relmc._formats.tables.components import COMPONENTS
    from relmc._formats.tables.finding import find_table, fitting_sheets
    from relmc._formats.tables.networks import EDGES, edge_list_in
    from relmc._formats.tables.sheets import read_sheets

    sheets = read_sheets(file, text, reading)
    has_edges = bool(fitting_sheets(sheets, EDGES, reading))
    if has_edges and network:
        return edge_list_in(sheets, network, reading)
    from relmc._formats.tables.trees import read_tree, tree_sheets

    trees = tree_sheets(sheets, reading)
    if trees and (trees[0].types or not has_edges):
        _refuse_options(network)
        book, title = book_and_sheet(file)
        everything = sheets if title is None else read_sheets(book, None, reading)
        all_trees = trees if title is None else tree_sheets(everything, reading)
        taken = {tree.sheet.title for tree in all_trees}
        return read_tree(file, trees, [sheet for sheet in everything if sheet.title not in {None, *taken}], reading)
    if not has_edges and text is not None and extension(file) not in PLAIN_TEXT:
        raise foreign.not_read(file, foreign.ENDINGS.get(extension(file)))
    if not has_edges:
        is_data = fitting_sheets(sheets, COMPONENTS, reading)
        wanted = f"{WANTED} (a table of components goes beside a model, with --components)" if is_data else WANTED
        find_table(sheets, replace(EDGES, wanted=wanted), reading)  # raises, and shows the headers that it saw
    return edge_list_in(sheets, network, reading)


def _refuse_options(network: NetworkOptions) -> None:
    if network:
        raise OptionError(f"{next(iter(network))} applies only to a network")


def _read_xml(text: str, files: list[str], network: NetworkOptions, reading: Reading) -> Contents:
    from relmc._formats.xml_tree import parse_xml

    roots = [parse_xml(text, files[0], reading), *(parse_xml(reading.text(file), file, reading) for file in files[1:])]
    if roots[0].tag == "graphml" and len(roots) == 1:
        from relmc._formats.graphs import read_graphml

        return read_graphml(roots[0], network, reading)
    from relmc._formats.openpsa.document import ROOTS
    from relmc._formats.openpsa.reading import read_openpsa

    for root in roots:
        if root.tag not in (*ROOTS, "graphml", "model-data") and not root.tag.startswith("define-"):
            raise foreign.not_read(root.file, foreign.ROOTS.get(root.tag, f"XML that starts with <{root.tag}>"))
    _refuse_options(network)
    return read_openpsa(roots, reading)


def _read_data(text: str, file: str, is_json: bool, network: NetworkOptions, reading: Reading) -> Contents:
    from relmc._formats.model_file.reading import read_model_file
    from relmc._formats.model_file.syntax import line_of_error, parse_json, parse_toml

    def locate(error: ModelError) -> Place:
        return Place(file, line_of_error(error, text))

    data: Any = parse_json(text, file) if is_json else parse_toml(text, file)
    if isinstance(data, dict) and "nodes" in data and not {"format", "system"} & data.keys():
        from relmc._formats.graphs import read_node_link

        return read_node_link(data, file, network, reading)
    if not (isinstance(data, dict) and {"format", "system", "components", "default"} & data.keys()):
        syntax = "JSON" if is_json else "TOML"
        raise foreign.not_read(file, foreign.foreign_text(text) or f"{syntax} with no 'format', 'system' or 'nodes'")
    reading.problems.locate = locate
    return read_model_file(data, file, network, reading)
