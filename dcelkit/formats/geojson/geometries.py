"""GeoJSON geometry objects to Shapes."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import orjson

from dcelkit.formats.common.draft import Outlines
from dcelkit.formats.geojson.scanner import Scanner
from dcelkit.geometry.shapes import HOLE, LINE, POINT, SHELL, Shapes
from dcelkit.support.errors import InputError
from dcelkit.support.ragged import take_rows

# The kind of a type's paths, and how deeply its coordinates nest.
_TYPES = {
    "point": (POINT, 1),
    "multipoint": (POINT, 2),
    "linestring": (LINE, 2),
    "multilinestring": (LINE, 3),
    "polygon": (SHELL, 3),
    "multipolygon": (SHELL, 4),
}
_FORMS = {1: "[x, y]", 2: "[[x, y], ...]", 3: "[[[x, y], ...]]", 4: "[[[[x, y], ...]]]"}


def type_of(member: Any) -> str:
    """The `type` of a JSON object in lower case, or ''."""
    name = member.get("type") if type(member) is dict else None
    return name.lower() if type(name) is str else ""


def is_geometry(member: Any) -> bool:
    return type_of(member) in (*_TYPES, "geometrycollection")


def outlines_from_mappings(geometries: Iterable[Any], name: str) -> Outlines:
    """From GeoJSON-like mappings, objects with `__geo_interface__`, and None."""
    texts = []
    for feature, geometry in enumerate(geometries):
        try:
            texts.append(orjson.dumps(geometry, _plain, orjson.OPT_SERIALIZE_NUMPY))
        except orjson.JSONEncodeError as error:
            raise InputError(f"{name}: feature {feature} is not a geometry: {error}") from error
    scanner = Scanner(b"[%s]" % b",".join(texts))
    if scanner.too_deep:
        raise InputError(f"{name}: the geometry collections nest too deeply")
    return outlines_from_scan(orjson.loads(scanner.skeleton())[0], scanner, name)


def _plain(value: Any) -> Any:
    if hasattr(value, "__geo_interface__"):
        return dict(value.__geo_interface__)
    if hasattr(value, "tolist"):
        return value.tolist()
    return dict(value) if hasattr(value, "keys") else list(value)


def outlines_from_scan(geometries: Sequence[Any], scanner: Scanner, name: str) -> Outlines:
    """From geometry objects of the scanner's skeleton, one for each feature."""
    block_start, block_depth = scanner.blocks_read()
    depths = block_depth.tolist()
    blocks: list[int] = []
    kinds: list[int] = []

    def add(geometry: Any) -> None:
        type_name = type_of(geometry)
        if type_name in _TYPES:
            kind, depth = _TYPES[type_name]
            block = geometry.get("coordinates")
            if block is None:
                return
            if type(block) is not int or block < 1 or not fits(block, kind, depth):
                raise InputError(
                    f"the coordinates of a {geometry['type']} must be numbers, as {_FORMS[depth]}"
                )
            blocks.append(block)
            kinds.append(kind)
        elif type_name == "geometrycollection" and type(geometry.get("geometries", [])) is list:
            for member in geometry.get("geometries", []):
                add(member)
        elif geometry:
            found = repr(geometry["type"]) if type_name else f"{geometry!r:.40}"
            raise InputError(f"{found} is not a GeoJSON geometry")

    def fits(block: int, kind: int, depth: int) -> bool:
        # A Polygon labelled MultiPolygon, and the like, is common and has only one reading.
        return block < len(depths) and (
            depths[block] in (0, depth) or (kind, depths[block]) in _TYPES.values()
        )

    blocks_before = [0]
    for feature, geometry in enumerate(geometries):
        try:
            add(geometry)
        except InputError as error:
            raise InputError(f"{name}: feature {feature}: {error}. Mend or remove it") from None
        blocks_before.append(len(blocks))

    xy, z = scanner.points_read()
    path_start, path_leads = scanner.paths_read()
    paths_before, paths = take_rows(block_start, np.array(blocks, np.int64))
    kind = np.repeat(np.array(kinds, np.uint8), np.diff(paths_before))
    kind[(kind == SHELL) & ~path_leads[paths]] = HOLE
    if not np.array_equal(paths, np.arange(len(path_leads))):  # some lay in foreign members
        path_start, points = take_rows(path_start, paths)
        xy, z = xy[points], None if z is None else z[points]
    shapes = Shapes(xy, path_start, kind, paths_before[blocks_before])
    return Outlines(shapes, z, scanner.has_m)
