"""Gives public classes and functions the names that users know them by, and loads each when it is first asked for."""

import os
import sys
from _thread import allocate_lock, get_ident
from collections.abc import Callable, Mapping
from importlib import import_module
from time import monotonic, sleep
from types import ModuleType
from typing import Any, TypeVar

LONGEST_IMPORT = 10.0  # seconds that a fork waits: an import that takes longer may be waiting for the forking thread
POLL_SECONDS = 0.001
Class = TypeVar("Class", bound=type)


def public(kind: Class) -> Class:
    """Make `help`, pickles and tracebacks say `relmc.Model`, and not the private module that defines it.

    It is for classes that users can come by without naming them, as they do a result or what a file holds.
    """
    kind.__module__ = "relmc"
    return kind


class _Imports:
    """A fork waits for those under way in other threads: its child would wait for ever for a half-loaded module.

    A pool of processes meets this by itself, since one of its threads unpickles results while another forks.
    """

    def __init__(self) -> None:
        self._gate = allocate_lock()
        self._threads: list[int] = []  # with an entry for each import that they are in
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(before=self._close, after_in_parent=self._open, after_in_child=self._open)

    def module(self, name: str) -> ModuleType:
        with self._gate:
            self._threads.append(get_ident())
        try:
            return import_module(name)
        finally:
            self._threads.remove(get_ident())

    def _close(self) -> None:
        patience = monotonic() + LONGEST_IMPORT
        self._gate.acquire()
        while set(self._threads) - {get_ident()} and monotonic() < patience:
            self._gate.release()
            sleep(POLL_SECONDS)
            self._gate.acquire()

    def _open(self) -> None:
        self._gate.release()


_IMPORTS = _Imports()


def on_demand(name: str, homes: Mapping[str, str]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of a package. `homes` gives each of its modules' public names, with spaces."""
    package = sys.modules[name]
    home_of = {member: home for home, members in homes.items() for member in members.split()}

    def find(member: str) -> Any:
        if member not in home_of:
            raise AttributeError(f"module {name!r} has no attribute {member!r}", name=member, obj=package)
        found = getattr(_IMPORTS.module(f"{name}.{home_of[member]}"), member)
        found.__module__ = name
        setattr(package, member, found)
        return found

    def listed() -> list[str]:
        return sorted({*package.__all__, *(member for member in vars(package) if member.startswith("__"))})

    return find, listed
