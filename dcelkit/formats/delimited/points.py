"""Points in delimited text. The kernel takes the ordinary rows, and leaves the odd ones here."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

import numpy as np

from dcelkit.features.crs import WGS84, Crs
from dcelkit.features.table import Column, Table
from dcelkit.formats.common import point_columns as columns
from dcelkit.formats.common.draft import note_renamed
from dcelkit.formats.common.point_columns import WKT_NAMES, Axes
from dcelkit.formats.common.points import (
    MARKED_INVALID,
    Batch,
    CsvStyle,
    PointSource,
    ReadOptions,
    render_rows,
    stated_crs,
)
from dcelkit.formats.delimited.dialect import SPACE, Cells, read_dialect, trimmed
from dcelkit.formats.delimited.records import (
    read_cells,
    read_column,
    read_numbers,
    read_record,
    scan,
)
from dcelkit.formats.text.coordinates import (
    is_coordinate,
    read_coordinate,
    read_point,
)
from dcelkit.formats.text.decimals import COMMA, POINT
from dcelkit.formats.text.splice import Texts
from dcelkit.formats.text.streams import Stream, count_lines
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note
from dcelkit.support.numerals import decimal_mark

_KERNEL_MARKS = {"": POINT, ".": POINT, ",": COMMA, ".,": POINT | COMMA}
_SURPLUS = "with more cells than the header; the surplus is kept in the last column"
_SHIFTED = (
    f"{MARKED_INVALID}, since the cells do not match the header and the coordinates may have "
    "shifted. Put quotes around cells that are empty or hold the separator"
)


class _Coordinates:
    """What `read_dialect` is to look for."""

    def __init__(self, options: ReadOptions) -> None:
        self.given = [options.x, options.y] if options.x and options.y else []

    def named_in(self, header: Cells, hints: bool) -> list[int]:
        if self.given:
            places = [columns.column_place(header, name) for name in self.given]
            return [place for place in places if place is not None and None not in places]
        for xs, ys in columns.candidates(header, hints):
            return [xs[0], ys[0]]
        return columns.named_columns(header, WKT_NAMES)[:1]

    def held_by(self, row: Cells) -> bool:
        if not self.given:
            return columns.holds_wkt(row) or (len(row) == 2 and all(map(is_coordinate, row)))
        places = [int(given) - 1 if given.isdecimal() else -1 for given in self.given]
        return all(0 <= place < len(row) and is_coordinate(row[place]) for place in places)


class DelimitedSource(PointSource):
    kind = "table"

    def __init__(self, stream: Stream, options: ReadOptions, map_crs: Crs | None) -> None:
        self.stream = stream
        self.name = stream.name
        self.dialect = read_dialect(stream, _Coordinates(options))
        self.columns = self.dialect.names()
        if self.columns and self.columns[0].lstrip("\x1e").startswith('{"'):
            raise InputError(f"{self.name}: it is JSON, but for its first lines. Remove those")
        # Some programs end every row with a separator, and the header without.
        narrowest = min(map(len, self.dialect.sample), default=0)
        self.padded_width = max(len(self.dialect.header or self.columns), narrowest)
        self.axes = self._find_axes(options)
        note_renamed(filter(None, self.dialect.header or []), self.name)
        x, y = self.axes.x, self.axes.y
        cells = [row[at] for row in self.dialect.sample for at in (x, y) if at < len(row)]
        self.srid = next(filter(None, (read_point(cell)[2] for cell in cells if x == y)), None)
        self.crs = options.crs or (WGS84 if self.axes.is_lonlat else None)
        if self.srid and not self.crs:
            self.crs = stated_crs(str(self.srid), self.name)
        self.crs_is_given = options.crs is not None
        self.in_map_crs = self.crs is None
        # Asking whether a CRS is in degrees may load PROJ, which plain numbers do not need.
        self.marks = cache(partial(options.decimal_marks, self.crs or map_crs, cells))
        is_plain = options.decimal != "," and all("," not in c and c.count(".") < 2 for c in cells)
        self.kernel_marks = POINT if is_plain else _KERNEL_MARKS[self.marks()]

    def _find_axes(self, options: ReadOptions) -> Axes:
        names, header, sample = self.columns, self.dialect.header, self.dialect.sample
        if options.x and options.y:
            return columns.chosen_axes(names, options.x, options.y, self.name)
        if header and (axes := columns.find_axes(header, names, self.name)):
            return axes
        if (place := columns.wkt_column(names, sample)) is not None:
            return Axes(place, place)
        if header or not sample:
            raise columns.no_coordinates(names, self.name)
        # Only a hemisphere letter can say that the latitude is first.
        x, y = (0, 1) if is_coordinate(sample[0][0], (0,)) else (1, 0)
        names[x], names[y] = "x", "y"
        note(f"{self.name}: it has no header, so its columns are taken as {names[0]}, {names[1]}")
        return Axes(x, y)

    def loaders(self, style: CsvStyle | None) -> Iterator[Callable[[], Batch]]:
        for text, line in self.dialect.blocks(self.stream):
            yield partial(_Rows, self, text, line, style)

    def progress(self) -> float:
        return self.stream.progress()

    def place_of(self, name: str) -> int:
        return [known.casefold() for known in self.columns].index(name.casefold())

    def mark_of(self, *places: int) -> str:
        """The decimal mark that the first rows show in these columns, if any."""
        sample = self.dialect.sample
        return decimal_mark(row[at] for row in sample for at in places if at < len(row))

    def fitted(self, row: Cells) -> Cells:
        """A short row is filled up, and the surplus of a long one joins its last cell."""
        last = len(self.columns) - 1
        row = row + [""] * (last + 1 - len(row))
        return [*row[:last], chr(self.dialect.separator).join(trimmed(row[last:]))]

    def table_of(self, cells: np.ndarray) -> Table:
        """From objects, with a row for each record."""
        columns = [Column("text", column) for column in cells.T]
        return Table(zip(self.columns, columns, strict=True), len(cells))

    def may_have_shifted(self, row: Cells) -> bool:
        """Whether other cells of a ragged row could as well be its coordinates."""
        filled, last = len(trimmed(row)), max(self.axes.x, self.axes.y)
        if self.dialect.separator == SPACE and filled < len(self.columns):
            return 1 < last < filled  # between spaces, an empty cell leaves no trace
        surplus = max(filled - len(self.columns), len(row) - self.padded_width, 0)
        return self.axes.x != self.axes.y and any(map(is_coordinate, row[last + 1 :][:surplus]))

    def position(self, row: Cells) -> tuple[float, float]:
        x, y = self.axes.x, self.axes.y
        if max(x, y) >= len(row):
            return math.nan, math.nan
        if x == y:
            east, north, srid = read_point(row[x])
            if srid not in (None, self.srid) and not self.crs_is_given:
                raise InputError(f"its SRID, {srid}, is not the first rows'. Reproject them to one")
            return east, north
        return read_coordinate(row[x], 0, self.marks()), read_coordinate(row[y], 1, self.marks())


class _Rows(Batch):
    """A block of records. Its cells become objects only if a table is asked for."""

    def __init__(
        self, source: DelimitedSource, text: memoryview, line: int, style: CsvStyle | None
    ) -> None:
        self.source, self.text, self.flaws = source, text, {}
        separator, width = source.dialect.separator, len(source.columns)
        self.rows, self.row_start, self.xy, odd = scan(
            text,
            separator,
            width,
            source.padded_width,
            source.axes.x,
            source.axes.y,
            source.kernel_marks,
            ord(style.separator) if style else 0,
        )
        self.odd_rows = odd[:, 0]
        self.odd_cells = np.empty((len(odd), width), object)
        for index, (row, at) in enumerate(odd.tolist()):
            cells, _ = read_record(text, at, separator)
            self.odd_cells[index] = source.fitted(cells)
            if source.may_have_shifted(cells):
                self.xy[row] = math.nan
                self.flaws.setdefault(_SHIFTED, []).append(row)
                continue
            if any(cells[width:]):
                self.flaws.setdefault(_SURPLUS, []).append(row)
            try:
                self.xy[row] = source.position(cells)
            except InputError as error:
                where = f"{source.name}: line {line + count_lines(text[:at])}"
                raise InputError(f"{where}: {error}") from None

    def table(self) -> Table:
        width = len(self.source.columns)
        flat = read_cells(self.text, self.source.dialect.separator, width)
        cells = np.fromiter(flat, object, len(flat)).reshape(-1, width)
        cells[self.odd_rows] = self.odd_cells
        return self.source.table_of(cells)

    def column(self, name: str) -> Column:
        place = self.source.place_of(name)
        found = read_column(self.text, self.source.dialect.separator, place, len(self.xy))
        cells = np.fromiter(found, object, len(found))
        cells[self.odd_rows] = self.odd_cells[:, place]
        return Column("text", cells)

    def numbers(self, name: str, decimal: str | None) -> Column:
        source, place = self.source, self.source.place_of(name)
        marks = decimal or source.mark_of(place) or source.mark_of(source.axes.x, source.axes.y)
        values, are_whole, others = read_numbers(
            self.text, source.dialect.separator, place, len(self.xy), _KERNEL_MARKS[marks]
        )
        # Read by itself, the first half of an unquoted 3,5 would pass for the number.
        others |= dict(zip(self.odd_rows.tolist(), self.odd_cells[:, place], strict=True))
        rows, null = list(others), np.isnan(values)
        spelled = self._spelled(name, rows, list(others.values()), marks)
        if are_whole := are_whole and spelled.kind == "integer":
            values = np.where(null, 0, values).astype(np.int64)
        values[rows], null[rows] = spelled.arrays()
        return Column("integer" if are_whole else "real", values, null)

    def csv_rows(self, names: Sequence[str], style: CsvStyle) -> tuple[Texts, int]:
        if [name.casefold() for name in names] != [name.casefold() for name in self.source.columns]:
            return super().csv_rows(names, style)
        start, stop = self.row_start[:-1], self.row_start[1:]
        if not len(self.odd_rows):
            return Texts(self.rows, start, stop), 0
        mended, guarded = render_rows(self.source.table_of(self.odd_cells), style)
        start, stop = start.copy(), stop.copy()
        start[self.odd_rows] = mended.start + len(self.rows)
        stop[self.odd_rows] = mended.stop + len(self.rows)
        return Texts(b"".join([self.rows.data, mended.data]), start, stop), guarded
