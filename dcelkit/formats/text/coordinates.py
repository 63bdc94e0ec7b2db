"""Coordinates as people type them: decimal commas, hemispheres, minutes and seconds."""

import math
import re
import struct

from dcelkit.support.errors import InputError
from dcelkit.support.numerals import DECIMAL, AmbiguousNumberError, read_number, tidied

_ANGLE = re.compile(
    rf"([NSEW]?) ?([+-]?) ?({DECIMAL})"
    rf"(?:(?: ?[°:] ?| )({DECIMAL})(?:(?: ?[':] ?| )({DECIMAL}) ?(?:\"|'')?| ?')?| ?°)?"
    r" ?([NSEW]?)",
    re.ASCII,
)
_WKT_POINT = re.compile(
    r"(?:SRID=(\d+);)? ?(?:MULTI)?POINT ?(?:Z|M|ZM)? ?\( ?\(? ?([^ (),]+) ([^ (),]+)"
    r"(?: [^ (),]+){0,2} ?\)? ?\)"
)
_HEXADECIMAL = re.compile(r"(?:\\X|0X)?(0[01](?:[0-9A-F]{2}){20,})")
# EWKB's flags in the type of a geometry.
_HAS_Z, _HAS_M, _HAS_SRID = 1 << 31, 1 << 30, 1 << 29
_HEMISPHERES = ("EW", "NS")


def number_in(cell: str, marks: str) -> int | float | None:
    """`read_number`, for the readers that have --decimal."""
    try:
        return read_number(cell, marks)
    except AmbiguousNumberError as error:
        raise InputError(f"{error}. Settle it with --decimal comma or --decimal point") from None


def read_coordinate(cell: str, axis: int, marks: str) -> float:
    """The x (axis 0) or y (1) that a cell spells, or NaN. `marks` are those of `read_number`."""
    number = number_in(cell, marks)
    return _read_angle(tidied(cell), axis, bare=marks == ".,") if number is None else float(number)


def _read_angle(text: str, axis: int, bare: bool) -> float:
    """`bare` says that '47 30' can only be degrees and minutes."""
    match = _ANGLE.fullmatch(text)
    if match is None:
        return math.nan
    before, sign, *spelled, after = match.groups()
    hemisphere = before + after
    parts = [part.replace(",", ".") for part in spelled if part]
    if (
        hemisphere not in ("", *_HEMISPHERES[axis])
        or (sign == "-" and hemisphere in ("N", "E"))
        or (len(parts) > 1 and not (bare or hemisphere or "°" in text))
        or any(float(part) >= 60 for part in parts[1:])
        or not all(part.isdigit() for part in parts[:-1])
    ):
        return math.nan
    # In units of the last digit, so that the one division is all that rounds.
    whole, _, decimals = parts.pop().partition(".")
    unit = 10 ** len(decimals)
    above = sum(int(part) * 60**place for place, part in enumerate(reversed(parts), 1))
    value = (above * unit + int(whole + decimals)) / (unit * 60 ** len(parts))
    return -value if sign == "-" or hemisphere in ("S", "W") else value


def is_coordinate(cell: str, axes: tuple[int, ...] = (0, 1)) -> bool:
    """Whether the cell can be read as a number on one of these axes."""
    return any(not math.isnan(read_coordinate(cell, axis, ".")) for axis in axes)


def read_point(cell: str) -> tuple[float, float, int | None]:
    """x, y and the SRID, from WKT or hexadecimal WKB. Any other geometry gives NaN."""
    text = tidied(cell)
    if match := _WKT_POINT.fullmatch(text):
        x, y = read_coordinate(match[2], 0, "."), read_coordinate(match[3], 1, ".")
        return x, y, int(match[1] or 0) or None
    match = _HEXADECIMAL.fullmatch(text)
    return (match and _wkb_point(bytes.fromhex(match[1]))) or (math.nan, math.nan, None)


def _wkb_point(wkb: bytes) -> tuple[float, float, int | None] | None:
    """In either byte order, with Z and M marked as ISO or PostGIS do; also a multipoint of one."""
    order = "<" if wkb[0] else ">"
    flags, srid = struct.unpack_from(f"{order}II", wkb, 1)
    at, srid = (9, srid) if flags & _HAS_SRID else (5, 0)
    thousands, kind = divmod(flags & ~(_HAS_Z | _HAS_M | _HAS_SRID), 1000)
    if kind == 4 and len(wkb) >= at + 25 and struct.unpack_from(f"{order}I", wkb, at) == (1,):
        only = _wkb_point(wkb[at + 4 :])
        return only and (only[0], only[1], srid or None)
    axes = 2 + bool(flags & _HAS_Z) + bool(flags & _HAS_M) + (thousands + 1) // 2
    if kind != 1 or thousands > 3 or len(wkb) != at + 8 * axes:
        return None
    x, y = struct.unpack_from(f"{order}dd", wkb, at)
    return x, y, srid or None
