"""What `dcelkit.locate` takes and gives."""

import geopandas
import numpy as np
import pandas
import pytest
import shapely

import dcelkit
from dcelkit.api.count import count
from dcelkit.support.errors import InputError

XY = [(11.75, 51), (2.35, 48.86), (10.25, 51)]
CODES = ["02", None, "01"]


@pytest.fixture
def frame():
    kind = pandas.Categorical(["a", "b", "a"])
    return geopandas.GeoDataFrame(
        {"kind": kind}, ["p", "q", "r"], geometry=shapely.points(XY), crs=4326
    )


def test_every_form_of_points(zones, frame, said):
    forms = [XY, np.array(XY), shapely.points(XY), list(frame.geometry), frame, frame.geometry]
    for points in [*forms, dcelkit.build(frame)]:
        assert dcelkit.locate(zones, points).attributes["code"] == CODES
    assert dcelkit.locate(zones, shapely.Point(XY[0])).attributes["code"] == ["02"]
    assert not said()


def test_other_crss(zones, frame, said):
    moved = frame.to_crs(25832)
    assert dcelkit.locate(zones, moved).attributes["code"] == CODES
    assert "reprojected from EPSG:25832 to the map's EPSG:4326" in said()
    xy = shapely.get_coordinates(moved.geometry)
    assert (
        dcelkit.locate(zones, xy, crs=25832)
        .to_geopandas()
        .geometry.equals(moved.geometry.reset_index(drop=True))
    )
    dcelkit.locate(zones, xy)
    assert "3 of 3 points fell outside the map. They are not degrees" in said()


def test_what_is_no_point(zones, said):
    found = dcelkit.locate(
        zones, [None, shapely.Point(), shapely.box(10, 50, 11, 51), shapely.Point(XY[0])]
    )
    assert found.location.tolist() == ["invalid"] * 3 + ["face"]
    assert "(row 3) marked invalid, since the geometry is not a single point" in said()
    with pytest.raises(InputError, match="locate_files"):
        dcelkit.locate(zones, "points.csv")


def test_frames_keep_the_points_index_and_types(zones, frame):
    polygons = geopandas.read_file(zones).set_index("zone")
    found = dcelkit.locate(polygons, frame, inside=True).to_geopandas()
    assert list(found) == ["kind", "feature_id", "face_id", "location", "zone", "code", "geometry"]
    assert found[["kind", "geometry"]].equals(frame.loc[["p", "r"]])
    plain = dcelkit.locate(polygons, XY[::2]).to_pandas()
    assert (plain.index.tolist(), plain["code"].tolist()) == ([0, 1], ["02", "01"])
    assert dcelkit.locate(polygons, XY).to_pandas()["feature_id"].tolist() == [1, pandas.NA, 0]


def test_ids_are_positions_in_the_file(zones, locate):
    found = dcelkit.locate(dcelkit.read(zones, where="code = '02'"), XY)
    assert (found.feature_id.tolist(), found.attributes["code"]) == (
        [1, -1, -1],
        ["02", None, None],
    )
    text = locate("--point", "11.75,51", "--where", "code = '02'", "--fields", "code")
    assert text.splitlines()[1] == "11.75,51.0,1,1,face,02"


def test_longitude_comes_round_without_a_build():
    made = dcelkit.build([shapely.box(170, 0, 180, 1), shapely.box(-180, 5, -170, 6)], crs=4326)
    points = [(-180, 0.5), (180, 5.5), (185, 5.5)]
    assert count(made, points).attributes["count"] == [1, 2]
    assert "dcel" not in vars(made)
    assert dcelkit.locate(made, points).feature_id.tolist() == [0, 1, 1]
