"""Points in Parquet, as two columns or as GeoParquet. Needs the `parquet` extra."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.parquet as pq

from dcelkit.features.crs import WGS84, Crs, same_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Table, unique_names
from dcelkit.formats.common import point_columns as columns
from dcelkit.formats.common.atomic import whole_file
from dcelkit.formats.common.points import (
    BATCH_ROWS,
    NOT_A_POINT,
    Z_DROPPED,
    Batch,
    CsvStyle,
    PointSource,
    ReadOptions,
    stated_crs,
)
from dcelkit.formats.parquet.arrow import ArrowColumn, to_arrow
from dcelkit.formats.text.coordinates import read_coordinate
from dcelkit.geometry.shapes import Shapes
from dcelkit.support.errors import InputError

_WKB_POINT = np.dtype([("little_endian", "u1"), ("type", "<u4"), ("xy", "<f8", 2)])


@contextmanager
def _reported(name: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError) as error:
        cause = str(error).strip().splitlines()[0]
        raise InputError(f"{name}: cannot read it as Parquet: {cause} Export it again") from error


class ParquetSource(PointSource):
    """`source` is a local path or the content."""

    def __init__(
        self, source: str | bytes, name: str, options: ReadOptions, map_crs: Crs | None
    ) -> None:
        self.source, self.name, self.options = source, name, options
        with self._opened() as file:
            schema, self.length = file.schema_arrow, file.metadata.num_rows
        self.handed_out = 0
        self.geometry, named = _geometry_column(schema, name)
        if self.geometry is None or (options.x and options.y):
            names = unique_names(schema.names)
            if options.x and options.y:
                axes: columns.Axes | None = columns.chosen_axes(names, options.x, options.y, name)
            else:
                axes = columns.find_axes(schema.names, names, name)
            if axes is None:
                raise columns.no_coordinates(names, name)
            self.geometry, self.axes, named = None, axes, WGS84.text if axes.is_lonlat else None
        self.kind = "table" if self.geometry is None else "features"
        self.crs = options.crs or (stated_crs(named, name) if named else None)
        self.in_map_crs = self.crs is None and self.geometry is None
        self.coordinate_crs = self.crs or map_crs
        self.schema = schema
        self.columns = unique_names(name for name in schema.names if name != self.geometry)

    @contextmanager
    def _opened(self) -> Iterator[pq.ParquetFile]:
        # Given a path, pyarrow would also take a URL.
        opener = pa.BufferReader if isinstance(self.source, bytes) else pa.OSFile
        with _reported(self.name), opener(self.source) as file:
            yield pq.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)

    def loaders(self, style: CsvStyle) -> Iterator[Callable[[], Batch]]:
        if not self.length:
            yield partial(self._batch, pa.RecordBatch.from_pylist([], self.schema))
        with self._opened() as file:
            for rows in file.iter_batches(BATCH_ROWS, use_threads=False):
                self.handed_out += len(rows)
                yield partial(self._batch, rows)

    def progress(self) -> float:
        return self.handed_out / max(self.length, 1)

    def _batch(self, rows: pa.RecordBatch) -> Batch:
        pairs = zip(rows.schema.names, rows.columns, strict=True)
        table = Table([(n, ArrowColumn(a)) for n, a in pairs if n != self.geometry], len(rows))
        with _reported(self.name):
            rows.validate(full=True)
            if self.geometry is not None:
                return _geometry_batch(rows[self.geometry], table)
            x, y = rows.column(self.axes.x), rows.column(self.axes.y)
            return Batch(np.column_stack([self._numbers(x, 0), self._numbers(y, 1)]), table)

    def _numbers(self, array: pa.Array, axis: int) -> np.ndarray:
        if pa.types.is_integer(array.type) or pa.types.is_floating(array.type):
            return _floats(array)
        cells = [cell or "" for cell in array.cast(pa.string()).to_pylist()]
        marks = self.options.decimal_marks(self.coordinate_crs, cells)
        try:
            return np.array([read_coordinate(cell, axis, marks) for cell in cells], np.float64)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None


def _floats(array: pa.Array) -> np.ndarray:
    """Null becomes NaN."""
    return array.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)


def _geometry_column(schema: pa.Schema, name: str) -> tuple[str | None, str | None]:
    """Its name and the definition of its CRS."""
    if b"geo" not in (schema.metadata or {}):
        return None, None
    try:
        geo = orjson.loads(schema.metadata[b"geo"])
        primary = schema.field(geo["primary_column"]).name
        # GeoParquet: no `crs` is WGS 84, and a null one is unknown.
        crs = geo["columns"][primary].get("crs", WGS84.text)
        if isinstance(crs, dict):
            code = crs.get("id")
            crs = f"{code['authority']}:{code['code']}" if code else orjson.dumps(crs).decode()
        return primary, crs and str(crs)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"{name}: its GeoParquet metadata is faulty: {error}. Export it again"
        ) from error


def _geometry_batch(array: pa.Array, table: Table) -> Batch:
    array = getattr(array, "storage", array)
    if pa.types.is_struct(array.type):
        x, y, *_ = array.flatten()
        return Batch(np.column_stack([_floats(x), _floats(y)]), table)
    if (xy := _plain_wkb_points(array.cast(pa.large_binary()))) is not None:
        return Batch(xy, table)
    import shapely

    shapes = shapely.from_wkb(array.to_numpy(zero_copy_only=False), on_invalid="ignore")
    single = shapely.get_num_coordinates(shapes) == 1
    xy = np.full((len(array), 2), np.nan)
    xy[single] = shapely.get_coordinates(shapes[single])
    batch = Batch(xy, table)
    batch.flaws[NOT_A_POINT] = np.flatnonzero(shapely.get_num_coordinates(shapes) > 1).tolist()
    batch.flaws[Z_DROPPED] = np.flatnonzero(single & shapely.has_z(shapes)).tolist()
    return batch


def _plain_wkb_points(array: pa.LargeBinaryArray) -> np.ndarray | None:
    """The coordinates, if every value is a little-endian 2-D point."""
    if array.null_count or not len(array):
        return None
    _, starts, content = array.buffers()
    start = np.frombuffer(starts, np.int64)[array.offset :][: len(array) + 1]
    if (np.diff(start) != _WKB_POINT.itemsize).any():
        return None
    points = np.frombuffer(content, _WKB_POINT, len(array), start[0])
    is_plain = (points["little_endian"] == 1).all() and (points["type"] == 1).all()
    return points["xy"].copy() if is_plain else None


def write_parquet(batches: Iterable[Layer], path: str) -> None:
    """Write point layers with the same columns: GeoParquet, or plain if they have no shapes."""
    tables = map(_arrow_table, batches)
    first = next(tables)
    # Trying a dictionary on coordinates takes long, and never pays.
    coded = [field.name for field in first.schema if pa.types.is_string(field.type)]
    with (
        whole_file(path) as file,
        pq.ParquetWriter(file, first.schema, use_dictionary=coded) as writer,
    ):
        for table in chain([first], tables):
            arrays = map(partial(_as_field, path), table.columns, first.schema)
            writer.write_table(pa.table(list(arrays), schema=first.schema))


def _as_field(path: str, array: pa.ChunkedArray, field: pa.Field) -> pa.ChunkedArray:
    """A later input's column in the first one's type, if no value changes by that."""
    if array.type == field.type:
        return array
    with suppress(pa.ArrowException):
        if (cast := array.cast(field.type)).cast(array.type).equals(array):
            return cast
    raise InputError(
        f"{path}: the column {field.name!r} is {field.type} in one input and {array.type} in "
        "another. Locate them apart, or write CSV"
    )


def _arrow_table(layer: Layer) -> pa.Table:
    arrays = [to_arrow(column) for column in layer.table.columns.values()]
    if layer.shapes is None:
        return pa.table(arrays, list(layer.table.columns))
    names = unique_names([*layer.table.columns, "geometry"])
    column: dict[str, Any] = {"encoding": "WKB", "geometry_types": ["Point"]}
    if not same_crs(layer.crs, WGS84):
        column["crs"] = layer.crs and layer.crs.to_pyproj().to_json_dict()
    geo = {"version": "1.1.0", "primary_column": names[-1], "columns": {names[-1]: column}}
    return pa.table([*arrays, _wkb(layer.shapes)], names, metadata={"geo": orjson.dumps(geo)})


def _wkb(shapes: Shapes) -> pa.Array:
    points = np.ones(len(shapes.xy), _WKB_POINT)
    points["xy"] = shapes.xy
    start = (shapes.feature_start * _WKB_POINT.itemsize).astype(np.int32)
    present = np.packbits(np.diff(start) > 0, bitorder="little")
    buffers = [pa.py_buffer(part) for part in (present, start, points.view(np.uint8))]
    return pa.Array.from_buffers(pa.binary(), len(shapes), buffers)
