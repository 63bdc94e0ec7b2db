"""Reading an ordinary GeoPackage straight from SQLite, several times faster than through fiona."""

import sqlite3
from contextlib import closing
from datetime import date, datetime
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from dcelkit.features.table import Column, Kind, Table
from dcelkit.formats.common.draft import Draft, choose_layer
from dcelkit.formats.python.objects import outlines_from_shapely
from dcelkit.support.errors import InputError

_LAYERS = """
    select table_name, column_name, upper(organization), organization_coordsys_id, definition
    from gpkg_geometry_columns join gpkg_spatial_ref_sys using (srs_id) order by table_name
"""
# A blob is "GP", a version, flags, an SRS id, an envelope whose form the flags give, and WKB.
_HEADER_BYTES = [8, 40, 56, 56, 72]
_KIND_OF_TYPE: dict[str, tuple[Kind, type]] = {
    **dict.fromkeys(("TINYINT", "SMALLINT", "MEDIUMINT", "INT", "INTEGER"), ("integer", int)),
    **dict.fromkeys(("FLOAT", "DOUBLE", "REAL"), ("real", float)),
    "BOOLEAN": ("boolean", int),
    "TEXT": ("text", str),
    "DATE": ("date", str),
    "DATETIME": ("datetime", str),
    "BLOB": ("text", bytes),
}


def read_geopackage(path: Path, layer: str | None, name: str) -> Draft | None:
    """None if it takes GDAL to read it or to say what is wrong: curves, TINs, odd types, damage."""
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as database:
            return _read(database, layer, name)
    except InputError:
        raise
    except (
        sqlite3.Error,
        shapely.errors.ShapelyError,
        NotImplementedError,  # how shapely refuses a curve
        LookupError,
        TypeError,
        ValueError,
    ):
        return None


def _read(database: sqlite3.Connection, layer: str | None, name: str) -> Draft:
    layers = {table: rest for table, *rest in database.execute(_LAYERS)}
    table = choose_layer(list(layers), layer, name)
    geometry, authority, code, definition = layers[table]
    described = database.execute("select name, type, pk from pragma_table_info(?)", [table])
    types = {
        field: declared.partition("(")[0].strip().upper()
        for field, declared, is_key in described
        if not is_key and field.casefold() != geometry.casefold()
    }
    # A view has no rowid, and so goes to GDAL.
    fields = ", ".join(map(_quoted, [geometry, *types]))
    rows = database.execute(f"select {fields} from {_quoted(table)} order by rowid").fetchall()
    blobs, *cells = zip(*rows, strict=True) if rows else [()] * (len(types) + 1)

    wkb = (blob and blob[_HEADER_BYTES[blob[3] >> 1 & 7] :] for blob in blobs)
    with np.errstate(invalid="ignore"):
        geometries = shapely.from_wkb(np.fromiter(wkb, object, len(rows)))
    columns = zip(types, map(_column, cells, types.values()), strict=True)
    crs = f"EPSG:{code}" if authority == "EPSG" else definition
    if crs.lower() == "undefined" and code > 0:
        raise LookupError("the CRS is defined in an extension")
    return Draft(outlines_from_shapely(geometries), Table(columns, len(rows)), crs)


def _quoted(identifier: str) -> str:
    return "`" + identifier.replace("`", "``") + "`"


def _column(values: tuple[Any, ...], declared: str) -> Column:
    kind, stored = _KIND_OF_TYPE[declared]
    if not set(map(type, values)) <= {stored, type(None)}:
        raise TypeError("SQLite lets any column hold any type")
    if stored is bytes:
        return Column.of([value.hex() if value else None for value in values], kind)
    if kind in ("date", "datetime"):
        parse = date.fromisoformat if kind == "date" else datetime.fromisoformat
        return Column.of([parse(value).isoformat() if value else None for value in values], kind)
    return Column.of(values, kind)
