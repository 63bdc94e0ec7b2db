"""Features as GeoJSON text, one a line."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from dcelkit.features.crs import WGS84, Crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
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
# What goes before and after each feature.
IN_COLLECTION, IN_SEQUENCE = (b",\n", b""), (b"", b"\n")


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


def values_of(table: Table) -> list[Any]:
    """Each column as a part for `join_rows`."""
    return [
        (c.texts, c.rows) if type(c) is JsonColumn else json_texts(c)
        for c in table.columns.values()
    ]


def members(names: Iterable[str], values: Iterable[Any]) -> list[Any]:
    """Properties as parts for `join_rows`, each after a comma."""
    pairs = zip(names, values, strict=True)
    return [part for name, value in pairs for part in (b",%s:" % as_json(name), value)]


def feature_lines(layer: Layer, before: bytes, after: bytes) -> bytes:
    """Every feature, each between `before` and `after`."""
    properties = members(layer.table.columns, values_of(layer.table))
    return joined_features(properties, layer.shapes, len(layer), before, after)


def joined_features(
    properties: list[Any], shapes: Shapes | None, count: int, before: bytes, after: bytes
) -> bytes:
    """`properties` are `members`, at least at their start."""
    first, *others = properties or [b""]
    parts = [before + b'{"type":"Feature","properties":{' + first[1:], *others]
    text = b'},"geometry":'
    if shapes is None:
        parts.append(text + b"null}" + after)
    elif _are_single_points(shapes):
        numbers = number_texts(shapes.xy.ravel())
        pairs = Texts(numbers.data, numbers.start[::2].copy(), numbers.stop[1::2].copy())
        parts += [text + b'{"type":"Point","coordinates":[', pairs, b"]}}" + after]
    else:
        parts += [text, geometry_texts(shapes, GEOJSON), b"}" + after]
    return join_rows(parts, count)


def _are_single_points(shapes: Shapes) -> bool:
    if not len(shapes) == len(shapes.xy) == len(shapes.path_kind):
        return False
    return bool((shapes.path_kind == POINT).all() and (np.diff(shapes.feature_start) == 1).all())


def collection_chunks(first: Layer, layers: Iterable[Layer]) -> Iterator[bytes]:
    return collection_of(first.crs, _rendered(layers, *IN_COLLECTION))


def collection_of(crs: Crs | None, texts: Iterable[bytes]) -> Iterator[bytes]:
    """From features that are spelled IN_COLLECTION."""
    yield collection_start(crs)
    comma = 1  # the first feature goes without
    for text in texts:
        yield text[comma:]
        comma = 0 if text else comma
    yield COLLECTION_END


def sequence_chunks(layers: Iterable[Layer]) -> Iterator[bytes]:
    return _rendered(layers, *IN_SEQUENCE)


def _rendered(layers: Iterable[Layer], before: bytes, after: bytes) -> Iterator[bytes]:
    for layer in layers:
        yield from in_order(lambda piece: feature_lines(piece, before, after), pieces_of(layer))
