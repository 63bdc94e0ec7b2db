"""Delimited text with a column of WKT, as a map."""

from dcelkit.features.table import Column, Table
from dcelkit.formats.common.point_columns import WKT_NAMES, holds_wkt, named_columns, wkt_column
from dcelkit.formats.delimited.dialect import Cells, read_dialect, trimmed
from dcelkit.formats.delimited.records import read_record
from dcelkit.formats.text.streams import Stream, count_lines
from dcelkit.support.errors import InputError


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
        raise InputError(
            f"{name}: a table is a map only if a column holds WKT, such as POLYGON ((0 0, ...)), "
            "and none does. If these are points to locate, name the map first (- if piped)"
        )
    rows = []
    for text, line in dialect.blocks(stream):
        at = 0
        while at < len(text):
            cells, end = read_record(text, at, dialect.separator)
            cells = trimmed(cells)
            if len(cells) > len(names):
                raise InputError(
                    f"{name}: line {line + count_lines(text[:at])}: {len(cells):,} cells under a "
                    f"header of {len(names):,}. Put quotes around cells that hold the separator"
                )
            if cells:
                rows.append(cells + [""] * (len(names) - len(cells)))
            at = end
    columns = {title: [row[place] for row in rows] for place, title in enumerate(names)}
    wkt = columns.pop(names[geometry])
    return Table(
        {title: Column.of(cells, "text") for title, cells in columns.items()}, len(rows)
    ), wkt
