"""The columns that make a row's values uncertain: error factors, medians, and the names of parameters."""

import re
from collections.abc import Sequence

from relmc._formats.problems import Place
from relmc._formats.tables.columns import Column, Wishes
from relmc._formats.tables.headers import beside_error_factor, read_heading, spaced, spread_of, squeezed
from relmc._formats.tables.numbers import rough_value
from relmc._formats.tables.roles import FACTORS, FAILURES, IGNORE, KINDS, REPAIRS, in_words
from relmc._units import Unit

OF_FAILURES = {"probability", "reliability", "failure_rate", "mttf", "value"}
MEDIAN = re.compile(r"(?i)[(\[]median[)\]]|(?<![a-z])median(?![a-z])")
PARAMETER = re.compile(r"(uncertain|shared)?param(eter)?(name|id)?|(correlation|sokc|stateofknowledge)(class|group|id)")
SPREAD_WORD = re.compile(
    r"k|factor|sd|std|stdd?ev|dev(iation)?|standard|error|var(iance)?|cv|percentile|quantile|p?\d\d?(th)?|th|%|lower"
    r"|upper|bound|limit|ci|confidence|uncertainty"
)
KINDS_OF_VALUE = {"probability", "failurerate", "rate", "frequency", "unavailability"}


class ErrorColumns:
    """Made before the other columns have their roles, and settled after that."""

    def __init__(self, columns: Sequence[Column], wishes: Wishes, place: Place) -> None:
        self.subjects: dict[Column, str | None] = {}  # of each error factor, the role that it is for, if that is said
        self.medians: list[Column] = []
        self.unread: list[str] = []  # why some columns of error factors are set aside
        self._all = columns
        self._place = place
        self._in_doubt: list[Column] = []
        keys = {key for column in columns for key in column.keys}
        self.free = [column for column in columns if not column.keys & wishes.ignored]
        for column in self.free:
            named = wishes.names(column.keys, keys)
            if named and named[0] in FACTORS:
                self.subjects[column] = None
            elif not named and (rest := beside_error_factor(spaced(column.header))) is not None:
                self._claim(column, rest)
        if not self.subjects:
            return
        for column in (column for column in self.free if column not in self.subjects):
            if MEDIAN.search(column.header):
                self._claim_median(column, bool(wishes.names(column.keys, keys)))
            elif PARAMETER.fullmatch(squeezed(column.header)) and column.texts:
                column.role = "parameter"

    def _claim(self, column: Column, rest: str) -> None:
        subject = read_heading(rest).role if rest else None
        if not column.has_numbers and (rest or column.texts):
            column.set_aside()
            if column.texts and not rest:
                self.unread.append(f"{column.header!r} is not read, as it holds no numbers")
        elif rest and subject not in (*OF_FAILURES, *REPAIRS):
            column.set_aside()
            self._in_doubt.append(column)
        else:
            column.role = "repair_error_factor" if subject in REPAIRS else "error_factor"
            column.stated = Unit()
            self.subjects[column] = subject

    def _claim_median(self, column: Column, is_named: bool) -> None:
        rest = MEDIAN.sub(" ", column.header).strip(" _,")
        heading = read_heading(rest)
        if heading.role is None:
            heading = read_heading(f"value {rest}")  # such as "median (1/h)"
        if not is_named and heading.role not in ("probability", "failure_rate", "value"):
            return
        self.medians.append(column)
        means = {other.heading.role for other in self._all if not MEDIAN.search(other.header) and other in self.free}
        if not is_named and means & (OF_FAILURES if heading.role == "value" else {heading.role, "value"}):
            column.set_aside()  # it follows from the mean
        else:
            column.heading = heading
            column.role = heading.role

    def settle(self) -> None:
        roles = {column.role for column in self._all}
        for column in self._in_doubt:
            if roles & OF_FAILURES or self.subjects:
                self._leave_unread(
                    f"{column.header!r} is not read: an error factor is the 95th percentile over the median, of a "
                    f"probability, a rate or a mean time; if it is that, say {column.naming('error_factor')}, and "
                    f"else {column.naming(IGNORE)}"
                )
        for column, subject in list(self.subjects.items()):
            is_moot = subject not in roles and any(each.aside and each.heading.role == subject for each in self._all)
            if column.role not in FACTORS or (subject and is_moot):
                column.set_aside()
                del self.subjects[column]
        bare = [column for column, subject in self.subjects.items() if not (subject or column.named)]
        if len(bare) > 1 or (roles & REPAIRS and not roles & FAILURES):
            self._by_position(bare)
        for column in (column for column in self._all if column.role == "parameter"):
            self._check_parameters(column)

    @property
    def are_needed(self) -> bool:
        """Whether the user has named one, or the values are medians, which give no mean without them."""
        return any(
            column.named if column.role in FACTORS else column.role and MEDIAN.search(column.header)
            for column in self._all
        )

    def _leave_unread(self, cause: str) -> None:
        if self.are_needed:
            raise self._place.error(cause)
        self.unread.append(cause)

    def spreads(self) -> list[Column]:
        """Those that state an uncertainty in a way that is not read, such as a variance or a percentile."""
        roles = {column.role for column in self._all} & {*OF_FAILURES, *REPAIRS}
        unused = (column for column in self.free if not column.role and column.has_numbers)
        return [column for column in unused if roles and _is_spread(column.header, roles)]

    def _by_position(self, bare: list[Column]) -> None:
        """Each is that of the last column of values before it."""
        for column in bare:
            before = [other.role for other in self._all[: column.index] if other.role in KINDS]
            if not before or before[-1] not in (*OF_FAILURES, *REPAIRS):
                self._leave_unread(
                    f"it is not clear what {column.header!r} in column {column.index + 1} is the error factor of; "
                    "say so in its header, as in 'failure rate EF' or 'MTTR EF'"
                )
                for each in bare:
                    each.set_aside()
                    del self.subjects[each]
                return
            self.subjects[column] = before[-1]
            column.role = "repair_error_factor" if before[-1] in REPAIRS else "error_factor"

    def _check_parameters(self, column: Column) -> None:
        if not self.subjects:
            column.role = None
        for text in () if column.named or not self.subjects else sorted(column.texts):
            if squeezed(text) in KINDS_OF_VALUE or (rough_value(text) or 0) % 1:
                raise self._place.error(
                    f"{column.header!r} may name the parameters that rows share, but has {text!r}; "
                    f"say {column.naming('parameter')} or {column.naming(IGNORE)}"
                )

    def account(self, column: Column) -> str | None:
        subject = self.subjects.get(column)
        return f"the error factor of the {in_words(subject)}" if subject else None


def _is_spread(header: str, roles: set[str | None]) -> bool:
    """Of one of these roles, or of nothing that it names."""
    words = spaced(header)
    if beside_error_factor(words) is not None or words in ("", "k", "%") or words.isdigit():
        return False
    spread = spread_of(header)
    return all(SPREAD_WORD.fullmatch(word) for word in words.split()) or bool(spread and spread.role in roles)
