"""The peers' side of each workload: `peers.py FUNCTION ARGUMENT...`, in the peers' environment."""

import sys
from typing import Any


def _pycanopy_join(map_path: str, points: Any) -> Any:
    import polars
    import pyogrio
    from pycanopy import SpatialFrame

    zones = polars.from_arrow(pyogrio.read_arrow(map_path)[1])
    *_, geometry = zones.columns
    if zones[geometry].dtype != polars.Binary:
        zones = zones.with_columns(polars.col(geometry).ext.storage())
    frame = SpatialFrame.from_wkb_polygons(zones, geometry)
    return frame.lazy().within_join(points, x_col="lon", y_col="lat")


def pycanopy_locate(map_path: str, points_path: str, out: str) -> None:
    """Writes no row for a point outside."""
    import polars

    if out.endswith(".csv"):
        _pycanopy_join(map_path, polars.read_csv(points_path)).collect().write_csv(out)
    elif out.endswith(".parquet"):
        found = _pycanopy_join(map_path, polars.read_parquet(points_path)).collect()
        found.write_parquet(out, compression="snappy")
    else:
        xy = polars.col("geometry").struct["coordinates"].list
        points = polars.read_ndjson(points_path).unnest("properties")
        found = _pycanopy_join(map_path, points.with_columns(lon=xy.get(0), lat=xy.get(1)))
        properties = polars.struct(polars.exclude("type", "geometry", "lon", "lat"))
        found.collect().select("type", "geometry", properties=properties).write_ndjson(out)


def pycanopy_count(map_path: str, points_path: str, key: str, out: str) -> None:
    import polars
    from pycanopy import agg

    found = _pycanopy_join(map_path, polars.read_csv(points_path, columns=["lon", "lat"]))
    found.group_by(key).agg(count=agg.count()).write_csv(out)


def geopandas_locate(map_path: str, points_path: str, out: str) -> None:
    import geopandas
    import pandas

    zones = geopandas.read_file(map_path)
    table = pandas.read_csv(points_path, keep_default_na=False)
    points = geopandas.GeoDataFrame(
        table, geometry=geopandas.points_from_xy(table.lon, table.lat), crs=4326
    )
    # With the polygons on the left, they are the ones that GEOS prepares: far faster.
    zones.sjoin(points, how="right").drop(columns="geometry").to_csv(out, index=False)


def _sedonadb_join(map_path: str, points_path: str, query: str, out: str) -> None:
    """`query` has places for the map's {columns} and for the condition to join {on}."""
    import sedonadb

    database = sedonadb.connect()
    zones = database.read_pyogrio(map_path)
    zones.to_view("zones")
    *fields, geometry = zones.schema.names
    stored = f"STORED AS {points_path.rpartition('.')[2]} LOCATION '{points_path}'"
    database.sql(f"CREATE EXTERNAL TABLE points {stored}").execute()
    query = query.format(
        columns=", ".join(f'z."{field}"' for field in fields),
        on=f"ST_Intersects(z.{geometry}, ST_SetSRID(ST_Point(p.lon, p.lat), 4326))",
    )
    database.sql(f"COPY ({query}) TO '{out}'").execute()


def sedonadb_locate(map_path: str, points_path: str, out: str) -> None:
    query = "SELECT p.*, {columns} FROM points p LEFT JOIN zones z ON {on}"
    _sedonadb_join(map_path, points_path, query, out)


def sedonadb_count(map_path: str, points_path: str, key: str, out: str) -> None:
    query = f'SELECT z."{key}", count(*) AS count FROM points p JOIN zones z ON {{on}} GROUP BY 1'
    _sedonadb_join(map_path, points_path, query, out)


def _duckdb(query: str) -> None:
    import duckdb
    import duckdb_extensions

    duckdb_extensions.import_extension("spatial")
    duckdb.sql(f"LOAD spatial; SET enable_progress_bar = false; {query}")


def duckdb_locate(map_path: str, points_path: str, out: str) -> None:
    _duckdb(
        f"CREATE TABLE zones AS SELECT * FROM ST_Read('{map_path}'); "
        f"COPY (SELECT p.*, z.* EXCLUDE geom FROM '{points_path}' p LEFT JOIN zones z "
        f"ON ST_Intersects(z.geom, ST_Point(p.lon, p.lat))) TO '{out}'"
    )


def duckdb_intersection(a: str, b: str, out: str) -> None:
    _duckdb(
        f"CREATE TABLE a AS SELECT * REPLACE ST_MakeValid(geom) AS geom FROM ST_Read('{a}'); "
        f"CREATE TABLE b AS SELECT * REPLACE ST_MakeValid(geom) AS geom FROM ST_Read('{b}'); "
        "COPY (SELECT a.* EXCLUDE geom, b.* EXCLUDE (geom, OGC_FID), "
        "ST_Intersection(a.geom, b.geom) AS geom FROM a JOIN b ON ST_Intersects(a.geom, b.geom)) "
        f"TO '{out}' WITH (FORMAT GDAL, DRIVER 'GeoJSON')"
    )


def geopandas_overlay(how: str, a: str, b: str, out: str) -> None:
    import geopandas

    first, second = geopandas.read_file(a), geopandas.read_file(b)
    first.overlay(second, how=how, keep_geom_type=True).to_file(out)


def geopandas_window(map_path: str, window: str, out: str) -> None:
    import geopandas

    box = tuple(float(side) for side in window.split(","))
    geopandas.read_file(map_path, bbox=box).drop(columns="geometry").to_csv(out, index=False)


def geopandas_dissolve(map_path: str, out: str) -> None:
    import geopandas

    geopandas.read_file(map_path).dissolve().to_file(out)


def tobler_apportion(source_path: str, target_path: str, field: str, out: str) -> None:
    import geopandas
    from tobler.area_weighted import area_interpolate

    source, target = geopandas.read_file(source_path), geopandas.read_file(target_path)
    shared = area_interpolate(source, target, extensive_variables=[field], allocate_total=False)
    target.drop(columns="geometry").join(shared[field]).to_csv(out, index=False)


def shapely_check(map_path: str, out: str) -> None:
    """Only tells whether there are invalid polygons or overlaps, and does not look for gaps."""
    import pyogrio.raw
    import shapely

    polygons = shapely.from_wkb(pyogrio.raw.read(map_path)[2])
    kinds = ["invalid"] * int((~shapely.is_valid(polygons)).sum())
    kinds += [] if shapely.coverage_is_valid(polygons) else ["overlap"]
    with open(out, "w") as file:
        print("kind", *kinds, sep="\n", file=file)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
