"""XML as a tree of elements that know their file and line. No entity is expanded and nothing is fetched."""

import re
import sys
from xml.parsers import expat

from relmc._formats.limits import NESTING, too_deep
from relmc._formats.problems import Place
from relmc._formats.source import Reading

MAX_TEXT = 1000  # in pieces between child elements; a single piece is never cut
DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>")
EXTERNAL_DTD = re.compile(r"""(<!DOCTYPE\s+[^\s>\[]+)((?:\s+(?:SYSTEM|PUBLIC|"[^"]*"|'[^']*'))+)""")
TEXT_BUFFER = 1 << 22  # bytes, so that the text of an element arrives in one piece
PREAMBLE = 10_000  # characters that are searched for a DTD, which comes before the root


class Element(Place):
    """The tag has no namespace; an attribute's name keeps its own, before a space. Values have no padding."""

    __slots__ = ("attributes", "children", "label", "remarks", "tag", "text")

    def __init__(self, file: str, line: int, tag: str, attributes: dict[str, str]) -> None:
        self.file = file
        self.line = line
        self.tag = tag
        self.attributes = attributes
        self.children: list[Element] = []
        self.text = ""
        self.label = ""  # these two are for the reader of a format to fill in
        self.remarks: dict[str, str] | None = None

    def stated(self, remark: str) -> bool | None:
        """Whether a remark of this name says true or false, if there is one that does."""
        return {"true": True, "false": False}.get((self.remarks or {}).get(remark, "").lower())

    def get(self, attribute: str) -> str:
        if value := self.attributes.get(attribute):
            return value
        raise self.error(f"<{self.tag}> needs the attribute {attribute!r}")

    def only_child(self, what: str) -> "Element":
        if len(self.children) != 1:
            raise self.error(f"<{self.tag}> takes one {what}, not {len(self.children)}")
        return self.children[0]


def parse_xml(text: str, file: str, reading: Reading, depth: int = 0) -> Element:
    """`depth` is that of the place where the document is included."""
    reading.elements += text.count("<") - text.count("</")
    reading.limits.check("elements", reading.elements, file, "XML elements")
    parser = expat.ParserCreate("utf-8", " ")
    path = [Element(file, 0, "", {})]

    def start(tag: str, attributes: dict[str, str]) -> None:
        attributes = {name: value.strip() for name, value in attributes.items()}
        element = Element(file, parser.CurrentLineNumber, sys.intern(tag.rpartition(" ")[2]), attributes)
        if len(path) + depth > NESTING:
            raise too_deep(element.where)
        path[-1].children.append(element)
        path.append(element)

    def characters(data: str) -> None:
        if not data.isspace() and len(path[-1].text) < MAX_TEXT:
            path[-1].text += data

    def entity(name: str, *_: object) -> None:
        cause = "XML entities are not expanded; write the text out, or include a file with XInclude"
        raise Place(file, parser.CurrentLineNumber).error(cause, name)

    def doctype(name: str, system: str | None, public: str | None, internal: bool) -> None:
        # Expat would drop from attributes, without a word, the entities that such a DTD might define.
        if system:
            raise Place(file, parser.CurrentLineNumber).error("an external DTD is not read")

    parser.buffer_size = TEXT_BUFFER
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = characters
    parser.StartDoctypeDeclHandler = doctype
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    try:
        parser.Parse(_without_preamble(text).encode("utf-8", "replace"), True)
    except expat.ExpatError as error:
        raise Place(file, error.lineno).error(f"not well-formed XML: {expat.ErrorString(error.code)}") from None
    return path[0].children[0]


def _without_preamble(text: str) -> str:
    """Drop the declaration, since the text is decoded already, and the address of a DTD. Lines keep their numbers."""
    if declaration := DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    if dtd := EXTERNAL_DTD.search(text, 0, PREAMBLE):
        text = text[: dtd.end(1)] + "\n" * dtd[2].count("\n") + text[dtd.end() :]
    return text
