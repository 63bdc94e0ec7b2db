"""dcelkit borders"""

import click

from dcelkit.cli.options import map_argument, reads_maps, runs, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand, usage_error


@click.command(cls=JobCommand)
@map_argument
@click.option(
    "--by",
    multiple=True,
    metavar="FIELD",
    help="Only borders between different values of this; may repeat.",
)
@click.option("--inner", is_flag=True, help="Only borders between two features.")
@click.option("--outer", is_flag=True, help="Only coasts and the rims of gaps.")
@writes_features
@reads_maps
@runs
def borders(
    map_path: str, by: tuple[str, ...], inner: bool, outer: bool, reader: Reader, output: Output
) -> None:
    """Give each border as one line, with what is on each side.

    A line runs from junction to junction. Its length is in metres for longitude and latitude,
    else in the units of the CRS.

    \b
    Example:
      dcelkit borders counties.shp --by state --inner -o state_lines.gpkg
    """
    example = "borders map.shp --by state"
    if by and output.fields is not None:
        raise usage_error(
            "With --by, those fields are the attributes: leave out --fields.", example
        )
    output.prepare(map_path)
    from dcelkit.api.borders import borders

    source = reader.read(map_path, example).keeping(output.fields)
    output.save(borders(source, by=by, inner=inner, outer=outer), "borders")
