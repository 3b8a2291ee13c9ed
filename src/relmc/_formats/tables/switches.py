"""Columns that negate rows, switch them off or give them a direction. They change the system, whatever its numbers."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.tables.cells import Cell, Row
from relmc._formats.tables.columns import Wishes
from relmc._formats.tables.headers import squeezed
from relmc._formats.tables.numbers import is_blank

NO = r"false|f|0+|off|no|n|falsch|faux"
YES = rf"(?!({NO})$).*"  # a tick of any shape


class Switch(NamedTuple):
    """`headers` and `cells` are patterns for the whole of a `squeezed` text.

    One that is not sure gives a warning, and only where the rows differ.
    """

    headers: str
    cells: str
    advice: str
    is_sure: bool = True


DISABLED = r"(is)?(disabled|excluded?|deleted)"
ENABLED = r"(is)?(enabled|included?|active)"
OF_TREES = [
    Switch(r"(is)?(not|negat(e|ed|ion)|complement(ed)?|invert(ed)?)", YES, "put a NOT gate above the event"),
    Switch(DISABLED, YES, "remove the row, or make it a house event"),
    Switch(f"{ENABLED}|(is)?(used|applicable|credited)", NO, "remove the row, or make it a house event"),
    Switch(
        "status|state", "deleted|disabled|excluded|removed|outofservice", "remove the row, or make it a house event"
    ),
    Switch("(sameas|repeatof|duplicateof|mirrorof|aliasof)", YES, "give a repeated event one name in all its rows"),
]
OF_EDGES = [
    Switch(rf"{DISABLED}|(is)?(outofservice|normallyopen)", YES, "remove the row"),
    Switch(rf"{ENABLED}|(is)?(inservice|online|operational)", NO, "remove the row"),
    Switch(
        r"(br|branch|line|link|edge|service)?(status|state)",
        rf"{NO}|outofservice|inactive|disabled|offline|down|decommissioned|retired",
        "remove the row",
    ),
    # An open switch carries nothing, and an open pipe does.
    Switch(
        r"\w*(status|state|switch|position)",
        r"open|no|normallyopen|out|planned|proposed|future|underconstruction|abandoned",
        "remove the rows that are not in use",
        is_sure=False,
    ),
    Switch("checkvalve", YES, "say --directed, and list the other edges both ways under one name", is_sure=False),
]
ONE_WAY = (
    "choose with --directed or --undirected; for a mix, say --directed and give each two-way edge a second row, "
    "reversed, of the same name"
)
OF_DIRECTIONS = [
    Switch(r"(is)?(directed|oneway|unidirectional)", YES, ONE_WAY),
    Switch(r"(is)?(undirected|twoway|bothways|bidirectional)", NO, ONE_WAY),
    Switch(r"(edge|link)?(type|dir|direction(ality)?)", r"directed|oneway|unidirectional", ONE_WAY),
]


def in_doubt(switches: Sequence[Switch]) -> list[Switch]:
    return [switch._replace(is_sure=False) for switch in switches]


def check_switches(
    switches: Sequence[Switch],
    titles: dict[int, str],
    rows: Callable[[], Iterable[Row]],
    file: str,
    reading: Reading,
) -> None:
    """`titles` are those of the columns that have no role, by their places."""
    ignored = Wishes(reading.columns, {}).ignored
    for index, title in titles.items():
        if squeezed(title) in ignored:
            continue
        for switch in switches:
            if not re.fullmatch(switch.headers, squeezed(title)):
                continue
            acts = [(row, _acts(switch, row.at(index))) for row in rows()]
            if first := next((row for row, acting in acts if acting), None):
                place = Place(file, first.line)
                cause = f"the column {title!r} would change the logic, and is not read"
                if switch.is_sure:
                    raise place.error(f"{cause}; {switch.advice}, or say --column 'ignore={title}'")
                if not all(acting for _, acting in acts):
                    place.note(f"the column {title!r} may change the logic, and is not read; {switch.advice}")


def _acts(switch: Switch, cell: Cell) -> bool:
    return not is_blank(cell) and bool(re.fullmatch(switch.cells, squeezed(cell)))
