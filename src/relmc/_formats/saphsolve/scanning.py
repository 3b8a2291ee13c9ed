"""The JSON of a SAPHSOLVE file, item by item. The files of a study repeat most items, which are then parsed once."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from relmc._formats.limits import Limits
from relmc._formats.model_file.syntax import json_decoder, not_json
from relmc._formats.problems import Place

SPACE = re.compile(r"[ \t\n\r]*")
AFTER_VALUE = re.compile(r"[ \t\n\r]*([,:\]}]?)[ \t\n\r]*")
ITEM_DEPTH = 3  # the document, its one section, a list, and then a tree, a sequence or an event
BEGINNING = 200  # characters by which an item is looked up: enough to hold its number, however it is indented

Seen = dict[str, tuple[str, Any]]  # by its beginning, the text of an item and what that was parsed to


class Document:
    def __init__(self, text: str, file: str, seen: Seen, limits: Limits) -> None:
        self._text = text
        self._file = file
        self._seen = seen
        self._limits = limits
        self._starts: dict[int, int] = {}
        self._decode: Callable[[str, int], tuple[Any, int]] = json_decoder(file, limits).raw_decode
        self._at = self._past_space(0)
        try:
            self.data = self._value(0)
            if self._past_space(self._at) < len(text):
                raise json.JSONDecodeError("Extra data", text, self._past_space(self._at))
        except json.JSONDecodeError as error:
            raise not_json(error, file) from None

    def place_of(self, item: object) -> Place:
        start = self._starts.get(id(item))
        return Place(self._file, None if start is None else self._text.count("\n", 0, start) + 1)

    def _past_space(self, start: int) -> int:
        space = SPACE.match(self._text, start)
        return space.end() if space else start

    def _value(self, depth: int) -> Any:
        start = self._at
        opening = self._text[start : start + 1]
        value: Any
        if opening == "{":
            value = self._item() if depth == ITEM_DEPTH else self._table(depth)
            self._starts[id(value)] = start
        elif opening == "[" and depth < ITEM_DEPTH:
            value = [self._value(depth + 1) for _ in self._parts("]")]
        else:
            value, self._at = self._decode(self._text, start)
        return value

    def _item(self) -> Any:
        text, start = self._text, self._at
        beginning = text[start : start + BEGINNING]
        known = self._seen.get(beginning)
        if known and text.startswith(known[0], start):
            self._at = start + len(known[0])
            return known[1]
        item, self._at = self._decode(text, start)
        self._seen[beginning] = text[start : self._at], item
        return item

    def _table(self, depth: int) -> dict[str, Any]:
        table: dict[str, Any] = {}
        for _ in self._parts("}"):
            if not self._text.startswith('"', self._at):
                raise json.JSONDecodeError("Expecting property name enclosed in double quotes", self._text, self._at)
            key, self._at = self._decode(self._text, self._at)
            if key in table:
                raise Place(self._file, self._text.count("\n", 0, self._at) + 1).error("is defined twice", key)
            self._delimiter(":")
            table[key] = self._value(depth + 1)
        return table

    def _parts(self, closing: str) -> Iterator[None]:
        """Stops at the start of each part of a list or a table."""
        self._at = self._past_space(self._at + 1)
        if self._text.startswith(closing, self._at):
            self._at += 1
            return
        allowed = "," + closing
        yield
        while self._delimiter(allowed) == ",":
            self._limits.check_time(self._file)
            yield

    def _delimiter(self, allowed: str) -> str:
        found = AFTER_VALUE.match(self._text, self._at)
        assert found is not None
        mark = found[1]
        if not mark or mark not in allowed:
            raise json.JSONDecodeError(f"Expecting {allowed[0]!r} delimiter", self._text, found.start(1))
        self._at = found.end()
        return mark
