"""The options that commands share, each defined once.

`reads_maps` hands a command a `reader`, and `writes_features` an `output`.
"""

import functools
import logging
import math
import os
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import click

from dcelkit.cli import console
from dcelkit.cli.output import Output
from dcelkit.support.messages import LOG, note

if TYPE_CHECKING:
    from dcelkit.maps.map import Map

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


def usage_error(message: str, example: str) -> click.UsageError:
    return click.UsageError(f"{message}\nExample: dcelkit {example}", click.get_current_context())


def require_piped(what: str, example: str) -> None:
    """Refuse to wait for standard input if that is a terminal."""
    if sys.stdin is None or sys.stdin.isatty():
        raise usage_error(f"{what} is missing: name a file, or pipe one in.", example)


@dataclass(frozen=True)
class Reader:
    """How to read maps. The first four are for all of them, or one for each."""

    layer: Sequence[str]
    encoding: Sequence[str]
    crs: Sequence[str]
    where: Sequence[str]
    wrap: bool
    snap: float | None
    precision: int | None
    densify: float

    def paired_with(self, output: Output) -> tuple["Reader", Output]:
        """With --to-crs, the decimals of --precision are those of the output's coordinates."""
        output = replace(output, densify=self.densify, decimals=self.precision)
        if not output.to_crs:
            return self, output
        return replace(self, precision=None), replace(output, precision=self.precision)

    def read(self, path: str, example: str, points: bool | tuple[str, str] = False) -> "Map":
        """`example` is a command line, without `dcelkit`, to show if the map is missing.

        With `points`, a table with columns of coordinates is a map of points.
        """
        return self._read([path], example, points, snap=self.snap, precision=self.precision)[0]

    def read_together(
        self, paths: Sequence[str], example: str, points: bool | tuple[str, str] = False
    ) -> list["Map"]:
        """Maps for one build, which is then the one to `snap` and round them.

        A single --crs is for the maps that name none, or for all if each names one.
        """
        if len(self.crs) != 1 or not self.crs[0]:
            return self._read(paths, example, points)
        from dcelkit.features.crs import parse_crs
        from dcelkit.globe.trust import note_contradiction

        def is_still_true(record: logging.LogRecord) -> bool:
            return "with --crs" not in record.getMessage()

        crs = parse_crs(self.crs[0])
        LOG.addFilter(is_still_true)
        try:
            maps = replace(self, crs=())._read(paths, example, points)
        finally:
            LOG.removeFilter(is_still_true)
        chosen = [each for each in maps if each.crs is None] or maps
        note(f"--crs applies to {' and '.join(each.name for each in chosen)}")
        for each in chosen:
            note_contradiction(crs, each.extent, each.name)
        return [each.in_crs(crs) if each in chosen else each for each in maps]

    def _read(
        self, paths: Sequence[str], example: str, points: bool | tuple[str, str], **tolerance: Any
    ) -> list["Map"]:
        if paths.count("-") > 1:
            raise usage_error("Only one map can come from standard input.", example)
        if "-" in paths:
            require_piped("The map", example)
        settings = []
        for name in ("layer", "encoding", "crs", "where"):
            given = [value or None for value in getattr(self, name)] or [None]
            if len(given) not in (1, len(paths)):
                raise usage_error(f"Give --{name} once, or once for each map.", example)
            settings.append(given * (len(paths) // len(given)))
        from dcelkit.api.read import read

        _refuse_output_as_input(paths, example)
        maps = [
            read(
                path,
                layer=layer,
                encoding=encoding,
                crs=crs,
                where=where,
                wrap=self.wrap,
                points=points if points is True or not number else False,
                **tolerance,
            )
            for number, (path, layer, encoding, crs, where) in enumerate(
                zip(paths, *settings, strict=True)
            )
        ]
        click.get_current_context().meta.setdefault("maps", []).extend(maps)
        return maps


def _refuse_output_as_input(paths: Sequence[str], example: str) -> None:
    """Other tools take the output's name last, without -o."""
    given = click.get_current_context().params
    is_spare = len(paths) > 2 and not given.get("path")
    if is_spare and paths[-1] != "-" and not os.path.exists(paths[-1]):
        message = f"There is no map {paths[-1]!r}. To write that file, give -o {paths[-1]}"
        raise usage_error(message, f"{example} -o out.gpkg")


class SharedOption(click.Option):
    """One that means the same in every command."""


class JobCommand(click.Command):
    """Its help has its own options first, and the shared ones under their own heading."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows: dict[str, list[tuple[str, str]]] = {"Options": [], "Shared options": []}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                is_shared = isinstance(parameter, SharedOption) or "--help" in parameter.opts
                # A range is for the error message; in the help it reads like a formula.
                text = re.sub(r"\s*\[[^]]*x[<>][^]]*\]$", "", row[1])
                rows["Shared options" if is_shared else "Options"].append((row[0], text))
        for heading, listed in rows.items():
            if listed:
                with formatter.section(heading):
                    formatter.write_dl(listed)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.allow_extra_args = True
        if (extra := super().parse_args(ctx, args)) and not ctx.resilient_parsing:
            message = f"Got unexpected extra argument {extra[0]!r}."
            if any(parameter.name == "path" for parameter in self.params):
                message += f" To write that file, give -o {extra[0]}"
            raise click.UsageError(message, ctx)
        return []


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
        status = command(reader=reader, **options)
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

    formats = click.Choice(["geojson", "geojsonseq", "csv", "topojson"], case_sensitive=False)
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
