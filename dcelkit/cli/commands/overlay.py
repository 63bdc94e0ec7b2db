"""dcelkit overlay"""

import click

import dcelkit
from dcelkit.cli.options import (
    AREA,
    FILE,
    Reader,
    reads_maps,
    runs,
    usage_error,
    writes_features,
)
from dcelkit.cli.output import Output
from dcelkit.support.errors import unknown_name

HOW = ["union", "intersection", "difference", "symmetric-difference", "identity"]


@click.command(context_settings={"token_normalize_func": lambda token: token.replace("_", "-")})
@click.argument("paths", metavar="A B [C]...", nargs=-1, type=FILE)
@click.option(
    "--how",
    type=click.Choice(HOW),
    default="union",
    metavar="HOW",
    help=f"{', '.join(HOW)}. Default: union.",
)
@click.option(
    "--min-area", type=AREA, metavar="AREA", help="A smaller piece joins its longest neighbour."
)
@writes_features
@reads_maps
@runs
def overlay(
    paths: tuple[str, ...], how: str, min_area: float | None, reader: Reader, output: Output
) -> None:
    """Overlay maps, keeping the attributes of all.

    Writes a feature for each combination of input features that has area. Lines cut, but cover
    nothing. Later maps are reprojected to the first one's CRS. --layer, --encoding and --crs may
    be given once for each map.

    \b
    Examples:
      dcelkit overlay counties.shp zones.geojson -o pieces.gpkg
      dcelkit overlay parcels.shp flood.shp --how intersection --area -f csv
    """
    example = "overlay a.shp b.geojson"
    if len(paths) < 2:
        raise usage_error("An overlay needs at least two maps; - is standard input.", example)
    output.destination()
    maps = reader.read_together(paths, example)
    output.anticipate(maps[0])
    if output.fields is not None:
        known = [{name.casefold(): name for name in each.table.columns} for each in maps]
        for field in output.fields:
            if not any(field.casefold() in names for names in known):
                raise unknown_name(
                    "field", field, [n for names in known for n in names.values()], ", ".join(paths)
                )
        maps = [
            each.keeping(field for field in output.fields if field.casefold() in names)
            for each, names in zip(maps, known, strict=True)
        ]
    output.save(
        dcelkit.overlay(
            *maps, how=how, min_area=min_area, snap=reader.snap, precision=reader.precision
        ),
        "pieces",
    )
