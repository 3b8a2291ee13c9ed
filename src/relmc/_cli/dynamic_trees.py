"""What a dynamic fault tree adds to a model, in words, so that a user can see how a file was understood."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from relmc._cli.behaviours import names_text
from relmc._display.digits import plain_number
from relmc._display.layout import Grid, Report
from relmc._logic.ordered import Ordered
from relmc._model.model import Model
from relmc._systems.base import logic_of
from relmc._systems.fault_tree import FaultTree, is_dynamic, wiring_of
from relmc._systems.formulas import DYNAMIC

ON_ITS_OWN = "Each behaviour is that of an event on its own and in use, before dynamic gates act on it."


class Role(NamedTuple):
    dormancy: float | None  # None in a tree with no spare gate
    threshold: int | None


def count_dynamic_gates(tree: FaultTree) -> dict[str, int]:
    wiring = wiring_of(tree)
    operators = (wiring.formulas[place][0] for place in sorted(wiring.order))
    return dict(Counter(operator for operator in operators if operator in DYNAMIC))


def _roles(models: Iterable[Model]) -> dict[str, Role]:
    """Of the events that have a dormancy or a threshold, with the defaults filled in."""
    found = {}
    for system in (model.system for model in models if is_dynamic(model.system)):
        logic = logic_of(system)
        assert isinstance(logic, Ordered)
        for name, dormancy, threshold in zip(system.components, logic.dormancy, logic.thresholds, strict=True):
            if logic.claimants or threshold:
                found[name] = Role(dormancy if logic.claimants else None, threshold or None)
    return found


def roles_record(models: list[Model]) -> dict[str, Any]:
    """By the keys of the model file."""
    roles = _roles(models)
    dormancy = {name: role.dormancy for name, role in roles.items() if role.dormancy is not None}
    threshold = {name: role.threshold for name, role in roles.items() if role.threshold}
    return {"dormancy": dormancy, "threshold": threshold} if roles else {}


def roles_report(models: list[Model], count: int | None) -> Report:
    """A row for each of the first `count` roles that differ."""
    alike: dict[Role, list[str]] = {}
    for name, role in _roles(models).items():
        alike.setdefault(role, []).append(name)
    rows = [
        [names_text(names), *("" if number is None else plain_number(number) for number in role)]
        for role, names in list(alike.items())[:count]
    ]
    notes = [ON_ITS_OWN] if any(is_dynamic(model.system) for model in models) else []
    if len(rows) < len(alike):
        notes.append(
            f"The first {len(rows):,} of {len(alike):,} dormancies and thresholds are shown; --rows 0 shows all."
        )
    return Report("Dynamic gates", [Grid(["component", "dormancy", "threshold"], rows)], notes)
