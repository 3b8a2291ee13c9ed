"""Lets the question at hand end the compiling or simplifying of a large system, which knows nothing of questions."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

STEPS_APART = 8192  # gates or vertices between two checkpoints: a few hundredths of a second, and no small system
_check: ContextVar[Callable[[], None] | None] = ContextVar("check", default=None)


@contextmanager
def checked_by(check: Callable[[], None]) -> Iterator[None]:
    """In this thread, each checkpoint calls `check`, which may raise."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)


def checkpoint() -> None:
    if check := _check.get():
        check()
