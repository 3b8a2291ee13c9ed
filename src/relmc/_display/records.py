"""Results as CSV, with every digit."""

import csv
import io
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from relmc._display.reports import labelled, polynomial_points
from relmc._results.base import Result
from relmc._results.comparison import Comparison
from relmc._results.cut_sets import CutSetList
from relmc._results.estimate import Curve, Estimate
from relmc._results.importance import Importance, Quantity
from relmc._results.polynomial import Polynomial

FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def records_of(result: Result, at: Sequence[float] = ()) -> Iterator[dict[str, Any]]:
    match result:
        case Estimate() | Curve():
            yield from ({**labels, **_fields(estimate)} for labels, estimate in labelled(result))
        case Polynomial():
            yield from ({**labels, **_fields(estimate)} for labels, estimate in polynomial_points(result, at))
        case Comparison():
            for trial in result:
                yield _fields(trial.estimate) | {"variance": trial.variance, "efficiency": trial.efficiency}
        case CutSetList():
            for cut in result:
                members = {f"component_{number}": name for number, name in enumerate(cut, 1)}
                yield {"probability": cut.probability, "order": len(cut), **members}
        case Importance():
            for row in result:
                record: dict[str, Any] = {"component": row.name, "probability": row.probability}
                for key, measure in vars(row).items():
                    if isinstance(measure, Quantity):
                        low, high = measure.interval
                        record |= {key: measure.value, f"{key}_low": low, f"{key}_high": high}
                yield record


def _fields(estimate: Estimate) -> dict[str, Any]:
    low, high = estimate.interval
    rest = ("confidence", "std_error", "exact", "converged", "method", "samples", "seconds", "seed")
    units = {key: unit for key in ("unit", "time_unit") if (unit := getattr(estimate, key))}
    return {"value": estimate.value, "low": low, "high": high} | {key: getattr(estimate, key) for key in rest} | units


def csv_text(records: Sequence[Mapping[str, Any]]) -> str:
    headers = list(dict.fromkeys(key for record in records for key in record))
    stream = io.StringIO()
    if headers:
        stream.write(",".join(headers) + "\n")
    # All text is quoted, so that a spreadsheet that splits at semicolons cannot start a cell inside a name.
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerows([_cell(record.get(header)) for header in headers] for record in records)
    return stream.getvalue()


def _cell(value: Any) -> Any:
    """The apostrophe keeps a spreadsheet from running a name as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(FORMULA_STARTS):
        return f"'{value}"
    return None if isinstance(value, float) and math.isnan(value) else value
