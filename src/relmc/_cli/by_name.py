"""The subcommands that ask another question many times."""

from functools import partial
from typing import Any

import click

import relmc
from relmc._cli import ages, flags
from relmc._cli.running import run
from relmc._errors import OptionError
from relmc._model.parameters import parameter_of
from relmc._questions.by_name import QUESTIONS
from relmc._units import Duration

AT_THE_MEANS = "only `uncertainty` draws values"  # as a reader warns the other questions
DRIVERS = 8  # that are listed, so that the report fits one screen
named_question = click.option(
    "--question",
    type=click.Choice([name.replace("_", "-") for name in QUESTIONS]),
    metavar="NAME",
    callback=lambda context, parameter, name: name and name.replace("-", "_"),
    help=f"One of {', '.join(QUESTIONS).replace('_', '-')}; by default, the usual one for the model.",
)
one_level = click.option("--level", type=float, help="That of a quantile, or the return of a multi-valued system.")


@click.command()
@click.option(
    "--parameter",
    required=True,
    metavar="[NAME.]KEY",
    help="A key of the model file, such as crews, mttr, test.interval, replace.age, stock.count or common_cause.beta. "
    "After a component's name, or that of counted copies, it is set only for them or their group.",
)
@flags.numbers(
    "--values", kind=flags.Values, required=True, help="A list such as 1,2,3 or 6mo,1y, or START:STOP:COUNT."
)
@named_question
@click.option("--time", type=flags.Time(), help="The time asked about.  [default: the long run, where there is one]")
@one_level
@flags.sil
@ages.option
@flags.reading
@flags.method
@flags.sampling
@flags.output
def sweep(parameter: str, values: list[Duration], question: str | None, level: float | None, **given: Any) -> None:
    """One question over the values of one parameter. --max-time is for all of them.

    \b
    Examples:
      relmc sweep trip.csv --parameter valve.test.interval --values 3mo:24mo:8 --plot trip.png
      relmc sweep plant.toml --parameter crews --values 1,2,3 --question mean-down-time
    """

    def ask(model: relmc.Model, **options: Any) -> relmc.Sweep:
        if parameter_of(model, parameter).dimension != "time" and any(value.clock for value in values):
            raise OptionError(f"{parameter!r} is not a time, so its values take no unit")
        numbers = [value.to(model.time_unit) for value in values]
        return relmc.sweep(model, parameter, numbers, question=question, level=level, **options)

    run(given, ask, "")


@click.command()
@flags.one_time
@flags.numbers("--levels", help="Those of the quantiles.  [default: 0.05,0.5,0.95]")
@named_question
@one_level
@flags.rows(DRIVERS)
@ages.option
@flags.reading
@flags.method
@flags.sampling
@flags.output
def uncertainty(levels: list[float], question: str | None, level: float | None, **given: Any) -> None:
    """The spread of an answer over the uncertain parameters, and what drives it.

    For event trees it is that of their total frequency; --end-state, --event-tree or --top narrows that.

    \b
    Examples:
      relmc uncertainty flood.toml --plot flood.png
      relmc uncertainty cooling.xml --time 720 --levels 0.01,0.99
    """
    asked: dict[str, Any] = {"question": question, "level": level} | ({"levels": levels} if levels else {})
    of_a_study = question in (None, "failure_frequency")
    run(
        given,
        partial(relmc.uncertainty, **asked),
        "",
        whole="if found" if of_a_study else "if asked",
        untrue=AT_THE_MEANS,
    )


@click.command()
@flags.one_time
@named_question
@one_level
@click.option("--method", "methods", multiple=True, metavar="A,B", help="Only these methods.")
@ages.option
@flags.reading
@flags.sampling
@flags.output
def compare(question: str | None, level: float | None, methods: list[str], **given: Any) -> None:
    """Every method that applies, side by side. Each gets --max-time, by default 2 seconds.

    \b
    Example:
      relmc compare bridge.json --q 0.01 --plot methods.png
    """
    names = [name.strip() for listed in methods for name in listed.split(",")] or None
    run(given, partial(relmc.compare, question=question, level=level, methods=names), "")
