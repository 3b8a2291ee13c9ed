"""What one header says on its own: its role, and its unit."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from relmc._formats.tables.cells import Cell
from relmc._formats.tables.roles import BY_UNIT, IMPLIED, IMPLIED_UNITS, KINDS, LETTERS, QUALIFIERS, ROLES
from relmc._units import Unit, parse_unit

LONGEST = 200  # characters of a header or a cell that are searched, which bounds the time that patterns take
MOST_WORDS = 12  # in a header that has a role
GREEK = {
    ord(unicodedata.lookup(f"greek small letter {name.replace('lambda', 'lamda')}")): f" {name} "
    for name in ("alpha", "beta", "gamma", "eta", "theta", "lambda", "mu", "pi", "sigma", "tau")
}
ALL_LETTERS = {letter for letters in LETTERS.values() for letter in letters}
PHRASES = {*ROLES, *QUALIFIERS, *(spelling for spelling, _ in BY_UNIT)}
BEGINNINGS = {phrase[:end] for phrase in PHRASES for end in range(1, len(phrase) + 1)} | ALL_LETTERS
BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^][]*)\]")
WORDS = re.compile(r"[^\W_]+")
INDEX_IN_BRACKETS = re.compile(r"(?i)(λ|lambda) ?\(([ds][du]?)\)")  # dangerous or safe, and no day or second
# The ends of an interval, or the scatter of an estimate.
SPREAD = re.compile(
    r"\b(lower|upper|low|high|max|maximum|minimum|bound|limit|sd|std|stdev|dev|standard deviation|variance|ef"
    r"|error factor|uncertainty|confidence|ci|percentile|p?(0?5|10|90|95)(th)?(?= %| percentile|$))\b( %)?"
)
ERROR_FACTOR = re.compile(r"\b(e ?f|err(or)? ?fac(tor)?s?|(uncertainty|range) ?factor)(\b|(?=\d))")
OF_ANY_FACTOR = re.compile(r"\b(log ?normal|ln|of|on|for|the|at|p?95(th)?|0 95|percentile|level|confidence)\b|%")


@dataclass(frozen=True)
class Heading:
    """`strange` is what stands where a unit would, and is none. `marks` are such as "annual" and "undetected"."""

    role: str | None = None
    unit: Unit | None = None
    spelling: str = ""
    marks: frozenset[str] = frozenset()
    strange: str = ""


def squeezed(header: Cell) -> str:
    return re.sub(r"[\W_]+", "", str(header).casefold())


def spaced(header: str) -> str:
    """The words of a header in lower case, with single spaces; "%" is a word."""
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", header[:LONGEST])
    return " ".join(re.findall(r"[^\W_]+|%", unicodedata.normalize("NFKC", parted).casefold().translate(GREEK)))


@lru_cache(maxsize=4096)
def read_heading(header: str) -> Heading:
    """As in "MTTF (h)", "Failure rate λ [1/yr]", "mttr_hours" and "failures per million hours"."""
    header = INDEX_IN_BRACKETS.sub(r"\1_\2", header[:LONGEST])
    whole = spaced(header).replace("%", "")
    if (role := ROLES.get(whole.replace(" ", ""))) and role not in KINDS:
        return Heading(role, spelling=whole.replace(" ", ""))
    stem, asides = BRACKETS.sub(" ", header), ["".join(groups) for groups in BRACKETS.findall(header)]
    if stem.lstrip().startswith("%"):
        stem, asides = stem.replace("%", " ", 1), [*asides, "%"]
    if leading := re.fullmatch(r"(?i)\s*(minutes|hours|days) (?:of|to) (.+)", stem):
        stem, asides = leading[2], [*asides, leading[1]]
    units = [aside for aside in asides if parse_unit(aside)]
    others = [aside for aside in asides if aside not in units]
    last_resort = None
    for head, tail in _cuts(stem):
        unit = _joined([tail, *units])
        if found := _named(spaced(" ".join([head, *others])), unit):
            return found if unit else replace(found, strange=" and ".join(filter(None, [tail, *units])))
        if not last_resort and (found := _named(spaced(head), unit)):
            last_resort = replace(found, strange=" ".join(others))
    if last_resort and not SPREAD.search(spaced(last_resort.strange)):
        return last_resort
    tails = [tail for _, tail in reversed(_cuts(stem))] or [""]
    if re.fullmatch(r"(?i)\s*(minutes|hours|days|weeks|months|years|per .*)?\s*", stem):
        tails.insert(0, stem)
    stated = (_joined([tail, *units]) for tail in tails)
    return Heading(unit=next((unit for unit in stated if unit and unit != Unit()), None))


def role_of(header: str) -> str | None:
    """Quick for the many cells that are looked at in search of a header, and have no word of one."""
    words = spaced(header)
    if (rest := beside_error_factor(words)) is not None and (not rest or read_heading(rest).role in KINDS):
        return "error_factor"
    return None if BEGINNINGS.isdisjoint(words.split()) else read_heading(header).role


def beside_error_factor(words: str) -> str | None:
    """In a `spaced` header that names an error factor, the words for what it is of; None in any other."""
    rest, count = ERROR_FACTOR.subn(" ", words)
    return " ".join(OF_ANY_FACTOR.sub(" ", rest).split()) if count else None


def spread_of(header: str) -> Heading | None:
    """For the header of a bound or a scatter, what it says of the quantity; None for any other."""
    words, count = SPREAD.subn(" ", spaced(re.sub(r"(?i)\bmin\b", "minimum", header) if _is_least(header) else header))
    if not count:
        return None
    return next((found for head, _ in _heads(words) if (found := _named(head, None))), Heading())


def _is_least(header: str) -> bool:
    """Whether "min" stands beside another unit, or on its own, and so is no minute."""
    rest = re.sub(r"(?i)\bmin\b", "", header)
    return rest != header and (not squeezed(rest) or read_heading(rest).unit is not None)


def _heads(text: str) -> list[tuple[str, str]]:
    """The ways to cut a text after a word, the longest head first."""
    text = re.sub(r"(?<=[a-zA-Z]{3})(?=Per|Hours|Years|Days)", " ", text)
    ends = [word.end() for word in WORDS.finditer(text)][:MOST_WORDS]
    return [(text[:end], text[end:].strip(" _,:")) for end in reversed(ends)]


def _cuts(stem: str) -> list[tuple[str, str]]:
    """The ways to end in a unit, or in none."""
    tails = ((head, tail if re.search(r"[^\W_]|%", tail) else "") for head, tail in _heads(stem))
    cuts = [(head, tail) for head, tail in tails if not tail or _is_unit(tail)]
    # In machinery safety, MTTF_d is the time to a dangerous failure, and is given in years.
    return [(head, tail) for head, tail in cuts if not re.fullmatch(r"mt[tb]f d", f"{squeezed(head)} {tail.lower()}")]


def _is_unit(tail: str) -> bool:
    """A lone letter, as in lambda_s, is more often an index, and "MTTR unit" or "MTTR 2" is another column."""
    if re.fullmatch(r"(?i)[^hdya%]|[\d.]+", tail) or (unit := parse_unit(tail)) is None:
        return False
    return unit != Unit() or tail.lower().startswith(("per", "/"))


def _joined(texts: list[str]) -> Unit | None:
    """None if they contradict each other."""
    unit: Unit | None = Unit()
    for text in texts:
        other = parse_unit(text)
        unit = unit.joined(other) if unit and other else None
    return unit


def _named(text: str, unit: Unit | None) -> Heading | None:
    """From words that are all spellings of one role, letters for it, or qualifiers."""
    phrases = _phrases(text.split())
    marks = {QUALIFIERS.get(phrase) or IMPLIED.get(phrase, "") for phrase in phrases} - {""}
    named = [phrase for phrase in phrases if phrase not in QUALIFIERS] or [
        phrase for phrase in phrases if phrase in ROLES
    ]
    words = [phrase for phrase in named if phrase not in ALL_LETTERS] or named[:1]
    roles = {(unit and BY_UNIT.get((word, unit.kind))) or ROLES.get(word) for word in words}
    if len(roles) != 1 or (role := roles.pop()) is None or role not in KINDS:
        return None
    if not set(named) <= {*words, *LETTERS.get(role, ())}:
        return None
    if words == ["mu"] and "lognormal" in marks:
        role = "mu"
    if role in ("mu", "sigma") and words[0] not in ALL_LETTERS:
        marks.add("lognormal")
    suited = {"weibull": ("shape", "scale", "location"), "lognormal": ("mu", "sigma")}
    if any(role not in suited.get(mark, ("failure_rate",)) for mark in marks):
        return None
    implied = next((parse_unit(IMPLIED_UNITS[word]) for word in words if word in IMPLIED_UNITS), None)
    if implied and unit and (unit := unit.joined(implied)) is None:
        return Heading(role, None, words[0], frozenset(marks), strange=text)
    return Heading(role, None if unit == Unit() else unit, words[0], frozenset(marks))


def _phrases(words: list[str]) -> list[str]:
    """The words, with each longest run that makes a spelling put together."""
    phrases: list[str] = []
    while words:
        length = next((count for count in range(len(words), 1, -1) if "".join(words[:count]) in PHRASES), 1)
        phrases.append("".join(words[:length]))
        words = words[length:]
    return phrases
