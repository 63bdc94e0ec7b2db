"""Writing a .dbf file in UTF-8, and saying what it could not hold. dbf.py has the layout."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from dcelkit.features.table import Column, Kind, Table
from dcelkit.formats.common.parts import joined
from dcelkit.formats.common.survey import Survey
from dcelkit.formats.shapefile.dbf import END_OF_FIELDS, FIELD, HEADER
from dcelkit.formats.text.cells import csv_texts, stored_bytes
from dcelkit.formats.text.splice import Texts
from dcelkit.support.errors import OutputError
from dcelkit.support.messages import plural, printable, warn

_NAME_BYTES = 10
_TEXT_BYTES = 254
_MOST_BYTES = 2**16 - 1  # of the header, and of a record
_USUAL_FIELDS = 255
# GDAL reads a wider integer field as reals.
_INTEGER_WIDTH = 18
_CHUNK_BYTES = 2**23
# A kind's type, least width and decimals. A real is given the shortest digits that read back the
# same: readers ignore the stated decimals.
_TYPES: dict[Kind, tuple[bytes, int, int]] = {
    "boolean": (b"L", 1, 0),
    "date": (b"D", 8, 0),
    "real": (b"N", 24, 15),
    "integer": (b"N", 9, 0),
}


@dataclass
class _Field:
    type: bytes
    width: int
    decimals: int
    shortened: int = 0
    first_shortened: int = 0


def dbf_chunks(survey: Survey, path: str) -> Iterator[bytes]:
    fields = _fields(survey, path)
    header_bytes = HEADER.size + FIELD.size * len(fields) + 1
    record_bytes = 1 + sum(field.width for field in fields.values())
    remedy = "Keep fewer with --fields, or write .gpkg"
    if max(header_bytes, record_bytes) > _MOST_BYTES:
        raise OutputError(f"{path}: a shapefile cannot hold this many fields. {remedy}")
    if len(fields) > _USUAL_FIELDS:
        warn(
            f"{path}: it has {len(fields):,} fields, and many programs read only "
            f"{_USUAL_FIELDS} of a shapefile. {remedy}"
        )
    # A fixed date, so that the same input gives the same bytes.
    yield HEADER.pack(3, 100, 1, 1, survey.rows, header_bytes, record_bytes, 0)
    for name, field in zip(_short_names(list(fields), path), fields.values(), strict=True):
        yield FIELD.pack(name.encode(), field.type, field.width, field.decimals)
    yield END_OF_FIELDS
    step = max(1, _CHUNK_BYTES // record_bytes)
    for _, table in _tables(survey):
        for start in range(0, len(table), step):
            yield _records(table.take(np.arange(start, min(start + step, len(table)))), fields)
    yield b"\x1a"


def _tables(survey: Survey) -> Iterator[tuple[int, Table]]:
    """Each with the number of its first row. The format needs at least one field."""
    row = 0
    for piece in survey.pieces():
        numbers = np.arange(row, row + len(piece))
        yield row, piece.table if piece.table.columns else Table.of_ids(FID=numbers)
        row += len(piece)


def _fields(survey: Survey, path: str) -> dict[str, _Field]:
    """As wide as the values need."""
    kinds = survey.kinds or {"FID": "integer"}
    fields = {name: _Field(*_TYPES.get(kind, (b"C", 1, 0))) for name, kind in kinds.items()}
    unsettled = [name for name, kind in kinds.items() if kind == "integer" or kind not in _TYPES]
    for row, table in _tables(survey):
        for name in unsettled:
            field, cells = fields[name], _cells(table.columns[name])
            lengths = cells.stop - cells.start
            field.width = min(_TEXT_BYTES, int(lengths.max(initial=field.width)))
            if len(too_long := np.flatnonzero(lengths > _TEXT_BYTES)):
                field.first_shortened += 0 if field.shortened else row + too_long[0]
                field.shortened += len(too_long)
    for name, field in fields.items():
        if kinds[name] == "integer" and field.width > _INTEGER_WIDTH:
            field.type = b"C"
        if field.shortened:
            warn(
                f"{path}: shortened {plural(field.shortened, 'value')} of field {name!r} to "
                f"{_TEXT_BYTES} bytes, first in row {field.first_shortened}. "
                "A .gpkg file keeps them whole"
            )
    survey.note_as_text(
        (n for n, f in fields.items() if f.type == b"C" and kinds[n] != "text"), path
    )
    return fields


def _cut(text: str, size: int) -> str:
    return text.encode(errors="replace")[:size].decode(errors="ignore")


def _short_names(names: list[str], path: str) -> list[str]:
    fitting = {name for name in names if name and name == _cut(name, _NAME_BYTES).strip()}
    taken = {name.casefold() for name in fitting}
    renamed = {}
    for name in (name for name in names if name not in fitting):
        # `feature_id_1` and `feature_id_2` should still be told apart by their ends.
        stem, _, number = name.rpartition("_")
        own = f"_{number}" if stem and number.isascii() and number.isdigit() else ""
        for attempt in count():
            suffix = f"_{attempt}" if attempt else own if len(own) < 4 else ""
            short = (_cut(name, _NAME_BYTES - len(suffix)).strip() or "field") + suffix
            if short.casefold() not in taken:
                break
        taken.add(short.casefold())
        renamed[name] = short
    if renamed:
        changes = ", ".join(f"{name} to {short}" for name, short in renamed.items())
        warn(f"{path}: a shapefile's field names hold 10 bytes: shortened {printable(changes)}")
    return [renamed.get(name, name) for name in names]


def _cells(column: Column) -> Texts:
    """Without padding."""
    values, null = column.arrays()
    if column.kind == "boolean":
        start = np.where(null, 2, values.astype(np.int64))
        return Texts(b"FT?", start, start + 1)
    if column.kind == "date":
        dates = (date or "00000000" for date in column.tolist())
        return Texts.of([date.replace("-", "").encode() for date in dates])
    if column.kind in ("integer", "real"):
        return csv_texts(column, ",", True)[0]
    return stored_bytes(Column("text", values, null) if column.kind == "binary" else column)


def _records(table: Table, fields: dict[str, _Field]) -> bytes:
    spaces, zeros = b" " * _TEXT_BYTES, np.zeros(len(table), np.int64)
    pieces = [Texts(spaces, zeros, zeros + 1)]  # not deleted
    for name, field in fields.items():
        cells = _cells(table.columns[name])
        stop = cells.stop.copy()
        for row in np.flatnonzero(stop - cells.start > field.width):
            start = cells.start[row]
            cut = cells.data[start : start + field.width].decode(errors="ignore")
            stop[row] = start + len(cut.encode())
        value = Texts(cells.data, cells.start, stop)
        padding = Texts(spaces, zeros, field.width - (stop - cells.start))
        pieces += [padding, value] if field.type == b"N" else [value, padding]
    return joined(pieces)[0].replace(b"\0", b" ")
