"""The subcommand that writes a model in another format."""

from typing import Any

import click

from relmc._cli import flags
from relmc._cli.headings import is_of_event_trees
from relmc._cli.messages import notes
from relmc._cli.output import check_target
from relmc._cli.subjects import read
from relmc._errors import OptionError, some
from relmc._formats.saving import save


@click.command()
@flags.reading
@flags.max_time
@click.option(
    "-o", "--output", required=True, metavar="FILE", help="Ending in .json, .toml, .xml (Open-PSA) or .dft (Galileo)."
)
def convert(output: str, **given: Any) -> None:
    """Write a model or a study as a model file, as Open-PSA or in the Galileo format.

    \b
    Examples:
      relmc convert links.csv --terminals north,south --output links.toml
      relmc convert study/ --output study.toml
    """
    check_target(output, given)
    with notes():
        subjects = read(given, "if asked")
    if len(subjects) > 1:
        whole = "; --study writes them all" if all(map(is_of_event_trees, subjects.values())) else ""
        raise OptionError(f"a file is written for one top event; choose with --top from {some(subjects)}{whole}")
    save(next(iter(subjects.values())), output)
