"""Writing a .dbf file in UTF-8, and saying what it could not hold. dbf.py has the layout."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from dcelkit.features.table import Column, Table
from dcelkit.formats.shapefile.dbf import END_OF_FIELDS, FIELD, HEADER
from dcelkit.formats.text.cells import as_text, csv_cells
from dcelkit.support.errors import OutputError
from dcelkit.support.messages import note, plural, printable, warn

_NAME_BYTES = 10
_TEXT_BYTES = 254
_MOST_BYTES = 2**16 - 1  # of the header, and of a record
# GDAL reads a wider integer field as reals.
_INTEGER_WIDTH = 18
_RECORDS_PER_CHUNK = 50_000


def dbf_chunks(tables: list[Table], path: str) -> Iterator[bytes]:
    """The file for these consecutive parts of one table."""
    rows = sum(map(len, tables))
    columns = {}
    for name, column in tables[0].columns.items():
        values, null = zip(*(table.columns[name].arrays() for table in tables), strict=True)
        columns[name] = Column(column.kind, np.concatenate(values), np.concatenate(null))
    columns = columns or {"FID": Column.of_ids(np.arange(rows))}  # the format needs one field
    fields = [_cells(column, name, path) for name, column in columns.items()]
    header_bytes = HEADER.size + FIELD.size * len(fields) + 1
    record_bytes = 1 + sum(cells.itemsize for _, _, cells in fields)
    if max(header_bytes, record_bytes) > _MOST_BYTES:
        raise OutputError(
            f"{path}: a shapefile cannot hold this many fields. Keep fewer with --fields, "
            "or write .gpkg"
        )
    # A fixed date, so that the same input gives the same bytes.
    yield HEADER.pack(3, 100, 1, 1, rows, header_bytes, record_bytes, 0)
    for name, (kind, decimals, cells) in zip(
        _short_names(list(columns), path), fields, strict=True
    ):
        yield FIELD.pack(name.encode(), kind, cells.itemsize, decimals)
    yield END_OF_FIELDS
    for start in range(0, rows, _RECORDS_PER_CHUNK):
        chunk = [cells[start : start + _RECORDS_PER_CHUNK, None] for _, _, cells in fields]
        live = np.zeros((len(chunk[0]), 1), np.uint8)
        records = np.hstack([live, *(cells.view(np.uint8) for cells in chunk)])
        records[records == 0] = ord(" ")
        yield records.tobytes()
    yield b"\x1a"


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


def _cells(column: Column, name: str, path: str) -> tuple[bytes, int, np.ndarray]:
    """The field's type, its decimals, and its cells as bytes of one width."""
    values, null = column.arrays()
    if column.kind == "boolean":
        return b"L", 0, np.where(null, b"?", np.where(values, b"T", b"F"))
    if column.kind == "date":
        dates = [(date or "00000000").replace("-", "") for date in column.tolist()]
        return b"D", 0, np.array(dates, "S8")
    if column.kind in ("integer", "real"):
        # The shortest digits that read back the same; readers ignore the stated decimals.
        cells = csv_cells(column)[0]
        width = max(map(len, cells), default=0)
        if column.kind == "real":
            return b"N", 15, np.array([cell.rjust(24) for cell in cells], "S24")
        if width <= _INTEGER_WIDTH:
            width = max(width, 9)
            return b"N", 0, np.array([cell.rjust(width) for cell in cells], f"S{width}")
        note(f"{path}: field {name!r} is written as text: its integers exceed 18 digits")
    elif column.kind != "text":
        note(f"{path}: field {name!r} is written as text: a shapefile has no {column.kind} type")
    texts = [as_text(value).encode(errors="replace") for value in column.tolist()]
    if too_long := [row for row, text in enumerate(texts) if len(text) > _TEXT_BYTES]:
        warn(
            f"{path}: shortened {plural(len(too_long), 'value')} of field {name!r} to "
            f"{_TEXT_BYTES} bytes, first in row {too_long[0]}. A .gpkg file keeps them whole"
        )
        for row in too_long:
            texts[row] = _cut(texts[row].decode(), _TEXT_BYTES).encode()
    return b"C", 0, np.array(texts, f"S{max(1, max(map(len, texts), default=0))}")
