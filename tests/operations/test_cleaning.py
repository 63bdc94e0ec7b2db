"""check and clean: widths, islands, the seam, and layers that lie deep."""

import geopandas
import numpy as np
import pytest
import shapely
from awkward import scribbles, tiles
from shapely import box

import dcelkit
from dcelkit.operations.cleaning import flattening
from dcelkit.operations.cleaning.gaps import widths
from dcelkit.operations.cleaning.validity import invalid_features
from dcelkit.topology.builder import arrange


def sizes(result):
    return shapely.area(result.geometries).tolist()


def of_kind(faults, kind, column):
    found = faults.attributes
    return [value for k, value in zip(found["kind"], found[column], strict=True) if k == kind]


def test_the_smallest_rule_keeps_an_enclave():
    made = dcelkit.build([box(0, 0, 9, 9), box(1, 1, 3, 3)])
    assert sizes(dcelkit.clean(made)) == [81]
    assert sizes(dcelkit.clean(made, overlap="smallest")) == [77, 4]


SLIVER, LAKE = box(1, 1, 99, 1.125), box(5, 5, 7, 7)
LAKE_WITH_A_CREEK = box(5, 10, 7, 12) | box(7, 10, 99, 10.125)
LAND = box(0, 0, 100, 20) - SLIVER - LAKE - LAKE_WITH_A_CREEK


def test_a_gap_width_closes_a_long_sliver_and_leaves_a_smaller_lake():
    made = dcelkit.build([LAND])
    assert of_kind(dcelkit.check(made), "gap", "width") == pytest.approx([0.125, 2, 2])
    assert sizes(dcelkit.clean(made, gap_width=0.5)) == [LAND.area + SLIVER.area]
    assert sizes(dcelkit.clean(made, fill_gaps=5)) == [LAND.area + LAKE.area]
    assert sizes(dcelkit.clean(made, gap_width=0.5, fill_gaps=5)) == [2000 - LAKE_WITH_A_CREEK.area]


def test_widths_agree_with_the_largest_inscribed_circle_of_geos(seeds):
    for rng in seeds(20):
        blobs = shapely.buffer(
            shapely.points(rng.uniform(0, 9, (9, 2))), rng.uniform(0.5, 2, 9), quad_segs=2
        )
        parts = [*shapely.get_parts(shapely.union_all(blobs)), shapely.Polygon(rng.random((3, 2)))]
        traced = [dcelkit.clean(dcelkit.build([part])).layer.shapes for part in parts]
        ratio = [widths(shapes, None)[0] for shapes in traced] / (
            2 * shapely.length(shapely.maximum_inscribed_circle(parts, 1e-4))
        )
        assert ((ratio > 0.9) & (ratio < 1.01)).all()


def test_widths_and_sizes_are_in_metres_for_longitude_and_latitude():
    land = box(0, 59, 2, 61) - box(0.5, 59.5, 0.501, 60.5) - box(1, 60, 1.5, 60.001)
    made = dcelkit.build([land], crs=4326)
    faults = dcelkit.check(made).attributes
    assert faults["width"] == pytest.approx([55.8, 111.4], rel=0.002)
    assert faults["unit"] == ["m²", "m²"]
    assert len(dcelkit.check(dcelkit.clean(made, gap_width=60))) == 1
    assert dcelkit.check(dcelkit.build([land], crs=2263)).attributes["unit"][0] == "US ft²"


def test_small_islands_go_but_no_features_largest_part_and_no_gap_opens(said):
    exclave = box(21, 1, 22, 2)
    features = [
        box(0, 0, 9, 9) | box(11, 0, 12, 1) | box(11, 3, 14, 6) | exclave,
        box(20, 0, 25, 5) - exclave,
        box(30, 0, 30.5, 1) | box(32, 0, 33, 1),
    ]
    cleaned = dcelkit.clean(dcelkit.build(features), min_island=2)
    assert sizes(cleaned) == [90, 25, 1] and not len(dcelkit.check(cleaned))
    assert "3 detached parts dropped, with area 2.5, from the features 0, 2; 1 joined" in said()


def test_the_seam_neither_opens_a_gap_nor_detaches_a_part():
    east, west = box(170, 0, 180, 10) - box(179.99, 4, 180, 6), box(-180, 0, -179.9, 10)
    made = dcelkit.build([east | (west - box(-180, 4, -179.99, 6))], crs=4326)
    faults = dcelkit.check(made).attributes
    assert faults["kind"] == ["gap"] and faults["width"] == pytest.approx([2218], rel=0.002)
    assert sizes(dcelkit.clean(made, gap_width=2000)) == pytest.approx([100.96])
    assert sizes(dcelkit.clean(made, gap_width=3000, min_island=1e11)) == pytest.approx([101])
    bay = dcelkit.build([east, box(-180, 0, -170, 5)], crs=4326)
    strait = dcelkit.build([box(-180, y, 180, y + 1) - box(0, 0, 1, 9) for y in (0, 5)], crs=4326)
    assert not len(dcelkit.check(bay)) and not len(dcelkit.check(strait))


def test_faults_name_their_features_by_position_in_the_file_and_by_fields(command):
    shapes = [box(9, 9, 10, 10), box(0, 0, 2, 2), box(1, 1, 3, 3)]
    shapes.append(shapely.Polygon([(5, 0), (7, 2), (7, 0), (5, 2)]))
    geopandas.GeoDataFrame({"size": list("abcd")}, geometry=shapes, crs=3857).to_file("m.geojson")
    made = dcelkit.read("m.geojson", where="size != 'a'")
    faults = dcelkit.check(made, fields="size").attributes
    assert faults["features"] == [[3], [1, 2]]
    assert list(faults.values())[-1] == [["d"], ["b", "c"]]
    assert dcelkit.clean(made).attributes["feature_id"] == [1, 2, 3]
    shown = command("check", "m.geojson", "--fields", "size", status=3).stdout
    assert shown.startswith("Faults: 1 invalid polygon, 1 overlap, 0 gaps.")
    assert "3 (d): a ring crosses or touches itself" in shown and "size (m²)" in shown


def test_faults_found_together_are_those_of_each_feature_alone(seeds):
    for rng in seeds(4):
        triangles = shapely.polygons(rng.integers(0, 7, (40, 3, 2)))
        features = [shapely.MultiPolygon(triangles[i : i + 2]) for i in range(0, 20, 2)]
        features += [
            shapely.Polygon(box(0, 0, 6, 6).exterior, [t.exterior]) for t in triangles[20:]
        ]
        features += scribbles(rng, count=10, lines=False)
        spread = [
            shapely.transform(f, lambda xy, i=i: xy + 32 * (i % 9)) for i, f in enumerate(features)
        ]
        shapes = dcelkit.build(spread).layer.shapes
        alone = [
            (i, reason, point.tolist())
            for i in range(len(shapes))
            for _, reason, point in invalid_features(shapes.slice(i, i + 1))
        ]
        for whole in (None, arrange(shapes)):
            assert [(i, r, p.tolist()) for i, r, p in invalid_features(shapes, whole)] == alone


def discs(rng, count):
    centres = shapely.points(rng.normal(0, 1, (count, 2)) + rng.choice([0, 9], (count, 1)))
    return list(shapely.buffer(centres, rng.uniform(0.5, 2, count), quad_segs=2))


def test_a_feature_that_is_a_pile_of_its_own_parts_is_invalid():
    pile = shapely.MultiPolygon(discs(np.random.default_rng(0), 3000))
    ((_, reason, _),) = invalid_features(dcelkit.build([pile]).layer.shapes)
    assert reason == "two parts overlap"


@pytest.fixture
def by_halves(monkeypatch):
    monkeypatch.setattr(flattening, "FEW_CROSSINGS", -1e9)


@pytest.mark.parametrize("rule", ["first", "largest", "smallest"])
def test_cleaning_by_halves_gives_each_feature_what_geos_leaves_it(seeds, by_halves, rule):
    for rng in seeds(2):
        features = np.array([*discs(rng, 120), *tiles(rng, 6)])
        way = {"first": 0, "largest": -1, "smallest": 1}[rule]
        expected, above = np.zeros(len(features)), shapely.Polygon()
        for i in np.argsort(way * shapely.area(features), kind="stable"):
            expected[i], above = (features[i] - above).area, above | features[i]
        cleaned = dcelkit.clean(dcelkit.build(features), overlap=rule)
        found = np.bincount(cleaned.attributes["feature_id"], sizes(cleaned), len(features))
        assert found == pytest.approx(expected, abs=1e-9)
        faults = dcelkit.check(cleaned).attributes
        assert set(faults["kind"]) <= {"gap"} and min(faults["size"], default=1) > 1e-9


def test_checking_by_halves_joins_the_overlaps_of_the_whole_map(seeds, monkeypatch, said):
    for rng in seeds(3):
        made = dcelkit.build(
            [*discs(rng, 100), *tiles(rng, 6), box(30, 0, 39, 9) - box(31, 1, 32, 2)]
        )
        whole = dcelkit.check(made)
        with monkeypatch.context() as patch:
            patch.setattr(flattening, "FEW_CROSSINGS", -1e9)
            joined = dcelkit.check(made)
        assert of_kind(joined, "gap", "size") == pytest.approx(of_kind(whole, "gap", "size"))
        assert of_kind(joined, "gap", "features") == of_kind(whole, "gap", "features")
        piles = np.array(joined.geometries)[np.array(joined.attributes["kind"]) == "overlap"]
        spots = shapely.point_on_surface(whole.geometries)
        for pile, features in zip(piles, of_kind(joined, "overlap", "features"), strict=True):
            inside = np.flatnonzero(shapely.contains(pile, spots))
            assert pile.area == pytest.approx(np.take(whole.attributes["size"], inside).sum())
            listed = whole.attributes["features"]
            assert features == sorted({feature for i in inside for feature in listed[i]})
        assert sum(of_kind(joined, "overlap", "size")) == pytest.approx(
            sum(of_kind(whole, "overlap", "size"))
        )
    assert "overlaps that adjoin are reported as one" in said()


def test_woven_lines_have_no_faults():
    lines = [[(-1, y), (40, y)] for y in range(40)] + [[(x, -1), (x, 40)] for x in range(40)]
    assert not len(dcelkit.check(dcelkit.build(shapely.linestrings(lines))))
