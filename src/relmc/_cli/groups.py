"""Crews and groups in words, so that a user can see how a file was understood."""

from collections.abc import Iterable
from typing import Any

from relmc._cli.behaviours import law_record, law_text, names_text
from relmc._display.digits import plain_number
from relmc._display.layout import Grid, Report
from relmc._model.common_cause import CommonCause
from relmc._model.dependence import LoadSharing, Spares, Stock
from relmc._model.groups import Group
from relmc._model.model import Model
from relmc._results.base import plain

KINDS = "spares", "load_sharing", "common_cause", "stock"


def _groups(models: list[Model], kind: str) -> list[Group]:
    """Each once, however many top events share it."""
    return list(dict.fromkeys(group for model in models for group in getattr(model, kind)))


def groups_record(models: list[Model]) -> dict[str, Any]:
    """By the keys of the model file."""

    def record(group: Group) -> Any:
        return plain(vars(group) | ({"lead_time": law_record(group.lead_time)} if isinstance(group, Stock) else {}))

    whole = {key: plain(getattr(models[0], key)) for key in ("crews", "priority", "stop_when_down")}
    return whole | {kind: [record(group) for group in _groups(models, kind)] for kind in KINDS}


def groups_report(models: list[Model], count: int | None) -> Report:
    """A row for each of the first `count` groups."""
    groups = [(kind, group) for kind in KINDS for group in _groups(models, kind)]
    rows = [[kind.replace("_", " "), names_text(group.components), _rule(group)] for kind, group in groups[:count]]
    first = models[0]
    notes = []
    if len(rows) < len(groups):
        notes.append(f"The first {len(rows):,} of {len(groups):,} groups are shown; --rows 0 shows all.")
    if first.crews is not None:
        served = f"; served first: {names_text(first.priority)}" if first.priority else ""
        notes.append(f"Repair crews: {first.crews:,}{served}.")
    if first.stop_when_down:
        notes.append("Nothing ages or fails while the system is down.")
    return Report("Groups", [Grid(["group", "members", "rule"], rows)], notes)


def _numbers(values: Iterable[float]) -> str:
    return ", ".join(map(plain_number, values))


def _rule(group: Group) -> str:
    match group:
        case Spares():
            start = f", fails to start {plain_number(group.start_failure)}" if group.start_failure else ""
            return f"{group.running:,} running, dormancy {plain_number(group.dormancy)}{start}"
        case LoadSharing():
            return f"factors {_numbers(group.factors)}"
        case CommonCause():
            return f"{group.model} {_numbers(group.factors)}"
        case Stock():
            return f"{group.count:,} on the shelf, lead time {law_text(group.lead_time)}"
