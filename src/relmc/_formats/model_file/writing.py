"""From a model to the data of its model file."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

from relmc._errors import ModelError
from relmc._formats.contents import FreshNames
from relmc._formats.model_file.behaviours import behaviour_data
from relmc._formats.model_file.reading import FORMAT
from relmc._model.behaviours import Behaviour
from relmc._model.dependence import GaussianCopula
from relmc._model.model import Model
from relmc._systems.base import System
from relmc._systems.blocks import Blocks
from relmc._systems.fault_tree import FaultTree
from relmc._systems.network import Network
from relmc._systems.sets import CutSets, PathSets
from relmc._systems.weighted import MultiValued, Threshold

MAX_INLINE = 8  # levels of nesting before a part gets a name of its own
Key = TypeVar("Key", bound=Hashable)


def model_data(model: Model) -> dict[str, Any]:
    if model._joint or not isinstance(model._copula, GaussianCopula | None):
        raise ModelError("a file cannot hold the function behind joint lives or a custom copula")
    data = {
        "format": FORMAT,
        "name": model.name,
        "time_unit": model.time_unit,
        "system": _system_data(model.system),
        **_behaviours(model),
        "crews": model.crews,
        "priority": list(model.priority),
        "spares": [vars(group) | {"components": list(group.components)} for group in model.spares],
        "load_sharing": [{key: list(value) for key, value in vars(group).items()} for group in model.load_sharing],
    }
    if model._copula:
        correlation = (model._copula._mixing.T @ model._copula._mixing).round(12).clip(-1, 1) + 0.0
        names = list(model.system.components)
        data["copula"] = {"type": "gaussian", "components": names, "correlation": correlation.tolist()}
    return {key: value for key, value in data.items() if value}


def _behaviours(model: Model) -> dict[str, Any]:
    written: dict[Behaviour, dict[str, Any]] = {}
    listed = {}
    for name, behaviour in model.components.items():
        try:
            listed[name] = written.get(behaviour) or written.setdefault(behaviour, behaviour_data(behaviour))
        except ModelError as error:
            raise ModelError(error.cause, element=name) from None
    if len(written) != 1:
        return {"components": listed}
    # A terminal fails only if it is named.
    named = getattr(model.system, "_failing_terminals", ())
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
    data = {"type": "network", "terminals": terminals, "directed": network.directed, "fails": network._fails}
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


def _fault_tree(tree: FaultTree) -> dict[str, Any]:
    gates, fresh = list(tree._gates), FreshNames({*tree._gates, *tree._house, *tree.components})
    names = {place: gates[place] for place in sorted(tree._order) if place < len(gates)}
    for place in _to_name(tree._order, lambda place: (item for item in tree._formulas[place][2] if type(item) is int)):
        names[place] = names.get(place) or fresh("gate")
    formulas: dict[int, Any] = {}
    for place in tree._order:
        operator, k, inputs = tree._formulas[place]
        items = [names.get(item) or formulas[item] if type(item) is int else item for item in inputs]
        formulas[place] = {operator: k, "of": items} if k else {operator: items[0] if operator == "not" else items}
    data = {"type": "fault-tree", "top": tree.top, "gates": {name: formulas[place] for place, name in names.items()}}
    return data | {"house": tree._house} if tree._house else data


def _blocks(top: Blocks) -> dict[str, Any]:
    if top._kind not in ("series", "parallel") and top._parts == top.components:
        return {"type": top._kind.replace("circular", "consecutive"), "k": top._k, "components": list(top._parts)} | (
            {"circular": True} if top._kind == "circular" else {}
        )
    systems = {id(part): part for part in top._nested() if isinstance(part, System)}
    fresh = FreshNames(top._index)

    def inner(key: int) -> list[int]:
        return [id(part) for part in getattr(systems[key], "_parts", ()) if isinstance(part, System)]

    names = {id(top): fresh("system")}
    names |= {key: fresh("block") for key in _to_name(systems, inner) if key not in names}
    blocks: dict[int, Any] = {}
    for key, system in systems.items():
        if not isinstance(system, Blocks):
            blocks[key] = _system_data(system)
            continue
        parts = [part if isinstance(part, str) else names.get(id(part)) or blocks[id(part)] for part in system._parts]
        if system._kind in ("series", "parallel"):
            blocks[key] = {system._kind: parts}
        elif system._kind == "circular":
            blocks[key] = {"consecutive": system._k, "circular": True, "of": parts}
        else:
            blocks[key] = {system._kind: system._k, "of": parts}
    return {"type": "blocks", "top": names[id(top)], "blocks": {name: blocks[key] for key, name in names.items()}}
