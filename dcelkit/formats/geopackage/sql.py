"""What reading and writing a GeoPackage both need of SQLite."""

import sqlite3
from contextlib import closing
from pathlib import Path


def opened(path: Path) -> closing[sqlite3.Connection]:
    """For reading only."""
    return closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True))


def quoted(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def columns_of(database: sqlite3.Connection, table: str) -> list[str]:
    """Empty if there is no such table."""
    return [name for (name,) in database.execute("select name from pragma_table_info(?)", [table])]
