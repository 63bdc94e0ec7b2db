"""What GDAL's formats hold arrives, through either binding."""

import sqlite3
import struct
from contextlib import closing
from itertools import chain
from pathlib import Path

import numpy as np
import pytest
import shapely
from formats.samples import (
    areas,
    doubles,
    each_binding,  # noqa: F401
    gdal_file,
    read,
    square,
    values,
    written_by_gdal,
)

from dcelkit.formats.reading import read_layer

pytestmark = pytest.mark.usefixtures("each_binding")
SQUARES = [shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1)]


@pytest.mark.parametrize(
    ("path", "driver"),
    [("a.fgb", "FlatGeobuf"), ("a.gdb", "OpenFileGDB"), ("a.gml", "GML")],
)
def test_float32_and_short_integers(path, driver, said):
    row = {"rain": np.float32(0.1), "short": np.int16(-7), "real": 0.1}
    columns = {key: np.ma.array([value] * 2, mask=[0, 1]) for key, value in row.items()}
    options = {"SPATIAL_INDEX": "NO"} if path == "a.fgb" else {}
    written_by_gdal(path, SQUARES, columns, driver=driver, crs="EPSG:3857", **options)
    layer = read_layer(path)
    found = [values(layer, key) for key in row]
    assert repr(found) == "[[0.1, None], [-7, None], [0.1, None]]" and not said()


def test_float32_in_esri_json():
    document = {
        "geometryType": "esriGeometryPolygon",
        "fields": [{"name": "rain", "type": "esriFieldTypeSingle"}],
        "features": [{"attributes": {"rain": 1.1}, "geometry": {"rings": [square(0, 0)]}}],
    }
    assert values(read(document, "a.json"), "rain") == [1.1]


@pytest.mark.parametrize(
    ("wkid", "code"), [(102100, "EPSG:3857"), (102003, "ESRI:102003"), (54009, "ESRI:54009")]
)
def test_esris_own_numbers_in_esri_json(wkid, code):
    document = {
        "geometryType": "esriGeometryPolygon",
        "spatialReference": {"wkid": wkid},
        "fields": [{"name": "n", "type": "esriFieldTypeInteger"}],
        "features": [{"attributes": {"n": 1}, "geometry": {"rings": [square(0, 0, 1e5)]}}],
    }
    assert read(document, "a.json").crs.code() == code


def test_lists_and_long_integers():
    gdal_file("a.sqlite", "SQLite")
    added = {
        "ints": ("JSONINTEGERLIST", str(list(range(99))), list(range(99))),
        "longs": ("JSONINTEGER64LIST", str([2**60 + 1]), [2**60 + 1]),
        "reals": ("JSONREALLIST", "[0.1, 2.0, -1e-30]", [0.1, 2.0, -1e-30]),
        "words": ("JSONSTRINGLIST", '["a,b", "c"]', ["a,b", "c"]),
        "long": ("BIGINT", 2**60 + 1, 2**60 + 1),
        "raw": ("BLOB", b"\0\xff", "00ff"),
        "at": ("TIME", "03:04:16.147", "03:04:16.147000"),
    }
    with closing(sqlite3.connect("a.sqlite")) as database, database:
        for key, (declared, stored, _) in added.items():
            database.execute(f"alter table a add {key} {declared}")
            database.execute(f"update a set {key} = ? where name = 'a'", [stored])
    layer = read_layer("a.sqlite")
    for key, (*_, wanted) in added.items():
        assert repr(values(layer, key)) == repr([wanted, None])


def test_repeated_elements_in_gml():
    text = Path(gdal_file("a.gml", "GML", names=["x"])).read_text()
    repeated = "<ogr:name>true</ogr:name><ogr:name>false</ogr:name>"
    Path("a.gml").write_text(text.replace("<ogr:name>x</ogr:name>", repeated))
    schema = Path("a.xsd").read_text()
    start = schema.index('<xs:element name="name"')
    stop = schema.index("</xs:element>", start) + len("</xs:element>")
    field = '<xs:element name="name" type="xs:boolean" maxOccurs="unbounded"/>'
    Path("a.xsd").write_text(schema[:start] + field + schema[stop:])
    assert values(read_layer("a.gml")) == [[True, False]]


@pytest.mark.parametrize(
    ("path", "driver", "options", "keys"),
    [
        ("a.gdb", "OpenFileGDB", {}, ["OBJECTID"]),
        ("a.gdb", "OpenFileGDB", {"FID": "OBJECTID_1"}, ["OBJECTID_1"]),
        ("a.sqlite", "SQLite", {"FID": "parcel"}, ["parcel"]),
        ("a.sqlite", "SQLite", {}, []),
    ],
)
def test_keys(path, driver, options, keys):
    layer = read_layer(gdal_file(path, driver, **options))
    assert list(layer.table.columns) == [*keys, "name"]
    assert all(values(layer, key) == [1, 2] for key in keys)


def test_curves_in_a_geopackage_with_its_key():
    arc = struct.pack("<B2I", 1, 8, 3) + doubles([1, 0, -1, 0, 1, 0])
    circle = b"GP\0\1" + struct.pack("<i", 4326) + struct.pack("<B2I", 1, 10, 1) + arc
    gdal_file("a.gpkg", "GPKG", names=["pond"], SPATIAL_INDEX="NO", FID="pond_id")
    with closing(sqlite3.connect("a.gpkg")) as database, database:
        database.execute("update a set geom = ?, pond_id = 4711", [circle])
    layer = read_layer("a.gpkg")
    assert areas(layer) == pytest.approx([np.pi], 1e-2) and values(layer, "pond_id") == [4711]


def drawing(*entities):
    pairs = [(0, "SECTION"), (2, "ENTITIES"), *chain(*entities), (0, "ENDSEC"), (0, "EOF")]
    return "".join(f"{code:3}\n{value}\n" for code, value in pairs)


def corners(ring):
    return [pair for x, y in ring for pair in ((10, x), (20, y))]


def polyline(layer, ring, closed):
    return [(0, "LWPOLYLINE"), (8, layer), (90, len(ring)), (70, closed), *corners(ring)]


def test_closed_polylines_are_areas(said):
    plot = polyline("plots", square(0, 0, 10)[:4], 1)
    layer = read(drawing(plot), "a.dxf")
    assert areas(layer) == [100] and values(layer, "Layer") == ["plots"] and not said()
    layer = read(drawing(plot, polyline("paths", square(0, 0, 3)[:3], 0)), "a.dxf")
    assert areas(layer) == [100, 0] and "read 1 closed line as polygons" in said()


def test_extended_data_is_named(said):
    plot = polyline("1001", square(0, 0, 10)[:4], 1)
    read(drawing([*plot, (1001, "AcCmTransparency"), (1071, 5)]), "a.dxf")
    assert not said()
    read(drawing([*plot, (1001, "CADASTRE"), (1000, "parcel 17")]), "a.dxf")
    assert "(XDATA) of CADASTRE" in said()


@pytest.mark.parametrize("turn", [1, -1])
def test_the_islands_of_a_hatch(turn, said):
    rings = [square(4, 4, 2)[::turn], square(0, 0, 10), square(2, 2, 6), square(20, 0, 1)[::turn]]
    hatch = [(0, "HATCH"), (100, "AcDbHatch"), (2, "SOLID"), (70, 1), (91, len(rings))]
    for ring in rings:
        hatch += [(92, 2), (72, 0), (73, 1), (93, 4), *corners(ring[:4]), (97, 0)]
    layer = read(drawing(hatch, polyline("0", square(1, 1)[:4], 1)), "a.dxf")
    assert areas(layer) == [100 - 36 + 4 + 1, 1] and "wound" not in said()


@pytest.mark.parametrize("path", ["odd! #1;?.tab", "what!/a.tab"])
def test_odd_names_with_companions(path):
    gdal_file("a.tab", "MapInfo File")
    Path(path).parent.mkdir(exist_ok=True)
    for file in list(Path().glob("a.*")):
        file.rename(Path(path).with_suffix(file.suffix))
    assert values(read_layer(path)) == ["a", "b"]
