"""Between plain data and the text of JSON and TOML."""

import json
import re
from collections import Counter
from collections.abc import Collection
from itertools import islice
from typing import Any

from relmc._errors import EXCERPT, ModelError, suggestion
from relmc._formats.limits import NESTING, Limits, too_deep
from relmc._formats.problems import Place, Problems
from relmc._spelling import LONGEST

BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
# tomllib takes quadratic time and memory over the parts of a dotted key.
NEXT_PART = r"""\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
LONG_DOTTED_KEY = re.compile(f"{NEXT_PART}(?:{NEXT_PART}){{{NESTING - 1}}}")  # a leading dot is searched for quickly
BY_EVENT = re.compile(r"""\[system\.(dormancy|threshold)\][^\[]*+|\b(dormancy|threshold)"? *+[=:]\s*+\{[^}]*+""")
WIDTH = 110  # characters of a value that stays on one line, which leaves room for its key
DEEPEST_MARGIN = 4  # spaces; anything nested deeper is one item, such as an edge, and stays on its line
LONGEST_INTEGER = 400  # digits; longer ones are beyond a double anyway, and slow to convert


def parse_json(text: str, file: str, limits: Limits) -> Any:
    try:
        data = json_decoder(file, limits).decode(text)
    except json.JSONDecodeError as error:
        raise not_json(error, file) from None
    return _shallow(data, file)


def json_decoder(file: str, limits: Limits) -> json.JSONDecoder:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        limits.check_time(file)
        if len(table := dict(pairs)) < len(pairs):
            raise Place(file).error("is defined twice", Counter(key for key, _ in pairs).most_common(1)[0][0])
        return table

    return json.JSONDecoder(object_pairs_hook=without_repeats, parse_int=_integer)


def not_json(error: json.JSONDecodeError, file: str) -> ModelError:
    return Place(file, error.lineno).error(f"not valid JSON: {error.msg} (column {error.colno})")


def _integer(digits: str) -> int | float:
    return int(digits) if len(digits) < LONGEST_INTEGER else float(digits)


def parse_toml(text: str, file: str) -> Any:
    import tomllib

    if LONG_DOTTED_KEY.search(text):
        raise too_deep(file)
    try:
        data = tomllib.loads(text)
    except ValueError as error:
        at = re.search(r" \(at line (\d+), (column \d+)\)$", str(error))
        cause = f"{str(error)[: at.start()]} ({at[2]})" if at else str(error)
        raise Place(file, int(at[1]) if at else None).error(f"not valid TOML: {cause}") from None
    return _shallow(data, file)


def _shallow(data: Any, file: str) -> Any:
    level: list[Any] = [[data]]
    for _ in range(NESTING + 1):
        inner = (item for part in level for item in (part.values() if isinstance(part, dict) else part))
        if not (level := [item for item in inner if isinstance(item, dict | list)]):
            return data
    raise too_deep(file)


def table(value: Any, what: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ModelError(f"{what} must be a table of keys and values, not {_kind(value)}")
    return value


def array(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise ModelError(f"{what} must be a list, not {_kind(value)}")
    return value


def _kind(value: Any) -> str:
    if isinstance(value, dict):
        return "a table"
    return "a list" if isinstance(value, list) else repr(value)[:EXCERPT]


def keyed(
    value: Any, what: str, required: Collection[str], optional: Collection[str] = (), problems: Problems | None = None
) -> dict[str, Any]:
    """A table with these keys and no others. Given `problems`, unknown keys are reported there and passed over."""
    given = table(value, what)
    known = [*required, *optional]
    missing = [key for key in required if key not in given]
    for key in given:
        if key not in known:
            error = ModelError(f"unknown key in {what}{suggestion(key, known)}", element=key)
            if problems is None or missing:
                raise error
            problems.add(error)
    if missing:
        raise ModelError(f"{what} needs the key {missing[0]!r}")
    return {key: item for key, item in given.items() if key in known}


def choice(value: Any, what: str, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise ModelError(f"unknown {what} {_kind(value)}{suggestion(str(value)[:LONGEST], known)}")
    return value


def line_of_error(error: ModelError, text: str) -> int | None:
    """A tree's dormancy and threshold have the components' names as keys again, so each part is searched alone."""
    if error.element is None:
        return None
    about = re.match(r"(?:its|has a) (dormancy|threshold)\b", error.cause)
    if about is None:
        rest = BY_EVENT.sub(lambda part: "\n" * part[0].count("\n"), text)
        return _line_of(error.element, text) or _line_of(error.element, rest)
    for part in BY_EVENT.finditer(text):
        if about[1] in part.groups() and (line := _line_of(error.element, part[0])):
            return text.count("\n", 0, part.start()) + line
    return _line_of(error.element, text)


def _line_of(name: str, text: str) -> int | None:
    """The line of a name that is written just once as a key, or else just once. The parsers keep no lines."""
    word = re.escape(name)
    as_key = rf"""(?<![\w-]){word}["']? *[=:]|\.["']?{word}["']?\]"""
    for pattern in (as_key, rf"(?<![\w.-]){word}(?![\w-])"):
        found = list(islice(re.finditer(pattern, text), 2))
        if len(found) == 1:
            return text.count("\n", 0, found[0].start()) + 1
    return None


def json_text(value: Any, margin: str = "") -> str:
    """One line for whatever fits on one."""
    line = json.dumps(value, ensure_ascii=False)
    if len(line) <= WIDTH or not isinstance(value, dict | list) or len(margin) > DEEPEST_MARGIN:
        return line
    inner = margin + "  "
    if isinstance(value, list):
        items = [json_text(item, inner) for item in value]
    else:
        items = [f"{json_text(key)}: {json_text(item, inner)}" for key, item in value.items()]
    return line[0] + ",".join(f"\n{inner}{item}" for item in items) + f"\n{margin}{line[-1]}"


def toml_text(document: dict[str, Any]) -> str:
    lines: list[str] = []
    sections: list[tuple[tuple[str, ...], dict[str, Any]]] = [((), document)]
    while sections:
        path, section = sections.pop()
        inner = []
        if path and path != ("event_trees",):
            lines += ["", f"[{'.'.join(map(_key, path))}]"]
        for key, value in section.items():
            if isinstance(value, dict) and _is_section((*path, key)):
                inner.append(((*path, key), value))
            elif len(line := _inline(value)) > WIDTH and isinstance(value, list):
                lines += [f"{_key(key)} = [", *(f"  {_inline(item)}," for item in value), "]"]
            else:
                lines.append(f"{_key(key)} = {line}")
        sections += reversed(inner)
    return "\n".join(lines)


def _is_section(path: tuple[str, ...]) -> bool:
    match path:
        case ("default" | "initiating_frequency",):
            return False
        case (_,) | ("system" | "event_trees", _) | ("event_trees", _, "sequences"):
            return True
    return False


def _key(key: str) -> str:
    return key if BARE_KEY.fullmatch(key) else _inline(key)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
