"""From a model to the data of its model file. Uncertain numbers stay as they are, for saved_parameters.py."""

from collections import Counter
from collections.abc import Callable, Container, Hashable, Iterable, Mapping
from typing import Any, TypeVar

from relmc._errors import ModelError
from relmc._formats.model_file.behaviours import behaviour_data, law_data
from relmc._formats.model_file.reading import FORMAT
from relmc._model.behaviours import Behaviour
from relmc._model.common_cause import CommonCause
from relmc._model.dependence import GaussianCopula, Spares, correlation_of
from relmc._model.model import Model, copula_of, joint_lives_of, keywords_of, outcome_of, template_of
from relmc._model.outcomes import Outcome, says_success
from relmc._systems.base import FreshNames, System, places_of
from relmc._systems.blocks import Blocks, arrangement_of, systems_in
from relmc._systems.fault_tree import FaultTree, Wiring, is_dynamic, wiring_of
from relmc._systems.network import Network, failing_terminals, what_fails
from relmc._systems.sets import CutSets, PathSets
from relmc._systems.weighted import MultiValued, Threshold

MAX_INLINE = 8  # levels of nesting before a part gets a name of its own
CORRELATION_DECIMALS = 12  # the rest is the rounding of its factors
Key = TypeVar("Key", bound=Hashable)


def model_data(model: Model) -> dict[str, Any]:
    outcome = outcome_of(model)
    model = template_of(model)
    terminals = failing_terminals(model.system) if isinstance(model.system, Network) else ()  # they fail only if named
    copula = copula_of(model)
    if joint_lives_of(model) or not isinstance(copula, GaussianCopula | None):
        raise ModelError("a file cannot hold the function behind joint lives or a custom copula")
    data = {
        "format": FORMAT,
        "name": model.name,
        "time_unit": model.time_unit,
        "frequency_unit": keywords_of(model)["frequency_unit"],
        "initiating_frequency": model.initiating_frequency,
        "system": _system_data(model.system),
        **behaviours_data(model.components, terminals),
        "crews": model.crews,
        "priority": list(model.priority),
        "spares": [_spares(group) for group in model.spares],
        "load_sharing": [{key: list(value) for key, value in vars(group).items()} for group in model.load_sharing],
        "common_cause": [common_cause_data(group) for group in model.common_cause],
        "stock": [
            {"components": list(group.components), "count": group.count, "lead_time": law_data(group.lead_time)}
            for group in model.stock
        ],
        "stop_when_down": model.stop_when_down,
        "labels": dict(model.labels),
    }
    if outcome:
        usual = says_success(model.name or "", outcome.end_states) if model.name or outcome.end_states else None
        data["sequence"] = {"event_tree": outcome.event_tree, **end_data(outcome, usual)}
    if copula:
        correlation = correlation_of(copula).round(CORRELATION_DECIMALS).clip(-1, 1) + 0.0  # which turns -0.0 into 0.0
        names = list(model.system.components)
        data["copula"] = {"type": "gaussian", "components": names, "correlation": correlation.tolist()}
    return {key: value for key, value in data.items() if value or isinstance(value, float)}


def end_data(outcome: Outcome, usual_success: bool | None) -> dict[str, Any]:
    states = list(outcome.end_states)
    data: dict[str, Any] = {"end_state": states[0] if len(states) == 1 else states} if states else {}
    return data if outcome.is_success == usual_success else data | {"success": outcome.is_success}


def common_cause_data(group: CommonCause) -> dict[str, Any]:
    return {"components": list(group.components), "model": group.model, "factors": list(group.factors)}


def _spares(group: Spares) -> dict[str, Any]:
    data = {"components": list(group.components), "running": group.running, "dormancy": group.dormancy}
    return data | {"start_failure": group.start_failure} if group.start_failure else data


def behaviours_data(behaviours: Mapping[str, Behaviour], named: Container[str] = ()) -> dict[str, Any]:
    """Those `named` are listed even where a default serves for all."""
    written: dict[Behaviour, dict[str, Any]] = {}
    listed = {}
    for name, behaviour in behaviours.items():
        try:
            listed[name] = written.get(behaviour) or written.setdefault(behaviour, behaviour_data(behaviour))
        except ModelError as error:
            raise ModelError(error.cause, element=name) from None
    if len(written) != 1:
        return {"components": listed}
    return {"default": written.popitem()[1], "components": {name: listed[name] for name in listed if name in named}}


def _system_data(system: System) -> dict[str, Any]:
    match system:
        case Network():
            return _network(system)
        case Threshold():
            return {"type": "threshold", "weights": dict(system.weights), "threshold": system.threshold}
        case CutSets() | PathSets():
            kind = "cut-sets" if isinstance(system, CutSets) else "path-sets"
            return {"type": kind, "sets": [list(members) for members in system.sets]}
        case MultiValued():
            rows = [{"value": value, "components": list(names)} for value, names in system.experiments]
            return {"type": "multi-valued", "experiments": rows}
        case FaultTree():
            return _fault_tree(system)
        case Blocks():
            return _blocks(system)
    raise ModelError(f"a file cannot hold a {type(system).__name__} system, which is a function")


def _network(network: Network) -> dict[str, Any]:
    terminals = "all" if network.terminals == network.nodes else list(network.terminals)
    data = {"type": "network", "terminals": terminals, "directed": network.directed, "fails": what_fails(network)}
    if network.nodes != tuple(dict.fromkeys(node for edge in network.edges for node in edge[:2])):
        data["nodes"] = list(network.nodes)
    return data | {"edges": [list(edge) for edge in network.edges]}


def _to_name(order: Iterable[Key], inner: Callable[[Key], Iterable[Key]]) -> list[Key]:
    """The parts, given inputs first, that cannot be written in place: those used twice, and those nested deep."""
    parts = {key: list(inner(key)) for key in order}
    uses = Counter(key for keys in parts.values() for key in keys)
    depths: dict[Key, int] = {}
    for key, keys in parts.items():
        depth = 1 + max((depths[other] for other in keys), default=0)
        depths[key] = 0 if uses[key] > 1 or depth >= MAX_INLINE else depth
    return [key for key, depth in depths.items() if not depth]


def nested_to_name(wiring: Wiring) -> list[int]:
    return _to_name(wiring.order, lambda place: [item for item in wiring.formulas[place][2] if type(item) is int])


def _fault_tree(tree: FaultTree) -> dict[str, Any]:
    wiring = wiring_of(tree)
    gates = list(wiring.gates)
    fresh = FreshNames({*gates, *wiring.house, *tree.components})
    names = {place: gates[place] for place in sorted(wiring.order) if place < len(gates)}
    unnamed = [place for place in nested_to_name(wiring) if place not in names]
    if unnamed and is_dynamic(tree):  # naming only some would change the order of dependencies and of spare gates
        unnamed = [place for place in sorted(wiring.order) if place not in names]
    names |= {place: fresh("gate") for place in unnamed}
    formulas: dict[int, Any] = {}
    for place in wiring.order:
        _, _, inputs = wiring.formulas[place]
        items = [names.get(item) or formulas[item] if type(item) is int else item for item in inputs]
        formulas[place] = formula_data(wiring, place, items)
    data = {"type": "fault-tree", "top": tree.top, "gates": {name: formulas[place] for place, name in names.items()}}
    beside = {
        "house": dict(wiring.house),
        "dormancy": {name: wiring.dormancy[name] for name in tree.components if name in wiring.dormancy},
        "threshold": {name: wiring.threshold[name] for name in tree.components if name in wiring.threshold},
    }
    return data | {key: value for key, value in beside.items() if value}


def formula_data(wiring: Wiring, place: int, items: list[Any]) -> dict[str, Any]:
    operator, k, _ = wiring.formulas[place]
    if operator == "at-least":
        return {operator: k, "of": items}
    if place in wiring.numbers:
        return {operator: wiring.numbers[place], **({"stages": k} if k else {}), "of": items}
    return {operator: items[0] if operator == "not" else items}


def _blocks(top: Blocks) -> dict[str, Any]:
    kind, k, parts = arrangement_of(top)
    if kind in ("series", "parallel") or parts != top.components:
        return _nested_blocks(top)
    if kind == "circular":
        return {"type": "consecutive", "k": k, "components": list(parts), "circular": True}
    return {"type": kind, "k": k, "components": list(parts)}


def _nested_blocks(top: Blocks) -> dict[str, Any]:
    systems = {id(system): system for system in systems_in(top)}
    fresh = FreshNames(places_of(top))

    def inner(key: int) -> list[int]:
        system = systems[key]
        parts = arrangement_of(system).parts if isinstance(system, Blocks) else ()
        return [id(part) for part in parts if isinstance(part, System)]

    names = {id(top): fresh("system")}
    names |= {key: fresh("block") for key in _to_name(systems, inner) if key not in names}
    blocks: dict[int, Any] = {}
    for key, system in systems.items():
        if not isinstance(system, Blocks):
            blocks[key] = _system_data(system)
            continue
        kind, k, parts = arrangement_of(system)
        written = [part if isinstance(part, str) else names.get(id(part)) or blocks[id(part)] for part in parts]
        if kind in ("series", "parallel"):
            blocks[key] = {kind: written}
        elif kind == "circular":
            blocks[key] = {"consecutive": k, "circular": True, "of": written}
        else:
            blocks[key] = {kind: k, "of": written}
    return {"type": "blocks", "top": names[id(top)], "blocks": {name: blocks[key] for key, name in names.items()}}
