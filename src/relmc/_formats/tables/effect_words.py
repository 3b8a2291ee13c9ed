"""The words by which a column with no role is known to change the answer, or known not to.

To give such a column a meaning, add its words to roles.py and read its value in laws.py or settings.py. They stay here
for the sheets that are not read, and for columns whose cells or company leave them in doubt.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from relmc._formats.tables.roles import COUNTED_FAILURES
from relmc._laws.standard import Exponential
from relmc._model.behaviours import Behaviour, Repairable, repair_of
from relmc._model.upkeep import Maintained


def _any(behaviour: Behaviour) -> bool:
    return True


def _timed(behaviour: Behaviour) -> bool:
    """A probability has the rest in it already."""
    return not isinstance(behaviour, float)


def _ageing(behaviour: Behaviour) -> bool:
    if isinstance(behaviour, Maintained) and behaviour.replace and behaviour.replace.age:
        return True
    life = behaviour.life if isinstance(behaviour, Repairable | Maintained) else behaviour
    return not isinstance(life, float | Exponential)


def is_tested(behaviour: Behaviour | None) -> bool:
    return isinstance(behaviour, Maintained) and behaviour.test is not None


def _untested(behaviour: Behaviour) -> bool:
    return _timed(behaviour) and not is_tested(behaviour)


def _repaired(behaviour: Behaviour) -> bool:
    return repair_of(behaviour) is not None or is_tested(behaviour)


class Effect(NamedTuple):
    """A number other than `neutral` sets it off, and so does text that matches `texts`."""

    headers: str
    cause: str
    concerns: Callable[[Behaviour], bool] = _timed
    neutral: int | None = 0
    texts: str | None = None
    by_numbers: bool = True
    is_guess: bool = False
    is_grave: bool = False  # refused even on a sheet that is not read
    is_late: bool = False  # judged once all is read, since upkeep bears on it


PERIODS = (
    r"hour|dai|day|week|month|quarter|year|annual|ennial|fortnight|shutdown|turnaround|outage|refuel|\d ?(h|d|mo?|y)"
)
PARTS = (
    r"(unit|part|component|item|device|element|instance|circuit|channel|train|module|string|stage|line|cable|pump|fan"
    r"|valve|motor|engine|compressor|generator|transformer|sensor|transmitter|detector|server|disk|redundant)s?"
)
CANNOT = "which a table cannot hold"
COMMON_CAUSE = Effect(
    r"common (cause|mode)|shared risk|\b(ccf|cccg|srlg|beta ?d?)\b",
    "is about common causes, and is not read; a table holds them as a 'CCF group' and a 'beta factor' in the rows of "
    "the members. A Weibull's beta needs a scale beside it",
    _any,
    texts=r"^(?!(no|n|false)$)",
    is_grave=True,
)
STAYS_HIDDEN = "says that failures stay hidden, but no test finds them; add a column 'proof test interval'"
IS_HIDDEN = r"^(is )?(hidden|dormant|latent|unrevealed|covert)( failure)?$"
IS_REVEALED = r"^(is |self )?(revealed|evident|detected|announced|monitored)( failure)?$"
NOT_REPAIRED = "says that the component is not repaired, but it has a repair; a repair rate of 0 removes that"
EFFECTS = [
    Effect(
        r"coverage|\b(dc|dcavg|ptc|cpt|sff)\b|safe fail|diagnostic",
        "is a coverage, and is not read; that of diagnostics is not that of a proof test. Give the rate of the "
        "undetected failures alone, and the share of those that a test finds as a number under 'proof test coverage'",
        neutral=None,
        is_grave=True,
    ),
    Effect(
        r"\b(proof|ti|t ?[12]|tp|pti|pv?st|tau|surveillance|stagger\w*|test(s|ed|ing)?|inspect\w*"
        r"|check (interval|period)|failure finding)\b",
        "is about tests, and is not read; a table holds one test for each component, as numbers in its row under "
        "'proof test interval', 'first test' and 'test duration'. If failures stay hidden for this time, say "
        "--column test_interval=HEADER",
        texts=PERIODS,
        is_late=True,
        is_grave=True,
    ),
    COMMON_CAUSE,
    Effect(IS_HIDDEN, STAYS_HIDDEN, _untested, texts=r"^(?!(no?|false)$)", is_late=True),
    Effect(IS_REVEALED, STAYS_HIDDEN, _untested, neutral=1, texts=r"^(no?|false)$", is_late=True),
    Effect(r"\bcondition(al|ing)? prob", f"is a condition, {CANNOT}; make it an event, and an input of the gate", _any),
    Effect(
        r"^(mission|exposure) time",
        "is a mission time, which must stand in one row with the failure rate",
        is_grave=True,
    ),
    Effect(
        r"\b(lambda ?)?dd\b|\bdetected\b",
        "is a second rate, of the failures that are detected; make each way to fail a component of its own",
    ),
    Effect(
        r"redundan|voting|architecture|configuration|\b(moon|koon|hft|spares?|stock|stand ?by|dormancy|crews?)\b",
        "is about redundancy or resources, and is not read; they belong in the model's system and crews, or under a "
        "'standby group', or a 'stock group' with its 'spares in stock' and 'lead time'",
        _any,
        texts=r"(?!1 ?(oo|/|of|out of) ?1$)\d ?(oo|/|of|out.of) ?\d|[n\d] ?\+ ?[1-9]|[2-9] ?[x\xd7] ?\d|stand.?by|cold"
        r"|warm|parallel|^redundant|^yes$|dual|duplex|tripl|\btmr\b|mirror",
    ),
    Effect(
        rf"\b(qty|quantity|multiplicity|copies|pcs|pieces)\b|^(n|units|circuits)$|(^|\b{PARTS} )count\b|how many"
        rf"|\b(number|num|no|nr|count) (off|required|installed|used|(of )?(\w+ )?{PARTS})\b|\bin (series|parallel)",
        "is a number of like parts, and is not read; make each a component, or outside a network give whole numbers "
        "and say --column count=HEADER. The size of a sample can be set aside",
        _any,
        neutral=1,
        texts=r"^(two|three|four|five|six|seven|eight|nine|ten|pair|dual|twin)\b",
    ),
    Effect(
        r"\bage\b|in service|elapsed|accumulated|(hours|time) run|\b(run|running|operating|service|on) (hours|time)",
        "is an age, and is not read; if it is the component's age at time 0, say --column age=HEADER",
        _ageing,
        is_late=True,
    ),
    Effect(
        r"replace\w* (at )?(age|interval|period|every|duration)|overhaul|preventive|planned|scheduled|maintenance"
        r"|\bpm\b|service interval|restoration factor",
        "is about maintenance, and is not read; if that makes the component new, give numbers and say --column "
        "replace_every=HEADER or replace_age=HEADER, and if it finds hidden failures, test_interval=HEADER",
        texts=PERIODS,
        is_late=True,
    ),
    Effect(
        r"delay|logistic|\bmldt\b|(lead|waiting|response|detection) time",
        "is a delay, and is not read; give the whole of the down time as the MTTR, or for parts that are ordered add "
        "a 'stock group' and its 'spares in stock'",
    ),
    Effect(
        r"\bpi ?[a-z]{0,2}\b|multiplier|duty|derating|mode (ratio|fraction|share|distribution|%)"
        r"|(^|\b(k|environment|quality|stress|temp|adjust|correct|appl|usage|use|scal|modif|rate|operat)\w* )factor"
        r"|dangerous (%|fraction)|(%|fraction) dangerous",
        f"is a factor, {CANNOT}; give the rate with all its factors applied",
        neutral=1,
    ),
    Effect(
        r"repair (distribution|dist|law|model)",
        f"is the distribution of the repair, {CANNOT}; the model file does",
        _repaired,
        texts=r"^(?!exp)",
    ),
    Effect(
        r"^(is )?repairable$",
        NOT_REPAIRED,
        _repaired,
        neutral=1,
        texts=r"^(no?|false)$",
        is_late=True,
    ),
]
KINDS_OF_ROW = r"\b(model|type|mode|detection|kind)$"
RATE_WORD = r"^((failure|constant) )?(rate|frequency)$"
# Under everyday headers, so that only their cells tell.
BY_CELLS = [
    Effect(
        KINDS_OF_ROW,
        STAYS_HIDDEN,
        _untested,
        texts=r"^(dormant|hidden|latent|(periodically )?tested|periodic.test|unrevealed|covert|du$|stand.?by$"
        r"|(dangerous.)?undetected)\b",
        by_numbers=False,
        is_late=True,
    ),
    Effect(KINDS_OF_ROW, NOT_REPAIRED, _repaired, texts=r"^(non?|not|un).?repair(able|ed)$", by_numbers=False),
    COMMON_CAUSE._replace(headers=r"\bgroup$", texts=r"\bccf|common.cause", by_numbers=False),
]
# Headers, and the cells under them, that say that a failure shows at once.
REVEALED = {
    IS_HIDDEN: r"no?|false|0",
    IS_REVEALED: r"y(es)?|true|1",
    KINDS_OF_ROW: r"(revealed|evident|overt|monitored|dd|sd|((dangerous|safe).)?detected"
    r"|self.?(reveal|announc)\w+)\b.*",
}
MIXED_KINDS = "says that the values are of two kinds; give rates and probabilities a column each, or add one of units"
RATE_AS_CHANCE = Effect(KINDS_OF_ROW, MIXED_KINDS, _any, texts=RATE_WORD, by_numbers=False)
CHANCE_AS_RATE = Effect(KINDS_OF_ROW, MIXED_KINDS, texts=r"^(prob(ability)?|(on|per) demand)$", by_numbers=False)
CHANCE_IN_EXPORT = CHANCE_AS_RATE._replace(texts="^(fixed|prob|demand)")  # some tools call a probability "fixed"
OF_FAILURE = Effect(
    r"fail|fault|outage|out rate|hazard|lambda|\b(mt[tb]f\w*|fits?|afr|pf[dh]\w*|prob\w*|(un)?avail\w*|(un)?reliab\w*"
    r"|freq\w*|[bl] ?10 ?d?|trips?|life|weibull|ausfall\w*)\b",
    "seems to say how components fail",
    _any,
    is_guess=True,
)
OF_TIME = Effect(
    r"repair|down ?time|restor|recover|duration|interval|period|demand (rate|freq)"
    r"|\b(mtt\w+|mdt|time|shape|scale|alpha|gamma|sigma|theta|mu|median)\b",
    "seems to bear on the lives or the repairs",
    is_guess=True,
)
# Wherever these stand in a header, and whatever its unit.
NEVER_MATTER = re.compile(
    r"\b(costs?|price|usd|eur|gbp|revenue|budget|comments?|notes?|remarks?|(?<!to )date|warranty|latency|rtt"
    r"|man ?hours?|rpn|lanes?|fib(er|re)s?|pins?|gates?|hops?|phases?|towers?|poles?|samples?|customers|kv|kw|mw|mva"
    r"|kva|ka|ms|[kmg]?hz|[mg]bps|bar|vehicles|passengers|page|consequences?|fault (level|current)"
    r"|(design|service|useful|economic|shelf) life|target|sla|contract|contribution|of total|plant$|ducts?"
    r"|(base|peak|water) demand"
    r"|(error|load|power|capacity|roughness|friction|form) factor|(drive|unit|device) (days|years|hours))\b"
    r"|(?<!per )\byear (of )?(install|buil|commission)|(install|buil|commission|construct|inspect)\w* year"
    r"|^(year( \w+ed)?|installed|built|commissioned)$"
    r"|^((flow|data(?! type)|bit|heat|interest|discount|packet)( rate)?\b.*)$"
    rf"|^({COUNTED_FAILURES})$"
)
# As the last word of a header, unless its unit is one of time. Before another word they may only describe it.
BESIDE_THE_POINT = (
    r"\b((?<!test )(?<!repair )(?<!outage )length|distance|voltage|current|power|load|capacity|rating|pressure|speed"
    r"|temperature|temp|diameter|size|weight|mass|height|depth|width|resistance|reactance|impedance|latitude|longitude"
    r"|ampacity|susceptance|conductance|admittance"
    r"|bandwidth|throughput|traffic|energy|rank|class|category|code|version|revision|rev|zone|area|sil|severity|team"
    r"|description|vendor|supplier|manufacturer|source|reference|ref|id|serial|population|report|order)\b"
)
LABELS = re.compile(
    r"(last|next) .*|.+ (number|no)|[xyzb]?|lat|lon|long|key|index|row|line|no|nr|unnamed \d+|location|site|room|unit"
    r"|rate [abc]"
)
# More often what a link or a valve does than a part of its repair, so these are only pointed out.
OF_A_LINK = re.compile(r"(free flow )?(travel|transit|free flow|propagation|stroke) time|((propagation|link) )?delay")
# Sure to matter in a table that has no other column on how components fail.
SURELY_FAILURE = re.compile(r"failure (rate|prob)|(to|between) failure|\b(mt[tb]f|lambda|prob\w*|(un)?availability)\b")
# Worked out from a distribution that the table gives in full.
SUMMARY = re.compile(r"[bl] ?\d\d?( life)?|median( life)?")
EXPOSURE = re.compile(r"((total|operating|service|observed|run|running) )?(hours|years|time|exposure)")
ELECTRIC = re.compile(r"[(\[ ][AS]([)\]]|$)")  # amperes and siemens, not years and seconds
MAINS = {"50", "60"}  # hertz
SAFE_RATES = re.compile(
    r"^(lambda ?)?s[du]\b|^lambda ?(s|safe|ne)\b|\b(safe|spurious|no effect)\b(?! failure fraction)"
)
# As in "2x", "4 ea", ">90%" and "6-8 weeks", but not in a date or a code.
DRESSED_NUMBER = re.compile(
    r"(?:[<>~≈≤≥=\xd7]+|x(?= ?\d$)|approx\.?|ca\.?|about|every|up to)? ?(?P<number>\d+(?:[.,]\d+)?)"
    r"(?: ?(?:[-\u2013]|to) ?\d+)? ?(?:%|\+|\xd7|[a-z]+\.?)?"
)
