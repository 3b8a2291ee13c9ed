"""Makes the probability or the rates of a row lognormal, by its error factors."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from relmc._errors import ModelError
from relmc._formats.contents import Contents
from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.tables.cells import Row
from relmc._formats.tables.columns import Column
from relmc._formats.tables.error_columns import ErrorColumns
from relmc._formats.tables.headers import spaced, squeezed
from relmc._formats.tables.measures import Measure
from relmc._formats.tables.numbers import is_blank
from relmc._formats.tables.roles import FAILURES, IGNORE, in_words
from relmc._formats.tables.trees_inputs import loosely
from relmc._laws.standard import Exponential
from relmc._model.behaviours import Behaviour, Repairable, repair_of
from relmc._model.upkeep import Maintained
from relmc._uncertain.public import lognormal, quantity
from relmc._uncertain.varied import Varied, derived, deviates_of, substituted, varied_in

OF_LAWS = re.compile(r"\b(dist\w*|uncertainty|law|type|pdf)\b")
OTHER_LAWS = re.compile(r"(beta|gamma|normal|(log)?uniform|triang(le|ular)|histogram|cni|chisquared?)(distribution)?")
ALIKE = 1e-9  # two values that differ only by the conversion of their units
MADE = "lognormal parameters"  # the key under which the Reading keeps those of all its tables


class _Unusable(ModelError):
    """An error factor has no meaning in its row, whose values are sound without it."""


class Where(NamedTuple):
    row: Row
    place: Place
    name: str


class First(NamedTuple):
    """A parameter, as the first row that has it gives it."""

    number: Varied
    role: str
    value: float
    factor: float
    is_median: bool
    name: str  # of the row
    place: Place


class ErrorFactors:
    def __init__(self, columns: ErrorColumns, by_role: Mapping[str, Column], reading: Reading) -> None:
        self._columns = columns
        self._parameters = by_role.get("parameter")
        self._has_length = "length" in by_role
        self._laws = [
            column
            for column in columns.free
            if column.role == "distribution" or (not column.role and OF_LAWS.search(spaced(column.header)))
        ]
        self._reading = reading
        self._by_name: dict[tuple[str, str, float], First] = {}
        self._by_row: dict[tuple[int, str, float], First] = {}
        self._stated: dict[str, Measure] = {}

    def learn(self, row: Row, measures: Mapping[str, Measure]) -> None:
        """The error factor of a named parameter need stand in only one of its rows."""
        if (parameter := self._parameter(row)) and "error_factor" in measures:
            self._stated.setdefault(loosely(parameter), measures["error_factor"])

    def of(self, row: Row, measures: Mapping[str, Measure]) -> dict[str, Measure]:
        """Those of the row that leave any doubt, by their roles. Programs fill such a column with 0 or 1."""
        found = {role: measures[role] for role in ("error_factor", "repair_error_factor") if role in measures}
        parameter = self._parameter(row)
        stated = self._stated.get(loosely(parameter)) if parameter else None
        if stated and found.setdefault("error_factor", stated).value != stated.value:
            raise ModelError(f"the parameter {parameter!r} has the error factor {stated.value} in a row above")
        return {role: measure for role, measure in found.items() if measure.value > 1}

    def _parameter(self, row: Row) -> str | None:
        cell = row.at(self._parameters.index) if self._parameters else ""
        return None if is_blank(cell) else str(cell)

    def applied(
        self, behaviour: Behaviour, factors: Mapping[str, Measure], measures: Mapping[str, Measure], where: Where
    ) -> Behaviour:
        """`behaviour` is that of the row's values as they stand, or the model's own where it has none."""
        try:
            return self._applied(behaviour, factors, measures, where)
        except _Unusable as error:
            cause = f"taken as certain, without its error factor: {error.cause}"
            self._reading.notes.about(where.name, where.place, cause, doubtful=True)
            return behaviour

    def _applied(
        self, behaviour: Behaviour, factors: Mapping[str, Measure], measures: Mapping[str, Measure], where: Where
    ) -> Behaviour:
        if factor := factors.get("error_factor"):
            self._refuse_doubts(factor, measures, where.row)
            behaviour = self._failing(behaviour, factor, measures, where)
        if factor := factors.get("repair_error_factor"):
            repair = repair_of(behaviour)
            if not (isinstance(behaviour, Repairable | Maintained) and isinstance(repair, Exponential)):
                raise _Unusable(f"has {factor.value} under {factor.column.header!r}, but no exponential repair")
            subject = self._columns.subjects.get(factor.column) or ("mttr" if "mttr" in measures else "repair_rate")
            rate = self._rate(repair.rate, subject, factor, False, where)
            behaviour = replace(behaviour, repair=Exponential(rate))
        return behaviour

    def _refuse_doubts(self, factor: Measure, measures: Mapping[str, Measure], row: Row) -> None:
        header = factor.column.header
        for column in self._laws:
            if OTHER_LAWS.fullmatch(squeezed(row.at(column.index))):
                raise _Unusable(
                    f"{header!r} makes it lognormal, but {column.header!r} says {row.at(column.index)!r}; give that "
                    f"distribution in a model file, or say {column.naming(IGNORE)} or {factor.column.naming(IGNORE)}"
                )
        own = measures.keys() & FAILURES
        subject = self._columns.subjects.get(factor.column)
        named = {*own, *(measures[role].column.role for role in own)}
        if own and subject not in (None, "value", *named):
            raise _Unusable(f"{header!r} is for the {in_words(subject or '')}, which this row does not give")
        for median in self._columns.medians:
            if not (own or is_blank(row.at(median.index))):
                raise ModelError(f"has a {median.header!r} and no mean, but the table is read by its means")

    def _failing(
        self, behaviour: Behaviour, factor: Measure, measures: Mapping[str, Measure], where: Where
    ) -> Behaviour:
        medians = [role for role, measure in measures.items() if measure.column in self._columns.medians]
        subject = self._columns.subjects.get(factor.column)
        rate_role = "mttf" if subject == "mttf" or medians == ["mttf"] else "failure_rate"
        is_chance = isinstance(behaviour, float) and measures.keys().isdisjoint(["shape", "mu", "stages", "location"])
        if is_chance and "mission_time" in measures and measures.keys() & {"failure_rate", "mttf"}:
            rate = measures["failure_rate"].value if "failure_rate" in measures else Decimal(1) / measures["mttf"].value
            drawn = self._rate(float(rate), rate_role, factor, bool(medians), where)
            return quantity(-derived(np.expm1, -float(measures["mission_time"].value) * drawn), "a probability", high=1)
        if is_chance and isinstance(behaviour, float):
            if float(behaviour) in (0, 1):
                cause = f"a probability of 0 or 1 is certain, so its {factor.column.header!r} is not used"
                self._reading.notes.about(where.name, where.place, cause)
                return behaviour
            drawn = self._drawn(float(behaviour), "probability", factor, bool(medians), where)
            return quantity(drawn, "the mean of its probability", high=1)
        life = _life_of(behaviour)
        if not isinstance(life, Exponential):
            raise _Unusable(
                f"{factor.column.header!r} goes with a probability or a constant failure rate, and not with this life; "
                f"a model file can make its parameters uncertain, or say {factor.column.naming(IGNORE)}"
            )
        return _with_life(behaviour, Exponential(self._rate(life.rate, rate_role, factor, bool(medians), where)))

    def _rate(self, rate: float, role: str, factor: Measure, is_median: bool, where: Where) -> float:
        if not float(rate):
            return 0.0
        if role in ("mttf", "mttr"):
            return 1 / quantity(self._drawn(1 / float(rate), role, factor, is_median, where), role, strict=True)
        return self._drawn(float(rate), role, factor, is_median, where)

    def _drawn(self, value: float, role: str, measure: Measure, is_median: bool, where: Where) -> float:
        factor = float(measure.value)
        parameter = self._parameter(where.row) if measure.column.role == "error_factor" else None
        made: dict[Any, First] = self._reading.kept.setdefault(MADE, {})
        if parameter:
            first = made.get(loosely(parameter))
        else:  # a name may have several rows, and a row may serve several copies
            first = self._by_name.get((where.name, role, factor)) or self._by_row.get((id(where.row), role, factor))
        if first is None:
            mean, median = (None, value) if is_median else (value, None)
            number = lognormal(mean, factor, median=median, name=parameter)
            first = First(number, role, value, factor, is_median, where.name, where.place)
            made[loosely(parameter) if parameter else number] = first
            if parameter in self._reading.kept.get("parameters", ()):
                where.place.note(f"the parameter {parameter!r} is taken as another than the model file's of that name")
        if not parameter:
            self._by_name[where.name, role, factor] = self._by_row[id(where.row), role, factor] = first
        is_same = math.isclose(value, first.value, rel_tol=ALIKE)
        # A rate for a unit of length is one parameter for all lengths, and so is a row for all the files of a study.
        may_differ = not parameter or self._has_length or where.name == first.name
        if (role, factor, is_median) != (first.role, first.factor, first.is_median) or not (is_same or may_differ):
            raise ModelError(
                f"the parameter {parameter!r} has other values at {first.place.where}; one parameter has one value and "
                "one error factor"
            )
        sharing = "rows that name one parameter share its value" if parameter else "each row is independent"
        cause = (
            f"by {measure.column.header!r}, the {in_words(role)} is lognormal, and the value given is its "
            f"{'median, so the mean is higher' if is_median else 'mean'}; {sharing}"
        )
        self._reading.notes.about(where.name, Place(where.place.file), cause)
        return first.number if is_same else first.number * (value / first.value)


def _life_of(behaviour: Behaviour) -> Behaviour:
    return behaviour.life if isinstance(behaviour, Repairable | Maintained) else behaviour


def _with_life(behaviour: Behaviour, life: Any) -> Behaviour:
    made: Behaviour = replace(behaviour, life=life) if isinstance(behaviour, Repairable | Maintained) else life
    return made


def at_means(behaviour: Behaviour) -> Behaviour:
    return substituted(behaviour, float, {})


def is_uncertain(behaviour: Behaviour | None) -> bool:
    return any(varied_in([behaviour]))


def share_parameter(members: Iterable[str], contents: Contents, reading: Reading) -> None:
    """The members of a common-cause group are alike, so what their rows leave in doubt is one parameter."""
    given = {name: contents.behaviours.get(name, contents.default) for name in members}
    known = {name: behaviour for name, behaviour in given.items() if behaviour is not None}
    lives = {name: _life_of(behaviour) for name, behaviour in known.items()}
    if MADE not in reading.kept or len({*lives.values()}) < 2 or len({*map(at_means, lives.values())}) > 1:
        return  # where they differ at their means, the group itself says so
    parameters = {name: deviates_of(varied_in([life])) for name, life in lives.items()}
    named = [name for name, own in parameters.items() if any(getattr(each.term, "name", None) for each in own)]
    first = (named or [name for name, own in parameters.items() if own])[0]
    for name, own in parameters.items():
        are_alike = [each.term.arguments for each in own] == [each.term.arguments for each in parameters[first]]
        if not are_alike or (name in named and own != parameters[first]):
            cause = (
                f"its error factor or its parameter differs from that of {first!r}, but a common-cause group has one"
            )
            raise ModelError(cause, element=name)
        contents.behaviours[name] = _with_life(known[name], lives[first])
        place = Place(next(iter(reading.kept[MADE].values())).place.file)
        reading.notes.about(name, place, "the members of a common-cause group share one uncertain parameter")
