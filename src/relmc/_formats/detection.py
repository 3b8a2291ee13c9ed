"""Gives each file to the reader of its format. Readers are imported late, for the sake of start-up time."""

import re
from collections.abc import Container, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from relmc._errors import ModelError, OptionError
from relmc._formats import foreign
from relmc._formats.contents import Contents, NetworkOptions
from relmc._formats.problems import Place, Problems
from relmc._formats.source import Reading, book_and_sheet, extension
from relmc._systems.network import Network, spares_every_node

if TYPE_CHECKING:
    from relmc._formats.xml_tree import Element

KINDS = {
    **dict.fromkeys([".xml", ".opsa", ".graphml"], "xml"),
    **dict.fromkeys([".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods"], "table"),
    ".json": "json",
    ".toml": "toml",
    ".gml": "gml",
    ".dft": "galileo",
    ".jsinp": "saphsolve",
}
# For a file whose name says nothing, such as a pipe.
OPENINGS = {
    "xml": r"\A\s*<",
    "saphsolve": r'\A\s*\{\s*("version"[^,]*,\s*)?"saphiresolveinput"\s*:',
    "json": r"\A\s*\{",
    "gml": r"(?m)^graph\s*\[",
    "toml": r"(?m)^format\s*=",
    # Without quotation marks, only what follows the semicolon tells it from a row of a table.
    "galileo": r'(?mi)(^|\*/)[ \t]*+toplevel\s++("[^"\n]++"\s*+;|[^\s;,]++\s*+;([ \t]|$|/[/*]))',
}
PLAIN_TEXT = {"", ".txt", ".dat", ".edges", ".edgelist"}  # endings that a table may well have
WANTED = "the columns 'from' and 'to' of a network, or 'name', 'type' and 'inputs' or 'parent' of a fault tree"
NO_STUDY = "holds no event trees; SAPHSOLVE, Open-PSA and model files can"


class NoStudyError(ModelError):
    """The file is of a kind that holds other models."""


def read_contents(files: list[str], network: NetworkOptions, reading: Reading) -> Contents:
    contents = _read(files, network, reading)
    if isinstance(contents.system, Network) and spares_every_node(contents.system, contents.behaviours):
        Place(files[0]).note(
            "nodes are to fail, but every node is a terminal, and a terminal fails only where --components gives it a "
            "behaviour by name; --q and a default do not reach it"
        )
    return contents


def read_each(files: list[str], optional: Container[str], reading: Reading) -> Iterator[tuple[str, Contents | None]]:
    """The files of a study, those in XML as one. An `optional` file that is of a foreign kind has no contents."""
    roots = []
    for file in files:
        reading.problems.locate = Problems(file).locate
        with reading.problems.catching():
            try:
                kind, text = _kind_and_text(file, reading)
                if kind == "xml" and text is not None:
                    if (root := _root(text, file, reading)).tag == "graphml":
                        raise NoStudyError(NO_STUDY, file)
                    roots.append(root)
                elif kind in ("saphsolve", "json", "toml") and text is not None:
                    yield file, _read_part(kind, text, file, reading)
                else:
                    raise NoStudyError(NO_STUDY, file)
            except NoStudyError:
                if file not in optional:
                    raise
                Place(file).note("passed over, as it holds a graph and no event trees")
            except foreign.ForeignError:
                if file not in optional or KINDS.get(extension(file)) == "saphsolve":
                    raise
                yield file, None
        reading.problems.raise_any()
    if roots:
        reading.problems.locate = Problems(roots[0].file).locate
        yield roots[0].file, _read_xml(roots, {}, reading)


def _read_part(kind: str, text: str, file: str, reading: Reading) -> Contents:
    if kind == "saphsolve":
        return _read_as(kind, text, file, {}, reading)
    return _read_data(text, file, kind == "json", {}, reading, in_study=True)


def _read(files: list[str], network: NetworkOptions, reading: Reading) -> Contents:
    kind, text = _kind_and_text(files[0], reading)
    if kind == "xml" and text is not None:
        roots = [_root(text, files[0], reading)]
        roots += [_root(reading.text(file), file, reading) for file in files[1:]]
        return _read_xml(roots, network, reading)
    if len(files) > 1:
        advice = "; load_study reads the files of a study" if kind == "saphsolve" else ""
        raise OptionError(f"only an Open-PSA model can be split over several files{advice}")
    return _read_as(kind, text, files[0], network, reading)


def _kind_and_text(file: str, reading: Reading) -> tuple[str, str | None]:
    kind = KINDS.get(extension(file)) if book_and_sheet(file)[1] is None else "table"
    if kind == "table":
        return kind, None
    text = _text(file, reading)
    if kind == "json" and re.match(OPENINGS["saphsolve"], text):
        return "saphsolve", text
    return kind or _recognised(text, file), text


def _read_as(kind: str, text: str | None, file: str, network: NetworkOptions, reading: Reading) -> Contents:
    if kind == "table" or text is None:
        return _read_table(file, text, network, reading)
    if kind == "gml":
        from relmc._formats.graphs import read_gml

        return read_gml(text, file, network, reading)
    if kind == "saphsolve":
        from relmc._formats.saphsolve.reading import read_saphsolve

        _refuse_options(network)
        return read_saphsolve(text, file, reading)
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


def _root(text: str, file: str, reading: Reading) -> "Element":
    from relmc._formats.openpsa.document import ROOTS
    from relmc._formats.xml_tree import parse_xml

    root = parse_xml(text, file, reading)
    if root.tag not in (*ROOTS, "graphml", "model-data") and not root.tag.startswith("define-"):
        raise foreign.not_read(file, foreign.ROOTS.get(root.tag, f"XML that starts with <{root.tag}>"))
    return root


def _read_xml(roots: list["Element"], network: NetworkOptions, reading: Reading) -> Contents:
    if roots[0].tag == "graphml" and len(roots) == 1:
        from relmc._formats.graphs import read_graphml

        return read_graphml(roots[0], network, reading)
    from relmc._formats.openpsa.reading import read_openpsa

    _refuse_options(network)
    return read_openpsa(roots, reading)


def _read_data(
    text: str, file: str, is_json: bool, network: NetworkOptions, reading: Reading, *, in_study: bool = False
) -> Contents:
    from relmc._formats.model_file.reading import read_model_file
    from relmc._formats.model_file.syntax import line_of_error, parse_json, parse_toml

    def locate(error: ModelError) -> Place:
        return Place(file, line_of_error(error, text))

    data: Any = parse_json(text, file, reading.limits) if is_json else parse_toml(text, file)
    if is_json and isinstance(data, dict) and "saphiresolveinput" in data:
        return _read_as("saphsolve", text, file, network, reading)
    if isinstance(data, dict) and "nodes" in data and not {"format", "system"} & data.keys():
        from relmc._formats.graphs import read_node_link

        if in_study:
            raise NoStudyError(NO_STUDY, file)
        return read_node_link(data, file, network, reading)
    if not (isinstance(data, dict) and {"format", "system", "event_trees", "components", "default"} & data.keys()):
        syntax = "JSON" if is_json else "TOML"
        raise foreign.not_read(file, foreign.foreign_text(text) or f"{syntax} with no 'format', 'system' or 'nodes'")
    reading.problems.locate = locate
    return read_model_file(data, file, network, reading)
