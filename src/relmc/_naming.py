"""Gives public classes and functions the names that users know them by."""

from collections.abc import Mapping
from typing import Any


def publish(package: Mapping[str, Any]) -> None:
    """Make `help`, signatures and tracebacks say `relmc.Model`, and not the private module that defines it."""
    for name in package["__all__"]:
        if callable(package[name]):
            package[name].__module__ = package["__name__"]
