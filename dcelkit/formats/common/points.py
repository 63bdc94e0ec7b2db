"""What every reader of points gives: a source, which comes in batches."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, Literal

import numpy as np

from dcelkit.features.crs import Crs, parse_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.formats.text.cells import csv_texts
from dcelkit.formats.text.coordinates import number_in
from dcelkit.formats.text.splice import Texts, join_rows
from dcelkit.geometry.shapes import POINT, Shapes
from dcelkit.support.errors import InputError
from dcelkit.support.numerals import decimal_mark, is_no_value
from dcelkit.support.ragged import offsets
from dcelkit.support.record import record

BATCH_ROWS = 65_536
MARKED_INVALID = "marked invalid"
NOT_A_POINT = f"{MARKED_INVALID}, since the geometry is not a single point"
Z_DROPPED = "with a Z value, which is dropped: the result is planar"


@record
class ReadOptions:
    """What the user says about the points; None leaves it to the file.

    x, y               column names, or numbers from 1
    fallback_encoding  for text that is not UTF-8, where `encoding` is for any text
    decimal            '.' or ','
    """

    x: str | None = None
    y: str | None = None
    crs: Crs | None = None
    layer: str | None = None
    encoding: str | None = None
    fallback_encoding: str | None = None
    decimal: str | None = None

    def decimal_marks(self, crs: Crs | None, sample: Sequence[str]) -> str:
        """The `marks` of `read_coordinate`, for cells like these."""
        if crs is not None and crs.is_geographic:
            return ".,"
        return self.decimal or decimal_mark(sample)


@dataclass(frozen=True)
class CsvStyle:
    separator: str = ","
    raw_text: bool = False


class Batch:
    """Consecutive points.

    xy     float64 (n, 2), not finite where a row has no usable coordinates
    flaws  the rows that the user should hear of, under what is to be said of them
    """

    def __init__(self, xy: np.ndarray, table: Table) -> None:
        self.xy = xy
        self.flaws: dict[str, list[int]] = {}
        self._table = table

    def table(self) -> Table:
        return self._table

    def csv_rows(self, names: Sequence[str], style: CsvStyle) -> tuple[Texts, int]:
        """A piece of CSV for each row, with these columns, and the number of guarded cells."""
        return render_rows(aligned(self.table(), names), style)

    def column(self, name: str) -> Column:
        return aligned(self.table(), [name]).columns[name]

    def numbers(self, name: str, decimal: str | None) -> Column:
        """A column as integers or reals. Text must spell a number, or no value."""
        column = self.column(name)
        if column.kind in ("integer", "real", "boolean"):
            return column
        cells = column.tolist()
        marks = decimal or decimal_mark(cell for cell in cells[:200] if isinstance(cell, str))
        return self._spelled(name, list(range(len(cells))), cells, marks)

    def _spelled(self, name: str, rows: list[int], cells: list[Any], marks: str) -> Column:
        """The numbers in the cells of these rows. A row that is no point, such as one of units,
        may hold anything.
        """
        values, read = [], cache(partial(number_in, marks=marks))
        is_point = np.isfinite(self.xy[rows]).all(axis=1).tolist()
        for row, given, counts in zip(rows, cells, is_point, strict=True):
            cell = given if counts else None
            value = read(cell) if isinstance(cell, str) else cell
            if value is None and cell and is_no_value(cell):
                self.flaws.setdefault(f"with a word for no value in {name!r}", []).append(row)
            elif cell and not isinstance(value, int | float):
                raise InputError(f"it has {cell!r:.60}. Choose a field of numbers")
            values.append(value)
        column = Column.of(values, None if float in map(type, values) else "integer")
        return column if column.kind == "integer" else Column.of(values, "real")


class PointSource(ABC):
    """An input that has been opened, and whose columns and CRS are known.

    kind        a `table` has its coordinates among its columns; the others have a geometry
    columns     the names that the first rows have
    crs         None if unknown
    in_map_crs  whether, for lack of a CRS, the map's is meant
    has_boxes   whether it is GeoParquet with a column of boxes, which the result is to have too
    size        its share of the work, in bytes; None if there is no telling, as with a pipe
    """

    name: str
    kind: Literal["table", "features", "sequence"]
    columns: list[str]
    crs: Crs | None
    in_map_crs = False
    has_boxes = False
    size: int | None = 1

    def all_columns(self) -> list[str]:
        """Also those that only later rows bring, as far as they can be known in advance."""
        return self.columns

    @abstractmethod
    def loaders(self, style: CsvStyle | None) -> Iterator[Callable[[], Batch]]:
        """Calls that each make a batch, on any thread. `style` is that of `csv_rows`, if any."""

    @abstractmethod
    def progress(self) -> float:
        """The fraction that has been handed out."""


def stated_crs(definition: str, name: str) -> Crs:
    """The CRS that the input `name` gives for itself."""
    try:
        return parse_crs(definition)
    except InputError as error:
        raise InputError(f"{name}: {error}, with --points-crs") from error


def aligned(table: Table, names: Sequence[str]) -> Table:
    """These columns in this order, whatever their case; null where the table lacks one."""
    present = {name.casefold(): column for name, column in table.columns.items()}
    if lacking := {name.casefold() for name in names} - present.keys():
        present |= dict.fromkeys(lacking, Column.nulls(len(table), "text"))
    return Table({name: present[name.casefold()] for name in names}, len(table))


def render_rows(table: Table, style: CsvStyle, lead: bytes = b"") -> tuple[Texts, int]:
    """Each row as CSV, with `lead` before its first cell, and the number of guarded cells."""
    rendered = [csv_texts(c, style.separator, style.raw_text) for c in table.columns.values()]
    parts: list[Texts | bytes] = []
    for cells, _ in rendered:
        parts += [style.separator.encode() if parts else lead, cells]
    return joined(parts, len(table)), sum(guarded for _, guarded in rendered)


def joined(parts: Sequence[Texts | bytes], count: int) -> Texts:
    """`join_rows`, with the rows kept apart."""
    lengths = np.zeros(count, np.int64)
    for part in parts:
        lengths += len(part) if isinstance(part, bytes) else part.stop - part.start
    start = offsets(lengths)
    return Texts(join_rows(parts, count), start[:-1], start[1:])


def batch_of(shapes: Shapes, table: Table, z: np.ndarray | None = None) -> Batch:
    """A feature has a position if it consists of exactly one point. `z` is for each point."""
    first_point = shapes.path_start[shapes.feature_start]
    sizes = np.diff(first_point)
    single = np.flatnonzero(sizes == 1)
    single = single[shapes.path_kind[shapes.feature_start[single]] == POINT]
    xy = np.full((len(shapes), 2), np.nan)
    xy[single] = shapes.xy[first_point[single]]
    sizes[single] = 0
    batch = Batch(xy, table)
    batch.flaws[NOT_A_POINT] = np.flatnonzero(sizes).tolist()
    if z is not None:
        batch.flaws[Z_DROPPED] = single[np.isfinite(z[first_point[single]])].tolist()
    return batch


def point_shapes(xy: np.ndarray) -> Shapes:
    """A point that is not finite becomes a feature without geometry."""
    is_usable = np.isfinite(xy[:, 0]) & np.isfinite(xy[:, 1])
    if is_usable.all():
        return Shapes.uniform(xy[:, None], POINT)
    return replace(Shapes.uniform(xy[is_usable, None], POINT), feature_start=offsets(is_usable))


class LayerSource(PointSource):
    """Points that are in memory: the layer's own, or else `xy`."""

    def __init__(self, layer: Layer, xy: np.ndarray | None = None) -> None:
        self.layer, self.xy, self.kind = layer, xy, "features" if xy is None else "table"
        self.name, self.crs = layer.name, layer.crs
        self.in_map_crs = xy is not None and layer.crs is None
        self.handed_out = 0
        self.columns = list(layer.table.columns)

    def loaders(self, style: CsvStyle | None) -> Iterator[Callable[[], Batch]]:
        for start in range(0, max(len(self.layer), 1), BATCH_ROWS):
            self.handed_out = min(start + BATCH_ROWS, len(self.layer))
            yield partial(self._batch, start, self.handed_out)

    def progress(self) -> float:
        return self.handed_out / max(len(self.layer), 1)

    def whole(self) -> Batch:
        table = self.layer.table
        return batch_of(self.layer.geometry, table) if self.xy is None else Batch(self.xy, table)

    def _batch(self, start: int, stop: int) -> Batch:
        table = self.layer.table.take(np.arange(start, stop))
        if self.xy is not None:
            return Batch(self.xy[start:stop], table)
        return batch_of(self.layer.geometry.slice(start, stop), table)
