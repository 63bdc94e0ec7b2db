"""The options that the mesh commands share."""

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from dcelkit.cli.options import FILE, Command, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.usage import require_piped, usage_error

if TYPE_CHECKING:
    from dcelkit.features.crs import Crs
    from dcelkit.surfaces.surface import Surface

MESH_FORMATS = ["off", "quad", "obj", "stl", "mathematica"]

LAYER_FORMATS = ["geojson", "geojsonseq", "csv"]


@dataclass(frozen=True)
class Source:
    """The mesh to read, and how."""

    path: str
    layer: str | None
    crs: "Crs | None"

    def surface(self) -> "Surface":
        from dcelkit.formats.reading_meshes import read_surface

        return read_surface(self.path, layer=self.layer, crs=self.crs)


def reads_mesh(command: Command) -> Command:
    @click.argument("mesh_path", metavar="[MESH]", default="-", type=FILE)
    @click.option("--layer", metavar="NAME", help="The layer of triangles, in a file with several.")
    @click.option("--crs", metavar="CRS", help="The CRS of x and y, such as EPSG:27700.")
    @functools.wraps(command)
    def bundled(mesh_path: str, layer: str | None, crs: str | None, **options: Any) -> Any:
        if mesh_path == "-":
            require_piped("The mesh", f"mesh {command.__name__} part.stl")
        from dcelkit.features.crs import parse_crs

        return command(source=Source(mesh_path, layer, parse_crs(crs) if crs else None), **options)

    return bundled


def writes_mesh(formats: list[str]) -> Any:
    def decorate(command: Command) -> Command:
        extensions = ".off .quad .obj .stl .dcel, or .m or .wl for Mathematica"
        command = click.option("--ascii", is_flag=True, help="Write STL as text.")(command)
        command = click.option(
            "-f",
            "--format",
            type=click.Choice(formats, case_sensitive=False),
            metavar="FORMAT",
            help=f"For standard output: {', '.join(formats)}.",
        )(command)
        return click.option(
            "-o", "--output", "path", type=FILE, help=f"The file to write: {extensions}"
        )(command)

    return decorate


def writes_heights(command: Command) -> Command:
    """`writes_features`, whose help names only the formats that keep heights."""
    bundled: Any = writes_features(command)
    (path,) = (option for option in bundled.__click_params__ if option.name == "path")
    path.help = "The file to write: .geojson .geojsonl .csv .tsv .gpkg .fgb"
    return bundled


def output_mesh_format(output: Output, ascii: bool, example: str) -> str:
    """Call this before the work, to refuse a bad extension at once."""
    from dcelkit.formats.writing_meshes import mesh_format

    format = mesh_format(output.path, output.format, ascii)
    if Output(output.path).is_preview and (output.format is None or format == "stl"):
        raise usage_error(
            "Name a file to write with -o, or a text format to print with -f.", example
        )
    return format


def save_mesh(surface: "Surface", output: Output, format: str) -> None:
    from dcelkit.formats.writing_meshes import write_surface

    output.clear_terminal()
    write_surface(surface, output.path, format)
