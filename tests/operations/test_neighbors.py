"""Neighbours among features that overlap."""

import itertools

import pytest
from awkward import write_geojson
from shapely import box

import dcelkit


def pairs(shapes, **options):
    found = dcelkit.neighbors(dcelkit.build(shapes), **options).attributes
    return {(a, b): length for a, b, length in zip(*found.values(), strict=True)}


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_a_nested_polygon_borders_on_the_smallest_around_it_in_any_order(order):
    nested = [box(4, 4, 5, 5), box(2, 2, 7, 7), box(0, 0, 9, 9)]
    found = pairs([nested[i] for i in order])
    assert {(order[a], order[b]): length for (a, b), length in found.items()} == {
        (0, 1): 4,
        (1, 0): 4,
        (1, 2): 20,
        (2, 1): 20,
    }


def test_features_whose_outlines_cross_agree_with_testing_all_pairs(seeds):
    for rng in seeds(10):
        shapes = [box(x, y, x + 3, y + 3) for x, y in rng.uniform(0, 8, (12, 2))]
        expected = {
            (i, j): pytest.approx(max((a.boundary & b).length, (b.boundary & a).length))
            for (i, a), (j, b) in itertools.permutations(enumerate(shapes), 2)
            if a.intersects(b)
        }
        assert pairs(shapes) == expected


def test_fields_come_for_both_sides_and_ids_are_those_of_the_file(command, tmp_path):
    shapes = [box(9, 9, 10, 10), box(0, 0, 1, 1), box(1, 0, 2, 1)]
    write_geojson(tmp_path / "m.geojson", shapes, name=["far", "west", "east"])
    done = command("neighbors", "m.geojson", "--fields", "name", "--where", "name <> 'far'")
    assert done.stdout.splitlines() == [
        "feature_id,neighbor_id,length,name,neighbor_name",
        "1,2,1.0,west,east",
        "2,1,1.0,east,west",
    ]
