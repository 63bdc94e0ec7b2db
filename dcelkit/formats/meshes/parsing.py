"""A mesh from the content of a file whose format is known."""

from collections.abc import Callable

import numpy as np

from dcelkit.formats.meshes.esri_grid import read_grid
from dcelkit.formats.meshes.medit import read_medit
from dcelkit.formats.meshes.obj import read_obj
from dcelkit.formats.meshes.off import read_off, read_quad
from dcelkit.formats.meshes.stl import read_stl
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, spelled, warn
from dcelkit.surfaces.convex.cells import SolidCells
from dcelkit.surfaces.surface import Surface

READERS: dict[str, Callable[[bytes, str], Surface | SolidCells]] = {
    "off": read_off,
    "quad": read_quad,
    "obj": read_obj,
    "stl": read_stl,
    "medit": read_medit,
    "asc": read_grid,
}

# Squared areas are products of four coordinates, and must stay finite.
_LARGEST_MESH_COORDINATE = 1e70


def parse_surface(data: bytes, format: str, name: str) -> Surface:
    """For content whose format `sniffed_format` has told."""
    return surface_around(checked(READERS[format](data, name)))


def surface_around(mesh: Surface | SolidCells) -> Surface:
    if isinstance(mesh, Surface):
        return mesh
    note(f"{mesh.name}: taking the surface around its cells")
    return mesh.skin()


def checked(mesh: Surface | SolidCells) -> Surface | SolidCells:
    too_far = (np.abs(mesh.xyz) > _LARGEST_MESH_COORDINATE).any(1)
    if too_far.any():
        raise InputError(
            f"{mesh.name}: {spelled(mesh.xyz[too_far.argmax()])} is not a position: coordinates "
            f"must be numbers up to {_LARGEST_MESH_COORDINATE:g}. Mend or remove it"
        )
    if isinstance(mesh, Surface) and not mesh.facet_count:
        warn(f"{mesh.name}: it has no faces")
    return mesh
