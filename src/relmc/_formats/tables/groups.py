"""Common-cause groups, stocks and standby groups, from the rows that have the same label."""

from collections.abc import Mapping
from typing import NamedTuple

from relmc._errors import SEVERAL, ModelError, some
from relmc._formats.contents import Contents
from relmc._formats.source import Reading, Setting
from relmc._formats.tables.error_factors import share_parameter
from relmc._formats.tables.roles import GROUPS, in_words
from relmc._formats.tables.settings import Settings, is_active
from relmc._formats.tables.trees_inputs import loosely
from relmc._formats.tables.upkeep import doubt_bare_time
from relmc._laws.standard import Fixed
from relmc._model.behaviours import Repairable
from relmc._model.common_cause import CommonCause
from relmc._model.dependence import Spares, Stock
from relmc._model.groups import Group, check_groups
from relmc._model.upkeep import Maintained
from relmc._types import whole

KEYWORDS = {"common_cause": "common_cause", "stock_group": "stock", "standby_group": "spares"}  # of Model
NEEDS = {
    "beta_factor": "a column 'beta factor'; beside a scale, a plain 'beta' is a Weibull shape",
    "stock_count": "a column 'spares in stock'",
    "lead_time": "a column 'lead time'",
    "running": "a column 'number running'",
}


class Made(NamedTuple):
    group: Group
    account: str


def apply_groups(settings: Mapping[str, Settings], contents: Contents, reading: Reading) -> None:
    for role, keyword in KEYWORDS.items():
        taken = {name for group in contents.dependence.get(keyword, ()) for name in group.components}
        for members in _by_label(role, settings, reading).values():
            label = next(iter(members.values()))[role]
            try:
                if twice := next((name for name in members if name in taken), None):
                    raise ModelError(f"the model has it under {keyword!r} already", element=twice)
                made = _group(role, members)
                if role == "common_cause":
                    share_parameter(members, contents, reading)
                _check(made.group, members, contents, reading)
            except ModelError as error:
                at = members[error.element][role] if error.element in members else label
                cause = f"in the group {label.value!r} under {label.header!r}, {error.cause}"
                reading.problems.add(at.place.error(cause, at.name))
                continue
            contents.dependence.setdefault(keyword, []).append(made.group)
            listed = some(members, SEVERAL)
            reading.notes.add(label.place, f"the {in_words(role)} {label.value!r} is {listed}: {made.account}")


def _by_label(role: str, settings: Mapping[str, Settings], reading: Reading) -> dict[str, dict[str, Settings]]:
    groups: dict[str, dict[str, Settings]] = {}
    labelled = [name for name, own in settings.items() if role in own]
    for name in sorted(labelled, key=lambda name: settings[name][role].place.line or 0):  # spares go by their order
        groups.setdefault(loosely(str(settings[name][role].value)), {})[name] = settings[name]
    for own in (own for own in settings.values() if role not in own):
        for stray in (own[other] for other in GROUPS[role] if other in own and is_active(other, own[other].value)):
            cause = f"has a value under {stray.header!r}, but is in no {in_words(role)}"
            reading.problems.add(stray.place.error(cause, stray.name))
    return groups


def _shared(role: str, members: Mapping[str, Settings]) -> Setting | None:
    """It need stand in only one row of the group."""
    given = [(name, own[role]) for name, own in members.items() if role in own]
    for name, setting in given:
        if setting.value != (first := given[0][1]).value:
            cause = f"its {setting.header!r} differs from that at {first.place.where}, and a group has one for all"
            raise ModelError(cause, element=name)
    return given[0][1] if given else None


def _value(role: str, members: Mapping[str, Settings], default: float | None = None) -> float:
    if setting := _shared(role, members):
        return float(setting.value)
    if default is None:
        raise ModelError(f"no row gives its {in_words(role)}, under {NEEDS[role]}")
    return default


def _group(role: str, members: Mapping[str, Settings]) -> Made:
    names = list(members)
    if role == "stock_group":
        count = whole(_value("stock_count", members), "the count of a stock", low=0)
        lead_time = _value("lead_time", members)
        account = f"{count:,} on the shelf, and each order takes a fixed time of {lead_time:g}"
        return Made(Stock(names, count, Fixed(lead_time)), account)
    if len(names) == 1:
        raise ModelError("there is no other member, and two or more are needed")
    if role == "common_cause":
        beta = _value("beta_factor", members)
        return Made(CommonCause(names, beta), f"{beta * 100:g}% of a member's failures fail them all (beta-factor)")
    running = whole(_value("running", members, 1 if len(names) == 2 else None), "the number running")
    dormancy, start_failure = _value("dormancy", members, 0), _value("start_failure", members, 0)
    standing = f"age {dormancy:g} times as fast" if dormancy else "are cold, and cannot fail"
    account = f"in that order {running:,} run, and those on standby {standing}"
    if start_failure:
        account += f"; any member that takes over fails to start with the chance {start_failure:g}"
    return Made(Spares(names, running=running, dormancy=dormancy, start_failure=start_failure), account)


def _check(group: Group, members: Mapping[str, Settings], contents: Contents, reading: Reading) -> None:
    """As the model will, but here the rows are still known. A behaviour that is missing is reported elsewhere."""
    given = ((name, contents.behaviours.get(name, contents.default)) for name in members)
    known = {name: behaviour for name, behaviour in given if behaviour is not None}
    if len(known) < len(members):
        return
    check_groups(known, [], [group], stops=False)
    first = known[group.components[0]]
    if isinstance(group, Stock) and isinstance(first, Repairable | Maintained):
        lead_time = _shared("lead_time", members)
        if lead_time:
            doubt_bare_time(lead_time, first.life, reading)
