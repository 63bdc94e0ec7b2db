"""Features as GeoJSON text, one a line."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from dcelkit.features.crs import WGS84, Crs
from dcelkit.features.layer import Layer
from dcelkit.formats.common.pieces import pieces_of
from dcelkit.formats.geojson.columns import JsonColumn
from dcelkit.formats.text.cells import as_json, json_texts
from dcelkit.formats.text.geometries import Syntax, geometry_texts
from dcelkit.formats.text.splice import Texts, join_rows, number_texts
from dcelkit.geometry.shapes import POINT, Shapes
from dcelkit.support.threads import in_order

GEOJSON = Syntax(
    within_point=b",",
    between_points=b"],[",
    point=("[", "]"),
    path=("[[", "]]"),
    group=("[", "]"),
    geometry=('{"type":"%s","coordinates":', "}"),
    collection=('{"type":"GeometryCollection","geometries":[', "]}"),
    upper_case=False,
    nothing="null",
)
COLLECTION_END = b"\n]}\n"


def crs_member(crs: Crs | None) -> dict[str, Any]:
    """What a FeatureCollection says of its CRS: nothing for WGS 84, or if it is unknown."""
    if crs is None or crs.code() == WGS84.text:
        return {}
    code = crs.code()
    # GDAL takes any definition as the name, which is the only way to carry a custom CRS.
    name = "urn:ogc:def:crs:" + code.replace(":", "::") if code else crs.text
    return {"crs": {"type": "name", "properties": {"name": name}}}


def collection_start(crs: Crs | None) -> bytes:
    """A FeatureCollection up to its first feature."""
    empty = {"type": "FeatureCollection", **crs_member(crs), "features": []}
    return as_json(empty).removesuffix(b"]}")


def feature_lines(layer: Layer, before: bytes, after: bytes) -> bytes:
    """Every feature, each between `before` and `after`."""
    parts: list[Any] = []
    text = before + b'{"type":"Feature","properties":{'
    for index, (name, column) in enumerate(layer.table.columns.items()):
        values = (column.texts, column.rows) if type(column) is JsonColumn else json_texts(column)
        parts += [text + b"," * bool(index) + as_json(name) + b":", values]
        text = b""
    text, shapes = text + b'},"geometry":', layer.shapes
    if shapes is None:
        parts.append(text + b"null}" + after)
    elif _are_single_points(shapes):
        numbers = number_texts(shapes.xy.ravel())
        pairs = Texts(numbers.data, numbers.start[::2].copy(), numbers.stop[1::2].copy())
        parts += [text + b'{"type":"Point","coordinates":[', pairs, b"]}}" + after]
    else:
        parts += [text, geometry_texts(shapes, GEOJSON), b"}" + after]
    return join_rows(parts, len(layer))


def _are_single_points(shapes: Shapes) -> bool:
    if not len(shapes) == len(shapes.xy) == len(shapes.path_kind):
        return False
    return bool((shapes.path_kind == POINT).all() and (np.diff(shapes.feature_start) == 1).all())


def collection_chunks(first: Layer, layers: Iterable[Layer]) -> Iterator[bytes]:
    yield collection_start(first.crs)
    comma = 1  # the first feature goes without
    for layer in layers:
        for text in in_order(lambda piece: feature_lines(piece, b",\n", b""), pieces_of(layer)):
            yield text[comma:]
            comma = 0 if text else comma
    yield COLLECTION_END


def sequence_chunks(layers: Iterable[Layer]) -> Iterator[bytes]:
    for layer in layers:
        yield from in_order(lambda piece: feature_lines(piece, b"", b"\n"), pieces_of(layer))
