"""Points in Parquet, as two columns or as GeoParquet. Needs the `parquet` extra."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from dcelkit.features.crs import WGS84, Crs
from dcelkit.features.table import unique_names
from dcelkit.formats.common import point_columns as columns
from dcelkit.formats.common.points import (
    BATCH_ROWS,
    Batch,
    CsvStyle,
    PointSource,
    ReadOptions,
    batch_of,
    stated_crs,
)
from dcelkit.formats.parquet.source import ParquetInput
from dcelkit.formats.text.coordinates import read_coordinate
from dcelkit.support.errors import InputError


class ParquetSource(PointSource):
    """`source` is the local path of a file or folder, or the content."""

    def __init__(
        self, source: str | bytes, name: str, options: ReadOptions, map_crs: Crs | None
    ) -> None:
        self.input = file = ParquetInput(source, name, options.layer)
        self.name, self.options, self.handed_out = name, options, 0
        named = file.crs
        if file.geometry is None or (options.x and options.y):
            names = unique_names(file.schema.names)
            if options.x and options.y:
                axes: columns.Axes | None = columns.chosen_axes(names, options.x, options.y, name)
            else:
                axes = columns.find_axes(file.schema.names, names, name)
            if axes is None:
                raise columns.no_coordinates(names, name)
            file.geometry, self.axes, named = None, axes, WGS84.text if axes.is_lonlat else None
        self.kind = "table" if file.geometry is None else "features"
        self.crs = options.crs or (stated_crs(named, name) if named else None)
        self.in_map_crs = self.crs is None and file.geometry is None
        self.coordinate_crs = self.crs or map_crs
        self.columns, self.has_boxes = file.columns, file.covering is not None

    def loaders(self, style: CsvStyle | None) -> Iterator[Callable[[], Batch]]:
        for rows in self.input.batches(BATCH_ROWS):
            self.handed_out += len(rows)
            yield partial(self._batch, rows)

    def progress(self) -> float:
        return self.handed_out / max(self.input.length, 1)

    def _batch(self, rows: pa.RecordBatch) -> Batch:
        table = self.input.table(rows)
        with self.input.reported():
            if self.kind == "features":
                rows[self.input.geometry].validate(full=True)
                outlines = self.input.outlines(rows, strict=False)
                return batch_of(outlines.shapes, table, outlines.z)
            x, y = rows.column(self.axes.x), rows.column(self.axes.y)
            return Batch(np.column_stack([self._numbers(x, 0), self._numbers(y, 1)]), table)

    def _numbers(self, array: pa.Array, axis: int) -> np.ndarray:
        if pa.types.is_integer(array.type) or pa.types.is_floating(array.type):
            return array.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)  # null: NaN
        cells = [cell or "" for cell in array.cast(pa.string()).to_pylist()]
        marks = self.options.decimal_marks(self.coordinate_crs, cells)
        try:
            return np.array([read_coordinate(cell, axis, marks) for cell in cells], np.float64)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
