"""Finding the separator and the header of delimited text, from its first lines.

Nothing is judged by counting separators. The header is the line that, split one way or another,
names the columns that are wanted, and the rows beneath it bear that out.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple, Protocol

from dcelkit.features.table import unique_names
from dcelkit.formats.common.point_columns import WKT_START
from dcelkit.formats.delimited.records import read_record, whole_records
from dcelkit.formats.text.coordinates import is_coordinate
from dcelkit.formats.text.streams import Stream, blocks, count_lines, last_line_end
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural
from dcelkit.support.record import record

MOST_COLUMNS = 10_000
MOST_TITLE_LINES = 100
SPACE = ord(" ")
_SAMPLE_ROWS = 200
_SEPARATORS = b",;\t| "
_SEPARATOR_LINE = re.compile(rb'\s*"?sep=([\t ,;|:^~])"?[ \t,;]*[\r\n]', re.IGNORECASE)
_LINE = re.compile(rb"[^\r\n]+")

Cells = list[str]


class Wanted(Protocol):
    """The columns that a reader is looking for."""

    def named_in(self, header: Cells, hints: bool) -> list[int]:
        """Their places, if these names are theirs; with `hints`, also if they only suggest it."""

    def held_by(self, row: Cells) -> bool:
        """Whether the row shows them without any names."""


class _Line(NamedTuple):
    """A record, as one separator splits it."""

    separator: int
    cells: Cells
    start: int
    end: int


@record
class Dialect:
    """`header` is as typed, or None. `sample` holds the first rows, which begin at `line`."""

    separator: int
    header: Cells | None
    sample: list[Cells]
    line: int

    def names(self) -> list[str]:
        """A unique name for each column. A trailing separator does not make one."""
        header = self.header or [""] * max(map(len, self.sample), default=0)
        width = max(len(trimmed(cells[: len(header)])) for cells in [header, *self.sample])
        return unique_names(name or f"column_{n}" for n, name in enumerate(header[:width], 1))

    def blocks(self, stream: Stream) -> Iterator[tuple[memoryview, int]]:
        """The rows, in runs of whole records, with the line where each run starts."""
        separator = self.separator
        return blocks(
            stream.chunks, stream.name, lambda text: whole_records(text, separator), self.line
        )


def trimmed(cells: Cells) -> Cells:
    """Without the empty cells at the end."""
    size = len(cells)
    while size and not cells[size - 1]:
        size -= 1
    return cells[:size]


def records(text: bytes | memoryview, separator: int) -> Iterator[Cells]:
    """The records that have any content."""
    at = 0
    while at < len(text):
        cells, at = read_record(text, at, separator)
        if any(cells):
            yield cells


def read_dialect(stream: Stream, wanted: Wanted) -> Dialect:
    """Use up decoded text as far as its first row. A pipe is read no further than needed.

    If the columns are nowhere, the header is the widest line, for the caller to complain about.
    """

    def is_enough(head: bytes) -> bool:
        head = head[: last_line_end(head)[0]]
        lines = _lines(head)
        return len(lines) > MOST_TITLE_LINES or _search(head, lines, wanted, False) is not None

    head = stream.peek(is_enough)
    # If it never was enough, the text is over, and its last line may lack a break.
    head = head[: last_line_end(head)[0]] if is_enough(head) else head + b"\n"
    lines = _lines(head)
    if not lines:
        raise InputError(f"{stream.name}: it is empty. A table needs at least a header line")
    first, is_header = _search(head, lines, wanted, True) or (_widest(head, lines), True)
    if len(first.cells) > MOST_COLUMNS:
        raise InputError(f"{stream.name}: it has more columns than the limit of {MOST_COLUMNS:,}")
    if titles := sum(start < first.start for start in lines):
        note(f"{stream.name}: skipped {plural(titles, 'line')} above the table")
    start = first.end if is_header else first.start
    start += head[start - 1 : start + 1] == b"\r\n"
    stream.skip(start)
    rows = head[start:]
    rows = rows[: whole_records(rows, first.separator)[0]]
    sample = list(islice(records(rows, first.separator), _SAMPLE_ROWS))
    header = first.cells if is_header else None
    return Dialect(first.separator, header, sample, 1 + count_lines(head[:start]))


def _lines(head: bytes) -> list[int]:
    """Where the first lines with any content start."""
    declared = _SEPARATOR_LINE.match(head)
    lines = _LINE.finditer(head, declared.end() if declared else 0)
    filled = (line.start() for line in lines if line[0].strip(b' \t,;|"'))
    return list(islice(filled, MOST_TITLE_LINES + 1))


def _splits(head: bytes, start: int) -> list[_Line]:
    declared = _SEPARATOR_LINE.match(head)
    splits = []
    for separator in declared[1] if declared else _SEPARATORS:
        cells, end = read_record(head, start, separator)
        if separator == SPACE and cells[0] == "#":  # as numpy and gnuplot mark a header
            cells = cells[1:]
        splits.append(_Line(separator, cells, start, end))
    return splits


def _search(
    head: bytes, lines: list[int], wanted: Wanted, is_all: bool
) -> tuple[_Line, bool] | None:
    """The table's first line and whether it is a header, or None if only more text can tell."""
    headers: list[tuple[_Line, list[int]]] = []  # the ways to read the best line so far
    above: list[_Line] = []
    for start in lines:
        if headers and start < headers[0][0].end:
            continue
        splits = _splits(head, start)
        row = {split.separator: split.cells for split in splits}
        if fitting := [h for h, places in headers if _holds(row[h.separator], places)]:
            return min(fitting, key=lambda h: len(h.cells) != len(row[h.separator])), True
        # A title may mention latitude and longitude, so a later line can still take its place.
        if named := _headers(splits, wanted, hints=all(h.separator == SPACE for h, _ in headers)):
            headers = named
        elif headers:
            for header, _ in headers:
                if header.separator != SPACE and 1 < len(header.cells) == len(
                    row[header.separator]
                ):
                    return header, True
        elif not head.startswith(b"#", start):
            if held := [split for split in splits if wanted.held_by(trimmed(split.cells))]:
                return _top_of_table(held, above, head, wanted)
            above += splits
    return (headers[0][0], True) if headers and is_all else None


def _headers(splits: list[_Line], wanted: Wanted, hints: bool) -> list[tuple[_Line, list[int]]]:
    found = [(split, wanted.named_in(split.cells, False)) for split in splits]
    if hints:
        found += [(s, wanted.named_in(s.cells, True)) for s in splits if s.separator != SPACE]
    found = [(split, places) for split, places in found if places]
    # Spaces also part a header that has tabs or padding, but would lose its rows' empty cells.
    return [header for header in found if header[0].separator != SPACE] or found


def _holds(row: Cells, places: list[int]) -> bool:
    return max(places) < len(row) and all(
        is_coordinate(row[place]) or WKT_START.match(row[place]) for place in places
    )


def _top_of_table(
    held: list[_Line], above: list[_Line], head: bytes, wanted: Wanted
) -> tuple[_Line, bool]:
    """Given the ways to read the first row, the line above that is as wide, or else that row."""

    def rows_that_agree(split: _Line) -> int:
        rows = islice(records(memoryview(head)[split.start :], split.separator), 20)
        return sum(wanted.held_by(trimmed(cells)) for cells in rows)

    row = max(held, key=rows_that_agree)
    for line in above:
        if line.separator == row.separator and len(trimmed(line.cells)) >= len(trimmed(row.cells)):
            return line, True
    return row, False


def _widest(head: bytes, lines: list[int]) -> _Line:
    splits = [split for start in lines[:10] for split in _splits(head, start)]
    parted = [s for s in splits if s.separator != SPACE and len(s.cells) > 1] or splits
    # Decimal commas make rows look wider than their header, so names count for more.
    return max(parted, key=lambda s: sum(cell[:1].isalpha() for cell in s.cells) + len(s.cells) / 9)
