"""crosswalk, and apportion's weights, shares and coverage."""

import itertools

import numpy as np
import pytest
import shapely
from awkward import built, scribbles, write_geojson
from shapely import box

import dcelkit
from dcelkit.api.crosswalk import crosswalk


def strips(*ends, **attributes):
    return built([box(a, 0, b, 1) for a, b in itertools.pairwise(ends)], attributes)


def points(*xs, y=0.5, **attributes):
    return dcelkit.build([shapely.Point(x, y) for x in xs], attributes)


def test_crosswalk_agrees_with_intersecting_all_pairs(seeds):
    for rng in seeds(25):
        first, second = (built(scribbles(rng, 9, 6, lines=False)) for _ in "ab")
        expected = {
            (i, j): pytest.approx([area, area / a.area, area / b.area])
            for (i, a), (j, b) in itertools.product(
                *(enumerate(m.geometries) for m in (first, second))
            )
            if a and b and (area := (a & b).area) > 1e-12
        }
        rows = zip(*crosswalk(first, second).attributes.values(), strict=True)
        assert {(i, j): sizes for i, j, *sizes in rows if sizes[0] > 1e-12} == expected


def test_a_share_is_of_the_whole_feature_however_far_it_reaches(said):
    islands = built([box(0, 0, 1, 1) | box(900, 900, 903, 901), box(50, 50, 51, 51)])
    assert crosswalk(islands, strips(0, 2)).attributes == {
        "feature_id_1": [0],
        "feature_id_2": [0],
        "area": [1],
        "share_1": [0.25],
        "share_2": [0.5],
    }
    assert "1 feature with no area in the other map, and in no row: 1" in said()


def test_shares_in_degrees_add_up_to_one():
    wide = built(["POLYGON ((0 50, 0.9 50.1, 0.4 50.9, 0 50))"], crs=4326)
    cut = built([box(x / 10, 49, (x + 1) / 10, 52) for x in range(10)], crs=4326)
    assert sum(crosswalk(wide, cut).attributes["share_1"]) == pytest.approx(1, rel=1e-12)


def test_features_far_beyond_the_first_crs_do_not_stop_a_crosswalk():
    local = built([box(400_000, 5_500_000, 410_000, 5_510_000)], crs=32632)
    world = built([box(7, 49, 9, 51), box(90, -10, 110, 10)], crs=4326)
    found = crosswalk(local, world).attributes
    assert (found["feature_id_2"], found["share_1"]) == ([0], [1])
    assert found["share_2"] == pytest.approx([1e8 / 3.19e10], rel=0.01)


def test_min_share_drops_slivers_but_no_best_match():
    first, second = strips(0, 100, 200, 300), strips(0, 101, 200, 201, name=list("abc"))
    assert crosswalk(first, second).attributes["name"] == list("aabc")
    assert crosswalk(first, second, min_share=0.05).attributes["name"] == list("abc")
    assert crosswalk(strips(0, 100), strips(99, 200), min_share=1).attributes["area"] == [1]


def test_largest_gives_each_feature_once_and_whole():
    first, second = strips(0, 4, 6, 9, name=list("abc")), strips(0, 1, 5, 6, name=list("xyz"))
    result = crosswalk(first, second, largest=True)
    assert result.attributes == {
        "feature_id_1": [0, 1, 2],
        "feature_id_2": [1, 1, None],
        "name_1": list("abc"),
        "name_2": ["y", "y", None],
        "share_1": [0.75, 0.5, None],
    }
    assert shapely.equals(result.geometries, first.geometries).all()


def test_of_features_that_hold_all_of_one_the_first_is_the_largest():
    centres = np.random.default_rng(0).normal(1e6, 2000, (60, 2))
    discs = shapely.buffer(shapely.points(centres), 5000)
    x, y = np.mgrid[-6000:6000:1000, -6000:6000:1000].reshape(2, -1) + 1e6 + 0.1
    cells = box(x, y, x + 1000, y + 1000)
    holds = shapely.contains(discs[None], cells[:, None])
    found = crosswalk(dcelkit.build(cells), dcelkit.build(discs), largest=True)
    partner, is_held = np.array(found.attributes["feature_id_2"]), holds.any(axis=1)
    assert partner[is_held].tolist() == holds.argmax(axis=1)[is_held].tolist()


def test_values_follow_points_and_a_source_without_any_goes_by_area(said):
    source, target = strips(0, 4, 8, n=[120, 40]), strips(0, 2, 5, 8)
    homes = points(0.5, 1, 3, 20, people=[1, 0, 5, 9])
    assert dcelkit.apportion(source, target, sum="n", weights=homes).attributes == {
        "n": [80, 50, 30]
    }
    assert "1 feature without any weight went by area: 1" in said()
    weighed = dcelkit.apportion(
        source, target, sum="n", mean="n", weights=homes, weight_field="people"
    )
    assert weighed.attributes == {"n": [20, 110, 30], "n_1": [120, 120, 40]}
    assert crosswalk(source, target, weights=homes, weight_field="people").attributes == {
        "feature_id_1": [0, 0, 1, 1],
        "feature_id_2": [0, 1, 1, 2],
        "n": [120, 120, 40, 40],
        "area": [2, 2, 1, 3],
        "weight": [1, 5, 0, 0],
        "share_1": [1 / 6, 5 / 6, 0.25, 0.75],
        "share_2": [1, 1, 0, 1],
    }


@pytest.mark.parametrize("y", [0, 0.5])
def test_a_point_on_a_border_of_both_maps_weighs_once(y):
    source, target = strips(0, 2, 4), built([box(2, 0, 4, 1), box(0, 0, 2, 1)])
    assert crosswalk(source, target, weights=points(2, 4, y=y)).attributes["weight"] == [1, 1]


def test_values_follow_land_once_or_by_its_field():
    source, target = strips(0, 8, n=[60]), strips(0, 4, 8)
    land = built([box(2, 0, 4, 1), box(3, 0, 5, 1) | box(90, 0, 92, 1)], {"floors": [3, 4]})
    for field, expected in (None, [40, 20]), ("floors", [48, 12]):
        found = dcelkit.apportion(source, target, sum="n", weights=land, weight_field=field)
        assert found.attributes["n"] == pytest.approx(expected)


def test_totals_are_kept_with_any_weights(seeds):
    for rng in seeds(15):
        shapes = [*scribbles(rng, 9, 6, lines=False), box(0, 0, 3, 3)]
        values = rng.random(len(shapes)) * [each is not None for each in built(shapes).geometries]
        target = dcelkit.clean(built([*scribbles(rng, 9, 6, lines=False), box(0, 0, 8, 8)]))
        for weights in shapely.points(rng.integers(0, 9, (12, 2))), scribbles(rng, 9, lines=False):
            found = dcelkit.apportion(
                built(shapes, {"n": values}), target, sum="n", weights=dcelkit.build(weights)
            )
            assert np.nansum(np.array(found.attributes["n"], float)) == pytest.approx(values.sum())


def test_shares_of_categories_and_coverage(said):
    source = strips(0, 1, 3, 4, 5, use=["wood", "farm", None, "wood"])
    result = dcelkit.apportion(source, strips(0, 4, 8, 9), share="use", coverage=True)
    assert result.attributes == {
        "use_farm": [0.5, 0, None],
        "use_wood": [0.25, 0.25, None],
        "use_null": [0.25, 0, None],
        "coverage": [1, 0.25, 0],
    }
    assert not said()
    twice = built([box(0, 0, 1, 1)] * 2, {"use": [1, 1.0]})
    result = dcelkit.apportion(twice, strips(0, 4), share="use", coverage=True)
    assert result.attributes == {"use_1": [0.5], "coverage": [0.25]}
    assert "its features overlap" in said()


def test_a_mean_that_rests_on_a_sliver_is_named(said):
    source = strips(0, 101, 300, rate=[3, None])
    assert dcelkit.apportion(source, strips(0, 100, 300), mean="rate").attributes == {
        "rate": [3, 3]
    }
    assert "rests on under 1% of 1 feature: 1." in said()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight_field": "w"}, "give --weights too"),
        ({"weights": points(1, 2, w=[1, -2]), "weight_field": "w"}, "feature 1 has -2"),
        ({"weights": built(["LINESTRING (0 0, 1 1)"])}, "neither points nor polygons"),
    ],
)
def test_bad_weights_are_refused(options, message):
    with pytest.raises(dcelkit.DcelkitError, match=message):
        dcelkit.apportion(strips(0, 4, n=[1]), strips(0, 4), sum="n", **options)


def test_apportion_of_points_names_count():
    with pytest.raises(dcelkit.DcelkitError, match="use `count"):
        dcelkit.apportion(points(1, n=[1]), strips(0, 4), sum="n")


def test_every_option_through_the_commands(command, tmp_path):
    write_geojson(
        tmp_path / "a.geojson", [box(9, 0, 10, 1), box(0, 0, 4, 1)], n=[1, 8], k=["x", "y"]
    )
    write_geojson(tmp_path / "b.geojson", [box(0, 0, 1, 1), box(1, 0, 8, 1)], name=["p", "q"])
    write_geojson(
        tmp_path / "w.geojson", [shapely.Point(0.5, 0.5), shapely.Point(2, 0.5)], w=[3, 1]
    )

    def rows(line):
        return command(*line.split(), "-f", "csv").stdout.split()

    assert rows(
        "crosswalk a.geojson b.geojson --fields name --where n>1 --where 1 --min-share .1"
    ) == [
        "feature_id_1,feature_id_2,name,area,share_1,share_2",
        "1,0,p,1.0,0.25,1.0",
        f"1,1,q,3.0,0.75,{3 / 7}",
    ]
    weights = "--weights w.geojson --weight-field w"
    assert rows(f"crosswalk a.geojson b.geojson --largest {weights}")[2] == "1,0,8,y,p,0.75"
    assert rows(f"apportion a.geojson b.geojson --sum n --share k --coverage {weights}") == [
        "name,n,k_x,k_y,coverage",
        "p,6.0,0.0,1.0,1.0",
        f"q,2.0,0.0,1.0,{3 / 7}",
    ]
