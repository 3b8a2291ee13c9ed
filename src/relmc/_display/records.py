"""Results as CSV, with every digit."""

import csv
import io
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from relmc._display.estimates import labelled
from relmc._display.frequencies import parts_of
from relmc._display.polynomial import polynomial_points
from relmc._results.base import Result
from relmc._results.comparison import Comparison
from relmc._results.cut_sets import CutSetList, orders_of
from relmc._results.estimate import Curve, Estimate, figures_of
from relmc._results.frequencies import StudyFrequency
from relmc._results.importance import Importance
from relmc._results.plant import Maintenance, PlantImportance
from relmc._results.polynomial import Polynomial
from relmc._results.quantity import Quantity
from relmc._results.sweep import Sweep
from relmc._results.uncertainty import Uncertainty

FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def records_of(result: Result, at: Sequence[float] = ()) -> Iterator[dict[str, Any]]:
    match result:
        case StudyFrequency():
            yield from _frequencies(result)
        case Uncertainty():
            yield from _uncertainty(result)
        case Estimate() | Curve():
            yield from ({**labels, **_with_figures(estimate)} for labels, estimate in labelled(result))
        case Polynomial():
            yield from ({**labels, **_fields(estimate)} for labels, estimate in polynomial_points(result, at))
        case Comparison():
            for trial in result:
                yield _fields(trial.estimate) | {"variance": trial.variance, "efficiency": trial.efficiency}
        case CutSetList():
            yield from _cut_sets(result)
        case Importance():
            yield from _importance(result)
        case PlantImportance() | Maintenance():
            run = result.estimate if isinstance(result, Maintenance) else result.unavailability
            shared = {
                "time": result.time,
                "confidence": run.confidence,
                "converged": result.converged,
                "seed": run.seed,
            }
            unit = {"time_unit": run.time_unit} if run.time_unit else {}
            yield from (_component(row) | shared | unit for row in result)
        case Sweep():
            given = {key: getattr(result, key) for key in ("parameter_unit", "question", "time", "level")}
            shared = {key: value for key, value in given.items() if value is not None}
            for value, estimate in zip(result.parameter_values, result, strict=True):
                yield {"parameter": result.parameter, "parameter_value": value} | shared | _with_figures(estimate)


def _cut_sets(sets: CutSetList) -> Iterator[dict[str, Any]]:
    """The columns of labels follow all those of names."""
    places = range(1, int(orders_of(sets).max(initial=0)) + 1)
    empty = {
        f"{column}_{place}": None for column in ("component", "label")[: 2 if sets.labels else 1] for place in places
    }
    for cut in sets:
        record: dict[str, Any] = {"probability": cut.probability, "order": len(cut)}
        if cut.frequency is not None:
            record = {"event_tree": cut.event_tree, "sequence": cut.sequence, "frequency": cut.frequency} | record
        record |= empty | {f"component_{place}": name for place, name in enumerate(cut, 1)}
        yield record | {f"label_{place}": sets.labels[name] for place, name in enumerate(cut, 1) if name in sets.labels}


def _importance(importance: Importance) -> Iterator[dict[str, Any]]:
    for row in importance:
        yield {key: value for key, value in _component(row).items() if value is not None}
    for group in importance.groups.values():
        measures = {key: value for key, value in vars(group).items() if isinstance(value, Quantity)}
        yield {"group": group.name, "members": "; ".join(group.components)} | _flat(measures)


def _frequencies(total: StudyFrequency) -> Iterator[dict[str, Any]]:
    """The column `part` tells the kinds of row apart, so that none is counted twice."""
    columns = "end_state", "event_tree", "sequence", "success", "share", "initiating_frequency"
    yield {"part": "total", **dict.fromkeys(columns)} | _fields(total)
    for kind, parts in parts_of(total).items():
        column = kind.replace(" ", "_")
        for part in parts:
            record = {"part": column, column: part.name, "success": part.success, "share": part.share}
            if sequence := part.sequence:
                record |= {"event_tree": sequence.event_tree, "end_state": "; ".join(sequence.end_states)}
                record |= _flat(
                    {"initiating_frequency": sequence.initiating_frequency, "probability": sequence.probability}
                )
            yield record | _fields(part.frequency) | ({"label": total.labels.get(part.name)} if total.labels else {})


def _uncertainty(spread: Uncertainty) -> Iterator[dict[str, Any]]:
    """The `value` of a bar is its probability, and that of a driver its share of the spread."""

    def figure(name: str, quantity: Quantity) -> dict[str, Any]:
        return {"figure": name, "value": quantity.value, "low": quantity.interval[0], "high": quantity.interval[1]}

    yield {"figure": "mean", "quantile": None} | _fields(spread.mean)
    for level, estimate in zip(spread.levels, spread.quantiles, strict=True):
        yield {"figure": "quantile", "quantile": level} | _fields(estimate)
    yield figure("at_means", spread.at_means) | ({"unit": spread.mean.unit} if spread.mean.unit else {})
    yield figure("out_of_range", spread.out_of_range)
    for driver in spread.drivers:
        yield figure("driver", driver.share) | {"parameter": driver.name, "mean": driver.mean, "rises": driver.rises}
    for bar in spread.histogram:
        yield figure("bar", bar.probability) | {"from": bar.low, "to": bar.high}


def _flat(fields: Mapping[str, Any]) -> dict[str, Any]:
    """A quantity takes three columns."""
    record: dict[str, Any] = {}
    for key, field in fields.items():
        if isinstance(field, Quantity):
            record |= {key: field.value, f"{key}_low": field.interval[0], f"{key}_high": field.interval[1]}
        else:
            record[key] = field
    return record


def _component(row: object) -> dict[str, Any]:
    return _flat({"component" if key == "name" else key: field for key, field in vars(row).items()})


def _with_figures(estimate: Estimate) -> dict[str, Any]:
    return _fields(estimate) | _flat(figures_of(estimate))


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
