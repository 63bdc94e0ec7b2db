"""Paths and frames in, frames out."""

import pickle

import geopandas
import numpy as np
import pandas
import pytest
from awkward import SAMPLES
from shapely import Point, box

import dcelkit


@pytest.fixture
def frame():
    columns = {
        "kind": pandas.Categorical(["b", "a", None], ["b", "a", "c"], ordered=True),
        "n": pandas.array([1, None, 2**60 + 1], "Int64"),
        "small": np.array([1, 2, 3], np.int8),
        "rain": np.array([1.5, np.nan, 2], np.float32),
        "when": pandas.to_datetime(["2020-01-01 10:00", None, "2021-06-01 00:00"]).tz_localize(
            "CET"
        ),
        "took": pandas.to_timedelta([1, 2, None], "h"),
        "raw": [b"\x00\xff", None, b""],
    }
    shapes = [box(0, 0, 2, 2), box(2, 0, 4, 2), box(10, 0, 12, 2)]
    index = pandas.Index(["x", "y", "z"], name="code")
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=27700).set_index(index)


@pytest.mark.parametrize(
    "job",
    [
        dcelkit.build,
        dcelkit.convert,
        dcelkit.clean,
        lambda frame: dcelkit.simplify(frame, tolerance=0.1),
        lambda frame: dcelkit.clip(frame, frame.geometry),
        lambda frame: dcelkit.count(frame, [(1, 1)]),
        lambda frame: dcelkit.apportion(frame, frame, sum="small"),
        lambda frame: dcelkit.crosswalk(frame, frame.geometry, largest=True),
        lambda frame: dcelkit.join(frame, {"small": [1], "more": ["m"]}, on="small"),
        lambda frame: dcelkit.traverse(frame),
    ],
)
def test_types_index_and_crs_come_back(frame, job):
    back = job(frame).to_geopandas().sort_index()
    names = list(frame.columns[:-1])
    pandas.testing.assert_frame_equal(pandas.DataFrame(back[names]), pandas.DataFrame(frame[names]))
    assert back.crs == frame.crs and back.geom_equals(frame).all()


def test_rows_of_no_feature_get_nulls_of_the_same_type(frame):
    points = geopandas.GeoSeries([Point(3, 1), Point(7, 7)], index=[10, 20], crs=27700)
    found = dcelkit.locate(frame, points).to_pandas()
    assert found.index.tolist() == [10, 20] and found["small"].tolist() == [2, pandas.NA]
    assert found["kind"].dtype == frame["kind"].dtype
    pieces = dcelkit.overlay(
        frame, geopandas.GeoSeries([box(3, 0, 6, 1)], crs=27700)
    ).to_geopandas()
    assert pieces["when"].dtype == frame["when"].dtype and pieces["n"].max() == 2**60 + 1


def test_columns_of_a_file_get_the_types_of_pandas(frame):
    dcelkit.write(frame.drop(columns="took"), "f.gpkg")
    back = dcelkit.read("f.gpkg").to_pandas()
    assert back["n"].tolist() == [1, pandas.NA, 2**60 + 1] and back["raw"][0] == b"\x00\xff"
    assert back["when"][2] == frame["when"]["z"]


def test_attributes_are_made_once_and_survive_being_changed(frame):
    map = dcelkit.build(frame)
    values = map.attributes["small"]
    assert map.attributes["small"] is values
    values.reverse()
    assert map.attributes["small"] == [1, 2, 3]


def test_a_map_shows_itself():
    states = dcelkit.read(SAMPLES / "states.geojson")
    assert repr(states).endswith("states.geojson; EPSG:4326; fields: state, population>")
    assert states._repr_png_().startswith(b"\x89PNG")
    assert dcelkit.neighbors(SAMPLES / "states.geojson")._repr_png_() is None


def test_a_named_index_is_a_field(frame):
    table = pandas.DataFrame({"v": [7]}, pandas.Index(["y"], name="code"))
    assert dcelkit.join(frame, table, on="code").attributes["v"] == [None, 7, None]
    assert dcelkit.dissolve(frame, by="code").attributes == {"code": ["x", "y", "z"]}
    other = frame.geometry.reset_index(drop=True)
    for job in (dcelkit.overlay, dcelkit.crosswalk):
        assert sorted(job(frame, other).to_pandas()["code"]) == ["x", "y", "z"]
    largest = dcelkit.crosswalk(frame, other, largest=True).to_pandas()
    assert largest.reset_index()["code"].tolist() == ["x", "y", "z"]


def test_labels_and_categories_of_a_frame(frame):
    result = dcelkit.dissolve(frame.rename(columns={"small": 2020}), sum=2020, max="kind")
    assert result.attributes == {"2020": [6], "kind_max": ["a"]}
    assert len(dcelkit.read(frame, where="small > 1")) == 2


def test_a_plain_frame_of_points_goes_by_its_names(frame):
    points = pandas.DataFrame({"y": [1, 1], "x": [3, 11], "v": [5, 6]})
    assert dcelkit.count(frame, points, sum="v").attributes["v"][1:] == [5, 6]
    dcelkit.write(dcelkit.locate(frame, points), "found.geojson")
    assert dcelkit.read("found.geojson").attributes["small"] == [2, 3]
    states = geopandas.read_file(SAMPLES / "states.geojson").to_crs(5070)
    austin = pandas.DataFrame({"lat": [30.3], "lon": [-97.7]})
    assert dcelkit.locate(states, austin).attributes["state"] == ["Texas"]


def test_a_condition_sees_a_named_index():
    shapes = box([0, 1], 0, [1, 2], 1)
    named = geopandas.GeoDataFrame({"zone": ["a", "b"]}, geometry=shapes).set_index("zone")
    found = dcelkit.read(named, where="zone = 'b'").to_geopandas()
    assert (found.index.tolist(), list(found.columns)) == (["b"], ["geometry"])


def test_a_named_index_reaches_points_and_files(tmp_path):
    named = geopandas.GeoDataFrame({"zone": ["a"]}, geometry=[box(0, 0, 2, 2)]).set_index("zone")
    found = pickle.loads(pickle.dumps(dcelkit.locate(named, [(1, 1), (5, 5)])))
    assert found.attributes == {"zone": ["a", None]}
    assert found.to_geopandas().zone[0] == "a"
    for name in ("counts.csv", "counts.gpkg", "counts.dcel"):
        dcelkit.write(dcelkit.count(named, [(1, 1)]), name, wkt=name.endswith("csv"))
        assert dcelkit.read(name).attributes["zone"] == ["a"]
    dcelkit.locate_files(named, [(1, 1)], "tagged.csv", fields=["zone"], ids=False)
    assert (tmp_path / "tagged.csv").read_text().split() == ["x,y,zone", "1.0,1.0,a"]
