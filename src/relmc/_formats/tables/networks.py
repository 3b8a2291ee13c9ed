"""Networks from a table of edges and, for graph files, one of nodes."""

from collections import Counter
from collections.abc import Sequence

from relmc._errors import FEW, some
from relmc._formats.contents import Contents, NetworkOptions
from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.tables.finding import Layout, find_table
from relmc._formats.tables.headers import squeezed
from relmc._formats.tables.other_sheets import watch_sheets
from relmc._formats.tables.sheets import Sheet, tidy
from relmc._formats.tables.switches import OF_DIRECTIONS, OF_EDGES, check_switches, in_doubt
from relmc._formats.tables.table import Table
from relmc._model.behaviours import Behaviour
from relmc._systems.base import names_of
from relmc._systems.network import Network

TOTALS = [{word, ""} for word in ("total", "totals", "sum")]
EDGES = Layout(["from", "to", "name"], lambda roles: roles >= {"from", "to"}, "the columns 'from' and 'to'")


def edge_list_in(sheets: Sequence[Sheet], options: NetworkOptions, reading: Reading) -> Contents:
    table = find_table(sheets, EDGES, reading)
    watch_sheets(sheets, [table], reading)
    # A closing row of totals has one end at most.
    if table.rows and {squeezed(table.cell(table.rows[-1], end)) for end in ("from", "to")} in TOTALS:
        table.rows.pop()
    ends = [(str(table.cell(row, "from")), str(table.cell(row, "to"))) for row in table.rows]
    for row, pair in zip(table.rows, ends, strict=True):
        if "" in pair:
            reading.problems.add(table.place(row).error("an edge needs both its ends, 'from' and 'to'"))
    reading.problems.raise_any()
    return network_contents(table, ends, {}, options, reading)


def network_contents(
    table: Table,
    ends: list[tuple[str, str]],
    nodes: dict[str, Behaviour | None],
    options: NetworkOptions,
    reading: Reading,
) -> Contents:
    """Unless the options say what fails, it is whatever the file gives behaviours to."""
    file = Place(table.file)
    if "terminals" not in options:
        known = dict.fromkeys([*nodes, *(node for pair in ends for node in pair)])
        raise file.error(
            f"say which nodes must stay in contact: --terminals A,B or --terminals all; it has {some(known)}"
        )
    switches = [*OF_EDGES, *(in_doubt(OF_DIRECTIONS) if "directed" in options else OF_DIRECTIONS)]
    check_switches(switches, table.unused_titles(), lambda: table.rows, table.file, reading)
    of_nodes = {name: behaviour for name, behaviour in nodes.items() if behaviour is not None}
    if "fails" in options:
        fails = options["fails"]
    elif of_nodes:
        fails = "both" if table.has_behaviours else "nodes"
    else:
        fails = "edges"
    if fails == "edges":
        reading.settings.clear()  # so far they are those of the nodes
    names = [str(table.cell(row, "name")) for row in table.rows]
    edges = [(*pair, name) if name else pair for pair, name in zip(ends, names, strict=True)]
    terminals = options["terminals"]
    if not isinstance(terminals, str):
        terminals = [tidy(name) for name in names_of(terminals, "the terminals")]
    network = Network(edges, terminals, directed=options.get("directed"), fails=fails, nodes=list(nodes))
    behaviours = dict(of_nodes) if fails != "edges" else {}
    places = {}
    if fails == "nodes":
        return Contents(network, behaviours)
    if fails == "both" and (clash := set(names) & set(network.nodes)):
        raise file.error(f"edges and nodes both fail, and some share their names: {some(sorted(clash))}")
    for row, (_, _, name) in zip(table.rows, network.edges, strict=True):
        places[name] = table.place(row)
        behaviour = table.behaviour(row, name)
        if behaviour is not None and behaviours.setdefault(name, behaviour) != behaviour:
            cause = "edges of one name are one component, but its rows differ; give them different names"
            reading.problems.add(places[name].error(cause, name))
    _note_repeats(network, names, file)
    return Contents(network, behaviours, places=places)


def _note_repeats(network: Network, names: list[str], file: Place) -> None:
    if shared := [name for name, count in Counter(names).items() if name and count > 1]:
        file.note(f"edges of one name fail together: {some(shared, FEW)}")
    unnamed = (edge[:2] for edge, name in zip(network.edges, names, strict=True) if not name)
    pairs = Counter(pair if network.directed else tuple(sorted(pair)) for pair in unnamed)
    if repeated := ["-".join(pair) for pair, count in pairs.items() if count > 1]:
        file.note(f"edges listed more than once are taken as parallel edges, not as one: {some(repeated, FEW)}")
