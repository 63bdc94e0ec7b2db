"""dcelkit clean"""

import click

import dcelkit
from dcelkit.cli.options import (
    AREA,
    Reader,
    map_argument,
    reads_maps,
    runs,
    writes_features,
)
from dcelkit.cli.output import Output


@click.command()
@map_argument
@click.option("--fill-gaps", type=AREA, metavar="AREA", help="Fill enclosed gaps up to this area.")
@click.option(
    "--overlap",
    type=click.Choice(["first", "largest", "longest-border"]),
    default="first",
    metavar="RULE",
    help="Who gets an overlap: first (the default), largest or longest-border.",
)
@writes_features
@reads_maps
@runs
def clean(
    map_path: str, fill_gaps: float | None, overlap: str, reader: Reader, output: Output
) -> None:
    """Make a valid coverage: no overlaps, and matching borders.

    \b
    Example:
      dcelkit clean parcels.shp --fill-gaps 2 --overlap longest-border -o clean.gpkg
    """
    output.destination()
    source = reader.read(map_path, "clean map.shp").keeping(output.fields)
    output.save(dcelkit.clean(source, fill_gaps=fill_gaps, overlap=overlap), "features")
