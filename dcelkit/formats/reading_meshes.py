"""Reading a mesh from a path or standard input, whatever its format."""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from dcelkit.features.crs import Crs, declared_crs
from dcelkit.features.layer import Layer
from dcelkit.formats.common.archives import GZIP_MAGIC, companion_text, gunzip
from dcelkit.formats.dcel.container import MAGIC, parse_container
from dcelkit.formats.dcel.meshes import KIND, stored_surface
from dcelkit.formats.meshes.esri_grid import read_grid
from dcelkit.formats.meshes.medit import read_medit
from dcelkit.formats.meshes.names import READ_FORMATS, sniffed_format
from dcelkit.formats.meshes.obj import read_obj
from dcelkit.formats.meshes.off import read_off, read_quad
from dcelkit.formats.meshes.stl import read_stl
from dcelkit.formats.reading import read_layer
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, stage, warn
from dcelkit.surfaces.convex.cells import SolidCells
from dcelkit.surfaces.surface import Surface, spelled
from dcelkit.surfaces.terrain import layer_surface

_READERS: dict[str, Callable[[bytes, str], Surface | SolidCells]] = {
    "off": read_off,
    "quad": read_quad,
    "obj": read_obj,
    "stl": read_stl,
    "medit": read_medit,
    "asc": read_grid,
}
# Squared areas are products of four coordinates, and must stay finite.
_LARGEST_MESH_COORDINATE = 1e70


def read_surface(path: str, *, layer: str | None = None, crs: Crs | None = None) -> Surface:
    """As `read_mesh`, but cells give the surface around them."""
    return _surface_of(read_mesh(path, layer=layer, crs=crs))


def parse_surface(data: bytes, format: str, name: str) -> Surface:
    """`read_surface` for content whose format `sniffed_format` has told."""
    return _surface_of(_checked(_READERS[format](data, name)))


def _surface_of(mesh: Surface | SolidCells) -> Surface:
    if isinstance(mesh, Surface):
        return mesh
    note(f"{mesh.name}: taking the surface around its cells")
    return mesh.skin()


def read_mesh(
    path: str, *, layer: str | None = None, crs: Crs | None = None
) -> Surface | SolidCells:
    """A mesh file, a grid, or a layer of 3-D triangles. '-' is standard input."""
    with stage("reading"):
        mesh = _checked(_read(path, layer, crs))
    return replace(mesh, crs=crs or mesh.crs or crs_beside(path))


def _checked(mesh: Surface | SolidCells) -> Surface | SolidCells:
    too_far = (np.abs(mesh.xyz) > _LARGEST_MESH_COORDINATE).any(1)
    if too_far.any():
        raise InputError(
            f"{mesh.name}: {spelled(mesh.xyz[too_far.argmax()])} is not a position: coordinates "
            f"must be numbers up to {_LARGEST_MESH_COORDINATE:g}. Mend or remove it"
        )
    if isinstance(mesh, Surface) and not mesh.facet_count:
        warn(f"{mesh.name}: it has no faces")
    return mesh


def _read(path: str, layer: str | None, crs: Crs | None) -> Surface | SolidCells:
    name = "standard input" if path == "-" else path
    format = READ_FORMATS.get(Path(path).suffix.lower())
    if format is None and Path(path).is_file():
        format = _sniffed(_content(path, name))
        if format is None:
            return _triangles_of(read_layer(path, layer=layer, crs=crs))
    elif path != "-" and (not Path(path).exists() or Path(path).is_dir()):
        return _triangles_of(read_layer(path, layer=layer, crs=crs))
    data = _content(path, name)
    if not data.strip():
        raise InputError(f"{name}: it is empty. Check the step that made it")
    format = format or _sniffed(data)
    if format is None:
        raise InputError(
            f"{name}: it does not begin like OFF, QUAD, OBJ, STL, Medit or an Esri ASCII grid. "
            "Give a layer of triangles by its path"
        )
    if format != "dcel":
        return _READERS[format](data, name)
    container = parse_container(data, name)
    if container.kind == KIND:
        return stored_surface(container, name)
    from dcelkit.formats.dcel.maps import StoredMap

    stored = StoredMap.open(container)
    return _triangles_of(Layer(stored.shapes(), stored.table, stored.crs, name, stored.heights()))


def _content(path: str, name: str) -> bytes:
    try:
        data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{name}: cannot read it: {error.strerror or error}") from error
    return gunzip(data, name) if data.startswith(GZIP_MAGIC) else data


def _sniffed(data: bytes) -> str | None:
    return "dcel" if data.startswith(MAGIC) else sniffed_format(data)


def _triangles_of(layer: Layer) -> Surface:
    if layer.heights is None:
        raise InputError(
            f"{layer.name}: it is neither a mesh nor a layer of triangles with heights. "
            f"Give one of those, or a file that ends in {', '.join(READ_FORMATS)}"
        )
    return layer_surface(layer)


def crs_beside(path: str) -> Crs | None:
    text = companion_text(Path(path), ".prj") if Path(path).is_file() else ""
    try:
        return declared_crs(text) if text else None
    except InputError:
        warn(
            f"{path}: its CRS is taken as unknown: cannot read its .prj. Say what it is with --crs"
        )
        return None
