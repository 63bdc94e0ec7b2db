"""Pipes, compression, WKT tables, GDAL's formats, and what must not be followed."""

import gzip
import http.server
import io
import math
import os
import sqlite3
import struct
import threading
from contextlib import closing
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely
from formats.samples import (
    TWO_FEATURES,
    TWO_SQUARES,
    areas,
    collection,
    doubles,
    each_binding,  # noqa: F401
    feature,
    gdal_file,
    is_two_squares,
    names_dbf,
    polygon,
    read,
    shapefile,
    square,
    values,
    wkts,
    written_by_gdal,
)

from dcelkit.features.crs import WGS84, same_crs
from dcelkit.formats.common import archives as sources
from dcelkit.formats.common.finishing import finish
from dcelkit.formats.gdal.reader import read_with_gdal
from dcelkit.formats.geopackage.reader import read_geopackage
from dcelkit.formats.reading import read_layer, read_table
from dcelkit.support.errors import InputError

pytestmark = pytest.mark.usefixtures("each_binding")
WKT_TABLE = 'name,wkt\na,"POLYGON ((0 0,1 0,1 1,0 1,0 0))"\nb,"POLYGON ((1 0,2 0,2 1,1 1))"\n'
CONTENTS = {
    "geojson": TWO_SQUARES.encode,
    "gzip": lambda: gzip.compress(TWO_SQUARES.encode()),
    "csv": WKT_TABLE.encode,
    "gpkg": lambda: Path(gdal_file("a.gpkg", "GPKG")).read_bytes(),
    "fgb": lambda: Path(gdal_file("a.fgb", "FlatGeobuf", SPATIAL_INDEX="NO")).read_bytes(),
}


@pytest.mark.parametrize("kind", CONTENTS)
def test_format_by_content_from_standard_input_and_under_any_name(kind, monkeypatch):
    content = CONTENTS[kind]()
    stream = io.BufferedReader(io.BytesIO(content))
    stream.peek(8)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(stream))
    assert is_two_squares(read_layer("-"))
    assert is_two_squares(read(content, "odd name! #1?.dat"))


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs /dev/fd")
def test_process_substitution():
    source, sink = os.pipe()
    os.write(sink, TWO_SQUARES.encode())
    os.close(sink)
    assert is_two_squares(read_layer(f"/dev/fd/{source}"))
    os.close(source)


def test_cut_and_oversized_gzip(monkeypatch):
    with pytest.raises(InputError, match="gzip data is cut short"):
        read(CONTENTS["gzip"]()[:-9])
    monkeypatch.setattr(sources, "MOST_UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="which is the limit"):
        read(CONTENTS["gzip"]())


def test_missing_file_and_unknown_format():
    shapefile(stem="counties")
    with pytest.raises(InputError, match=r"no such file. Did you mean 'counties.shp'"):
        read_layer("countys.shp")
    with pytest.raises(InputError, match="not a map format"):
        read(b"\x89PNG\r\n\x1a\n\0\0\0\r", "map.png")


def test_wkt_tables():
    assert read(WKT_TABLE, "map.csv").crs is None
    layer = read(WKT_TABLE.replace("POLYGON", "SRID=27700;POLYGON") + "c,\n", "map.csv")
    assert layer.crs.label() == "EPSG:27700" and areas(layer) == [1, 1, None]
    assert areas(read(f"wkt\n{shapely.box(0, 0, 2, 2).wkb_hex}\n", "map.csv")) == [4]
    with pytest.raises(InputError, match="feature 1: 'POLYGON"):
        read(WKT_TABLE.replace("1 1))", "1"), "map.csv")


@pytest.mark.parametrize("header", ["[id],wkt", "[id],[wkt]", '[id],"wkt"', " [1],wkt"])
def test_a_header_in_brackets_is_no_json(header):
    assert areas(read(WKT_TABLE.replace("name,wkt", header), "map.txt")) == [1, 1]


def test_an_array_of_features_is_json():
    assert is_two_squares(read(TWO_FEATURES, "map.txt"))


def test_features_without_geometry_are_counted(said):
    read(collection(*TWO_FEATURES))
    assert not said()
    empty = {"type": "Polygon", "coordinates": []}
    read(collection(feature(None), feature(polygon()), feature(empty)))
    assert "2 features with an empty or null geometry: 0, 2" in said()


@pytest.mark.parametrize("x", [math.nan, math.inf, -1.7976931348623157e308, -1e39])
def test_a_point_without_a_position_is_a_row_without_geometry(x):
    records = [struct.pack("<i2d", 1, *point) for point in [(1, 2), (x, 0), (3, 4)]]
    layer = read_layer(shapefile(records), points=True)
    assert wkts(layer) == ["POINT (1 2)", None, "POINT (3 4)"] and values(layer) == list("abc")


def test_options_that_a_format_has_no_use_for(said):
    read_layer(shapefile(), layer="map", encoding="utf-8")
    read_layer(gdal_file("a.gpkg", "GPKG"), layer="a")
    assert not said()
    read(TWO_SQUARES, layer="x")
    read_layer("a.gpkg", encoding="latin-1")
    assert "map.geojson: --layer has no effect" in said() and "a.gpkg: --encoding has no" in said()


def test_tables_without_geometry():
    Path("t.dbf").write_bytes(names_dbf(b"a", b"gone", b"b", deleted=[1]))
    columns = {"name": np.array(["a", "b"], object)}
    pyogrio.raw.write("t.gpkg", None, list(columns.values()), list(columns))
    pq.write_table(pa.table(columns), "t.parquet")
    for path in ("t.dbf", "t.gpkg", "t.parquet", shapefile()):
        assert read_table(path).records() == [{"name": "a"}, {"name": "b"}]
    Path("t.csv.gz").write_bytes(gzip.compress(b"name\na\n"))
    assert read_table("t.csv.gz") == b"name\na\n"


def test_curves_become_segments():
    circle = "CURVEPOLYGON (CIRCULARSTRING (1 0, -1 0, 1 0))"
    layer = read(f'{WKT_TABLE}c,"{circle}"\n', "map.csv")
    assert areas(layer) == pytest.approx([1, 1, math.pi], 1e-3)


def test_a_tin_becomes_a_feature_for_each_triangle():
    tin = "TIN Z (((0 0 1,1 0 2,0 1 3,0 0 1)),((1 0 2,1 1 4,0 1 3,1 0 2)))"
    layer = read(f'name,wkt\nhill,"{tin}"\n', "map.csv")
    assert layer.heights.tolist() == [[1, 2, 3], [2, 4, 3]] and values(layer) == ["hill"] * 2


@pytest.mark.parametrize(
    ("path", "driver"),
    [
        ("a.gpkg", "GPKG"),
        ("a.sqlite", "SQLite"),
        ("a.gdb", "OpenFileGDB"),
        ("a.mif", "MapInfo File"),
        ("a.tab", "MapInfo File"),
        ("a.gml", "GML"),
    ],
)
def test_gdal_formats(path, driver):
    gdal_file(path, driver)
    files = sorted(os.listdir())
    layer = read_layer(path)
    assert values(layer) == ["a", "b"] and areas(layer) == pytest.approx([1, 1], 1e-5)
    assert layer.shapes.bounds() == pytest.approx((0, 0, 2, 1), abs=1e-5)
    assert layer.crs.is_geographic and sorted(os.listdir()) == files


def test_esri_json():
    document = {
        "geometryType": "esriGeometryPolygon",
        "spatialReference": {"wkid": 4326},
        "fields": [{"name": "name", "type": "esriFieldTypeString"}],
        "features": [
            {"attributes": {"name": name}, "geometry": {"rings": [square(west, 0)]}}
            for west, name in enumerate("ab")
        ],
    }
    layer = read(document, "query.json")
    assert is_two_squares(layer) and layer.crs == WGS84


def test_geopackage_layers():
    gdal_file("a.gpkg", "GPKG", "lakes", ["x"], crs=None)
    with closing(sqlite3.connect("a.gpkg")) as database:
        database.execute("create table layer_styles (id integer primary key, style text)")
    assert read_layer("a.gpkg").crs is None
    gdal_file("a.gpkg", "GPKG", "roads")
    with pytest.raises(InputError, match=r"a.gpkg: it holds 2 layers: lakes, roads. .* --layer"):
        read_layer("a.gpkg")
    assert is_two_squares(read_layer("a.gpkg", layer="roads"))


def test_geopackage_agrees_with_gdal():
    row = {"t": "é", "i": np.int32(-1), "f": 2.0, "b": True, "d": np.datetime64("2024-02-29")}
    columns = {key: np.ma.array([value] * 2, mask=[0, 1]) for key, value in row.items()}
    line = shapely.LineString([(0, 0, 1), (1, 2, 3)])
    written_by_gdal("a.gpkg", [line, None], columns, crs="ESRI:54030", SPATIAL_INDEX="NO", FID="id")
    with closing(sqlite3.connect("a.gpkg")) as database, database:
        database.execute("alter table a add raw BLOB")
        database.execute("update a set raw = x'01' where id = 1")
    path = Path("a.gpkg")
    drafts = read_geopackage(path, None, "a"), read_with_gdal(path, "GPKG", None, None, "a")
    ours, theirs = (finish(draft, "a") for draft in drafts)
    assert repr(ours.table.records()) == repr(theirs.table.records())
    assert wkts(ours) == wkts(theirs) == ["LINESTRING (0 0, 1 2)", None]
    assert same_crs(ours.crs, theirs.crs)


def test_a_geopackage_tin():
    corners = doubles([0, 0, 1, 1, 0, 2, 0, 1, 3, 0, 0, 1])
    tin = struct.pack("<B2I", 1, 1016, 2) + (struct.pack("<B3I", 1, 1017, 1, 4) + corners) * 2
    gdal_file("a.gpkg", "GPKG", names=["hill"], SPATIAL_INDEX="NO")
    with closing(sqlite3.connect("a.gpkg")) as database, database:
        database.execute("update a set geom = ?", [b"GP\0\1" + struct.pack("<i", 4326) + tin])
    assert read_layer("a.gpkg").heights.tolist() == [[1, 2, 3]] * 2


@pytest.mark.parametrize(("path", "driver"), [("a.gpkg", "GPKG"), ("a.fgb", "FlatGeobuf")])
def test_cut_gdal_files(path, driver, capfd):
    content = Path(gdal_file(path, driver, names=["x" * 100] * 100)).read_bytes()
    for size in (20, len(content) // 2, len(content) - 5000):
        with pytest.raises(InputError, match=f"cannot read it as {driver}"):
            read(content[:size], path)
    assert not capfd.readouterr().err


@pytest.fixture
def server():
    """A loopback server that records what it is asked for."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as served:
        served.asked, served.url = [], f"http://127.0.0.1:{served.server_port}/map"
        threading.Thread(target=served.serve_forever, args=[0.01], daemon=True).start()
        yield served
        served.shutdown()


def test_addresses_are_not_paths(server):
    for path in (server.url, f"/vsicurl/{server.url}"):
        with pytest.raises(InputError, match="only local files"):
            read_layer(path)
    assert not server.asked


@pytest.mark.parametrize("path", ["a.vrt", "a.gpkg", "a.gml", "a.geojson"])
def test_virtual_datasets_are_not_followed(path, server):
    for target in (f"/vsicurl/{server.url}", os.path.abspath(shapefile())):
        layer = f'<OGRVRTLayer name="map"><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer>'
        with pytest.raises(InputError, match="not followed"):
            read(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>", path)
    assert not server.asked


def test_a_linked_crs_is_not_fetched(server, said):
    link = {"type": "link", "properties": {"href": server.url}}
    assert read(collection(*TWO_FEATURES, crs=link)).crs is None
    assert "--crs" in said() and not server.asked


def test_a_gml_schema_is_not_fetched(server):
    text = Path(gdal_file("a.gml", "GML", names=["01067"])).read_text()
    query = "?SERVICE=WFS&amp;VERSION=1.1.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=a"
    assert values(read(text.replace("a.xsd", server.url + query), "b.gml")) == ["01067"]
    Path("b.xsd").write_text(f'<xs:schema><xs:include schemaLocation="{server.url}"/></xs:schema>')
    with pytest.raises(InputError, match="not followed"):
        read_layer("b.gml")
    assert not server.asked


def test_a_mapinfo_view_is_not_followed():
    gdal_file("other.tab", "MapInfo File")
    with pytest.raises(InputError, match="not followed"):
        read('!Table\n!Version 100\nOpen Table "other" Hide\nCreate View v As\n', "view.tab")


def test_a_virtual_table_is_not_followed():
    gdal_file("a.sqlite", "SQLite")
    link = f"CREATE VIRTUAL TABLE a USING VirtualOGR('{os.path.abspath(shapefile())}')"
    with closing(sqlite3.connect("a.sqlite")) as database, database:
        database.execute("drop table a")
        database.execute("pragma writable_schema = on")
        database.execute("insert into sqlite_master values ('table', 'a', 'a', 0, ?)", [link])
    with pytest.raises(InputError):
        read_layer("a.sqlite")


@pytest.mark.parametrize(
    "text",
    [
        'fixme,FIXME,wkt\na,b,"LINESTRING (0 0, 1 1)"\n',
        '{"type": "Feature", "properties": {"fixme": "a", "FIXME": "b"}, '
        '"geometry": {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}}',
    ],
    ids=["csv", "geojson"],
)
def test_a_renamed_column_is_noted_once(text, said):
    assert read(text, "map.txt").table.records() == [{"fixme": "a", "FIXME_1": "b"}]
    assert said().count("renamed 'FIXME' to 'FIXME_1'") == 1
