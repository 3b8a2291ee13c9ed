"""Loading models from files."""

import gc
import inspect
import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import Any, Literal, ParamSpec, TypeAlias, TypeVar

from relmc._errors import ModelError, OptionError, some, suggestion
from relmc._formats.completion import complete, model_under
from relmc._formats.contents import Contents, NetworkOptions
from relmc._formats.detection import read_contents
from relmc._formats.limits import Limits, too_deep
from relmc._formats.problems import Problems
from relmc._formats.source import Reading, file_name, stem
from relmc._formats.watchdog import watched
from relmc._model.behaviours import Behaviour
from relmc._model.model import Model, attach_form_over_time, attach_notes, attach_outcome
from relmc._systems.base import with_named
from relmc._systems.fault_tree import FaultTree, gate_names, with_top
from relmc._types import real
from relmc._units import as_time_unit

PathLike: TypeAlias = str | os.PathLike[str]
Arguments = ParamSpec("Arguments")
Loaded = TypeVar("Loaded")
MANY_OBJECTS = 100_000  # a search through fewer takes no time to speak of


def refusing_unknown_options(function: Callable[Arguments, Loaded]) -> Callable[Arguments, Loaded]:
    """Answer a misspelt keyword with an OptionError that offers the right one, where Python would raise TypeError."""
    parameters = inspect.signature(function).parameters
    options = [name for name in parameters if name not in ("path", "paths", "top")]

    @wraps(function)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Loaded:
        for name in keywords:
            if name not in parameters:
                raise OptionError(f"unknown option {name!r}{suggestion(name, options)}")
        return function(*arguments, **keywords)

    return checked


@refusing_unknown_options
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
    max_time: float | None = None,
) -> Model:
    r"""Read a model file, Open-PSA (one file or several), SAPHSOLVE, Galileo, a table of edges or gates, or a graph.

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
    max_time : float, optional
        Seconds after which the reading is given up. By default there is no limit.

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
        If the file passes one of the limits, or `max_time`.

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
        "max_time": max_time,
    }
    (model,) = read_models(path, None if top is None else [top], options, single=True).values()
    return model


@refusing_unknown_options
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
    max_time: float | None = None,
) -> dict[str, Model]:
    r"""Read every event-tree sequence of a file or, without event trees, every top event.

    Parameters
    ----------
    path : path or sequence of paths
        The file, or the files of one Open-PSA model.
    q, components, terminals, directed, fails, columns, time_unit, decimal, encoding, limits, max_time : optional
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
        "max_time": max_time,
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
    files = files_in(path)
    network: NetworkOptions = {}
    for key in ("terminals", "directed", "fails"):
        if key in given:
            network[key] = given[key]

    def read(reading: Reading) -> dict[str, Model]:
        contents = read_contents(files, network, reading)
        complete([(files[0], contents)], given, reading)
        if not contents.behaviours and contents.default is None:
            contents.default = fallback
        chosen = _chosen(contents, tops, files[0])
        if single and len(chosen) > 1:
            reading.problems.raise_any()
            others = "load_all or load_study" if contents.outcomes else "load_all"
            raise ModelError(f"has several top events; choose one with top=, or use {others}: {some(chosen)}")
        models: dict[str, Model] = {}
        for name, gate in chosen.items():
            with reading.problems.catching():
                models |= _model(contents, name, gate, files[0], reading)
        if contents.expanded:
            _attach_forms_over_time(models.values(), contents)
        return models

    return run_reading(read, files[0], given)


def files_in(path: PathLike | Sequence[PathLike]) -> list[str]:
    return [file_name(item) for item in (path if isinstance(path, list | tuple) and path else [path])]


def run_reading(read: Callable[[Reading], Loaded], file: str, given: Mapping[str, Any]) -> Loaded:
    """Call `read` under the options `given`. The problems that it meets are raised together, at its end."""
    columns = given.get("columns", {})
    if not (isinstance(columns, Mapping) and all(isinstance(text, str) for pair in columns.items() for text in pair)):
        raise OptionError("columns must be a mapping such as {'probability': 'p_fail'}")
    if "q" in given:
        real(given["q"], "q", high=1, error=OptionError)
    limits = Limits.of(given.get("limits"), given.get("max_time"))
    reading = Reading(Problems(file), limits, given.get("encoding"), given.get("decimal"), columns)
    if "time_unit" in given:
        reading.time_unit = as_time_unit(given["time_unit"], OptionError)
    reading.values_matter = "q" not in given
    try:
        with _without_collection(), reading.problems.catching():
            loaded = watched(lambda: read(reading), limits, file)
    except RecursionError:
        raise too_deep(file) from None
    reading.problems.raise_any()
    return loaded


@contextmanager
def _without_collection() -> Iterator[None]:
    """Reading makes millions of objects and next to no garbage; searching for it takes a third of the time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if gc.get_count()[0] > MANY_OBJECTS and not gc.get_freeze_count():
            gc.freeze()  # with the next line, this makes them old without a search, which would hold up Ctrl-C
            gc.unfreeze()
        if collecting:
            gc.enable()


def _attach_forms_over_time(models: Iterable[Model], contents: Contents) -> None:
    from relmc._formats.openpsa.shocks import Shocks

    shocks = Shocks(contents)
    for model in models:
        attach_form_over_time(model, shocks.form_of)


def _chosen(contents: Contents, tops: Sequence[str] | None, file: str) -> dict[str, str | None]:
    """The gate of each model wanted, by name; None for a system that has no gates."""
    own_name = contents.name or stem(file)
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
    if gate and isinstance(system, FaultTree):
        system = with_top(system, gate)
    else:
        system = with_named(system, contents.behaviours)
    outcome = contents.outcomes.get(name)
    frequency = outcome.frequency if outcome else None
    if contents.initiating_frequency is not None and gate in (None, *contents.tops.values()):
        frequency = contents.initiating_frequency
    unit = None if contents.outcomes and frequency is None else contents.frequency_unit
    keywords: dict[str, Any] = {"initiating_frequency": frequency, "frequency_unit": unit}
    model = model_under(system, contents, name, file, reading, is_part=bool(gate), **keywords)
    if model is None:
        return {}
    attach_notes(model, reading.notes.lines)
    if outcome:
        attach_outcome(model, outcome)
    return {name: model}
