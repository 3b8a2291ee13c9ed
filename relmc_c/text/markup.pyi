from collections.abc import Callable
from typing import TypeVar

_Element = TypeVar("_Element")

def plain_tree(
    data: bytes, kind: type[_Element], file: str, deepest: int, add_text: Callable[[_Element, str], None]
) -> _Element | None: ...
