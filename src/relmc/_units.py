"""The one grammar of units: for the headers and cells of tables, for flags, and for a model's unit of time.

A unit is some factors, perhaps over others: "% per year", "f/km/yr", "10^-6 h^-1", "hours per outage".
"""

import math
import re
import unicodedata
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from relmc._dataclass import dataclass
from relmc._errors import EXCERPT, ModelError, OptionError, RelmcError

Kind: TypeAlias = Literal["number", "probability", "time", "rate", "length"]


class Clock(NamedTuple):
    hours: Fraction
    word: str
    spellings: str


CLOCKS = {
    "s": Clock(Fraction(1, 3600), "second", "sec secs"),
    "min": Clock(Fraction(1, 60), "minute", "mins"),
    "h": Clock(Fraction(1), "hour", "hr hrs"),
    "d": Clock(Fraction(24), "day", ""),
    "wk": Clock(Fraction(168), "week", "wks"),
    "mo": Clock(Fraction(730), "month", "mos mth mths"),
    "y": Clock(Fraction(8760), "year", "yr yrs a annum"),
}
SYMBOLS = {
    spelling: symbol
    for symbol, clock in CLOCKS.items()
    for spelling in (symbol, clock.word, f"{clock.word}s", *clock.spellings.split())
}
METRES = {
    **dict.fromkeys(["m", "metre", "metres", "meter", "meters"], Fraction(1)),
    **dict.fromkeys(["km", "kilometre", "kilometres", "kilometer", "kilometers"], Fraction(1000)),
    **dict.fromkeys(["mi", "mile", "miles"], Fraction("1609.344")),
    **dict.fromkeys(["ft", "foot", "feet"], Fraction("0.3048")),
}
# The patterns are left for `re` to compile when one is used, since most runs parse no unit.
LENGTH = f"(?P<length>{'|'.join(METRES)})"
HAS_LENGTH = rf"(?i)(?<![a-z]){LENGTH}\b"
PER_LENGTH = rf"(?i)(\bper|/)[\d _]*(?!m ?h){LENGTH}\b"  # "per M h" is per million hours
MULTIPLES = {
    **dict.fromkeys(["thousand", "thousands", "k"], Fraction(10**3)),
    **dict.fromkeys(["million", "millions", "mio", "106"], Fraction(10**6)),  # 106 has lost its superscript
    **dict.fromkeys(["billion", "109"], Fraction(10**9)),
    "ppm": Fraction(1, 10**6),
    "‰": Fraction(1, 10**3),
}
# What is counted, and what it is counted over, changes no number.
FILLER = (
    r"in|of|x|#|no|number|times|f|fr|occ|op|cct|operating|operational|running|calendar|service|reactor|fraction|dimensionless"
    r"|(fail|failure|fault|outage|trip|event|occurrence|interruption|breakdown|repair)s?"
    r"|(unit|item|component|device|drive|disk|circuit|line)s?"
)
DEMANDS = r"dem|demands?|starts?"
SHORTHANDS = {
    r"\bfits?\b": "1e-9 / h",
    r"\bfpmh\b": "1e-6 / h",
    r"\b(p\.a\b\.?|fpy\b|annually\b)": "/ y",
    r"\b(per ?cent|percentage|pct)\b": "%",
    r"\bon (?=demand)|\bper(?![a-z])|\bper(?=hour|day|year|million|demand)": " / ",
    r"(?<=/) *m(?= ?h(ou)?r?s?\b)": " million ",  # above the line, "mh" is man-hours
    r"\b(million|k)(?=h(ou)?r?s?\b)": r"\1 ",
    r"(?<=\d)[, '](?=000)|((?<=[1-9])|(?<=[1-9]0)|(?<=[1-9.]00)|(?<=\.000))\.(?=000\b)": "",
    r"(?<![\d.])(10 ?(\^|\*\*) ?|10 ?(?=-\d)|10 (?=\d\b)|(?<![a-z])e(?=[-+]?\d))": "1e",
    r"(?<=[a-z)])\^?-1\b": " ! ",
}
SUPERSCRIPTS = "[⁺⁻]?[⁰¹²³⁴-⁹]+"
TOKENS = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?|[^\W\d_]+|[^\s()\[\]_.,*·\xd7-]"
# "10e6" is as often a million as ten million.
NUMBER = r"(?!10e)[0-9]{1,12}(\.[0-9]{1,12})?(e[-+]?[0-9]{1,2})?"
LONGEST = 80  # characters; longer text is prose, and not worth parsing


@dataclass(frozen=True)
class Unit:
    """A number in this unit, times `factor`, is in the unit of time `clock`, or per that, or in metres."""

    kind: Kind = "number"
    factor: Fraction = Fraction(1)
    clock: str | None = None
    percent: bool = False  # the factor holds the hundredth
    per_length: bool = False  # a rate for each metre

    def as_kind(self, kind: Kind) -> "Unit | None":
        """The unit as it is meant for a quantity of that kind; None if it does not fit one."""
        if self.kind == kind:
            return self
        if self.percent:
            return replace(self, kind=kind) if (self.kind, kind) == ("number", "probability") else None
        if (self.kind, kind) in (("number", "rate"), ("time", "rate"), ("number", "probability")):
            # Over a rate, both "10^6 h" and "x 10^-6" say that the numbers are millionths.
            return replace(self, kind=kind, factor=min(self.factor, 1 / self.factor))
        return replace(self, kind=kind) if self.kind == "number" else None

    def joined(self, other: "Unit") -> "Unit | None":
        """What two statements about one number say together, such as "%" and "per year"; None if they disagree."""
        if self == other:
            return self
        plain, whole = (self, other) if self.kind == "number" else (other, self)
        if plain.kind != "number" or (plain.percent and whole.kind in ("time", "length")):
            return None
        if plain.percent and whole.percent:
            return whole
        factor = min(plain.factor, 1 / plain.factor) if whole.kind in ("rate", "probability") else plain.factor
        return replace(whole, factor=whole.factor * factor, percent=plain.percent or whole.percent)

    def scale(self, time_unit: str | None) -> Fraction:
        """What to multiply a number by, for a model in that unit of time."""
        if self.clock in (None, time_unit) or time_unit is None:
            return self.factor
        ratio = CLOCKS[self.clock or time_unit].hours / CLOCKS[time_unit].hours
        return self.factor / ratio if self.kind == "rate" else self.factor * ratio

    def __str__(self) -> str:
        factor = self.factor * (100 if self.percent else 1)
        words = ["%"] if self.percent else []
        if factor != 1:
            words.append(f"x {float(factor):.6g}")
        if self.clock:
            words.append(f"per {CLOCKS[self.clock].word}" if self.kind == "rate" else plural(self.clock))
        if self.per_length:
            words.append("and metre")
        return " ".join([*words, "metres"] if self.kind == "length" else words)


def plural(time_unit: str) -> str:
    return f"{CLOCKS[time_unit].word}s"


def _tokens(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", re.sub(SUPERSCRIPTS, r"^\g<0>", text)).casefold()
    text = re.sub("[\u2212\u2013\u2014]", "-", text).replace("_", " ")
    for pattern, meaning in SHORTHANDS.items():
        text = re.sub(pattern, meaning, text)
    return re.findall(TOKENS, text)


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    """None if any part of the text is not understood. Text that says nothing, such as "-", is a plain number."""
    if len(text) > LONGEST:
        return None
    above: list[str] = []
    below: list[str] = []
    side = above
    for token in _tokens(text):
        if token == "/":
            side = below
        elif token == "!":  # the power -1
            if side is below or not above:
                return None
            below.append(above.pop())
        elif token == "%":  # wherever it stands, as in "per year, %"
            above.append(token)
        elif not re.fullmatch(FILLER, token):
            side.append(token)
    top, bottom = _product(above), _product(below)
    return None if top is None or bottom is None else _quotient(top, bottom)


def mentions_unit(text: str) -> bool:
    """Whether a text that is no unit has a part of one, so that its numbers cannot be taken as they stand."""
    return any(token in SYMBOLS or token in MULTIPLES or token[0] in "%0123456789" for token in _tokens(text[:LONGEST]))


def per_length_in(text: str, shortest: Fraction = Fraction(0)) -> str | None:
    """The first words such as "per 100 km" in any text, with a unit of at least `shortest` metres."""
    for found in re.finditer(PER_LENGTH, text):
        if METRES.get(found["length"].casefold(), 0) >= shortest:
            return found[0]
    return None


def is_rate_per_length(text: str) -> bool:
    """Whether the whole text is a unit such as "f/km/yr". Quick for the many cells that name no length."""
    unit = parse_unit(text) if re.search(HAS_LENGTH, text) else None
    return unit is not None and unit.per_length


class _Product(NamedTuple):
    factor: Fraction
    percent: bool
    clock: str | None
    metres: Fraction | None
    demand: bool


def _sort_of(token: str) -> str | None:
    if token == "%":
        return "%"
    if token in SYMBOLS:
        return "clock"
    if token in METRES:
        return "length"
    return "demand" if re.fullmatch(DEMANDS, token) else None


def _product(tokens: list[str]) -> _Product | None:
    factor = Fraction(1)
    found: dict[str, str] = {}
    for token in tokens:
        if token in MULTIPLES or re.fullmatch(NUMBER, token):
            factor *= MULTIPLES.get(token) or Fraction(token)
            continue
        sort = _sort_of(token)
        if sort is None or sort in found:
            return None
        found[sort] = token
    if not factor:
        return None
    clock = SYMBOLS.get(found.get("clock", ""))
    metres = METRES.get(found.get("length", ""))
    return _Product(factor, "%" in found, clock, metres, "demand" in found)


def _quotient(top: _Product, bottom: _Product) -> Unit | None:
    if top.percent and top.factor != 1:  # "95%" is a level of confidence, and no unit
        return None
    if not re.fullmatch("1|100+", str(max(top.factor, 1 / top.factor))):  # a footnote, a date or "5 years" of data
        return None
    multiple = Fraction(1, 100) if top.percent else top.factor
    share = min(multiple, 1 / multiple) / bottom.factor
    match top[2:], bottom[2:]:
        case (None, None, False), (None, None, False):
            return Unit("number", multiple / bottom.factor, percent=top.percent)
        case ((None, None, False), (None, None, True)) | ((None, None, True), (None, None, False)):
            return Unit("probability", share, percent=top.percent)
        case (None, None, False), (str(clock), metres, False):
            return Unit("rate", share / (metres or 1), clock, top.percent, per_length=metres is not None)
        case (str(clock), None, False), (None, None, False) if not top.percent and bottom.factor == 1:
            return Unit("time", multiple, clock)
        case (str(part), None, False), (str(whole), None, False) if CLOCKS[part].hours < CLOCKS[whole].hours:
            return Unit("probability", multiple / bottom.factor * CLOCKS[part].hours / CLOCKS[whole].hours)
        case (None, Fraction() as metres, False), (None, None, False):
            return Unit("length", multiple * metres / bottom.factor)
    return None


def as_time_unit(value: object, error: type[RelmcError] = ModelError) -> str:
    """The symbol of a unit of time, from any of its spellings."""
    symbol = SYMBOLS.get(value.strip().casefold()) if isinstance(value, str) else None
    if symbol is None:
        known = ", ".join(f"{symbol} ({plural(symbol)})" for symbol in CLOCKS)
        raise error(f"unknown unit of time {str(value)[:EXCERPT]!r}; known: {known}")
    return symbol


class Duration(NamedTuple):
    """A time as it was asked for: in the unit `clock`, or without one in the model's own."""

    amount: float
    clock: str | None = None

    @classmethod
    def parse(cls, text: str) -> "Duration":
        """As in "720", "inf", "10y" and "1.5 days". Raises ValueError."""
        amount = text.strip().rstrip("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")
        clock = SYMBOLS.get(text.strip()[len(amount) :].casefold())
        return cls(float(amount), clock) if clock else cls(float(text))

    def to(self, time_unit: str | None) -> float:
        if self.clock is None or not math.isfinite(self.amount):
            return self.amount
        if time_unit is None:
            raise OptionError(
                f"a time in {plural(self.clock)} needs the unit of the model's own rates and times, which it does "
                "not state; give that as time_unit"
            )
        ratio = Unit("time", clock=self.clock).scale(time_unit)
        return self.amount * ratio.numerator / ratio.denominator
