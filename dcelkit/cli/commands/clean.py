"""dcelkit clean"""

import click

import dcelkit
from dcelkit.cli.options import AREA, map_argument, reads_maps, runs, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand


@click.command(cls=JobCommand)
@map_argument
@click.option(
    "--overlap",
    type=click.Choice(["first", "largest", "smallest", "longest-border"]),
    default="first",
    metavar="RULE",
    help="Who gets an overlap: first (the default), largest, smallest or longest-border.",
)
@click.option(
    "--fill-gaps",
    type=AREA,
    metavar="AREA",
    help="Fill enclosed gaps up to this area, in m² or CRS units.",
)
@click.option(
    "--gap-width",
    type=click.FloatRange(0),
    metavar="DIST",
    help="Fill enclosed gaps that are nowhere wider than this, in metres or CRS units.",
)
@click.option(
    "--min-island",
    type=AREA,
    metavar="AREA",
    help="Drop detached parts under this area, in m² or CRS units; never a feature's largest.",
)
@writes_features
@reads_maps
@runs
def clean(
    map_path: str,
    overlap: str,
    fill_gaps: float | None,
    gap_width: float | None,
    min_island: float | None,
    reader: Reader,
    output: Output,
) -> None:
    """Make a valid coverage: no overlaps, and matching borders.

    Metres and m² are for longitude and latitude; other maps use the units of their CRS.

    \b
    Example:
      dcelkit clean parcels.shp --gap-width 0.5 --overlap smallest -o clean.gpkg
    """
    output.destination()
    source = reader.read(map_path, "clean map.shp").keeping(output.fields)
    cleaned = dcelkit.clean(
        source, overlap=overlap, fill_gaps=fill_gaps, gap_width=gap_width, min_island=min_island
    )
    output.save(cleaned, "features")
