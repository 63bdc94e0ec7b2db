"""check, clean, dissolve, neighbors and apportion."""

import logging

import numpy as np
import pyproj
import pytest
import shapely
from awkward import NAMED, built, scribbles, tiles
from shapely import box

import dcelkit
from dcelkit.features.crs import WGS84
from dcelkit.features.measure import areas


def sizes(result):
    return shapely.area(result.geometries).tolist()


def test_check_finds_each_kind_of_fault_with_its_features_place_and_size():
    frame = [box(0, 0, 3, 1), box(0, 1, 1, 2), box(2, 1, 3, 2), box(0, 2, 3, 3)]
    faults = dcelkit.check(
        built([*frame, box(2.5, 2.5, 4, 4), "POLYGON ((5 0, 7 2, 7 0, 5 2, 5 0))"])
    )
    assert faults.attributes == {
        "kind": ["invalid", "overlap", "gap"],
        "features": [[5], [3, 4], [0, 1, 2, 3]],
        "size": [None, 0.25, 1],
        "width": [None, None, 1],
        "unit": [None, "units²", "units²"],
        "x": [6, 2.5, 1],
        "y": [1, 2.5, 1],
        "reason": ["a ring crosses or touches itself", None, None],
    }
    assert faults.geometries[2].equals(box(1, 1, 2, 2))


def invalid(geometries):
    faults = dcelkit.check(dcelkit.build(geometries)).attributes
    return [
        f[0]
        for kind, f in zip(faults["kind"], faults["features"], strict=True)
        if kind == "invalid"
    ]


@pytest.mark.parametrize("name", NAMED)
def test_validity_of_named_shapes_agrees_with_geos(name):
    geometries = shapely.from_wkt(np.array(NAMED[name][0], object))
    assert invalid(geometries) == [i for i, g in enumerate(geometries) if g and not g.is_valid]


def test_validity_of_random_polygons_agrees_with_geos(seeds):
    for rng in seeds(12):
        shells = [shapely.Polygon(rng.integers(0, 7, (3, 2))) for _ in range(120)]
        geometries = [shapely.MultiPolygon(shells[i : i + 2]) for i in range(0, 40, 2)]
        square = box(0, 0, 6, 6).exterior
        geometries += [
            shapely.Polygon(square, [s.exterior for s in shells[i : i + 1 + i % 2]])
            for i in range(40, 70)
        ]
        geometries += [
            shapely.Polygon(shells[i].exterior, [shells[i + 1].exterior]) for i in range(70, 90)
        ]
        geometries += scribbles(rng, count=20, lines=False)
        assert invalid(geometries) == np.flatnonzero(~shapely.is_valid(geometries)).tolist()


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("first", [4, 99, 4]), ("largest", [3, 100, 4]), ("longest-border", [3, 100, 4])],
)
def test_clean_settles_overlaps_by_rule(rule, expected):
    made = built([box(0, 0, 4, 1), box(3, -5, 13, 5), box(20, 0, 22, 2)])
    assert sizes(dcelkit.clean(made, overlap=rule)) == expected


def test_longest_border_differs_from_largest():
    made = built([box(0, 0, 20, 20), box(19, 0, 22, 4) | box(19, -1, 22, 0) | box(20, 4, 22, 5)])
    assert sizes(dcelkit.clean(made, overlap="largest")) == [400, 13]
    small = built([box(0, 1, 20, 2), box(19, 0, 22, 3)])
    assert sizes(dcelkit.clean(small, overlap="longest-border")) == [19, 9]


def test_clean_fills_small_gaps_and_reports_lost_features(caplog):
    left = box(0, 0, 9, 9) - box(1, 1, 4, 4) - box(8, 5, 9, 6)
    made = built([left, box(9, 0, 12, 9), box(10, 1, 11, 2)], {"name": list("abc")})
    cleaned = dcelkit.clean(made, fill_gaps=1)
    assert sizes(cleaned) == [72, 27]
    assert cleaned.attributes == {"feature_id": [0, 1], "name": ["a", "b"]}
    assert "1 feature left with no area, and not written: 2" in caplog.text


@pytest.mark.parametrize("rule", ["first", "largest", "longest-border"])
def test_cleaning_anything_gives_a_valid_coverage(seeds, rule):
    for rng in seeds(25):
        made = built([box(0, 0, 1, 1), *scribbles(rng, 9, 8)])
        cleaned = dcelkit.clean(made, overlap=rule, fill_gaps=np.inf)
        assert shapely.coverage_is_valid(cleaned.geometries)
        assert len(dcelkit.check(cleaned)) == 0
        whole = sum(face.geometry.area for face in dcelkit.traverse(made))
        assert sum(sizes(dcelkit.clean(made, overlap=rule))) == pytest.approx(whole)


def test_dissolve_groups_nulls_adds_exactly_and_leaves_no_hole():
    geometries = [box(0, 0, 4, 4), box(1, 1, 2, 2), box(4, 0, 5, 1), box(5, 0, 6, 1), None]
    attributes = {"k": ["a", "a", None, None, "b"], "n": [2**60, 1, 3, None, None]}
    result = dcelkit.dissolve(built(geometries, attributes), by="K", sum=["n"])
    assert result.attributes == {"k": ["a", None, "b"], "n": [2**60 + 1, 3, None]}
    assert result.geometries[0].equals(box(0, 0, 4, 4))
    assert sizes(result)[:2] == [16, 2]
    assert result.geometries[2] is None
    assert sizes(dcelkit.dissolve(built(geometries))) == [18]


def test_text_is_added_up_only_if_it_spells_numbers():
    made = built([box(0, 0, 1, 1)] * 2, {"good": ["12", " 1.5"], "bad": ["1", "x"]})
    assert dcelkit.dissolve(made, sum="good").attributes == {"good": [13.5]}
    with pytest.raises(dcelkit.DcelkitError, match="feature 1 has 'x'"):
        dcelkit.dissolve(made, sum="bad")


@pytest.mark.parametrize("corners", [False, True])
def test_neighbors_agree_with_testing_all_pairs(seeds, corners):
    for rng in seeds(10):
        cleaned = dcelkit.clean(built([box(0, 0, 1, 1), *tiles(rng, 4)]))
        shapes = list(enumerate(cleaned.geometries))
        expected = {
            (i, j): pytest.approx((a & b).length)
            for i, a in shapes
            for j, b in shapes
            if i != j and (a.intersects(b) if corners else (a & b).length)
        }
        own, other, length = dcelkit.neighbors(cleaned, corners=corners).attributes.values()
        assert dict(zip(zip(own, other, strict=True), length, strict=True)) == expected


def test_features_that_overlap_or_hide_are_neighbours():
    found = dcelkit.neighbors(
        built([box(0, 0, 2, 2), box(0, 0, 2, 2), box(2, 0, 4, 2), box(3, 0, 5, 2)])
    )
    pairs = list(zip(*found.attributes.values(), strict=True))
    assert [pair for pair in pairs if pair[0] < pair[1]] == [(0, 2, 2), (1, 2, 2), (2, 3, 2)]


def test_lengths_and_areas_in_degrees_are_on_the_ellipsoid():
    made = built([box(0, 50, 1, 51), box(1, 50, 2, 51), box(-180, -90, 180, 90)], crs=4326)
    geod = pyproj.Geod(ellps="WGS84")
    found = areas(made.layer.shapes, WGS84)
    assert found[0] == pytest.approx(geod.geometry_area_perimeter(box(0, 50, 1, 51))[0])
    assert found[2] == pytest.approx(5.10065622e14)
    assert dcelkit.neighbors(made).attributes["length"][0] == pytest.approx(
        geod.inv(1, 50, 1, 51)[2]
    )


def test_the_pieces_of_a_wide_shape_add_up_to_it():
    wide = built(["POLYGON ((-120 45, -80 45, -100 46.75, -120 45))"], crs=4326)
    strips = built([box(x, 40, x + 3, 50) for x in range(-121, -79, 3)], crs=4326)
    pieces = dcelkit.overlay(wide, strips, how="intersection").layer.shapes
    assert areas(pieces, WGS84).sum() == pytest.approx(areas(wide.layer.shapes, WGS84)[0], rel=1e-4)


def test_a_result_keeps_its_crs_through_build():
    made = built([box(0, 0, 1, 1)], crs=4326)
    assert dcelkit.build(made).crs == dcelkit.build(dcelkit.traverse(made)).crs == WGS84


def test_apportion_shares_counts_and_averages_rates(caplog):
    source = built(
        [box(0, 0, 4, 1), box(4, 0, 6, 1), box(6, 0, 7, 1)],
        {"n": [100, 10, None], "r": [1, 4, None]},
    )
    target = built(
        [box(1, 0, 5, 1), box(5, 0, 7, 1), box(6, 0, 7, 1), box(9, 0, 10, 1)], {"n": list("abcd")}
    )
    with caplog.at_level(logging.INFO):
        result = dcelkit.apportion(source, target, sum="n", mean="r")
    assert result.attributes == {
        "n": list("abcd"),
        "n_1": [80, 5, None, None],
        "r": [1.75, 4, None, None],
    }
    assert "n: in 110, out 85, unallocated 25" in caplog.text


@pytest.mark.parametrize("crs", [4326, 3857])
def test_apportion_goes_by_true_area(crs):
    move = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    source = built([box(*move(0, 0), *move(1, 60))], {"n": [1]}, crs=crs)
    target = built([box(*move(0, 0), *move(1, 30))], crs=crs)
    assert dcelkit.apportion(source, target, sum="n").attributes["n"] == pytest.approx(
        [0.576], abs=1e-3
    )
