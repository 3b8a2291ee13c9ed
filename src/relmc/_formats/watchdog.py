"""Holds a reading to its deadline where no reader can look at the clock: in a parser, or while a system is built.

It raises the error in the reading thread from outside, as Ctrl-C would.
"""

import math
import sys
import threading
from collections.abc import Callable
from time import monotonic
from typing import TypeVar

from relmc._errors import LimitError
from relmc._formats.limits import Limits, out_of_time

Result = TypeVar("Result")
GRACE = 0.05  # seconds in which a reader may notice the deadline itself


def watched(work: Callable[[], Result], limits: Limits, file: str) -> Result:
    """It is no context manager, since the error could then arrive in `__exit__`, where nothing catches it."""
    if limits.deadline == math.inf:
        return work()
    reader = threading.get_ident()
    ended = threading.Event()
    raising = threading.Lock()

    def watch() -> None:
        wait = min(max(limits.deadline - monotonic(), 0) + GRACE, threading.TIMEOUT_MAX)
        while not ended.wait(wait):
            import ctypes

            with raising:
                if not (ended.is_set() or _is_importing(reader)):
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(reader), ctypes.py_object(_Overdue))
                    return
            wait = GRACE

    watcher = threading.Thread(target=watch, name="relmc max_time", daemon=True)
    try:
        try:
            watcher.start()
            return work()
        finally:
            with raising:
                ended.set()
            watcher.join()  # an error that was sent just before arrives here at the latest
    except _Overdue:
        raise out_of_time(file) from None


class _Overdue(LimitError):
    """Only a class can be sent to a thread, so it has no message."""


def _is_importing(thread: int) -> bool:
    """A module that is broken off half way may not load again."""
    frame = sys._current_frames().get(thread)  # noqa: SLF001 - documented, in spite of its name
    while frame is not None:
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            return True
        frame = frame.f_back
    return False
