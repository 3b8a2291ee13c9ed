"""The columns that only a dynamic fault tree has. In any other table their headers mean something else."""

import re
from collections.abc import Sequence

from relmc._formats.problems import Place
from relmc._formats.tables.columns import Column, one_for_each_role
from relmc._formats.tables.headers import BRACKETS, spaced
from relmc._formats.tables.roles import OF_DYNAMIC_TREES

_STAGE = "(stage|phase)s?"
HEADERS = {
    "dormancy": r"(dorm|dormancy|dormant factor)( factor)?( alpha| %)?",
    "stages": rf"((number|no|num|n) (of )?)?((wear|degradation|erlang|inspection) )?{_STAGE}( count| k)?",
    "threshold": rf"((inspection|detection|maintenance) )?threshold( {_STAGE})?",
    "inspection_interval": r"(inspection )?(interval|period)|inspect(ed)? every|time between inspections",
}


def dynamic_role(column: Column) -> str | None:
    words = spaced(BRACKETS.sub(" ", column.header))
    for role, pattern in HEADERS.items():
        unit = "( .+)?" if role == "inspection_interval" and column.heading.unit else ""
        if re.fullmatch(f"({pattern}){unit}", words):
            return role
    return None


def settle_dynamic(columns: Sequence[Column], place: Place) -> None:
    """Words get the role too, so that a dormancy such as "warm" is refused, and not passed over."""
    named = {column.role for column in columns if column.named}
    for column in (column for column in columns if column.texts and not (column.named or column.aside)):
        role = dynamic_role(column)
        if role in (None, *named):
            continue
        if column.role == "location":
            raise place.error(
                f"{column.header!r} may be the stage that an inspection sees, or a shift of the life; "
                f"say {column.naming('threshold')} or {column.naming('location')}"
            )
        column.role = column.role or role
    one_for_each_role([column for column in columns if column.role in OF_DYNAMIC_TREES], place)
