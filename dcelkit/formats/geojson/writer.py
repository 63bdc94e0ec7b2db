"""Features as GeoJSON text, one a line."""

from collections.abc import Iterable, Iterator
from typing import Any

from dcelkit.features.crs import WGS84, Crs
from dcelkit.features.layer import Layer
from dcelkit.formats.common.pieces import pieces_of
from dcelkit.formats.text.cells import as_json, json_texts
from dcelkit.formats.text.geometries import Syntax, geometry_texts
from dcelkit.formats.text.splice import Texts, join_rows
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
    parts: list[Texts | bytes] = [before + b'{"type":"Feature","properties":{']
    for index, (name, column) in enumerate(layer.table.columns.items()):
        parts += [b"," * bool(index) + as_json(name) + b":", json_texts(column)]
    geometry = b"null" if layer.shapes is None else geometry_texts(layer.shapes, GEOJSON)
    return join_rows([*parts, b'},"geometry":', geometry, b"}" + after], len(layer))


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
