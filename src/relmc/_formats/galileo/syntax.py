"""From the text of a Galileo file to its statements."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from relmc._errors import EXCERPT, ModelError
from relmc._formats.limits import Limits
from relmc._formats.problems import Place

# Every character starts one of these, so none is passed over. Curly quotation marks come with text pasted from a paper.
TOKEN = re.compile(
    r"""
      (?P<gap> \s++ | //[^\n]*+ | /\*.*?\*/ )
    | ["“] (?P<quoted> (?<=") [^"\n]*+ | (?<=“) [^"”\n]*+ ) ["”]
    | (?P<unclosed> /\* | ["“] )
    | (?P<end> ; )
    | (?P<bare> = | (?: <= | [^\s";=/] | /(?![/*]) )++ )
    """,
    re.VERBOSE | re.DOTALL,
)
# Python's float would also take 1_000, nan and the digits of other scripts.
NUMBER = re.compile(r"[+-]?(\d++\.?\d*+|\.\d++)(e[+-]?\d++)?", re.ASCII | re.IGNORECASE)
NO_SEMICOLON = "is a semicolon missing?"


class Word(NamedTuple):
    text: str
    line: int
    is_quoted: bool

    @property
    def keyword(self) -> str:
        """What is quoted is never one."""
        return "" if self.is_quoted else self.text.lower()

    @property
    def shown(self) -> str:
        return repr(self.text[:EXCERPT])


def statements(text: str, file: str, limits: Limits) -> Iterator[list[Word]]:
    """The words of each. An equals sign is a word of its own."""
    words: list[Word] = []
    line = 1
    count = 0
    for token in TOKEN.finditer(text):
        kind = token.lastgroup or ""
        if kind == "gap":
            line += token[0].count("\n")
        elif kind == "unclosed":
            what = "a comment is never closed" if token[0] == "/*" else "a quotation mark is not closed on its line"
            raise Place(file, line).error(what)
        elif kind != "end":
            count += 1
            limits.check("elements", count, file, "words")
            words.append(Word(token[kind], line, kind == "quoted"))
        elif words:
            yield words
            words = []
    if words:
        cause = f"the statement that starts with {words[0].shown} has no semicolon at its end; is the file cut short?"
        raise Place(file, words[0].line).error(cause)


def name_in(word: Word) -> str:
    if word.keyword == "=":
        raise ModelError(f"expected a name, not '='; {NO_SEMICOLON}")
    if not word.text:
        raise ModelError("a name is empty")
    return word.text


def number_in(text: str, what: str) -> float:
    if not NUMBER.fullmatch(text):
        advice = "; the decimal mark is a point" if NUMBER.fullmatch(text.replace(",", ".")) else ""
        advice = "; only spaces stand between attributes" if text.endswith(",") else advice
        raise ModelError(f"{what} must be a number, not {text[:EXCERPT]!r}{advice}")
    return float(text)


def count_in(text: str, what: str) -> int | float:
    """As an integer if it is one, so that a message repeats it as it was written."""
    number = number_in(text, what)
    return int(number) if number.is_integer() else number
