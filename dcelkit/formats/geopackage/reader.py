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
from dcelkit.support.messages import printable, warn
from dcelkit.support.ragged import offsets

# A blob is "GP", a version, flags, an SRS id, an envelope whose form the flags give, and WKB.
_HEADER_BYTES = np.array([8, 40, 56, 56, 72, 2**40, 2**40, 2**40])
_MOMENTS: dict[str, Kind] = {"DATE": "date", "DATETIME": "datetime", "TIMESTAMP": "datetime"}
# As SQLite itself goes by a part of the declared type.
_KIND_OF_PART: dict[str, Kind] = {
    "BOOL": "boolean",
    "INT": "integer",
    "BLOB": "binary",
    **dict.fromkeys(("REAL", "FLOA", "DOUB", "NUM", "DEC"), "real"),
}
_STORED = {"boolean": int, "integer": int, "real": float, "text": str}
# GDAL has spatial functions for views to use, and a way to open a logged file on a read-only disk.
_LEFT_TO_GDAL = re.compile(r"no such (function|module)|unknown function|unable to open|readonly")
# What programs call a key that merely numbers the rows.
_PLAIN_KEY = re.compile(r"(?i)(ogc_)?fid(_\d+)?")


def read_geopackage(
    path: Path, layer: str | None, name: str, rowids: tuple[int, int] | None = None
) -> Draft | None:
    """None if it takes GDAL to read it, as curves do.

    `rowids` are the first and the last to read.
    """
    try:
        with opened(path) as database:
            return _read(database, layer, name, rowids)
    except (sqlite3.Error, UnicodeError) as error:
        if _LEFT_TO_GDAL.search(str(error)):
            return None
        raise _damaged(name, str(error)) from error


def read_geopackage_table(path: Path, layer: str | None, name: str) -> Table:
    """The attributes of any layer, also of one without geometry."""
    try:
        with opened(path) as database:
            tables = [table for table in layers_in(database) if table != "layer_styles"]
            table = choose_layer(tables, layer, name)
            geometry = _geometry_columns(database).get(table, [""])[0]
            return _rows(database, table, geometry, None, name)[1]
    except (sqlite3.Error, UnicodeError) as error:
        raise _damaged(name, str(error)) from error


def _damaged(name: str, cause: str) -> InputError:
    return InputError(
        f"{name}: cannot read it as GPKG: {printable(cause[:200])}. "
        "If it is cut or damaged, get it again"
    )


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
    return {str(table): [str(column), srs_id] for table, column, srs_id in database.execute(query)}


def _read(
    database: sqlite3.Connection, layer: str | None, name: str, rowids: tuple[int, int] | None
) -> Draft | None:
    layers = _geometry_columns(database)
    table = choose_layer(list(layers), layer, name)
    geometry, srs_id = layers[table]
    blobs, attributes = _rows(database, table, geometry, rowids, name)
    outlines = _outlines(blobs, name)
    return None if outlines is None else Draft(outlines, attributes, _crs(database, srs_id))


def _rows(
    database: sqlite3.Connection,
    table: str,
    geometry: str,
    rowids: tuple[int, int] | None,
    name: str,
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
    query += "" if is_view else " order by _rowid_"
    try:
        rows = database.execute(query, rowids or ()).fetchall()
    except sqlite3.OperationalError as error:
        if "UTF-8" not in str(error):
            raise
        warn(f"{name}: some of its text is not UTF-8, and is marked with \ufffd")
        database.text_factory = lambda text: text.decode(errors="replace")
        rows = database.execute(query, rowids or ()).fetchall()
    blobs, *cells = zip(*rows, strict=True) if rows else [()] * (len(types) + 1)
    return blobs, Table(zip(types, map(_column, cells, types.values()), strict=True), len(rows))


def _quoted(identifier: str) -> str:
    """In double quotes, a name that is missing would be taken for a string."""
    return "`" + identifier.replace("`", "``") + "`"


def _outlines(blobs: tuple[Any, ...], name: str) -> Outlines | None:
    """None if there are curves."""
    if not set(map(type, blobs)) <= {bytes, type(None)}:
        raise _damaged(name, "its geometry column holds something else")
    data = np.frombuffer(b"".join([*filter(None, blobs), bytes(4)]), np.uint8)
    bounds = offsets([len(blob) if blob else 0 for blob in blobs])
    start, stop = bounds[:-1], bounds[1:]
    present = stop > start
    start = np.minimum(start + _HEADER_BYTES[data[start + 3] >> 1 & 7], stop)
    scanner = Scanner(data, start, stop)
    if scanner.has_curve:
        return None
    if (faulty := scanner.faulty | (present & (start == stop))).any():
        raise _damaged(name, f"the geometry of feature {np.argmax(faulty)} is not whole")
    return scanned(scanner)


def _crs(database: sqlite3.Connection, srs_id: int) -> str:
    """The code if PROJ knows it, else WKT 2 if the file has it, else WKT 1."""
    has_wkt2 = WKT2_COLUMN in columns_of(database, "gpkg_spatial_ref_sys")
    row = database.execute(
        "select upper(organization), cast(organization_coordsys_id as integer), "
        f"{f'{WKT2_COLUMN},' * has_wkt2} definition from gpkg_spatial_ref_sys where srs_id = ?",
        [srs_id],
    ).fetchone()
    authority, number, *texts = row or ("NONE", 0)
    definition = next((t for t in texts if type(t) is str and t.lower() != "undefined"), None)
    if authority in ("NONE", "GDAL", "", None) or (number or 0) <= 0:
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
