"""dcelkit clip"""

import click

from dcelkit.cli.cluster import runs_in_tasks
from dcelkit.cli.options import FILE, reads_maps, runs, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.point_rows import save_features
from dcelkit.cli.point_tables import Points, reads_point_tables
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand, usage_error


@click.command(cls=JobCommand)
@click.argument("paths", metavar="[MAP] MASK", nargs=-1, type=FILE)
@click.option("--erase", is_flag=True, help="Keep what is outside the mask instead.")
@click.option("--whole", is_flag=True, help="Choose features by the mask, without cutting them.")
@writes_features
@reads_maps
@runs_in_tasks
@reads_point_tables
@runs
def clip(
    paths: tuple[str, ...], erase: bool, whole: bool, points: Points, reader: Reader, output: Output
) -> None:
    """Cut polygons, lines or points to a mask.

    Each feature stays one row, with its own attributes. The mask is all that its polygons cover,
    border included, and is reprojected to the map's CRS. --where, --layer, --encoding and --crs
    may be given once for each of the two.

    \b
    Examples:
      dcelkit clip roads.shp city.geojson -o city_roads.gpkg
      dcelkit clip parcels.shp lakes.shp --erase -o land.shp
      dcelkit clip parcels.shp flood.shp --whole -f csv
    """
    example = "clip roads.shp city.geojson"
    if len(paths) not in (1, 2):
        raise usage_error("Name a map and then a mask; - is standard input.", example)
    paths = ("-", *paths)[-2:]
    output.prepare(paths[0])
    from dcelkit.api.clip import clip as clipped

    source, mask = reader.read_together(paths, example, points=points)
    result = clipped(
        source.keeping(output.fields),
        mask,
        erase=erase,
        whole=whole,
        snap=reader.snap,
        precision=reader.precision,
        densify=reader.densify,
    )
    save_features(result, source, output, points)
