"""dcelkit simplify"""

from dataclasses import replace
from typing import Any

import click

from dcelkit.cli.options import map_argument, reads_maps, runs, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand, usage_error
from dcelkit.support.messages import note


class Percentage(click.FloatRange):
    """A number that may end in a percent sign."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        value = str(value).removesuffix("%")
        return super().convert(value, param, ctx)


@click.command(cls=JobCommand)
@map_argument
@click.option(
    "--tolerance",
    type=click.FloatRange(0),
    metavar="DIST",
    help="How far a border may move: metres for longitude/latitude, else CRS units.",
)
@click.option(
    "--keep",
    type=Percentage(0, 100),
    metavar="PERCENT",
    help="Keep this share of the vertices between junctions.",
)
@writes_features
@reads_maps
@runs
def simplify(
    map_path: str, tolerance: float | None, keep: float | None, reader: Reader, output: Output
) -> None:
    """Use fewer vertices, and keep neighbours matched.

    No crossing, gap or overlap is made. No feature, island or hole is lost or moved across a
    border, unless --precision rounds it away.

    \b
    Examples:
      dcelkit simplify counties.shp --keep 10 -o small.topojson
      dcelkit simplify rivers.gpkg --tolerance 50 -o rivers50.gpkg
    """
    example = "simplify map.shp --keep 10"
    if (tolerance is None) == (keep is None):
        raise usage_error("Give either --tolerance or --keep.", example)
    output.prepare(map_path)
    from dcelkit.api.simplify import note_rounding, simplify

    source = reader.read(map_path, example).keeping(output.fields)
    if output.to_crs and (output.area or output.length):
        note(f"the map is simplified in {output.to_crs}, and so is measured there too")
    moving: dict[str, Any] = {"to_crs": output.to_crs or None, "densify": reader.densify}
    result = simplify(source, tolerance=tolerance, keep=keep, **moving)
    if output.precision is not None:
        from dcelkit.maps.map import Map
        from dcelkit.operations.piles.mending import mended

        rounded = mended(result.features, output.precision)
        note_rounding(result.features, rounded)
        result = Map(rounded, traced=True)
        if not output.destination().is_dcel:  # which records the precision
            output = replace(output, precision=None)
    output.save(result, "features")
