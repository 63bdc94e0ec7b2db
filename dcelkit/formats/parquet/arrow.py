"""Tables to and from Arrow. Needs the `parquet` extra."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dcelkit.features.table import Column, Kind, Table
from dcelkit.formats.text.cells import as_text

_KINDS: list[tuple[Kind, list[str]]] = [
    ("integer", ["signed_integer", "uint8", "uint16", "uint32"]),
    ("real", ["floating"]),
    ("boolean", ["boolean"]),
    ("date", ["date"]),
    ("time", ["time"]),
    ("datetime", ["timestamp"]),
    ("json", ["nested", "uint64"]),
]
_NUMERIC = {"integer": pa.int64(), "real": pa.float64(), "boolean": pa.bool_()}


class ArrowColumn(Column):
    """Converted only if it goes to another format, so Parquet to Parquet keeps every type."""

    def __init__(self, array: pa.Array) -> None:
        self.array = array
        self.kind = _kind_of(array.type.value_type if _is_coded(array) else array.type)

    def __len__(self) -> int:
        return len(self.array)

    def arrays(self) -> tuple[np.ndarray, np.ndarray]:
        array = self.array.dictionary_decode() if _is_coded(self.array) else self.array
        null = array.is_null().to_numpy(zero_copy_only=False)
        if self.kind in _NUMERIC:
            if array.type == pa.float32():  # as typed: 0.1, not 0.10000000149011612
                array = array.cast(pa.string())
            array = array.cast(_NUMERIC[self.kind])
            return array.fill_null(pa.scalar(0).cast(array.type)).to_numpy(
                zero_copy_only=False
            ), null
        if self.kind == "json" or "binary" in str(array.type):
            return np.fromiter(map(_plain, array.to_pylist()), object, len(array)), null
        array = array.cast(pa.string())
        if self.kind == "datetime":
            array = pc.replace_substring(array, " ", "T", max_replacements=1)
            array = pc.replace_substring_regex(array, r"([+-]\d\d)(\d\d)$", r"\1:\2")
        return np.fromiter(array.to_pylist(), object, len(array)), null

    def take(self, rows: np.ndarray) -> "ArrowColumn":
        return ArrowColumn(self.array.take(pa.array(rows, mask=rows < 0)))


def to_arrow(column: Column) -> pa.Array:
    if isinstance(column, ArrowColumn):
        return column.array
    values, null = column.arrays()
    if column.kind == "json":
        return pa.array(list(map(as_text, values)), pa.string(), mask=null)
    array = pa.array(values, _NUMERIC.get(column.kind, pa.string()), mask=null)
    return array.cast(pa.date32()) if column.kind == "date" else array


def in_arrow(table: Table) -> Table:
    """The same table, for when its rows are to be taken many times on their way to Parquet."""
    return Table({n: ArrowColumn(to_arrow(c)) for n, c in table.columns.items()}, len(table))


def _is_coded(array: pa.Array) -> bool:
    return pa.types.is_dictionary(array.type)


def _kind_of(type: pa.DataType) -> Kind:
    for kind, tests in _KINDS:
        if any(getattr(pa.types, f"is_{test}")(type) for test in tests):
            return kind
    return "text"


def _plain(value: object) -> object:
    """As JSON can hold it."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, bytes):
        return value.hex()
    return value if value is None or isinstance(value, str | int | float) else str(value)
