"""dcelkit overlay"""

import click

import dcelkit
from dcelkit.cli.cluster import runs_in_tasks
from dcelkit.cli.options import AREA, FILE, reads_maps, runs, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand, usage_error

HOW = ["union", "intersection", "difference", "symmetric-difference", "identity"]


@click.command(
    cls=JobCommand, context_settings={"token_normalize_func": lambda token: token.replace("_", "-")}
)
@click.argument("paths", metavar="A B [C]...", nargs=-1, type=FILE)
@click.option(
    "--how",
    type=click.Choice(HOW),
    default="union",
    metavar="HOW",
    help=f"{', '.join(HOW)}. Default: union.",
)
@click.option(
    "--report",
    type=click.Choice(["polygons", "lines"]),
    default="polygons",
    help="lines: the first map's lines, cut by the others.",
)
@click.option(
    "--min-area",
    type=AREA,
    metavar="AREA",
    help="A smaller piece joins its longest neighbour. Square metres for lon/lat, else CRS units.",
)
@writes_features
@reads_maps
@runs_in_tasks
@runs
def overlay(
    paths: tuple[str, ...],
    how: str,
    report: str,
    min_area: float | None,
    reader: Reader,
    output: Output,
) -> None:
    """Overlay maps, keeping the attributes of all.

    Writes a feature for each combination of input features that has area. Lines cut, but cover
    nothing. Later maps are reprojected to the first one's CRS. --where, --layer, --encoding and
    --crs may be given once for each map.

    \b
    Examples:
      dcelkit overlay counties.shp zones.geojson -o pieces.gpkg
      dcelkit overlay parcels.shp flood.shp --how intersection --area -f csv
      dcelkit overlay roads.shp districts.shp --report lines --length -f csv
    """
    example = "overlay a.shp b.geojson"
    if len(paths) < 2:
        raise usage_error("An overlay needs at least two maps; - is standard input.", example)
    output.prepare(paths[0])
    from dcelkit.maps.fields import keeping_across

    maps = reader.read_together(paths, example)
    result = dcelkit.overlay(
        *keeping_across(maps, output.fields),
        how=how,
        report=report,
        min_area=min_area,
        snap=reader.snap,
        precision=reader.precision,
        densify=reader.densify,
    )
    output.save(result, "pieces")
