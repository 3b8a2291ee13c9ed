"""The names in a cell of inputs or parents. Names may hold spaces and commas, so those that are known decide."""

import re
import unicodedata
from collections.abc import Collection, Iterable

SURE_MARKS = re.compile(r"[;|\n\t]")
OWN_SIGNS = {"and": r"(?i)\sand\s|[&*·]", "or": r"(?i)\sor\s|\+"}
LIST_SIGNS = [r"\+", "&", r"\*", "·", r"(?<=[^\s/])(?:/|\s+/\s+)(?=[^\s/])"]  # "a /b" is a negation
NEGATION = re.compile(r"(?i)(?:not\b|[~!¬/])\s*\(?(.+?)\)?")
ARROW = r"(?i)[-=]+>|→|\s(?:then|before)\s"
CONNECTIVES = {"and", "or", "not", *"+&*·/"}


def loosely(name: str) -> str:
    """A spreadsheet's lookups ignore case, and a column of numbers may be saved with '.0'."""
    return re.sub(r"^(\d+)\.0$", r"\1", " ".join(unicodedata.normalize("NFKC", name).casefold().split()))


def possible_names(cells: Iterable[str]) -> set[str]:
    """Whatever in these cells may be a name, `loosely`, before it is known what separates them."""
    marks = (SURE_MARKS.pattern, r"[;|\n,]", r"[\s;|,+&*'\"()\[\]]")
    words = {word for cell in cells for mark in marks for word in [cell, *re.split(mark, cell)]}
    return set(map(loosely, words)) - {""}


class Names:
    def __init__(self, known: Collection[str], cells: Iterable[str]) -> None:
        """`cells` are all the table's lists of inputs, if each gate has them in one cell."""
        self._known = known
        self._alike: dict[str, list[str]] = {}
        for name in known:
            self._alike.setdefault(loosely(name), []).append(name)
        self.respelled: dict[str, str] = {}
        listed = list(cells)
        marked = any(SURE_MARKS.search(cell) or "," in cell or CONNECTIVES & {*cell.lower().split()} for cell in listed)
        self._spaces_separate = bool(listed) and not marked and not any(" " in name for name in known)

    def resolved(self, written: str) -> str:
        if written in self._known or len(alike := self._alike.get(loosely(written), [])) != 1:
            return written
        self.respelled[written] = alike[0]
        return alike[0]

    def negated(self, written: str) -> str | None:
        """The known name of which this is the complement, as in "NOT pump"."""
        found = None if self._is_known(written) else NEGATION.fullmatch(written)
        return self.resolved(found[1]) if found and self._is_known(found[1]) else None

    def split(self, cell: str, connective: str | None = None) -> list[str]:
        """`connective` is the word of the cell's own gate, which may stand between its inputs."""
        if self._is_known(cell):
            return [self.resolved(cell)]
        cell = cell[1:-1] if re.fullmatch(r"\[[^][]*\]|\([^()]*\)|\{[^{}]*\}", cell) else cell
        if connective in ("pand", "seq") and re.search(ARROW, cell):
            return [self.resolved(name) for name in _pieces(cell, ARROW)]
        pieces = _pieces(cell, SURE_MARKS.pattern if SURE_MARKS.search(cell) else ",")
        marks = [",", *filter(None, [OWN_SIGNS.get(connective or "")])]
        # Any one sign makes a list. Beside another separator, it would be a gate within the gate.
        marks += LIST_SIGNS if len(pieces) == 1 else []
        return [self.resolved(name) for piece in pieces for name in self._within(piece, marks)]

    def is_formula(self, written: str) -> bool:
        names = _pieces(written, r"(?i)\b(?:and|or|not)\b|[+&*·/~!¬()]")
        return not self._is_known(written) and len(names) > 1 and all(map(self._is_known, names))

    def _within(self, piece: str, marks: list[str]) -> list[str]:
        if self._is_known(piece) or self.negated(piece):
            return [piece]
        for mark in [*marks, r"\s"]:
            if (names := _pieces(piece, mark)) and all(self._is_known(name) or self.negated(name) for name in names):
                return names
        return piece.split() if self._spaces_separate else [piece]

    def _is_known(self, name: str) -> bool:
        return name in self._known or loosely(name) in self._alike


def _pieces(text: str, mark: str) -> list[str]:
    pieces = (re.sub(r"""^(['"])(.*)\1$""", r"\2", piece.strip()) for piece in re.split(mark, text))
    return [piece for piece in pieces if piece]
