"""Reading a table to join, whatever its format."""

from collections.abc import Sequence

from dcelkit.features.table import Table
from dcelkit.formats.delimited.tables import read_text_table
from dcelkit.formats.reading import read_layer


def read_any_table(
    path: str, layer: str | None, encoding: str | None, keys: Sequence[str]
) -> tuple[Table, str, bool]:
    """The table, its name, and whether it is from a format that has only text."""
    name = "standard input" if path == "-" else path
    if path == "-" or path.lower().endswith((".csv", ".tsv", ".txt")):
        return read_text_table(path, name, encoding, keys), name, True
    return read_layer(path, layer=layer, encoding=encoding, points=None).table, name, False
