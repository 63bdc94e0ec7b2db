"""dcelkit join"""

import click

from dcelkit.cli.options import FILE, reads_maps, runs, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.point_rows import save_features
from dcelkit.cli.point_tables import Points, reads_point_tables
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand, require_piped, usage_error


@click.command(cls=JobCommand)
@click.argument("paths", metavar="[MAP] TABLE", nargs=-1, type=FILE)
@click.option(
    "--on",
    multiple=True,
    metavar="KEY[=KEY]",
    help="The field to match: the map's, and the table's if its name differs; may repeat.",
)
@click.option("--table-where", metavar="EXPR", help="Use only these rows of the table.")
@click.option("--table-layer", metavar="NAME", help="The table, in a file that has several.")
@click.option("--table-encoding", metavar="NAME", help="The table's encoding, such as cp1252.")
@writes_features
@reads_maps
@reads_point_tables
@runs
def join(
    paths: tuple[str, ...],
    on: tuple[str, ...],
    points: Points,
    reader: Reader,
    output: Output,
    **table: str | None,
) -> None:
    """Add the columns of a table to a map, by a key.

    The table is a CSV, .dbf or Parquet file, or another map. Every feature is kept, with nulls if
    no row has its key. A key may stand in the table only once.

    \b
    Examples:
      dcelkit join counties.shp income.csv --on fips -o income.gpkg
      dcelkit join counties.shp census.dbf --on fips=GEOID --fields county,POP -f csv
    """
    from dcelkit.api.join import join as joined

    example = "join counties.shp income.csv --on fips"
    if len(paths) not in (1, 2) or not on:
        raise usage_error("Name a map, a table, and the key with --on.", example)
    map_path, table_path = ["-", *paths][-2:]
    if table_path == "-":
        if map_path == "-":
            raise usage_error("The map and the table cannot both be standard input.", example)
        require_piped("The table", example)
    output.prepare(map_path)
    source = reader.read(map_path, example, points)
    result = joined(source, table_path, on=on, fields=output.fields, **table)
    save_features(result, source, output, points)
