"""dcelkit apportion"""

import click

import dcelkit
from dcelkit.cli.options import (
    FILE,
    Reader,
    reads_maps,
    runs,
    usage_error,
    writes_features,
)
from dcelkit.cli.output import Output


@click.command()
@click.argument("source", type=FILE)
@click.argument("target", type=FILE)
@click.option(
    "--sum", "sums", multiple=True, metavar="FIELD", help="A count to share out; may repeat."
)
@click.option(
    "--mean", "means", multiple=True, metavar="FIELD", help="A rate to average; may repeat."
)
@writes_features
@reads_maps
@runs
def apportion(
    source: str,
    target: str,
    sums: tuple[str, ...],
    means: tuple[str, ...],
    reader: Reader,
    output: Output,
) -> None:
    """Carry counts and rates from one map to another, by area.

    \b
    Example:
      dcelkit apportion tracts.shp districts.shp --sum population --mean income -o out.csv
    """
    example = "apportion tracts.shp districts.shp --sum population"
    if not sums and not means:
        raise usage_error("Name a field with --sum or --mean.", example)
    output.destination()
    giver, taker = reader.read_together([source, target], example)
    output.save(
        dcelkit.apportion(
            giver,
            taker.keeping(output.fields),
            sum=sums,
            mean=means,
            snap=reader.snap,
            precision=reader.precision,
        ),
        "features",
    )
