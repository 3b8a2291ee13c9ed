"""The subcommands that look into a system: at its components, its cut sets and its signature."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import click

import relmc
from relmc._cli import ages, flags
from relmc._cli.messages import say
from relmc._cli.running import run
from relmc._questions.cut_sets import MAX_COUNT

COMMON_CAUSE = "common-cause"


def _groups(context: click.Context, parameter: click.Parameter, items: Sequence[str]) -> dict[str, Any]:
    """A name alone is a group of what it matches, and a name that is repeated gathers its members."""
    groups: dict[str, Any] = {}
    for item in items:
        name, _, listed = item.partition("=") if "=" in item else (item, "", item)
        members = [member.strip() for member in listed.split(",")]
        if not (name and all(members)):
            raise click.BadParameter(f"{item!r} is not NAME=MEMBERS, such as pumps=pump-a,pump-b or pumps=pump-*")
        if name == COMMON_CAUSE and item != name:
            raise click.BadParameter(f"{COMMON_CAUSE!r} stands for all the common-cause groups; choose another name")
        groups[name] = True if name == COMMON_CAUSE else [*groups.get(name, ()), *members]
    return groups


@click.command()
@flags.numbers("--at", help="Failure probabilities of a component at which to reach the accuracy and report.")
@flags.rows()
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

    run(given, ask, "", fallback=flags.NO_PROBABILITY)


@click.command()
@click.option("--time", type=flags.Time(), help="The moment, or the end of the mission.  [default: the long run]")
@click.option(
    "--mission/--moment",
    default=None,
    help="Share out the outages up to the time, or rank at that moment.  [default: the moment, if that has an answer]",
)
@click.option(
    "--group",
    "groups",
    multiple=True,
    metavar="NAME=A,B*",
    callback=_groups,
    help="Also rank these components, patterns or gates together. Repeat it for others.",
)
@click.option("--common-cause", is_flag=True, help="Also rank each common-cause group as a whole.")
@click.option("--cut-sets", is_flag=True, help="Also give Fussell-Vesely by cut sets.")
@flags.rows()
@ages.option
@flags.reading
@flags.method
@flags.sampling
@flags.output
def importance(mission: bool | None, groups: dict[str, Any], common_cause: bool, cut_sets: bool, **given: Any) -> None:
    """Which components matter.

    At one moment it gives criticality, Fussell-Vesely, Birnbaum, RAW and RRW. Over a mission it gives each one's share
    of the downtime and of the failures, and what making it perfect would gain.

    A folder, --study, --end-state or --event-tree ranks by the frequency of all those sequences together.

    \b
    Examples:
      relmc importance plant.toml --time 1y --mission
      relmc importance cooling.xml --time 720 --plot importance.png
      relmc importance study/ --group diesels=DG-* --common-cause --cut-sets
    """
    if common_cause:
        groups = groups | {COMMON_CAUSE: True}
    question = partial(relmc.importance, mission=mission, groups=groups or None, cut_sets=cut_sets)
    run(given, question, "", whole="if asked")


@click.command()
@click.option("--time", type=flags.Time(), required=True, help="The end of the mission, such as 8760 or 10y.")
@flags.rows()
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


@click.command("cut-sets")
@flags.one_time
@click.option("--max-order", type=int, help="Only sets of at most this many components.")
@click.option("--cutoff", type=float, help="Only sets of at least this probability or, in a study, frequency.")
@click.option(
    "--max-count", type=float, metavar="N", default=MAX_COUNT, help=f"Keep the likeliest.  [default: {MAX_COUNT}]"
)
@flags.max_time
@flags.rows()
@ages.option
@flags.reading
@flags.output
def cut_sets(max_order: int | None, cutoff: float | None, max_count: Any, **given: Any) -> None:
    """The minimal cut sets, likeliest first.

    A folder, --study, --end-state or --event-tree gives one list for all those sequences, by frequency.

    \b
    Example:
      relmc cut-sets cooling.xml --time 720 --max-order 2 --csv
    """
    question = partial(relmc.minimal_cut_sets, max_order=max_order, cutoff=cutoff, max_count=max_count)
    run(given, question, "", fallback=None if given["time"] else flags.NO_PROBABILITY, whole="if asked")
