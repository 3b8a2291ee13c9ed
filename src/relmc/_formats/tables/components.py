"""A table that sets or overrides the behaviours of components by name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from relmc._errors import SEVERAL, some
from relmc._formats.contents import Contents
from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.tables.counts import apply_counts, counts_in
from relmc._formats.tables.error_factors import share_parameter
from relmc._formats.tables.finding import Layout, find_table, fitting_sheets
from relmc._formats.tables.other_sheets import watch_sheets
from relmc._formats.tables.roles import GROUPS, PERIODS, UPKEEP, VALUES
from relmc._formats.tables.sheets import Row, Sheet, read_sheets
from relmc._formats.tables.table import Table
from relmc._systems.fault_tree import has_dynamic_gates
from relmc._units import plural

REPORTED_SINGLY = 10  # rows that match nothing; the rest share one warning
LISTED = 20  # names in that warning
RECORDS = re.compile(r"(?i)\b(log|history)\b")  # sheets of single occurrences, and not of means
NO_FIT, OF_DETAILS, OF_PLANS, OF_VALUES, OF_EDGES, OF_COMPONENTS = range(6)  # how well a header fits, worst first


def _fits(roles: set[str]) -> int:
    """A sheet of edges, of mere "values", or with no lives at all, serves only in a workbook that has no other."""
    if "name" not in roles:
        return NO_FIT
    if not roles & VALUES:
        if roles & {*PERIODS, *GROUPS, "error_factor"}:
            return OF_PLANS
        return OF_DETAILS if roles & {*UPKEEP, "count"} else NO_FIT
    if roles & VALUES == {"value"}:
        return OF_VALUES
    return OF_EDGES if "from" in roles else OF_COMPONENTS


COMPONENTS = Layout(["name", "count"], _fits, "a column 'name' and one such as 'probability', 'failure rate' or 'MTTF'")


def layout_of_components(reading: Reading) -> Layout:
    """Beside dynamic gates, a sheet may give dormancies or thresholds alone. A bare "threshold" reads as a location."""

    def fits(roles: set[str]) -> int:
        is_of_events = "name" in roles and not roles.isdisjoint(["dormancy", "threshold", "location"])
        return max(_fits(roles), OF_PLANS if is_of_events else NO_FIT)

    return replace(COMPONENTS, fits=fits) if reading.is_dynamic else COMPONENTS


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).split())


def apply_table(file: str, parts: Sequence[Contents], reading: Reading) -> None:
    """Set the behaviours of a model, or of each file of a study, from a table of components with tests and groups."""
    sheets = read_sheets(file, None, reading)
    had_unit = reading.time_unit is not None
    had_bare_upkeep = any(setting.is_bare for setting in reading.settings)
    reading.is_dynamic = any(has_dynamic_gates(contents.system) for contents in parts)
    layout = layout_of_components(reading)
    tables = [find_table(sheets, layout, reading)]
    tables += [find_table([sheet], layout, reading) for sheet in _plans(sheets, layout, parts, reading)]
    watch_sheets(sheets, tables, reading)
    if not had_unit:
        _note_assumed_unit(tables[0], parts, had_bare_upkeep, reading)
    for table in tables:
        _apply(table, parts, reading)


def _plans(sheets: Sequence[Sheet], layout: Layout, parts: Sequence[Contents], reading: Reading) -> list[Sheet]:
    """The other sheets of a workbook that give its components tests, replacements or groups, and no lives."""
    unread = [sheet for sheet in sheets if sheet.title and sheet.file not in reading.tables_read]
    fitting = fitting_sheets(unread, replace(layout, fits=lambda roles: layout.fits(roles) == OF_PLANS), reading)
    known = {name for contents in parts for name in (*contents.names(), *contents.copies)} if fitting else set()
    return [
        sheet
        for sheet in fitting
        if not RECORDS.search(sheet.title or "") and any(str(cell) in known for row in sheet.rows for cell in row.cells)
    ]


def _apply(table: Table, parts: Sequence[Contents], reading: Reading) -> None:
    names = [contents.names() | contents.copies.keys() for contents in parts]
    known = set().union(*names)
    plain = {_plain(name): name for name in sorted(known)}
    rows: list[tuple[str, Row]] = []
    strays: dict[str, Row] = {}
    for row in table.rows:
        written = str(table.cell(row, "name"))
        if (name := written if written in known else plain.get(_plain(written))) is None:
            strays[written] = row
        else:
            rows.append((name, row))
    given: set[str] = set()
    for contents, own in zip(parts, names, strict=True):
        given |= _apply_rows(table, [(name, row) for name, row in rows if name in own], contents, reading)
    if not given:
        cause = f"no row gives values to a component; the model has {some(sorted(known), SEVERAL)}"
        if strays:
            cause += f", and the table {some(strays, SEVERAL)}"
        raise Place(table.file).error(cause)
    for name, row in list(strays.items())[:REPORTED_SINGLY]:
        offer = reading.problems.suggestion(name, plain.values()).partition("; known")[0] if name else ""
        table.place(row).note(f"{name!r} matches no component, and its row is not used{offer}")
    if rest := list(strays)[REPORTED_SINGLY:]:
        Place(table.file).note(f"{len(rest):,} more rows match no component: {some(rest, LISTED)}")
    _note_rows(table, rows, given, reading)


def _apply_rows(table: Table, rows: list[tuple[str, Row]], contents: Contents, reading: Reading) -> set[str]:
    """Returns the names that were given anything."""
    apply_counts(counts_in(((table, name, row) for name, row in rows), reading), table.file, contents, reading)
    each = list(_one_by_one_where_needed(rows, contents))
    before = {name: contents.behaviours.get(contents.members(name)[0], contents.default) for name, _ in each}
    earlier = len(reading.settings)
    found = table.behaviours(each, before)
    contents.behaviours |= {member: behaviour for name, behaviour in found.items() for member in contents.members(name)}
    for group in contents.dependence.get("common_cause", ()):
        with reading.problems.catching(Place(table.file)):
            share_parameter(group.components, contents, reading)
    changed = {*found, *(setting.name for setting in reading.settings[earlier:])}
    return {name for name, row in rows if changed & {name, contents.members(name)[0]} or table.has_settings(row)}


def _one_by_one_where_needed(rows: list[tuple[str, Row]], contents: Contents) -> Iterator[tuple[str, Row]]:
    """A row for all the copies of a name is read once, unless one of them has a row of its own too."""
    named = {name for name, _ in rows}
    for name, row in rows:
        members = contents.members(name)
        yield from [(name, row)] if named.isdisjoint(members) else ((member, row) for member in members)


def _note_rows(table: Table, rows: list[tuple[str, Row]], given: set[str], reading: Reading) -> None:
    counts = Counter(name for name, _ in rows)
    values = [role for role in table.columns if role in VALUES]
    for name, row in rows:
        if name not in given:
            # Dashes in every cell say that nothing is meant to be set.
            forgotten = any(table.cell(row, role) == "" for role in values)
            reading.notes.about(name, table.place(row), "the row sets nothing", doubtful=forgotten)
        elif counts[name] > 1:
            cause = "listed more than once; the values are taken once, and not added up"
            reading.notes.about(name, table.place(row), cause, doubtful=True)


def _note_assumed_unit(table: Table, parts: Sequence[Contents], has_times: bool, reading: Reading) -> None:
    """Hours are the usual unit, so only another is doubtful."""
    own = [behaviour for contents in parts for behaviour in (*contents.behaviours.values(), contents.default)]
    if reading.time_unit and (has_times or any(not isinstance(behaviour, float | None) for behaviour in own)):
        cause = (
            f"the model states no unit of time, so its own rates and times, and any time asked about, are taken to be "
            f"in {plural(reading.time_unit)}; if they are not, give their unit with --time-unit"
        )
        reading.notes.add(Place(table.file), cause, doubtful=has_times or reading.time_unit != "h")
