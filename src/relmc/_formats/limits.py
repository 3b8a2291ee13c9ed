"""Limits on what is read, so that a damaged file gets a quick refusal."""

import math
from collections.abc import Mapping
from dataclasses import fields, replace
from time import monotonic

from relmc._dataclass import dataclass
from relmc._errors import LimitError, OptionError, suggestion
from relmc._types import real, whole

NESTING = 200  # Python's own stack sets this one, so it cannot be raised


@dataclass(frozen=True)
class Limits:
    file_size: int = 100_000_000  # bytes of all the files of one model, unpacked
    files: int = 2000
    elements: int = 4_000_000
    components: int = 1_000_000
    common_cause_events: int = 70_000
    paths: int = 100_000
    deadline: float = math.inf  # by the monotonic clock

    @classmethod
    def of(cls, given: Mapping[str, int] | None, max_time: float | None = None) -> "Limits":
        if not isinstance(given, Mapping | None):
            raise OptionError("limits must be a mapping from names to numbers")
        known = [field.name for field in fields(cls) if field.name != "deadline"]
        checked = {}
        for name, value in (given or {}).items():
            if name not in known:
                raise OptionError(f"unknown limit {name!r}{suggestion(str(name), known)}")
            checked[name] = whole(value, f"the limit {name}", error=OptionError)
        if max_time is None or max_time == math.inf:
            return cls(**checked)
        seconds = real(max_time, "max_time", strict=True, error=OptionError)
        return replace(cls(**checked), deadline=monotonic() + seconds)

    def check_time(self, where: str) -> None:
        if monotonic() > self.deadline:
            raise out_of_time(where)

    def check(self, name: str, amount: int, where: str, what: str) -> None:
        self.check_time(where)
        if amount > (limit := getattr(self, name)):
            raise LimitError(
                f"{where}: more than {limit:,} {what}; raise the limit with limits={{{name!r}: N}} or --limit {name}=N"
            )


def out_of_time(where: str) -> LimitError:
    return LimitError(f"{where}: the time ran out while reading; allow more with max_time or --max-time")


def too_deep(where: str) -> LimitError:
    return LimitError(f"{where}: nested more than {NESTING} deep; give the inner parts names of their own")
