"""Reading a GeoPackage straight from SQLite, several times faster than through GDAL."""

import re
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from dcelkit.features.crs import code_or_definition
from dcelkit.features.table import Column, Kind, Table
from dcelkit.formats.common.draft import Draft, Outlines, choose_layer
from dcelkit.formats.geopackage.catalog import WKT2_COLUMN, layers_in
from dcelkit.formats.geopackage.sql import columns_of, opened
from dcelkit.formats.text.moments import moment_column
from dcelkit.formats.wkb.reader import scanned
from dcelkit.formats.wkb.scanner import Scanner
from dcelkit.support.errors import InputError
from dcelkit.support.ragged import offsets

# A blob is "GP", a version, flags, an SRS id, an envelope whose form the flags give, and WKB.
_HEADER_BYTES = np.array([8, 40, 56, 56, 72])
_MOMENTS: dict[str, Kind] = {"DATE": "date", "DATETIME": "datetime", "TIMESTAMP": "datetime"}
# As SQLite itself goes by a part of the declared type.
_KIND_OF_PART: dict[str, Kind] = {
    "BOOL": "boolean",
    "INT": "integer",
    "BLOB": "binary",
    **dict.fromkeys(("REAL", "FLOA", "DOUB", "NUM", "DEC"), "real"),
}
_STORED = {"boolean": int, "integer": int, "real": float, "text": str}
# What programs call a key that merely numbers the rows.
_PLAIN_KEY = re.compile(r"(?i)(ogc_)?fid(_\d+)?")


def read_geopackage(
    path: Path, layer: str | None, name: str, rowids: tuple[int, int] | None = None
) -> Draft | None:
    """None if it takes GDAL to read it or to say what is wrong: curves, damage.

    `rowids` are the first and the last to read.
    """
    try:
        with opened(path) as database:
            return _read(database, layer, name, rowids)
    except InputError:
        raise
    except (sqlite3.Error, LookupError, TypeError, ValueError):
        return None


def read_geopackage_table(path: Path, layer: str | None, name: str) -> Table:
    """The attributes of any layer, also of one without geometry."""
    try:
        with opened(path) as database:
            tables = [table for table in layers_in(database) if table != "layer_styles"]
            table = choose_layer(tables, layer, name)
            return _rows(database, table, _geometry_columns(database).get(table, [""])[0], None)[1]
    except sqlite3.Error as error:
        raise InputError(
            f"{name}: cannot read it as a GeoPackage: {error}. Get it again"
        ) from error


def named_key(path: Path, table: str) -> str | None:
    """The column that GDAL takes for a SQLite table's feature ids, if it has a name of its own."""
    with suppress(sqlite3.Error), opened(path) as database:
        keys = database.execute(
            "select name from pragma_table_info(?) where pk", [table]
        ).fetchall()
        if len(keys) == 1 and not _PLAIN_KEY.fullmatch(keys[0][0]):
            return keys[0][0]
    return None


def _geometry_columns(database: sqlite3.Connection) -> dict[str, list[Any]]:
    query = "select table_name, column_name, srs_id from gpkg_geometry_columns order by table_name"
    if not columns_of(database, "gpkg_geometry_columns"):
        return {}
    return {table: rest for table, *rest in database.execute(query)}


def _read(
    database: sqlite3.Connection, layer: str | None, name: str, rowids: tuple[int, int] | None
) -> Draft | None:
    layers = _geometry_columns(database)
    if not layers:
        return None
    table = choose_layer(list(layers), layer, name)
    geometry, srs_id = layers[table]
    blobs, attributes = _rows(database, table, geometry, rowids)
    outlines = _outlines(blobs)
    return None if outlines is None else Draft(outlines, attributes, _crs(database, srs_id))


def _rows(
    database: sqlite3.Connection, table: str, geometry: str, rowids: tuple[int, int] | None
) -> tuple[tuple[Any, ...], Table]:
    # Unlike table_info, this lists generated columns.
    described = database.execute("select name, type, pk from pragma_table_xinfo(?)", [table])
    found = database.execute(
        "select type from sqlite_master where name = ? collate nocase", [table]
    )
    is_view = ("view",) in found.fetchall()
    types = {
        field: declared.partition("(")[0].strip().upper()
        for field, declared, is_key in described
        if field.casefold() != geometry.casefold()
        and not ((is_key or is_view) and _PLAIN_KEY.fullmatch(field))
    }
    fields = ", ".join([_quoted(geometry) if geometry else "null", *map(_quoted, types)])
    query = f"select {fields} from {_quoted(table)}"
    query += " where _rowid_ between ? and ?" if rowids else ""
    rows = database.execute(query + ("" if is_view else " order by _rowid_"), rowids or ()).fetchall()
    blobs, *cells = zip(*rows, strict=True) if rows else [()] * (len(types) + 1)
    return blobs, Table(zip(types, map(_column, cells, types.values()), strict=True), len(rows))


def _quoted(identifier: str) -> str:
    """In double quotes, a name that is missing would be taken for a string."""
    return "`" + identifier.replace("`", "``") + "`"


def _outlines(blobs: tuple[bytes | None, ...]) -> Outlines | None:
    data = np.frombuffer(b"".join(filter(None, blobs)), np.uint8)
    bounds = offsets([len(blob) if blob else 0 for blob in blobs])
    start, stop = bounds[:-1].copy(), bounds[1:]
    present = stop > start
    start[present] += _HEADER_BYTES[data[start[present] + 3] >> 1 & 7]
    scanner = Scanner(data, start, stop)
    return None if scanner.faulty.any() else scanned(scanner)


def _crs(database: sqlite3.Connection, srs_id: int) -> str:
    """The code if PROJ knows it, else WKT 2 if the file has it, else WKT 1."""
    has_wkt2 = WKT2_COLUMN in columns_of(database, "gpkg_spatial_ref_sys")
    authority, number, *definitions = database.execute(
        f"select upper(organization), organization_coordsys_id, {f'{WKT2_COLUMN},' * has_wkt2} "
        "definition from gpkg_spatial_ref_sys where srs_id = ?",
        [srs_id],
    ).fetchone()
    definition = next((text for text in definitions if text and text.lower() != "undefined"), None)
    if authority in ("NONE", "GDAL", "", None) or number <= 0:
        return definition or "undefined"
    return code_or_definition(authority, number, definition)


def _column(values: tuple[Any, ...], declared: str) -> Column:
    """SQLite lets any column hold any type, so the values have the last word."""
    kinds = (kind for part, kind in _KIND_OF_PART.items() if part in declared)
    kind: Kind = next(kinds, "text")
    types = set(map(type, values)) - {type(None)}
    if bytes in types or (kind == "binary" and not types):
        texts = [value.hex() if type(value) is bytes else value for value in values]
        return Column.of(texts, "binary" if types <= {bytes} else None)
    if declared in _MOMENTS and types <= {str}:
        return moment_column(values, _MOMENTS[declared])
    return Column.of(values, kind if types <= {_STORED.get(kind)} else None)
