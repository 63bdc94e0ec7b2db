"""What the commands that read points have in common."""

import functools
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from dcelkit.cli.options import FILE, Command
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import require_piped, usage_error
from dcelkit.formats.common.no_geometry import NoGeometryError
from dcelkit.support.errors import DcelkitError, InputError
from dcelkit.support.record import record

if TYPE_CHECKING:
    from dcelkit.maps.map import Map

points_argument = click.argument("paths", metavar="[POINTS]...", nargs=-1, type=FILE)


@record
class PointReader:
    """How to read the points, under the names that the functions have for it."""

    x: str | None
    y: str | None
    points_crs: str | None
    points_layer: str | None
    points_encoding: str | None
    decimal: str | None

    def arguments(self, reader: Reader) -> dict[str, Any]:
        return asdict(self) | {"encoding": reader.encoding[0] if reader.encoding else None}

    def check(self, map_path: str, paths: tuple[str, ...], example: str) -> None:
        if bool(self.x) != bool(self.y):
            raise usage_error("--x and --y go together.", f"{example} --x east --y north")
        if map_path == "-":
            require_piped("The map", example)
        if "-" in paths:
            require_piped("A file of points", example)
        if [map_path, *paths].count("-") > 1:
            message = "Standard input can bring the map or the points; name a file for the other."
            raise usage_error(message, f"{example.split()[0]} - points.csv < map.geojson")

    def map_for(self, map_path: str, reader: Reader, example: str) -> "Map":
        """The map. A table of points in its place is said to be one."""
        try:
            return reader.read(map_path, example)
        except NoGeometryError:
            if not self._is_table_of_points(map_path):
                raise
        raise InputError(
            f"{map_path}: it is a table of points, so it and the map seem to be the wrong way "
            f"round. The map comes first: dcelkit {example}"
        )

    def _is_table_of_points(self, path: str) -> bool:
        import os

        from dcelkit.formats.reading_points import has_coordinate_columns

        try:
            return os.path.isfile(path) and has_coordinate_columns(path, self.x, self.y)
        except DcelkitError:
            return False


def reads_points(command: Command) -> Command:
    """Hands the command `points`, a PointReader."""

    @functools.wraps(command)
    def bundled(**options: Any) -> Any:
        points = PointReader(*(options.pop(name) or None for name in PointReader.__annotations__))
        return command(points=points, **options)

    marks = click.Choice(["point", "comma"])
    options = [
        click.option(
            "--x", metavar="COL", help="The name or number of the column with x or longitude."
        ),
        click.option("--y", metavar="COL", help="The same for y or latitude."),
        click.option(
            "--points-crs", metavar="CRS", help="Default: WGS 84 for lon/lat, else the map's."
        ),
        click.option("--points-layer", metavar="NAME", help="--layer, for the points."),
        click.option("--points-encoding", metavar="NAME", help="--encoding, for the points alone."),
        click.option("--decimal", type=marks, help="The points' decimal mark."),
    ]
    return functools.reduce(lambda inner, option: option(inner), reversed(options), bundled)
