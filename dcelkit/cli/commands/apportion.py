"""dcelkit apportion"""

import click

import dcelkit
from dcelkit.cli.cluster import runs_in_tasks
from dcelkit.cli.options import FILE, reads_maps, runs, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.pairing import weight_options
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand, usage_error


@click.command(cls=JobCommand)
@click.argument("source", type=FILE)
@click.argument("target", type=FILE)
@click.option(
    "--sum", "sums", multiple=True, metavar="FIELD", help="A count to share out; may repeat."
)
@click.option(
    "--mean", "means", multiple=True, metavar="FIELD", help="A rate to average; may repeat."
)
@click.option(
    "--share",
    "shares",
    multiple=True,
    metavar="FIELD",
    help="Categories: add each one's share of the target; may repeat.",
)
@click.option(
    "--coverage", is_flag=True, help="Add the share of each target that the source covers."
)
@weight_options
@writes_features
@reads_maps
@runs_in_tasks
@runs
def apportion(
    source: str,
    target: str,
    sums: tuple[str, ...],
    means: tuple[str, ...],
    shares: tuple[str, ...],
    coverage: bool,
    weights: str | None,
    weight_field: str | None,
    reader: Reader,
    output: Output,
) -> None:
    """Carry counts and rates from one map to another, by area.

    --where, --layer, --encoding and --crs may be given once for each map, the weights last.

    \b
    Examples:
      dcelkit apportion tracts.shp districts.shp --sum population --mean income -o out.csv
      dcelkit apportion tracts.shp districts.shp --sum population --weights addresses.csv
    """
    example = "apportion tracts.shp districts.shp --sum population"
    if not (sums or means or shares or coverage):
        raise usage_error("Name a field with --sum, --mean or --share.", example)
    output.destination()
    giver, taker, *others = reader.read_together(
        [source, target] + ([weights] if weights else []), example, points=True
    )
    result = dcelkit.apportion(
        giver,
        taker.keeping(output.fields),
        sum=sums,
        mean=means,
        share=shares,
        coverage=coverage,
        weights=others[0] if others else None,
        weight_field=weight_field,
        snap=reader.snap,
        precision=reader.precision,
        densify=reader.densify,
    )
    output.save(result, "features")
