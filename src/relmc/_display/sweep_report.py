"""What is said of a sweep."""

from relmc._display.estimates import estimates_report
from relmc._display.layout import Report
from relmc._display.words import label_text, titled, when
from relmc._errors import some
from relmc._results.sweep import Sweep

AT_A_MOMENT = "failure_probability", "unavailability", "exceedance_probability"


def quantity_of(sweep: Sweep) -> str:
    return sweep.question.replace("_", " ")


def sweep_title(sweep: Sweep) -> str:
    words = [quantity_of(sweep).capitalize()]
    if sweep.level is not None:
        words.append(f"for the level {label_text(sweep.level)}")
    if sweep.time is not None:
        words.append(when(sweep.time, sweep.time_unit, "at" if sweep.question in AT_A_MOMENT else "up to"))
    return " ".join(words)


def sweep_report(sweep: Sweep) -> Report:
    header = titled(sweep.parameter, sweep.parameter_unit)
    entries = [({header: value}, estimate) for value, estimate in zip(sweep.parameter_values, sweep, strict=True)]
    report = estimates_report(f"{sweep_title(sweep)}, by {sweep.parameter}", entries)
    if sweep.components:
        report.notes.insert(0, f"Set for {some(sweep.components)}.")
    return report
