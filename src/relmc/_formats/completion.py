"""From what a reader made of a file to a model: the user's overrides, the last checks, and the behaviours."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from relmc._errors import ModelError, OptionError, some
from relmc._formats.contents import Contents
from relmc._formats.narrowing import dependence_under
from relmc._formats.plausibility import is_mostly_down
from relmc._formats.problems import Place
from relmc._formats.source import Reading, file_name
from relmc._model.behaviours import Behaviour
from relmc._model.model import Model
from relmc._systems.base import System
from relmc._systems.network import Network
from relmc._uncertain.varied import varied_in


def complete(parts: Sequence[tuple[str, Contents]], given: Mapping[str, Any], reading: Reading) -> None:
    """Apply the options `given` to the contents of each file."""
    reading.values_matter = True
    for file, contents in parts:
        if contents.time_unit:
            reading.state_time_unit(contents.time_unit, file)
        contents.note_lookalikes(Place(file))
        if "q" in given:
            _set_everywhere(contents, float(given["q"]), file)
    if "components" in given:
        from relmc._formats.tables.components import apply_table

        apply_table(file_name(given["components"]), [contents for _, contents in parts], reading)
    for file, contents in parts:
        contents.labels |= {each: label for name, label in reading.labels.items() for each in contents.members(name)}
        _apply_settings(contents, reading)
        _run_last_checks(contents, reading)
        if not reading.notes.lines:  # a table speaks for its own rows
            _note_absurdities(contents, file, reading)
    if not reading.problems:
        _note_unused_spreads([contents for _, contents in parts], reading)
        reading.notes.release()
    for role, header in reading.columns.items():
        if role not in reading.columns_found:
            raise OptionError(f"no table has the column {header!r} that was named for {role!r}")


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


def _note_unused_spreads(parts: Sequence[Contents], reading: Reading) -> None:
    """Beside other uncertain parameters, `uncertainty` gives an answer that seems to include them."""
    if reading.unused_spreads and any(map(_is_uncertain, parts)):
        for place, header in reading.unused_spreads:
            cause = "not used, so these values are certain while others are not; a table gives an 'error factor'"
            reading.notes.about(header, place, cause, doubtful=True)


def _is_uncertain(contents: Contents) -> bool:
    numbers = [*contents.behaviours.values(), contents.default, *contents.outcomes.values()]
    groups = contents.dependence.get("common_cause", ())
    return next(varied_in([*numbers, contents.initiating_frequency, *groups]), None) is not None


def _note_absurdities(contents: Contents, file: str, reading: Reading) -> None:
    for name, behaviour in [*contents.behaviours.items(), ("default", contents.default)]:
        if not isinstance(behaviour, float | None) and is_mostly_down(behaviour):
            reading.notes.about(name, Place(file), "down most of the time, by these numbers")


def _set_everywhere(contents: Contents, q: float, file: str) -> None:
    if contents.dependence:
        Place(file).note(f"with one probability for all, {some(contents.dependence)} no longer apply")
    if contents.behaviours and (undefined := sorted(name for name in contents.places if name in contents.undefined)):
        contents.places[undefined[0]].note(f"{some(undefined)}: not defined, and taken as basic events")
    contents.behaviours = dict.fromkeys(contents.behaviours, q)
    contents.default = q
    contents.dependence = {}


def model_under(
    system: System, contents: Contents, name: str, file: str, reading: Reading, *, is_part: bool = True, **keywords: Any
) -> Model | None:
    """That of the file's system, or of the part of it under some gates; None if problems were found."""
    behaviours = contents.behaviours
    problems = reading.problems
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
    if dependence and is_part and (under := set(system.components)) != contents.names():
        dependence = dependence_under(name, under, dependence)
    if problems:
        return None
    return Model(system, own, name=name, time_unit=reading.time_unit, labels=contents.labels, **dependence, **keywords)
