"""dcelkit count"""

import click

from dcelkit.cli import console
from dcelkit.cli.cluster import cluster_for, cluster_options, writing_arguments
from dcelkit.cli.options import map_argument, reads_maps, runs, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.point_options import PointReader, points_argument, reads_points
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand

_EXAMPLE = "count map.shp points.csv"


@click.command(cls=JobCommand)
@map_argument
@points_argument
@click.option("--sum", "sums", multiple=True, metavar="FIELD", help="Add this up; may repeat.")
@click.option("--mean", "means", multiple=True, metavar="FIELD", help="Average this; may repeat.")
@click.option("--by", metavar="FIELD", help="Also count each of its values, in a column.")
@click.option(
    "--all", "all_features", is_flag=True, help="Count a point in each feature, not just the first."
)
@reads_points
@cluster_options
@writes_features
@reads_maps
@runs
def count(
    map_path: str,
    paths: tuple[str, ...],
    sums: tuple[str, ...],
    means: tuple[str, ...],
    by: str | None,
    all_features: bool,
    scheduler: str | None,
    memory: str | None,
    points: PointReader,
    reader: Reader,
    output: Output,
) -> None:
    """Count the points in each feature.

    POINTS are read as by `locate`. --sum, --mean and --by name fields of the points.

    \b
    Examples:
      dcelkit count counties.shp stores.csv -o counts.gpkg
      dcelkit count counties.shp 'trips/*.parquet' --sum fare --by vendor -o trips.csv
    """
    from dcelkit.api.count import count

    paths = paths or ("-",)
    points.check(map_path, paths, _EXAMPLE)
    arguments = points.arguments(reader)
    arguments.update(sum=sums, mean=means, by=by, all_features=all_features)
    if scheduler:
        cluster = cluster_for(scheduler, memory, output)
        map = points.map_for(map_path, reader, _EXAMPLE)
        rows = cluster.count(map, paths, **arguments, **writing_arguments(output))
        return console.count_written(rows, "features")
    output.destination()
    map = points.map_for(map_path, reader, _EXAMPLE).keeping(output.fields)
    return output.save(count(map, paths, **arguments), "features")
