"""The key `count`: in every list of a model file, the name of such a component stands for its copies."""

from collections.abc import Iterator
from typing import Any

from relmc._errors import ModelError
from relmc._formats.copying import Copies
from relmc._formats.model_file.syntax import table
from relmc._systems.formulas import DEPENDENCIES, DYNAMIC
from relmc._types import whole

# Keys whose lists hold names, or gates and blocks.
LISTS = {"components", "priority", "of", "and", "or", "series", "parallel", *DYNAMIC}
GROUPS = ("spares", "load_sharing", "common_cause", "stock")
SINGLE = {"not": "under 'not'", "xor": "under 'xor'"}
# Gates whose first input is unlike the others, so that one copy would be singled out.
FIRST_INPUTS = {"por": "as the first input of a 'por'", **dict.fromkeys(DEPENDENCIES, "as the trigger of a dependency")}
BY_COMPONENT = ("weights", "dormancy", "threshold")
IN_NETWORK = ("edges", "nodes", "terminals")


def counts_in(given: dict[str, Any]) -> dict[str, int]:
    """A bad one ends the reading, since the system cannot be built without it."""
    counts = {}
    for name, value in table(given.get("components", {}), "'components'").items():
        if isinstance(value, dict) and "count" in value:
            try:
                counts[name] = whole(value["count"], "the count")
            except ModelError as error:
                raise ModelError(error.cause, element=name) from None
    if isinstance(default := given.get("default"), dict) and "count" in default:
        raise ModelError("has a count, which goes with a name under 'components'", element="default")
    return counts


def with_copies(given: dict[str, Any], copies: Copies) -> dict[str, Any]:
    """The file with the copies in its system and its groups. What is malformed is left to their readers."""
    copies.refuse_clashes(given["components"])
    key = "system" if "system" in given else "systems"
    named = set(_texts(given.get(key, {})))
    if "default" in given:
        _refuse_two_meanings(named, copies)
    if isinstance(copula := given.get("copula"), dict):
        _refuse_counted(copula.get("components"), "in a copula", copies)
    if key == "system":
        expanded = {key: _system(given[key], copies)}
    else:
        expanded = {key: _defined(table(given.get(key, {}), "'systems'"), copies)}
    expanded |= _part({"priority": given["priority"]}, copies) if "priority" in given else {}
    for key in GROUPS:
        if isinstance(given.get(key), list):
            expanded[key] = [_part(group, copies) for group in given[key]]
    return given | expanded


def _refuse_two_meanings(named: set[str], copies: Copies) -> None:
    for name, made in copies.names.items():
        if name in named and (single := next((copy for copy in made if copy in named), None)):
            cause = f"the system also names {single!r}, which may be one of its copies or a component with the default"
            raise ModelError(cause, element=name)


def _system(system: Any, copies: Copies) -> Any:
    if not isinstance(system, dict):
        return system
    found = _part({key: value for key, value in system.items() if key != "type"}, copies)
    for key, value in system.items():
        if key in IN_NETWORK:
            _refuse_counted(value, "in a network", copies)
        elif key == "sets" and isinstance(value, list):
            found[key] = [_list(members, copies) for members in value]
        elif key == "experiments":
            found[key] = _list(value, copies)
        elif key in BY_COMPONENT and isinstance(value, dict):
            found[key] = _for_each_copy(value, copies)
        elif key in ("gates", "blocks", "house") and isinstance(value, dict):
            found[key] = _defined(value, copies)
    return system | found


def _for_each_copy(values: dict[str, Any], copies: Copies) -> dict[str, Any]:
    names = _list(list(values), copies)
    each = [value for name, value in values.items() for _ in copies.names.get(name, [name])]
    return dict(zip(names, each, strict=True))


def _defined(parts: dict[str, Any], copies: Copies) -> dict[str, Any]:
    """Gates, blocks or house events, by name."""
    copies.refuse_clashes(parts)
    for name, part in parts.items():
        if name in copies:
            raise ModelError("has a count, which a gate, a block or a house event cannot have", element=name)
        if part in copies:
            _refuse_counted(part, f"as the whole of {name!r}", copies)
    return {name: _part(part, copies) for name, part in parts.items()}


def _part(part: Any, copies: Copies) -> Any:
    """A gate, a block, a group or an experiment."""
    if not isinstance(part, dict):
        return part
    if "type" in part:
        return _system(part, copies)
    found = dict(part)
    for key, value in part.items():
        if key in FIRST_INPUTS and isinstance(inputs := part.get("of", value), list):
            _refuse_counted([item for item in inputs[:1] if item in copies], FIRST_INPUTS[key], copies)
        if key in SINGLE:
            items = value if isinstance(value, list) else [value]
            _refuse_counted([item for item in items if item in copies], SINGLE[key], copies)
            found[key] = _list(value, copies) if isinstance(value, list) else _part(value, copies)
        elif key in LISTS:
            found[key] = _list(value, copies)
    return found


def _list(items: Any, copies: Copies) -> Any:
    if not isinstance(items, list):
        return items
    if any(item in copies for item in items):
        names = [str(item) for item in items if isinstance(item, str) or item in copies]
        copies.refuse_clashes(set(names), among=names)
    return copies.listed(_part(item, copies) for item in items)


def _refuse_counted(value: Any, where: str, copies: Copies) -> None:
    if name := next((text for text in _texts(value) if text in copies), None):
        raise ModelError(
            f"has a count, which has no one meaning {where}; name a single copy, such as {copies.names[name][0]!r}, "
            "or put it in the list of a gate or a block",
            element=name,
        )


def _texts(value: Any) -> Iterator[str]:
    """All that may be a name in it."""
    pending = [value]
    for item in pending:
        if isinstance(item, dict):
            pending += [inner for key, inner in item.items() if key != "type"]
        elif isinstance(item, list):
            pending += item
        else:
            yield str(item)
