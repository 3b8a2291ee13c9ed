"""The subcommands whose answer is one figure, or one for each time."""

import math
from functools import partial
from typing import Any

import click

import relmc
from relmc._cli import ages, flags
from relmc._cli.headings import FREQUENCY, PROBABILITY, is_of_event_trees
from relmc._cli.messages import say
from relmc._cli.running import run
from relmc._errors import OptionError
from relmc._units import Duration

STUDY_ROWS = 8  # in each table of a study, so that they fit one screen together
TIMES = "One time such as 720 or 10y, a list such as 24,720, or START:STOP:COUNT."


def times(help: str = TIMES, required: bool = False) -> flags.Decorator:
    return flags.numbers("--time", help=help, required=required, kind=flags.Times)


def _note_if_timeless(model: relmc.Model) -> None:
    if all(isinstance(behaviour, float) for behaviour in model.components.values()):
        say("note", "the model has only probabilities and no lives, so it is failed from the start or never fails")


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
    quantity = "Exceedance probability" if level else PROBABILITY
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
@flags.sil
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
        run(given, relmc.failure_frequency, FREQUENCY, cumulative=True)
    else:
        name = "Average unavailability" if average else "Unavailability"
        run(given, partial(relmc.unavailability, average=average), name, cumulative=average)


@click.command()
@times("A study's mission time; or for a plant, the end of the count.  [default: inf, the steady state]")
@flags.sil
@flags.rows(STUDY_ROWS)
@ages.option
@flags.reading
@flags.method
@flags.sampling
@flags.output
def frequency(**given: Any) -> None:
    """A study's total frequency and its parts, or how often a plant fails.

    A study's total is over all its sequences but the successes. It is broken down by end state, event tree and
    sequence. --top gives one sequence's: its initiating frequency times its probability.

    \b
    Examples:
      relmc frequency study/
      relmc frequency flood.toml --time 24 --end-state loss --plot loss.png
      relmc frequency plant.toml
    """

    def ask(subject: Any, **options: Any) -> Any:
        if not is_of_event_trees(subject):
            _note_if_timeless(subject)
        return relmc.failure_frequency(subject, **options)

    given["time"] = given["time"] or [Duration(math.inf)]
    run(given, ask, FREQUENCY, cumulative=True, whole="if found")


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
        _note_if_timeless(model)
        if quantile is None:
            return relmc.mean_lifetime(model, **options)
        return relmc.lifetime_quantile(model, quantile, **options)

    if quantile:
        run(given, ask, "Lifetime", [{"quantile": level} for level in quantile])
    else:
        run(given, ask, "Mean lifetime")
