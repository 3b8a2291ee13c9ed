"""What is noted about the life and the repair in a row: what was kept, left out, or is hard to believe."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from relmc._formats.plausibility import doubt_about_behaviour
from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.tables.columns import Column, Wishes
from relmc._formats.tables.effect_words import is_tested
from relmc._formats.tables.measures import Measure
from relmc._formats.tables.roles import DOWN_TIMES, FAILURES, REPAIRS
from relmc._model.behaviours import Behaviour, repair_of

LIKELY_RELIABILITY = 0.9  # a probability of failure from here up, short of certainty, is hard to believe


class Remarks:
    def __init__(self, columns: Sequence[Column], by_role: Mapping[str, Column], reading: Reading) -> None:
        self._all = columns
        self._columns = by_role
        self._reading = reading
        self._with_rate: list[tuple[str, Place]] = []
        if "failure_rate" in by_role and "undetected" in by_role["failure_rate"].heading.marks:
            reading.last_checks.append(self._check_undetected)  # since another table may give the test

    def on(
        self, behaviour: Behaviour, measures: Mapping[str, Measure], before: Behaviour | None, place: Place, name: str
    ) -> None:
        notes = self._reading.notes
        if isinstance(behaviour, float):
            if LIKELY_RELIABILITY <= behaviour < 1:
                cause = f"a probability of failure of {LIKELY_RELIABILITY:g} or more; check that it is no reliability"
                notes.about(name, place, cause, doubtful=True)
            return
        for part, roles in (("life", FAILURES), ("repair", REPAIRS)):
            if measures.keys() & roles:
                continue
            empty = next((column.header for role, column in self._columns.items() if role in roles), None)
            if part == "life" or (before is not None and repair_of(before)):
                why = f"nothing is given under {empty!r}" if empty else f"no column gives a {part}"
                notes.about(name, place, f"{why}, so the model's own {part} is kept", doubtful=bool(empty))
            elif empty and "test_interval" not in measures:
                notes.about(name, place, f"nothing is given under {empty!r}, so there is no repair")
        if not repair_of(behaviour) and (down := self._down_time_set_aside) and down.texts:
            cause = f"{down.header!r} is set aside and no column gives a repair, so there is none"
            notes.about(name, place, cause, doubtful=True)
        if "stages" in measures and measures["stages"].value > 1:
            of_what = "failure rate is that of each" if "failure_rate" in measures else "MTTF is that of them all"
            notes.about(name, place, f"by {measures['stages'].column.header!r} it wears in stages, and its {of_what}")
        if "failure_rate" in measures:
            self._with_rate.append((name, place))
        if doubt := doubt_about_behaviour(behaviour, self._reading.time_unit):
            notes.about(name, place, doubt.cause, doubtful=doubt.is_absurd)

    @cached_property
    def _down_time_set_aside(self) -> Column | None:
        """One that shows the components to be repaired, and that the user has not set aside by name."""
        ignored = Wishes(self._reading.columns, {}).ignored
        rivals = (column for column in self._all if column.aside and not column.keys & ignored)
        shown = (column for column in rivals if column.heading.spelling in {*DOWN_TIMES, "unavailability"})
        return None if self._columns.keys() & REPAIRS else next(shown, None)

    def _check_undetected(self, behaviours: Mapping[str, Behaviour | None]) -> None:
        header = self._columns["failure_rate"].header
        for name, place in self._with_rate:
            behaviour = behaviours.get(name)
            if behaviour is not None and repair_of(behaviour) and not is_tested(behaviour):
                cause = f"{header!r} counts undetected failures, but their repair is taken to start at once"
                self._reading.notes.about(name, place, f"{cause}, with no wait for a test", doubtful=True)
