"""Reading a mesh from a path or standard input, whatever its format."""

import sys
from dataclasses import replace
from pathlib import Path

from dcelkit.features.crs import Crs
from dcelkit.features.layer import Layer
from dcelkit.formats.common.archives import GZIP_MAGIC, gunzip
from dcelkit.formats.dcel.container import MAGIC, parse_container
from dcelkit.formats.dcel.meshes import KIND, stored_surface
from dcelkit.formats.gdal.prj import crs_beside
from dcelkit.formats.meshes.names import READ_FORMATS, sniffed_format
from dcelkit.formats.meshes.parsing import (
    READERS,
    checked,
    surface_around,
)
from dcelkit.formats.meshes.terrain import as_terrain
from dcelkit.formats.reading import read_layer
from dcelkit.support.errors import InputError
from dcelkit.support.messages import stage
from dcelkit.surfaces.convex.cells import SolidCells
from dcelkit.surfaces.surface import Surface
from dcelkit.surfaces.terrain import layer_surface


def read_surface(path: str, *, layer: str | None = None, crs: Crs | None = None) -> Surface:
    """As `read_mesh`, but cells give the surface around them."""
    return surface_around(read_mesh(path, layer=layer, crs=crs))


def read_mesh(
    path: str, *, layer: str | None = None, crs: Crs | None = None
) -> Surface | SolidCells:
    """A mesh file, a grid, or a layer of 3-D triangles. '-' is standard input."""
    with stage("reading"):
        mesh = checked(_read(path, layer, crs))
    return replace(mesh, crs=crs or mesh.crs or crs_beside(path))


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
        return READERS[format](data, name)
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


def read_terrain(path: str, crs: Crs | None) -> Layer:
    """A feature for each triangle, with its heights. `crs` overrides a .prj beside the file."""
    return as_terrain(read_surface(path, crs=crs), READ_FORMATS.get(Path(path).suffix.lower()))
