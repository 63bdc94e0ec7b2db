"""A FlatGeobuf file: magic bytes, a header, then the features, each a FlatBuffer after its size.

In a FlatBuffer a table starts with the distance back to its vtable, which lists where each field
lies in the table, or 0. A vector or table within a table is the distance forward to it. Values are
aligned to their size, counting from the size prefix, so every block here is a multiple of 8 long.

There is no spatial index: it would reorder the features, and cannot hold those without geometry.
"""

import struct
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Kind
from dcelkit.formats.common.parts import (
    LINE_TYPE,
    MULTI,
    POLYGON_TYPE,
    Parts,
    joined,
    prefixes,
    runs,
)
from dcelkit.formats.common.survey import Survey
from dcelkit.formats.text.cells import stored_bytes
from dcelkit.formats.text.splice import Texts
from dcelkit.support.ragged import offsets, owners

_MAGIC = b"fgb\x03fgb\x00"
_STRING = 11
_COLUMN_TYPES: dict[Kind, int] = {
    "boolean": 2,
    "integer": 7,
    "real": 10,
    "text": _STRING,
    "datetime": 13,
    "binary": 14,
}
_NUMBERS = {"boolean": "u1", "integer": "<i8", "real": "<f8"}
# The size, the root, a vtable, and a table of the geometry and the properties.
_FEATURE = np.dtype([("size", "<u4"), ("root", "<u4"), ("vtable", "<u2", 4), ("table", "<u4", 4)])
# A vtable; a table of the vectors `ends`, `xy` or `parts`, and `z`, and the type; then the length
# of `xy` or `parts`, whose items follow.
_GEOMETRY = np.dtype([("vtable", "<u2", 10), ("table", "<u4", 6), ("length", "<u4")])
_ENDS, _XY, _Z, _TYPE, _PARTS = 2, 3, 4, 8, 9  # in the vtable
_TABLE_AT = 20

# Bytes, and where in them a reference must point.
Block = tuple[bytes, int]


def flatgeobuf_chunks(survey: Survey, path: str) -> Iterator[bytes]:
    kinds = survey.kinds
    # GDAL would round a timestamp to milliseconds, and make one of a date.
    typed = {
        name: _COLUMN_TYPES[kind]
        for name, kind in kinds.items()
        if kind in _COLUMN_TYPES and (kind != "datetime" or survey.moments(name)[1] <= 3)
    }
    survey.note_as_text((name for name in kinds if name not in typed), path)
    columns = [_table([_string(name), bytes([typed.get(name, _STRING)])]) for name in kinds]
    header, root = _table(
        [
            _string(Path(path).stem),
            survey.bounds and (struct.pack("<4xI4d", 4, *survey.bounds), 4),
            bytes([survey.layer_type]),
            bytes([survey.has_z]),
            *[None] * 3,
            _vector(columns),
            struct.pack("<Q", survey.rows),
            struct.pack("<H", 0),  # the index's node size
            _crs(survey.crs) if survey.crs else None,
        ]
    )
    yield _MAGIC + struct.pack("<2I", 4 + len(header), 4 + root) + header
    for piece in survey.pieces():
        yield _features(piece, survey.parts(piece.geometry))


def _crs(crs: Crs) -> Block:
    authority, number = crs.numbered() or (None, 0)
    code = struct.pack("<i", number)
    return _table(
        [_string(authority) if authority else None, code, None, None, _string(crs.to_wkt())]
    )


def _aligned(data: bytes) -> bytes:
    return data + bytes(-len(data) % 8)


def _string(text: str) -> Block:
    data = text.encode(errors="replace")
    return _aligned(struct.pack("<I", len(data)) + data + b"\0"), 0


def _slots(before: bytes, width: int, items: Sequence[bytes | Block | None]) -> bytes:
    """`before`, a slot of `width` for each item, and then the blocks that the slots refer to."""
    slots, after = before, b""
    end = len(_aligned(before + bytes(width * len(items))))
    for item in items:
        if isinstance(item, tuple):
            slots += struct.pack("<I", end + len(after) + item[1] - len(slots)).ljust(width, b"\0")
            after += item[0]
        else:
            slots += (item or b"").ljust(width, b"\0")
    return _aligned(slots) + after


def _vector(blocks: list[Block]) -> Block:
    return _slots(struct.pack("<I", len(blocks)), 4, blocks), 0


def _table(fields: Sequence[bytes | Block | None]) -> Block:
    places = [0 if field is None else 8 + 8 * index for index, field in enumerate(fields)]
    count = len(fields)
    vtable = _aligned(struct.pack(f"<{count + 2}H", 4 + 2 * count, 8 + 8 * count, *places))
    return _slots(vtable + struct.pack("<i4x", len(vtable)), 8, fields), len(vtable)


def _padding(lengths: np.ndarray) -> Texts:
    return Texts(bytes(8), np.zeros(len(lengths), np.int64), -lengths % 8)


def _features(layer: Layer, parts: Parts) -> bytes:
    geometry = _geometries(parts)
    geometry_bytes = sum(piece.stop - piece.start for piece in geometry)
    columns = enumerate(layer.table.columns.values())
    properties = [piece for index, column in columns for piece in _property(index, column)]
    length = sum((piece.stop - piece.start for piece in properties), np.zeros(len(layer), np.int64))
    padding = _padding(4 + length)

    heads = np.zeros(len(layer), _FEATURE)
    heads["size"] = _FEATURE.itemsize + geometry_bytes + length + padding.stop
    heads["root"] = 12
    heads["vtable"] = 8, 12, 4, 8
    heads["vtable"][parts.feature_type == 0, 2] = 0
    heads["table"] = 8, 12 + _TABLE_AT, 8, 0
    heads["table"][:, 2] = 8 + geometry_bytes
    head, counted = prefixes(heads, _FEATURE.itemsize), prefixes(length.astype("<u4"), 4)
    return joined([head, *geometry, counted, *properties, padding])[0]


def _property(index: int, column: Column) -> list[Texts]:
    """The column's number and then the value, or nothing for a null."""
    present = ~column.null()
    cells = np.empty(len(column), [("index", "<u2"), ("value", _NUMBERS.get(column.kind, "<u4"))])
    cells["index"] = index
    if column.kind in _NUMBERS:
        cells["value"] = column.arrays()[0]
        return [prefixes(cells, cells.itemsize * present)]
    texts = stored_bytes(column)
    cells["value"] = texts.stop - texts.start
    return [prefixes(cells, cells.itemsize * present), texts]


def _geometry_heads(types: np.ndarray, vector: int, lengths: np.ndarray) -> np.ndarray:
    heads = np.zeros(len(types), _GEOMETRY)
    heads["vtable"][:, [0, 1, vector, _TYPE]] = 20, 20, 8, 16
    heads["table"][:, [0, 2]] = _TABLE_AT, 16
    heads["table"][:, 4] = types
    heads["length"] = lengths
    return heads


def _geometries(parts: Parts) -> list[Texts]:
    """A multipolygon or collection refers to a leaf for each part. Any other is one leaf."""
    has_members = parts.feature_type >= POLYGON_TYPE + MULTI
    part_feature = owners(parts.feature_start)
    opens_leaf = has_members[part_feature] | (np.diff(part_feature, prepend=-1) != 0)
    feature = part_feature[opens_leaf]
    types = np.where(has_members[feature], parts.part_type[opens_leaf], parts.feature_type[feature])
    data, leaf_at = _leaves(parts, parts.part_start[np.append(opens_leaf, True)], types)

    leaf_start = offsets(opens_leaf)[parts.feature_start]
    first, members = leaf_start[:-1], np.diff(leaf_start) * has_members
    padding = _padding(4 * members)
    slots_left = leaf_start[feature + 1] - np.arange(len(feature))
    distance = 4 * slots_left + padding.stop[feature] + leaf_at[:-1] - leaf_at[first[feature]]
    references = (distance + _TABLE_AT).astype("<u4").tobytes()
    heads = _geometry_heads(parts.feature_type, _PARTS, members)
    return [
        prefixes(heads, _GEOMETRY.itemsize * has_members),
        Texts(references, 4 * first, 4 * (first + members)),
        padding,
        Texts(data, leaf_at[first], leaf_at[leaf_start[1:]]),
    ]


def _leaves(parts: Parts, first_path: np.ndarray, types: np.ndarray) -> tuple[bytes, np.ndarray]:
    """Geometries that hold coordinates: `xy`, then `z` if any, then the `ends` of its paths."""
    shapes = parts.shapes
    first_point = shapes.path_start[first_path]
    points, paths = np.diff(first_point), np.diff(first_path)
    heads = _geometry_heads(types, _XY, 2 * points)
    pieces = [runs(shapes.xy[:, :2].astype("<f8", copy=False), first_point)]
    size = _GEOMETRY.itemsize + 16 * points
    if shapes.xy.shape[1] == 3:
        heads["vtable"][:, _Z] = 12
        heads["table"][:, 3] = size + 4 - (_TABLE_AT + 12)
        counts = np.column_stack([np.zeros_like(points), points]).astype("<u4")
        pieces += [prefixes(counts, 8), runs(shapes.xy[:, 2].astype("<f8"), first_point)]
        size += 8 + 8 * points
    has_ends = ((paths > 1) & (types == POLYGON_TYPE)) | (types == LINE_TYPE + MULTI)
    heads["vtable"][has_ends, _ENDS] = 4
    heads["table"][:, 1] = size - (_TABLE_AT + 4)
    ends = (shapes.path_start[1:] - np.repeat(first_point[:-1], paths)).astype("<u4").tobytes()
    pieces += [
        prefixes(paths.astype("<u4"), 4 * has_ends),
        Texts(ends, 4 * first_path[:-1], 4 * (first_path[:-1] + paths * has_ends)),
        _padding(4 * (1 + paths) * has_ends),
    ]
    return joined([prefixes(heads, _GEOMETRY.itemsize), *pieces])
