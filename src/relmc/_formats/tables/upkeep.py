"""From what tables say of a component's tests, replacement and age to its behaviour."""

from collections.abc import Iterator
from dataclasses import replace

from relmc._errors import ModelError, some
from relmc._formats.contents import Contents
from relmc._formats.plausibility import CHECK_UNITS, is_mostly_down
from relmc._formats.source import Reading, Setting
from relmc._formats.tables.roles import PERIODS, UPKEEP, in_words
from relmc._formats.tables.settings import Settings, is_active
from relmc._laws.lives import Life
from relmc._laws.standard import Exponential
from relmc._model.behaviours import Behaviour, Repairable, as_behaviour, as_maintained
from relmc._model.upkeep import Maintained, ProofTest, Replacement

TEST_KEYS = {"first_test": "first", "test_duration": "duration", "test_coverage": "coverage"}
MOST_MONTHS = 120  # a period with no unit, up to this, may well be in months or years
BRIEF = 0.01  # of the mean life; a longer period is in keeping with the life's unit
MEANINGS = {
    "test_interval": "all its failures stay hidden until the next test, and its repair starts then",
    "test_duration": "it is down while it is tested",
    "replace_age": "it is made new when it reaches that age",
    "replace_every": "it is made new at the multiples of that time, whatever its age",
    "restoration": "a repair takes that share off its age, so 1 is as good as new",
    "age": "it has that age at time 0, and works then",
}


def apply_upkeep(name: str, settings: Settings, contents: Contents, reading: Reading) -> None:
    """What a table leaves empty stays as the model has it."""
    upkeep = {role: setting for role, setting in settings.items() if role in UPKEEP}
    before = contents.behaviours.get(name, contents.default)
    if not upkeep or before is None:
        return
    first = next(iter(upkeep.values()))
    if not isinstance(before, Life | Repairable | Maintained):
        _note_unused(upkeep, reading)
        return
    try:
        after = _maintained(as_maintained(before), upkeep)
    except ModelError as error:
        cause = f"{error.cause} (from {some(setting.header for setting in upkeep.values())})"
        reading.problems.add(first.place.error(cause, first.name))
        return
    contents.behaviours[name] = as_behaviour(after)
    for setting, remark in _remarks(before, after, upkeep):
        reading.notes.about(setting.name, setting.place, remark)
    if is_mostly_down(after) and not is_mostly_down(before):
        cause = f"down most of the time, by these numbers; {CHECK_UNITS}"
        reading.notes.about(first.name, first.place, cause, doubtful=True)
    for role in upkeep.keys() & {*PERIODS, "age"}:
        doubt_bare_time(upkeep[role], after.life, reading)


def doubt_bare_time(setting: Setting, life: Life, reading: Reading) -> None:
    """Rates are mostly given by the hour, and tests and overhauls by the month or the year."""
    value = float(setting.value)
    if setting.is_bare and reading.time_unit in (None, "h") and 0 < value <= min(MOST_MONTHS, BRIEF * life.mean):
        unit = "hours" if reading.time_unit else "the unit of the lives"
        cause = (
            f"{setting.header!r} has no unit and is taken in {unit}, which makes it very short; if it is in weeks, "
            f"months or years, say so in the header or with --column '{setting.role}={setting.header}:UNIT'"
        )
        reading.notes.about(setting.name, setting.place, cause, doubtful=True)


def _note_unused(upkeep: Settings, reading: Reading) -> None:
    for role, setting in upkeep.items():
        if is_active(role, setting.value):
            cause = f"has a probability and no life, so its {setting.header!r} is not used"
            is_meant = setting.is_beside_probability or role == "age"
            reading.notes.about(setting.name, setting.place, cause, doubtful=not is_meant)


def _maintained(before: Maintained, upkeep: Settings) -> Maintained:
    values = {role: float(setting.value) for role, setting in upkeep.items()}
    test, plan = _test(before.test, values), _replacement(before.replace, values)
    restoration, age = values.get("restoration", before.restoration), values.get("age", before.age)
    if isinstance(before.life, Exponential) and not (plan and plan.age):  # its age then tells nothing
        restoration, age = before.restoration, before.age
    return replace(before, test=test, replace=plan, restoration=restoration, age=age)


def _test(before: ProofTest | None, values: dict[str, float]) -> ProofTest | None:
    interval = values.get("test_interval", before.interval if before else 0)
    if not interval:
        if "test_interval" not in values:
            _refuse_strays(values, list(TEST_KEYS), "a test interval")
        return None
    kept = {"duration": before.duration, "coverage": before.coverage} if before else {}
    if before and before.first != before.interval:
        kept["first"] = before.first
    return ProofTest(interval, **kept | {key: values[role] for role, key in TEST_KEYS.items() if role in values})


def _replacement(before: Replacement | None, values: dict[str, float]) -> Replacement | None:
    duration = values.get("replace_duration", before.duration if before else 0)
    age = values.get("replace_age", before and before.age) or None
    every = values.get("replace_every", before and before.every) or None
    if age and every and not values.keys() >= {"replace_age", "replace_every"}:  # the table's goes before the model's
        age, every = values.get("replace_age"), values.get("replace_every")
    if age or every:
        return Replacement(age=age, every=every, duration=duration)
    if values.keys().isdisjoint(["replace_age", "replace_every"]):
        _refuse_strays(values, ["replace_duration"], "a replacement age or interval; that of a repair is its MTTR")
    return None


def _refuse_strays(values: dict[str, float], roles: list[str], missing: str) -> None:
    for role in roles:
        if role in values and is_active(role, values[role]):
            raise ModelError(f"its {in_words(role)} needs {missing}")


def _remarks(before: Behaviour, after: Maintained, upkeep: Settings) -> Iterator[tuple[Setting, str]]:
    for role, setting in upkeep.items():
        if role in PERIODS and not setting.value:
            yield setting, f"0 under {setting.header!r} is taken as none"
        elif role in ("age", "restoration") and getattr(after, role) != float(setting.value):
            yield setting, f"{setting.header!r} changes nothing at a constant failure rate"
        elif role in MEANINGS and is_active(role, setting.value) and (after.test or role not in TEST_KEYS):
            yield setting, f"by {setting.header!r}, {MEANINGS[role]}"
    if after.test and (interval := upkeep.get("test_interval")):
        if not after.repair:
            yield interval, "no repair is given, so what a test finds is mended at once"
        if isinstance(before, Maintained) and before.test and not upkeep.keys() >= TEST_KEYS.keys():
            yield interval, "the rest of the model's own test is kept"
    if after.test and after.test.coverage < 1 and not after.replace and "test_coverage" in upkeep:
        yield upkeep["test_coverage"], "no replacement is given, so what its tests miss is never mended"
    if after.replace and not (after.repair or after.test):
        yield next(iter(upkeep.values())), "no repair is given, so a failure lasts until the planned replacement"
