"""dcelkit.mesh.read and dcelkit.mesh.write"""

import os

from dcelkit.formats.reading_meshes import read_surface
from dcelkit.formats.writing_meshes import mesh_format, write_surface
from dcelkit.support.messages import plural, warn
from dcelkit.surfaces.database.mesh import Mesh, mesh_of, surface_of


def read(path: str | os.PathLike[str]) -> Mesh:
    """An OFF, QUAD, OBJ, STL, Medit or .dcel file, an Esri ASCII grid, or a layer of 3-D triangles.

    Vertices and facets get their ids in the file's order.
    """
    return mesh_of(read_surface(os.fspath(path)))


def write(mesh: Mesh, path: str | os.PathLike[str], *, ascii: bool = False) -> None:
    """Write the vertices and facets as .off, .quad, .obj, .stl, .dcel, or Mathematica's .m or .wl.

    The file is triangulated or bridged if its format needs that; `mesh` does not change. STL is
    binary unless `ascii`.
    """
    name = os.fspath(path)
    format = mesh_format(name, None, ascii)
    if loose := sum(mesh.facet_of(polygon) is None for polygon in mesh.polygons()):
        warn(f"{name}: left out {plural(loose, 'polygon')} in no facet. Use add_facet to keep one")
    write_surface(surface_of(mesh), name, format)
