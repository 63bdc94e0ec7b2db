"""dcelkit locate"""

import os

import click

import dcelkit
from dcelkit.cli.options import (
    FILE,
    Numbers,
    Reader,
    map_argument,
    reads_maps,
    require_piped,
    runs,
    usage_error,
    writes_features,
)
from dcelkit.cli.output import Output

_EXAMPLE = "locate map.shp points.csv"
_CLUSTER_EXAMPLE = "locate map.dcel 'points/*.parquet' -o tagged --scheduler local"
_WALKS = ["celestial", "visibility", "straight", "abstract"]
_METHODS = ["auto", "trapezoid", "slab", "chain", "ray"]


@click.command()
@map_argument
@click.argument("paths", metavar="[POINTS]...", nargs=-1, type=FILE)
@click.option(
    "--point", "typed", type=Numbers("X,Y"), multiple=True, help="A point; may be repeated."
)
@click.option("--x", metavar="COL", help="The name or number of the column with x or longitude.")
@click.option("--y", metavar="COL", help="The same for y or latitude.")
@click.option("--points-crs", metavar="CRS", help="Default: WGS 84 for lon/lat, else the map's.")
@click.option("--points-layer", metavar="NAME", help="--layer, for the points.")
@click.option("--points-encoding", metavar="NAME", help="--encoding, for the points alone.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="The points' decimal mark.")
@click.option("--all", "all_features", is_flag=True, help="A row for each feature at a point.")
@click.option("--walk", type=click.Choice(_WALKS), metavar="NAME", help=f"{', '.join(_WALKS)}.")
@click.option(
    "--method",
    type=click.Choice(_METHODS),
    metavar="NAME",
    help=f"{', '.join(_METHODS)}. Default: auto.",
)
@click.option(
    "--trace", type=click.Path(), metavar="FILE", help="Save each walk's path as GeoJSON."
)
@click.option(
    "--scheduler", metavar="ADDRESS", help="Run on a dask cluster, or 'local'; -o is a folder."
)
@writes_features
@reads_maps
@runs
def locate(
    map_path: str,
    paths: tuple[str, ...],
    typed: tuple[tuple[float, float], ...],
    x: str | None,
    y: str | None,
    points_crs: str | None,
    points_layer: str | None,
    points_encoding: str | None,
    decimal: str | None,
    all_features: bool,
    walk: str | None,
    method: str | None,
    trace: str | None,
    scheduler: str | None,
    reader: Reader,
    output: Output,
) -> None:
    """Give each point the attributes of the feature that holds it.

    POINTS are CSV, GeoJSON, Parquet or any point layer; by default, standard input.
    -o also writes .parquet.

    \b
    Examples:
      dcelkit locate counties.shp stores.csv -o tagged.csv
      dcelkit locate counties.shp --point -97.7,30.3
      dcelkit locate counties.dcel 'trips/*.parquet' -o tagged --scheduler local
    """
    paths = paths or (() if typed else ("-",))
    if bool(x) != bool(y):
        raise usage_error("--x and --y go together.", f"{_EXAMPLE} --x east --y north")
    if walk and method:
        raise usage_error("Give --walk or --method, not both.", f"{_EXAMPLE} --walk celestial")
    if trace:
        _check_trace(trace, walk, output)
    if scheduler and (trace or typed or "-" in paths or not output.path):
        message = "--scheduler needs point files and -o FOLDER, and no --point or --trace."
        raise usage_error(message, _CLUSTER_EXAMPLE)
    _check_pipes(map_path, paths)
    if not scheduler:
        from dcelkit.jobs.tagging import tagged_format

        tagged_format(output.path, output.format, from_tables=True)  # before the work
    dcelkit.locate_files(
        reader.read(map_path, _EXAMPLE),
        [*paths, *typed],
        output.stream_target("rows"),
        format=output.format,
        x=x or None,
        y=y or None,
        points_crs=points_crs or None,
        points_layer=points_layer,
        points_encoding=points_encoding,
        encoding=reader.encoding[0] if reader.encoding else None,
        decimal=decimal,
        all_features=all_features,
        fields=output.fields,
        method=method,
        walk=walk,
        to_crs=output.to_crs or None,
        precision=output.precision if output.to_crs else reader.precision,
        area=output.area,
        wkt=output.wkt,
        raw_text=output.raw_text,
        trace=trace or None,
        scheduler=scheduler or None,
    )


def _check_trace(trace: str, walk: str | None, output: Output) -> None:
    example = f"{_EXAMPLE} --walk celestial --trace walks.geojson"
    if not walk:
        raise usage_error("--trace needs --walk.", example)
    if trace == "-" or os.path.realpath(trace) == os.path.realpath(output.path or "-"):
        raise usage_error("--trace needs a file of its own.", example)


def _check_pipes(map_path: str, paths: tuple[str, ...]) -> None:
    if map_path == "-":
        require_piped("The map", _EXAMPLE)
    if "-" in paths:
        require_piped("A file of points", _EXAMPLE)
    if [map_path, *paths].count("-") > 1:
        message = "Standard input can bring the map or the points; name a file for the other."
        raise usage_error(message, "locate - points.csv < map.geojson")
