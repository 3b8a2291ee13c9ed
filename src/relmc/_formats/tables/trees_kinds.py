"""What the type of a row in a fault tree says: which gate or event it is, and the numbers of a vote."""

import re
import unicodedata
from dataclasses import dataclass, fields
from datetime import date, timedelta
from functools import lru_cache

from relmc._errors import EXCERPT, ModelError, suggestion
from relmc._formats.tables.headers import LONGEST, squeezed
from relmc._formats.tables.numbers import rough_value
from relmc._systems.formulas import DYNAMIC

_SPELLINGS = {
    "and": "and, &, &&, *, ∧, all, all of, und, et",
    "inhibit": "inhibit, inh",
    "or": "or, +, |, ||, \u2228, any, any of, >=1, inclusive or, oder, ou",
    "not": "not, !, ~, ¬, inverter, invert, negation, complement",
    "xor": "xor, exor, eor, exclusive or, or exclusive, ex or, ⊕",
    "nand": "nand, not and",
    "nor": "nor, not or",
    "vote": "vote, voting, voted, voter, vot, voting or, vote or, at least, atleast, combination, comb, majority, "
    "majority vote, majority voting, koon, moon, kofn, mofn, k/n, m/n, k of n, m of n, k out of n, m out of n, k oo n",
    "null": "null, pass, pass through, passthrough, identity",
    "transfer": "transfer, transfer in, transfer out, tran, trans, xfer, triangle, link, reference, ref, repeat, "
    "repeated, mirror",
    "house": "house, he, external, switch, flag, boolean, normal",
    "basic": "basic, be, b, base, primary, leaf, circle, component, failure, basic failure, cause, root cause, "
    "undeveloped, undev, ue, diamond, condition, conditional, conditioning, initiator, initiating, enabler, enabling, "
    "basic repeated, repeated basic, human error, fixed, probability, exponential, repairable",
    "pand": "pand, p and, priority and, priorityand, and priority, prio and, ordered and",
    "por": "por, p or, priority or, priorityor, or priority, prio or",
    "spare": "spare, spares, standby, stand by",
    "csp": "csp, cold spare, cold spares, coldspare, spare cold, cold standby, cold stand by, standby cold",
    "wsp": "wsp, warm spare, warm spares, warmspare, spare warm, warm standby, warm stand by, standby warm",
    "hsp": "hsp, hot spare, hot spares, hotspare, spare hot, hot standby, hot stand by, standby hot",
    "fdep": "fdep, f dep, functional dependency, functional dependence, functionaldependency, func dep",
    "pdep": "pdep, p dep, probabilistic dependency, probabilistic dependence, probabilisticdependency",
    "seq": "seq, sequence, sequence enforcing, sequence enforcer, sequence enforcement, sequenceenforcing",
    "mutex": "mutex, mutual exclusion, mutually exclusive",
    "inspection": "inspection, insp, periodic inspection, inspection module",
}
SPELLINGS = {spelling: kind for kind, listed in _SPELLINGS.items() for spelling in listed.split(", ")}
OFFERED = ["AND", "OR", "2oo3", "vote", "NOT", "XOR", "NAND", "NOR", "basic", "undeveloped", "house", "transfer"]
OFFERED += ["PAND", "POR", "CSP", "WSP", "HSP", "FDEP", "PDEP", "SEQ", "MUTEX", "inspection"]
# Dynamic gates that are not read, by their `squeezed` names.
REFUSED = {
    r"seq(uence|uential)?and|sequential|sand": "may be a PAND, which fails if its inputs do in order, or a SEQ, which "
    "lets them fail in no other; write one of those",
    r"rdep\d*|ratedependen(cy|ce)": "is a rate dependency, which is not supported",
    r"\d*insp(ection)?(every)?\d.*": "is not read; write 'inspection', and give columns 'interval' and 'stages'",
}
# As in "PDEP 0.3", "pdep=30%" and "PDEP (p = 0,3)".
WITH_CHANCE = re.compile(r"(?P<words>[a-z][-a-z ]*?)[ (\[:=]*(?:\bp ?= ?)?(?P<chance>-?[.,]?\d[-\d.,e]* ?%?)[)\]]?")
# These say nothing that the row's inputs do not.
FILLERS = re.compile(r"\b(gates?|events?|top|intermediate|ie|te|root(?! cause)|node|logic|logical)\b")
STATES = {
    **dict.fromkeys(["true", "t", "1", "100%", "on", "yes", "y", "failed", "occurs", "wahr", "vrai"], True),
    **dict.fromkeys(["false", "f", "0", "0%", "off", "no", "n", "falsch", "faux"], False),
}
WHOLE = re.compile(r"(\d{1,4})([.,]0*)?")
COUNTED = re.compile(r"\b(?:(?P<failures>f|fail\w*)|g|good|work\w*|succe\w+)$")
K_OF_N = re.compile(r"(?P<before>\D*?) ?(?P<k>\d{1,6}) ?(?P<form>oo|/|of|out ?of|v) ?(?P<n>\d{1,6}) ?(?P<after>\D*)")
K_ALONE = re.compile(r"(?P<before>\D+?) ?(?:k ?= ?)?(?P<k>\d{1,6})(?: of| ?/ ?n| of n)?")
MONTHS = ["jan", "feb", "mar|mrz|mär", "apr", "ma[yi]", "jun", "jul", "aug", "sep", "o[ck]t", "nov", "de[cz]"]
DAY_ZERO = date(1899, 12, 30)  # from which a spreadsheet counts its dates
SERIAL_DAYS = range(30_000, 70_000)  # the years 1982 to 2091


@dataclass(frozen=True)
class Kind:
    """Whatever is not said is None, so that several cells can each add their part."""

    name: str | None = None
    k: int | None = None
    n: int | None = None
    counts_failures: bool | None = None
    called_gate: bool | None = None  # by a word such as "intermediate", which does not say what gate
    state: bool | None = None  # of a house event
    architecture: bool | None = None  # written as MooN, which in functional safety counts the channels that work
    share: str | None = None  # k/n after a spreadsheet has divided it
    mangled: str | None = None  # the date or the share that stands for k/n
    chance: float | None = None  # of a probabilistic dependency
    interval: float | None = None  # of an inspection
    stages: float | None = None  # of that interval

    @property
    def is_gate(self) -> bool:
        return self.name not in (None, "basic", "house", "transfer") or (self.name is None and bool(self.called_gate))

    def joined(self, other: "Kind") -> "Kind | None":
        """None if they contradict each other."""
        if NOTHING in (self, other):
            return other if self == NOTHING else self
        said = {}
        for field in fields(self):
            values = {getattr(self, field.name), getattr(other, field.name)} - {None}
            if len(values) > 1:
                return None
            said[field.name] = values.pop() if values else None
        return Kind(**said)


NOTHING = Kind()


def read_kind(cell: str) -> Kind:
    if (kind := _kind(cell)) is not None:
        return kind
    if cause := _refusal(cell):
        raise ModelError(f"{cell[:EXCERPT]!r} {cause}")
    raise ModelError(f"unknown type {cell[:EXCERPT]!r}{suggestion(cell, OFFERED)}")


def _refusal(cell: str) -> str | None:
    key = squeezed(cell[:LONGEST]).removesuffix("gate")
    return next((cause for pattern, cause in REFUSED.items() if re.fullmatch(pattern, key)), None)


def is_kind(cell: str) -> bool:
    return _kind(cell) is not None or _refusal(cell) is not None


def kind_in(cell: str) -> Kind:
    """For a look at a column: a cell that is no type says nothing, and a gate that is refused is a gate."""
    return _kind(cell) or Kind("refused" if _refusal(cell) else None)


def read_count(cell: str) -> Kind:
    """From the column n, in which 0 is a way to leave a cell empty."""
    if not (count := WHOLE.fullmatch(cell)):
        raise ModelError(f"n must be the number of inputs, not {cell[:EXCERPT]!r}")
    return Kind(n=int(count[1]) or None)


def read_threshold(cell: str) -> Kind:
    """From the column k. It leaves the kind open, since an AND or an OR may have its k too."""
    if count := WHOLE.fullmatch(cell):
        return Kind(k=int(count[1]) or None)
    kind = _kind(cell)
    if kind is None or kind.name != "vote":
        raise ModelError(f"k must be a whole number, or such as 2oo3, not {cell[:EXCERPT]!r}")
    return Kind(**vars(kind) | {"name": None})


@lru_cache(maxsize=1024)
def _kind(cell: str) -> Kind | None:
    plain = (
        unicodedata.normalize("NFKC", cell[:LONGEST]).casefold().replace("\u2044", "/").replace("≥", ">=").lstrip("'")
    )
    if mangled := _mangled(plain, cell):
        return mangled
    if (found := WITH_CHANCE.fullmatch(plain)) and _kind(found["words"]) == Kind("pdep"):
        chance = rough_value(found["chance"])
        return None if chance is None else Kind("pdep", chance=float(chance))
    words = " ".join(FILLERS.sub(" ", re.sub(r"[-\u2013_()\[\]:.]|(?<=[a-z])(?=gate|event)", " ", plain)).split())
    if not words:
        return Kind(called_gate=bool(re.search("gate|top|intermediate", plain)) or None)
    if words in SPELLINGS:
        return Kind(SPELLINGS[words], architecture=words in ("koon", "moon", "k oo n") or None)
    for first, second in (words.partition(" ")[::2], words.rpartition(" ")[::2]):  # as in "Priority AND (PAND)"
        if SPELLINGS.get(first) in DYNAMIC and SPELLINGS.get(first) == SPELLINGS.get(second):
            return Kind(SPELLINGS[first])
    house, _, state = words.replace("=", " ").rpartition(" ")
    if state in STATES and (SPELLINGS.get(house.strip()) == "house" or words in ("true", "false")):
        return Kind("house", state=STATES[state])
    return _vote(words)


def _vote(words: str) -> Kind | None:
    counts_failures = None
    if counted := COUNTED.search(re.sub(r"(?<=\d)(?=[fg]$)", " ", words)):
        words = words.removesuffix(counted[0]).strip()
        counts_failures = bool(counted["failures"])
    if SPELLINGS.get(words) == "vote":
        return Kind("vote", counts_failures=counts_failures)
    found = K_OF_N.fullmatch(words) or K_ALONE.fullmatch(words)
    parts = found.groupdict() if found else {}
    around = [parts.get(side, "").strip() for side in ("before", "after")]
    if not parts or any(text not in ("", ">=", "min") and SPELLINGS.get(text) != "vote" for text in around):
        return None
    n = int(parts["n"]) if "n" in parts else None
    return Kind("vote", int(parts["k"]), n, counts_failures, architecture=parts.get("form") in ("oo", "v") or None)


def _mangled(plain: str, cell: str) -> Kind | None:
    """A spreadsheet takes 2/3 for a date or a fraction. As k is at most n, day and month may come in either order."""
    if re.fullmatch(r"0?[.,]\d{1,20}", plain):
        return Kind("vote", share=plain.replace(",", "."), mangled=cell)
    numbers = _day_and_month(re.sub(r"[ t]0?0:00(:00)?$", "", plain))
    return Kind("vote", min(numbers), max(numbers), mangled=cell) if numbers else None


def _day_and_month(text: str) -> tuple[int, int] | None:
    if re.fullmatch(r"\d{5}", text) and int(text) in SERIAL_DAYS:
        day = DAY_ZERO + timedelta(int(text))
        return day.day, day.month
    for pattern in (r"\d{4}[-/.](\d\d?)[-/.](\d\d?)", r"(\d\d?)[-/.](\d\d?)[-/.](?:\d\d|\d{4})"):
        if found := re.fullmatch(pattern, text):
            return int(found[1]), int(found[2])
    for month, name in enumerate(MONTHS, 1):
        spelled = rf"(?:{name})[a-z]{{0,6}}\.?"
        if found := re.fullmatch(rf"(?:(\d\d?)[-. ]+{spelled}|{spelled}[- ](\d\d?))(?:[-, ]+\d{{2,4}})?", text):
            return int(found[1] or found[2]), month
    return None
