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
REFERENCE = re.compile(r"&([^;]+);")
ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
TEXT_BUFFER = 1 << 22  # bytes, so that the text of an element arrives in one piece
WORTH_A_KERNEL = 20_000  # bytes; a smaller document is parsed in less time than the kernel takes to load
PREAMBLE = 10_000  # characters that are searched for a DTD, which comes before the root


class Element(Place):
    """The tag has no namespace; an attribute's name keeps its own, before a space. Values have no padding."""

    __slots__ = ("__dict__", "attributes", "children", "tag")
    # Few elements have these. The last two are for the reader of a format to fill in.
    text = ""
    label = ""
    remarks: dict[str, str] | None = None

    def __init__(self, file: str, line: int, tag: str, attributes: dict[str, str]) -> None:
        self.file = file
        self.line = line
        self.tag = tag
        self.attributes = attributes
        self.children: list[Element] = []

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
    data = _without_preamble(text).encode("utf-8", "replace")
    root = _plain(data, file, depth) if len(data) > WORTH_A_KERNEL else None
    return root or _parsed(data, file, depth)


def _plain(data: bytes, file: str, depth: int) -> Element | None:
    """The quick way, for most documents. It says nothing of what is wrong with any other."""
    from relmc_c.text.markup import plain_tree

    if b"<!ENTITY" in data:
        return None
    try:
        expat.ParserCreate("utf-8").Parse(data, True)
    except expat.ExpatError:
        return None
    return plain_tree(data, Element, file, NESTING - depth, _add_escaped)


def _add_escaped(element: Element, text: str) -> None:
    _add_text(element, REFERENCE.sub(_character, text) if "&" in text else text)


def _character(reference: re.Match[str]) -> str:
    name = reference[1]
    return ENTITIES.get(name) or chr(int(name[2:], 16) if name[1] == "x" else int(name[1:].lstrip("0")))


def _add_text(element: Element, text: str) -> None:
    if not text.isspace() and len(element.text) < MAX_TEXT:
        element.text += text


def _parsed(data: bytes, file: str, depth: int) -> Element:
    parser = expat.ParserCreate("utf-8", " ")
    path = [Element(file, 0, "", {})]

    def start(tag: str, attributes: dict[str, str]) -> None:
        attributes = {name: value.strip() for name, value in attributes.items()}
        element = Element(file, parser.CurrentLineNumber, sys.intern(tag.rpartition(" ")[2]), attributes)
        if len(path) + depth > NESTING:
            raise too_deep(element.where)
        path[-1].children.append(element)
        path.append(element)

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
    parser.CharacterDataHandler = lambda text: _add_text(path[-1], text)
    parser.StartDoctypeDeclHandler = doctype
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        raise Place(file, error.lineno).error(f"not well-formed XML: {expat.ErrorString(error.code)}") from None
    return path.pop().children[0]  # the parser and its handlers hold each other, and must not hold the document too


def _without_preamble(text: str) -> str:
    """Drop the declaration, since the text is decoded already, and the address of a DTD. Lines keep their numbers."""
    if declaration := DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    if dtd := EXTERNAL_DTD.search(text, 0, PREAMBLE):
        text = text[: dtd.end(1)] + "\n" * dtd[2].count("\n") + text[dtd.end() :]
    return text
