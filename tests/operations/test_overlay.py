import itertools
import logging

import oracles
import pytest
import shapely
from awkward import NAMED, built, scribbles
from shapely import box

import dcelkit


def pieces(result):
    """The area of each combination of features."""
    ids = [column for name, column in result.attributes.items() if name.startswith("feature_id")]
    assert shapely.is_valid(result.geometries).all()
    return dict(zip(zip(*ids, strict=True), shapely.area(result.geometries).tolist(), strict=True))


RULES = {
    "union": any,
    "intersection": all,
    "difference": lambda held: held[0] and not any(held[1:]),
    "symmetric_difference": lambda held: sum(map(bool, held)) == 1,
    "identity": lambda held: held[0],
}


@pytest.mark.parametrize("how", RULES)
def test_three_layers_that_overlap_themselves(seeds, how):
    for rng in seeds(25):
        maps = [built(scribbles(rng, 8, 3, lines=False)) for _ in range(3)]
        result = dcelkit.overlay(*maps, how=how)
        labels = list(pieces(result))
        assert len(labels) == len(result)
        given = [oracles.rings_of(each.layer.shapes) for each in maps]
        written = oracles.rings_of(result.layer.shapes)
        for point in rng.uniform(0, 7, (6, 2)).tolist():
            held = [oracles.features_at(rings, point) for rings in given]
            expected = (
                itertools.product(*(ids or [None] for ids in held)) if RULES[how](held) else ()
            )
            assert {labels[piece] for piece in oracles.features_at(written, point)} == set(expected)


def test_a_triangle_that_touches_a_square_within_an_ulp_shares_no_area():
    triangle, square = (built([wkt]) for wkt in NAMED["touch within an ulp"][0])
    assert len(dcelkit.overlay(triangle, square, how="intersection")) == 0


def test_polygons_that_both_overlap_and_touch_give_only_the_area():
    a, b = built(["POLYGON ((0 0, 0 3, 2 3, 2 1, 1 2, 0 0))"]), built([box(0, 0, 2, 1)])
    (triangle,) = dcelkit.overlay(a, b, how="intersection").geometries
    assert (triangle.geom_type, triangle.area) == ("Polygon", 0.25)


@pytest.mark.parametrize("how", RULES)
def test_disjoint_and_empty_layers(how):
    near, far, empty = built([box(0, 0, 1, 1)]), built([box(5, 5, 7, 7)]), built([])
    first = {} if how == "intersection" else {(0, None): 1}
    second = {(None, 0): 4} if how in ("union", "symmetric_difference") else {}
    assert pieces(dcelkit.overlay(near, far, how=how)) == first | second
    assert pieces(dcelkit.overlay(near, empty, how=how)) == first
    assert pieces(dcelkit.overlay(empty, far, how=how)) == second
    assert len(dcelkit.overlay(empty, empty, how=how)) == 0


def test_skipping_far_paths_keeps_a_stray_hole_that_is_near():
    stray = built(NAMED["hole outside its shell"][0])
    assert pieces(dcelkit.overlay(stray, built([box(5.5, 0, 9, 1)]), how="intersection")) == {
        (0, 0): 0.5
    }


@pytest.mark.parametrize("how", ["union", "intersection"])
def test_lines_cut_polygons_into_rows(how):
    land = built([box(0, 0, 4, 4), box(5, 0, 6, 1) | box(7, 0, 8, 1)])
    lines = built(["LINESTRING (1 -1, 1 5)", "LINESTRING (2 2, 9 2)"], {"road": ["a", "b"]})
    result = dcelkit.overlay(land, lines, how=how)
    assert shapely.area(result.geometries).tolist() == [4, 12, 2]
    assert result.attributes == {
        "feature_id_1": [0, 0, 1],
        "feature_id_2": [None] * 3,
        "road": [None] * 3,
    }


def test_two_layers_of_lines_give_their_bounded_faces():
    a, b = built(["LINESTRING (0 0, 2 0, 2 2)"]), built(["LINESTRING (2 2, 0 2, 0 0, 2 2)"])
    assert shapely.area(dcelkit.overlay(a, b).geometries).tolist() == [2, 2]


def test_names_stay_unique_through_chained_overlays():
    a = built([box(0, 0, 2, 2)], {"name": ["a"], "only": [1]})
    b = built([box(1, 1, 3, 3)], {"NAME": ["b"]})
    once = dcelkit.overlay(a, b, how="intersection")
    assert list(once.attributes) == ["feature_id_1", "feature_id_2", "name_1", "only", "NAME_2"]
    twice = dcelkit.overlay(once, a, how="intersection").attributes
    assert len({name.lower() for name in twice}) == len(twice) == 9
    assert (twice["name_1"], twice["NAME_2"], twice["name"]) == (["a"], ["b"], ["a"])


def test_a_later_layer_is_reprojected(caplog):
    degrees = built([box(0, 0, 2, 2)], crs=4326)
    metres = built([box(111319.49079327357, -1e6, 1e6, 1e6)], crs=3857)
    with caplog.at_level(logging.INFO):
        result = dcelkit.overlay(degrees, metres, how="intersection")
    assert pieces(result) == {(0, 0): pytest.approx(2)}
    assert "reprojected from EPSG:3857 to EPSG:4326" in caplog.text


def test_a_sliver_joins_its_longest_neighbour_and_an_island_stays():
    a = built([box(0, 0, 4, 4), box(4, 0, 8, 4), box(9, 0, 9.5, 0.5)])
    b = built([box(0, 0, 4.125, 3), box(4.125, 0, 8, 4)])
    assert pieces(dcelkit.overlay(a, b))[1, 0] == 0.375
    assert pieces(dcelkit.overlay(a, b, min_area=1)) == {
        (0, 0): 12.375,
        (0, None): 4.125,
        (1, 1): 15.5,
        (2, None): 0.25,
    }


def test_joining_slivers_conserves_area_and_leaves_none(seeds):
    for rng in seeds(30):
        a, b = (
            dcelkit.clean(built([*scribbles(rng, 9, lines=False), box(0, 0, 8, 8)])) for _ in "ab"
        )
        result = dcelkit.overlay(a, b, min_area=1.5)
        assert sum(pieces(result).values()) == pytest.approx(64)
        assert shapely.area(shapely.get_parts(result.geometries)).min() >= 1.5 - 1e-9


@pytest.mark.parametrize("how", ["difference", "identity"])
def test_nothing_is_kept_of_a_first_layer_of_lines(how, caplog):
    lines, square = built(["LINESTRING (-1 1, 5 1)"]), built([box(0, 0, 4, 4)])
    assert len(dcelkit.overlay(lines, square, how=how)) == 0
    assert "only lines" in caplog.text


def test_features_that_vanish_as_slivers_are_named(said):
    a = built([box(0, 0, 4, 4), box(4, 0, 4.125, 4), box(4.125, 0, 8, 4)])
    result = dcelkit.overlay(a, built([box(0, 0, 4.25, 4)]), min_area=1)
    assert 1 not in result.attributes["feature_id_1"]
    assert said().count("not written") == 1
    assert "1 feature lost all area to neighbours, as slivers, and not written: 1" in said()
