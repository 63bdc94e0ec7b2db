import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyproj
import pytest
from formats.samples import CUSTOM_CRS, ESRI_WGS84, layer_of, shapefile

from dcelkit.features.crs import WGS84, Crs, parse_crs, same_crs
from dcelkit.globe.moving import transformer
from dcelkit.operations.reproject import reproject
from dcelkit.support.errors import InputError

MERCATOR = Crs("EPSG:3857")
ONE_DEGREE = 111319.49079327357


@pytest.mark.parametrize(
    "value",
    [
        4326,
        "4326",
        "epsg:4326",
        "OGC:CRS84",
        "WGS84",
        ESRI_WGS84,
        pyproj.CRS(4326),
        pyproj.CRS(4326).to_wkt("WKT1_GDAL"),
        "+proj=longlat +datum=WGS84",
    ],
    ids=range(9),
)
def test_spellings_of_wgs84(value):
    crs = parse_crs(value)
    assert same_crs(crs, WGS84) and crs.is_geographic


@pytest.mark.parametrize("code", [27700, 2263, 4269, 31467, 3035, 3857])
def test_esri_spelling_and_axis_order_do_not_matter(code):
    esri = Crs(pyproj.CRS(code).to_wkt("WKT1_ESRI"))
    assert same_crs(esri, parse_crs(code)) and esri.label() == f"EPSG:{code}"
    assert esri.is_geographic == (code == 4269)


def test_different_systems():
    assert not same_crs(WGS84, Crs("EPSG:4269")) and not same_crs(WGS84, MERCATOR)
    assert not same_crs(WGS84, Crs(ESRI_WGS84.replace('"Greenwich",0.0', '"Paris",2.33722917')))
    assert not same_crs(parse_crs(CUSTOM_CRS), parse_crs(CUSTOM_CRS.replace("41", "42")))


@pytest.mark.parametrize("spelling", ["srs", "to_wkt", "to_json"])
def test_longitudes_from_0_to_360_are_another_system(spelling):
    text = "+proj=longlat +datum=WGS84 +lon_wrap=180"
    wrapped = parse_crs(text if spelling == "srs" else getattr(pyproj.CRS(text), spelling)())
    assert not same_crs(wrapped, WGS84) and wrapped.code() is None
    assert same_crs(wrapped, parse_crs(text + " +no_defs"))
    assert reproject(layer_of(["POINT (-10 5)"]), wrapped).shapes.xy.tolist() == [[350, 5]]


@pytest.mark.parametrize("spelling", ["to_wkt", "to_json"])
@pytest.mark.parametrize("shift", ["", " +towgs84=1,2,3"])
def test_the_label_of_a_crs_without_a_code(spelling, shift):
    text = getattr(pyproj.CRS("+proj=sinu +R=6371007.181" + shift), spelling)()
    assert Crs(text).label() == "Sinusoidal"
    assert Crs(text.replace("unknown", "Tiles", 1)).label() == "Tiles"


@pytest.mark.parametrize("value", ["EPSG:999999", "nonsense", "", 5703, 4978])
def test_what_is_no_map_crs(value):
    with pytest.raises(InputError):
        parse_crs(value)


def test_transformer_takes_longitude_first_from_any_thread():
    transform = transformer(WGS84, MERCATOR)
    with ThreadPoolExecutor(3) as threads:
        for moved in threads.map(transform, [np.array([[1.0, 0], [0, 100]])] * 3):
            assert moved.tolist() == [[pytest.approx(ONE_DEGREE), 0], [np.inf, np.inf]]
    assert transform(np.empty((0, 2))).shape == (0, 2)


def test_reproject():
    moved = reproject(layer_of(["POINT (1 0)"]), MERCATOR)
    assert moved.crs == MERCATOR and moved.shapes.xy[0] == pytest.approx([ONE_DEGREE, 0])
    with pytest.raises(InputError, match=r"feature 2 cannot be transformed"):
        reproject(layer_of(["POINT (1 0)", None, "LINESTRING (0 0, 0 100)"]), MERCATOR)
    with pytest.raises(InputError, match="--crs"):
        reproject(layer_of(["POINT (1 0)"], None), MERCATOR)


def test_wgs84_from_file_to_file_needs_no_heavy_library():
    script = f"""
import sys
from dcelkit.formats.reading import read_layer
from dcelkit.formats.writing import write_layers
write_layers([read_layer({shapefile(prj=ESRI_WGS84)!r})], "out.geojson")
write_layers([read_layer("out.geojson")], "out.geojsonl")
print(*{{"pyproj", "fiona", "shapely", "chardet"}} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b""
