"""From the data of a model file to its contents."""

from typing import Any

import numpy as np

from relmc._errors import EXCERPT, ModelError, OptionError
from relmc._formats.contents import STAND_IN, Contents, NetworkOptions
from relmc._formats.model_file.behaviours import read_behaviour, read_life
from relmc._formats.model_file.syntax import array, choice, keyed, table
from relmc._formats.model_file.systems import read_system
from relmc._formats.problems import Problems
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


def read_model_file(data: Any, network: NetworkOptions, problems: Problems) -> Contents:
    if table(data, "a model file").get("format", FORMAT) != FORMAT:
        raise ModelError(f"this release reads the format {FORMAT!r}, not {str(data['format'])[:EXCERPT]!r}")
    given = keyed(data, "the model file", ["format", "system"], OPTIONAL, problems)
    behaviours = {
        name: _behaviour(value, name, problems)
        for name, value in table(given.get("components", {}), "'components'").items()
    }
    default = _behaviour(given["default"], "default", problems) if "default" in given else None
    dependence = _dependence(given, problems)
    if network and table(given["system"], "the system").get("type") != "network":
        raise OptionError(f"{next(iter(network))} applies only to a network")
    system = read_system(given["system"] | network if network else given["system"], problems)
    name = name_of(given["name"], "'name'") if "name" in given else None
    contents = Contents(system, behaviours, name, default, dependence)
    if "time_unit" in given:
        with problems.catching(element="time_unit"):
            contents.time_unit = as_time_unit(given["time_unit"])
    if isinstance(system, FaultTree):
        tops = [system.top] if "top" in given["system"] else top_gates(system)
        contents.tops = {name if name and len(tops) == 1 else top: top for top in tops}
    known = basic_events(system) if isinstance(system, FaultTree) else contents.names()
    for stray in [name for name in behaviours if name not in known]:
        problems.add(ModelError(f"not a component of the system{problems.suggestion(stray, known)}", element=stray))
        del behaviours[stray]
    if "copula" in given:
        dependence["copula"] = _copula(given["copula"], with_named(system, behaviours))
    return contents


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
        for group in array(given.get(key, []), repr(key)):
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
