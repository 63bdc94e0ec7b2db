"""Delimited text without geometry, as a table to join."""

import re
from collections.abc import Sequence

from dcelkit.features.table import Column, Table
from dcelkit.formats.common.draft import note_renamed
from dcelkit.formats.common.point_columns import column_place, wkt_column
from dcelkit.formats.delimited.dialect import Cells, read_dialect
from dcelkit.formats.delimited.maps import all_rows, text_table
from dcelkit.formats.text.streams import Stream
from dcelkit.operations.quantities import numbers
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note
from dcelkit.support.numerals import is_no_value, read_number

# A postcode, a telephone number, a long id or a plot such as 12E3 would lose its spelling.
_CODE = re.compile(r"\s*'?(?:0[0-9]|\+[0-9 ]{7}|[0-9]{16,}\s*$|[0-9]+E[0-9]+\s*$)")


class _Keys:
    """The header is the line that names the keys."""

    def __init__(self, keys: Sequence[str]) -> None:
        self.keys = keys

    def named_in(self, header: Cells, hints: bool) -> list[int]:
        places = [column_place(header, key) for key in self.keys]
        return [place for place in places if place is not None and None not in places]

    def held_by(self, row: Cells) -> bool:
        return False


def read_text_table(
    source: str | bytes, name: str, encoding: str | None, keys: Sequence[str]
) -> Table:
    """Every column but one of WKT, as text. `source` is a path or the content."""
    stream = Stream(source, name)
    stream.decode(encoding, "--table-encoding")
    dialect = read_dialect(stream, _Keys(keys))
    names = dialect.names()
    note_renamed(filter(None, dialect.header or []), name)
    table = text_table(names, all_rows(stream, dialect))
    if (geometry := wkt_column(names, dialect.sample)) is not None:
        del table.columns[names[geometry]]
    return table


def with_numbers(table: Table, name: str) -> Table:
    """Of text columns, those that hold only numbers become numbers. An empty cell is null."""
    columns = {field: _typed(column, field, name) for field, column in table.columns.items()}
    return Table(columns, len(table))


def _typed(column: Column, field: str, name: str) -> Column:
    cells = column.tolist()
    text = Column.of([cell or None for cell in cells], "text")
    filled = [cell for cell in dict.fromkeys(cells) if cell and not is_no_value(cell)]
    if not filled or any(_CODE.match(cell) or read_number(cell, ".") is None for cell in filled):
        return text
    signed = [cell.strip().lstrip("'") for cell in filled]
    if any(re.fullmatch(r"\+[0-9]+", cell) for cell in signed) and not any(
        (read_number(cell, ".") or 0) < 0 for cell in filled
    ):  # dialling codes; changes would have a minus among them
        return text
    try:
        values = numbers(column, field, name)
    except InputError:
        note(f"{name}: field {field!r} stays text: its commas may mark decimals or thousands")
        return text
    spelling: dict[float, str] = {}
    for cell, value in zip(cells, values, strict=True):
        is_fraction = isinstance(value, float) and not value.is_integer()
        if value and is_fraction and spelling.setdefault(value, cell.strip()) != cell.strip():
            pair = f"{spelling[value]!r} and {cell!r}"
            note(f"{name}: field {field!r} stays text, since {pair} would become one number")
            return text
    return Column.of(values)
