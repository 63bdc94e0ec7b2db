"""dcelkit mesh convert"""

from pathlib import Path

import click

from dcelkit.cli.mesh.options import (
    LAYER_FORMATS,
    MESH_FORMATS,
    Source,
    output_mesh_format,
    reads_mesh,
    save_mesh,
    writes_mesh,
)
from dcelkit.cli.options import runs
from dcelkit.cli.output import Output
from dcelkit.cli.usage import JobCommand, usage_error
from dcelkit.support.messages import note


@click.command(cls=JobCommand)
@click.option(
    "--slices",
    "step",
    type=click.FloatRange(0, min_open=True),
    metavar="STEP",
    help="Write the cross-sections at this height step instead, as SLC or a layer such as GeoJSON.",
)
@writes_mesh([*MESH_FORMATS, *LAYER_FORMATS, "slc"])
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
      dcelkit mesh convert part.stl --slices 0.1 -o part.slc
    """
    if format in ([*LAYER_FORMATS, "slc"] if step is None else MESH_FORMATS):
        message = f"-f {format} {'needs' if step is None else 'cannot hold'} --slices."
        raise usage_error(message, "mesh convert terrain.asc --slices 10 -f geojson")
    output = Output.of(path, format, wkt=True)
    if step is None:
        format = output_mesh_format(output, ascii, "mesh convert part.off -o part.stl")
        return save_mesh(source.surface(), output, format)
    from dcelkit.surfaces.slices import cross_sections

    if ascii:
        note("--ascii is for STL, and does not change slices")
    extension = Path(output.path or "").suffix.lower()
    if format != "slc" and extension != ".slc":
        output.destination()
        return output.save_layers([cross_sections(source.surface(), step)], "sections")
    if (
        format not in (None, "slc")
        or extension not in ("", ".slc")
        or Output(output.path).is_preview
    ):
        message = "SLC is binary: write it to a pipe, or to a file that ends in .slc."
        raise usage_error(message, "mesh convert part.stl --slices 0.1 -o part.slc")
    from dcelkit.formats.common.atomic import send
    from dcelkit.formats.meshes.slc import slc_chunks

    return send(slc_chunks(cross_sections(source.surface(), step), step), output.path)
