"""What every reader of points gives: a source, which comes in batches."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from dcelkit.features.crs import Crs, parse_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.formats.text.answer_rows import Pieces
from dcelkit.formats.text.cells import csv_texts
from dcelkit.formats.text.coordinates import decimal_mark
from dcelkit.formats.text.splice import Texts, join_rows
from dcelkit.geometry.shapes import POINT, Shapes
from dcelkit.support.errors import InputError
from dcelkit.support.ragged import offsets

BATCH_ROWS = 65_536
NOT_A_POINT = "marked invalid, since the geometry is not a single point"
Z_DROPPED = "with a Z value, which is dropped: the result is planar"


@dataclass(frozen=True)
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

    def csv_rows(self, names: Sequence[str], style: CsvStyle) -> tuple[Pieces, int]:
        """A piece of CSV for each row, with these columns, and the number of guarded cells."""
        rows, guarded = render_rows(aligned(self.table(), names), style)
        return Pieces(rows.data, rows.start, rows.stop), guarded


class PointSource(ABC):
    """An input that has been opened, and whose columns and CRS are known.

    kind        a `table` has its coordinates among its columns; the others have a geometry
    columns     the names that the first rows have
    crs         None if unknown
    in_map_crs  whether, for lack of a CRS, the map's is meant
    """

    name: str
    kind: Literal["table", "features", "sequence"]
    columns: list[str]
    crs: Crs | None
    in_map_crs = False

    def all_columns(self) -> list[str]:
        """Also those that only later rows bring, as far as they can be known in advance."""
        return self.columns

    @abstractmethod
    def loaders(self, style: CsvStyle) -> Iterator[Callable[[], Batch]]:
        """Calls that each make a batch, on any thread. `style` is what `csv_rows` will get."""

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
    missing = Column("text", np.full(len(table), None), np.ones(len(table), bool))
    return Table({name: present.get(name.casefold(), missing) for name in names}, len(table))


def render_rows(table: Table, style: CsvStyle, lead: bytes = b"") -> tuple[Texts, int]:
    """Each row as CSV, with `lead` before its first cell, and the number of guarded cells."""
    rendered = [csv_texts(c, style.separator, style.raw_text) for c in table.columns.values()]
    parts: list[Texts | bytes] = []
    lengths = np.zeros(len(table), np.int64)
    for cells, _ in rendered:
        before = style.separator.encode() if parts else lead
        parts += [before, cells]
        lengths += len(before) + cells.stop - cells.start
    start = offsets(lengths)
    rows = Texts(join_rows(parts, len(table)), start[:-1], start[1:])
    return rows, sum(guarded for _, guarded in rendered)


def batch_of(shapes: Shapes, table: Table) -> Batch:
    """A feature has a position if it consists of exactly one point."""
    first_point = shapes.path_start[shapes.feature_start]
    sizes = np.diff(first_point)
    single = np.flatnonzero(sizes == 1)
    single = single[shapes.path_kind[shapes.feature_start[single]] == POINT]
    xy = np.full((len(shapes), 2), np.nan)
    xy[single] = shapes.xy[first_point[single]]
    sizes[single] = 0
    batch = Batch(xy, table)
    batch.flaws[NOT_A_POINT] = np.flatnonzero(sizes).tolist()
    return batch


class LayerSource(PointSource):
    def __init__(self, layer: Layer) -> None:
        self.layer, self.kind = layer, "features"
        self.name, self.crs = layer.name, layer.crs
        self.handed_out = 0
        self.columns = list(layer.table.columns)

    def loaders(self, style: CsvStyle) -> Iterator[Callable[[], Batch]]:
        for start in range(0, max(len(self.layer), 1), BATCH_ROWS):
            self.handed_out = min(start + BATCH_ROWS, len(self.layer))
            yield partial(self._batch, start, self.handed_out)

    def progress(self) -> float:
        return self.handed_out / max(len(self.layer), 1)

    def _batch(self, start: int, stop: int) -> Batch:
        table = self.layer.table.take(np.arange(start, stop))
        return batch_of(self.layer.geometry.slice(start, stop), table)
