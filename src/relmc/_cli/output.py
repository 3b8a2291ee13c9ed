"""Answers as a table, JSON or CSV, on standard output or in a file, and as a plot."""

import io
import json
import math
import os
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import field, replace
from pathlib import Path
from typing import Any

import click

import relmc
from relmc._cli.flags import Flags
from relmc._cli.headings import answer_about, heading_for, outcome_words
from relmc._cli.subjects import Subjects
from relmc._dataclass import dataclass
from relmc._display.estimates import Labelled, estimates_report, labelled
from relmc._display.layout import Report
from relmc._display.reports import report_of
from relmc._display.words import label_text, when
from relmc._errors import OptionError, require
from relmc._formats.output import check_writable, write_whole
from relmc._formats.source import book_and_sheet
from relmc._model.model import Model
from relmc._model.study import Study
from relmc._results.base import Result, plain
from relmc._results.estimate import Curve, Estimate

PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps")
IN_THE_COMMAND = {
    " are shown.": " are shown; --rows 0 shows all.",
    "states no time_unit": "states no unit (--time-unit)",
}
DOTS_PER_INCH = 130  # makes a plot about as wide as a page on a screen


@dataclass(frozen=True)
class Answer:
    name: str
    case: Mapping[str, float]  # such as the level of a quantile
    subject: Model | Study
    result: Result = field(default_factory=Result)

    @property
    def label(self) -> str:
        return ", ".join([self.name, *(f"{key} {label_text(value)}" for key, value in self.case.items())])

    @property
    def about(self) -> str:
        return answer_about(self.subject, getattr(self.result, "question", None))


def check_target(target: str, flags: Flags) -> None:
    check_writable(target)
    sources = [*flags["files"], flags["components"]]
    for folder in filter(os.path.isdir, flags["files"]):
        from relmc._formats.folders import sorted_out

        sources += sorted_out(folder)[0]
    for source in filter(None, sources):
        source = source if os.path.exists(source) else book_and_sheet(source)[0]
        if os.path.isfile(target) and os.path.exists(source) and os.path.samefile(target, source):
            raise OptionError(f"{target}: is one of the files being read; write to another")


class Output:
    """Checks where the answers are to go before any time is spent on them."""

    def __init__(self, flags: Flags, quantity: str) -> None:
        self._file = flags["output"]
        self._picture = flags["plot"]
        self._quantity = quantity
        self._rows = flags.get("rows") or sys.maxsize
        self._at = flags.get("at", ())
        self._several = False
        self._is_momentary = False  # a sequence is taken at its mission time, whatever the question
        if flags["as_json"] and flags["as_csv"]:
            raise OptionError("choose one of --json and --csv")
        suffix = Path(self._file or "").suffix.lower()
        if flags["as_json"]:
            self._format = ".json"
        elif flags["as_csv"]:
            self._format = ".csv"
        else:
            self._format = suffix
        if self._format and len(flags["files"]) > 1 and flags["files"][-1].lower().endswith(self._format):
            raise OptionError(f"--{self._format[1:]} takes no file; write one with --output {flags['files'][-1]}")
        if suffix in (*PICTURES, ".xlsx", ".xls"):
            raise OptionError(f"{self._file}: --output writes text, .json or .csv, and --plot writes pictures")
        if self._picture is not None:
            if Path(self._picture).suffix.lower() not in PICTURES:
                raise OptionError(f"{self._picture}: the name of a plot must end in one of {', '.join(PICTURES)}")
            require("matplotlib", "plot")
        for target in (self._file, self._picture):
            if target is not None:
                check_target(target, flags)

    @property
    def has_files(self) -> bool:
        return bool(self._file or self._picture)

    def expect(self, count: int, subjects: Subjects) -> None:
        heading = heading_for(self._quantity, subjects)
        self._is_momentary = heading != self._quantity
        self._quantity = heading
        self._several = count > 1
        if self._several and self._picture and not self._quantity:
            raise OptionError("this plot shows one top event; choose it with --top")

    def name_time(self, time: float, time_unit: str | None, word: str) -> None:
        """Put the one time asked about into the title."""
        if self._is_momentary:
            self._quantity += "" if time == math.inf else f" {when(time, time_unit, 'at')}"
        elif self._quantity and time == math.inf:
            self._quantity = f"Steady-state {self._quantity.lower()}"
        elif self._quantity:
            self._quantity += f" {when(time, time_unit, word)}"

    def salvage(self, answers: Sequence[Answer]) -> None:
        """Print what an unfinished run has, and leave the files as they were."""
        if answers:
            click.echo(self._text(answers), nl=False)

    def deliver(self, answers: Sequence[Answer]) -> None:
        text = self._text(answers)
        if self._file is None:
            click.echo(text, nl=False)
        try:
            if self._picture:
                write_whole(self._picture, self._drawn(answers))
            if self._file:
                # Without the mark, Excel reads UTF-8 as the local code page.
                marked = self._format == ".csv" and not text.isascii()
                write_whole(self._file, text.encode("utf-8-sig" if marked else "utf-8", "backslashreplace"))
        except OptionError:
            if self._file:
                self.salvage(answers)
            raise

    def _labels(self, answer: Answer) -> dict[str, Any]:
        return {"name": answer.name, **answer.case} if self._several else {}

    def _text(self, answers: Sequence[Answer]) -> str:
        if self._format == ".json":
            items = [plain(self._labels(answer)) | self._data(answer.result) for answer in answers]
            return json.dumps(items if self._several else items[0], indent=2) + "\n"
        if self._format == ".csv":
            from relmc._display.records import csv_text, records_of

            pairs = ((answer, record) for answer in answers for record in records_of(answer.result, self._at))
            return csv_text([{"name": answer.name, **answer.case, **record} for answer, record in pairs])
        return "\n\n".join(report.text() for report in self._reports(answers)) + "\n"

    def _data(self, result: Result) -> dict[str, Any]:
        data: dict[str, Any] = plain(result)
        if self._at and isinstance(result, relmc.Polynomial):
            from relmc._display.polynomial import polynomial_points

            data["at"] = [{**labels, **point.to_dict()} for labels, point in polynomial_points(result, self._at)]
        return data

    def _reports(self, answers: Sequence[Answer]) -> list[Report]:
        if self._several and self._quantity:
            entries: list[Labelled] = [
                ({**self._labels(answer), **labels}, estimate)
                for answer in answers
                if isinstance(answer.result, Estimate | Curve)
                for labels, estimate in labelled(answer.result)
            ]
            report = estimates_report(self._quantity, entries)
            outcomes = {answer.name: outcome_words(answer.subject) for answer in answers}
            report.grids[0].headers.append("outcome")
            for row, (labels, _) in zip(report.grids[0].rows, entries, strict=True):
                row.append(outcomes[str(labels["name"])])
            return [report]
        return [self._report(answer) for answer in answers]

    def _report(self, answer: Answer) -> Report:
        report = report_of(self._renamed(answer.result), self._rows, self._at, answer.about)
        outcome = outcome_words(answer.subject)
        label = f"{answer.label} ({outcome})" if outcome else answer.label
        if isinstance(answer.result, Estimate):
            what, *when = re.split(r"(?= (?:at|up to) time )", self._quantity)
            report.title = f"{what} of {label}{''.join(when)}: {report.title}"
        else:
            report.title = f"{label}: {report.title}"
        for library, command in IN_THE_COMMAND.items():
            report.notes = [note.replace(library, command) for note in report.notes]
        return report

    def _renamed(self, result: Result) -> Result:
        """A curve carries its own heading."""
        if self._is_momentary and isinstance(result, Curve):
            return replace(result, quantity=self._quantity.lower())
        return result

    def _drawn(self, answers: Sequence[Answer]) -> bytes:
        from relmc._display import plots

        figure = require("matplotlib.figure", "plot").Figure(figsize=plots.SIZE, layout="constrained")
        ax = figure.add_subplot()
        results = {answer.label: self._renamed(answer.result) for answer in answers}
        if len(answers) == 1:
            plots.plot(results[answers[0].label], ax, answers[0].about)
        elif curves := {name: result for name, result in results.items() if isinstance(result, Curve)}:
            plots.curves(ax, curves)
        else:
            estimates = {name: result for name, result in results.items() if isinstance(result, Estimate)}
            plots.points(ax, estimates, self._quantity)
        stream = io.BytesIO()
        figure.savefig(stream, format=Path(self._picture).suffix[1:].lower(), dpi=DOTS_PER_INCH)
        return stream.getvalue()
