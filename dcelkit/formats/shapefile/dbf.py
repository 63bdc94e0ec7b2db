"""The .dbf file: a header, 32 bytes for each field, then records of fixed width.

A record starts with a byte that is '*' if it is deleted. Text is padded with spaces.
"""

import codecs
import re
import struct
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from dcelkit.features.table import Column, Table
from dcelkit.formats.common.draft import note_renamed
from dcelkit.formats.shapefile.code_page import declared_codec, settle_codec
from dcelkit.support.errors import InputError
from dcelkit.support.messages import warn
from dcelkit.support.record import record

# Version, date; records, header bytes, record bytes; language byte.
HEADER = struct.Struct("<4BIHH17xB2x")
# Name, type, width, decimals.
FIELD = struct.Struct("<11sc4xBB14x")
END_OF_FIELDS = b"\r"
_BINARY_TYPES = {(b"I", 4): "<i4", (b"B", 8): "<f8", (b"Y", 8): "<i8", (b"T", 8): "<u8"}
_MEMO_TYPES = (b"M", b"G", b"P", b"W")
# Visual FoxPro: where a field's flags are, the flag that allows null, and the types whose length
# varies. The hidden field of type 0 has a bit for each length and each null.
_FLAGS_AT, _NULLABLE, _VARYING = 18, 2, (b"V", b"Q")
# How Windows programs print NaN and infinity: 1.#QNAN, -1.#IND00, -nan(ind); 1.#INF, 1.#J.
_NOT_A_NUMBER = re.compile(rb"(?i)[-+]?(1[.,]#(?!INF|IO|J)\w*|nan(\(\w*\))?)")
_INFINITY = re.compile(rb"1\.#\w+")
_HEX = re.compile(rb"([0-9a-f]{2})*")
_DATE = re.compile(r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)")
_JULIAN_DAY_OF_YEAR_ONE = 1_721_426


@record
class Field:
    """`cells` is uint8 (records, width). `null` is set only where a flag tells it."""

    name: bytes
    type: bytes
    decimals: int
    cells: np.ndarray
    null: np.ndarray | None = None


def read_dbf(
    data: np.ndarray, encoding: str | None, cpg: str, name: str
) -> tuple[Table, np.ndarray]:
    """The attributes, and which records are deleted. Those have nulls."""
    fields, deleted, language = _split(data, name)
    if memos := [field for field in fields if field.type in _MEMO_TYPES]:
        listed = b", ".join(field.name.partition(b"\0")[0] for field in memos).decode("latin-1")
        warn(f"{name}: left out memo fields, whose text is in another file: {listed!r}")
    fields = _live(fields, deleted)
    names, cells, codec = _texts(fields, language, encoding, cpg, name)
    columns = []
    for label, field, texts in zip(_decoded(names, codec), fields, cells, strict=True):
        column = _binary(field) if texts is None else _typed(field, texts, codec)
        if column is None:
            warn(f"{name}: field {label!r} is read as text: not every value fits its type")
            column = _text(_trimmed_cells(field.cells), codec)
        if field.null is not None:
            column = Column(column.kind, column.arrays()[0], column.null() | field.null)
        columns.append((label or "field", column))
    note_renamed((label for label, _ in columns), name)
    table = Table(columns, int((~deleted).sum()))
    if deleted.any():
        table = table.take(np.where(deleted, -1, np.cumsum(~deleted) - 1))
    return table, deleted


def dbf_codec(data: np.ndarray, encoding: str | None, cpg: str, name: str) -> str:
    """The encoding in which `read_dbf` would take the text."""
    fields, deleted, language = _split(data, name)
    declared = declared_codec(encoding, cpg, name)
    if declared and declared.startswith("utf-16"):
        return declared
    return _texts(_live(fields, deleted), language, encoding, cpg if declared else "", name)[2]


def _live(fields: list[Field], deleted: np.ndarray) -> list[Field]:
    """The fields that hold values, without the deleted records."""
    fields = [field for field in fields if field.type not in (*_MEMO_TYPES, b"0")]
    if not deleted.any():
        return fields
    live = np.flatnonzero(~deleted)
    return [
        replace(f, cells=f.cells[live], null=None if f.null is None else f.null[live])
        for f in fields
    ]


def _texts(
    fields: list[Field], language: int, encoding: str | None, cpg: str, name: str
) -> tuple[list[bytes], list[np.ndarray | None], str]:
    """The names and cells without padding, and their codec."""
    codec = declared_codec(encoding, cpg, name)
    is_wide = bool(codec and codec.startswith("utf-16"))
    names = [_trimmed_name(field.name, codec if is_wide else None) for field in fields]
    cells = [_trimmed(field, codec if is_wide else None) for field in fields]
    if is_wide:
        return names, cells, "utf-8"
    foreign = [text for text in names if not text.isascii()]
    for texts in cells:
        if texts is not None and texts.view(np.uint8).max(initial=0) > 127:
            foreign += [text for text in dict.fromkeys(texts.tolist()) if not text.isascii()]
    return names, cells, settle_codec(foreign, codec, bool(encoding), language, name)


def _split(data: np.ndarray, name: str) -> tuple[list[Field], np.ndarray, int]:
    def damaged(cause: str) -> InputError:
        return InputError(f"{name}: its .dbf file {cause}. It is cut or damaged: get it again")

    if len(data) < HEADER.size:
        raise damaged("has no header")
    *_, count, header_bytes, record_bytes, language = HEADER.unpack_from(data.data)
    if not HEADER.size <= header_bytes <= len(data) or (count and not record_bytes):
        raise damaged("has an impossible header")
    if header_bytes + count * record_bytes > len(data):
        held = (len(data) - header_bytes) // record_bytes
        raise damaged(f"claims {count:,} records but holds {held:,}")
    described = []
    for at in range(HEADER.size, header_bytes - FIELD.size + 1, FIELD.size):
        if data[at] == END_OF_FIELDS[0]:
            break
        described.append(FIELD.unpack_from(data.data, at))
    widths = [width for _, _, width, _ in described]
    # Clipper and FoxPro keep the high byte of a text's width where the decimals would be.
    long_widths = [width + 256 * more * (kind == b"C") for _, kind, width, more in described]
    if 1 + sum(long_widths) == record_bytes:
        widths = long_widths
    if count and 1 + sum(widths) > record_bytes:
        raise damaged("has fields that are wider than its records")

    records = data[header_bytes : header_bytes + count * record_bytes]
    records = records.reshape(count, record_bytes if count else 1 + sum(widths))
    fields = []
    at = 1
    for (label, kind, _, decimals), width in zip(described, widths, strict=True):
        fields.append(Field(label, kind.upper(), decimals, records[:, at : at + width]))
        at += width
    flags = data[HEADER.size + _FLAGS_AT :: FIELD.size][: len(fields)].tolist()
    return _with_flags(fields, flags), records[:, 0] == ord("*"), language


def _with_flags(fields: list[Field], flags: list[int]) -> list[Field]:
    """With Visual FoxPro's nulls marked, and its short values cut to their length."""
    hidden = next((field for field in fields if field.type == b"0"), None)
    if hidden is None:
        return fields
    bits = iter(np.unpackbits(hidden.cells, axis=1, bitorder="little").view(bool).T)
    marked = []
    for field, own in zip(fields, flags, strict=True):
        cells, width = field.cells, field.cells.shape[1]
        if field.type in _VARYING and (is_short := next(bits, None)) is not None and width:
            lengths = np.where(is_short, cells[:, -1].astype(np.int64), width)
            cells = cells * (np.arange(width) < lengths[:, None])
            if field.type == b"Q":
                digits = np.frombuffer(cells.tobytes().hex().encode(), np.uint8)
                cells = digits.reshape(-1, 2 * width) * (
                    np.arange(2 * width) < 2 * lengths[:, None]
                )
        null = next(bits, None) if own & _NULLABLE and field is not hidden else None
        if null is not None:
            cells = cells * ~null[:, None]  # what is left there need not fit the type
        marked.append(replace(field, cells=cells, null=null))
    return marked


def _trimmed_name(raw: bytes, wide_codec: str | None) -> bytes:
    if wide_codec:
        return _narrowed(raw, wide_codec)
    return raw.partition(b"\0")[0].strip()


def _narrowed(raw: bytes, codec: str) -> bytes:
    """UTF-16 as UTF-8. It is padded with single spaces or zeros."""
    text = raw[: len(raw) // 2 * 2].decode(codec, "replace")
    return text.partition("\0")[0].rstrip("\u2020 ").encode()


def _trimmed(field: Field, wide_codec: str | None) -> np.ndarray | None:
    """The cells as an array of bytes without padding; None if the field is binary."""
    if (field.type, field.cells.shape[1]) in _BINARY_TYPES:
        return None
    if wide_codec and field.type == b"C":
        return np.array([_narrowed(cell.tobytes(), wide_codec) for cell in field.cells], bytes)
    return _trimmed_cells(field.cells)


def _trimmed_cells(cells: np.ndarray) -> np.ndarray:
    # Fields are often far wider than anything in them.
    used = np.flatnonzero((cells != ord(" ")).any(axis=0))
    if not len(used):
        return np.zeros(len(cells), "S1")
    cells = cells[:, used[0] : used[-1] + 1].copy()
    if not cells.all():  # what follows a zero is left over from the writer's buffer
        cells[np.logical_or.accumulate(cells == 0, axis=1)] = 0
    return np.strings.strip(cells.view(f"S{cells.shape[1]}").ravel(), b" ")


def _decoded(texts: list[bytes], codec: str) -> list[str]:
    try:
        decoded = b"\0".join(texts).decode(codec).split("\0")
        if len(decoded) == len(texts):
            return decoded
    except UnicodeError:
        pass
    # Unlike `decode`, this drops a character that the field's width cut in two.
    return [codecs.getincrementaldecoder(codec)("replace").decode(text) for text in texts]


def _text(texts: np.ndarray, codec: str) -> Column:
    values = np.fromiter(_decoded(texts.tolist(), codec), object, len(texts))
    return Column("text", values, texts == b"")


def _typed(field: Field, texts: np.ndarray, codec: str) -> Column | None:
    if field.type in (b"N", b"F"):
        return _numbers(texts, field.decimals)
    if field.type == b"L":
        letters = np.strings.upper(texts.astype("S1"))
        is_true = np.isin(letters, [b"T", b"Y", b"1"])
        return Column("boolean", is_true, ~is_true & ~np.isin(letters, [b"F", b"N", b"0"]))
    if field.type == b"D":
        cells = _decoded(texts.tolist(), codec)
        try:
            dates = {cell: _iso_date(cell) for cell in set(cells)}
        except ValueError:
            return None
        return Column.of([dates[cell] for cell in cells], "date")
    column = _text(texts, codec)
    is_hex = field.type == b"Q" and all(map(_HEX.fullmatch, texts.tolist()))
    return Column("binary", *column.arrays()) if is_hex else column


def _iso_date(cell: str) -> str | None:
    if not cell.strip("0 "):
        return None
    match = _DATE.fullmatch(cell)
    return datetime.fromisoformat("-".join(match.groups()) if match else "").date().isoformat()


def _numbers(texts: np.ndarray, decimals: int) -> Column | None:
    # Stars are how writers spell null, and a number too wide for its field.
    null = (texts == b"") | np.strings.startswith(texts, b"*") | (texts == b".")
    cells = np.where(null, b"0", texts).tolist()
    everything = texts.tobytes()
    if any(mark in everything for mark in (b"#", b"n", b"N")):
        null |= np.array([bool(_NOT_A_NUMBER.fullmatch(cell)) for cell in cells])
        cells = [_INFINITY.sub(b"inf", cell) for cell in np.where(null, b"0", texts).tolist()]
    if not decimals:
        try:
            integers = Column.of(list(map(int, cells)), "integer")
            return Column(integers.kind, integers.arrays()[0], null)
        except ValueError:
            pass
    try:
        values = np.array([float(cell.replace(b",", b".")) for cell in cells], np.float64)
    except ValueError:
        return None
    return Column("real", values, null | np.isnan(values))


def _binary(field: Field) -> Column:
    """Visual FoxPro's integer, double, currency and timestamp."""
    values = field.cells.copy().view(_BINARY_TYPES[field.type, field.cells.shape[1]]).ravel()
    if field.type == b"I":
        return Column("integer", values.astype(np.int64))
    if field.type == b"T":
        return Column.of([_timestamp(*divmod(v, 2**32)) for v in values.tolist()], "datetime")
    return Column("real", values / 10_000 if field.type == b"Y" else values)


def _timestamp(milliseconds: int, julian_day: int) -> str | None:
    try:
        since = timedelta(julian_day - _JULIAN_DAY_OF_YEAR_ONE, milliseconds=milliseconds)
        return (datetime.min + since).isoformat()
    except OverflowError:  # zeros or spaces: no value
        return None
