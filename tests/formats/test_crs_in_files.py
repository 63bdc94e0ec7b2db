"""A place is where it was after a way through any file."""

import sqlite3
from contextlib import closing

import pyproj
import pytest
from formats.samples import (
    TWO_FEATURES,
    by_gdal,
    collection,
    each_binding,  # noqa: F401
    gdal_file,
    layer_of,
    read,
    shapefile,
)

from dcelkit.features.crs import Crs, parse_crs, same_crs
from dcelkit.formats.gdal.prj import crs_beside
from dcelkit.formats.reading import read_layer
from dcelkit.formats.writing import write_layers

# Spherical formulas on an ellipsoid, southings, and projections that WKT 1 has no name for.
AWKWARD = [9311, 8044, 8857, 6247, 5516, 10622, 2065]
TRIANGLE = "POLYGON ((0 0, 1 0, 1 1, 0 0))"


def metres_off(crs, found):
    transformer = pyproj.Transformer.from_crs(crs.to_pyproj(), found.to_pyproj(), always_xy=True)
    x, y = transformer.transform(100_000, 200_000)
    return abs(x - 100_000) + abs(y - 200_000)


@pytest.mark.parametrize("path", ["a.gpkg", "a.fgb", "a.shp", "a.parquet", "a.geojson"])
@pytest.mark.parametrize("code", [*AWKWARD, 27700])
def test_codes_survive(path, code, said):
    crs = parse_crs(code)
    write_layers([layer_of([TRIANGLE], crs)], path)
    found = read_layer(path).crs
    assert found.code() == crs.code() and metres_off(crs, found) < 1e-3
    if "cannot fully define" in said():
        assert path == "a.shp" and code in AWKWARD
    elif path != "a.parquet":
        assert metres_off(crs, by_gdal(path)[2]) < 1e-3


@pytest.mark.parametrize("path", ["a.gpkg", "a.fgb", "a.shp", "a.parquet"])
@pytest.mark.parametrize(
    "text",
    [
        "+proj=eqearth +lon_0=17 +datum=WGS84",
        "+proj=laea +R_A +lat_0=41 +lon_0=-99 +ellps=clrk66",
        "+proj=tmerc +lon_0=9.1 +ellps=bessel +towgs84=598,73,418",
    ],
)
def test_definitions_survive(path, text):
    crs = parse_crs(text)
    write_layers([layer_of([TRIANGLE], crs)], path)
    assert metres_off(crs, read_layer(path).crs) < 1e-3


@pytest.mark.parametrize(
    ("path", "driver"), [("a.gpkg", "GPKG"), ("a.fgb", "FlatGeobuf"), ("a.shp", "ESRI Shapefile")]
)
@pytest.mark.parametrize("code", [9311, 8044])
def test_in_files_that_gdal_wrote(path, driver, code, each_binding):  # noqa: F811
    found = read_layer(gdal_file(path, driver, crs=f"EPSG:{code}")).crs
    assert metres_off(parse_crs(code), found) < 1e-3


def test_a_code_that_the_definition_contradicts_is_not_believed():
    edited = pyproj.CRS(32633).to_wkt("WKT1_GDAL").replace("500000", "400000")
    assert metres_off(parse_crs(32633), Crs(edited)) == pytest.approx(100_000)


@pytest.mark.parametrize(("number", "code"), [(102003, "ESRI:102003"), (19_999_999, "EPSG:5070")])
def test_numbers_that_epsg_never_gave_out(number, code):
    gdal_file("a.gpkg", "GPKG", crs="EPSG:5070")
    with closing(sqlite3.connect("a.gpkg")) as database, database:
        change = "update gpkg_spatial_ref_sys set organization_coordsys_id = ? where srs_id = 5070"
        database.execute(change, [number])
    assert read_layer("a.gpkg").crs.code() == code


def test_an_esri_code_under_epsg_anywhere():
    named = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::102100"}}
    assert read(collection(*TWO_FEATURES, crs=named)).crs == Crs("ESRI:102100")
    assert parse_crs(54030) == Crs("ESRI:54030")


ALBERS = """Projection    ALBERS\r
Datum         NAD83\r
Units         METERS\r
Xshift        0.0000000000\r
Parameters\r
 29 30  0.000 /* 1st standard parallel\r
 45 30  0.000 /* 2nd standard parallel\r
-96  0  0.000 /* central meridian\r
 23  0  0.000 /* latitude of projection's origin\r
0.00000 /* false easting (meters)\r
0.00000 /* false northing (meters)\r
"""


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Projection UTM\rZone 10\rDatum NAD83\rUnits METERS\rParameters\r", 26910),
        ("Projection GEOGRAPHIC\nDatum WGS84\nUnits DD\nParameters\n", 4326),
        ("Projection STATEPLANE\nFipszone 3104\nDatum NAD83\nUnits FEET\nParameters\n", 2263),
        (ALBERS, 5070),
    ],
)
def test_arcinfo_prj(text, code, each_binding, said):  # noqa: F811
    crs, found = parse_crs(code), read_layer(shapefile(prj=text)).crs
    assert same_crs(crs, found) if code == 4326 else metres_off(crs, found) < 1e-2
    assert crs_beside("map.shp") == found and not said()


@pytest.mark.parametrize("text", [ALBERS.replace("0.0000000000", "500"), "Projection NONSUCH\n"])
def test_an_arcinfo_prj_that_gdal_would_misread(text, each_binding, said):  # noqa: F811
    assert read_layer(shapefile(prj=text)).crs is None and "taken as unknown" in said()
