"""The options that commands share, each defined once.

`reads_maps` hands a command a `reader`, and `writes_features` an `output`.
"""

import functools
import logging
import math
import re
from collections.abc import Callable
from typing import Any

import click

from dcelkit.cli import console
from dcelkit.cli.output import Output
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import SharedOption
from dcelkit.support.errors import InputError
from dcelkit.support.messages import LOG, note

Command = Callable[..., Any]
FILE = click.Path(allow_dash=True, readable=False)  # readers give better messages than click
AREA = click.FloatRange(0)


class Numbers(click.ParamType):
    """A fixed count of numbers with commas between them."""

    def __init__(self, name: str) -> None:
        self.name = name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            numbers = tuple(float(part.replace("\N{MINUS SIGN}", "-")) for part in value.split(","))
        except ValueError:
            numbers = ()
        if len(numbers) != self.name.count(",") + 1 or not all(map(math.isfinite, numbers)):
            self.fail(
                f"{value!r} is not {self.name}: numbers, with commas between them", param, ctx
            )
        return numbers


shared_option = functools.partial(click.option, cls=SharedOption)


def _with_options(command: Command, *options: Callable[[Command], Command]) -> Command:
    for option in reversed(options):
        command = option(command)
    return command


def reads_maps(command: Command) -> Command:
    @functools.wraps(command)
    def bundled(**options: Any) -> Any:
        reader = Reader(*(options.pop(name) for name in Reader.__annotations__))
        if isinstance(options.get("output"), Output):
            reader, options["output"] = reader.paired_with(options["output"])
        try:
            status = command(reader=reader, **options)
        except InputError as error:
            if "--x and --y" not in str(error) or "x" in click.get_current_context().params:
                raise
            raise InputError(f"{error}. For those options, `convert` the file first") from None
        _note_idle_options()
        return status

    return _with_options(
        bundled,
        shared_option(
            "--layer", multiple=True, metavar="NAME", help="The layer of a file that has several."
        ),
        shared_option(
            "--encoding", multiple=True, metavar="NAME", help="The text's encoding, such as cp1252."
        ),
        shared_option(
            "--crs", multiple=True, metavar="CRS", help="The map's CRS, such as EPSG:27700."
        ),
        shared_option(
            "--where",
            multiple=True,
            metavar="SQL",
            help="Only the features that meet this condition.",
        ),
        shared_option("--wrap", is_flag=True, help="Take an edge from 179 to -179 the short way."),
        shared_option(
            "--snap",
            type=click.FloatRange(0),
            metavar="DIST",
            help="Join what is closer than this, in the CRS's units (degrees for lon/lat).",
        ),
        shared_option(
            "--precision",
            type=click.IntRange(-22, 22),
            metavar="N",
            help="Round to N decimals, keeping polygons valid.",
        ),
        shared_option(
            "--densify",
            type=click.FloatRange(0),
            default=1.0,
            metavar="METRES",
            help="How far a reprojected edge may stray from its course. Default: 1.",
        ),
    )


def _note_idle_options() -> None:
    context = click.get_current_context()
    given, maps = context.params, context.meta.get("maps", [])
    is_asked = context.get_parameter_source("densify") == click.core.ParameterSource.COMMANDLINE
    is_sequence = re.search(
        r"(geojson(seq|[ls])|jsonl|ndjson)\b", f"{given.get('format')} {given.get('path')}"
    )
    may_move = given.get("to_crs") or given.get("over") or given.get("weights") or is_sequence
    if is_asked and len({each.crs for each in maps}) == 1 and not may_move:
        note("--densify changes nothing here, since no map is reprojected")


def writes_features(command: Command) -> Command:
    """Put this above `reads_maps`."""

    @functools.wraps(command)
    def bundled(**options: Any) -> Any:
        names = ("path", "format", "fields", "to_crs", "area", "length", "wkt", "raw_text")
        return command(
            output=Output.of(
                layer=options.pop("output_layer"), **{name: options.pop(name) for name in names}
            ),
            **options,
        )

    texts = ["geojson", "geojsonseq", "csv", "topojson"]
    formats = click.Choice([*texts, "gpkg", "parquet"], case_sensitive=False)  # those, for parts
    extensions = ".geojson .geojsonl .topojson .csv .tsv .gpkg .shp .zip .fgb .parquet .dcel"
    return _with_options(
        bundled,
        shared_option("-o", "--output", "path", type=FILE, help=f"The file to write: {extensions}"),
        shared_option(
            "-f",
            "--format",
            type=formats,
            metavar="FORMAT",
            help="For standard output: geojson, geojsonseq, csv or topojson.",
        ),
        fields_option,
        to_crs_option,
        shared_option(
            "--area", is_flag=True, help="Add the area: in m² for lon/lat, else in the CRS's units."
        ),
        shared_option(
            "--length",
            is_flag=True,
            help="Add the length or perimeter: in m for lon/lat, else in the CRS's units.",
        ),
        shared_option("--output-layer", metavar="NAME", help="The layer to write in a GeoPackage."),
        shared_option("--wkt", is_flag=True, help="Add the geometry to CSV."),
        shared_option(
            "--raw-text", is_flag=True, help="Do not guard CSV text that a spreadsheet would run."
        ),
    )


def _split_fields(ctx: click.Context, param: click.Parameter, value: str | None) -> Any:
    return None if value is None else tuple(filter(None, map(str.strip, value.split(","))))


def _set_level(level: int) -> Callable[[click.Context, click.Parameter, bool], None]:
    return lambda ctx, param, value: LOG.setLevel(level) if value else None


def _set_threads(ctx: click.Context, param: click.Parameter, value: int | None) -> None:
    from dcelkit.support.threads import set_thread_count

    set_thread_count(value)


def runs(command: Command) -> Command:
    """--stats, --threads and -q, and what comes before and after a write to a file."""

    @functools.wraps(command)
    def run(**options: Any) -> Any:
        given = click.get_current_context().params
        path = None if given.get("path") == "-" else given.get("path")
        if path and not given.get("scheduler"):  # which may write a folder
            from dcelkit.formats.common.atomic import require_writable

            require_writable(path)
        console.count_written(None, "")
        status = command(**options)
        if path:
            console.report_written(path)
        return status

    option = functools.partial(shared_option, expose_value=False)
    return _with_options(
        run,
        option(
            "--stats",
            is_flag=True,
            callback=_set_level(logging.DEBUG),
            help="Show counts and timings.",
        ),
        option(
            "--threads",
            type=click.IntRange(1),
            metavar="N",
            callback=_set_threads,
            help="Default: all cores.",
        ),
        option(
            "-q",
            "--quiet",
            is_flag=True,
            callback=_set_level(logging.ERROR),
            help="Show only errors.",
        ),
    )


map_argument = click.argument("map_path", metavar="[MAP]", default="-", type=FILE)
fields_option = shared_option(
    "--fields",
    metavar="A,B",
    callback=_split_fields,
    help='Keep only these attributes; "" keeps none.',
)
to_crs_option = shared_option("--to-crs", metavar="CRS", help="Reproject the output.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
