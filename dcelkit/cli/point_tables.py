"""--x and --y, for commands whose map may be a table of points."""

import functools
from typing import Any

import click

from dcelkit.cli.options import Command

Points = bool | tuple[str, str]


def reads_point_tables(command: Command) -> Command:
    """Hands the command `points`, which is for `Reader.read`."""

    @click.option("--x", metavar="COLUMN", help="In a table of points: x or the longitude.")
    @click.option("--y", metavar="COLUMN", help="In a table of points: y or the latitude.")
    @functools.wraps(command)
    def bundled(x: str | None, y: str | None, **options: Any) -> Any:
        if (x is None) != (y is None):
            raise click.UsageError("--x and --y go together.", click.get_current_context())
        return command(points=True if x is None else (x, y), **options)

    return bundled
