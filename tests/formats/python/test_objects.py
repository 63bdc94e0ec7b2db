import datetime

import geopandas
import numpy as np
import pandas
import pytest
import shapely
from formats.samples import (
    TWO_FEATURES,
    collection,
    is_two_squares,
    polygon,
    shapes_from_geometries,
    values,
    wkts,
)

from dcelkit.formats.python.objects import (
    geo_interface,
    geometry_mapping,
    layer_from_python,
    shapes_to_shapely,
)
from dcelkit.support.errors import InputError

POLYGONS = [
    "POLYGON ((0 0, 3 0, 3 3, 0 0), (2 1, 2.5 2, 2.5 1, 2 1))",
    None,
    "MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)), ((5 5, 6 5, 6 6, 5 5)))",
]
OTHERS = ["MULTIPOINT ((1 2), (3 4))", "GEOMETRYCOLLECTION (LINESTRING (0 0, 1 1), POINT (1 2))"]
SQUARES = [shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1)]


@pytest.mark.parametrize("texts", [POLYGONS, POLYGONS + OTHERS, []])
def test_round_trip(texts):
    geometries = [shapely.from_wkt(text) for text in texts]
    shapes = shapes_from_geometries(geometries)
    mappings = [geometry_mapping(shapes, feature) for feature in range(len(texts))]
    for made in (shapes, shapes_from_geometries(mappings)):
        assert [shape and shape.wkt for shape in shapes_to_shapely(made)] == texts


def test_empty_geometries_and_mappings_beside_shapely():
    layer = layer_from_python([shapely.Polygon(), polygon(), None, shapely.MultiPolygon()])
    assert wkts(layer) == [None, "POLYGON ((0 0, 0 1, 1 1, 1 0, 0 0))", None, None]


@pytest.mark.parametrize(
    "attributes",
    [
        {"name": ["a", "b"]},
        {"name": np.array(["a", "b"])},
        [{"name": "a"}, {"name": "b"}],
        pandas.DataFrame({"name": ["a", "b"]}, index=[9, 4]),
    ],
    ids=range(4),
)
def test_forms_of_attributes(attributes):
    assert is_two_squares(layer_from_python(SQUARES, attributes))


def test_geojson_like_input():
    class Holder:
        __geo_interface__ = collection(*TWO_FEATURES)

    for source in (Holder(), collection(*TWO_FEATURES), TWO_FEATURES):
        assert is_two_squares(layer_from_python(source))


def test_a_geodataframe_keeps_its_columns_and_crs():
    columns = {
        "name": ["a", None],
        "n": pandas.array([2**53 + 1, None], "Int64"),
        "x": np.array([0.5, np.nan], np.float32),
        "when": pandas.to_datetime(["2024-01-02 03:04", None]),
        "day": [datetime.date(2024, 1, 2), None],
    }
    frame = geopandas.GeoDataFrame(columns, geometry=SQUARES, crs=27700)
    layer = layer_from_python(frame)
    assert layer.crs.label() == layer_from_python(frame.geometry).crs.label() == "EPSG:27700"
    assert layer.table.records() == [
        {"name": "a", "n": 2**53 + 1, "x": 0.5, "when": "2024-01-02T03:04:00", "day": "2024-01-02"},
        dict.fromkeys(columns),
    ]
    back = geopandas.GeoDataFrame.from_features(geo_interface(layer))
    assert list(back.geometry) == SQUARES and back["name"][0] == values(layer)[0]


@pytest.mark.parametrize(
    ("geometries", "attributes", "cause"),
    [
        (SQUARES, {"name": ["a"]}, "2 geometries but 1 row"),
        (SQUARES, {"a": [1], "b": [1, 2]}, "differ in length"),
        ("map.shp", None, "expected geometries"),
        ([shapely.Point(0, np.inf)], None, "feature 0: .* finite"),
        ([polygon(), 5], None, "feature 1"),
    ],
)
def test_faults(geometries, attributes, cause):
    with pytest.raises(InputError, match=cause):
        layer_from_python(geometries, attributes)
