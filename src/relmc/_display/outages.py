"""Availability, nines, downtime a year and the SIL band, beside the estimate that they come from."""

import math
from collections.abc import Sequence
from decimal import Decimal

from relmc._display.digits import ARITHMETIC, supported
from relmc._display.words import COLUMN_DIGITS, quantity_text
from relmc._results.estimate import Estimate, banded_outages, sil_band
from relmc._results.outages import mapped
from relmc._results.quantity import Quantity
from relmc._units import CLOCKS

MOST_NINES = 9  # that are written out; more cannot be counted at a glance
NINES_DIGITS = 3  # the second decimal is 2% of the unavailability
COLUMNS = "availability", "nines", "down (h a year)", "per hour", "SIL band"


def _complement(number: str) -> str:
    """One less a number as it is written, so that no digit is lost."""
    down = Decimal(number)
    return f"1 - {number}" if down and down.adjusted() < -MOST_NINES else f"{ARITHMETIC.subtract(1, down):f}"


def _availability(estimate: Estimate, with_interval: bool = False) -> str:
    value, high, low = map(_complement, supported(estimate.value, estimate.interval, COLUMN_DIGITS))
    return f"{value} [{low}, {high}]" if with_interval and low != high else value


def _nines(nines: Quantity) -> str:
    low, high = nines.interval
    if low < high == math.inf:
        return f"over {math.floor(low * 10) / 10:g}"
    return supported(nines.value, nines.interval, NINES_DIGITS)[0]


def _downtime(hours: Quantity) -> str:
    """In the largest unit that it fills."""
    unit = next((unit for unit in ("h", "min") if hours.interval[1] >= CLOCKS[unit].hours), "s")
    scaled = mapped(hours, lambda time: time / float(CLOCKS[unit].hours))
    return f"{quantity_text(scaled, with_interval=True)} {unit}"


def _converted_rate(estimate: Estimate) -> Quantity | None:
    return estimate.per_hour if banded_outages(estimate) and estimate.time_unit != "h" else None


def outage_lines(estimate: Estimate) -> list[str]:
    if math.isnan(estimate.value):
        return []
    lines = []
    if nines := estimate.nines:
        count = f", or {_nines(nines)} nines" if nines.interval[0] < math.inf else ""
        lines.append(f"Availability: {_availability(estimate, with_interval=True)}{count}.")
    if downtime := estimate.downtime_per_year:
        lines.append(f"Downtime: {_downtime(downtime)} a year.")
    if rate := _converted_rate(estimate):
        lines.append(f"Per hour: {quantity_text(rate, with_interval=True)}.")
    if outages := banded_outages(estimate):
        band = sil_band(estimate)
        lines += [band.verdict, *(outages.caveats if band.label else ())]
    return lines


def outage_cells(estimate: Estimate) -> dict[str, str]:
    """One for each of the columns."""
    cells = dict.fromkeys(COLUMNS, "")
    if math.isnan(estimate.value):
        return cells
    if nines := estimate.nines:
        cells |= {"availability": _availability(estimate), "nines": _nines(nines)}
    if downtime := estimate.downtime_per_year:
        cells["down (h a year)"] = quantity_text(downtime)
    if rate := _converted_rate(estimate):
        cells["per hour"] = quantity_text(rate)
    if banded_outages(estimate):
        cells["SIL band"] = sil_band(estimate).label
    return cells


def band_notes(estimates: Sequence[Estimate]) -> list[str]:
    """For under a table: what its bands mean, and why any is missing."""
    meanings, gaps = [], []
    for estimate in estimates:
        if outages := banded_outages(estimate):
            band = sil_band(estimate)
            if band.label:
                meanings += [f"The band is that in which the {outages.figure} lies.", *outages.caveats]
            else:
                gaps.append(band.verdict)
    return list(dict.fromkeys(meanings + gaps))
