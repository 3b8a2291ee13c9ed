"""Boolean formulas, turned into those of FaultTree."""

from typing import Any

from relmc._errors import ModelError
from relmc._formats.openpsa.document import integer, truth, unexpected
from relmc._formats.openpsa.names import Definitions
from relmc._formats.xml_tree import Element

REFERENCES = ["gate", "basic-event", "house-event", "event"]
CONNECTIVES = ["and", "or", "not", "xor", "iff", "nand", "nor", "imply", "atleast", "cardinality"]


class Formulas:
    def __init__(self, definitions: Definitions) -> None:
        self._events = definitions.events
        self._reading = definitions.reading
        self.undeclared: dict[str, Element] = {}  # the format allows basic events that are only used

    def read(self, element: Element, scope: str) -> Any:
        """A formula that is bad is reported, and stands as false."""
        try:
            if element.tag in CONNECTIVES:
                return _connected(element, self._inputs(element, scope))
            if element.tag in REFERENCES:
                return self._name(element, scope)
            if element.tag == "constant":
                return truth(element)
            unexpected(element, [*REFERENCES, *CONNECTIVES, "constant"], self._reading)
        except ModelError as error:
            self._reading.problems.add(error)
        return False

    def _inputs(self, connective: Element, scope: str) -> list[Any]:
        plain = self._events.plain
        inputs = []
        for child in connective.children:
            definition = plain.get(child.attributes.get("name", ""))
            if definition and definition.kind == child.tag:  # most are, and need no search
                definition.is_used = True
                inputs.append(definition.name)
            else:
                inputs.append(self.read(child, scope))
        return inputs

    def _name(self, reference: Element, scope: str) -> str:
        kind = reference.attributes.get("type") if reference.tag == "event" else reference.tag
        if kind is not None and kind not in REFERENCES[:3]:
            raise reference.error(f"the type of an event is 'gate', 'basic-event' or 'house-event', not {kind!r}")
        if definition := self._events.find(reference, scope, kind):
            definition.is_used = True
            return definition.name
        if kind in ("gate", "house-event"):
            raise self._events.undefined(reference, kind)
        self.undeclared.setdefault(name := reference.get("name"), reference)
        return name


def _connected(element: Element, inputs: list[Any]) -> Any:
    tag = element.tag
    if inputs and tag in ("and", "or"):
        return {tag: inputs}
    count = len(inputs)
    if not inputs or count != {"not": 1, "imply": 2}.get(tag, count):
        wanted = {"not": "one input", "imply": "two inputs"}.get(tag, "at least one input")
        raise element.error(f"<{tag}> takes {wanted}, not {count}")
    match tag:
        case "nand" | "nor":
            return {"not": {tag[1:]: inputs}}
        case "iff":  # it is associative, and each of the count - 1 links is a negated xor
            return {"xor": inputs} if count % 2 else {"not": {"xor": inputs}}
        case "imply":
            return {"or": [{"not": inputs[0]}, inputs[1]]}
        case "atleast":
            return {"at-least": integer(element, "min", 1, count), "of": inputs}
        case "cardinality":
            low = integer(element, "min", 0, count)
            high = integer(element, "max", low)
            enough = {"at-least": low, "of": inputs} if low else {"or": [True, *inputs]}
            too_many = {"at-least": high + 1, "of": inputs} if high < count else False
            return {"and": [enough, {"not": too_many}]}
    return {tag: inputs}
