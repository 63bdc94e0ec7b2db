"""Overlay and clip in tasks give what one process gives."""

import numpy as np
import pytest
import shapely
from awkward import NAMED

import dcelkit
from dcelkit.api.clip import clip

HOW = ["union", "intersection", "difference", "symmetric-difference", "identity"]


@pytest.mark.parametrize("how", HOW)
def test_coverages_and_flood_zones(cluster, save, cells, flood, assert_same, seeds, how):
    for rng in seeds(1, HOW.index(how)):
        paths = [save(f"{name}.fgb", [*cells(rng, 60), flood(rng)]) for name in "ab"]
        cluster.overlay(*paths, output="out.geojson", how=how)
        assert_same("out.geojson", dcelkit.overlay(*map(dcelkit.read, paths), how=how))


def test_three_layers_that_share_borders(cluster, save, cells, flood, assert_same, seeds):
    for rng in seeds(1):
        parcels = cells(rng)
        regions = [shapely.coverage_union_all(parcels[first::3]) for first in range(3)]
        paths = [save("a.fgb", regions), save("b.fgb", parcels), save("c.fgb", [flood(rng)])]
        cluster.overlay(*paths, output="out.geojson")
        assert_same("out.geojson", dcelkit.overlay(*map(dcelkit.read, paths)))


def test_large_invalid_features(cluster, save, cells, assert_same):
    shapes = shapely.from_wkt([text for texts, _ in NAMED.values() for text in texts])
    shapes = shapes[(shapely.get_type_id(shapes) % 3 == 0) & ~shapely.is_empty(shapes)]
    grown = shapely.transform(shapes, lambda xy: xy * 16 + 1)
    paths = [save("a.fgb", cells(np.random.default_rng(0), 60)), save("b.fgb", grown)]
    cluster.overlay(*paths, output="out.geojson", how="intersection")
    expected = dcelkit.overlay(*map(dcelkit.read, paths), how="intersection")
    assert_same("out.geojson", expected, exactly=False)


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("erase", [False, True])
def test_clip(cluster, save, cells, flood, assert_same, seeds, erase, whole):
    for rng in seeds(1, erase + 2 * whole):
        paths = [save("a.fgb", [*cells(rng), None, flood(rng)]), save("b.fgb", cells(rng)[::4])]
        cluster.clip(*paths, output="out.geojson", erase=erase, whole=whole)
        assert_same("out.geojson", clip(*map(dcelkit.read, paths), erase=erase, whole=whole))


def roads(rng, count=30):
    steps = rng.normal(size=(count, 6, 2)) * rng.choice([1, 15], (count, 1, 1))
    return list(shapely.linestrings(rng.uniform(10, 90, (count, 1, 2)) + steps.cumsum(axis=1)))


@pytest.mark.parametrize("report", ["polygons", "lines"])
def test_lines(cluster, save, cells, flood, assert_same, seeds, report):
    for rng in seeds(1):
        paths = [save("a.fgb", roads(rng, 8)), save("b.fgb", [*cells(rng), flood(rng)])]
        options = {"how": "intersection", "report": report}
        cluster.overlay(*paths, output="out.geojson", **options)
        assert_same("out.geojson", dcelkit.overlay(*paths, **options))


def test_clip_of_lines_and_points(cluster, save, flood, assert_same, seeds):
    for rng in seeds(1):
        shapes = [*roads(rng), *shapely.points(rng.uniform(0, 100, (100, 2)))]
        paths = [save("a.gpkg", shapes), save("b.gpkg", [flood(rng)])]
        cluster.clip(*paths, output="out.geojson")
        assert_same("out.geojson", clip(*paths))


def test_long_edges_and_slivers_across_tiles(cluster, save, assert_same, seeds):
    """Two triangles that all but share an edge, and specks that make many tiles around them."""
    for rng in seeds(1):
        corners = np.array([(0, 0), (100, 3), (97, 100), (1, 99)]) + rng.uniform(size=(4, 2))
        first, second = corners[:3], corners[[0, 2, 3]]
        second[0, 1] += 3e-14
        specks = shapely.buffer(shapely.points(rng.uniform(0, 100, (120, 2))), 0.01, quad_segs=3)
        paths = [
            save("a.fgb", [shapely.Polygon(first), *specks]),
            save("b.fgb", [shapely.Polygon(second), shapely.box(-1, -1, 102, 102)]),
        ]
        cluster.overlay(*paths, output="out.geojson")
        assert_same("out.geojson", dcelkit.overlay(*paths))
