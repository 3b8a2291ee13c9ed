"""Limits on what is read, so that a damaged file gets a quick refusal."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

from relmc._errors import LimitError, OptionError, suggestion
from relmc._types import whole

NESTING = 200  # Python's own stack sets this one, so it cannot be raised


@dataclass(frozen=True)
class Limits:
    file_size: int = 100_000_000  # bytes of all the files of one model, unpacked
    files: int = 2000
    elements: int = 4_000_000
    components: int = 1_000_000
    common_cause_events: int = 70_000
    paths: int = 100_000

    @classmethod
    def of(cls, given: Mapping[str, int] | None) -> "Limits":
        if not isinstance(given, Mapping | None):
            raise OptionError("limits must be a mapping from names to numbers")
        known = [field.name for field in fields(cls)]
        checked = {}
        for name, value in (given or {}).items():
            if name not in known:
                raise OptionError(f"unknown limit {name!r}{suggestion(str(name), known)}")
            checked[name] = whole(value, f"the limit {name}", error=OptionError)
        return cls(**checked)

    def check(self, name: str, amount: int, where: str, what: str) -> None:
        if amount > (limit := getattr(self, name)):
            raise LimitError(
                f"{where}: more than {limit:,} {what}; raise the limit with limits={{{name!r}: N}} or --limit {name}=N"
            )


def too_deep(where: str) -> LimitError:
    return LimitError(f"{where}: nested more than {NESTING} deep; give the inner parts names of their own")
