"""The reports of results that hold more than estimates of one quantity."""

from collections.abc import Sequence

from relmc._display.comparison import comparison_report
from relmc._display.cut_sets import cut_sets_report
from relmc._display.estimates import estimate_report
from relmc._display.frequencies import frequency_report
from relmc._display.importance import importance_report
from relmc._display.layout import Report
from relmc._display.plant_reports import plant_report
from relmc._display.polynomial import polynomial_report
from relmc._display.sweep_report import sweep_report
from relmc._display.uncertainty import uncertainty_report
from relmc._results.base import Result
from relmc._results.comparison import Comparison
from relmc._results.cut_sets import CutSetList
from relmc._results.estimate import Estimate
from relmc._results.frequencies import StudyFrequency
from relmc._results.importance import Importance
from relmc._results.plant import Maintenance, PlantImportance
from relmc._results.polynomial import Polynomial
from relmc._results.sweep import Sweep
from relmc._results.uncertainty import Uncertainty


def other_report(result: Result, rows: int, at: Sequence[float], answer: str) -> Report:
    match result:
        case StudyFrequency():
            return frequency_report(result, rows)
        case Uncertainty():
            return uncertainty_report(result, rows, answer)
        case Estimate():
            return estimate_report(result)
        case CutSetList():
            return cut_sets_report(result, rows, answer)
        case Importance():
            return importance_report(result, rows, answer)
        case Comparison():
            return comparison_report(result)
        case Polynomial():
            return polynomial_report(result, rows, at)
        case PlantImportance() | Maintenance():
            return plant_report(result, rows)
        case Sweep():
            return sweep_report(result)
    return Report(type(result).__name__)
