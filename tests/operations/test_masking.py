import geopandas
import numpy as np
import oracles
import pytest
import shapely
from awkward import SAMPLES, scribbles, write_geojson
from shapely import LineString, MultiPoint, Point, box

import dcelkit
from dcelkit.api.clip import clip
from dcelkit.support.errors import InputError


def numbered(geometries, **options):
    return dcelkit.build(geometries, {"n": list(range(len(geometries)))}, **options)


def by_number(result):
    assert list(result.attributes) == ["n"]
    found = dict(zip(result.attributes["n"], result.geometries, strict=True))
    assert list(found) == sorted(found) and len(found) == len(result)
    return found


@pytest.mark.parametrize("erase", [False, True])
def test_dirty_polygons_and_masks_against_rational_arithmetic(seeds, erase):
    for rng in seeds(30):
        layer, mask = (numbered(scribbles(rng, 8, 4, lines=False)) for _ in range(2))
        result = clip(layer, mask, erase=erase)
        assert shapely.is_valid(result.geometries).all()
        numbers = list(by_number(result))
        given, cover, left = (oracles.rings_of(m.layer.shapes) for m in (layer, mask, result))
        for point in rng.uniform(0, 7, (8, 2)).tolist():
            is_kept = bool(oracles.features_at(cover, point)) != erase
            expected = set(oracles.features_at(given, point)) if is_kept else set()
            assert {numbers[row] for row in oracles.features_at(left, point)} == expected


MASK = [box(0, 0, 2, 4), box(2, 0, 4, 4) - box(2.5, 2.5, 3.5, 3.5), box(1, 1, 3, 2)]
FEATURES = [
    box(3, -1, 5, 1),
    box(4, 0, 5, 1),  # only touches
    LineString([(5, 1), (-1, 1)]),
    LineString([(1, 0), (3, 0)]),  # along the border
    LineString([(4, 4), (5, 5)]),  # only touches
    MultiPoint([(2, 2), (3, 3), (4, 4)]),
    Point(9, 9),
    None,
    shapely.GeometryCollection([box(8, 8, 9, 9), Point(1, 1)]),
]


def test_each_kind_of_feature(said):
    layer, mask = numbered(FEATURES), dcelkit.build(MASK)
    inside, outside = by_number(clip(layer, mask)), by_number(clip(layer, mask, erase=True))
    assert "kept 5 of 9 features" in said() and "no geometry" in said()
    assert list(inside) == [0, 2, 3, 5, 8] and list(outside) == [0, 1, 2, 4, 5, 6, 8]
    assert inside[0].equals(box(3, 0, 4, 1)) and outside[0].area == 3
    assert inside[2].equals(LineString([(4, 1), (0, 1)])) and inside[2].coords[0] == (4, 1)
    assert outside[2].equals(shapely.MultiLineString([[(5, 1), (4, 1)], [(0, 1), (-1, 1)]]))
    assert inside[5] == MultiPoint([(2, 2), (4, 4)]) and outside[5] == Point(3, 3)
    assert inside[8] == Point(1, 1) and outside[8].equals(box(8, 8, 9, 9))


def test_whole_features_are_parted_in_two():
    layer, mask = numbered(FEATURES), dcelkit.build(MASK)
    chosen = by_number(clip(layer, mask, whole=True))
    others = by_number(clip(layer, mask, whole=True, erase=True))
    assert list(chosen) == [0, 2, 3, 5, 8] and list(others) == [1, 4, 6, 7]
    assert all(
        FEATURES[n] == shape or FEATURES[n].equals(shape) for n, shape in (chosen | others).items()
    )


def test_masks_without_area(said):
    layer = numbered(FEATURES)
    assert len(clip(layer, dcelkit.build([]))) == 0 and "should meet" in said()
    assert len(clip(layer, dcelkit.build([]), erase=True)) == 8
    assert len(clip(dcelkit.build([]), dcelkit.build(MASK))) == 0
    with pytest.raises(InputError, match="a mask needs polygons"):
        clip(layer, dcelkit.build([Point(0, 0)]))


def test_piles_of_discs():
    rng = np.random.default_rng(0)
    discs, cover = (
        shapely.buffer(shapely.points(rng.normal(x, 1, (60, 2))), 2, quad_segs=4) for x in (0, 3)
    )
    result = by_number(clip(numbered(discs), dcelkit.build(cover)))
    expected = shapely.area(shapely.intersection(discs, shapely.union_all(cover)))
    assert list(result) == np.flatnonzero(expected).tolist()
    assert shapely.area(list(result.values())) == pytest.approx(expected[expected > 0])
    assert len(clip(numbered(discs), dcelkit.build(discs), erase=True)) == 0


def test_counties_against_geopandas():
    counties = geopandas.read_file(SAMPLES / "counties.shp")
    zones = geopandas.read_file(SAMPLES / "rainfall.geojson").iloc[[1, 4]]
    counties = counties[counties.is_valid]
    expected = counties.clip(zones, keep_geom_type=True).sort_index()
    result = clip(dcelkit.build(counties), dcelkit.build(zones))
    assert result.attributes["fips"] == expected["fips"].tolist()
    assert shapely.area(result.geometries) == pytest.approx(shapely.area(expected.geometry.array))


def test_a_piped_map_and_a_mask_in_another_crs(cli, tmp_path):
    piped = write_geojson(tmp_path / "a", [box(-4, 0, 4, 4)], a=["x"], b=[1]).read_text()
    (tmp_path / "east.geojson").write_text(shapely.to_geojson(box(0, -1, 1, 1)))
    done = cli("clip", "east.geojson", "--fields", "b", "--area", "-f", "csv", stdin=piped)
    header, row = done.stdout.split()
    assert header == "b,area" and float(row.split(",")[1]) == pytest.approx(16)
