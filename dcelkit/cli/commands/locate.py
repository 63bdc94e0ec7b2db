"""dcelkit locate"""

import os

import click

import dcelkit
from dcelkit.cli import console
from dcelkit.cli.cluster import cluster_options
from dcelkit.cli.options import Numbers, map_argument, reads_maps, runs, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.point_options import PointReader, points_argument, reads_points
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand, usage_error

_EXAMPLE = "locate map.shp points.csv"
_CLUSTER_EXAMPLE = "locate map.shp 'points/*.parquet' -o tagged --scheduler local"
_WALKS = ["celestial", "visibility", "straight", "abstract"]
_METHODS = ["auto", "trapezoid", "slab", "chain", "ray"]


@click.command(cls=JobCommand)
@map_argument
@points_argument
@click.option(
    "--point", "typed", type=Numbers("X,Y"), multiple=True, help="A point; may be repeated."
)
@click.option(
    "--nearest",
    type=click.FloatRange(0),
    metavar="DIST",
    help="Outside, take the nearest feature within DIST: metres for lon/lat, else CRS units.",
)
@click.option("--inside", is_flag=True, help="Leave out the points that get no feature.")
@click.option("--no-ids", is_flag=True, help="Leave out feature_id, face_id and location; faster.")
@click.option("--all", "all_features", is_flag=True, help="A row for each feature at a point.")
@reads_points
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
@cluster_options
@writes_features
@reads_maps
@runs
def locate(
    map_path: str,
    paths: tuple[str, ...],
    typed: tuple[tuple[float, float], ...],
    nearest: float | None,
    inside: bool,
    no_ids: bool,
    points: PointReader,
    all_features: bool,
    walk: str | None,
    method: str | None,
    trace: str | None,
    scheduler: str | None,
    memory: str | None,
    reader: Reader,
    output: Output,
) -> None:
    """Give each point the attributes of the feature that holds it.

    POINTS are CSV, GeoJSON, Parquet or any point layer; by default, standard input.

    \b
    Examples:
      dcelkit locate counties.shp stores.csv -o tagged.csv
      dcelkit locate counties.shp buoys.csv --nearest 5000 --inside -o coastal.csv
      dcelkit locate counties.dcel 'trips/*.parquet' -o tagged --scheduler local
    """
    paths = paths or (() if typed else ("-",))
    if walk and method:
        raise usage_error("Give --walk or --method, not both.", f"{_EXAMPLE} --walk celestial")
    if trace:
        _check_trace(trace, walk, output)
    if scheduler and (trace or typed or "-" in paths or not output.path):
        message = "--scheduler needs point files and -o, and no --point or --trace."
        raise usage_error(message, _CLUSTER_EXAMPLE)
    points.check(map_path, paths, _EXAMPLE)
    if not scheduler:
        from dcelkit.jobs.tagging import tagged_format

        tagged_format(output.path, output.format, from_tables=True)  # before the work
    rows = dcelkit.locate_files(
        points.map_for(map_path, reader, _EXAMPLE),
        [*paths, *typed],
        output.stream_target("rows"),
        format=output.format,
        nearest=nearest,
        inside=inside,
        ids=not no_ids,
        all_features=all_features,
        fields=output.fields,
        method=method,
        walk=walk,
        to_crs=output.to_crs or None,
        precision=output.precision if output.to_crs else reader.precision,
        area=output.area,
        length=output.length,
        densify=reader.densify,
        output_layer=output.layer,
        wkt=output.wkt,
        raw_text=output.raw_text,
        trace=trace or None,
        scheduler=scheduler,
        memory=memory,
        **points.arguments(reader),
    )
    console.count_written(rows, "rows")


def _check_trace(trace: str, walk: str | None, output: Output) -> None:
    example = f"{_EXAMPLE} --walk celestial --trace walks.geojson"
    if not walk:
        raise usage_error("--trace needs --walk.", example)
    if trace == "-" or os.path.realpath(trace) == os.path.realpath(output.path or "-"):
        raise usage_error("--trace needs a file of its own.", example)
