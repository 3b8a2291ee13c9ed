"""An unavailability or a frequency of failure in the terms of the trade: nines, downtime a year and SIL bands."""

import math
from bisect import bisect_right
from collections.abc import Callable
from typing import Literal, NamedTuple

from relmc._results.quantity import Quantity
from relmc._units import CLOCKS

HOURS_A_YEAR = float(CLOCKS["y"].hours)
# IEC 61508-1: where the bands of SIL 4, 3, 2 and 1 begin, and where the last ends.
BAND_LIMITS = {"PFDavg": (1e-5, 1e-4, 1e-3, 1e-2, 1e-1), "PFH": (1e-9, 1e-8, 1e-7, 1e-6, 1e-5)}
SILS = (None, 4, 3, 2, 1, None)
BAND_NAMES = ("better than SIL 4", "SIL 4", "SIL 3", "SIL 2", "SIL 1", "worse than SIL 1")
SOUND_DIGITS = 12  # beyond these, rounding could carry a figure that is on a limit into the better band
NO_CLAIM = (
    "That is the figure alone, and no SIL claim: architectural constraints and systematic capability are separate."
)


class Outages(NamedTuple):
    """What an estimate says of a system's outages: the chance of one at a moment, their share of time or their rate."""

    kind: Literal["moment", "share", "rate"]
    shows_band: bool
    some_are_planned: bool

    @property
    def figure(self) -> str:
        return "PFH" if self.kind == "rate" else "PFDavg"

    @property
    def caveats(self) -> list[str]:
        counted = "failures" if self.kind == "rate" else "downtime"
        planned = [f"Planned outages, for tests or replacement, count as {counted}."] if self.some_are_planned else []
        return [NO_CLAIM, *planned]


class Band(NamedTuple):
    """`label` is for a table, and empty if the figure could not be placed; `verdict` is a sentence."""

    sil: int | None
    label: str
    verdict: str


def mapped(quantity: Quantity, monotone: Callable[[float], float]) -> Quantity:
    low, high = sorted(map(monotone, quantity.interval))
    return Quantity(monotone(quantity.value), (low, high))


def nines_of(unavailability: float) -> float:
    return math.inf if unavailability <= 0 else 0.0 - math.log10(unavailability)


def no_band(reason: str) -> Band:
    return Band(None, "", f"No SIL band: {reason}.")


def band_of(figure: str, interval: tuple[float, float]) -> Band:
    best, worst = (bisect_right(BAND_LIMITS[figure], float(f"{end:.{SOUND_DIGITS}g}")) for end in interval)
    if best != worst:
        link = "to" if worst - best > 1 else "or"
        reach = f"the interval of the {figure} reaches from {BAND_NAMES[worst]} to {BAND_NAMES[best]}"
        return no_band(reach)._replace(label=f"{BAND_NAMES[worst]} {link} {BAND_NAMES[best]}")
    where = f"in the band of {BAND_NAMES[best]}" if SILS[best] else f"outside the bands, and {BAND_NAMES[best]}"
    return Band(SILS[best], BAND_NAMES[best], f"The {figure} lies {where}.")
