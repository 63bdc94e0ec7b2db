"""Attribute values as CSV cells and as JSON."""

import contextlib
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import orjson

from dcelkit.features.table import Column
from dcelkit.formats.text.splice import Texts, number_texts
from dcelkit.support.messages import note, plural

_NUMERIC = ("integer", "real", "boolean")
_NUMBER = re.compile(r"[+-](\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?\s*")
_LETTER = re.compile(r"[^\W\d_]")
_FORMULA_START = re.compile(r"\0[=@+-]")


def is_formula(text: str) -> bool:
    """Whether a spreadsheet would run this cell."""
    if text.startswith(("+", "-")):
        return bool(_LETTER.search(text)) and not _NUMBER.fullmatch(text)
    return text.startswith(("=", "@"))


def note_guarded(count: int) -> None:
    if count:
        note(
            f"put an apostrophe before {plural(count, 'CSV cell')} that a spreadsheet would run "
            "as a formula; --raw-text leaves them as they are"
        )


def csv_cells(
    column: Column, separator: str = ",", raw_text: bool = False
) -> tuple[list[bytes], int]:
    """The cells, quoted where they must be, and how many were guarded. Null is empty."""
    if column.kind in _NUMERIC:
        return _numbers(column, b"").tolist(), 0
    return _text_cells([as_text(value) for value in column.tolist()], separator, raw_text)


def csv_header(
    names: Iterable[str], separator: str = ",", raw_text: bool = False
) -> tuple[list[bytes], int]:
    """`csv_cells` for column names."""
    return _text_cells(list(names), separator, raw_text)


def csv_texts(column: Column, separator: str, raw_text: bool) -> tuple[Texts, int]:
    """`csv_cells` without an object for each number."""
    if column.kind in _NUMERIC:
        return _numbers(column, b""), 0
    cells, guarded = csv_cells(column, separator, raw_text)
    return Texts.of(cells), guarded


def json_values(column: Column) -> list[bytes]:
    """Each value as JSON. A real that is not finite is null."""
    return json_texts(column).tolist()


def json_texts(column: Column) -> Texts:
    """`json_values` without an object for each number."""
    if column.kind in _NUMERIC:
        return _numbers(column, b"null")
    values = column.tolist()
    if values and column.kind != "json":
        # Indented, each string is on a line of its own: b'[\n  "a",\n  "b"\n]'.
        with contextlib.suppress(orjson.JSONEncodeError):
            data = orjson.dumps(values, option=orjson.OPT_INDENT_2)
            breaks = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
            if len(breaks) == len(values) + 1:
                return Texts(data, breaks[:-1] + 3, np.append(breaks[1:-1] - 1, breaks[-1]))
    return Texts.of(list(map(as_json, values)))


def as_json(value: Any) -> bytes:
    try:
        return orjson.dumps(value)
    except orjson.JSONEncodeError:  # an integer beyond 64 bits, or half of a surrogate pair
        import json

        # orjson would write null for what json spells NaN.
        finite = json.loads(json.dumps(value, default=str), parse_constant=lambda _: None)
        return json.dumps(finite, separators=(",", ":")).encode()


def as_text(value: Any) -> str:
    """A value for a format that has no nesting: text as it is, null empty, the rest as JSON."""
    if type(value) is str:
        return value
    return "" if value is None else as_json(value).decode()


def stored_texts(column: Column) -> list[str | None]:
    """`as_text` of each value, fit to be encoded; None for null."""
    texts = column.tolist()
    if column.kind == "json" or column.kind in _NUMERIC:
        texts = [None if value is None else as_text(value) for value in texts]
    try:
        "".join(filter(None, texts)).encode()
    except UnicodeError:  # half of a surrogate pair
        return [text and text.encode(errors="replace").decode() for text in texts]
    return texts


def stored_bytes(column: Column) -> Texts:
    """Each value's text in UTF-8, or the bytes of a binary one. Null is empty."""
    texts = [text or "" for text in stored_texts(column)]
    if column.kind == "binary":
        return Texts.of(list(map(bytes.fromhex, texts)))
    data = "\0".join([*texts, ""]).encode()
    stop = np.flatnonzero(np.frombuffer(data, np.uint8) == 0)
    if len(stop) != len(texts):
        return Texts.of([text.encode() for text in texts])
    return Texts(data, np.append(0, stop + 1)[:-1], stop)


def _numbers(column: Column, missing: bytes) -> Texts:
    values, null = column.arrays()
    if column.kind == "real":
        null = null | ~np.isfinite(values)
    texts = number_texts(values)
    if not null.any():
        return texts
    end = len(texts.data)
    start, stop = np.where(null, end, texts.start), np.where(null, end + len(missing), texts.stop)
    return Texts(texts.data + missing, start, stop)


def _text_cells(texts: list[str], separator: str, raw_text: bool) -> tuple[list[bytes], int]:
    # Most columns need neither guards nor quotes: look at all of the text at once first.
    everything = "\0" + "\0".join(texts)
    guarded = 0
    if not raw_text and _FORMULA_START.search(everything):
        formulas = list(map(is_formula, texts))
        guarded = sum(formulas)
        texts = ["'" * formula + text for formula, text in zip(formulas, texts, strict=True)]
    special = f'"\r\n{separator}'
    if any(character in everything for character in special):
        needs_quotes = re.compile(f"[{re.escape(special)}]").search
        texts = ['"' + t.replace('"', '""') + '"' if needs_quotes(t) else t for t in texts]
    return [text.encode(errors="replace") for text in texts], guarded
