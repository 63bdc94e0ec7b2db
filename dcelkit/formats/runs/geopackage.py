"""Runs of a GeoPackage: ranges of row ids."""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from dcelkit.formats.common.draft import Draft, choose_layer
from dcelkit.formats.geopackage.reader import read_geopackage
from dcelkit.formats.geopackage.sql import columns_of, opened
from dcelkit.formats.runs.run import Run, divided, unsuitable

_LAYERS = """
    select table_name, column_name from gpkg_geometry_columns
    join sqlite_master on lower(name) = lower(table_name) and type = 'table' order by table_name
"""
_COLUMN_BYTES = 16
_ODD = "it is a view, or has curves or surfaces, or it is damaged"


@dataclass(frozen=True)
class GeoPackageRun(Run):
    layer: str
    rowids: tuple[int, int]

    def drafts(self) -> Iterator[Draft]:
        draft = read_geopackage(self.path, self.layer, self.name, self.rowids)
        if draft is None:
            raise unsuitable(self.name, _ODD)
        yield draft


def geopackage_runs(path: Path, layer: str | None, name: str, most: int) -> list[Run]:
    try:
        with opened(path) as database:
            names = database.execute("select table_name from gpkg_geometry_columns order by 1")
            table = choose_layer([row[0] for row in names], layer, name)
            geometry = dict(database.execute(_LAYERS).fetchall())[table]
            columns = len(columns_of(database, table))
            quoted = ["`" + word.replace("`", "``") + "`" for word in (geometry, table)]
            # The length of a blob is known without reading it.
            query = "select rowid, ? + ifnull(length({}), 0) from {} order by rowid"
            sizes = database.execute(query.format(*quoted), [columns * _COLUMN_BYTES])
            return [
                GeoPackageRun(path, name, first, count, table, (low, high))
                for first, count, low, high in divided(sizes, most)
            ]
    except (sqlite3.Error, KeyError) as error:
        raise unsuitable(name, _ODD) from error
