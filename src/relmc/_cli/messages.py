"""Errors and notes on standard error, in the command's own words."""

import io
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from relmc._display.layout import printable
from relmc._errors import RelmcError, RelmcWarning

BAD_INPUT = 2
NOT_CONVERGED = 3
INTERRUPTED = 130
KEYWORDS = re.compile(r"(?<![\w'/.-])(max_time|rel_error|abs_error|max_order|max_count|time_unit)(?![\w'/.-])")
ADVICE = {
    "no time was given": "no time was given (--time)",
    "ask for exceedance_probability": "ask for `relmc probability --level`",
    "use method='auto'": "use --method auto",
}


def say(kind: str, message: object) -> None:
    text = re.sub(r"limits=\{'\w+': N\} or ", "", str(message))
    text = KEYWORDS.sub(lambda keyword: "--" + keyword[0].replace("_", "-"), text)
    for library, command in ADVICE.items():
        text = text.replace(library, command)
    click.echo(f"{kind}: {printable(text)}", err=True)


@contextmanager
def notes(about: str | None = None) -> Iterator[list[str]]:
    """Hold warnings back until the progress bar is gone, and then print each once, and add it to the list given."""
    said: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RelmcWarning)
        try:
            yield said
        finally:
            said += dict.fromkeys(str(warning.message) for warning in caught)
            for message in said:
                say("note", f"{about}: {message}" if about else message)


class Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the console's code page
        try:
            with notes():
                return super().invoke(ctx)
        except RelmcError as error:
            say("error", error)
        except MemoryError:
            say("error", "there is not enough memory for this model")
        except BrokenPipeError:
            raise  # click ends quietly, as `relmc ... | head` expects
        except OSError as error:
            say("error", error)
        except KeyboardInterrupt:
            say("note", "interrupted")
            ctx.exit(INTERRUPTED)
        raise click.exceptions.Exit(BAD_INPUT)
