"""Uncertain parameters in words, so that a user can see how a file was understood."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from relmc._cli.behaviours import DIGITS, first_rows, names_text
from relmc._display.digits import plain_number
from relmc._display.layout import Grid, Report
from relmc._model.groups import Group
from relmc._model.model import Model, template_of
from relmc._model.outcomes import Outcome
from relmc._uncertain.deviates import Deviate
from relmc._uncertain.varied import Varied, deviates_of, varied_in

# The name of each law, and those of its arguments.
LAWS = {
    "lognormal": ("lognormal", "mean", "error factor", "level"),
    "exp-normal": ("lognormal", "mu", "sigma"),
    "normal": ("normal", "mean", "deviation"),
    "uniform": ("uniform", "low", "high"),
    "gamma": ("gamma", "shape", "scale"),
    "beta": ("beta", "alpha", "beta"),
}
AT_THEIR_MEANS = "Uncertain parameters are taken at their means, except by `relmc uncertainty`."
Users = dict[Varied, dict[str, None]]


def _parts(model: Model) -> Iterator[tuple[str, object]]:
    whole = template_of(model)
    if whole is model:
        return
    yield from whole.components.items()
    groups: list[Group] = [*whole.common_cause, *whole.spares, *whole.load_sharing, *whole.stock]
    for group in groups:
        yield f"the group of {group.components[0]}", group


def users_of_parameters(models: Iterable[Model], outcomes: Sequence[Outcome]) -> Users:
    parts = [part for model in models for part in _parts(model)]
    parts += [(outcome.event_tree, outcome.frequency) for outcome in outcomes]
    users: Users = {}
    for name, part in parts:
        for parameter in deviates_of(varied_in([part])):
            users.setdefault(parameter, {})[name] = None
    return users


def parameters_record(users: Users) -> dict[str, Any]:
    records = [_record(parameter) | {"used_by": list(names)} for parameter, names in users.items()]
    return {"uncertain": records} if records else {}


def _record(parameter: Varied) -> dict[str, Any]:
    deviate = parameter.term
    assert isinstance(deviate, Deviate)
    law, *names = LAWS.get(deviate.law, (deviate.law,))
    arguments = {name.replace(" ", "_"): float(own) for name, own in zip(names, deviate.arguments, strict=False)}
    if (frozen := deviate.distribution) is not None:  # one of SciPy's, which a file gives by name
        law, names = frozen.dist.name, [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
        arguments = {name: float(own) for name, own in [*zip(names, frozen.args, strict=False), *frozen.kwds.items()]}
    return {"name": deviate.name, "mean": float(parameter), "distribution": law, "arguments": arguments}


def parameters_report(users: Users, count: int | None) -> Report:
    rows = []
    for parameter, names in users.items():
        record = _record(parameter)
        arguments = {key.replace("_", " "): number for key, number in record["arguments"].items() if key != "mean"}
        law = ", ".join([record["distribution"], *(f"{k} {plain_number(v, DIGITS)}" for k, v in arguments.items())])
        name = record["name"] or next(iter(names))  # as results call it
        rows.append([name, plain_number(record["mean"], DIGITS), law, names_text(list(names))])
    report = Report("Uncertain parameters", notes=[AT_THEIR_MEANS] if rows else [])
    first_rows(report, Grid(["parameter", "mean", "distribution", "used by"], rows), count, "uncertain parameters")
    return report
