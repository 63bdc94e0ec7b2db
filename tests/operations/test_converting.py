import json
from pathlib import Path

import geopandas
import pandas
import pytest
import shapely
from awkward import SAMPLES, scribbles, write_geojson
from shapely import LineString, MultiPoint, Point, Polygon, box

import dcelkit
from dcelkit.api.convert import convert

BOW_TIE = Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
MIXED = [
    Polygon(box(0, 0, 4, 4, ccw=False).exterior, [box(1, 1, 2, 2).exterior]),
    box(1, 1, 5, 3),
    box(1, 1, 5, 3),
    BOW_TIE,
    LineString([(0, 0), (9, 1), (0, 1), (5, -5)]),
    MultiPoint([(0, 0), (1, 1), (1, 1), (3, 3)]),
    None,
]


@pytest.mark.parametrize("extension", ["geojson", "gpkg", "dcel"])
def test_nothing_changes(command, extension):
    write_geojson(Path("a.geojson"), MIXED, n=list(range(7)))
    done = command("convert", "a.geojson", "-o", f"b.{extension}")
    assert "7 features (4 of polygons, 1 of lines, 1 of points, 1 without geometry)" in done.stderr
    features = json.loads(command("convert", f"b.{extension}").stdout)["features"]
    assert [feature["properties"] for feature in features] == [{"n": n} for n in range(7)]
    found = [f["geometry"] and shapely.geometry.shape(f["geometry"]) for f in features]
    assert found[0].exterior.is_ccw and not found[0].interiors[0].is_ccw
    for shape, given in zip(found, MIXED, strict=True):
        parts = shapely.normalize(shapely.get_parts(shape)).tolist()
        assert parts == shapely.normalize(shapely.get_parts(given)).tolist()


def test_counties_against_geopandas(command):
    command("convert", SAMPLES / "counties.shp", "-o", "a.shp")
    given, found = map(geopandas.read_file, (SAMPLES / "counties.shp", "a.shp"))
    assert found.drop(columns="geometry").equals(given.drop(columns="geometry"))
    assert found.normalize().geom_equals_exact(given.normalize(), 0)[given.is_valid].all()
    assert (found.count_coordinates() == given.count_coordinates()).all()


def test_only_invalid_features_are_mended(seeds):
    for rng in seeds(40):
        given = scribbles(rng, 8, 6)
        found = convert(dcelkit.build(given), mend=True).geometries
        for before, after in zip(given, found, strict=True):
            if before.is_valid:
                assert after in (before, before.reverse())
            elif before.geom_type == "Polygon":
                assert after == dcelkit.build([before]).geometries[0]
                assert after is None or after.is_valid


def test_mending_is_accounted_for(said):
    flat = Polygon([(0, 0), (1, 1), (2, 2)])
    result = convert(dcelkit.build([box(0, 0, 1, 1), BOW_TIE, flat]), mend=True)
    assert [shape and shape.area for shape in result.geometries] == [1, 2, None]
    assert "mended 2: 1, 2" in said() and "1 feature with rings but no area" in said()


def test_label_points_are_well_inside():
    spoon = box(0, 0, 4, 4) | box(1.9, 0, 2.1, 40) | box(50, 50, 51, 51)
    ring = Point(0, 0).buffer(10) - Point(0, 0).buffer(8)
    sliver = Polygon([(0, 0), (1e6, 1e6), (1e6, 1e6 + 1e-3)])
    line = shapely.MultiLineString([[(0, 0), (1, 0)], [(0, 1), (4, 1), (4, 3)]])
    given = [spoon, ring, sliver, BOW_TIE, line, MIXED[5], None]
    found = convert(dcelkit.build(given), label_points=True).geometries
    assert found[0].distance(Point(2, 2)) < 0.3
    assert abs(found[1].distance(Point(0, 0)) - 9) < 0.3
    assert sliver.contains(found[2]) and shapely.make_valid(BOW_TIE).contains(found[3])
    assert found[4:].tolist() == [Point(3, 1), Point(1, 1), None]


def test_points_go_into_the_columns_of_a_csv(command):
    write_geojson(Path("a.geojson"), [box(111_319, -0.5, 111_320, 0.5), None], n=[1, 2])
    done = command("convert", "a.geojson", "--label-points", "--to-crs", "4326", "-f", "csv")
    header, first, second = done.stdout.split()
    assert (header, second) == ("n,x,y", "2,,")
    assert list(map(float, first.split(","))) == pytest.approx([1, 1, 0], abs=1e-5)
    assert "--wkt adds it" in command("convert", "a.geojson", "-o", "a.csv").stderr


@pytest.mark.parametrize("labels", [[], ["--label-points"]])
def test_measures_are_those_of_what_a_feature_covers(command, labels):
    write_geojson(Path("a.geojson"), [BOW_TIE])
    (feature,) = json.loads(command("convert", "a.geojson", "--area", *labels).stdout)["features"]
    assert feature["properties"] == {"area": 2}


def test_a_table_of_coordinates_is_a_map_of_points(cli):
    done = cli("convert", stdin="name;lon;lat\na;1,5;2\nb;?;\n")
    features = json.loads(done.stdout)["features"]
    assert [f["geometry"] and f["geometry"]["coordinates"] for f in features] == [[1.5, 2], None]
    assert features[0]["properties"] == {"name": "a", "lon": "1,5", "lat": "2"}
    assert "1 feature without usable coordinates" in done.stderr


@pytest.mark.parametrize("path", ["a.csv", "a.parquet"])
def test_the_columns_of_coordinates_may_be_named(command, path):
    table = pandas.DataFrame({"b": [2.0], "a": [1.0]})
    (table.to_csv if path == "a.csv" else table.to_parquet)(path, index=False)
    (feature,) = json.loads(command("convert", path, "--x", "a", "--y", "b").stdout)["features"]
    assert feature["geometry"]["coordinates"] == [1, 2]
    assert "--x and --y" in command("convert", path, status=1).stderr


def test_the_heights_of_a_terrain_are_not_lost_in_silence(said):
    convert(dcelkit.build([Polygon([(0, 0, 1), (1, 0, 2), (0, 1, 3)])]))
    assert "the result is planar" in said()
