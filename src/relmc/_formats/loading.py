"""Loading models from files."""

import inspect
import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import wraps
from itertools import chain
from pathlib import Path
from typing import Any, Literal, ParamSpec, TypeAlias, TypeVar

from relmc._errors import ModelError, OptionError, some, suggestion
from relmc._formats.contents import Contents, NetworkOptions
from relmc._formats.detection import read_contents
from relmc._formats.limits import Limits, too_deep
from relmc._formats.narrowing import dependence_under
from relmc._formats.plausibility import is_mostly_down
from relmc._formats.problems import Place, Problems
from relmc._formats.source import Reading
from relmc._model.behaviours import Behaviour
from relmc._model.model import Model, attach_form_over_time, attach_notes
from relmc._systems.base import with_named
from relmc._systems.fault_tree import FaultTree, gate_names, with_top
from relmc._systems.network import Network
from relmc._types import real
from relmc._units import as_time_unit

PathLike: TypeAlias = str | os.PathLike[str]
Arguments = ParamSpec("Arguments")
Loaded = TypeVar("Loaded")


def _refusing_unknown_options(function: Callable[Arguments, Loaded]) -> Callable[Arguments, Loaded]:
    """Answer a misspelt keyword with an OptionError that offers the right one, where Python would raise TypeError."""
    parameters = inspect.signature(function).parameters
    options = [name for name in parameters if name not in ("path", "top")]

    @wraps(function)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Loaded:
        for name in keywords:
            if name not in parameters:
                raise OptionError(f"unknown option {name!r}{suggestion(name, options)}")
        return function(*arguments, **keywords)

    return checked


@_refusing_unknown_options
def load(
    path: PathLike | Sequence[PathLike],
    *,
    top: str | None = None,
    q: float | None = None,
    components: PathLike | None = None,
    terminals: Iterable[Hashable] | Literal["all"] | None = None,
    directed: bool | None = None,
    fails: Literal["edges", "nodes", "both"] | None = None,
    columns: Mapping[str, str] | None = None,
    time_unit: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    limits: Mapping[str, int] | None = None,
) -> Model:
    r"""Read a model file, Open-PSA (one file or several), Galileo, a table of edges or of gates, or a graph file.

    Parameters
    ----------
    path : path or sequence of paths
        The file, or the files of one Open-PSA model. "book.xlsx#Links" names one sheet of a workbook.
    top : str, optional
        A gate or an event-tree sequence; needed if there are several.
    q : float, optional
        Gives every component this probability.
    components : path, optional
        A table that sets behaviours by name, after `q`.
    terminals, directed, fails : optional
        Those of `Network`.
    columns : mapping, optional
        Which header holds what, and after a colon its unit: `{"probability": "p_fail", "mttr": "Duration:h"}`.
        The key "ignore" takes headers to set aside, separated by commas.
    time_unit : str, optional
        The unit of the model's times and rates, such as "h". Columns that have units are converted to it.
    decimal, encoding : str, optional
        The decimal mark and the code page, where a file leaves them open.
    limits : mapping, optional
        Limits on what is read to raise, by name: "file_size", "files", "elements", "components",
        "common_cause_events" and "paths".

    Returns
    -------
    Model
        Its `notes` say how each table was read. What is doubtful also gives a `ModelWarning`.

    Raises
    ------
    ModelError
        If the file cannot be read or its model is not valid, with the place of the first problem.
    OptionError
        If an option is unknown, or does not suit the file.
    LimitError
        If the file passes one of the limits.

    Examples
    --------
    >>> from pathlib import Path
    >>> import relmc
    >>> rows = ["from,to,Trips,Duration", "north,south,0.5,6", "south,east,0.25,10"]
    >>> _ = Path("lines.csv").write_text("\n".join(rows))
    >>> columns = {"failure_rate": "Trips:1/y", "mttr": "Duration:h"}
    >>> grid = relmc.load("lines.csv", terminals="all", columns=columns, time_unit="y")
    >>> grid.components["north-south"].life
    Exponential(rate=0.5)
    """
    options = {
        "q": q,
        "components": components,
        "terminals": terminals,
        "directed": directed,
        "fails": fails,
        "columns": columns,
        "time_unit": time_unit,
        "decimal": decimal,
        "encoding": encoding,
        "limits": limits,
    }
    (model,) = read_models(path, None if top is None else [top], options, single=True).values()
    return model


@_refusing_unknown_options
def load_all(
    path: PathLike | Sequence[PathLike],
    *,
    q: float | None = None,
    components: PathLike | None = None,
    terminals: Iterable[Hashable] | Literal["all"] | None = None,
    directed: bool | None = None,
    fails: Literal["edges", "nodes", "both"] | None = None,
    columns: Mapping[str, str] | None = None,
    time_unit: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    limits: Mapping[str, int] | None = None,
) -> dict[str, Model]:
    r"""Read every event-tree sequence of a file or, without event trees, every top event.

    Parameters
    ----------
    path : path or sequence of paths
        The file, or the files of one Open-PSA model.
    q, components, terminals, directed, fails, columns, time_unit, decimal, encoding, limits : optional
        Those of `load`.

    Returns
    -------
    dict of str to Model
        The models by name. A system that has no gates gives just one.

    Examples
    --------
    >>> from pathlib import Path
    >>> import relmc
    >>> rows = ["name,type,inputs", "no-flow,AND,pump-a;pump-b", "leak,OR,seal;pipe"]
    >>> _ = Path("trees.csv").write_text("\n".join(rows))
    >>> for name, model in relmc.load_all("trees.csv", q=0.1).items():
    ...     print(name, relmc.failure_probability(model))
    no-flow 0.01 (exact)
    leak 0.19 (exact)
    """
    options = {
        "q": q,
        "components": components,
        "terminals": terminals,
        "directed": directed,
        "fails": fails,
        "columns": columns,
        "time_unit": time_unit,
        "decimal": decimal,
        "encoding": encoding,
        "limits": limits,
    }
    return read_models(path, None, options)


def read_models(
    path: PathLike | Sequence[PathLike],
    tops: Sequence[str] | None,
    options: Mapping[str, Any],
    *,
    single: bool = False,
    fallback: Behaviour | None = None,
) -> dict[str, Model]:
    """`options` are the keywords of `load`.

    `fallback` serves for a file that gives no behaviours at all, where only its system is wanted.
    """
    given = {name: value for name, value in options.items() if value is not None}
    files = [_file(item) for item in (path if isinstance(path, list | tuple) and path else [path])]
    columns = given.get("columns", {})
    if not (isinstance(columns, Mapping) and all(isinstance(text, str) for pair in columns.items() for text in pair)):
        raise OptionError("columns must be a mapping such as {'probability': 'p_fail'}")
    problems = Problems(files[0])
    reading = Reading(problems, Limits.of(given.get("limits")), given.get("encoding"), given.get("decimal"), columns)
    if "time_unit" in given:
        reading.time_unit = as_time_unit(given["time_unit"], OptionError)
    models: dict[str, Model] = {}
    try:
        with problems.catching():
            contents = _overridden(files, given, reading)
            if not contents.behaviours and contents.default is None:
                contents.default = fallback
            chosen = _chosen(contents, tops, files[0])
            if single and len(chosen) > 1:
                problems.raise_any()
                raise ModelError(f"has several top events; choose one with top=, or use load_all: {some(chosen)}")
            for name, gate in chosen.items():
                with problems.catching():
                    models |= _model(contents, name, gate, files[0], reading)
            if contents.expanded:
                _attach_forms_over_time(models.values(), contents)
    except RecursionError:
        raise too_deep(files[0]) from None
    problems.raise_any()
    return models


def _attach_forms_over_time(models: Iterable[Model], contents: Contents) -> None:
    from relmc._formats.openpsa.shocks import Shocks

    shocks = Shocks(contents)
    for model in models:
        attach_form_over_time(model, shocks.form_of)


def _file(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise OptionError(f"expected the path of a file, not {type(path).__name__}")
    return os.fsdecode(path)


def _overridden(files: list[str], given: Mapping[str, Any], reading: Reading) -> Contents:
    network: NetworkOptions = {}
    for key in ("terminals", "directed", "fails"):
        if key in given:
            network[key] = given[key]
    q = real(given["q"], "q", high=1, error=OptionError) if "q" in given else None
    reading.values_matter = q is None
    contents = read_contents(files, network, reading)
    reading.values_matter = True
    if contents.time_unit:
        reading.state_time_unit(contents.time_unit, files[0])
    contents.note_lookalikes(Place(files[0]))
    if q is not None:
        _set_everywhere(contents, q, files[0])
    if "components" in given:
        from relmc._formats.tables.components import apply_table

        apply_table(_file(given["components"]), contents, reading)
    _apply_settings(contents, reading)
    _run_last_checks(contents, reading)
    if not reading.notes.lines:  # a table speaks for its own rows
        _note_absurdities(contents, files[0], reading)
    if not reading.problems:
        reading.notes.release()
    for role, header in reading.columns.items():
        if role not in reading.columns_found:
            raise OptionError(f"no table has the column {header!r} that was named for {role!r}")
    return contents


def _apply_settings(contents: Contents, reading: Reading) -> None:
    if not reading.settings or reading.problems:  # a stand-in for a bad row would only give more of them
        return
    from relmc._formats.tables.dynamic_events import apply_to_tree
    from relmc._formats.tables.groups import apply_groups
    from relmc._formats.tables.settings import settings_by_component
    from relmc._formats.tables.upkeep import apply_upkeep

    settings = settings_by_component(contents, reading)
    apply_to_tree(settings, contents, reading)
    for name, own in settings.items():
        apply_upkeep(name, own, contents, reading)
    if not reading.problems:
        apply_groups(settings, contents, reading)


def _run_last_checks(contents: Contents, reading: Reading) -> None:
    if not reading.last_checks:
        return
    nodes = contents.system.nodes if isinstance(contents.system, Network) else ()
    behaviours: dict[str, Behaviour | None] = dict.fromkeys(nodes)
    behaviours |= {name: contents.behaviours.get(name, contents.default) for name in contents.names()}
    behaviours |= {name: behaviours.get(made[0]) for name, made in contents.copies.items()}
    for check in reading.last_checks:
        check(behaviours)


def _note_absurdities(contents: Contents, file: str, reading: Reading) -> None:
    for name, behaviour in [*contents.behaviours.items(), ("default", contents.default)]:
        if behaviour is not None and is_mostly_down(behaviour):
            reading.notes.about(name, Place(file), "down most of the time, by these numbers")


def _set_everywhere(contents: Contents, q: float, file: str) -> None:
    if contents.dependence:
        Place(file).note(f"with one probability for all, {some(contents.dependence)} no longer apply")
    if contents.behaviours and (undefined := sorted(name for name in contents.places if name in contents.undefined)):
        contents.places[undefined[0]].note(f"{some(undefined)}: not defined, and taken as basic events")
    contents.behaviours = dict.fromkeys(contents.behaviours, q)
    contents.default = q
    contents.dependence = {}


def _chosen(contents: Contents, tops: Sequence[str] | None, file: str) -> dict[str, str | None]:
    """The gate of each model wanted, by name; None for a system that has no gates."""
    own_name = contents.name or Path(file).name.split(".")[0] or file
    offered: dict[str, str | None] = {**contents.tops} or {own_name: None}
    if tops is None:
        return offered
    gates = gate_names(contents.system) if isinstance(contents.system, FaultTree) else ()
    for top in tops:
        if not isinstance(top, str) or (top not in offered and top not in gates):
            if not gates:
                raise ModelError("this model has no top events", file, element=str(top))
            qualified = [name for name in [*offered, *gates] if name.endswith(f".{top}")]
            offer = f"; choose one of {some(qualified)}" if qualified else suggestion(str(top), [*offered, *gates])
            raise ModelError(f"is no gate, and no sequence that a path ends in{offer}", file, element=str(top))
    return {top: offered.get(top, top) for top in tops}


def _model(contents: Contents, name: str, gate: str | None, file: str, reading: Reading) -> dict[str, Model]:
    """The model by its name, or nothing if problems were found."""
    system = contents.system
    behaviours = contents.behaviours
    problems = reading.problems
    system = with_top(system, gate) if gate and isinstance(system, FaultTree) else with_named(system, behaviours)
    reading.limits.check("components", len(system.components), file, "components")
    own = [behaviours.get(component, contents.default) for component in system.components]
    missing = [component for component, behaviour in zip(system.components, own, strict=True) if behaviour is None]
    if len(missing) == len(own) > 1 and not behaviours:
        raise ModelError(
            "gives no probabilities or lives; add them, name their columns with --column, or give --q or --components",
            file,
        )
    for component in missing:
        cause = "no probability or life is given for it"
        if component in contents.undefined:
            known = (other for other in chain(behaviours, contents.places) if other not in contents.undefined)
            cause = f"this event is not defined{problems.suggestion(component, known)}"
        problems.add(ModelError(cause, element=component), contents.places.get(component))
    dependence = contents.dependence
    if dependence and gate and (under := set(system.components)) != contents.names():
        dependence = dependence_under(name, under, dependence)
    if problems:
        return {}
    model = Model(system, own, name=name, time_unit=reading.time_unit, **dependence)
    attach_notes(model, reading.notes.lines)
    return {name: model}
