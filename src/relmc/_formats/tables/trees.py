"""Fault trees from a table: a row for each gate or event, with its type and either its inputs or its parent."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from relmc._errors import EXCERPT, ModelError, some
from relmc._formats.contents import Contents
from relmc._formats.source import Reading
from relmc._formats.tables.cells import Row
from relmc._formats.tables.components import OF_PLANS, RECORDS, layout_of_components
from relmc._formats.tables.counts import copies_for, counts_in
from relmc._formats.tables.dynamic_events import doubt_dormancies
from relmc._formats.tables.error_factors import at_means, is_uncertain
from relmc._formats.tables.headers import squeezed
from relmc._formats.tables.numbers import is_blank, is_number
from relmc._formats.tables.other_sheets import watch_sheets
from relmc._formats.tables.roles import VALUES
from relmc._formats.tables.sheets import Sheet
from relmc._formats.tables.table import Table
from relmc._formats.tables.trees_assembly import Assembly, Entry
from relmc._formats.tables.trees_columns import EVENT, Survey, is_tree_header, surveys, table_with, tree_table
from relmc._formats.tables.trees_counts import Counted
from relmc._formats.tables.trees_dynamic import with_numbers
from relmc._formats.tables.trees_inputs import loosely, possible_names
from relmc._formats.tables.trees_kinds import NOTHING, STATES, Kind, read_count, read_kind, read_threshold
from relmc._formats.tables.trees_order import WITH_A_FIRST
from relmc._formats.tables.trees_order_columns import (
    by_number,
    check_named_inputs,
    check_unread,
    orders_in,
    skips_first,
)
from relmc._model.behaviours import Behaviour, Repairable
from relmc._systems.fault_tree import FaultTree, basic_events, gate_names, top_gates, wiring_of

IDENTIFYING = re.compile(r"(basic)?event.*|name|tag|label|code")
DESCRIBING = re.compile(r"(component|equipment|item).*|description")  # like events may well share these
SERIAL = re.compile(r"[A-Za-z]{0,2}[-_ ]?[0-9.]+")


def tree_sheets(sheets: Sequence[Sheet], reading: Reading) -> list[Survey]:
    """All that hold gates; failing that, the first whose header is a tree's."""
    found = surveys(sheets, is_tree_header, reading)
    return [survey for survey in found if survey.types or _is_of_dependencies(survey)] or found[:1]


def _is_of_dependencies(survey: Survey) -> bool:
    """Such a sheet is refused if it has no types, since the tree would be another without it."""
    titles = [squeezed(survey.header.at(index)) for index in survey.having("others")]
    return bool(survey.having("first")) and any(title.startswith("depend") for title in titles)


def read_tree(file: str, trees: list[Survey], others: Sequence[Sheet], reading: Reading) -> Contents:
    """`others` are the sheets that may hold behaviours."""
    reading.is_dynamic = any(survey.is_dynamic for survey in trees)
    tables = [tree_table(survey, reading) for survey in trees]
    entries = [entry for table in tables for entry in _entries(table, reading)]
    data = list(_data_tables(others, entries, reading))
    valued = {_name(table, row) for table in [*tables, *data] for row in table.rows if _values(table, row)}
    with_chance = {entry.name for entry in entries if entry.kind.chance is not None}
    valued -= with_chance
    counted = _counted(file, tables, data, entries, reading)
    assembly = Assembly(entries, valued, counted, reading.problems)
    for table, survey in zip(tables, trees, strict=True):
        _check_spills(table, survey, {entry.name for entry in entries} | valued, reading)
    tree = assembly.tree(file)
    if reading.is_dynamic:
        _check_unread(tables, entries, tree)
    gates = gate_names(tree)
    events = basic_events(tree)
    copies = {name: made for name, made in counted.copies.names.items() if made[0] in events}
    events = events.difference(*copies.values()) | copies.keys()
    given = _behaviours([*tables, *data], events, reading)
    behaviours = {member: behaviour for name, behaviour in given.items() for member in copies.get(name, [name])}
    for table, survey in zip(tables, trees, strict=True):
        _note_namesakes(table, survey, events, reading)
        table.check_gates([(name, row) for row in table.rows if (name := _name(table, row)) in gates])
    for table in data:
        table.check_gate_settings([(name, row) for row in table.rows if (name := _name(table, row)) in gates])
    watch_sheets(others, [*tables, *data], reading)
    for table in [*tables, *data]:
        for row in (row for row in table.rows if _values(table, row) or table.has_settings(row)):
            if (name := _name(table, row)) in with_chance and table in tables and len(_values(table, row)) == 1:
                continue
            if name in gates:
                cause = "a gate follows from its inputs, so the values in its row are not used"
                reading.notes.about(name, table.place(row), cause, doubtful=True)
            elif name not in assembly.places:
                reading.notes.about(name, table.place(row), "not in the tree, and so not used", doubtful=True)
    tops = {name: name for name in top_gates(tree)}
    places = assembly.places | {copy: assembly.places[name] for name, made in copies.items() for copy in made}
    undefined = assembly.undefined.keys() - valued
    contents = Contents(tree, behaviours, tops=tops, places=places, undefined=undefined, copies=copies)
    if reading.is_dynamic:
        reading.last_checks.append(lambda final: doubt_dormancies(contents, final, reading))
    return contents


def _counted(file: str, tables: list[Table], data: list[Table], entries: list[Entry], reading: Reading) -> Counted:
    counting = [table for table in [*tables, *data] if "count" in table.columns]
    mentioned = _mentioned(entries) if counting else set()
    rows = ((table, _name(table, row), row) for table in counting for row in table.rows)
    counts = counts_in(((table, name, row) for table, name, row in rows if loosely(name) in mentioned), reading)
    return Counted(counts, copies_for(counts, file, reading), {table.file for table in tables})


def _mentioned(entries: list[Entry]) -> set[str]:
    return possible_names(cell for entry in entries for cell in [entry.name, *entry.first, *entry.inputs])


def _name(table: Table, row: Row) -> str:
    return str(table.cell(row, EVENT if EVENT in table.columns else "name"))


def _texts(table: Table, row: Row, role: str) -> list[str]:
    return [str(cell) for cell in table.cells(row, role) if not is_blank(cell)]


def _values(table: Table, row: Row) -> list[str]:
    return [str(cell) for role in table.columns if role in VALUES and not is_blank(cell := table.cell(row, role))]


def _entries(table: Table, reading: Reading) -> list[Entry]:
    entries: list[Entry] = []
    kinds: dict[str, Kind] = {}  # by the first row of each name
    listing = table.having("inputs")
    if reading.is_dynamic:
        listing = [*by_number(listing), *by_number(table.having("others"))]
    for row in table.rows:
        name = _name(table, row)
        first = _texts(table, row, "first")
        inputs = [str(cell) for column in listing if not is_blank(cell := row.at(column.index))]
        parents = _texts(table, row, "parent")
        orders = orders_in(table, row, inputs, parents)
        with reading.problems.catching(table.place(row), name or None):
            kind = _kind(table, row)
            if kind.name == "house" and len(inputs) == 1 and loosely(inputs[0]) in STATES and kind.state is None:
                kind = replace(kind, state=STATES[loosely(inputs[0])])
                inputs = []
            if reading.is_dynamic:
                kind = with_numbers(kind, table, row)
            if name:
                lacks_first = reading.is_dynamic and skips_first(table, row)
                entries.append(Entry(name, kind, inputs, parents, table.place(row), first, orders, lacks_first))
            elif (
                kind != NOTHING
                or _values(table, row)
                or table.has_settings(row)
                or ((first or inputs or parents) and not entries)
            ):
                raise ModelError("this row has no name")
            elif entries:  # it carries on the row above
                entries[-1].inputs += inputs
                entries[-1].parents += parents
                entries[-1].first += first
                entries[-1].orders |= orders
            if entries and reading.is_dynamic:
                check_named_inputs(table, row, kinds.setdefault(entries[-1].name, entries[-1].kind))
    return entries


def _check_unread(tables: list[Table], entries: list[Entry], tree: FaultTree) -> None:
    wiring = wiring_of(tree)
    formulas = {name: wiring.formulas[place] for name, place in wiring.gates.items()}
    first = {name: str(items[0]) for name, (operator, _, items) in formulas.items() if operator in WITH_A_FIRST}
    mentioned = _mentioned(entries) if first else set()
    for table in tables:
        firsts = {row.line: (name, first[name]) for row in table.rows if (name := _name(table, row)) in first}
        check_unread(table, firsts, mentioned)


def _kind(table: Table, row: Row) -> Kind:
    """All that the row's cells say, put together."""
    readers = {"type": read_kind, "k": read_threshold, "n": read_count}
    said = [(text, read(text)) for role, read in readers.items() for text in _texts(table, row, role)]
    if any(part.name == "house" for _, part in said):
        states = [text for role in ("state", "probability", "value") for text in _texts(table, row, role)]
        said += [(text, _house_state(text)) for text in states]
    kind = NOTHING
    for _, part in said:
        if (joined := kind.joined(part)) is None:
            raise ModelError(f"its cells contradict each other: {some(text for text, _ in said)}")
        kind = joined
    return kind


def _house_state(text: str) -> Kind:
    if (state := STATES.get(loosely(text))) is None:
        raise ModelError(f"a house event is true or false, not {text[:EXCERPT]!r}")
    return Kind(state=state)


def _check_spills(table: Table, survey: Survey, names: set[str], reading: Reading) -> None:
    """A list of inputs with no quotation marks runs on into the next column, where it would be lost."""
    if len(table.cells(survey.header, "inputs")) != 1 or survey.sheet.delimiter not in (",", ";"):
        return
    after = table.columns["inputs"].index + 1
    role = next((role for role, column in table.columns.items() if column.index == after), None)
    if role is not None and role not in VALUES:
        return
    for row in table.rows:
        cell = row.at(after)
        is_stray = (role or cell in names) and cell != _name(table, row) and not (is_blank(cell) or is_number(cell))
        if is_stray and any(not re.search(r"[,;|\n]", text) for text in _texts(table, row, "inputs")):
            cause = (
                f"{str(cell)[:EXCERPT]!r} stands under {str(survey.header.at(after))!r}; if it is an input, "
                "put the list of inputs in quotation marks"
            )
            reading.problems.add(table.place(row).error(cause, _name(table, row)))


def _note_namesakes(table: Table, survey: Survey, events: set[str], reading: Reading) -> None:
    """Where the IDs only number the rows, a repeated event has several, and would count as independent events."""
    own = table.columns[EVENT if EVENT in table.columns else "name"]
    rows = [(name, row) for row in table.rows if (name := _name(table, row)) in events]
    only_numbered = all(SERIAL.fullmatch(name) for name, _ in rows)
    for index in survey.having("name"):
        title = str(survey.header.at(index))
        first: dict[str, str] = {}
        key = squeezed(title)
        if not (index == own.index or IDENTIFYING.fullmatch(key) or (only_numbered and DESCRIBING.fullmatch(key))):
            continue
        for name, row in rows:
            other = str(row.at(index))
            if other and first.setdefault(loosely(other) if len(other) > 1 else other, name) != name:
                cause = (
                    f"the same under {title!r} as an event above, but taken as another; a repeated event has one "
                    f"{own.header!r} in all its rows, spelled alike"
                )
                reading.notes.about(name, table.place(row), cause, doubtful=True)


def _data_tables(sheets: Sequence[Sheet], entries: list[Entry], reading: Reading) -> Iterator[Table]:
    """The tables of components that name something in the tree."""
    sheets = [sheet for sheet in sheets if not RECORDS.search(sheet.title or "")]
    found = surveys(sheets, lambda roles: layout_of_components(reading).fits(roles) >= OF_PLANS, reading)
    mentioned = _mentioned(entries) if found else set()
    for survey in found:
        column = survey.names_column(survey.having("name"), mentioned)
        if any(loosely(str(row.at(column))) in mentioned for row in survey.below()):
            yield table_with(survey, {} if "name" in survey.named else {EVENT: [column]}, reading)


def _behaviours(tables: list[Table], events: set[str], reading: Reading) -> dict[str, Behaviour]:
    """A later sheet may add a repair to a life. Where two sheets differ otherwise, neither is believed."""
    found: dict[str, Behaviour] = {}
    sources: dict[str, Table] = {}
    disputed = set()
    for table in tables:
        rows = [(name, row) for row in table.rows if (name := _name(table, row)) in events]
        places = {name: table.place(row) for name, row in rows}
        for name, behaviour in table.behaviours(rows, found).items():
            before = found.get(name, behaviour)
            if before != behaviour and at_means(before) == behaviour:
                continue  # the same values, and only the earlier sheet has error factors
            plain = behaviour if is_uncertain(before) else at_means(behaviour)
            if before not in (behaviour, plain) and not (isinstance(plain, Repairable) and plain.life == before):
                cause = f"has other values in {sources[name].file}, so neither is used; choose with --components"
                reading.notes.about(name, places[name], cause, doubtful=True)
                disputed.add(name)
            found[name] = behaviour
            sources[name] = table
    return {name: behaviour for name, behaviour in found.items() if name not in disputed}
