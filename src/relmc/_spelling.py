"""Slips of the pen. A word that is near another, but means something else, is no slip."""

import re
from collections.abc import Iterable
from heapq import nsmallest

LONGEST = 200  # characters compared; a damaged file can hold a name of any length
SHORTLIST = 2000  # comparing is slow, so a large model offers only the names that share most of their letters
LONG_WORD = 7  # letters, from which a word is still known after two slips
# Terms of the trade that lie a letter or two from one of ours, or are a part of it.
_OWN_MEANING = (
    "nand nor xnor pand por mttf mttr mtbf mtbr mttff mttfd mdt mut mean median min max rate time "
    "asinh acosh atanh atan2 cot coth log2 log1p expm1 exp2 cbrt loglogistic sigma delay lead"
)
OWN_MEANING = frozenset(_OWN_MEANING.split())
NEGATIONS = ("un", "non", "in", "ir", "dis")
WORDS_LEFT_OUT = 2  # slips that this counts as, so that a name with one wrong letter comes first


def meant(written: str, known: Iterable[str]) -> list[str]:
    """The known names that `written` is the smallest slip away from."""
    folded = written.casefold()[:LONGEST]
    letters = set(folded)
    words = _words(folded)

    def unlikeness(other: str) -> int:
        return len(letters ^ set(other.casefold())) + abs(len(other) - len(folded))

    slips = {other: _slips(words, _words(other)) for other in nsmallest(SHORTLIST, known, key=unlikeness)}
    fewest = min((count for count in slips.values() if count is not None), default=-1)
    return [other for other, count in slips.items() if count == fewest]


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name[:LONGEST].casefold())


def _slips(written: list[str], known: list[str]) -> int | None:
    """None if the two are different names. Case and punctuation do not count."""
    if "".join(written) == "".join(known):
        return 0
    if len(written) != len(known):
        return WORDS_LEFT_OUT if set(written) < set(known) and set(written) - OWN_MEANING else None
    differing = [(word, other) for word, other in zip(written, known, strict=True) if word != other]
    if len(differing) > 1:
        return None
    ((word, other),) = differing
    is_opposite = any(word == prefix + other or other == prefix + word for prefix in NEGATIONS)
    if word in OWN_MEANING or is_opposite or len("".join(written)) == 1:
        return None
    allowed = (1, 2) if len(other) >= LONG_WORD else (1,)
    return next((count for count in allowed if _within(word, other, count)), None)


def _within(word: str, other: str, slips: int) -> bool:
    """A slip is a letter added, dropped or changed, or two letters swapped."""
    while word and other and word[0] == other[0]:
        word, other = word[1:], other[1:]
    if not (word and other and slips):
        return max(len(word), len(other)) <= slips
    mended = [(word[1:], other), (word, other[1:]), (word[1:], other[1:])]
    if word[:2] == other[1::-1]:
        mended.append((word[2:], other[2:]))
    return any(_within(*pair, slips - 1) for pair in mended)
