"""A subcommand for each question."""

import math
from functools import partial
from typing import Any

import click

import relmc
from relmc._cli import ages, flags
from relmc._cli.messages import say
from relmc._cli.running import run
from relmc._errors import OptionError
from relmc._questions.by_name import QUESTIONS
from relmc._questions.cut_sets import MAX_COUNT
from relmc._units import Duration

TIMES = "One time such as 720 or 10y, a list such as 24,720, or START:STOP:COUNT."
NO_PROBABILITY = relmc.Exponential(1)  # stands in where a file gives only a system, and only that is asked about
one_time = click.option(
    "--time", type=flags.Time(), help="The mission time, such as 720 or 10y, if probabilities depend on it."
)
sil = click.option(
    "--sil/--no-sil", default=None, help="Show the SIL band of a PFDavg or a PFH.  [default: with proof tests]"
)
named_question = click.option(
    "--question",
    type=click.Choice([name.replace("_", "-") for name in QUESTIONS]),
    metavar="NAME",
    callback=lambda context, parameter, name: name and name.replace("-", "_"),
    help=f"One of {', '.join(QUESTIONS).replace('_', '-')}; by default, the usual one for the model.",
)
one_level = click.option("--level", type=float, help="That of a quantile, or the return of a multi-valued system.")


def times(help: str = TIMES, required: bool = False) -> flags.Decorator:
    return flags.numbers("--time", help=help, required=required, kind=flags.Times)


@click.command()
@times()
@flags.numbers("--level", help="For a multi-valued system: the return to exceed.")
@ages.option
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
@ages.option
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
@click.option("--mean-up-time", is_flag=True, help="The mean time that the system works between two failures.")
@click.option("--mean-down-time", is_flag=True, help="The mean length of an outage.")
@sil
@ages.option
@flags.reading
@flags.method
@flags.sampling
@flags.output
def unavailability(average: bool, frequency: bool, mean_up_time: bool, mean_down_time: bool, **given: Any) -> None:
    """The probability of being down, how often it fails, or for how long.

    With proof tests, the average is the PFDavg and the frequency the PFH.

    \b
    Examples:
      relmc unavailability plant.toml
      relmc unavailability plant.toml --time 8760 --average
      relmc unavailability trip.csv --frequency
    """
    if average and frequency:
        raise OptionError("choose one of --average and --frequency")
    if [average or frequency, mean_up_time, mean_down_time].count(True) > 1:
        raise OptionError("choose one of --average, --frequency, --mean-up-time and --mean-down-time")
    given["time"] = given["time"] or [Duration(math.inf)]
    if mean_up_time or mean_down_time:
        if given["sil"] or len(given["time"]) > 1:
            raise OptionError("a mean up or down time goes with one --time, and has no SIL band")
        question = relmc.mean_up_time if mean_up_time else relmc.mean_down_time
        run(given, question, "Mean up time" if mean_up_time else "Mean down time", cumulative=True)
    elif frequency:
        run(given, relmc.failure_frequency, "Failure frequency", cumulative=True)
    else:
        name = "Average unavailability" if average else "Unavailability"
        run(given, partial(relmc.unavailability, average=average), name, cumulative=average)


@click.command()
@flags.numbers("--quantile", help="Instead of the mean, the time by which this share has failed: 0.1 is B10.")
@ages.option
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

    def ask(model: relmc.Model, quantile: float | None = None, **options: Any) -> relmc.Estimate:
        if all(isinstance(behaviour, float) for behaviour in model.components.values()):
            say("note", "the model has only probabilities and no lives, so it is failed from the start or never fails")
        if quantile is None:
            return relmc.mean_lifetime(model, **options)
        return relmc.lifetime_quantile(model, quantile, **options)

    if quantile:
        run(given, ask, "Lifetime", [{"quantile": level} for level in quantile])
    else:
        run(given, ask, "Mean lifetime")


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

    def ask(model: relmc.Model, **options: Any) -> relmc.Polynomial:
        if model.common_cause:
            say("note", "the polynomial is that of independent components, without the common causes")
        return relmc.reliability_polynomial(model, at=given["at"], **options)

    run(given, ask, "", fallback=NO_PROBABILITY)


@click.command()
@click.option("--time", type=flags.Time(), help="The moment, or the end of the mission.  [default: the long run]")
@click.option(
    "--mission/--moment",
    default=None,
    help="Share out the outages up to the time, or rank at that moment.  [default: the moment, if that has an answer]",
)
@flags.rows
@ages.option
@flags.reading
@flags.method
@flags.sampling
@flags.output
def importance(mission: bool | None, **given: Any) -> None:
    """Which components matter.

    At one moment it gives criticality, Fussell-Vesely, Birnbaum, RAW and RRW. Over a mission it gives each one's share
    of the downtime and of the failures, and what making it perfect would gain.

    \b
    Examples:
      relmc importance plant.toml --time 1y --mission
      relmc importance cooling.xml --time 720 --plot importance.png
    """
    run(given, partial(relmc.importance, mission=mission), "")


@click.command()
@click.option("--time", type=flags.Time(), required=True, help="The end of the mission, such as 8760 or 10y.")
@flags.rows
@ages.option
@flags.reading
@flags.sampling
@flags.output
def maintenance(**given: Any) -> None:
    """Each component's expected failures, replacements and parts.

    For the downtime and the length of an outage, see `relmc unavailability`.

    \b
    Example:
      relmc maintenance plant.toml --time 10y
    """
    run(given, relmc.maintenance, "")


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
@sil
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
    from relmc._model.parameters import parameter_of  # only now, which keeps start-up short

    def ask(model: relmc.Model, **options: Any) -> relmc.Sweep:
        if parameter_of(model, parameter).dimension != "time" and any(value.clock for value in values):
            raise OptionError(f"{parameter!r} is not a time, so its values take no unit")
        numbers = [value.to(model.time_unit) for value in values]
        return relmc.sweep(model, parameter, numbers, question=question, level=level, **options)

    run(given, ask, "")


@click.command("cut-sets")
@one_time
@click.option("--max-order", type=int, help="Only sets of at most this many components.")
@click.option("--cutoff", type=float, help="Only sets of at least this probability.")
@click.option(
    "--max-count", type=float, metavar="N", default=MAX_COUNT, help=f"Keep the likeliest.  [default: {MAX_COUNT}]"
)
@click.option("--max-time", type=float, metavar="SECONDS", help="The time allowed for each top event.")
@flags.rows
@ages.option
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


COMMANDS = (
    probability,
    unreliability,
    unavailability,
    lifetime,
    polynomial,
    importance,
    maintenance,
    sweep,
    cut_sets,
    compare,
)
