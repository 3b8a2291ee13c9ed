"""The kinds of value that all parts of a SAPHSOLVE file have: numbers that name things, counts and flags."""

from collections.abc import Collection, Mapping
from typing import Any

from relmc._errors import EXCERPT, ModelError
from relmc._formats.model_file.syntax import array, keyed

MOST_DIGITS = 12  # of a number written as text; SAPHIRE's own have 32 bits
BLANK = " ", ""


def shown(value: object) -> str:
    return repr(value)[:EXCERPT]


def number(value: Any, key: str) -> int:
    """SAPHIRE writes some as numbers and some as text."""
    if type(value) is int and value >= 0:
        return value
    if isinstance(value, str) and value.isascii() and value.isdigit() and len(value) <= MOST_DIGITS:
        return int(value)
    raise ModelError(f"{key!r} must be a whole number that is not negative, not {shown(value)}")


def listed(given: Mapping[str, Any], key: str) -> list[Any]:
    return [] if given.get(key) is None else array(given[key], repr(key))


def numbers(given: Mapping[str, Any], key: str) -> tuple[int, ...]:
    return tuple(number(value, key) for value in listed(given, key))


def name_in(given: Mapping[str, Any]) -> str:
    name = given["name"]
    if not isinstance(name, str) or not name.strip():
        raise ModelError(f"'name' must be text that is not empty, not {shown(name)}")
    return name


def check_count(given: Mapping[str, Any], key: str, found: int, what: str) -> None:
    if key in given and (stated := number(given[key], key)) != found:
        raise ModelError(f"{key!r} is {stated}, but the {what} number {found}")


def check_flag(given: Mapping[str, Any], key: str, known: Collection[Any]) -> None:
    """A flag of unknown meaning could change the answer."""
    if key in given and given[key] not in known:
        choices = " or ".join(repr(value) for value in known if value != "")
        raise ModelError(f"{key!r} is {shown(given[key])}, which is not supported; it must be {choices}")


def check_phase(given: Mapping[str, Any], key: str) -> None:
    if key in given:
        pair = keyed(given[key], repr(key), (), ("ph", "mt"))
        for part, meaning in ("ph", "phase"), ("mt", "model type"):
            if pair.get(part, 1) != 1:
                raise ModelError(f"{key!r} has the {meaning} ({part!r}) {shown(pair[part])}; only 1 is supported")
