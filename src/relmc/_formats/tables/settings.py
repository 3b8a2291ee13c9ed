"""What rows say of upkeep and of groups. It waits until all is read, since the life may come from another table."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal

from relmc._errors import EXCERPT, ModelError
from relmc._formats.contents import Contents
from relmc._formats.problems import Place
from relmc._formats.source import Reading, Setting
from relmc._formats.tables.cells import Cell, Row
from relmc._formats.tables.columns import Column, Wishes
from relmc._formats.tables.effects import revealing_cells
from relmc._formats.tables.laws import CHANCES
from relmc._formats.tables.measures import Measure
from relmc._formats.tables.numbers import is_blank, rough_value
from relmc._formats.tables.roles import DOWN_TIMES, GROUPS, IGNORE, NEUTRAL, SETTINGS, UPKEEP, in_words
from relmc._formats.tables.trees_inputs import loosely
from relmc._model.behaviours import Behaviour
from relmc._model.upkeep import Maintained

Settings = Mapping[str, Setting]  # of one component, by role
# The fields of Maintained, in words and with the roles that set them.
PARTS = {
    "test": ("test", ["test_interval"]),
    "replace": ("replacement", ["replace_age", "replace_every"]),
    "restoration": ("restoration", ["restoration"]),
    "age": ("age", ["age"]),
}
NO_GROUP = {"no", "false", "0", "independent"}
NO_LABEL = re.compile(r"^(yes|true)$|[;,|\n]")
# Shares that are likelier a fraction under a percent sign, or a percentage without one.
UNLIKELY = {"test_coverage": (Decimal("0.01"), Decimal(2)), "beta_factor": (Decimal("0.001"), Decimal("0.5"))}


class RowSettings:
    """Reads them from the rows of one table, and leaves them on the `Reading`."""

    def __init__(self, columns: Sequence[Column], bare: Collection[Column], reading: Reading) -> None:
        self._columns = {column.role: column for column in columns if column.role in SETTINGS}
        self._bare = bare
        self._reading = reading
        ignored = Wishes(reading.columns, {}).ignored
        unused = (column for column in columns if not column.role and not column.keys & ignored)
        self._revealing = {column: cells for column in unused if (cells := revealing_cells(column))}

    def filled(self, row: Row) -> list[Column]:
        """The columns in which the row has a value that changes something."""
        cells = ((role, row.at(column.index)) for role, column in self._columns.items())
        return [self._columns[role] for role, cell in cells if _says_something(role, cell)]

    def keep(
        self,
        name: str,
        row: Row,
        place: Place,
        measures: Mapping[str, Measure],
        before: Behaviour | None,
        behaviour: Behaviour | None,
    ) -> None:
        """`behaviour` is what the rest of the row has made of `before`."""
        if not (self._columns or isinstance(before, Maintained)):
            return
        notes = self._reading.notes
        if behaviour is not None and not isinstance(behaviour, float):
            for remark, doubtful in self._left_empty(measures, before):
                notes.about(name, place, remark, doubtful=doubtful)
        _refuse_contradictions(measures, behaviour)
        if "test_interval" in measures and measures["test_interval"].value and not isinstance(behaviour, float):
            self._refuse_revealed(row)
        for doubt in _doubts(measures):
            notes.about(name, place, doubt, doubtful=True)
        for role, column in self._columns.items():
            number = measures[role].value if role in measures else None
            value = self._label(column, row) if role in GROUPS else number
            if value is None or role == "count":  # a count changes the system, and is taken before the rest
                continue
            setting = Setting(
                name,
                role,
                value,
                column.header,
                place,
                file_number=self._reading.files,
                is_bare=column in self._bare,
                is_beside_probability=isinstance(behaviour, float),
            )
            self._reading.settings.append(setting)

    def refuse_for_gate(self, row: Row, has_lives: bool) -> None:
        for column in self.filled(row):
            if has_lives or column.role not in UPKEEP:
                raise ModelError(f"is a gate, and {column.header!r} belongs in the rows of the events under it")

    def _label(self, column: Column, row: Row) -> str | None:
        cell = row.at(column.index)
        if not _says_something(column.role or "", cell):
            return None
        if NO_LABEL.search(loosely(str(cell))):
            raise ModelError(f"{str(cell)[:EXCERPT]!r} under {column.header!r} is not the name of one group")
        return str(cell)

    def _refuse_revealed(self, row: Row) -> None:
        for column, cells in self._revealing.items():
            if re.fullmatch(cells, str(row.at(column.index)).casefold()):
                raise ModelError(
                    f"{column.header!r} says that its failures show at once, but with a test they stay hidden; "
                    f"leave {self._columns['test_interval'].header!r} empty in this row"
                )

    def _left_empty(self, measures: Mapping[str, Measure], before: Behaviour | None) -> Iterator[tuple[str, bool]]:
        """Each remark with whether it is doubtful."""
        own = vars(before) if isinstance(before, Maintained) else {}
        for field, (part, roles) in PARTS.items():
            if not measures.keys().isdisjoint(roles):
                continue
            empty = next((self._columns[role].header for role in roles if role in self._columns), None)
            if own.get(field) not in (None, NEUTRAL.get(field, 0)):
                why = f"nothing is given under {empty!r}" if empty else f"no column gives its {part}"
                yield f"{why}, so the model's own {part} is kept", bool(empty)
            elif empty and field == "test":
                yield f"nothing is given under {empty!r}, so this row gives no test", False


def _says_something(role: str, cell: Cell) -> bool:
    if is_blank(cell):
        return False
    return loosely(str(cell)) not in NO_GROUP if role in GROUPS else is_active(role, rough_value(cell))


def is_active(role: str, value: object) -> bool:
    """Whether it would change a component that has no upkeep and is in no group."""
    return value != NEUTRAL.get(role, 0)


def _refuse_contradictions(measures: Mapping[str, Measure], behaviour: Behaviour | None) -> None:
    """Between the upkeep in a row, and the rest of that row."""
    active = {role: measure for role, measure in measures.items() if role in UPKEEP and is_active(role, measure.value)}
    if not active:
        return
    column = next(iter(active.values())).column
    chance = next((measures[role].column for role in CHANCES if role in measures), None)
    if chance and not isinstance(behaviour, float):
        raise ModelError(
            f"its {chance.header!r} follows from its life and repair alone, with no {column.header!r}; "
            f"set one aside, as with {chance.naming(IGNORE)}"
        )
    if "mission_time" in measures and not chance:
        mission = measures["mission_time"].column
        raise ModelError(
            f"{mission.header!r} turns a life into a probability, which goes with no {column.header!r}; if the "
            f"component is made new then, say {mission.naming('replace_every')}, and else {mission.naming(IGNORE)}"
        )
    if "test_interval" in active and "repair_rate" in measures and not measures["repair_rate"].value:
        raise ModelError("a test goes with no repair rate of 0; leave it empty if what is found is mended at once")


def _doubts(measures: Mapping[str, Measure]) -> Iterator[str]:
    for role, (low, high) in UNLIKELY.items():
        if (share := measures.get(role)) and share.value and not low < share.value < high:
            percent = f"{float(share.value) * 100:g}%"
            yield f"{share.column.header!r} is read as {percent}; check whether it is a fraction or a percentage"
    test, repair = measures.get("test_interval"), measures.get("mttr")
    if test and test.value and repair and repair.column.heading.spelling in DOWN_TIMES:
        yield f"{repair.column.header!r} is taken to start at the test that finds a failure, with no wait for it inside"
    if "restoration" in measures and measures.keys() & {"replace_age", "replace_every"}:
        header = measures["restoration"].column.header
        yield f"{header!r} is taken as that of a repair; a planned replacement always makes a component new"


def settings_by_component(contents: Contents, reading: Reading) -> dict[str, dict[str, Setting]]:
    """The rows and sheets of one file must agree, and a later file overrides an earlier one."""
    found: dict[str, dict[str, Setting]] = {}
    known = contents.names()
    for setting in sorted(reading.settings, key=lambda setting: -setting.file_number):
        for name in (name for name in contents.members(setting.name) if name in known):
            first = found.setdefault(name, {}).setdefault(setting.role, setting)
            if first.file_number == setting.file_number and _plain(first) != _plain(setting):
                cause = f"has another {in_words(setting.role)} at {first.place.where}"
                reading.problems.add(setting.place.error(cause, setting.name))
    return found


def _plain(setting: Setting) -> Decimal | str:
    return loosely(setting.value) if isinstance(setting.value, str) else setting.value
