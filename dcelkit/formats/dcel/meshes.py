"""Meshes in the .dcel container, which keeps all that the database holds of its facets."""

import json
from typing import Any

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.formats.dcel.container import Container, write_container
from dcelkit.support.errors import InputError, OutputError
from dcelkit.surfaces.surface import Surface

KIND = "mesh"
# Each array's type, and its shape after the first axis. The colours may be absent.
_ARRAYS = {
    "xyz": ("<f8", (3,)),
    "corner_vertex": ("<i4", ()),
    "polygon_start": ("<i8", ()),
    "facet_start": ("<i8", ()),
    "vertex_color": ("<i2", (4,)),
    "facet_color": ("<i2", (4,)),
}


def store_surface(surface: Surface, path: str) -> None:
    facts = {
        "info": surface.info,
        "fields": surface.fields,
        "crs": surface.crs and surface.crs.text,
    }
    try:
        facts = json.loads(json.dumps(facts, default=_plain))
    except (TypeError, ValueError) as error:
        raise OutputError(f"{path}: user fields and info must be JSON values: {error}") from error
    arrays = {name: getattr(surface, name) for name in _ARRAYS}
    write_container(path, KIND, facts, {k: v for k, v in arrays.items() if v is not None})


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"{value!r} is not one")


def stored_surface(container: Container, name: str) -> Surface:
    arrays: dict[str, Any] = container.arrays
    container.pages.verify_all()
    try:
        facts = container.facts
        crs = facts["crs"] and Crs(facts["crs"])
        surface = Surface(**arrays, info=facts["info"], fields=facts["fields"], crs=crs, name=name)
        is_typed = all(_ARRAYS[key] == (a.dtype.str, a.shape[1:]) for key, a in arrays.items())
        if is_typed and _is_sound(surface):
            return surface
    except (KeyError, TypeError, AttributeError):
        pass
    raise InputError(f"{name}: its arrays do not make a mesh. Make it again from its source")


def _is_sound(surface: Surface) -> bool:
    """Checksums catch damage; this keeps a file from another writer away from the kernels."""
    vertices, corners = len(surface.xyz), surface.corner_vertex
    counts = {
        "vertex": vertices,
        "edge": len(corners),
        "polygon": surface.polygon_count,
        "facet": surface.facet_count,
    }
    rows = [(surface.polygon_start, len(corners), 3), (surface.facet_start, counts["polygon"], 1)]
    colors = [(surface.vertex_color, vertices), (surface.facet_color, surface.facet_count)]
    return bool(
        np.isfinite(surface.xyz).all()
        and ((corners >= 0) & (corners < vertices)).all()
        and all(
            len(start) and start[0] == 0 and start[-1] == end and (np.diff(start) >= least).all()
            for start, end, least in rows
        )
        and all(color is None or len(color) == count for color, count in colors)
        and all(
            len(values) == counts[entity]
            for entity, named in surface.fields.items()
            for values in named.values()
        )
    )
