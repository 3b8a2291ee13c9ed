"""The names in a document that is written, and the labels that go with them."""

import re
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement

from relmc._systems.base import FreshNames

IDENTIFIER = re.compile(r"[A-Za-z_]\w*(-\w+)*", re.ASCII)


class Names:
    """Those of one namespace of the format. `wanted` are all that will be asked for, which no made-up one may take."""

    def __init__(self, wanted: Iterable[str]) -> None:
        self.fresh = FreshNames(set(wanted))
        self.renamed: dict[str, None] = {}  # those that the format does not allow
        self.repeated: dict[str, None] = {}  # those that stand for several things
        self._given: set[str] = set()

    def give(self, name: str) -> str:
        """An identifier for a new definition: the name itself, where that is allowed and still free."""
        if name in self._given:
            self.repeated[name] = None
        elif IDENTIFIER.fullmatch(name):
            self._given.add(name)
            return name
        else:
            self.renamed[name] = None
        self._given.add(name)
        return self.fresh(identifier_like(name))


def identifier_like(name: str) -> str:
    if IDENTIFIER.fullmatch(name):
        return name
    stem = re.sub(r"\W+", "_", name, flags=re.ASCII).strip("_")
    return stem if stem[:1].isalpha() else f"e_{stem}"


def definition(parent: Element, kind: str, identifier: str, name: str, labels: Mapping[str, str]) -> Element:
    """A name that could not be kept goes into the label."""
    element = SubElement(parent, f"define-{kind}", name=identifier)
    words = [name] if identifier != name else []
    if label := " ".join(labels.get(name, "").split()):
        words.append(label)
    if words:
        SubElement(element, "label").text = ": ".join(map(legible, words))
    return element


def legible(text: str) -> str:
    return text if text.isprintable() and text.strip() else ascii(text)
