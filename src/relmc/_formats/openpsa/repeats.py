"""Whether two definitions say the same, as those do that each file of a model repeats."""

from collections.abc import Iterator

from relmc._formats.xml_tree import Element

NUMBERS = "float", "int"


def is_repeat(element: Element, first: Element) -> bool:
    """Labels may differ, and so may the spelling of numbers. Within one file, a second definition is a slip."""
    if element.file is first.file:  # each inclusion of a file has its own copy of the name
        return False
    return all(_is_alike(one, other) for one, other in pairs_under(element, first))


def pairs_under(element: Element, first: Element) -> Iterator[tuple[Element, Element]]:
    pairs = [(element, first)]
    for one, other in pairs:
        yield one, other
        pairs += zip(one.children, other.children, strict=False)


def _is_alike(one: Element, other: Element) -> bool:
    if one.tag in NUMBERS and other.tag in NUMBERS:
        try:
            return float(one.get("value")) == float(other.get("value"))
        except ValueError:
            return False
    return one.tag == other.tag and len(one.children) == len(other.children) and _stated(one) == _stated(other)


def _stated(element: Element) -> dict[str, str]:
    """A role is left out: two definitions meet only if their roles make them."""
    return {name: value for name, value in element.attributes.items() if name != "role"}
