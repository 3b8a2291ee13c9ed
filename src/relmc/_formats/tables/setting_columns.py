"""Which columns of upkeep, groups and counts are read. Their headers are everyday words, so their company decides.

One that loses its role here is judged in effects.py, and refused where it would change the answer.
"""

import re
from collections.abc import Collection, Sequence

from relmc._errors import some
from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.tables.columns import Column, one_for_each_role
from relmc._formats.tables.dynamic_columns import settle_dynamic
from relmc._formats.tables.headers import spaced, squeezed
from relmc._formats.tables.laws import CHANCES
from relmc._formats.tables.numbers import is_blank, is_number, rough_value
from relmc._formats.tables.roles import COUNTED_FAILURES, FAILURES, GROUPS, PERIODS, ROLES, SETTINGS, UPKEEP, VALUES

LABEL_OF = {role: label for label, roles in GROUPS.items() for role in roles}
DETAILS = {"first_test", "test_duration", "test_coverage", "replace_duration"}
# With numbers below them, these are as likely the factor as the group.
GROUP_OR_FACTOR = {"ccf", "commoncause"}


def settle_settings(columns: Sequence[Column], wanted: Collection[str], place: Place, reading: Reading) -> None:
    """`wanted` are the reader's own roles, with "count" if its system can take copies."""
    for column in columns:
        if column.role == "count" and column.named and "count" not in wanted:
            raise place.error(
                f"{column.header!r} cannot be a count in a network, where like parts may be in series or in parallel; "
                "give each its own row"
            )
        if column.role in SETTINGS and not column.named and not _holds_its_kind(column, columns):
            column.role = None
    roles = {column.role for column in columns}
    for column in columns:
        if column.role in SETTINGS and not column.named and not _is_in_company(column, columns, roles, wanted):
            column.role = None
    if reading.is_dynamic:
        settle_dynamic(columns, place)
    if not reading.values_matter:
        _set_aside_for_one_probability(columns, place)
    _yield_to_probabilities(columns, place, reading)
    one_for_each_role([column for column in columns if column.role in SETTINGS], place)


def _holds_its_kind(column: Column, columns: Sequence[Column]) -> bool:
    if column.role in GROUPS:
        return bool(column.texts) and not (column.heading.spelling in GROUP_OR_FACTOR and column.has_numbers)
    if column.role == "count":
        cells = (row.at(column.index) for row in column.rows)
        return any(is_number(cell) and rough_value(cell) != 1 for cell in cells)
    if column.role in DETAILS and any(other.role in PERIODS and other.has_numbers for other in columns):
        return bool(column.texts)  # so that a date or a word is refused, and not passed over
    return column.has_numbers


def _is_in_company(
    column: Column, columns: Sequence[Column], roles: Collection[str | None], wanted: Collection[str]
) -> bool:
    if column.role in LABEL_OF:
        return LABEL_OF[column.role] in roles
    if column.role == "count":
        # Beside failures that were counted it is the size of a sample, and a "part count" is of the parts within.
        is_sample = any(re.fullmatch(COUNTED_FAILURES, spaced(other.header)) for other in columns)
        return "count" in wanted and squeezed(column.title) in ROLES and not is_sample
    if column.role == "age":
        may_wear = any(role in roles for role in ("shape", "scale", "mu", "replace_age"))
        return may_wear or ("count" in wanted and VALUES.isdisjoint(roles))
    if column.heading.spelling == "offset":
        return "test_interval" in roles and not any(role in roles for role in ("scale", "mu", "replace_every"))
    return column.heading.spelling != "testcoverage" or "test_interval" in roles


def _set_aside_for_one_probability(columns: Sequence[Column], place: Place) -> None:
    if labels := [column.header for column in columns if column.role in GROUPS]:
        place.note(f"with one probability for all, the groups under {some(labels)} no longer apply")
    for column in columns:
        if column.role in SETTINGS - {"count"}:
            column.set_aside()


def _yield_to_probabilities(columns: Sequence[Column], place: Place, reading: Reading) -> None:
    """Where no row has a life, times that play no part must not settle the model's unit."""
    failures = [column for column in columns if column.role in FAILURES]
    if len(failures) != 1 or failures[0].role not in CHANCES:
        return
    others = [row for row in failures[0].rows if is_blank(row.at(failures[0].index))]
    upkeep = [column for column in columns if column.role in UPKEEP]
    if upkeep and all(is_blank(row.at(column.index)) for column in upkeep for row in others):
        unused = some(column.header for column in upkeep)
        reading.notes.add(place, f"{unused}: not used, since {failures[0].header!r} has all upkeep in it already")
        for column in upkeep:
            column.role = None
