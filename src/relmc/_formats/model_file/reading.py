"""From the data of a model file to its contents."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from relmc._errors import EXCERPT, ModelError, OptionError, some
from relmc._formats.contents import STAND_IN, Contents, NetworkOptions
from relmc._formats.copying import Copies
from relmc._formats.model_file.behaviours import read_behaviour, read_life
from relmc._formats.model_file.counts import counts_in, with_copies
from relmc._formats.model_file.event_trees import read_event_trees, read_outcome
from relmc._formats.model_file.parameters import Parameters
from relmc._formats.model_file.syntax import array, choice, keyed, table
from relmc._formats.model_file.systems import read_system
from relmc._formats.problems import Problems
from relmc._formats.source import Reading, stem
from relmc._model.behaviours import Behaviour
from relmc._model.common_cause import CommonCause
from relmc._model.dependence import GaussianCopula, LoadSharing, Spares, Stock
from relmc._model.outcomes import Outcome
from relmc._systems.base import System, distinct_names, name_of, places_of, with_named
from relmc._systems.fault_tree import FaultTree, basic_events, top_gates
from relmc._types import real, whole
from relmc._uncertain.public import quantity
from relmc._units import as_time_unit

FORMAT = "relmc/1"
DESCRIPTIVE = ["name", "description", "time_unit", "frequency_unit", "labels"]
OPTIONAL = [*DESCRIPTIVE, "components", "default", "parameters", "common_cause"]
DEPENDENCE = ["crews", "priority", "spares", "load_sharing", "stock", "stop_when_down", "copula"]
OF_ONE_SYSTEM = [*DEPENDENCE, "initiating_frequency", "sequence"]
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
    is_study = "system" not in data and not data.keys().isdisjoint(["event_trees", "systems"])
    given = _keys(data, is_study, problems)
    counts = counts_in(given)
    copies = Copies(counts, file, reading.limits)
    if counts:
        given = with_copies(given, copies)
    parameters = Parameters(given.get("parameters", {}), file, reading)
    behaviours = _behaviours(given, copies, parameters, problems)
    default = _behaviour(given["default"], "default", parameters, problems) if "default" in given else None
    dependence = _dependence(given, parameters, problems)
    if network and table(given.get("system", {}), "the system").get("type") != "network":
        raise OptionError(f"{next(iter(network))} applies only to a network")
    system: System
    outcomes: dict[str, Outcome] = {}
    if is_study:
        system, outcomes = read_event_trees(given, dependence.get("common_cause", []), parameters, copies, problems)
    else:
        system = read_system(given["system"] | network if network else given["system"], problems)
    name = name_of(given["name"], "'name'") if "name" in given else None
    contents = Contents(system, behaviours, name, default, dependence, copies=copies.names, outcomes=outcomes)
    _describe(contents, given, problems)
    if is_study:
        contents.tops = {own: outcome.gate for own, outcome in outcomes.items()}
    elif isinstance(system, FaultTree):
        tops = [system.top] if "top" in given["system"] else top_gates(system)
        contents.tops = {name if name and len(tops) == 1 else top: top for top in tops}
    _add_initiator(contents, given, parameters, file, problems)
    known = basic_events(system) if isinstance(system, FaultTree) else contents.names()
    _refuse_strays(given.get("components", {}), known, contents, problems)
    _refuse_stray_members(dependence, known, problems)
    if "copula" in given:
        dependence["copula"] = _copula(given["copula"], with_named(system, behaviours))
    if not problems:
        parameters.note_unused()
    return contents


def _keys(data: dict[str, Any], is_study: bool, problems: Problems) -> dict[str, Any]:
    if is_study:
        for key in (key for key in OF_ONE_SYSTEM if key in data):
            raise ModelError("goes with one 'system', and not with event trees", element=key)
        return keyed(data, "the model file", ["format", "event_trees"], [*OPTIONAL, "systems"], problems)
    for key in (key for key in ("event_trees", "systems") if key in data):
        raise ModelError("a file has one 'system', or else 'event_trees' and their 'systems'", element=key)
    return keyed(data, "the model file", ["format", "system"], [*OPTIONAL, *OF_ONE_SYSTEM], problems)


def _describe(contents: Contents, given: dict[str, Any], problems: Problems) -> None:
    if "time_unit" in given:
        with problems.catching(element="time_unit"):
            contents.time_unit = as_time_unit(given["time_unit"])
    if "frequency_unit" in given:
        with problems.catching(element="frequency_unit"):
            contents.frequency_unit = as_time_unit(given["frequency_unit"])
    labels = table(given.get("labels", {}), "'labels'")
    for name, label in labels.items():
        if not isinstance(label, str):
            problems.add(ModelError("its label must be text", element=name))
        contents.labels |= {member: labels.get(member, label) for member in contents.members(name)}


def _add_initiator(
    contents: Contents, given: dict[str, Any], parameters: Parameters, file: str, problems: Problems
) -> None:
    if "initiating_frequency" not in given:
        if "sequence" in given:
            problems.add(ModelError("goes with an 'initiating_frequency'", element="sequence"))
        return
    with problems.catching(element="initiating_frequency"):
        if len(contents.tops) > 1:
            raise ModelError(f"goes with one top gate; set 'top' to one of {some(contents.tops)}")
        frequency = quantity(parameters.number(given["initiating_frequency"]), "an initiating frequency")
        contents.initiating_frequency = frequency
        if "sequence" in given:
            name, gate = next(iter(contents.tops.items()), (contents.name or stem(file), ""))
            contents.outcomes[name] = read_outcome(given["sequence"], name, gate, frequency)


def _behaviours(
    given: dict[str, Any], copies: Copies, parameters: Parameters, problems: Problems
) -> dict[str, Behaviour]:
    found: dict[str, Behaviour] = {}
    for name, value in given.get("components", {}).items():
        if isinstance(value, dict) and "count" in value:
            value = {key: item for key, item in value.items() if key != "count"}
            if not value and "default" in given:
                continue
        found |= dict.fromkeys(copies.names.get(name, [name]), _behaviour(value, name, parameters, problems))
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


def _behaviour(value: Any, name: str, parameters: Parameters, problems: Problems) -> Behaviour:
    try:
        return read_behaviour(parameters.put_in(value))
    except ModelError as error:
        cause = f"{error.element!r} is an {error.cause}" if error.element else error.cause
        problems.add(ModelError(cause, element=name))
        return STAND_IN


def _dependence(given: dict[str, Any], parameters: Parameters, problems: Problems) -> dict[str, Any]:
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
                keywords = parameters.put_in(keyed(group, f"a group in {key!r}", ["components", *needed], options))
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
