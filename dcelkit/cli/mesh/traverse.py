"""dcelkit mesh traverse"""

from typing import TYPE_CHECKING

import click

from dcelkit.cli.mesh.options import Source, reads_mesh, writes_heights
from dcelkit.cli.options import runs
from dcelkit.cli.output import Output
from dcelkit.cli.usage import JobCommand

if TYPE_CHECKING:
    from dcelkit.surfaces.convex.reports import Report


@click.command(cls=JobCommand)
@click.option(
    "--report",
    type=click.Choice(["cells", "faces", "edges", "vertices"]),
    metavar="WHAT",
    help="cells, faces, edges or vertices. Default: cells if there are any, else faces.",
)
@writes_heights
@reads_mesh
@runs
def traverse(source: Source, report: "Report | None", output: Output) -> None:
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
