"""Text that many rows repeat, such as a map's attributes on points. Needs the `parquet` extra."""

import numpy as np
import pyarrow as pa

from dcelkit.features.table import Table
from dcelkit.formats.parquet.arrow import ArrowColumn, in_arrow

# Each row group holds the whole dictionary.
_MOST_VALUES = 8192


class RepeatedColumn(ArrowColumn):
    """Goes to Parquet as a dictionary, which spares copying and hashing the text for each row,
    and comes back as plain text.

    codes  int32: the place in `values` for each row, or -1 for null
    """

    def __init__(self, values: pa.Array, codes: np.ndarray) -> None:
        self.values, self.codes = values, codes
        present = np.packbits(codes >= 0, bitorder="little")
        buffers = [pa.py_buffer(present), pa.py_buffer(np.maximum(codes, 0))]
        type = pa.dictionary(pa.int32(), values.type)
        super().__init__(
            pa.DictionaryArray.from_buffers(type, len(codes), buffers, values), kind="text"
        )

    def take(self, rows: np.ndarray) -> "RepeatedColumn":
        with_null = np.append(self.codes, np.int32(-1))
        return RepeatedColumn(self.values, with_null.take(np.maximum(rows, np.intp(-1))))


def repeated(table: Table) -> Table:
    """`in_arrow`, with a dictionary for each column of few texts."""
    columns = in_arrow(table).columns
    for name, column in columns.items():
        if isinstance(column, ArrowColumn) and column.array.type == pa.string():
            coded = column.array.dictionary_encode()
            if 0 < len(coded.dictionary) <= _MOST_VALUES:
                codes = coded.indices.fill_null(-1).to_numpy()
                columns[name] = RepeatedColumn(coded.dictionary, codes)
    return Table(columns, len(table))
