"""Tables to and from Arrow. Needs the `parquet` extra."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import time
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types

from dcelkit.features.table import Column, Kind, Table
from dcelkit.formats.parquet.geometry import GeometryColumn, geometry_as_text
from dcelkit.formats.text.cells import stored_texts
from dcelkit.support.ragged import offsets

_KINDS: list[tuple[Kind, list[str]]] = [
    ("integer", ["integer"]),
    ("real", ["floating", "decimal"]),
    ("boolean", ["boolean"]),
    ("date", ["date"]),
    ("time", ["time"]),
    ("datetime", ["timestamp"]),
    ("binary", ["binary", "large_binary", "fixed_size_binary"]),
    ("json", ["nested"]),
]
_KIND_OF_EXTENSION: dict[str, Kind] = {
    "arrow.uuid": "text",
    "arrow.json": "json",
    "arrow.bool8": "boolean",
}
_NUMERIC = {"integer": pa.int64(), "real": pa.float64(), "boolean": pa.bool_()}
_DECIMALS_OF_UNIT = {"s": 0, "ms": 3, "us": 6, "ns": 9}
_YEARS = np.array(["0001-01-01", "9999-12-31"], "datetime64[D]")
_DIGITS_OF_A_REAL = 15


class ArrowColumn(Column):
    """Converted only if it goes to another format, so Parquet to Parquet keeps every type.

    `geometry` describes it if it is a file's second geometry column.
    """

    def __init__(
        self, array: pa.Array, geometry: GeometryColumn | None = None, kind: Kind | None = None
    ) -> None:
        self.array, self.geometry = array, geometry
        if kind or (geometry and geometry.is_wkb):
            self.kind = kind or "text"

    @cached_property
    def kind(self) -> Kind:  # type: ignore[override]
        kind = declared_kind(self.array.type)
        if kind == "integer" and not _fits_int64(self.array):
            return "json"
        if kind == "real" and not _fits_reals(self.array):
            return "text"
        return "text" if kind in ("date", "datetime") and not _fits_years(self.array) else kind

    def __len__(self) -> int:
        return len(self.array)

    def null(self) -> np.ndarray:
        return _decoded(self.array).is_null().to_numpy(zero_copy_only=False)

    @cached_property
    def _arrays(self) -> tuple[np.ndarray, np.ndarray]:  # type: ignore[override]
        array = _decoded(self.array)
        if self.kind in _NUMERIC:
            return _numbers(array, _NUMERIC[self.kind]), self.null()
        if self.geometry and self.geometry.is_wkb:
            values = geometry_as_text(array, self.geometry)
        else:
            values = _values(array, _extension(self.array.type), self.kind)
        return np.fromiter(values, object, len(array)), self.null()

    def take(self, rows: np.ndarray) -> "ArrowColumn":
        return ArrowColumn(self.array.take(pa.array(rows, mask=rows < 0)), self.geometry, self.kind)

    def followed_by(self, others: Sequence[Column]) -> Column:
        alike = [
            o for o in others if isinstance(o, ArrowColumn) and o.array.type == self.array.type
        ]
        if len(alike) == len(others):
            with suppress(pa.ArrowException):  # over 2 GB of text
                arrays = [column.array for column in (self, *alike)]
                return ArrowColumn(pa.concat_arrays(arrays), self.geometry)
        return super().followed_by(others)


def to_arrow(column: Column) -> pa.Array:
    """Timestamps and times stay text: their type depends on all values of the column."""
    if isinstance(column, ArrowColumn):
        return column.array
    values, null = column.arrays()
    if column.kind in _NUMERIC:
        return pa.array(values, _NUMERIC[column.kind], mask=null)
    if column.kind == "binary":
        return pa.array(
            [v if v is None else bytes.fromhex(v) for v in column.tolist()], pa.binary()
        )
    array = pa.array(stored_texts(column), pa.string())
    return array.cast(pa.date32()) if column.kind == "date" else array


def is_typed(column: Column) -> bool:
    """Whether `to_arrow` keeps its kind."""
    return isinstance(column, ArrowColumn) or column.kind not in ("datetime", "time", "json")


def in_arrow(table: Table) -> Table:
    """The same table, for when its rows are to be taken many times on their way to Parquet."""
    columns = {
        name: c if isinstance(c, ArrowColumn) or not is_typed(c) else ArrowColumn(to_arrow(c))
        for name, c in table.columns.items()
    }
    return Table(columns, len(table))


def without_views(type: pa.DataType) -> pa.DataType:
    """Most of Arrow's functions do not take its view types."""
    if types.is_string_view(type) or types.is_binary_view(type):
        return pa.large_string() if types.is_string_view(type) else pa.large_binary()
    if types.is_struct(type):
        return pa.struct([field.with_type(without_views(field.type)) for field in type])
    if types.is_map(type):
        inner = without_views(type.key_type), without_views(type.item_type)
        return type if inner == (type.key_type, type.item_type) else pa.map_(*inner)
    if types.is_dictionary(type):
        return pa.dictionary(type.index_type, without_views(type.value_type), type.ordered)
    if types.is_nested(type) and (item := without_views(type.value_type)) != type.value_type:
        return pa.large_list(item)
    if _extension(type) and (storage := without_views(type.storage_type)) != type.storage_type:
        return storage
    return type


def declared_kind(type: pa.DataType) -> Kind:
    """The kind of a column of this type, unless it has values that the kind cannot hold."""
    if types.is_dictionary(type):
        return declared_kind(type.value_type)
    if extension := _extension(type):
        return _KIND_OF_EXTENSION.get(extension) or declared_kind(type.storage_type)
    if types.is_decimal(type) and type.scale <= 0:
        return "integer"
    for kind, tests in _KINDS:
        if any(getattr(types, f"is_{test}")(type) for test in tests):
            return kind
    return "text"


def _extension(type: pa.DataType) -> str:
    return getattr(type, "extension_name", "")


def _decoded(array: pa.Array) -> pa.Array:
    array = array.dictionary_decode() if types.is_dictionary(array.type) else array
    return getattr(array, "storage", array)


def _fits_int64(array: pa.Array) -> bool:
    if not types.is_signed_integer(array.type):
        try:
            _decoded(array).cast(pa.int64())
        except pa.ArrowInvalid:
            return False
    return True


def _fits_reals(array: pa.Array) -> bool:
    """Whether each decimal would be printed with the same digits."""
    if not types.is_decimal(array.type) or array.type.precision <= _DIGITS_OF_A_REAL:
        return True
    digits = pc.replace_substring_regex(array.cast(pa.string()), r"E.*|[-.]", "")
    long = array.filter(pc.greater(pc.utf8_length(pc.utf8_trim(digits, "0")), _DIGITS_OF_A_REAL))
    return all(Decimal(repr(float(value))) == value for value in (item.as_py() for item in long))


def _instants(array: pa.Array) -> np.ndarray:
    """In UTC. A null is 1970."""
    if types.is_date32(array.type):
        return array.cast(pa.int32()).fill_null(0).to_numpy().astype("datetime64[D]")
    unit = getattr(array.type, "unit", "ms")
    return array.cast(pa.int64()).fill_null(0).to_numpy().view(f"datetime64[{unit}]")


def _fits_years(array: pa.Array) -> bool:
    """Databases spell infinity as a date that is millions of years away."""
    array = _decoded(array)
    days = _instants(array).astype("datetime64[D]")
    margin = np.timedelta64(int(bool(getattr(array.type, "tz", None))), "D")
    return bool(((days >= _YEARS[0] + margin) & (days <= _YEARS[1] - margin)).all())


def _numbers(array: pa.Array, type: pa.DataType) -> np.ndarray:
    if types.is_float16(array.type):
        array = array.cast(pa.float32())
    if types.is_float32(array.type) or (types.is_decimal(array.type) and type == pa.float64()):
        array = array.cast(pa.string())  # as typed: 0.1, not 0.10000000149011612
    return array.cast(type).fill_null(pa.scalar(0).cast(type)).to_numpy(zero_copy_only=False)


def _values(array: pa.Array, extension: str, kind: Kind) -> list[Any]:
    """What is not a number, as a column holds it. A null may be anything."""
    type = array.type
    if types.is_nested(type):
        return _nested(array)
    if types.is_duration(type):
        ticks = array.cast(pa.int64()).fill_null(0).to_pylist()
        return [_duration(count, _DECIMALS_OF_UNIT[type.unit]) for count in ticks]
    if kind == "text" and (types.is_date(type) or types.is_timestamp(type)):
        zone = "Z" if getattr(type, "tz", None) else ""
        return [text + zone for text in np.datetime_as_string(_instants(array)).tolist()]
    if kind == "datetime":
        return _timestamps(array).to_pylist()
    if kind in ("date", "time"):
        return array.cast(pa.string()).to_pylist()
    values = array.to_pylist()
    if extension == "arrow.uuid":
        from uuid import UUID

        return [value and str(UUID(bytes=value)) for value in values]
    if extension == "arrow.json":
        return [value and _parsed(value) for value in values]
    if kind == "binary":
        return [(value or b"").hex() for value in values]
    if types.is_decimal(type):
        return [int(v or 0) if kind == "json" else format(v or Decimal(), "f") for v in values]
    return values


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


def _timestamps(array: pa.Array) -> pa.Array:
    try:
        texts = array.cast(pa.string())
    except pa.ArrowInvalid:  # a zone that is unknown here; in older pyarrow, any offset
        zone = array.type.tz if re.fullmatch(r"[+-]\d\d:\d\d", array.type.tz) else "Z"
        offset = pa.scalar(time.fromisoformat(f"00:00{zone}").utcoffset(), pa.duration("s"))
        local = pc.add(array.cast(pa.timestamp(array.type.unit)), offset)
        texts = pc.binary_join_element_wise(local.cast(pa.string()), zone, "")
    texts = pc.replace_substring(texts, " ", "T", max_replacements=1)
    return pc.replace_substring_regex(texts, r"([+-]\d\d)(\d\d)$", r"\1:\2")


def _duration(ticks: int, decimals: int) -> str:
    """ISO 8601: PT26H3M4.5S."""
    seconds, fraction = divmod(abs(ticks), 10**decimals)
    hours, minutes = divmod(seconds // 60, 60)
    rest = f"{seconds % 60}.{fraction:0{decimals}}".rstrip("0").rstrip(".")
    spelled = "".join(p for p in (f"{hours}H", f"{minutes}M", f"{rest}S") if p[:-1] != "0")
    return f"{'-' * (ticks < 0)}PT{spelled or '0S'}"


def _nested(array: pa.Array) -> list[Any]:
    """Lists and dicts, whose members are converted as columns are. A map is a list of pairs."""
    if types.is_struct(array.type):
        names = [field.name for field in array.type]
        members = [ArrowColumn(child).tolist() for child in array.flatten()]
        return [dict(zip(names, row, strict=True)) for row in zip(*members, strict=True)]
    is_map = types.is_map(array.type)
    if is_map:
        array = pa.ListArray.from_arrays(array.offsets, array.values)
    items = ArrowColumn(array.flatten()).tolist()
    if is_map:
        items = [list(pair.values()) for pair in items]
    start = offsets(pc.list_value_length(array).fill_null(0).to_numpy()).tolist()
    return [items[first:stop] for first, stop in pairwise(start)]
