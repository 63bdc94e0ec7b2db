"""Delimited text as a whole table: a map if a column holds WKT, or a table to join."""

import math
import re

from dcelkit.features.table import Column, Table
from dcelkit.formats.common.draft import note_renamed
from dcelkit.formats.common.no_geometry import NoGeometryError
from dcelkit.formats.common.point_columns import (
    WKT_NAMES,
    WKT_START,
    holds_wkt,
    named_columns,
    wkt_column,
)
from dcelkit.formats.delimited.dialect import Cells, Dialect, read_dialect, trimmed
from dcelkit.formats.delimited.records import read_record
from dcelkit.formats.text.streams import Stream, count_lines
from dcelkit.support.errors import InputError
from dcelkit.support.messages import plural, warn
from dcelkit.support.numerals import decimal_mark, read_number

# What spreadsheets, and their users, call a row of totals.
_TOTAL = re.compile(
    r"\W*(?:(?:.* |sub-?)?(?:total(?:s|e|es|t)?|totaal|sum|summe|summa|somme|suma|ergebnis)"
    r"|totals? .*|(?:ins)?gesamt\w*|razem|итого|всего|合計|合计|総計|总计)\W*",
    re.IGNORECASE,
)
# These count only on a last row of sums, since some are also names of places.
_ALL = re.compile(
    r"\W*(?:all|alle|alla|tous|toutes|todos|todas|tutti|overall|yhteensä|kokku|celkem|spolu|ogółem"
    r"|összesen|ukupno|toplam|jumlah|i alt|σύνολο|все|합계|총계|전체|計|總計)\W*",
    re.IGNORECASE,
)


class _Geometry:
    def named_in(self, header: Cells, hints: bool) -> list[int]:
        return named_columns(header, WKT_NAMES)[:1]

    def held_by(self, row: Cells) -> bool:
        return holds_wkt(row)


def read_wkt_table(source: str | bytes, name: str, encoding: str | None) -> tuple[Table, list[str]]:
    """The other columns as text, and the WKT cells. `source` is a path or the content."""
    stream = Stream(source, name)
    stream.decode(encoding, "--encoding")
    dialect = read_dialect(stream, _Geometry())
    names = dialect.names()
    geometry = wkt_column(names, dialect.sample)
    if geometry is None:
        raise NoGeometryError(
            f"{name}: a table is a map only if a column holds WKT, such as POLYGON ((0 0, ...)), "
            "and none does. If these are points to locate, name the map first (- if piped)",
            source,
        )
    note_renamed(filter(None, dialect.header or []), name)
    rows = _without_totals(all_rows(stream, dialect), geometry, name)
    table = text_table(names, rows)
    del table.columns[names[geometry]]
    return table, [row[geometry] for row in rows]


def all_rows(stream: Stream, dialect: Dialect) -> list[Cells]:
    """The rows that have any content, each as wide as the header."""
    rows, width = [], len(dialect.names())
    for text, line in dialect.blocks(stream):
        at = 0
        while at < len(text):
            cells, end = read_record(text, at, dialect.separator)
            cells = trimmed(cells)
            if len(cells) > width:
                raise InputError(
                    f"{stream.name}: line {line + count_lines(text[:at])}: {len(cells):,} cells "
                    f"under a header of {width:,}. Put quotes around cells that hold the separator"
                )
            if cells and cells != ["```"]:  # as closes a table that is pasted from a chat
                rows.append(cells + [""] * (width - len(cells)))
            at = end
    return rows


def text_table(names: list[str], rows: list[Cells]) -> Table:
    columns = (Column.of([row[place] for row in rows], "text") for place in range(len(names)))
    return Table(zip(names, columns, strict=True), len(rows))


def _without_totals(rows: list[Cells], geometry: int, name: str) -> list[Cells]:
    """A row of totals has no geometry. It says what it is, or is last and its numbers are sums."""
    totals = {
        number: row
        for number, row in enumerate(rows)
        if not WKT_START.match(row[geometry])
        and any(_TOTAL.fullmatch(cell) for cell in row if len(cell) < 100)
    }
    if not totals and len(rows) > 2 and not rows[-1][geometry] and _ends_with_totals(rows, name):
        totals[len(rows) - 1] = rows[-1]
    if not totals:
        return rows
    first = ", ".join(filter(None, next(iter(totals.values()))))
    warn(
        f"{name}: left out {plural(len(totals), 'row')} of totals, without geometry: {first!r:.80}"
    )
    return [row for number, row in enumerate(rows) if number not in totals]


def _ends_with_totals(rows: list[Cells], name: str) -> bool:
    """A row with a name may be a feature, so it takes more than a sum that chance could give."""
    labels, sums = [], []
    for place in (place for place, cell in enumerate(rows[-1]) if cell):
        cells = [row[place] for row in rows]
        mark = decimal_mark(cells) or "."
        if (last := read_number(cells[-1], mark)) is None:
            labels.append(cells[-1])
            continue
        above = list(filter(None, (read_number(cell, mark) for cell in cells[:-1])))
        are_ids = [*above, last] == [1, 2, 3] and len(rows) == 3
        if are_ids or not last or not math.isclose(sum(above), last, rel_tol=1e-6):
            return False
        sums.append((len(above), last))
    if sums and (not labels or any(map(_ALL.fullmatch, labels))):
        return True
    if any(terms > 2 and last not in range(10) for terms, last in sums):
        return True
    if any(terms > 1 for terms, _ in sums):
        warn(
            f"{name}: kept the last row, {labels[0]!r:.80}, which has no geometry and holds the "
            "sums of the others. If it is a row of totals, remove it"
        )
    return False
