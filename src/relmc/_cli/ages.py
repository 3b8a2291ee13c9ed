"""The option that gives components their present ages."""

from collections.abc import Mapping, Sequence

import click

from relmc._errors import OptionError
from relmc._model.model import Model
from relmc._units import Duration

Ages = Sequence[tuple[str, Duration]]


def _split(context: click.Context, parameter: click.Parameter, items: Sequence[str]) -> Ages:
    ages = []
    for item in items:
        name, _, age = item.rpartition("=")
        try:
            if not name:
                raise ValueError
            ages.append((name, Duration.parse(age)))
        except ValueError:
            raise click.BadParameter(f"{item!r} is not NAME=AGE, such as pump=4000 or pump=2y") from None
    return ages


option = click.option(
    "--age",
    "ages",
    multiple=True,
    metavar="NAME=AGE",
    callback=_split,
    help="The age at time 0 of a working component, or of its counted copies. Repeat it for others.",
)


def aged(models: Mapping[str, Model], ages: Ages) -> dict[str, Model]:
    """A name need not be under every top event. Where two cover one component, the later counts."""
    from relmc._model.parameters import components_called, no_component  # only now, which keeps start-up short

    known = dict.fromkeys(name for model in models.values() for name in model.system.components)
    time_unit = next(iter(models.values())).time_unit
    by_component: dict[str, float] = {}
    for name, age in ages:
        if not (called := components_called(name, known)):
            raise OptionError(f"--age: {no_component(name, known)}")
        by_component |= dict.fromkeys(called, age.to(time_unit))
    found = {}
    for top, model in models.items():
        own = {name: by_component[name] for name in model.system.components if name in by_component}
        found[top] = model.with_ages(own) if own else model
    return found
