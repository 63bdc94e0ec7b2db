"""dcelkit locate"""

import os
from typing import Any

import click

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
_DECIMAL_MARKS = {"point": ".", "comma": ","}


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
@click.option(
    "--decimal", type=click.Choice(list(_DECIMAL_MARKS)), help="The points' decimal mark."
)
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
    map_path: str, paths: tuple[str, ...], reader: Reader, output: Output, **given: Any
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
    paths = paths or (() if given["typed"] else ("-",))
    _check_usage(map_path, paths, output, given)
    from dcelkit.features.crs import parse_crs
    from dcelkit.formats.common.points import ReadOptions
    from dcelkit.formats.reading_points import expand_patterns, open_points, typed_points
    from dcelkit.jobs.tagging import Tagging, TagOptions, tagged_format
    from dcelkit.maps.locator import Locator

    reading = ReadOptions(
        x=given["x"],
        y=given["y"],
        crs=given["points_crs"] and parse_crs(given["points_crs"]),
        layer=given["points_layer"],
        encoding=given["points_encoding"],
        fallback_encoding=reader.encoding[0] if reader.encoding else None,
        decimal=_DECIMAL_MARKS.get(given["decimal"]),
    )
    options = TagOptions(
        all_features=given["all_features"],
        fields=output.fields,
        area=output.area,
        wkt=output.wkt,
        raw_text=output.raw_text,
        to_crs=parse_crs(output.to_crs) if output.to_crs else None,
        precision=output.precision if output.to_crs else reader.precision,
        keep_traces=given["trace"] is not None,
    )
    files = expand_patterns(paths)
    if given["scheduler"]:
        from dcelkit.jobs.cluster import Search, locate_on_cluster

        search = Search.of(
            reader.read(map_path, _CLUSTER_EXAMPLE), map_path, given["method"], given["walk"]
        )
        return locate_on_cluster(
            given["scheduler"], search, files, str(output.path), output.format, reading, options
        )

    tagged_format(output.path, output.format, from_tables=True)  # refuse a bad name before the work
    map = reader.read(map_path, _EXAMPLE)
    sources = [open_points(file, reading, map.crs) for file in files]
    if given["typed"]:
        sources.append(typed_points(given["typed"], reading.crs))
    tagging = Tagging(Locator(map, given["method"], given["walk"]), sources, options)
    if output.is_preview:
        from dcelkit.cli.tables import preview

        format = tagged_format(None, None, tagging.from_tables)
        preview(tagging.layers(format), "rows", format)
    else:
        output.clear_terminal()
        tagging.write(output.path, output.format)
    if given["trace"]:
        from dcelkit.formats.writing import write_layers

        write_layers([tagging.traces()], given["trace"], "geojson")
    return None


def _check_usage(
    map_path: str, paths: tuple[str, ...], output: Output, given: dict[str, Any]
) -> None:
    if bool(given["x"]) != bool(given["y"]):
        raise usage_error("--x and --y go together.", f"{_EXAMPLE} --x east --y north")
    if given["walk"] and given["method"]:
        raise usage_error("Give --walk or --method, not both.", f"{_EXAMPLE} --walk celestial")
    if trace := given["trace"]:
        example = f"{_EXAMPLE} --walk celestial --trace walks.geojson"
        if not given["walk"]:
            raise usage_error("--trace needs --walk.", example)
        if trace == "-" or os.path.realpath(trace) == os.path.realpath(output.path or "-"):
            raise usage_error("--trace needs a file of its own.", example)
    if given["scheduler"] and (trace or given["typed"] or "-" in paths or not output.path):
        message = "--scheduler needs point files and -o FOLDER, and no --point or --trace."
        raise usage_error(message, _CLUSTER_EXAMPLE)
    if map_path == "-":
        require_piped("The map", _EXAMPLE)
    if "-" in paths:
        require_piped("A file of points", _EXAMPLE)
    if [map_path, *paths].count("-") > 1:
        message = "Standard input can bring the map or the points; name a file for the other."
        raise usage_error(message, "locate - points.csv < map.geojson")
