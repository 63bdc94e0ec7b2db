"""dcelkit dissolve"""

from functools import partial
from typing import Any

import click

import dcelkit
from dcelkit.cli.options import map_argument, reads_maps, runs, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand

field_option = partial(click.option, multiple=True, metavar="FIELD")


@click.command(cls=JobCommand)
@map_argument
@field_option("--by", help="Join features that agree in this.")
@click.option("--count", is_flag=True, help="Add the number of features.")
@field_option("--sum", help="Add this up.")
@field_option("--mean", help="Add its mean, as FIELD_mean.")
@field_option("--min", help="Add its least value, as FIELD_min.")
@field_option("--max", help="Add its greatest value, as FIELD_max.")
@field_option("--first", help="Add its first value, as FIELD_first.")
@writes_features
@reads_maps
@runs
def dissolve(map_path: str, reader: Reader, output: Output, **fields: Any) -> None:
    """Join features that have the same values, or all of them.

    For several fields, repeat the option or list them: --by state,year.

    \b
    Example:
      dcelkit dissolve counties.shp --by state --count --sum population -o states.geojson
    """
    output.prepare(map_path)
    source = reader.read(map_path, "dissolve map.shp --by state")
    output.save(dcelkit.dissolve(source, **fields).keeping(output.fields), "features")
