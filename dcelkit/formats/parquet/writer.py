"""Writing GeoParquet 1.1 with WKB, or plain Parquet for a table without shapes."""

from base64 import b64encode
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import time
from itertools import chain
from typing import Any

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.parquet as pq

from dcelkit.features.crs import WGS84, Crs, same_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, unique_names
from dcelkit.formats.common.atomic import whole_file
from dcelkit.formats.common.parts import POINT_TYPE, TYPE_NAMES, Parts, feature_boxes
from dcelkit.formats.common.pieces import pieces_of
from dcelkit.formats.common.survey import Survey, surveyed
from dcelkit.formats.parquet.arrow import ArrowColumn, is_typed, to_arrow
from dcelkit.formats.parquet.repeated import RepeatedColumn
from dcelkit.formats.wkb.writer import wkb_of
from dcelkit.geometry.shapes import Box, Shapes
from dcelkit.support.errors import InputError

_SIDES = ("xmin", "ymin", "xmax", "ymax")
_PIECES_PER_ROW_GROUP = 20


@dataclass(frozen=True)
class _Layout:
    """What must be known before the first row. `moments` are the types of timestamps and times."""

    types: set[int]
    covering: bool
    bounds: Box | None = None
    moments: dict[str, pa.DataType] = field(default_factory=dict)


def write_parquet(batches: Iterable[Layer], path: str, covering: bool = True) -> None:
    """`covering` adds the column of boxes by which readers skip what they do not need."""
    with surveyed(batches, path) as survey:
        first = next(survey.batches()).table.columns
        types = {name: _type_of(survey, name) for name, c in first.items() if not is_typed(c)}
        survey.note_as_text((name for name, type in types.items() if type is None), path)
        moments = {name: type for name, type in types.items() if type is not None}
        groups = (p for batch in survey.batches() for p in pieces_of(batch, _PIECES_PER_ROW_GROUP))
        _write(groups, _Layout(survey.types, covering, survey.bounds, moments), path)


def stream_points(batches: Iterable[Layer], path: str, covering: bool = False) -> None:
    """`write_parquet` in one pass if it can, for single points with the same columns throughout."""
    batches = iter(batches)
    first = next(batches)
    if all(map(is_typed, first.table.columns.values())):
        _write(chain([first], batches), _Layout({POINT_TYPE}, covering), path)
    else:
        write_parquet(chain([first], batches), path, covering)


def _type_of(survey: Survey, name: str) -> pa.DataType | None:
    """None if only text holds the values: a column has one offset from UTC, and a time none."""
    kind = survey.kinds[name]
    if kind == "json":
        return None
    zones, decimals = survey.moments(name)
    zone = next(iter(zones), "")
    if len(zones) > 1 or len(zone) > len("+00:00") or decimals > (6 if kind == "time" else 9):
        return None
    if kind == "time":
        return None if zone else pa.time64("us")
    return pa.timestamp("us" if decimals <= 6 else "ns", zone.replace("+00:00", "UTC") or None)


def _write(layers: Iterator[Layer], layout: _Layout, path: str) -> None:
    first = next(layers)
    names = list(first.table.columns)
    described = {
        name: _description(column.geometry.defined(), column.geometry.encoding)
        | ({"edges": "spherical"} if column.geometry.is_spherical else {})
        for name, column in first.table.columns.items()
        if isinstance(column, ArrowColumn) and column.geometry
    }
    primary = next(iter(described), None)
    if first.shapes is not None:
        *names, primary, boxes = unique_names([*names, "geometry", "bbox"])
        names += [primary, boxes] if layout.covering else [primary]
        facts = described[primary] = _description(first.crs, "wkb", layout.types)
        if layout.bounds:
            facts["bbox"] = layout.bounds
        if layout.covering:
            facts["covering"] = {"bbox": {side: [boxes, side] for side in _SIDES}}
    geo = {"version": "1.1.0", "primary_column": primary, "columns": described}
    groups = (_arrays(layer, layout) for layer in chain([first], layers))
    arrays = next(groups)
    fields = [(name, array.type) for name, array in zip(names, arrays, strict=True)]
    schema = pa.schema(fields, {"geo": orjson.dumps(geo)} if described else None)
    # Trying a dictionary on coordinates takes long, and never pays.
    coded = [name for name, type in fields if type in (pa.string(), pa.large_string())]
    # These go in as dictionaries, whose statistics would take twice as long as their values.
    repeated = [name for name, c in first.table.columns.items() if isinstance(c, RepeatedColumn)]
    plain = [f.with_type(f.type.value_type) if f.name in repeated else f for f in schema]
    stored = b64encode(pa.schema(plain, schema.metadata).serialize())
    options: dict[str, Any] = {"use_dictionary": coded + repeated, "store_schema": False}
    if repeated:
        options["write_statistics"] = [path for path in _leaves(schema) if path not in repeated]
        options["write_batch_size"] = 2**14  # such rows are short, and the default is for any
    with whole_file(path) as file, pq.ParquetWriter(file, schema, **options) as writer:
        writer.add_key_value_metadata({**(schema.metadata or {}), b"ARROW:schema": stored})
        for group in chain([arrays], groups):
            columns = [_as_field(path, *pair) for pair in zip(group, schema, strict=True)]
            writer.write_table(pa.table(columns, schema=schema))


def _leaves(schema: pa.Schema) -> list[str]:
    """Parquet's own names for the columns, and for the parts of nested ones."""
    sink = pa.BufferOutputStream()
    pq.write_metadata(schema, sink)
    return [column.path for column in pq.read_metadata(pa.BufferReader(sink.getvalue())).schema]


def _description(crs: Crs | None, encoding: str, types: Iterable[int] = ()) -> dict[str, Any]:
    facts: dict[str, Any] = {
        "encoding": "WKB" if encoding == "wkb" else encoding,
        "geometry_types": [TYPE_NAMES[code] for code in sorted(types)],
    }
    if not same_crs(crs, WGS84):
        facts["crs"] = crs and crs.to_pyproj().to_json_dict()
    return facts


def _arrays(layer: Layer, layout: _Layout) -> list[pa.Array]:
    columns = layer.table.columns.items()
    arrays = [_array(column, layout.moments.get(name)) for name, column in columns]
    if layer.shapes is None:
        return arrays
    return [*arrays, _wkb(layer.shapes), *([_boxes(layer.shapes)] if layout.covering else [])]


def _array(column: Column, moment: pa.DataType | None) -> pa.Array:
    if moment is None or isinstance(column, ArrowColumn):
        return to_arrow(column)
    if column.kind == "time":
        return pa.array([text and time.fromisoformat(text) for text in column.tolist()], moment)
    import pyarrow.compute as pc

    # Arrow refuses more decimals than the unit has, even zeros.
    return pc.replace_substring_regex(to_arrow(column), r"(\.\d{6})000", r"\1").cast(moment)


def _as_field(path: str, array: pa.Array, field: pa.Field) -> pa.Array:
    """A later input's column in the first one's type, if no value changes by that."""
    if array.type == field.type:
        return array
    if array.null_count == len(array):
        return pa.nulls(len(array), field.type)
    with suppress(pa.ArrowException):
        if (cast := array.cast(field.type)).cast(array.type).equals(array):
            return cast
    raise InputError(
        f"{path}: the column {field.name!r} is {field.type} in one input and {array.type} in "
        "another. Locate them apart, or write CSV"
    )


def _wkb(shapes: Shapes) -> pa.Array:
    data, start = wkb_of(Parts(shapes))
    present = np.packbits(np.diff(start) > 0, bitorder="little")
    buffers = [pa.py_buffer(part) for part in (present, start.astype(np.int32), data)]
    return pa.Array.from_buffers(pa.binary(), len(shapes), buffers)


def _boxes(shapes: Shapes) -> pa.Array:
    boxes = feature_boxes(shapes)
    null = np.isnan(boxes[:, 0])
    return pa.StructArray.from_arrays(list(map(pa.array, boxes.T)), _SIDES, mask=pa.array(null))
