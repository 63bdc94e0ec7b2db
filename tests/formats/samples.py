"""Small files, made byte by byte and without the writers under test."""

import json
import struct
import sys
import warnings
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely

from dcelkit.features.crs import WGS84, parse_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.formats.gdal import reader
from dcelkit.formats.python.objects import _outlines, shapes_to_shapely
from dcelkit.formats.reading import read_layer

ESRI_WGS84 = (
    'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],'
    'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]'
)
CUSTOM_CRS = "+proj=lcc +lat_0=41 +lon_0=-120.5 +lat_1=43 +lat_2=45.5 +ellps=GRS80 +units=m"


@pytest.fixture(params=reader.BINDINGS)
def each_binding(request, monkeypatch):
    """Run the test with GDAL through fiona, and through pyogrio."""
    if request.param == "fiona" and sys.version_info >= (3, 14):
        pytest.importorskip("fiona")
    monkeypatch.setattr(reader, "BINDINGS", [request.param])


def square(west, south, size=1):
    """Clockwise, as a shapefile's shell."""
    east, north = west + size, south + size
    return [(west, south), (west, north), (east, north), (east, south), (west, south)]


def doubles(values):
    return struct.pack(f"<{len(values)}d", *values)


def record(parts, shape_type=5, z=None, m=None, part_types=()):
    """The content of a record with parts."""
    points = [point for part in parts for point in part]
    starts = [sum(map(len, parts[:index])) for index in range(len(parts))]
    xs, ys = zip(*points, strict=True) if points else ([0], [0])
    content = struct.pack("<i", shape_type) + doubles([min(xs), min(ys), max(xs), max(ys)])
    integers = [len(parts), len(points), *starts, *part_types]
    content += struct.pack(f"<{len(integers)}i", *integers)
    content += doubles([value for point in points for value in point])
    for extra in filter(None, (z, m)):
        content += doubles([min(extra), max(extra), *extra])
    return content


NULL_RECORD = struct.pack("<i", 0)


def dbf(fields, rows, language=0, deleted=()):
    """`fields` are (name, type, width, decimals), and `rows` hold bytes."""
    width = 1 + sum(field[2] for field in fields)
    data = struct.pack(
        "<4BIHH17xB2x", 3, 99, 1, 1, len(rows), 33 + 32 * len(fields), width, language
    )
    for name, kind, size, decimals in fields:
        data += struct.pack("<11sc4xBB14x", name, kind, size, decimals)
    data += b"\r"
    for index, row in enumerate(rows):
        data += b"*" if index in deleted else b" "
        data += b"".join(cell.ljust(field[2]) for cell, field in zip(row, fields, strict=True))
    return data + b"\x1a"


def names_dbf(*names, **options):
    return dbf([(b"name", b"C", 40, 0)], [[name] for name in names], **options)


def shapefile(records=None, table=None, stem="map", **companions):
    """Write a shapefile, by default of the squares a and b. Returns the path of the .shp."""
    if records is None:
        records = [record([square(0, 0)]), record([square(1, 0)])]
    if table is None:
        table = names_dbf(*(bytes([97 + index % 26]) for index in range(len(records))))
    body = index = b""
    for number, content in enumerate(records, 1):
        index += struct.pack(">2i", 50 + len(body) // 2, len(content) // 2)
        body += struct.pack(">2i", number, len(content) // 2) + content
    shape_type = max((content[0] for content in records), default=5)
    Path(stem).parent.mkdir(parents=True, exist_ok=True)
    for extension, data in (("shp", body), ("shx", index)):
        header = struct.pack(">i20xi", 9994, 50 + len(data) // 2)
        header += struct.pack("<2i64x", 1000, shape_type)
        Path(f"{stem}.{extension}").write_bytes(header + data)
    Path(f"{stem}.dbf").write_bytes(table)
    for extension, text in companions.items():
        Path(f"{stem}.{extension}").write_text(text)
    return f"{stem}.shp"


def polygon(west=0, south=0):
    return {"type": "Polygon", "coordinates": [square(west, south)]}


def feature(geometry, properties=None, **members):
    return {"type": "Feature", "properties": properties, "geometry": geometry, **members}


def collection(*features, **members):
    return {"type": "FeatureCollection", **members, "features": list(features)}


TWO_FEATURES = [feature(polygon(0), {"name": "a"}), feature(polygon(1), {"name": "b"})]
TWO_SQUARES = json.dumps(collection(*TWO_FEATURES))


def read(content, path="map.geojson", **options):
    """Write bytes, text or JSON to a file, and read it as a layer."""
    text = content if isinstance(content, str | bytes) else json.dumps(content)
    Path(path).write_bytes(text.encode() if isinstance(text, str) else text)
    return read_layer(path, **options)


def gdal_file(path, driver, layer=None, names=("a", "b"), crs="EPSG:4326", **options):
    squares = [shapely.Polygon(square(west, 0)) for west in range(len(names))]
    columns = {"name": np.array(names, object)}
    return written_by_gdal(path, squares, columns, driver=driver, layer=layer, crs=crs, **options)


def written_by_gdal(path, geometries, columns, **options):
    """`columns` are arrays, which may be masked."""
    options.setdefault("geometry_type", geometries[0].geom_type + " Z" * geometries[0].has_z)
    arrays = [np.ma.getdata(array) for array in columns.values()]
    masks = [np.ma.getmaskarray(array) for array in columns.values()]
    with warnings.catch_warnings(action="ignore"):
        wkb = shapely.to_wkb(geometries)
        pyogrio.raw.write(path, wkb, arrays, list(columns), masks, **options)
    return path


def by_gdal(path, layer=None, **options):
    """Geometries, rows and CRS, as GDAL sees them."""
    meta, table = pyogrio.read_arrow(path, layer, **options)
    rows = table.select(list(meta["fields"])).to_pylist() or [{}] * len(table)
    for row in rows:
        row.update({key: v.isoformat() for key, v in row.items() if hasattr(v, "isoformat")})
    # GDAL's Arrow stream garbles a FlatGeobuf's null geometries.
    cells = pyogrio.raw.read(path, layer=layer, **options)[2]
    geometries = [None] * len(rows) if cells is None else list(shapely.from_wkb(cells))
    return geometries, rows, meta["crs"] and parse_crs(meta["crs"])


def wkts(layer):
    return [shape and shape.wkt for shape in shapes_to_shapely(layer.shapes)]


def areas(layer):
    return [shape and shape.area for shape in shapes_to_shapely(layer.shapes)]


def values(layer, name="name"):
    return layer.table.columns[name].tolist()


def is_two_squares(layer):
    squares = [shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1)]
    same = shapely.equals(shapes_to_shapely(layer.shapes), squares).all()
    return same and values(layer) == ["a", "b"]


def layer_of(wkt_list, crs=WGS84, **columns):
    """A layer to write. A column is a list or a Column."""
    made = {name: c if isinstance(c, Column) else Column.of(c) for name, c in columns.items()}
    if wkt_list is None:
        return Layer(None, Table(made, len(next(iter(made.values())))), crs)
    shapes = shapes_from_geometries(shapely.from_wkt(wkt_list) if wkt_list else [])
    return Layer(shapes, Table(made, len(shapes)), crs)


def shapes_from_geometries(geometries):
    """Points are kept too, unlike in a map."""
    return _outlines(geometries).shapes
