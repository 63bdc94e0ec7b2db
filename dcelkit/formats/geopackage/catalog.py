"""The tables in which a GeoPackage describes its layers and their CRSs, as version 1.2 has them."""

import sqlite3

from dcelkit.features.crs import WGS84, Crs
from dcelkit.formats.geopackage.sql import columns_of, quoted

_CRS_COLUMNS = """
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT"""
_SCHEMA = f"""
CREATE TABLE IF NOT EXISTS gpkg_spatial_ref_sys ({_CRS_COLUMNS});
CREATE TABLE IF NOT EXISTS gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
    description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
    srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE IF NOT EXISTS gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name),
    column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
    srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
CREATE TABLE IF NOT EXISTS gpkg_extensions (
    table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL,
    scope TEXT NOT NULL, UNIQUE (table_name, column_name, extension_name));
"""
APPLICATION_ID, VERSION = int.from_bytes(b"GPKG"), 10200
WKT2_COLUMN = "definition_12_063"
_INSERT_CRS = """
    insert or ignore into gpkg_spatial_ref_sys
    (srs_name, srs_id, organization, organization_coordsys_id, definition{})
    values (?, ?, ?, ?, ?{})
"""
_WGS84_WKT = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]'
)
# The standard's two undefined systems are read as real ones by GDAL, which has this for "none".
_NO_CRS_WKT = (
    'LOCAL_CS["Undefined SRS",LOCAL_DATUM["unknown",32767],UNIT["unknown",0],'
    'AXIS["Easting",EAST],AXIS["Northing",NORTH]]'
)
_NO_CRS_ID = 99_999
_FIRST_OWN_ID = 100_000


def create_catalog(database: sqlite3.Connection) -> None:
    """Whatever of it is missing."""
    database.executescript(_SCHEMA)
    _insert_crs(database, ["Undefined Cartesian SRS", -1, "NONE", -1, "undefined"])
    _insert_crs(database, ["Undefined geographic SRS", 0, "NONE", 0, "undefined"])
    _insert_crs(database, ["WGS 84", 4326, "EPSG", 4326, _WGS84_WKT])


def _insert_crs(
    database: sqlite3.Connection, row: list[str | int], wkt2: str = "undefined"
) -> None:
    if WKT2_COLUMN in columns_of(database, "gpkg_spatial_ref_sys"):
        database.execute(_INSERT_CRS.format(f", {WKT2_COLUMN}", ", ?"), [*row, wkt2])
    else:
        database.execute(_INSERT_CRS.format("", ""), row)


def add_extension(database: sqlite3.Connection, table: str, column: str, name: str) -> None:
    """`name` is 'crs_wkt' or 'rtree_index'."""
    address = f"http://www.geopackage.org/spec120/#extension_{name.removesuffix('_index')}"
    scope = "read-write" if name == "crs_wkt" else "write-only"
    row = [table, column, f"gpkg_{name}", address, scope]
    database.execute("insert or replace into gpkg_extensions values (?, ?, ?, ?, ?)", row)


def registered_crs(database: sqlite3.Connection, crs: Crs | None) -> int:
    """Its `srs_id`. It is entered by its code and as WKT 1, and as WKT 2 if that says more."""
    if crs is None:
        _insert_crs(database, ["Undefined SRS", _NO_CRS_ID, "GDAL", _NO_CRS_ID, _NO_CRS_WKT])
        return _NO_CRS_ID
    listed = database.execute(
        "select srs_id, upper(organization), organization_coordsys_id from gpkg_spatial_ref_sys"
    ).fetchall()
    numbered = crs.numbered()
    for srs_id, *code in listed:
        if tuple(code) == numbered:
            return srs_id
    taken = [srs_id for srs_id, *_ in listed]
    is_free = numbered and numbered[1] not in taken
    srs_id = numbered[1] if numbered and is_free else max(_FIRST_OWN_ID, max(taken) + 1)
    wkt = crs.gdal_wkt()
    if wkt is None or not crs.is_said_by(wkt):
        wkt = "undefined"
        _allow_wkt2(database)
    row = [crs.to_pyproj().name, srs_id, *(numbered or ("NONE", srs_id)), wkt]
    _insert_crs(database, row, crs.to_wkt())
    return srs_id


def _allow_wkt2(database: sqlite3.Connection) -> None:
    """The column may have no default, so SQLite cannot add it to the table as it stands."""
    table = "gpkg_spatial_ref_sys"
    if WKT2_COLUMN in columns_of(database, table):
        return
    rows = database.execute(
        "select srs_name, srs_id, organization, organization_coordsys_id, definition, description, "
        f"case srs_id when 4326 then ? else 'undefined' end from {table}",
        [WGS84.to_wkt()],
    ).fetchall()
    database.execute(f"drop table {table}")
    database.execute(f"CREATE TABLE {table} ({_CRS_COLUMNS}, {WKT2_COLUMN} TEXT NOT NULL)")
    database.executemany(f"insert into {table} values (?, ?, ?, ?, ?, ?, ?)", rows)
    add_extension(database, table, WKT2_COLUMN, "crs_wkt")


def layers_in(database: sqlite3.Connection) -> list[str]:
    """Every table and view that is not the format's own, whether or not the catalog lists it."""
    found = database.execute("select name from sqlite_master where type in ('table', 'view')")
    own = ("gpkg_", "gpkgext_", "rtree_", "sqlite_")
    listed = {
        name.casefold() for (name,) in database.execute("select table_name from gpkg_contents")
    }
    return sorted(n for (n,) in found if n.casefold() in listed or not n.lower().startswith(own))


def is_raster(database: sqlite3.Connection, layer: str) -> bool:
    return "tile_data" in columns_of(database, layer)


def drop_layer(database: sqlite3.Connection, layer: str) -> None:
    """With its spatial index, and all that the catalog says of it."""
    is_its = "where table_name = ? collate nocase"
    geometries = database.execute(
        f"select column_name from gpkg_geometry_columns {is_its}", [layer]
    )
    for (column,) in geometries.fetchall():
        database.execute(f"drop table if exists {quoted(f'rtree_{layer}_{column}')}")
    kinds = dict(database.execute("select name, type from sqlite_master where type != 'trigger'"))
    database.execute(f"drop {kinds[layer]} {quoted(layer)}")
    for table in kinds:
        if table.startswith("gpkg_") and "table_name" in columns_of(database, table):
            database.execute(f"delete from {quoted(table)} {is_its}", [layer])
