"""The errors and warnings that relmc raises."""

import sys
import warnings
from collections.abc import Iterable
from importlib import import_module
from types import FrameType, ModuleType

KNOWN_SHOWN = 12  # enough for all the keys or options of most things


class RelmcError(Exception):
    """The base of all errors that relmc raises on purpose."""


class ModelError(RelmcError, ValueError):
    """A bad model. `file`, `line` and `element` say where, as far as that is known."""

    def __init__(
        self, cause: str, file: str | None = None, line: int | None = None, element: str | None = None
    ) -> None:
        super().__init__(cause)
        self.cause, self.file, self.line, self.element = cause, file, line, element

    def __str__(self) -> str:
        place = [self.file, self.line and f"line {self.line}", self.element and repr(self.element)]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.cause}" if where else self.cause


class OptionError(RelmcError, ValueError):
    """A bad argument to a question or a method."""


class MethodError(RelmcError):
    """The method does not apply to the model; `alternatives` names those that do."""

    def __init__(self, message: str, alternatives: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.alternatives = tuple(alternatives)


class LimitError(RelmcError):
    """A limit on size, work or memory was passed. The message says which, and how to raise it."""


class MissingExtraError(RelmcError, ImportError):
    """An optional dependency is not installed."""


class RelmcWarning(UserWarning):
    """The base of relmc's warnings."""


class AccuracyWarning(RelmcWarning):
    """An answer is less accurate than was asked for, or its interval is in doubt."""


class ModelWarning(RelmcWarning):
    """The model is valid but probably not what was meant, or was read under an assumption."""


def warn(message: str, category: type[RelmcWarning]) -> None:
    """Warn at the first line outside the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").split(".")[0] == "relmc":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A clause that offers the name which a wrong one is a slip for, or else lists those that are known."""
    from relmc._spelling import meant

    names = dict.fromkeys(known)
    if near := meant(name, names)[:3]:
        return f"; did you mean {' or '.join(map(repr, near))}?"
    return f"; known: {some(names, KNOWN_SHOWN)}" if names else ""


def some(names: Iterable[str], count: int = 8) -> str:
    listed = list(names)
    shown = ", ".join(map(repr, listed[:count]))
    return shown if len(listed) <= count else f"{shown} and {len(listed) - count:,} more"


def require(module: str, extra: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(f"this needs {module}; install it with: pip install 'relmc[{extra}]'") from error
