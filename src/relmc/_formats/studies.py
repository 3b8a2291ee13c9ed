"""Loading a study from files, or from a folder of them."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from relmc._errors import ModelError, some
from relmc._formats.completion import complete, model_under
from relmc._formats.contents import Contents
from relmc._formats.detection import read_each
from relmc._formats.folders import sorted_out
from relmc._formats.loading import PathLike, files_in, refusing_unknown_options, run_reading
from relmc._formats.problems import Place
from relmc._formats.source import Reading, book_and_sheet, file_name, stem
from relmc._model.event_trees import EventSequence, EventTree, gates_of
from relmc._model.outcomes import Outcome
from relmc._model.study import Section, Study, study_of
from relmc._systems.base import FreshNames, with_named
from relmc._systems.fault_tree import FaultTree, has_dynamic_gates, with_tops
from relmc._units import plural

NO_SEQUENCES = "has no event trees and no initiating frequency"


@refusing_unknown_options
def load_study(
    paths: PathLike | Sequence[PathLike],
    *,
    q: float | None = None,
    components: PathLike | None = None,
    columns: Mapping[str, str] | None = None,
    time_unit: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    limits: Mapping[str, int] | None = None,
    max_time: float | None = None,
) -> Study:
    """Read the event trees of SAPHSOLVE files, Open-PSA files or model files as one study.

    Parameters
    ----------
    paths : path or sequence of paths
        Files, or folders of them. Each SAPHSOLVE file or model file keeps its own gates and values; the Open-PSA files
        are read together, as one model. The folders within a folder are not read.
    q, components, columns, time_unit, decimal, encoding, limits, max_time : optional
        Those of `load`. They apply to all the files together.

    Returns
    -------
    Study
        Its `notes` say how the frequencies were read, and name the files of a folder that were passed over. What may
        make the total wrong gives a `ModelWarning` too.

    Raises
    ------
    ModelError
        If a file cannot be read or is not valid, a sequence is given twice, or there is no sequence.
    OptionError
        If an option is unknown, or does not suit the files.
    LimitError
        If the files pass one of the limits, or `max_time`.

    Examples
    --------
    >>> import json
    >>> from pathlib import Path
    >>> import relmc
    >>> events = [{"id": 1, "name": "leak", "value": 0.03}, {"id": 2, "name": "pump", "value": 0.01}]
    >>> trees = [{"ftheader": {"ftid": 7, "gtid": 1, "evid": 2}}]
    >>> sequences = [{"seqid": 5, "initid": 1, "logiclist": [2**18 + 7]}]
    >>> lists = {"eventlist": events, "faulttreelist": trees, "sequencelist": sequences}
    >>> _ = Path("leak.JSInp").write_text(json.dumps({"saphiresolveinput": lists}))
    >>> study = relmc.load_study("leak.JSInp")
    >>> study.sequences, study["S5"].initiating_frequency, study.frequency_unit
    (('S5',), 0.03, 'y')
    """
    options = {
        "q": q,
        "components": components,
        "columns": columns,
        "time_unit": time_unit,
        "decimal": decimal,
        "encoding": encoding,
        "limits": limits,
        "max_time": max_time,
    }
    return read_study(paths, options)


def read_study(paths: PathLike | Sequence[PathLike], options: Mapping[str, Any]) -> Study:
    """`options` are the keywords of `load_study`."""
    given = {name: value for name, value in options.items() if value is not None}
    named = files_in(paths)
    return run_reading(lambda reading: _study(named, given, reading), named[0], given)


def _study(named: list[str], given: Mapping[str, Any], reading: Reading) -> Study:
    reading.is_study = True
    notes: list[str] = []
    parts = list(_parts(named, given.get("components"), reading, notes))
    if not parts:
        reading.problems.raise_any()
        raise Place(named[0]).error("holds no file with event trees, in SAPHSOLVE, Open-PSA or a model file")
    _check_time_units(parts)
    complete(parts, given, reading)
    sections = [section for file, contents in parts if (section := _section(contents, file, reading))]
    reading.problems.raise_any()
    _check_distinct(parts)
    name = parts[0][1].name if len(parts) == 1 else None
    if name is None and len(named) == 1:
        name = Path(named[0]).resolve().name if os.path.isdir(named[0]) else stem(named[0])
    unit = _frequency_unit(parts)
    return study_of(sections, name=name, frequency_unit=unit, notes=dict.fromkeys([*notes, *reading.notes.lines]))


def _parts(
    named: list[str], table: PathLike | None, reading: Reading, notes: list[str]
) -> Iterator[tuple[str, Contents]]:
    files: list[str] = []
    found: set[str] = set()  # in a folder, where not every file need be a part
    for path in named:
        if not os.path.isdir(path):
            files.append(path)
            continue
        wanted, doubtful, others = sorted_out(path)
        if table is not None:
            book = os.path.realpath(book_and_sheet(file_name(table))[0])
            doubtful = [file for file in doubtful if os.path.realpath(file) != book]
        files += wanted
        found.update(wanted)
        if doubtful:
            Place(path).note(
                f"passed over {_names(doubtful)}, which may hold models; only the SAPHSOLVE, Open-PSA and model files "
                "that are in the folder itself, and not hidden, are read"
            )
        if doubtful or others:
            notes.append(f"{path}: passed over {_names([*doubtful, *others])}")
    for file, contents in read_each(files, found - {*named}, reading):
        if contents and (contents.outcomes or contents.initiating_frequency is not None):
            yield file, contents
        elif contents is None:
            notes.append(f"{file}: passed over, as it holds no model")
        elif file in found:
            Place(file).note(f"passed over, as it {NO_SEQUENCES}")
            notes.append(f"{file}: passed over, as it {NO_SEQUENCES}")
        else:
            raise Place(file).error(f"{NO_SEQUENCES}, so it is no study; read it with load")


def _names(paths: list[str]) -> str:
    return some(map(os.path.basename, paths), len(paths))


def _section(contents: Contents, file: str, reading: Reading) -> Section | None:
    with reading.problems.catching(Place(file)):
        if contents.initiating_frequency is not None:
            _as_one_sequence(contents, contents.initiating_frequency, contents.name or stem(file))
        assert isinstance(contents.system, FaultTree)
        outcomes = tuple(contents.outcomes.values())
        system = with_tops(contents.system, [outcome.gate for outcome in outcomes])
        model = model_under(system, contents, contents.name or stem(file), file, reading)
        return None if model is None else Section(model, outcomes)
    return None


def _as_one_sequence(contents: Contents, frequency: float, name: str) -> None:
    """For a model that has an initiating frequency. Unless it says otherwise, it is an event tree of its own."""
    system = with_named(contents.system, contents.behaviours)
    if isinstance(system, FaultTree) and not has_dynamic_gates(system):
        (gate,) = contents.tops.values()
    else:
        whole = FreshNames(system.components)(name)
        tree = EventTree(name, frequency, [EventSequence(name, fails=[whole])])
        contents.system, (made,), _ = gates_of([tree], {whole: system}, contents.dependence.get("common_cause", ()))
        gate = made.gate
    outcome = next(iter(contents.outcomes.values()), Outcome(name, gate, name, frequency))
    contents.outcomes = {outcome.name: replace(outcome, gate=gate)}


def _check_distinct(parts: list[tuple[str, Contents]]) -> None:
    first: dict[tuple[str, str], tuple[str, Contents]] = {}
    for file, contents in parts:
        for outcome in contents.outcomes.values():
            other, its_contents = first.setdefault((outcome.event_tree, outcome.name), (file, contents))
            if its_contents is not contents:
                cause = f"this sequence of {outcome.event_tree!r} is in {other} too, and would be counted twice"
                raise ModelError(cause, file, element=outcome.name)


def _check_time_units(parts: list[tuple[str, Contents]]) -> None:
    stated = [(file, contents.time_unit) for file, contents in parts if contents.time_unit]
    for file, contents in parts if stated else ():
        other, unit = stated[0]
        if contents.time_unit not in (None, unit):
            raise Place(file).error(f"has another unit of time than {other}, whose times are in {plural(unit)}")
        own = [*contents.behaviours.values(), contents.default]
        if contents.time_unit is None and not all(isinstance(behaviour, float | None) for behaviour in own):
            Place(file).note(f"states no unit of time, and is taken to be in {plural(unit)}, as {other} is")


def _frequency_unit(parts: list[tuple[str, Contents]]) -> str | None:
    files: dict[str | None, str] = {}
    for file, contents in parts:
        files.setdefault(contents.frequency_unit, file)
    units = [unit for unit in files if unit]
    if len(units) > 1:
        first, second = (f"count in {plural(unit)}" for unit in units[:2])
        raise Place(files[units[1]]).error(f"its frequencies {second}, but those of {files[units[0]]} {first}")
    if units and None in files:
        Place(files[None]).note(f"its frequencies have no unit, and are taken to count in {plural(units[0])} too")
    return units[0] if units else None
