"""What is said of a result. One that is just an estimate does not wait for the modules of all the others."""

from collections.abc import Sequence

from relmc._display.estimates import estimate_report, estimates_report, labelled, sentence
from relmc._display.layout import Report
from relmc._display.words import ROWS
from relmc._results.base import Result
from relmc._results.estimate import Curve, Estimate


def text_of(result: Result) -> str:
    return sentence(result) if isinstance(result, Estimate) else report_of(result).text()


def report_of(result: Result, rows: int = ROWS, at: Sequence[float] = (), answer: str = "") -> Report:
    """`rows` cuts long lists short; `at` says where a polynomial is evaluated.

    `answer` is what to call the figure that a ranking or a spread is about, where the result itself cannot tell.
    """
    if type(result) is Estimate:
        return estimate_report(result)
    if isinstance(result, Curve):
        return estimates_report(result.quantity.capitalize(), labelled(result))
    from relmc._display.other_reports import other_report

    return other_report(result, rows, at, answer)
