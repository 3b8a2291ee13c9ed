"""A table with its header found, and the behaviours in its rows."""

import sys
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import islice

from relmc._errors import EXCERPT, ModelError, some
from relmc._formats.contents import STAND_IN
from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.tables.cells import Cell, Formula, Row
from relmc._formats.tables.columns import Column, Wishes, assign_roles
from relmc._formats.tables.effect_words import Effect
from relmc._formats.tables.effects import acts, doubt_about, effect_of, refusal
from relmc._formats.tables.error_columns import ErrorColumns
from relmc._formats.tables.error_factors import ErrorFactors, Where, is_uncertain
from relmc._formats.tables.headers import squeezed
from relmc._formats.tables.labels import label_column, label_in
from relmc._formats.tables.laws import behaviour_of, law_named
from relmc._formats.tables.measures import Measure, Measures
from relmc._formats.tables.numbers import NOT_STORED, is_number, rough_value
from relmc._formats.tables.remarks import Remarks
from relmc._formats.tables.roles import KINDS, SETTINGS, VALUES, in_words
from relmc._formats.tables.setting_columns import settle_settings
from relmc._formats.tables.settings import RowSettings
from relmc._formats.tables.sheets import Sheet
from relmc._formats.tables.unit_columns import attach_units
from relmc._model.behaviours import Behaviour, Repairable
from relmc._model.upkeep import Maintained, ProofTest

TIMED = Repairable(1, 1)  # stands for the behaviours in rows that cannot be read
TESTED = Maintained(1, 1, test=ProofTest(1))
LISTED = 20  # columns, in a note
OF_A_BEHAVIOUR = VALUES | {"sigma", "stages"}


def _of_life_and_repair(measures: Mapping[str, Measure]) -> dict[str, Measure]:
    found = {role: measure for role, measure in measures.items() if role not in SETTINGS}
    if (interval := found.pop("inspection_interval", None)) and interval.value:
        raise ModelError(
            f"{interval.column.header!r} belongs in the row of an inspection that lists this event; the stage that "
            "it sees goes under 'threshold', and a test of hidden failures under 'proof test interval'"
        )
    if "stages" in found and found["stages"].value in (0, 1):  # as programs fill a column
        del found["stages"]
    return found


class Table:
    """Reading one leaves its note, which says which columns are used as what, on the `Reading`."""

    def __init__(
        self,
        sheet: Sheet,
        header: Row,
        roles: Collection[str],
        reading: Reading,
        *,
        below: Sequence[str] = (),
        claims: Mapping[str, str] | None = None,
    ) -> None:
        """The sheet's rows are the data alone, and `below` is the row of units. The rest is as in `Layout`."""
        self.file = sheet.file
        self._reading = reading
        place = Place(sheet.file, header.line)
        self.rows = list(islice(sheet.rows, min(reading.limits.components + 1, sys.maxsize)))
        reading.limits.check("components", len(self.rows), self.file, "rows")
        wishes = Wishes(reading.columns, claims or {})
        units = Row(None, list(below))
        wishes.check(reading)
        self._ignored = wishes.ignored
        width = max([len(header.cells), *(len(row.cells) for row in self.rows if sheet.title)])
        self._all = [Column(index, str(header.at(index)), str(units.at(index)), self.rows) for index in range(width)]
        try:
            self.errors = ErrorColumns(self._all, wishes, place)
            failure_chosen = assign_roles(self._all, roles, wishes, place, reading)
            self.errors.settle()
            settle_settings(self._all, roles, place, reading)
            attach_units(self._all, place)
            self._read = [column for column in self._all if column.role]
            self._measures = Measures(self._read, sheet.delimiter, place, reading)
        except ModelError as error:
            self._add_unused_to(error, place)
            raise
        for cause in self.errors.unread if reading.values_matter else ():
            place.note(f"{cause}; the values are taken as certain without it")
        self.columns = {column.role: column for column in reversed(self._read) if column.role}
        self.has_behaviours = bool(self.columns.keys() & VALUES)
        self._settings = RowSettings(self._all, self._measures.bare, reading)
        self._has_values = self.has_behaviours or bool(self.columns.keys() & SETTINGS - {"count"})
        self._labels = label_column(self.errors.free)
        self._factors = ErrorFactors(self.errors, self.columns, reading)
        for row in self.rows if "parameter" in self.columns else ():
            with suppress(ModelError):  # reported if the row is used
                self._factors.learn(row, self._measures.factors_of(row))
        self.without_unit = self._measures.bare
        self.meanings = self._measures.meanings
        self._effects = self._judge_unused(failure_chosen, place) if reading.values_matter else {}
        self._spreads = self.errors.spreads() if reading.values_matter else []
        self._waiting: list[tuple[str, Row]] = []  # rows whose behaviours come from elsewhere
        self._judged: list[tuple[str, Row]] = []  # the others, whose upkeep is still to come
        self._remarks = Remarks(self._all, self.columns, reading)
        if self._effects:
            reading.last_checks.append(self._check_waiting)
        reading.tables_read.add(self.file)
        self._check_cells()
        if header.line is not None or self._has_values:
            reading.notes.add(place, self._account())

    def place(self, row: Row) -> Place:
        return Place(self.file, row.line)

    def cell(self, row: Row, role: str) -> Cell:
        """In the first column of that role; "" if there is none."""
        return row.at(self.columns[role].index) if role in self.columns else ""

    def having(self, role: str) -> list[Column]:
        return [column for column in self._read if column.role == role]

    def unread(self) -> list[Column]:
        """But for those that the user has set aside."""
        return [column for column in self._all if not (column.role or column.keys & self._ignored)]

    def cells(self, row: Row, role: str) -> list[Cell]:
        """In every column of a claimed role."""
        return [row.at(column.index) for column in self._read if column.role == role]

    def measures(self, row: Row) -> dict[str, Measure]:
        return self._measures.of(row)

    def has_settings(self, row: Row) -> bool:
        """Whether the row says anything of upkeep, groups or counts."""
        return bool(self._settings.filled(row))

    def behaviours(
        self, rows: Iterable[tuple[str, Row]], before: Mapping[str, Behaviour | None] | None = None
    ) -> dict[str, Behaviour]:
        """The behaviours that these named rows give, in the model's unit of time.

        Rows with no values are left out, and rows of one name must agree. `before` holds the behaviours that a life
        alone or a repair alone adds to. Problems go to the `Reading`, and leave a stand-in here.
        """
        found: dict[str, tuple[Behaviour, Row]] = {}
        for name, row in rows:
            if (behaviour := self.behaviour(row, name, before.get(name) if before else None)) is not None:
                first, first_row = found.setdefault(name, (behaviour, row))
                if first != behaviour and self._numbers(first_row) != self._numbers(row):
                    self._reading.problems.add(
                        self.place(row).error(f"has other values at line {first_row.line}", name)
                    )
        return {name: behaviour for name, (behaviour, _) in found.items()}

    def behaviour(self, row: Row, name: str, before: Behaviour | None = None) -> Behaviour | None:
        """None for a row with no values. A life alone keeps the repair from `before`, and a repair alone the life."""
        self._keep_label(name, row)
        try:
            everything = self._measures.of(row)
            measures = _of_life_and_repair(everything)
            factors = self._factors_of(row, name) if self.errors.subjects else {}
            has_values = bool(measures.keys() & OF_A_BEHAVIOUR)
            behaviour = self._behaviour(measures, row, before, bool(factors)) if has_values else None
            if factors and self._reading.values_matter:
                if (plain := before if behaviour is None else behaviour) is None:
                    raise ModelError("has an error factor, but no probability or failure rate")
                behaviour = self._factors.applied(plain, factors, measures, Where(row, self.place(row), name))
            if not factors:
                self._reading.unused_spreads += [(self.place(row), column.header) for column in self._spreads_in(row)]
            self._settings.keep(name, row, self.place(row), everything, before, behaviour)
        except ModelError as error:
            self._refuse_effects(TIMED, row, name, late=False if self.has_settings(row) else None)
            self._reading.problems.add(error, self.place(row), name)
            return STAND_IN
        if (outcome := before if behaviour is None else behaviour) is not None:
            self._refuse_effects(outcome, row, name, late=False)
            self._judged.append((name, row))
        elif self._effects:
            self._waiting.append((name, row))
        if behaviour is not None and self._reading.values_matter:
            if has_values:
                self._remarks.on(behaviour, everything, before, self.place(row), name)
            if before is not None and is_uncertain(before) and not is_uncertain(behaviour):
                cause = "the row has no error factor, so its values are certain, where the model's were not"
                self._reading.notes.about(name, self.place(row), cause)
        return behaviour

    def _factors_of(self, row: Row, name: str) -> dict[str, Measure]:
        try:
            own = self._measures.factors_of(row)
        except ModelError as error:
            if self.errors.are_needed:
                raise
            if self._reading.values_matter:
                cause = f"taken as certain, without its error factor: {error.cause}"
                self._reading.notes.about(name, self.place(row), cause, doubtful=True)
            return {}
        return self._factors.of(row, own)

    def _spreads_in(self, row: Row) -> list[Column]:
        """Each column once, at the first row in which it has a number."""
        filled = [column for column in self._spreads if rough_value(row.at(column.index))]
        self._spreads = [column for column in self._spreads if column not in filled]
        return filled

    def _keep_label(self, name: str, row: Row) -> None:
        if self._labels and (label := label_in(row, self._labels)) and label != name:
            self._reading.labels[name] = label

    def check_gates(self, rows: Sequence[tuple[str, Row]]) -> None:
        """What the row of a gate says, such as a common cause or a test interval, holds for the events under it."""

        def check(behaviours: Mapping[str, Behaviour | None]) -> None:
            has_lives = any(not isinstance(behaviour, float | None) for behaviour in behaviours.values())
            for name, row in rows:
                self._refuse_effects(TIMED if has_lives else STAND_IN, row, name, guesses=False)
                if not (has_lives or self.has_behaviours):
                    continue
                filled = [column for column in unused if is_number(row.at(column.index))]
                for column in filled:
                    cause = f"a gate follows from its inputs, so its {column.header!r} is not used"
                    self._reading.notes.about(name, self.place(row), cause, doubtful=True)

        unused = [column for column, effect in self._effects.items() if effect.is_guess]
        unused += [column for column in self._read if column.role == "mission_time"]
        for name, row in rows:
            self._keep_label(name, row)
            for column in (column for column in self.errors.subjects if (rough_value(row.at(column.index)) or 0) > 1):
                cause = f"a gate follows from its inputs, so its {column.header!r} is not used"
                self._reading.notes.about(name, self.place(row), cause, doubtful=True)
        self._reading.last_checks.append(check)
        self.check_gate_settings(rows)

    def check_gate_settings(self, rows: Sequence[tuple[str, Row]]) -> None:
        def check(behaviours: Mapping[str, Behaviour | None]) -> None:
            has_lives = any(not isinstance(behaviour, float | None) for behaviour in behaviours.values())
            for name, row in rows:
                with self._reading.problems.catching(self.place(row), name):
                    self._settings.refuse_for_gate(row, has_lives)

        self._reading.last_checks.append(check)

    def unused_titles(self) -> dict[int, str]:
        return {column.index: column.header for column in self._all if not column.role}

    def _check_waiting(self, behaviours: Mapping[str, Behaviour | None]) -> None:
        for name, row in self._waiting:
            if (behaviour := behaviours.get(name)) is not None:
                self._refuse_effects(behaviour, row, name)
        for name, row in self._judged:
            if (behaviour := behaviours.get(name)) is not None:
                self._refuse_effects(behaviour, row, name, late=True)

    def _refuse_effects(
        self, behaviour: Behaviour, row: Row, name: str, *, guesses: bool = True, late: bool | None = None
    ) -> None:
        """Each column once, at the first row in which it matters. `late` takes only those that are, or are not."""
        for column, effect in list(self._effects.items()):
            if late not in (None, effect.is_late):
                continue
            if (guesses or not effect.is_guess) and acts(effect, row.at(column.index), behaviour):
                self._reading.problems.add(self.place(row).error(refusal(effect, column, self._read), name))
                del self._effects[column]

    def _add_unused_to(self, fault: ModelError, place: Place) -> None:
        """A column that cannot be held goes before a fault in the header, since mending that would be of no use."""
        read = [column for column in self._all if column.role]
        typical = TESTED if any(column.role == "test_interval" for column in read) else TIMED
        unknown = []
        for column in self._all:
            effect = None if column.role or column.aside else effect_of(column, self._all, False)
            if effect is None or not any(acts(effect, text, typical) for text in column.texts):
                continue
            if effect.is_guess:
                unknown.append(column.header)
            else:
                self._reading.problems.add(place.error(refusal(effect, column, read)))
        if unknown:
            fault.cause += f". Besides, {some(unknown)} cannot be understood"

    def _numbers(self, row: Row) -> list[Cell]:
        roles = {*KINDS, "unit", "distribution", "parameter"} - SETTINGS
        return [row.at(column.index) for column in self._read if column.role in roles]

    def _behaviour(
        self, measures: Mapping[str, Measure], row: Row, before: Behaviour | None, has_factor: bool
    ) -> Behaviour:
        marks = {mark for measure in measures.values() for mark in measure.column.heading.marks}
        law = law_named(squeezed(self.cell(row, "distribution"))) or min(marks & {"weibull", "lognormal"}, default="")
        if has_factor and law in ("lognormal", "beta", "gamma", "normal") and not measures.keys() & {"mu", "shape"}:
            law = ""  # it is that of the uncertainty
        values = {role: measure.value for role, measure in measures.items()}
        try:
            behaviour = behaviour_of(values, law, before)
            if "annual" in marks and values.keys() >= {"mttf", "failure_rate"}:
                del values["failure_rate"]  # they agree, and data sheets round the annual rate
                return behaviour_of(values, law, before)
            return behaviour
        except ModelError as error:
            raise ModelError(f"{error.cause} (from {some(m.column.header for m in measures.values())})") from None

    def _judge_unused(self, failure_chosen: bool, place: Place) -> dict[Column, Effect]:
        effects = {}
        for column in self._all:
            if column.role or column.aside or not column.texts:
                continue
            effect = effect_of(column, self._all, failure_chosen)
            if effect and (self._has_values or not effect.is_guess):
                effects[column] = effect
            elif column.has_numbers and not column.aside and (effect or self._has_values):
                place.note(doubt_about(column))
        return effects

    def _check_cells(self) -> None:
        for column in (column for column in self._read if column.role not in KINDS):
            for row in self.rows:
                if isinstance(cell := row.at(column.index), Formula):
                    raise self.place(row).error(f"under {column.header!r}, {cell[:EXCERPT]!r} is {NOT_STORED}")
        if hidden := [row for row in self.rows if row.hidden]:
            self.place(hidden[0]).note(f"hidden rows are read like the others; there are {len(hidden):,}")

    def _account(self) -> str:
        def told(column: Column) -> str:
            if column.role == "unit":
                return f"{column.header!r} as the unit of {some(c.header for c in self._read if c.units is column)}"
            if subject := self.errors.account(column):
                return f"{column.header!r} as {subject}"
            if column is self._labels:
                return f"{column.header!r} as label"
            meanings = self._measures.meanings.get(column)
            words = [in_words(each.role) + (f" ({each.unit})" if str(each.unit) else "") for each in meanings or ()]
            said = " or ".join(list(dict.fromkeys(words))[:LISTED]) or in_words(column.role or "")
            return repr(column.header) if squeezed(said) == squeezed(column.header) else f"{column.header!r} as {said}"

        unused = [
            column.header or f"column {column.index + 1}"
            for column in self._all
            if not column.role and column is not self._labels and (column.header or column.texts)
        ]
        read = [column for column in self._all if column.role or column is self._labels]
        parts = [f"read {', '.join(map(told, read[:LISTED]))}", self._measures.summary()]
        return "; ".join(filter(None, [*parts, f"not used: {some(unused, LISTED)}" if unused else None]))
