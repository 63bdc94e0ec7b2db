"""Mesh files and grids as maps. Nothing of the mesh code is imported until one is read."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from dcelkit.features.crs import Crs
from dcelkit.features.layer import Layer
from dcelkit.formats.meshes.names import READ_FORMATS

if TYPE_CHECKING:
    from dcelkit.formats.common.draft import Draft
    from dcelkit.formats.dcel.container import Container
    from dcelkit.surfaces.surface import Surface


def is_terrain_file(path: str) -> bool:
    """Whether the name is that of a mesh or a grid. A .dcel file tells its own kind."""
    return READ_FORMATS.get(Path(path).suffix.lower(), "dcel") != "dcel"


def terrain_draft(data: bytes, format: str, name: str) -> "Draft":
    """The same triangles for the map reader, from content that it knows to be a mesh or a grid."""
    from dcelkit.formats.common.draft import Draft, Outlines
    from dcelkit.formats.meshes.parsing import parse_surface

    layer = as_terrain(parse_surface(data, format, name), format)
    assert layer.heights is not None
    return Draft(Outlines(layer.geometry, layer.heights[:, [0, 1, 2, 0]].ravel()), layer.table)


def terrain_from_mesh(mesh: "Container", name: str, crs: Crs | None) -> Layer:
    """`read_terrain` for an open .dcel file of the kind "mesh"."""
    from dcelkit.formats.dcel.meshes import stored_surface

    surface = stored_surface(mesh, name)
    return as_terrain(replace(surface, crs=crs or surface.crs), "dcel")


def as_terrain(surface: "Surface", format: str | None) -> Layer:
    from dcelkit.support.messages import note
    from dcelkit.surfaces.terrain import check_terrain, terrain_layer
    from dcelkit.surfaces.triangles import triangulated

    triangles = triangulated(surface)
    if format != "asc":  # a grid cannot fail
        check_terrain(triangles)
    if triangles is not surface:
        note(f"{surface.name}: its faces are cut into triangles, and each of those is a feature")
    return terrain_layer(triangles)
