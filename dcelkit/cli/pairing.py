"""The options that `crosswalk` and `apportion` share."""

import click

from dcelkit.cli.options import FILE, Command


def weight_options(command: Command) -> Command:
    weights = click.option(
        "--weights",
        type=FILE,
        metavar="POINTS|MAP",
        help="Go by these points or polygons, not by bare area.",
    )
    field = click.option("--weight-field", metavar="FIELD", help="What each of the weights weighs.")
    return weights(field(command))
