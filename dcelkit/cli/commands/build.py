"""dcelkit build"""

import click

from dcelkit.cli.options import FILE, fields_option, map_argument, reads_maps, runs, to_crs_option
from dcelkit.cli.output import Output
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand, usage_error


@click.command(cls=JobCommand)
@map_argument
@click.option(
    "-o",
    "--output",
    "path",
    type=FILE,
    required=True,
    metavar="MAP.dcel",
    help="The file to write.",
)
@fields_option
@to_crs_option
@reads_maps
@runs
def build(
    map_path: str, path: str, fields: tuple[str, ...] | None, to_crs: str | None, reader: Reader
) -> None:
    """Save a map as a .dcel file, which opens at once.

    Every command takes the file in place of its source, and any number of processes can share it.

    \b
    Example:
      dcelkit build counties.shp -o counties.dcel
    """
    example = "build map.shp -o map.dcel"
    if not path.lower().endswith(".dcel"):
        raise usage_error("The output's name must end in .dcel.", example)
    reader, output = reader.paired_with(Output(path, to_crs=to_crs))
    output.destination()
    output.save(reader.read(map_path, example).keeping(fields), "features")
