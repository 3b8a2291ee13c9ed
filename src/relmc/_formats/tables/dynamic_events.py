"""The dormancies and thresholds that rows give to the events of a dynamic fault tree."""

from collections.abc import Iterator, Mapping

from relmc._errors import ModelError
from relmc._formats.contents import Contents
from relmc._formats.source import Reading, Setting
from relmc._laws.standard import Gamma
from relmc._model.behaviours import Behaviour, Repairable
from relmc._model.upkeep import Maintained
from relmc._systems.fault_tree import FaultTree, basic_events, wiring_of, with_event_settings
from relmc._systems.formulas import SPARE_GATES
from relmc._types import whole

IMPLIED = {"csp": ("cold", 0), "hsp": ("hot", 1)}  # the dormancy that the name of a spare gate says


def apply_to_tree(settings: Mapping[str, dict[str, Setting]], contents: Contents, reading: Reading) -> None:
    """Takes them out of `settings`, but for the dormancy of a member of a standby group."""
    tree = contents.system
    if not (reading.is_dynamic and isinstance(tree, FaultTree)):
        for stray in (own["threshold"] for own in settings.values() if "threshold" in own):
            cause = f"{stray.header!r} is the stage that an inspection sees, and the model has no inspection"
            reading.problems.add(stray.place.error(cause, stray.name))
        return
    inspected = {item for operator, _, items in wiring_of(tree).formulas if operator == "inspection" for item in items}
    dormancy, threshold = {}, {}
    events = basic_events(tree)
    for name, own in ((name, own) for name, own in settings.items() if name in events):
        if "dormancy" in own and "standby_group" not in own:
            dormancy[name] = float(own.pop("dormancy").value)
        if not ((setting := own.pop("threshold", None)) and setting.value):
            continue
        if name not in inspected:
            cause = f"no inspection lists it, so its {setting.header!r} is not used"
            reading.notes.about(name, setting.place, cause, doubtful=True)
            continue
        with reading.problems.catching(setting.place, name):
            threshold[name] = _threshold(setting, contents.behaviours.get(name, contents.default))
    contents.system = with_event_settings(tree, dormancy, threshold)


def _threshold(setting: Setting, behaviour: Behaviour | None) -> int:
    stage = whole(float(setting.value), f"{setting.header!r}, the stage that an inspection sees it leave,")
    life = behaviour.life if isinstance(behaviour, Repairable | Maintained) else behaviour
    stages = int(life.shape) if isinstance(life, Gamma) and life.shape % 1 == 0 else 1
    if life is not None and stage > stages:
        raise ModelError(
            f"its {setting.header!r} is {stage}, but the last stage of its life is {stages}; a threshold is the "
            "number of a stage, and the column 'stages' says how many there are"
        )
    return stage


def doubt_dormancies(contents: Contents, behaviours: Mapping[str, Behaviour | None], reading: Reading) -> None:
    """The name of a spare gate only gives a default, so a warm spare with no dormancy would be a hot one."""
    assert isinstance(contents.system, FaultTree)
    given = wiring_of(contents.system).dormancy
    for name, operator in _spares(contents.system):
        if isinstance(behaviours.get(name), float | None):
            continue
        if operator not in IMPLIED and name not in given:
            cause = "a spare with no 'dormancy' is taken to age as fast while it waits as in use; give it one"
            reading.notes.about(name, contents.places[name], cause, doubtful=True)
        elif operator in IMPLIED and given.get(name) not in (None, IMPLIED[operator][1]):
            cause = f"a {IMPLIED[operator][0]} spare by its gate, but its own dormancy differs, and that is used"
            reading.notes.about(name, contents.places[name], cause, doubtful=True)


def _spares(tree: FaultTree) -> Iterator[tuple[str, str]]:
    """The events that wait under a spare gate with no other between, each with the operator of that gate."""
    wiring = wiring_of(tree)
    waiting = [(item, kind) for kind, _, items in wiring.formulas if kind in SPARE_GATES for item in items[1:]]
    seen = set(waiting)
    for item, kind in waiting:  # grows as gates are met
        if item not in wiring.gates:
            yield str(item), kind
            continue
        operator, _, items = wiring.formulas[wiring.gates[str(item)]]
        below = [(each, kind) for each in items if operator not in SPARE_GATES and (each, kind) not in seen]
        seen.update(below)
        waiting += below
