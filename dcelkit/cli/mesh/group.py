"""dcelkit mesh"""

import functools
import json
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from dcelkit.cli.inspect import FAULTS_FOUND, LISTED_FAULTS
from dcelkit.cli.options import (
    FILE,
    Command,
    json_option,
    require_piped,
    runs,
    usage_error,
    writes_features,
)
from dcelkit.cli.output import Output

if TYPE_CHECKING:
    from dcelkit.features.crs import Crs
    from dcelkit.surfaces.surface import Surface

LISTED_COMPONENTS = 20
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


def _mesh_format(output: Output, ascii: bool, example: str) -> str:
    """Call this before the work, to refuse a bad extension at once."""
    from dcelkit.formats.writing_meshes import mesh_format

    format = mesh_format(output.path, output.format, ascii)
    if Output(output.path).is_preview and (output.format is None or format == "stl"):
        raise usage_error(
            "Name a file to write with -o, or a text format to print with -f.", example
        )
    return format


def _save(surface: "Surface", output: Output, format: str) -> None:
    from dcelkit.formats.writing_meshes import write_surface

    output.clear_terminal()
    write_surface(surface, output.path, format)


@click.group()
def mesh() -> None:
    """Inspect, mend, convert and traverse meshes.

    A MESH is an OFF, QUAD, OBJ, STL, Medit .mesh or .dcel file, an Esri ASCII grid, a layer of 3-D
    triangles, or - for standard input.

    \b
    Examples:
      dcelkit mesh info part.stl
      dcelkit mesh convert terrain.asc --slices 10 -o contours.geojson
    """


@mesh.command()
@json_option
@reads_mesh
@runs
def info(source: Source, as_json: bool) -> None:
    """Count and measure a mesh, and each of its components.

    \b
    Example:
      dcelkit mesh info part.stl --json
    """
    from dcelkit.jobs.meshes import describe

    facts = describe(source.surface())
    if as_json:
        return click.echo(json.dumps(facts, indent=2))
    from dcelkit.cli.tables import show_facts, show_line, show_rows

    parts = facts.pop("by_component")
    bounds = ", ".join(f"{side:.10g}" for side in facts["bounds"] or ()) or "none"
    show_facts(facts | {"bounds": bounds} | ({"volume": "none"} if facts["volume"] is None else {}))
    if len(parts) > 1:
        names = [name for name in parts[0] if name != "components"]
        rows = [[at, *map(part.get, names)] for at, part in enumerate(parts[:LISTED_COMPONENTS])]
        show_line("")
        show_rows(["component", *names], rows)
        if len(parts) > len(rows):
            show_line(f"These are the first {len(rows)}; --json lists them all.")
    return None


@mesh.command()
@click.option(
    "--tolerance",
    type=click.FloatRange(0),
    metavar="SHARE",
    help="How far a face may stray from its plane, as a share of its size. Default: 1e-5.",
)
@json_option
@reads_mesh
@runs
def check(source: Source, tolerance: float | None, as_json: bool) -> int:
    """Find faults in references, links, facets and orientation.

    Facets must be planar, polygons simple, and holes inside their boundary. Exits with 3 if there
    are faults. A border is not one.

    \b
    Example:
      dcelkit mesh check part.off
    """
    from dcelkit.jobs.meshes import check_file

    faults = check_file(source.path, tolerance, source.layer)
    counts = Counter(fault.kind for fault in faults)
    if as_json:
        click.echo(json.dumps({"counts": counts, "faults": [vars(fault) for fault in faults]}))
    else:
        from dcelkit.cli.tables import show_line

        for kind, count in counts.items():
            show_line(f"{kind}: {count:,}")
            for fault in [fault for fault in faults if fault.kind == kind][:LISTED_FAULTS]:
                show_line(
                    f"  {'' if fault.face is None else f'face {fault.face}: '}{fault.message}"
                )
        if not faults:
            show_line("No faults.")
        elif max(counts.values()) > LISTED_FAULTS:
            show_line("--json lists them all.")
    return FAULTS_FOUND if faults else 0


@mesh.command()
@click.option("--orient", is_flag=True, help="Make neighbours agree, and solids face outwards.")
@click.option("--fill-holes", is_flag=True, help="Close each border with triangles.")
@click.option("--triangulate", is_flag=True, help="Cut each face into triangles.")
@click.option(
    "--objective",
    type=click.Choice(["auto", "area", "length", "angle", "projection"]),
    default="auto",
    metavar="GOAL",
    help="Least area, least length, best smallest angle, fast by projection, or auto.",
)
@writes_mesh(MESH_FORMATS)
@reads_mesh
@runs
def repair(source: Source, path: str | None, format: str | None, ascii: bool, **steps: Any) -> None:
    """Orient a mesh, fill its holes, or triangulate it.

    \b
    Example:
      dcelkit mesh repair scan.stl --orient --fill-holes -o solid.stl
    """
    example = "mesh repair scan.stl --orient --fill-holes -o solid.stl"
    if not (steps["orient"] or steps["fill_holes"] or steps["triangulate"]):
        raise usage_error("Give --orient, --fill-holes or --triangulate.", example)
    from dcelkit.jobs import meshes

    output = Output.of(path, format)
    format = _mesh_format(output, ascii, example)
    _save(meshes.repair(source.surface(), **steps), output, format)


@mesh.command()
@click.option(
    "--slices",
    "step",
    type=click.FloatRange(0, min_open=True),
    metavar="STEP",
    help="Write the cross-sections at this height step instead, as a layer such as GeoJSON.",
)
@writes_mesh([*MESH_FORMATS, *LAYER_FORMATS])
@reads_mesh
@runs
def convert(
    source: Source, step: float | None, path: str | None, format: str | None, ascii: bool
) -> None:
    """Write a mesh in another format, or its cross-sections.

    Faces are triangulated, or their holes bridged, if the format needs that.

    \b
    Examples:
      dcelkit mesh convert part.off -o part.stl
      dcelkit mesh convert terrain.asc --slices 10 -o contours.geojson
    """
    if format in (LAYER_FORMATS if step is None else MESH_FORMATS):
        message = f"-f {format} {'needs' if step is None else 'cannot hold'} --slices."
        raise usage_error(message, "mesh convert terrain.asc --slices 10 -f geojson")
    output = Output.of(path, format, wkt=True)
    if step is None:
        format = _mesh_format(output, ascii, "mesh convert part.off -o part.stl")
        return _save(source.surface(), output, format)
    from dcelkit.surfaces.slices import cross_sections

    output.destination()
    return output.save_layers([cross_sections(source.surface(), step)], "sections")


@mesh.command()
@click.option(
    "--report",
    type=click.Choice(["cells", "faces", "edges", "vertices"]),
    metavar="WHAT",
    help="cells, faces, edges or vertices. Default: cells if there are any, else faces.",
)
@writes_heights
@reads_mesh
@runs
def traverse(source: Source, report: Any, output: Output) -> None:
    """Report each part of a convex polyhedron or subdivision once.

    A subdivision is the tetrahedra and hexahedra of a Medit .mesh file. The output has three
    coordinates to a point.

    \b
    Examples:
      dcelkit mesh traverse cube.off -f csv --wkt
      dcelkit mesh traverse solid.mesh --report edges -o edges.geojson
    """
    from dcelkit.features.layer import Layer
    from dcelkit.formats.reading_meshes import read_mesh
    from dcelkit.formats.writing_solids import visited_format, write_visited
    from dcelkit.jobs.meshes import traverse_mesh

    format = visited_format(output.path, output.format)
    to_crs = output.destination().to_crs
    solid = read_mesh(source.path, layer=source.layer, crs=source.crs)
    visited = traverse_mesh(solid, report, output.area, output.fields)
    if output.is_preview:
        return Output(None).save_layers([Layer(None, visited.table)], visited.report)
    output.clear_terminal()
    return write_visited(visited, solid.crs, output.path, format, to_crs, output.wkt)
