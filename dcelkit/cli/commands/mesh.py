"""dcelkit mesh"""

import click

from dcelkit.cli.mesh.check import check
from dcelkit.cli.mesh.convert import convert
from dcelkit.cli.mesh.info import info
from dcelkit.cli.mesh.repair import repair
from dcelkit.cli.mesh.traverse import traverse


@click.group(commands=[info, check, repair, convert, traverse])
def mesh() -> None:
    """Inspect, mend, convert and traverse meshes.

    A MESH is an OFF, QUAD, OBJ, STL, Medit .mesh or .dcel file, an Esri ASCII grid, a layer of 3-D
    triangles, or - for standard input.

    \b
    Examples:
      dcelkit mesh info part.stl
      dcelkit mesh convert terrain.asc --slices 10 -o contours.geojson
    """
