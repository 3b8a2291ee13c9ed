"""Columns that have no role: which of them would change the answer, and so are refused where they do."""

import re
from collections.abc import Collection
from difflib import get_close_matches

from relmc._formats.tables.cells import Cell, Formula
from relmc._formats.tables.columns import Column
from relmc._formats.tables.effect_words import (
    BESIDE_THE_POINT,
    BY_CELLS,
    CHANCE_AS_RATE,
    CHANCE_IN_EXPORT,
    COMMON_CAUSE,
    DRESSED_NUMBER,
    EFFECTS,
    ELECTRIC,
    EXPOSURE,
    LABELS,
    MAINS,
    NEVER_MATTER,
    OF_A_LINK,
    OF_FAILURE,
    OF_TIME,
    RATE_AS_CHANCE,
    RATE_WORD,
    REVEALED,
    SAFE_RATES,
    SUMMARY,
    SURELY_FAILURE,
    Effect,
)
from relmc._formats.tables.headers import BRACKETS, LONGEST, spaced, spread_of, squeezed
from relmc._formats.tables.numbers import is_blank, is_number, rough_value, split_unit
from relmc._formats.tables.roles import COUNTED_FAILURES, FAILURES, IGNORE, REPAIRS, ROLES, VALUES, in_words
from relmc._model.behaviours import Behaviour

SLIP_LIKENESS = 0.75  # one wrong letter in four
SHORTEST_GUESS = 4  # letters; shorter spellings are like too many words


def acts(effect: Effect, cell: Cell, behaviour: Behaviour) -> bool:
    """Whether this cell would change the answer, for a component that behaves so."""
    if is_blank(cell) or not effect.concerns(behaviour):
        return False
    if is_number(cell):
        return effect.by_numbers and (isinstance(cell, Formula) or rough_value(cell) != effect.neutral)
    text = str(cell)[:LONGEST].casefold()
    figure = DRESSED_NUMBER.fullmatch(text) if effect.by_numbers and not effect.is_guess else None
    if figure and rough_value(figure["number"]) != effect.neutral:
        return True
    return effect.texts is not None and bool(re.search(effect.texts, text))


def revealing_cells(column: Column) -> str | None:
    """The pattern of the cells by which this column says that a failure shows at once, if it is such a one."""
    words = spaced(column.header)
    return next((cells for header, cells in REVEALED.items() if re.search(header, words)), None)


def refusal(effect: Effect, column: Column, read: Collection[Column]) -> str:
    if not effect.is_guess:
        return f"the column {column.header!r} {effect.cause}"
    rivals = [other.header for other in read if other.role in (FAILURES if effect is OF_FAILURE else REPAIRS)]
    advice = (
        f"if it adds to what {rivals[0]!r} says, put the two together or make each a component"
        if rivals
        else f"say what it holds with {column.naming('KIND', 'UNIT')}"
    )
    return (
        f"the column {column.header!r} {effect.cause}, and is not understood; {advice}; "
        f"only if it plays no part, say {column.naming(IGNORE)}"
    )


def effect_of(column: Column, columns: Collection[Column], failure_chosen: bool) -> Effect | None:
    """What a column without a role may do to the answer. One that can do nothing is marked as set aside."""
    words = spaced(column.header)
    stem = spaced(BRACKETS.sub(" ", column.header))
    read = [other for other in columns if other.role]
    unit = column.heading.unit
    roles = {other.role for other in read}
    is_electric = ELECTRIC.search(column.header)
    kind = unit.kind if unit and unit.kind in ("time", "rate", "probability") and not is_electric else None
    only_dangerous = any(other.heading.marks & {"dangerous", "undetected"} for other in read)
    if (
        NEVER_MATTER.search(words)
        or re.search("[$€£]", column.header)
        or (stem == "frequency" and column.texts <= MAINS)
        or (only_dangerous and SAFE_RATES.search(words))
        or _is_source_or_result(stem, columns)
    ):
        return _set_aside(column)
    if re.search(COMMON_CAUSE.headers, words) and re.search(r"\b(id|no|number|code)$", stem):
        return COMMON_CAUSE
    if not kind and (re.search(f"{BESIDE_THE_POINT}$", stem) or LABELS.fullmatch(stem)):
        return _set_aside(column)
    if OF_A_LINK.fullmatch(stem):
        return None
    if column.has_numbers and not roles & FAILURES and SURELY_FAILURE.search(words):
        return OF_FAILURE
    known = (effect for effect in EFFECTS if re.search(effect.headers, words) or re.search(effect.headers, stem))
    if effect := next(known, None):
        return effect
    if not column.has_numbers:
        return _by_cells(column, roles)
    spread = spread_of(column.header)
    if spread and (spread.role in roles if spread.role else not _guess(words, None)):
        return _set_aside(column)
    guess = _guess(words, kind or _kind_in_cells(column))
    if guess is None and re.search(BESIDE_THE_POINT, words):
        return _set_aside(column)
    return None if guess is OF_FAILURE and failure_chosen else guess


def _by_cells(column: Column, roles: Collection[str | None]) -> Effect | None:
    words = spaced(column.header)
    if not any(re.search(effect.headers, words) for effect in (*BY_CELLS, RATE_AS_CHANCE, CHANCE_AS_RATE)):
        return None  # which spares a pass over every comment and description
    effects = list(BY_CELLS)
    texts = [text[:LONGEST].casefold() for text in column.texts]
    has_rates = "failure_rate" in roles or "mttf" in roles
    has_chances = "probability" in roles
    if has_chances and not has_rates:
        effects.append(RATE_AS_CHANCE)
    elif has_rates and not has_chances and "unit" not in roles:
        is_tool_export = any(re.search(RATE_WORD, text) for text in texts)
        effects.append(CHANCE_IN_EXPORT if is_tool_export else CHANCE_AS_RATE)
    fitting = (effect for effect in effects if re.search(effect.headers, words))
    return next((effect for effect in fitting if any(re.search(effect.texts or "", text) for text in texts)), None)


def _is_source_or_result(stem: str, columns: Collection[Column]) -> bool:
    """Whether the column holds what the life was estimated from, or what follows from it."""
    roles = {column.role for column in columns}
    if SUMMARY.fullmatch(stem):
        return roles >= {"shape", "scale"} or roles >= {"mu", "sigma"}
    if EXPOSURE.fullmatch(stem) and roles & {"failure_rate", "mttf"}:
        return any(re.fullmatch(COUNTED_FAILURES, spaced(column.header)) for column in columns)
    return False


def _set_aside(column: Column) -> Effect | None:
    column.aside = True
    return None


def _guess(words: str, kind: str | None) -> Effect | None:
    of_time = re.search(OF_TIME.headers, words)
    if kind in ("rate", "probability") and not of_time:
        return OF_FAILURE
    if of_time and (kind == "time" or not re.search("prob|fail", words)):
        return OF_TIME
    if re.search(OF_FAILURE.headers, words):
        return OF_FAILURE
    return OF_TIME if kind or of_time else None


def _kind_in_cells(column: Column) -> str | None:
    units = (split_unit(row.at(column.index))[1] for row in column.rows)
    return next((unit.kind for unit in units if unit and unit.kind in ("time", "rate")), None)


def doubt_about(column: Column) -> str:
    """For a column of numbers that is neither understood nor refused."""
    likely = [spelling for spelling, role in ROLES.items() if role in VALUES and len(spelling) >= SHORTEST_GUESS]
    near = get_close_matches(squeezed(BRACKETS.sub("", column.header[:LONGEST])), likely, 1, SLIP_LIKENESS)
    role = ROLES[near[0]] if near else None
    advice = (
        f"if it is the {in_words(role)}, say {column.naming(role)}"
        if role
        else f"if it matters, say {column.naming('KIND')}"
    )
    return f"the column {column.header!r} is not used; {advice}"
