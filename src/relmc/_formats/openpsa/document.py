"""Open-PSA files as one list of definitions: includes are resolved, and labels and attributes set aside."""

import math
import os
import re
from pathlib import Path
from urllib.parse import unquote

from relmc._errors import ModelError
from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.xml_tree import Element, parse_xml
from relmc._systems.formulas import dynamic_gate

ROOTS = ("opsa-mef", "open-psa")  # the second is XFTA's
_ATTRIBUTES = {
    "name role": "define-fault-tree define-component define-gate define-basic-event define-house-event",
    "name role unit": "define-parameter",
    "name role model": "define-CCF-group",
    "name event-tree": "define-initiating-event define-initiating-event-group",
    "name": "opsa-mef gate basic-event house-event sequence branch rule event-tree test-initiating-event "
    "define-event-tree define-functional-event define-sequence define-branch define-rule "
    "initiating-event initiating-event-group consequence consequence-group define-consequence "
    "define-consequence-group define-alignment define-mission",
    "name time-fraction": "define-phase",
    "name type": "event define-substitution",
    "name unit": "parameter",
    "name state": "test-functional-event",
    "name direction": "set-house-event",
    "unit": "system-mission-time mission-time",
    "value": "constant bool int float",
    "min": "atleast",
    "min max": "cardinality",
    "level": "factor",
    "functional-event": "fork",
    "state": "path",
}
ATTRIBUTES = {tag: frozenset(names.split()) for names, tags in _ATTRIBUTES.items() for tag in tags.split()}
EMPTY = {"gate", "basic-event", "house-event", "event", "sequence", "branch", "rule", "event-tree", "parameter"}
EMPTY |= {"constant", "bool", "int", "float", "system-mission-time", "test-initiating-event", "test-functional-event"}
EMPTY |= {"initiating-event", "initiating-event-group", "consequence", "consequence-group"}
EMPTY |= {"mission-time"}  # XFTA's name for it
REFUSED = {
    **dict.fromkeys(["define-extern-library", "define-extern-function", "extern-function"], "a model runs no code"),
    **dict.fromkeys(
        ["set-gate", "set-basic-event", "set-parameter"], "an event tree or a phase may set only house events"
    ),
}
NO_ATTRIBUTES = frozenset[str]()
NOT_PLAIN = {*REFUSED, "include", "label", "attributes"}
SUCCESS, END_STATE = "success", "end-state"  # our own <attributes>: of a sequence, and of a consequence or its group
ALL_CHILDREN = re.compile(r"xpointer\(/(\*|[\w-]+)/\*\)")
QUICK_DEPTH = 4  # down to which the quick look is tried; at every depth, it could look at the same elements many times
STRAY_TEXT = 30  # characters that a message repeats: enough to find it by


def read_definitions(roots: list[Element], reading: Reading) -> list[Element]:
    for root in roots:
        if root.tag not in ROOTS:
            raise root.error(f"an Open-PSA file starts with <opsa-mef>, not <{root.tag}>")
        _tidy(root, reading)
    return [child for root in roots for child in root.children]


def _tidy(root: Element, reading: Reading) -> None:
    folder = Path(os.path.realpath(Path(root.file).parent))
    pending: list[tuple[Element, int, tuple[str, ...]]] = [(root, 1, (os.path.realpath(root.file),))]
    while pending:
        element, depth, files = pending.pop()
        if depth <= QUICK_DEPTH and _is_tidy(element):
            continue
        waiting = [(child, files) for child in reversed(element.children)]
        kept = []
        while waiting:
            child, chain = waiting.pop()
            if child.tag == "include":
                with reading.problems.catching(child):
                    file, included = _included(child, folder, chain, depth, reading)
                    waiting += [(part, (*chain, file)) for part in reversed(included)]
            elif child.tag == "label":
                element.label = " ".join(child.text.split())
            elif child.tag == "attributes":
                stated = (each.attributes for each in child.children)
                element.remarks = {each.get("name", ""): each.get("value", "") for each in stated}
            else:
                kept.append(child)
                if child.children:
                    pending.append((child, depth + 1, chain))
                if child.tag in REFUSED:
                    cause = f"<{child.tag}> is not supported: {REFUSED[child.tag]}"
                    reading.problems.add(child.error(cause, child.attributes.get("name")))
                elif child.text or not ATTRIBUTES.get(child.tag, NO_ATTRIBUTES).issuperset(child.attributes):
                    _report_extras(child, reading)
        if kept and element.tag in EMPTY:
            reading.problems.add(element.error(f"<{element.tag}> cannot hold <{kept[0].tag}>"))
        element.children = kept


def _is_tidy(top: Element) -> bool:
    """Whether a quick look finds nothing to set aside or to report, as in most."""
    if top.tag in EMPTY:
        return False
    elements = top.children.copy()
    for element in elements:
        tag = element.tag
        if element.text or tag in NOT_PLAIN or not ATTRIBUTES.get(tag, NO_ATTRIBUTES).issuperset(element.attributes):
            return False
        if element.children:
            if tag in EMPTY:
                return False
            elements += element.children
    return True


def _report_extras(element: Element, reading: Reading) -> None:
    if element.text:
        reading.problems.add(element.error(f"stray text {element.text.strip()[:STRAY_TEXT]!r} in <{element.tag}>"))
    known = ATTRIBUTES.get(element.tag, NO_ATTRIBUTES)
    for name in element.attributes:
        # An unknown tag is reported where it is met.
        if name not in known and " " not in name and (known or element.children):
            offer = reading.problems.suggestion(name, sorted(known))
            reading.problems.add(element.error(f"<{element.tag}> has no attribute {name!r}{offer}"))


def _included(
    include: Element, folder: Path, chain: tuple[str, ...], depth: int, reading: Reading
) -> tuple[str, list[Element]]:
    """An XInclude, or the format's own <include file="...">."""
    given = include.attributes
    name = include.get("file") if "file" in given else unquote(include.get("href"))
    if re.match(r"[A-Za-z][\w+.-]+:|//|\\\\", name) or "\0" in name:
        raise include.error(f"only local files are included, not {name!r}")
    file = os.path.normpath(Path(include.file).parent / name.replace("\\", "/"))
    real = os.path.realpath(file)
    if not Path(real).is_relative_to(folder):
        raise include.error(f"{name!r} is outside the model's folder; move it there, or give both files to load")
    if real in chain:
        raise include.error(f"{name!r} includes itself")
    if not os.path.isfile(real):
        raise include.error(f"the included file {name!r} does not exist")
    pointer = given.get("xpointer", "").replace(" ", "")
    children = ALL_CHILDREN.fullmatch(pointer)
    if given.get("parse", "xml") != "xml" or (pointer and not children):
        raise include.error('an include takes a whole XML file, or all under its root: xpointer="xpointer(/*/*)"')
    root = parse_xml(reading.text(file), file, reading, depth)
    if children and children[1] not in ("*", root.tag):
        raise include.error(f"the root of {name!r} is <{root.tag}>, not <{children[1]}>")
    return real, root.children if children or root.tag in ROOTS else [root]


def unexpected(element: Element, known: list[str], reading: Reading) -> None:
    """Report an element that is out of place, unless it was refused already."""
    if element.tag not in REFUSED:
        dynamic = dynamic_gate(element.tag)
        offer = f": {dynamic}" if dynamic else reading.problems.suggestion(element.tag, known)
        reading.problems.add(element.error(f"<{element.tag}> is not expected here{offer}"))


def truth(element: Element) -> bool:
    if element.tag not in ("constant", "bool"):
        raise element.error(f'expected <constant value="true"/> or "false", not <{element.tag}>')
    value = element.get("value").lower()
    if value not in ("true", "false", "1", "0"):
        raise element.error(f"a constant must be true or false, not {value!r}")
    return value in ("true", "1")


def integer(element: Element, attribute: str, low: int, high: float = math.inf) -> int:
    text = element.get(attribute)
    if not (re.fullmatch(r"\+?[0-9]{1,15}", text) and low <= int(text) <= high):
        span = f"from {low} to {high}" if high < math.inf else f"from {low} up"
        raise element.error(f"{attribute} of <{element.tag}> must be a whole number {span}, not {text}")
    return int(text)


def defined_twice(name: str, place: Place, first: Place) -> ModelError:
    return place.error(f"is defined twice; it is also at {first.where}", name)
