"""The subcommands that ask no question: check and convert."""

import json
from collections import Counter
from typing import Any

import click

from relmc._cli import flags
from relmc._cli.behaviours import behaviour_record, behaviours_report
from relmc._cli.dynamic_trees import count_dynamic_gates, roles_record, roles_report
from relmc._cli.groups import groups_record, groups_report
from relmc._cli.messages import BAD_INPUT, notes, say
from relmc._cli.output import check_target
from relmc._display.layout import Grid, Report
from relmc._errors import ModelError, OptionError, some
from relmc._formats.problems import MAX_PROBLEMS
from relmc._formats.saving import save
from relmc._model.behaviours import Repairable, TimeDependent
from relmc._model.model import Model, dependence_of
from relmc._model.upkeep import Maintained
from relmc._systems.base import logic_of
from relmc._systems.fault_tree import FaultTree, count_gates, is_dynamic
from relmc._systems.network import Network
from relmc._systems.weighted import MultiValued

KINDS = {
    float: "fixed probability",
    Repairable: "repairable",
    Maintained: "maintained",
    TimeDependent: "function of time",
}


@click.command()
@flags.rows
@flags.reading
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def check(as_json: bool, rows: int, **given: Any) -> None:
    """Describe a model and its behaviours as understood, or list all its problems.

    \b
    Example:
      relmc check cooling.xml
    """
    try:
        with notes() as doubts:
            models = flags.read(given)
    except ModelError as error:
        problems = getattr(error, "problems", [error])
        if as_json:
            fields = ("file", "line", "element", "cause")
            found = [{key: getattr(problem, key) for key in fields} for problem in problems]
            click.echo(json.dumps({"problems": found, "models": []}, indent=2))
        for problem in problems:
            say("error", problem)
        if len(problems) >= MAX_PROBLEMS:
            say("note", f"the list stops at {MAX_PROBLEMS:,} problems")
        raise click.exceptions.Exit(BAD_INPUT) from None
    facts = [_facts(name, model) for name, model in models.items()]
    first = next(iter(models.values()))
    behaviours = {name: behaviour for model in models.values() for name, behaviour in model.components.items()}
    if as_json:
        understood = {name: behaviour_record(behaviour) for name, behaviour in behaviours.items()}
        more = {"time_unit": first.time_unit, "behaviours": understood, "notes": first.notes, "warnings": doubts}
        more |= groups_record(list(models.values())) | roles_record(list(models.values()))
        click.echo(json.dumps({"problems": [], "models": facts, **more}, indent=2))
        return
    report = behaviours_report(behaviours, first.time_unit, rows or len(behaviours))
    groups = groups_report(list(models.values()), rows or None)
    roles = roles_report(list(models.values()), rows or None)
    title = "No errors found, but see the notes." if doubts else "No problems found."
    grids = [_grid(facts), *report.grids, *groups.grids, *roles.grids]
    click.echo(Report(title, grids, groups.notes + roles.notes + report.notes).text())


def _facts(name: str, model: Model) -> dict[str, Any]:
    system = model.system
    facts: dict[str, Any] = {"name": name, "system": type(system).__name__, "components": len(system.components)}
    if isinstance(system, FaultTree):
        facts["gates"] = count_gates(system)
    if isinstance(system, Network):
        facts |= {"nodes": len(system.nodes), "edges": len(system.edges), "terminals": len(system.terminals)}
        facts["directed"] = system.directed
    if isinstance(system, FaultTree) and is_dynamic(system):
        facts["dynamic_gates"] = count_dynamic_gates(system)
    elif not isinstance(system, MultiValued):
        logic = logic_of(system)
        facts["coherent"] = bool(logic.monotone)
        if (constant := logic.constant) is not None:
            say("note", f"{name} {'has always failed' if constant else 'can never fail'}, whatever its components do")
    kinds = Counter(KINDS.get(type(behaviour), "life") for behaviour in model.components.values())
    depends_on_time = bool(kinds.keys() - {KINDS[float]})
    dependence = dependence_of(model) or ("common causes" if model.common_cause else None)
    dependence = dependence or ("dynamic gates" if is_dynamic(system) else None)
    return facts | {"behaviours": dict(kinds), "depends_on_time": depends_on_time, "dependence": dependence}


def _grid(facts: list[dict[str, Any]]) -> Grid:
    def cell(value: Any) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{count:,} {kind}" for kind, count in value.items())
        if isinstance(value, bool):
            return "yes" if value else "no"
        return f"{value:,}" if isinstance(value, int) else value or ""

    keys = list(dict.fromkeys(key for row in facts for key in row))  # a file's tops may be both static and dynamic
    return Grid([key.replace("_", " ") for key in keys], [[cell(row.get(key)) for key in keys] for row in facts])


@click.command()
@flags.reading
@click.option(
    "-o", "--output", required=True, metavar="FILE", help="Ending in .json, .toml, .xml (Open-PSA) or .dft (Galileo)."
)
def convert(output: str, **given: Any) -> None:
    """Write a model as a model file, as Open-PSA or in the Galileo format.

    \b
    Example:
      relmc convert links.csv --terminals north,south --output links.toml
    """
    check_target(output, given)
    models = flags.models_of(given)
    if len(models) > 1:
        raise OptionError(f"a file is written for one top event; choose with --top from {some(models)}")
    save(next(iter(models.values())), output)
