"""dcelkit crosswalk"""

from dataclasses import replace

import click

from dcelkit.cli.cluster import runs_in_tasks
from dcelkit.cli.options import FILE, reads_maps, runs, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.pairing import weight_options
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand, usage_error


@click.command(cls=JobCommand)
@click.argument("paths", metavar="[A] B", nargs=-1, type=FILE)
@click.option(
    "--min-share",
    type=click.FloatRange(0, 1),
    metavar="S",
    help="Drop pairs under this share of both, but never a best match.",
)
@click.option("--largest", is_flag=True, help="Give A's features, each with its best match in B.")
@weight_options
@writes_features
@reads_maps
@runs_in_tasks
@runs
def crosswalk(
    paths: tuple[str, ...],
    min_share: float | None,
    largest: bool,
    weights: str | None,
    weight_field: str | None,
    reader: Reader,
    output: Output,
) -> None:
    """List the features of two maps that share area.

    Writes a table with the ids and attributes of both, the area, and the share that it is of each:
    share_1 and share_2. --where, --layer, --encoding and --crs may be given once for each map,
    the weights last.

    \b
    Examples:
      dcelkit crosswalk tracts.shp districts.shp --min-share 0.01 -o crosswalk.csv
      dcelkit crosswalk parcels.shp zoning.shp --largest -o zoned.gpkg
    """
    from dcelkit.api.crosswalk import crosswalk as paired
    from dcelkit.maps.fields import keeping_across

    example = "crosswalk tracts.shp districts.shp"
    if len(paths) not in (1, 2):
        raise usage_error("Name two maps; - is standard input.", example)
    output.destination()
    first, second, *others = reader.read_together(
        ["-", *paths][-2:] + ([weights] if weights else []), example, points=True
    )
    result = paired(
        *keeping_across([first, second], output.fields),
        min_share=min_share,
        largest=largest,
        weights=others[0] if others else None,
        weight_field=weight_field,
        snap=reader.snap,
        precision=reader.precision,
        densify=reader.densify,
    )
    if largest:
        output.save(result, "features")
    else:  # the table has the area already
        replace(output, area=False).save(result, "pairs", "csv")
