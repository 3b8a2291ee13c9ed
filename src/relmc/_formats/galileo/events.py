"""From the statement of a basic event to its behaviour."""

from typing import NamedTuple

from relmc._errors import ModelError, suggestion
from relmc._formats.galileo.syntax import NO_SEMICOLON, Word, count_in, number_in
from relmc._laws.standard import Exponential, Gamma
from relmc._model.behaviours import Behaviour, Repairable
from relmc._types import real, whole

ATTRIBUTES = "lambda", "prob", "phases", "dorm", "repair", "res", "interval"
# These are accepted only at 1, where they change nothing.
NEUTRAL_AT_ONE = {"cov": "imperfect coverage", "repl": "replication"}
REFUSED = {
    "aph": "a phase-type distribution from another file",
    **dict.fromkeys(["shape", "rate"], "a Weibull life"),
    **dict.fromkeys(["mean", "stddev"], "a lognormal life"),
}


class Event(NamedTuple):
    behaviour: Behaviour
    rate: float  # of each stage; 0 for a bare probability
    phases: int
    dorm: float | None
    interval: float | None
    is_restored: bool  # whether `res` has lowered its rate

    def threshold(self) -> int:
        """For one that an inspection lists."""
        stage = whole(self.interval, "'interval', the stage that an inspection sees it leave,", high=self.phases)
        return stage if self.rate else 1  # one that never wears has become a single stage


def read_event(words: list[Word]) -> Event:
    """From the words after the event's name."""
    given = _attributes(words)
    for key, what in NEUTRAL_AT_ONE.items():
        if given.get(key, 1) != 1:
            raise ModelError(f"{key}={given[key]:g} is {what}, which is not supported; only {key}=1 is read")
    phases = whole(given.get("phases", 1), "'phases'")
    restored = real(given.get("res", 0), "'res'", high=1)
    if restored and phases > 1:
        raise ModelError("'res' beside 'phases' above 1 is not supported: the stage that it returns to is not settled")
    rate = real(given.get("lambda", 0), "'lambda'") * (1 - restored)
    behaviour = _probability(given) if "prob" in given else _life(given, rate, phases)
    dorm = real(given["dorm"], "'dorm'") if "dorm" in given else None
    real(given.get("interval", 0), "'interval'")
    return Event(behaviour, rate, phases, dorm, given.get("interval"), restored > 0)


def _attributes(words: list[Word]) -> dict[str, float]:
    given: dict[str, float] = {}
    for start in range(0, len(words), 3):
        key, *rest = words[start : start + 3]
        if key.is_quoted or len(rest) < 2 or rest[0].keyword != "=":
            advice = f"; {NO_SEMICOLON}" if start and key.line > words[start - 1].line else ""
            raise ModelError(f"expected an attribute and its value, such as lambda=0.5, at {key.shown}{advice}")
        if key.keyword in REFUSED:
            raise ModelError(f"{key.shown} gives {REFUSED[key.keyword]}, which is not read from a Galileo file")
        if key.keyword not in (*ATTRIBUTES, *NEUTRAL_AT_ONE):
            raise ModelError(f"unknown attribute {key.shown}{suggestion(key.keyword, ATTRIBUTES)}")
        if key.keyword in given:
            raise ModelError(f"{key.shown} is given twice")
        read = count_in if key.keyword in ("phases", "interval") else number_in
        given[key.keyword] = read(rest[1].text, key.shown)
    return given


def _probability(given: dict[str, float]) -> float:
    if "lambda" in given:
        raise ModelError("'prob' beside 'lambda' is not supported; make them two events under an or gate")
    for key, neutral in (("phases", 1), ("repair", 0), ("res", 0)):
        if given.get(key, neutral) != neutral:
            raise ModelError(f"{key!r} goes with 'lambda', and not with 'prob'")
    return real(given["prob"], "'prob'", high=1)


def _life(given: dict[str, float], rate: float, phases: int) -> Behaviour:
    if "lambda" not in given:
        raise ModelError("a basic event needs 'lambda' or 'prob'")
    life = Gamma(shape=phases, scale=1 / rate) if phases > 1 and rate else Exponential(rate)
    repair = real(given.get("repair", 0), "'repair'")
    return Repairable(life, repair) if repair else life
