"""dcelkit dissolve"""

import click

import dcelkit
from dcelkit.cli.options import (
    Reader,
    map_argument,
    reads_maps,
    runs,
    writes_features,
)
from dcelkit.cli.output import Output


@click.command()
@map_argument
@click.option(
    "--by", multiple=True, metavar="FIELD", help="Join features that agree in this; may repeat."
)
@click.option("--sum", "sums", multiple=True, metavar="FIELD", help="Add this up; may repeat.")
@writes_features
@reads_maps
@runs
def dissolve(
    map_path: str, by: tuple[str, ...], sums: tuple[str, ...], reader: Reader, output: Output
) -> None:
    """Join features that have the same values, or all of them.

    \b
    Example:
      dcelkit dissolve counties.shp --by state --sum population -o states.geojson
    """
    output.destination()
    source = reader.read(map_path, "dissolve map.shp --by state")
    output.save(dcelkit.dissolve(source, by=by, sum=sums).keeping(output.fields), "features")
