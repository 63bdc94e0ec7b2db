"""Coordinates as people type them: decimal commas, hemispheres, minutes and seconds."""

import math
import re
import struct
import unicodedata
from collections.abc import Iterable

from dcelkit.support.errors import InputError

# NFKC would make a letter of the ordinal sign that stands in for degrees, and split an accent.
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys("\u2032\u2018\u2019\u00b4`", "'")
    | dict.fromkeys("\u2033\u201c\u201d", '"')
    | dict.fromkeys("\ufeff\u200b\u200e\u200f", "")
)
_DECIMAL = r"(?:\d+[.,]?\d*+|[.,]\d+)"
_NUMBER = re.compile(rf"[+-]?{_DECIMAL}(?:E[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"([+-]?[1-9]\d{0,2}([., '])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.ASCII
)
_ANGLE = re.compile(
    rf"([NSEW]?) ?([+-]?) ?({_DECIMAL})"
    rf"(?:(?: ?[°:] ?| )({_DECIMAL})(?:(?: ?[':] ?| )({_DECIMAL}) ?(?:\"|'')?| ?')?| ?°)?"
    r" ?([NSEW]?)",
    re.ASCII,
)
_WKT_POINT = re.compile(
    r"(?:SRID=(\d+);)? ?(?:MULTI)?POINT ?(?:Z|M|ZM)? ?\( ?\(? ?([^ (),]+) ([^ (),]+)"
    r"(?: [^ (),]+){0,2} ?\)? ?\)"
)
_WKB_POINT = re.compile(r"01010000(?:[08]0|[2A]0([0-9A-F]{8}))([0-9A-F]{32})(?:[0-9A-F]{16})?")
_HEMISPHERES = ("EW", "NS")
_LONGEST = 300  # characters; no such integer overflows a double


def _tidied(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.translate(_LOOKALIKES))
    # `locate` itself writes -8°30'E with an apostrophe before it.
    return " ".join(cell.upper().split()).removeprefix("'") if len(cell) <= _LONGEST else ""


def read_coordinate(cell: str, axis: int, marks: str) -> float:
    """The x (axis 0) or y (1) that a cell spells, or NaN.

    `marks` is what stands before decimals: '.' or ',' if the other groups thousands; '.,' for
    degrees, which have no thousands; '' if that is not known.
    """
    text = _tidied(cell)
    if marks != ".," and (grouped := _GROUPED.fullmatch(text)):
        whole, group, mark, decimals = grouped.groups()
        is_doubtful = group in ".," and whole.count(group) == 1 and not mark
        if is_doubtful and not marks and group == ",":
            raise InputError(
                f"in {cell!r} the comma may mark decimals or thousands. "
                "Settle it with --decimal comma or --decimal point"
            )
        if not is_doubtful or group != (marks or "."):
            return float(f"{whole.replace(group, '')}.{decimals or 0}")
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    return _read_angle(text, axis, bare=marks == ".,")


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


def decimal_mark(cells: Iterable[str]) -> str:
    """'.' or ',' if the numbers that can be read in one way only agree on it, else ''."""
    seen = set()
    for text in map(_tidied, cells):
        if grouped := _GROUPED.fullmatch(text):
            whole, group, mark, _ = grouped.groups()
            if mark:
                seen.add(mark)
            elif group in ".," and whole.count(group) > 1:
                seen.add("." if group == "," else ",")
        elif _NUMBER.fullmatch(text):
            seen.update(mark for mark in ".," if mark in text)
    return seen.pop() if len(seen) == 1 else ""


def read_point(cell: str) -> tuple[float, float, int | None]:
    """x, y and the SRID, from WKT or hexadecimal WKB. Any other geometry gives NaN."""
    text = _tidied(cell)
    if match := _WKT_POINT.fullmatch(text):
        x, y = read_coordinate(match[2], 0, "."), read_coordinate(match[3], 1, ".")
        return x, y, int(match[1] or 0) or None
    if match := _WKB_POINT.fullmatch(text):
        srid, x, y = struct.unpack("<Idd", bytes.fromhex((match[1] or "0" * 8) + match[2]))
        return x, y, srid or None
    return math.nan, math.nan, None
