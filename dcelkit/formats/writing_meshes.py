"""Writing a mesh, after whatever changes its format needs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from dcelkit.formats.common.atomic import send
from dcelkit.formats.dcel.meshes import store_surface
from dcelkit.formats.meshes.mathematica import mathematica_chunks
from dcelkit.formats.meshes.names import WRITE_FORMATS
from dcelkit.formats.meshes.obj import obj_chunks
from dcelkit.formats.meshes.off import off_chunks, quad_chunks
from dcelkit.formats.meshes.stl import ascii_stl_chunks, binary_stl_chunks
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural, stage
from dcelkit.surfaces.database.mesh import bridged
from dcelkit.surfaces.surface import Surface
from dcelkit.surfaces.triangles import triangulated


@dataclass(frozen=True)
class _Format:
    label: str
    chunks: Callable[[Surface], Iterator[bytes]]
    longest: int | None = None  # the most corners that a face may have
    vertex_colors: bool = False
    facet_colors: bool = False


_FORMATS = {
    "off": _Format("OFF", off_chunks, vertex_colors=True, facet_colors=True),
    "quad": _Format("QUAD", quad_chunks, longest=4, vertex_colors=True),
    "obj": _Format("OBJ", obj_chunks, vertex_colors=True),
    "stl": _Format("binary STL", binary_stl_chunks, longest=3, facet_colors=True),
    "ascii-stl": _Format("ASCII STL", ascii_stl_chunks, longest=3),
    "mathematica": _Format("Mathematica", mathematica_chunks, None, True, True),
}


def mesh_format(path: str | None, format: str | None, ascii: bool = False) -> str:
    """The format that the extension of `path` names; failing that, `format`, and then OFF."""
    named = WRITE_FORMATS.get(Path(path).suffix.lower()) if path else None
    if named and format not in (None, named):
        raise InputError(f"{path}: this name does not fit --format {format}. Leave --format out")
    chosen = named or format or ("off" if path in (None, "-") else None)
    if chosen is None:
        raise InputError(
            f"{path}: cannot tell the mesh format from this name. End it with "
            f"{', '.join(WRITE_FORMATS)}; SLC or a layer such as GeoJSON takes --slices"
        )
    if ascii and chosen == "dcel":
        raise InputError(f"{path}: a .dcel file is always binary. Leave --ascii out")
    return "ascii-stl" if ascii and chosen == "stl" else chosen


def write_surface(surface: Surface, path: str | None, format: str) -> None:
    """`format` is from `mesh_format`. `path` None is standard output."""
    with stage("writing"):
        if path is not None and format == "dcel":
            store_surface(surface, path)
        else:
            target = _FORMATS[format]
            send(target.chunks(_fitted(surface, target)), path)


def _fitted(surface: Surface, target: _Format) -> Surface:
    lost = [
        what
        for what, present in [
            ("vertex colours", surface.vertex_color is not None and not target.vertex_colors),
            ("face colours", surface.facet_color is not None and not target.facet_colors),
            ("user fields", bool(surface.fields)),
            ("general information", bool(surface.info)),
            ("a CRS", surface.crs is not None),
        ]
        if present
    ]
    if lost:
        note(f"{target.label} has no place for {' or '.join(lost)}; a .dcel file has")
    if target.longest is not None:
        fitted = triangulated(surface, longest=target.longest)
        if fitted is not surface:
            note(
                f"triangulated the faces that {target.label} cannot hold: "
                f"{plural(surface.facet_count, 'face')} became {fitted.facet_count:,}"
            )
        return fitted
    if surface.has_holes:
        holes = plural(surface.polygon_count - surface.facet_count, "hole")
        note(f"bridged {holes}, since a face in {target.label} cannot have any")
        return bridged(surface)
    return surface
