"""From the data of a model file to its contents."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from relmc._errors import EXCERPT, ModelError, OptionError, some
from relmc._formats.contents import STAND_IN, Contents, NetworkOptions
from relmc._formats.copying import Copies
from relmc._formats.model_file.behaviours import read_behaviour, read_life
from relmc._formats.model_file.counts import counts_in, with_copies
from relmc._formats.model_file.syntax import array, choice, keyed, table
from relmc._formats.model_file.systems import read_system
from relmc._formats.problems import Problems
from relmc._formats.source import Reading
from relmc._model.behaviours import Behaviour
from relmc._model.common_cause import CommonCause
from relmc._model.dependence import GaussianCopula, LoadSharing, Spares, Stock
from relmc._systems.base import System, distinct_names, name_of, places_of, with_named
from relmc._systems.fault_tree import FaultTree, basic_events, top_gates
from relmc._types import real, whole
from relmc._units import as_time_unit

FORMAT = "relmc/1"
DEPENDENCE = ["crews", "priority", "spares", "load_sharing", "common_cause", "stock", "stop_when_down", "copula"]
OPTIONAL = ["name", "description", "time_unit", "components", "default", *DEPENDENCE]
# Each kind of group, with the keys that it needs besides its components, and those that it may have.
GROUPS: dict[str, tuple[Any, list[str], list[str]]] = {
    "spares": (Spares, [], ["running", "dormancy", "start_failure"]),
    "load_sharing": (LoadSharing, [], ["factors"]),
    "common_cause": (CommonCause, ["factors"], ["model"]),
    "stock": (Stock, ["count", "lead_time"], []),
}
MAX_COPULA = 5000  # components; their matrix then takes 200 MB


def read_model_file(data: Any, file: str, network: NetworkOptions, reading: Reading) -> Contents:
    problems = reading.problems
    if table(data, "a model file").get("format", FORMAT) != FORMAT:
        raise ModelError(f"this release reads the format {FORMAT!r}, not {str(data['format'])[:EXCERPT]!r}")
    given = keyed(data, "the model file", ["format", "system"], OPTIONAL, problems)
    counts = counts_in(given)
    copies = Copies(counts, file, reading.limits)
    if counts:
        given = with_copies(given, copies)
    behaviours = _behaviours(given, copies, problems)
    default = _behaviour(given["default"], "default", problems) if "default" in given else None
    dependence = _dependence(given, problems)
    if network and table(given["system"], "the system").get("type") != "network":
        raise OptionError(f"{next(iter(network))} applies only to a network")
    system = read_system(given["system"] | network if network else given["system"], problems)
    name = name_of(given["name"], "'name'") if "name" in given else None
    contents = Contents(system, behaviours, name, default, dependence, copies=copies.names)
    if "time_unit" in given:
        with problems.catching(element="time_unit"):
            contents.time_unit = as_time_unit(given["time_unit"])
    if isinstance(system, FaultTree):
        tops = [system.top] if "top" in given["system"] else top_gates(system)
        contents.tops = {name if name and len(tops) == 1 else top: top for top in tops}
    known = basic_events(system) if isinstance(system, FaultTree) else contents.names()
    _refuse_strays(given.get("components", {}), known, contents, problems)
    _refuse_stray_members(dependence, known, problems)
    if "copula" in given:
        dependence["copula"] = _copula(given["copula"], with_named(system, behaviours))
    return contents


def _behaviours(given: dict[str, Any], copies: Copies, problems: Problems) -> dict[str, Behaviour]:
    found: dict[str, Behaviour] = {}
    for name, value in given.get("components", {}).items():
        if isinstance(value, dict) and "count" in value:
            value = {key: item for key, item in value.items() if key != "count"}
            if not value and "default" in given:
                continue
        found |= dict.fromkeys(copies.names.get(name, [name]), _behaviour(value, name, problems))
    return found


def _refuse_strays(names: Iterable[str], known: set[str], contents: Contents, problems: Problems) -> None:
    for name in names:
        members = contents.members(name)
        strays = [member for member in members if member not in known]
        if len(strays) == len(members):
            problems.add(ModelError(f"not a component of the system{problems.suggestion(name, known)}", element=name))
        elif strays:
            problems.add(ModelError(f"the system leaves out some of its copies: {some(strays)}", element=name))
        for stray in strays:
            contents.behaviours.pop(stray, None)


def _refuse_stray_members(dependence: dict[str, Any], known: set[str], problems: Problems) -> None:
    """Under a gate, they would pass for components of the rest of the tree."""
    for key in GROUPS:
        for name in (name for group in dependence.get(key, ()) for name in group.components if name not in known):
            cause = f"is under {key!r}, but not a component of the system{problems.suggestion(name, known)}"
            problems.add(ModelError(cause, element=name))


def _behaviour(value: Any, name: str, problems: Problems) -> Behaviour:
    try:
        return read_behaviour(value)
    except ModelError as error:
        cause = f"{error.element!r} is an {error.cause}" if error.element else error.cause
        problems.add(ModelError(cause, element=name))
        return STAND_IN


def _dependence(given: dict[str, Any], problems: Problems) -> dict[str, Any]:
    found: dict[str, Any] = {}
    with problems.catching(element="crews"):
        if "crews" in given:
            found["crews"] = whole(given["crews"], "the number of crews")
        if "priority" in given:
            found["priority"] = distinct_names(given["priority"], "the priority list", may_be_empty=True)
    with problems.catching(element="stop_when_down"):
        if not isinstance(stops := given.get("stop_when_down", False), bool):
            raise ModelError(f"must be true or false, not {str(stops)[:EXCERPT]!r}")
        if stops:
            found["stop_when_down"] = True
    for key, (kind, needed, options) in GROUPS.items():
        groups: list[Any] = []
        with problems.catching(element=key):
            groups = array(given.get(key, []), repr(key))
        for group in groups:
            with problems.catching(element=key):
                keywords = keyed(group, f"a group in {key!r}", ["components", *needed], options)
                if "lead_time" in keywords:
                    keywords["lead_time"] = read_life(table(keywords["lead_time"], "'lead_time'"), "lead_time")
                found.setdefault(key, []).append(kind(**keywords))
    return found


def _copula(value: Any, system: System) -> GaussianCopula:
    """The matrix is in the order of its own list of names; the other components are independent."""
    given = keyed(value, "the copula", ["type", "components", "correlation"])
    choice(given["type"], "copula", ["gaussian"])
    names = distinct_names(given["components"], "the copula")
    known = places_of(system)
    places = [known[choice(name, "component", known)] for name in names]
    rows = [array(row, "a row of the correlation") for row in array(given["correlation"], "the correlation")]
    if {len(rows), *map(len, rows)} != {len(names)}:
        raise ModelError(f"the correlation needs {len(names)} rows of {len(names)} numbers")
    if len(system.components) > MAX_COPULA:
        raise ModelError(f"a copula needs a matrix over all components, and serves at most {MAX_COPULA:,}")
    matrix = np.eye(len(system.components))
    matrix[np.ix_(places, places)] = [[real(item, "a correlation", low=-1, high=1) for item in row] for row in rows]
    return GaussianCopula(matrix)
