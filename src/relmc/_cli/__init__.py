"""The relmc command."""

import click

from relmc._cli.dispatch import Group
from relmc._version import __version__


def _print_version(context: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        from relmc_c.engine.driver import OPENMP
        from relmc_c.runtime.lanes import VARIANT

        threads = "OpenMP" if OPENMP else "built without OpenMP, so it runs on one thread"
        click.echo(f"relmc {__version__} ({threads}; {VARIANT} kernels)")
        context.exit()


@click.group(cls=Group, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.option(
    "--version", is_flag=True, is_eager=True, expose_value=False, callback=_print_version, help="Show the version."
)
def main() -> None:
    """Reliability of large systems by variance-reduced Monte Carlo.

    MODEL is a model file (JSON or TOML), Open-PSA XML, a Galileo fault tree (.dft), an edge list or a fault tree in a
    table (CSV, TSV or xlsx), or a graph (GML, GraphML or node-link JSON). A study is a folder, or files with
    event trees in SAPHSOLVE or Open-PSA.

    \b
    Examples:
      relmc probability cooling.xml --time 720
      relmc probability links.csv --terminals north,south
      relmc unavailability plant.toml --time 24,720,inf --plot plant.png
      relmc frequency study/
      relmc sweep trip.csv --parameter test.interval --values 6mo,1y,2y

    Exit status: 0 answered, 2 bad input, 3 answered without reaching the accuracy asked for, 130 interrupted.
    """
