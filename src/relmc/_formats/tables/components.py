"""A table that sets or overrides the behaviours of components by name."""

import unicodedata

from relmc._behaviours import Behaviour
from relmc._errors import some
from relmc._formats.contents import Contents
from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.tables.headers import VALUES
from relmc._formats.tables.sheets import Row
from relmc._formats.tables.table import find_table

REPORTED_SINGLY = 10


def _fits(roles: set[str]) -> int:
    """A sheet of edges serves only in a workbook that has no other."""
    return 0 if "name" not in roles or not roles & VALUES else 1 if "from" in roles else 2


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).split())


def apply_table(file: str, contents: Contents, reading: Reading) -> None:
    wanted = "a column 'name' and one such as 'probability', 'failure rate' or 'MTTF'"
    table = find_table(file, None, reading, ["name"], _fits, wanted)
    known = contents.names()
    plain = {_plain(name): name for name in sorted(known)}
    found: dict[str, tuple[Behaviour, Row]] = {}
    strays: dict[str, Row] = {}
    for row in table.rows:
        written = str(table.cell(row, "name"))
        name = written if written in known else plain.get(_plain(written))
        if name is None:
            strays[written] = row
        elif (behaviour := table.behaviour(row, name, contents.behaviours.get(name, contents.default))) is not None:
            first, first_row = found.setdefault(name, (behaviour, row))
            if first != behaviour:
                reading.problems.add(table.place(row).error(f"has other values at line {first_row.line}", name))
    if not found:
        cause = f"no row gives values to a component; the model has {some(sorted(known), 5)}"
        raise Place(table.file).error(cause + f", and the table {some(strays, 5)}" * bool(strays))
    for name, row in list(strays.items())[:REPORTED_SINGLY]:
        offer = reading.problems.suggestion(name, plain.values()).partition("; known")[0] if name else ""
        table.place(row).note(f"{name!r} matches no component, and its row is not used{offer}")
    if rest := list(strays)[REPORTED_SINGLY:]:
        Place(table.file).note(f"{len(rest):,} more rows match no component: {some(rest, 20)}")
    contents.behaviours |= {name: behaviour for name, (behaviour, _) in found.items()}
