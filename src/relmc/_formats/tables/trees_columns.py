"""Which columns of a sheet hold a fault tree. A header such as "Gate" has several meanings, so its cells decide."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, pairwise

from relmc._errors import some
from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.tables.cells import Row
from relmc._formats.tables.columns import Wishes
from relmc._formats.tables.finding import HEADER_WITHIN, MAX_COLUMNS, Layout, find_table, is_comment
from relmc._formats.tables.headers import squeezed
from relmc._formats.tables.numbers import is_blank, is_number, rough_value
from relmc._formats.tables.sheets import Sheet
from relmc._formats.tables.switches import OF_TREES, Switch, check_switches
from relmc._formats.tables.table import Table
from relmc._formats.tables.trees_inputs import loosely, possible_names
from relmc._formats.tables.trees_kinds import Kind, is_kind, kind_in
from relmc._systems.formulas import DYNAMIC

SAMPLED_ROWS = 2000  # enough to tell what a column holds
EVENT = "gate_or_event"  # the role of the column of names, unless the user names it
_THING = "(gate|event|node|item|element)"
_KEY = "(ids?|names?|no|numbers?|refs?|codes?|tags?|labels?)"
PATTERNS = {
    "inputs": rf"(gate|(basic)?event|listof)?(inputs?|child(ren|s)?|operands?|causes?|subevents?|arguments?|args?"
    rf"|in(?=\d)|fedby|causedby)({_THING}s?)*{_KEY}?(list|\w*separated\w*|\d*|[a-z])",
    "parent": rf"(parents?|feeds(into)?|inputto|inputof|outputto|belongsto|goesto|under){_THING}?s?{_KEY}?\d*",
    "gate": "gate",
    # These three are read only beside dynamic gates.
    "first": rf"(trigger(ing)?|primary)(event|input|unit|component)?s?{_KEY}?|triggeredby",
    "others": r"(dependent|dependant)(basic)?(event|input|component)?s?\d*|(spare|backup)(input|unit)?s?\d*",
    "order": r"(input|child|failure)?(order|position|priority|rank|sequence|seq)"
    r"(no|number|index|(in|under)(gate|parent))?|(input|child)index|pos",
    "type": rf"({_THING}|logic|or)*(type|kind|logic|operator|operation|symbol|class|category){_THING}?|op|connective"
    rf"|typeof({_THING}|or)+|(gate|logic)?function|relation(ship)?",
    "k": r"k|m|min(imum)?|atleast|threshold|[km](value|min)|[km](of|oo|outof)?n|k(for)?(vot\w*|of\w*)"
    r"|vot(e|es|ing)(k|number|count|threshold|logic|required|needed)?|min(imum)?(inputs|failures|failed)"
    r"|failures(required|needed)",
    "n": "n|(n|no|num|number)(of)?inputs|inputcount",
    "state": r"(house(event)?)?(state|status|setting)|house(event)?(value)?",
    "name": rf"({_THING}|or)*({_THING}|{_KEY})|identifier|fault|reference|output",
}
OF_DYNAMIC_GATES = "first", "others", "order"
SINGLE = re.compile(r"(?i)0|1 ?(oo|/|of) ?1")  # as a vote, in the row of an event


@dataclass
class Survey:
    """A sheet's header, the roles that it suggests, and its first rows."""

    sheet: Sheet
    header: Row
    roles: list[str | None]
    rows: list[Row]
    named: Collection[str]  # the roles whose columns the user names

    def having(self, *roles: str) -> list[int]:
        return [index for index, role in enumerate(self.roles) if role in roles]

    def below(self) -> Iterator[Row]:
        """All the rows of data, where `rows` are only the first."""
        rows = (row for row in self.sheet.rows if (row.line or 0) > (self.header.line or 0))
        return (row for row in rows if row.cells != self.header.cells and not is_comment(row, self.header, self.sheet))

    def texts(self, index: int) -> list[str]:
        return [str(cell) for row in self.rows if not is_blank(cell := row.at(index))]

    @cached_property
    def types(self) -> list[int]:
        if "type" in self.named:
            return self.having("type")
        return [index for index in self.having("type", "gate", "k") if self._holds_types(index)]

    def _holds_types(self, index: int) -> bool:
        texts = self.texts(index)
        if self.roles[index] == "type":
            return 2 * sum(map(is_kind, texts)) > len(texts)
        if self.roles[index] == "k" and any(map(self._holds_types, self.having("type", "gate"))):
            return False
        # A column of names such as "top" and "b" must not pass.
        kinds = [kind for text in texts if (kind := kind_in(text).name)]
        return 2 * len(kinds) > len(texts) and set(kinds) != {"basic"}

    @cached_property
    def kinds(self) -> list[list[Kind]]:
        return [[kind_in(str(row.at(index))) for index in self.types] for row in self.rows]

    @cached_property
    def is_dynamic(self) -> bool:
        cells = {str(row.at(index)) for row in self.below() for index in self.types}
        return any(kind_in(cell).name in DYNAMIC for cell in cells)

    def only_where(self, index: int, belongs: Callable[[Kind], bool]) -> bool:
        """Whether the column says nothing in every row of another kind."""
        strays = (
            row.at(index) for row, kinds in zip(self.rows, self.kinds, strict=True) if not any(map(belongs, kinds))
        )
        return all(is_blank(cell) or SINGLE.fullmatch(str(cell)) for cell in strays)

    def names_column(self, candidates: list[int], used: set[str]) -> int:
        """Of an ID, a name and a description, the one by which rows are referred to."""

        def merit(index: int) -> tuple[int, bool]:
            return len(used & {loosely(text) for text in self.texts(index)}), self.roles[index] == "gate"

        return max(candidates, key=merit)


def surveys(sheets: Sequence[Sheet], fits: Callable[[set[str]], int], reading: Reading) -> list[Survey]:
    """One for each sheet whose header fits; of the ways to split a text, the one that shows most roles."""
    wishes = Wishes(reading.columns, PATTERNS)
    found = []
    for sheet in sheets:
        rows = (row for row in sheet.rows if any(cell != "" for cell in row.cells))
        for header in islice(rows, HEADER_WITHIN):
            if len(header.cells) <= MAX_COLUMNS and fits(wishes.roles_in(header.cells)):
                keys = {squeezed(cell) for cell in header.cells}
                roles = [wishes.role(str(cell), keys, True) if squeezed(cell) else None for cell in header.cells]
                named = {role for role, text in reading.columns.items() if squeezed(text) in keys}
                for index, (role, cell) in enumerate(zip(roles, header.cells, strict=True)):
                    if role in named and squeezed(cell) != squeezed(reading.columns[role]):
                        roles[index] = None
                sample = (row for row in rows if row.cells != header.cells and not is_comment(row, header, sheet))
                found.append(Survey(sheet, header, roles, list(islice(sample, SAMPLED_ROWS)), named))
                break
    if found and found[0].sheet.title is None:
        return [max(found, key=lambda survey: len(set(survey.roles)))]
    return found


def is_tree_header(roles: set[str]) -> bool:
    if roles >= {"from", "to"}:
        return False
    if roles >= {"first", "others"}:
        return True
    return bool(roles & {"inputs", "parent"} and roles & {"name", "gate"}) or roles >= {"name", "type", "gate"}


def tree_table(survey: Survey, reading: Reading) -> Table:
    """With the roles EVENT or "name", "type", "inputs", "parent", "k", "n", "state" and OF_DYNAMIC_GATES."""
    place = Place(survey.sheet.file, survey.header.line)
    types = survey.types or survey.having("type")[:1]
    if not types:
        raise place.error("a fault tree needs a column 'type', with AND, OR and so on; or say --column type=HEADER")
    _refuse_switches(survey, reading)
    survey = _with_further_inputs(survey, "inputs")
    if reading.is_dynamic:
        survey = _with_further_inputs(survey, "others")
    chosen = {"type": types, "inputs": survey.having("inputs"), "parent": survey.having("parent")}
    if reading.is_dynamic:
        chosen |= _of_dynamic_gates(survey, place)
    names = [index for index in survey.having("name", "gate") if index not in types]
    if not (chosen["inputs"] or chosen["parent"] or chosen.get("others")):
        chosen["parent"] = [index for index in survey.having("gate") if index in names]
        names = [index for index in names if index not in chosen["parent"]]
    linking = [index for role in ("inputs", "parent", "others") for index in chosen.get(role, ())]
    if not (names and linking):
        raise place.error(
            "a fault tree needs a column 'name', and one for 'inputs' or 'parent'; or name them (--column)"
        )
    if "name" not in survey.named:
        links = [text for index in linking for text in survey.texts(index)]
        chosen[EVENT] = [survey.names_column(names, possible_names(links)) if len(names) > 1 else names[0]]
    for role in ("k", "n", "state"):
        belongs = (lambda kind: kind.name == "house") if role == "state" else (lambda kind: kind.is_gate)
        chosen[role] = [
            index for index in survey.having(role) if index not in types and survey.only_where(index, belongs)
        ]
    return table_with(survey, chosen, reading)


def _of_dynamic_gates(survey: Survey, place: Place) -> dict[str, list[int]]:
    """Numbers of "spares" in the rows of events are those of a stock."""
    chosen = {role: [index for index in survey.having(role) if survey.texts(index)] for role in OF_DYNAMIC_GATES}
    chosen["others"] = [
        index
        for index in chosen["others"]
        if survey.only_where(index, lambda kind: kind.is_gate) or not all(map(is_number, survey.texts(index)))
    ]
    if "order" not in survey.named:
        chosen["order"] = [index for index in chosen["order"] if not _only_numbers_rows(survey, index)]
    if len(chosen["order"]) > 1:
        titles = some(str(survey.header.at(index)) for index in chosen["order"])
        raise place.error(f"the order of inputs may be under any of {titles}; choose with --column order=HEADER")
    return chosen


def _only_numbers_rows(survey: Survey, index: int) -> bool:
    """A serial number rises through all the rows, even those that put nothing under a gate."""
    numbers = [number for row in survey.rows if (number := rough_value(row.at(index))) is not None]
    if len(numbers) < len(survey.rows) or any(before >= after for before, after in pairwise(numbers)):
        return False
    linking = survey.having("parent") or survey.having("inputs", "others") or survey.having("gate")
    return any(all(is_blank(row.at(link)) for link in linking) for row in survey.rows)


def _refuse_switches(survey: Survey, reading: Reading) -> None:
    titles = {
        index: str(title) for index, title in enumerate(survey.header.cells) if survey.roles[index] in (None, "state")
    }
    file = survey.sheet.file
    check_switches(OF_TREES, titles, survey.below, file, reading)
    others = [
        row
        for row, kinds in zip(survey.rows, survey.kinds, strict=True)
        if not any(kind.name == "house" for kind in kinds)
    ]
    for index in survey.having("state"):
        # False in every row only says that none is set.
        cells = "true|failed|occurs"
        if any(is_blank(row.at(index)) for row in others):
            cells += "|false"
        setting = Switch(".*", cells, "only a house event has a state, so make the row one")
        check_switches([setting], {index: str(survey.header.at(index))}, lambda: others, file, reading)


def table_with(survey: Survey, chosen: dict[str, list[int]], reading: Reading) -> Table:
    """The surveyed table, with these columns claimed for these roles."""
    claims = dict.fromkeys(PATTERNS.keys() - {"name", "gate"}, "(?!)")
    claims |= {role: "|".join(squeezed(survey.header.at(i)) for i in at) for role, at in chosen.items() if at}
    roles = [] if EVENT in chosen else ["name"]
    needed = {role for role, at in chosen.items() if at}.union(roles)
    layout = Layout([*roles, "count"], lambda found: found >= needed, "the columns of a fault tree", claims)
    return find_table([survey.sheet], layout, reading)


def _with_further_inputs(survey: Survey, role: str) -> Survey:
    """Untitled columns that follow one of inputs, as under a merged title, hold more of them."""
    if not survey.having(role) or role in survey.named:
        return survey
    titles = list(survey.header.cells)
    roles = list(survey.roles)
    index = survey.having(role)[-1] + 1
    if survey.header.at(index) != "":
        return survey
    longer = list(survey.below())
    while index < MAX_COLUMNS and survey.header.at(index) == "":
        if not (longer := [row for row in longer if row.at(index - 1) != "" and row.at(index) != ""]):
            break
        titles[index : index + 1] = [f"input in column {index + 1}"]
        roles[index : index + 1] = [role]
        index += 1
    header = survey.header._replace(cells=titles)
    rows = [header if row.cells == survey.header.cells else row for row in survey.sheet.rows]
    return replace(survey, sheet=replace(survey.sheet, rows=rows), header=header, roles=roles)
