"""Reads what a subcommand is asked about: the top events of a model, or a study."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

from relmc._cli.flags import Flags
from relmc._cli.messages import say
from relmc._errors import ModelError, OptionError
from relmc._formats.loading import read_models
from relmc._formats.source import extension
from relmc._model.behaviours import Behaviour
from relmc._model.model import Model
from relmc._model.study import Study

Subjects: TypeAlias = Mapping[str, Model | Study]
# Whether a study is answered as a whole: never, so by sequence; if one is asked for; or if the files hold one.
Whole: TypeAlias = Literal["never", "if asked", "if found"]
AS_FOR_LOAD = ("q", "components", "columns", "time_unit", "decimal", "encoding", "limits")
FOR_NETWORKS = ("terminals", "directed", "fails")
NO_EVENT_TREES = "no event trees"  # in the refusal of a file that is sound, but no study
LEAST_READING_SECONDS = 1.0  # or a short --max-time would end while the readers are still being loaded


def read(flags: Flags, whole: Whole = "never", fallback: Behaviour | None = None) -> Subjects:
    """By name. Prints their notes, and leaves their warnings to the caller."""
    options = _options(flags)
    study = None
    if _asks_for_a_study(flags):
        study = _study(flags, options)
    elif whole == "if found" and not flags["tops"] and all(map(os.path.isfile, flags["files"])):  # a pipe is read once
        study = _study_if_any(flags, options)
    if study is None:
        models = read_models(list(flags["files"]), flags["tops"] or None, options, fallback=fallback)
        _say(next(iter(models.values())).notes if models else ())
        return models
    _say(study.notes)
    if flags["end_states"] or flags["event_trees"]:
        study = study.only(end_state=flags["end_states"] or None, event_tree=flags["event_trees"] or None)
    if flags["tops"] or whole == "never":
        return {name: _sequence(study, name) for name in flags["tops"] or study.sequences}
    return {_name_of(study, flags): study}


def models_in(subjects: Subjects) -> dict[str, Model]:
    return {name: subject for name, subject in subjects.items() if isinstance(subject, Model)}


def _options(flags: Flags) -> dict[str, Any]:
    terminals = list(flags["terminals"])
    if len(terminals) == 1:  # given one by one, names may hold commas
        terminals = [name.strip() for name in terminals[0].split(",")]
    options = {key: flags[key] for key in (*AS_FOR_LOAD, *FOR_NETWORKS)}
    options["terminals"] = "all" if terminals == ["all"] else terminals or None
    if (seconds := flags["max_time"]) is not None:
        options["max_time"] = max(seconds, LEAST_READING_SECONDS) if seconds > 0 else seconds
    return options


def _asks_for_a_study(flags: Flags) -> bool:
    files = flags["files"]
    are_parts = len(files) > 1 and any(extension(file) == ".jsinp" for file in files)  # which make no single model
    return bool(flags["study"] or flags["end_states"] or flags["event_trees"] or are_parts) or any(
        map(os.path.isdir, files)
    )


def _study(flags: Flags, options: Mapping[str, Any]) -> Study:
    from relmc._formats.studies import read_study

    for key in FOR_NETWORKS:
        if options[key] is not None:
            raise OptionError(f"--{key} applies only to a network, and not to a study")
    return read_study(list(flags["files"]), options)


def _study_if_any(flags: Flags, options: Mapping[str, Any]) -> Study | None:
    if any(options[key] is not None for key in FOR_NETWORKS):
        return None
    try:
        return _study(flags, options)
    except ModelError as error:
        if NO_EVENT_TREES in error.cause:
            return None
        raise


def _sequence(study: Study, name: str) -> Model:
    try:
        return study[name]
    except KeyError as error:
        raise OptionError(f"--top: {error.args[0]}") from None


def _name_of(study: Study, flags: Flags) -> str:
    """A study of some end states is already named for them."""
    trees = ", ".join(flags["event_trees"])
    if trees and flags["end_states"]:
        return f"{study.name} after {trees}"
    return trees or study.name or "the study"


def _say(notes: Iterable[str]) -> None:
    for note in notes:
        say("note", note)
