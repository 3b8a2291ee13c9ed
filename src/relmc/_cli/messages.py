"""Errors and notes on standard error, in the command's own words."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import click

from relmc._display.layout import printable
from relmc._errors import RelmcWarning

BAD_INPUT = 2
NOT_CONVERGED = 3
INTERRUPTED = 130
KEYWORDS = re.compile(r"(?<![\w'/.-])(max_time|rel_error|abs_error|max_order|max_count|time_unit)(?![\w'/.-])")
ADVICE = {
    "; read it with load": "",
    "load_study reads the files of a study": "--study reads the files of a study",
    "allow more with max_time or --max-time": "allow more with --max-time",
    "groups and cut_sets are": "--group, --common-cause and --cut-sets are",
    " in groups is no": " in --group is no",
    "no time was given": "no time was given (--time)",
    "ask for exceedance_probability": "ask for `relmc probability --level`",
    "use method='auto'": "use --method auto",
}


def say(kind: str, message: object) -> None:
    text = re.sub(r"limits=\{'\w+': N\} or ", "", str(message))
    for library, command in ADVICE.items():
        text = text.replace(library, command)
    text = KEYWORDS.sub(lambda keyword: "--" + keyword[0].replace("_", "-"), text)
    line = f"{kind}: {printable(text)}"
    # What is doubtful in a study is both among its notes and a warning.
    context = click.get_current_context(silent=True)
    said = context.meta.setdefault("relmc.said", set()) if context and kind == "note" else set()
    if line not in said:
        said.add(line)
        click.echo(line, err=True)


@contextmanager
def notes(about: str | None = None, without: str | None = None) -> Iterator[list[str]]:
    """Hold warnings back until the progress bar is gone, and then print each once, and add it to the list given.

    Those that have the words `without` are dropped.
    """
    said: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RelmcWarning)
        try:
            yield said
        finally:
            messages = dict.fromkeys(str(warning.message) for warning in caught)
            said += [message for message in messages if without is None or without not in message]
            for message in said:
                say("note", f"{about}: {message}" if about else message)
