"""dcelkit neighbors"""

import click

import dcelkit
from dcelkit.cli.options import map_argument, reads_maps, runs, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand
from dcelkit.support.messages import note


@click.command(cls=JobCommand)
@map_argument
@click.option("--corners", is_flag=True, help="Also features that touch only at a point.")
@writes_features
@reads_maps
@runs
def neighbors(map_path: str, corners: bool, reader: Reader, output: Output) -> None:
    """List the features that share a border, with its length.

    The length is in metres for longitude and latitude, else in the units of the CRS. --fields gives
    those fields for both features.

    \b
    Example:
      dcelkit neighbors counties.shp -o neighbors.csv
    """
    output.destination()
    if output.to_crs:
        note("--to-crs has no effect, since the pairs have no geometry")
    source = reader.read(map_path, "neighbors map.shp")
    output.save(dcelkit.neighbors(source, corners=corners, fields=output.fields), "pairs", "csv")
