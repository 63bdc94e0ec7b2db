"""dcelkit mesh repair"""

from typing import TYPE_CHECKING

import click

from dcelkit.cli.mesh.options import (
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

if TYPE_CHECKING:
    from dcelkit.surfaces.triangles import Objective


@click.command(cls=JobCommand)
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
def repair(
    source: Source,
    path: str | None,
    format: str | None,
    ascii: bool,
    orient: bool,
    fill_holes: bool,
    triangulate: bool,
    objective: "Objective",
) -> None:
    """Orient a mesh, fill its holes, or triangulate it.

    \b
    Example:
      dcelkit mesh repair scan.stl --orient --fill-holes -o solid.stl
    """
    example = "mesh repair scan.stl --orient --fill-holes -o solid.stl"
    if not (orient or fill_holes or triangulate):
        raise usage_error("Give --orient, --fill-holes or --triangulate.", example)
    from dcelkit.jobs import meshes

    output = Output.of(path, format)
    format = output_mesh_format(output, ascii, example)
    mended = meshes.repair(
        source.surface(),
        orient=orient,
        fill_holes=fill_holes,
        triangulate=triangulate,
        objective=objective,
    )
    save_mesh(mended, output, format)
