"""The options that subcommands share."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from typing import Any

import click
import numpy as np

from relmc._display.words import ROWS
from relmc._errors import OptionError, suggestion
from relmc._laws.standard import Exponential
from relmc._questions.asking import as_method
from relmc._units import Duration
from relmc.methods import Method

Flags = dict[str, Any]
Decorator = Callable[[Callable[..., None]], Callable[..., None]]
MAX_POINTS = 10_000  # in a range: more than any plot can show, so likelier a slip
NO_PROBABILITY = Exponential(1)  # stands in where a file gives only a system, and only that is asked about


class Numbers(click.ParamType):  # type: ignore[type-arg]
    """A list such as 24,720,inf, in which START:STOP:COUNT stands for evenly spaced numbers."""

    name = "numbers"
    wanted = "a number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> list[Any]:
        found: list[Any] = []
        for item in str(value).split(","):
            try:
                first, *rest = item.split(":")
                found += self._range(first, *rest) if rest else [self._one(first)]
            except (ValueError, TypeError):
                self.fail(f"{item!r} is neither {self.wanted} nor START:STOP:COUNT, with 2 to {MAX_POINTS:,} points")
        return found

    def _one(self, text: str) -> Any:
        return float(text)

    def _range(self, first: str, last: str, count: str) -> list[Any]:
        return _evenly(float(first), float(last), float(count))


class Times(Numbers):
    """Numbers that may have units, as in 30d,1y or 0:10y:11."""

    name = "times"
    wanted = "a time such as 720 or 10y"

    def _one(self, text: str) -> Duration:
        return Duration.parse(text)

    def _range(self, first: str, last: str, count: str) -> list[Duration]:
        start, stop = Duration.parse(first), Duration.parse(last)
        if start.amount and (start.clock is None) != (stop.clock is None):
            self.fail(f"in {first}:{last}:{count}, give both ends a unit, or neither")
        first_amount = start.to(stop.clock) if stop.clock else start.amount
        return [Duration(amount, stop.clock) for amount in _evenly(first_amount, stop.amount, float(count))]


class Values(Times):
    """Those of a parameter, which may be a time."""

    name = "values"
    wanted = "a value such as 2, 1e-6 or 6mo"


class Time(click.ParamType):  # type: ignore[type-arg]
    name = "time"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> list[Duration]:
        try:
            return [Duration.parse(str(value))]
        except ValueError:
            self.fail(f"{value!r} is not {Times.wanted}")


def _evenly(first: float, last: float, count: float) -> list[float]:
    if not (count.is_integer() and 2 <= count <= MAX_POINTS and math.isfinite(last - first)):
        raise ValueError
    return [float(number) for number in np.linspace(first, last, int(count))]


def numbers(*names: str, help: str, required: bool = False, kind: type[Numbers] = Numbers) -> Decorator:
    def joined(context: click.Context, parameter: click.Parameter, lists: Sequence[list[Any]]) -> list[Any]:
        return [number for given in lists for number in given]

    return click.option(*names, type=kind(), multiple=True, required=required, callback=joined, help=help)


def _pairs(name: str, target: str, metavar: str, help: str) -> Decorator:
    def split(context: click.Context, parameter: click.Parameter, items: Sequence[str]) -> dict[str, Any]:
        if not all("=" in item for item in items):
            raise click.BadParameter(f"expected {metavar}")
        return {key.replace("-", "_"): _value(text) for key, text in (item.split("=", 1) for item in items)}

    return click.option(name, target, multiple=True, metavar=metavar, callback=split, help=help)


def _columns(context: click.Context, parameter: click.Parameter, items: Sequence[str]) -> dict[str, str]:
    """The headers to set aside add up; for any other kind, the last one named counts."""
    columns: dict[str, str] = {}
    for item in items:
        kind, header = item.split("=", 1) if "=" in item else ("probability", item)
        kind = kind.strip().lower().replace(" ", "_").replace("-", "_")
        columns[kind] = f"{columns[kind]},{header}" if kind == "ignore" and kind in columns else header
    return columns


def _value(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


def _together(*options: Decorator) -> Decorator:
    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


reading = _together(
    click.argument("files", metavar="MODEL...", nargs=-1, required=True),
    click.option("--top", "tops", multiple=True, metavar="NAME", help="A gate or a sequence; by default, all tops."),
    click.option("--study", is_flag=True, help="Take the event trees of all the files together, as for a folder."),
    click.option("--end-state", "end_states", multiple=True, metavar="NAME", help="Only sequences that lead to this."),
    click.option("--event-tree", "event_trees", multiple=True, metavar="NAME", help="Only the sequences of this."),
    click.option("--q", type=float, help="Give every component this failure probability."),
    click.option("--components", metavar="TABLE", help="Set behaviours by name from a CSV, TSV or xlsx table."),
    click.option("--terminals", multiple=True, metavar="A,B", help="The nodes that must stay in contact, or 'all'."),
    click.option("--directed/--undirected", default=None, help="Whether a network's edges go one way."),
    click.option("--fails", type=click.Choice(["edges", "nodes", "both"]), help="What fails in a network."),
    click.option(
        "--column",
        "columns",
        multiple=True,
        callback=_columns,
        metavar="[KIND=]HEADER[:UNIT]",
        help="The column that holds the probability, or KIND, as in mttr=Duration:h or ignore=Notes.",
    ),
    click.option("--time-unit", metavar="UNIT", help="That of the model's times and rates, such as h or y."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, if a table leaves it open."),
    click.option("--encoding", metavar="NAME", help="The code page of files that are not Unicode, such as cp1250."),
    _pairs("--limit", "limits", "NAME=N", "Raise a limit on what is read."),
)
max_time = click.option(
    "--max-time", type=float, metavar="SECONDS", help="The time allowed for each top event; reading counts too."
)
method = _together(
    click.option(
        "--method", default="auto", metavar="NAME", help="The method; 'simulation' is 'auto' without 'exact'."
    ),
    _pairs("--method-option", "method_options", "KEY=VALUE", "An option of that method."),
)
sampling = _together(
    click.option("--rel-error", type=float, help="Stop at this relative half-width.  [default: 0.01]"),
    click.option("--abs-error", type=float, help="Stop at this absolute half-width."),
    click.option("--confidence", type=float, help="The confidence of the intervals.  [default: 0.95]"),
    click.option("--samples", type=float, metavar="N", help="Spend this many samples instead."),
    max_time,
    click.option("--seed", type=int, help="Replay a run."),
    click.option("--threads", type=int, help="By default, all processors."),
    click.option("--scheduler", metavar="ADDRESS", help="Sample on the Dask cluster with this scheduler."),
    click.option("--no-progress", is_flag=True, help="Show no progress bar on a terminal."),
)
output = _together(
    click.option("--json", "as_json", is_flag=True, help="Print JSON."),
    click.option("--csv", "as_csv", is_flag=True, help="Print CSV."),
    click.option("-o", "--output", metavar="FILE", help="Write to a file instead; .json and .csv set the format."),
    click.option("--plot", metavar="FILE", help="Draw the result, as .png, .svg or .pdf."),
)
one_time = click.option(
    "--time", type=Time(), help="The mission time, such as 720 or 10y, if probabilities depend on it."
)
sil = click.option(
    "--sil/--no-sil", default=None, help="Show the SIL band of a PFDavg or a PFH.  [default: with proof tests]"
)


def rows(default: int = ROWS) -> Decorator:
    return click.option(
        "--rows", type=click.IntRange(0), default=default, show_default=True, help="Rows in each table; 0 for all."
    )


def method_of(flags: Flags) -> Method:
    method = as_method(flags["method"])
    kind = type(method)
    known = [field.name for field in fields(kind)]
    for key in flags["method_options"]:
        if key not in known:
            raise OptionError(f"the method {kind.name} has no option {key!r}{suggestion(key, known)}")
    return replace(method, **flags["method_options"])
