"""Gives public classes and functions the names that users know them by, and loads each when it is first asked for."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)


def public(kind: Class) -> Class:
    """Make `help`, pickles and tracebacks say `relmc.Model`, and not the private module that defines it.

    It is for classes that users can come by without naming them, as they do a result or what a file holds.
    """
    kind.__module__ = "relmc"
    return kind


def on_demand(name: str, homes: Mapping[str, str]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of a package. `homes` gives each of its modules' public names, with spaces."""
    package = sys.modules[name]
    home_of = {member: home for home, members in homes.items() for member in members.split()}

    def find(member: str) -> Any:
        if member not in home_of:
            raise AttributeError(f"module {name!r} has no attribute {member!r}", name=member, obj=package)
        found = getattr(import_module(f"{name}.{home_of[member]}"), member)
        found.__module__ = name
        setattr(package, member, found)
        return found

    def listed() -> list[str]:
        return sorted({*package.__all__, *(member for member in vars(package) if member.startswith("__"))})

    return find, listed
