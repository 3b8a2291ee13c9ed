"""The subcommand that shows how files were understood."""

import json
from collections import Counter
from typing import Any

import click

from relmc._cli import flags
from relmc._cli.behaviours import behaviour_record, behaviours_report, first_rows
from relmc._cli.dynamic_trees import count_dynamic_gates, roles_record, roles_report
from relmc._cli.event_trees import outcomes_in, sequences_record, sequences_report
from relmc._cli.groups import groups_record, groups_report
from relmc._cli.messages import BAD_INPUT, notes, say
from relmc._cli.subjects import Subjects, models_in, read
from relmc._cli.uncertain import parameters_record, parameters_report, users_of_parameters
from relmc._display.layout import Grid, Report
from relmc._errors import ModelError
from relmc._formats.problems import MAX_PROBLEMS
from relmc._model.behaviours import Repairable, TimeDependent
from relmc._model.model import Model, dependence_of
from relmc._model.study import Study, sections_of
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
@flags.rows()
@flags.reading
@flags.max_time
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def check(as_json: bool, rows: int, **given: Any) -> None:
    """Describe a model or a study as it was understood, or list all its problems.

    \b
    Examples:
      relmc check cooling.xml
      relmc check study/
    """
    try:
        with notes() as doubts:
            subjects = read(given, "if asked")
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
    if as_json:
        click.echo(json.dumps({"problems": [], **_record(subjects), "warnings": doubts}, indent=2))
    else:
        title = "No errors found, but see the notes." if doubts else "No problems found."
        click.echo(_report(title, subjects, rows or None).text())


def _models(subjects: Subjects) -> list[Model]:
    """A study has one for each file, or set of files, that keeps its own gates and values."""
    studies = [subject for subject in subjects.values() if isinstance(subject, Study)]
    return [*models_in(subjects).values(), *(section.model for study in studies for section in sections_of(study))]


def _labels(subjects: Subjects) -> dict[str, str]:
    return {name: label for subject in subjects.values() for name, label in subject.labels.items()}


def _record(subjects: Subjects) -> dict[str, Any]:
    first, models, outcomes = next(iter(subjects.values())), _models(subjects), outcomes_in(subjects)
    record: dict[str, Any] = {"models": [_facts(name, subject) for name, subject in subjects.items()]}
    record["time_unit"] = first.time_unit
    if isinstance(first, Study):
        record["parts"] = [{"name": model.name, "behaviours": _understood([model])} for model in models]
    else:
        record["behaviours"] = _understood(models)
    record |= {"notes": first.notes} | groups_record(models) | roles_record(models)
    record |= sequences_record(outcomes, first.frequency_unit)
    record |= parameters_record(users_of_parameters(models, outcomes))
    return record | ({"labels": labels} if (labels := _labels(subjects)) else {})


def _understood(models: list[Model]) -> dict[str, Any]:
    behaviours = {name: behaviour for model in models for name, behaviour in model.components.items()}
    return {name: behaviour_record(behaviour) for name, behaviour in behaviours.items()}


def _report(title: str, subjects: Subjects, count: int | None) -> Report:
    first, models, outcomes = next(iter(subjects.values())), _models(subjects), outcomes_in(subjects)
    if isinstance(first, Study):
        pairs = [pair for model in models for pair in model.components.items()]
    else:
        pairs = list({name: own for model in models for name, own in model.components.items()}.items())
    labels = Report("Labels")
    first_rows(labels, Grid(["name", "label"], [list(pair) for pair in _labels(subjects).items()]), count, "labels")
    sequences = sequences_report(outcomes, first.frequency_unit, count)
    behaviours = behaviours_report(pairs, first.time_unit, count)
    others = [groups_report(models, count), roles_report(models, count)]
    others += [parameters_report(users_of_parameters(models, outcomes), count), labels]
    facts = _grid([_facts(name, subject) for name, subject in subjects.items()])
    grids = [grid for part in (sequences, behaviours, *others) for grid in part.grids]
    return Report(title, [facts, *grids], [note for part in (sequences, *others, behaviours) for note in part.notes])


def _study_facts(name: str, study: Study) -> dict[str, Any]:
    models = [section.model for section in sections_of(study)]
    kinds = {kind for model in models for kind in map(type, model.components.values())}
    return {
        "name": name,
        "system": type(study).__name__,
        "event_trees": len(study.event_trees),
        "sequences": len(study.sequences),
        "end_states": len(study.end_states),
        "components": len({component for model in models for component in model.system.components}),
        "depends_on_time": bool(kinds - {float}),
    }


def _facts(name: str, model: Model | Study) -> dict[str, Any]:
    if isinstance(model, Study):
        return _study_facts(name, model)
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
