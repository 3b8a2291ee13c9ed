"""Columns that negate rows, switch them off or give them a direction. They change the system, whatever its numbers."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from relmc._formats.problems import Place
from relmc._formats.tables.cells import Row
from relmc._formats.tables.headers import squeezed
from relmc._formats.tables.numbers import is_blank

NO = r"false|f|0+|off|no|n|falsch|faux"
YES = rf"(?!({NO})$).*"  # a tick of any shape


class Switch(NamedTuple):
    """`headers` and `cells` are patterns for the whole of a `squeezed` text."""

    headers: str
    cells: str
    advice: str


DISABLED, ENABLED = r"(is)?(disabled|excluded?|deleted)", r"(is)?(enabled|included?|active)"
OF_TREES = [
    Switch(r"(is)?(not|negat(e|ed|ion)|complement(ed)?|invert(ed)?)", YES, "put a NOT gate above the event"),
    Switch(DISABLED, YES, "remove the row, or make it a house event"),
    Switch(f"{ENABLED}|(is)?used", NO, "remove the row, or make it a house event"),
]
OF_EDGES = [
    Switch(rf"{DISABLED}|(is)?(outofservice|normallyopen)", YES, "remove the row"),
    Switch(rf"{ENABLED}|(is)?(inservice|online|operational)", NO, "remove the row"),
    Switch(
        r"(br|branch|line|link|edge|service)?(status|state)",
        rf"{NO}|outofservice|inactive|disabled|offline|down|decommissioned|retired",
        "remove the row",
    ),
]
ONE_WAY = "a network is directed or undirected as a whole, so choose with --directed or --undirected"
OF_DIRECTIONS = [
    Switch(r"(is)?(directed|oneway|unidirectional)", YES, ONE_WAY),
    Switch(r"(is)?(undirected|twoway|bothways|bidirectional)", NO, ONE_WAY),
    Switch(r"(edge|link)?(type|direction(ality)?)", r"directed|oneway|unidirectional|forward", ONE_WAY),
]


def refuse_switches(
    switches: Sequence[Switch],
    titles: dict[int, str],
    rows: Callable[[], Iterable[Row]],
    file: str,
    ignored: Collection[str],
) -> None:
    """`titles` are those of the columns that have no role, by their places."""
    for index, title in titles.items():
        for switch in switches if squeezed(title) not in ignored else ():
            for row in rows() if re.fullmatch(switch.headers, squeezed(title)) else ():
                if not is_blank(cell := row.at(index)) and re.fullmatch(switch.cells, squeezed(cell)):
                    raise Place(file, row.line).error(
                        f"the column {title!r} would change the logic, and is not read; {switch.advice}, or say "
                        f"--column 'ignore={title}'"
                    )
