"""Finds a subcommand, runs it, and turns what goes wrong into a message and an exit status."""

import atexit
import gc
import io
import sys
from importlib import import_module
from typing import Any

import click

from relmc._cli.messages import BAD_INPUT, INTERRUPTED, notes, say
from relmc._errors import RelmcError, suggestion

# In the order of the help, each with its module, which is loaded only when it is wanted.
COMMANDS = {
    "probability": "questions",
    "unreliability": "questions",
    "unavailability": "questions",
    "frequency": "questions",
    "lifetime": "questions",
    "polynomial": "components",
    "importance": "components",
    "maintenance": "components",
    "sweep": "by_name",
    "uncertainty": "by_name",
    "cut-sets": "components",
    "compare": "by_name",
    "check": "check",
    "convert": "convert",
}
NEW_OBJECTS = 100_000  # between two searches for garbage: more than loading the modules makes, none of which is any


class Group(click.Group):
    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        """As a program, which has its process to itself. Searches for garbage would take a tenth of a short run."""
        gc.set_threshold(NEW_OBJECTS)
        atexit.register(gc.freeze)  # spares the last of them
        return super().__call__(*arguments, **keywords)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing or cmd_name.startswith("-"):
                return None
            ctx.fail(f"No such command {cmd_name!r}{suggestion(cmd_name, COMMANDS)}")
        module = import_module(f"relmc._cli.{COMMANDS[cmd_name]}")
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return command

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
