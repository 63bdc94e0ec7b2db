"""Numbers as people and spreadsheets type them: decimal commas, grouped thousands, and blanks."""

import re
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
DECIMAL = r"(?:\d+[.,]?\d*+|[.,]\d+)"
_NUMBER = re.compile(rf"[+-]?{DECIMAL}(?:E[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"([+-]?[1-9]\d{0,2}([., '])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.ASCII
)
# As R, pandas, Excel, PostgreSQL, QGIS, Microsoft's C library and statistics offices spell it.
_NO_VALUE = re.compile(
    r"|[+-]?NAN(\(\w*\))?|#?N/?A|N\.A\.|<NA>|<?NULL>?|NONE|NIL|\\N|-+|\.+|[+-]?1\.#(QNAN|IND)\d*"
)
_LONGEST = 300  # characters; no such integer overflows a double


class AmbiguousNumberError(InputError):
    """Such as 1,200. The message lacks the place and the remedy."""


def tidied(cell: str) -> str:
    """In upper case, with plain signs and single spaces."""
    if len(cell) > _LONGEST:
        return "?"
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.translate(_LOOKALIKES))
    # dcelkit itself writes -8°30'E with an apostrophe before it.
    return " ".join(cell.upper().split()).removeprefix("'")


def is_no_value(cell: str) -> bool:
    """Whether the cell is empty, or says so: NaN, n/a, NULL and the like."""
    return bool(_NO_VALUE.fullmatch(tidied(cell)))


def read_number(cell: str, marks: str) -> int | float | None:
    """The number that a cell spells, if any.

    `marks` is what stands before decimals: '.' or ',' if the other groups thousands; '.,' for
    numbers that have no thousands; '' if that is not known.
    """
    text = tidied(cell)
    if marks != ".," and (grouped := _GROUPED.fullmatch(text)):
        whole, group, mark, decimals = grouped.groups()
        is_doubtful = group in ".," and whole.count(group) == 1 and not mark
        if is_doubtful and not marks and group == ",":
            raise AmbiguousNumberError(f"in {cell!r} the comma may mark decimals or thousands")
        if not is_doubtful or group != (marks or "."):
            whole = whole.replace(group, "")
            return float(f"{whole}.{decimals}") if mark else int(whole)
    if not _NUMBER.fullmatch(text):
        return None
    return int(text) if text.lstrip("+-").isdigit() else float(text.replace(",", "."))


def decimal_mark(cells: Iterable[str]) -> str:
    """'.' or ',' if the numbers that can be read in one way only agree on it, else ''."""
    seen = set()
    for text in (tidied(cell) for cell in cells if not cell.isdigit()):
        if grouped := _GROUPED.fullmatch(text):
            whole, group, mark, _ = grouped.groups()
            if mark:
                seen.add(mark)
            elif group in ".," and whole.count(group) > 1:
                seen.add("." if group == "," else ",")
        elif _NUMBER.fullmatch(text):
            seen.update(mark for mark in ".," if mark in text)
    return seen.pop() if len(seen) == 1 else ""
