"""A subcommand for each question."""

import math
from functools import partial
from typing import Any

import click

import relmc
from relmc._cli import flags
from relmc._cli.running import run
from relmc._errors import OptionError
from relmc._questions.compare import QUESTIONS
from relmc._questions.cut_sets import MAX_COUNT
from relmc._units import Duration

TIMES = "One time such as 720 or 10y, a list such as 24,720, or START:STOP:COUNT."
NO_PROBABILITY = relmc.Exponential(1)  # stands in where a file gives only a system, and only that is asked about
one_time = click.option(
    "--time", type=flags.Time(), help="The mission time, such as 720 or 10y, if probabilities depend on it."
)


def times(help: str = TIMES, required: bool = False) -> flags.Decorator:
    return flags.numbers("--time", help=help, required=required, kind=flags.Times)


@click.command()
@times()
@flags.numbers("--level", help="For a multi-valued system: the return to exceed.")
@flags.reading
@flags.method
@flags.sampling
@flags.output
def probability(level: list[float], **given: Any) -> None:
    """The probability that the system is failed.

    \b
    Examples:
      relmc probability bridge.json --q 1e-6
      relmc probability cooling.xml --time 720 --rel-error 0.001 --json
    """
    quantity = "Exceedance probability" if level else "Failure probability"
    if level and len(given["time"]) > 1:
        raise OptionError("--level goes with one --time")
    question = relmc.exceedance_probability if level else relmc.failure_probability
    run(given, question, quantity, [{"level": each} for each in level] or [{}])


@click.command()
@times(required=True)
@flags.reading
@flags.method
@flags.sampling
@flags.output
def unreliability(**given: Any) -> None:
    """The probability of at least one failure by a time.

    \b
    Example:
      relmc unreliability pumps.toml --time 0:8760:13 --plot pumps.png
    """
    run(given, relmc.unreliability, "Unreliability")


@click.command()
@times(f"{TIMES}  [default: inf, the steady state]")
@click.option("--average", is_flag=True, help="The mean from 0 to the time.")
@click.option("--frequency", is_flag=True, help="System failures per unit of time, from 0 to the time.")
@flags.reading
@flags.method
@flags.sampling
@flags.output
def unavailability(average: bool, frequency: bool, **given: Any) -> None:
    """The probability of being down, or how often it fails.

    \b
    Examples:
      relmc unavailability plant.toml
      relmc unavailability plant.toml --time 8760 --average
    """
    if average and frequency:
        raise OptionError("choose one of --average and --frequency")
    given["time"] = given["time"] or [Duration(math.inf)]
    if frequency:
        run(given, relmc.failure_frequency, "Failure frequency", cumulative=True)
    else:
        name = "Average unavailability" if average else "Unavailability"
        run(given, partial(relmc.unavailability, average=average), name, cumulative=average)


@click.command()
@flags.numbers("--quantile", help="Instead of the mean, the time by which this share has failed: 0.1 is B10.")
@flags.reading
@flags.method
@flags.sampling
@flags.output
def lifetime(quantile: list[float], **given: Any) -> None:
    """The mean time to the first failure, or its quantiles.

    \b
    Examples:
      relmc lifetime pumps.toml
      relmc lifetime pumps.toml --quantile 0.01,0.1
    """

    def ask(model: relmc.Model, quantile: float, **options: Any) -> relmc.Estimate:
        return relmc.lifetime_quantile(model, quantile, **options)

    if quantile:
        run(given, ask, "Lifetime", [{"quantile": level} for level in quantile])
    else:
        run(given, relmc.mean_lifetime, "Mean lifetime")


@click.command()
@flags.numbers("--at", help="Failure probabilities of a component at which to reach the accuracy and report.")
@flags.rows
@flags.reading
@flags.method
@flags.sampling
@flags.output
def polynomial(**given: Any) -> None:
    """The curve over a common reliability, and the signature.

    \b
    Example:
      relmc polynomial bridge.json --at 0.001,0.1 --plot bridge.png
    """
    if given["q"] is not None:
        given["at"].append(given["q"])
    run(given, partial(relmc.reliability_polynomial, at=given["at"]), "", fallback=NO_PROBABILITY)


@click.command()
@one_time
@flags.rows
@flags.reading
@flags.method
@flags.sampling
@flags.output
def importance(**given: Any) -> None:
    """Which components matter. Gives criticality, Fussell-Vesely, Birnbaum, RAW and RRW.

    \b
    Example:
      relmc importance cooling.xml --time 720 --plot importance.png
    """
    run(given, relmc.importance, "")


@click.command("cut-sets")
@one_time
@click.option("--max-order", type=int, help="Only sets of at most this many components.")
@click.option("--cutoff", type=float, help="Only sets of at least this probability.")
@click.option(
    "--max-count", type=float, metavar="N", default=MAX_COUNT, help=f"Keep the likeliest.  [default: {MAX_COUNT}]"
)
@click.option("--max-time", type=float, metavar="SECONDS", help="The time allowed for each top event.")
@flags.rows
@flags.reading
@flags.output
def cut_sets(max_order: int | None, cutoff: float | None, max_count: Any, **given: Any) -> None:
    """The minimal cut sets, likeliest first.

    \b
    Example:
      relmc cut-sets cooling.xml --time 720 --max-order 2 --csv
    """
    question = partial(relmc.minimal_cut_sets, max_order=max_order, cutoff=cutoff, max_count=max_count)
    run(given, question, "", fallback=None if given["time"] else NO_PROBABILITY)


@click.command()
@one_time
@click.option(
    "--question",
    type=click.Choice([name.replace("_", "-") for name in QUESTIONS]),
    metavar="NAME",
    help="Such as unreliability or mean-lifetime; by default, the usual one for the model.",
)
@click.option("--level", type=float, help="For a multi-valued system: the return to exceed.")
@click.option("--method", "methods", multiple=True, metavar="A,B", help="Only these methods.")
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
    asked = question and question.replace("-", "_")
    run(given, partial(relmc.compare, question=asked, level=level, methods=names), "")


COMMANDS = probability, unreliability, unavailability, lifetime, polynomial, importance, cut_sets, compare
