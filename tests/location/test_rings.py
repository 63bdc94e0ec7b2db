"""The search without a DCEL, held to the search with one."""

import numpy as np
import pytest
import shapely
from awkward import NAMED, built, near_degenerate_pair, probes, random_map

import dcelkit
from dcelkit.maps.locator import Locator


def check(made, points):
    for all_features in (False, True):
        expected = Locator(made).find(points, all_features)
        found = Locator(made, ids=False).find(points, all_features)
        assert found.point.tolist() == expected.point.tolist()
        assert found.row.tolist() == expected.row.tolist()


def lattice(low, high, step):
    return np.mgrid[low:high:step, low:high:step].reshape(2, -1).T.copy()


def octagonal_ring(rng, size):
    """Its edges are level, upright or diagonal, so that no crossing needs rounding."""
    ring = [rng.integers(0, size, 2)]
    for _ in range(rng.integers(1, 7)):
        ring.append(ring[-1] + rng.integers(-1, 2, 2) * rng.integers(0, size // 2))
    return [*ring, (ring[0][0], ring[-1][1]), ring[0]]


@pytest.mark.parametrize("name", NAMED)
def test_named_shapes(name):
    made = built(NAMED[name][0])
    given = made.layer.geometry.xy
    odd = [(np.nan, 1), (np.inf, 0), (1e300, 0), (5e-324, -5e-324)]
    check(made, np.vstack([lattice(-2, 9, 0.25) + 2.0**-20 * np.array([1, 7]), given, odd]))


def test_borders_spikes_and_stray_holes(seeds, monkeypatch):
    monkeypatch.setattr(Locator, "_with_faces", lambda self: None)  # nothing here is rounded
    for rng in seeds(80):
        size = int(rng.integers(4, 12))
        features = [
            shapely.MultiPolygon(
                [
                    (octagonal_ring(rng, size), [octagonal_ring(rng, size) for _ in range(holes)])
                    for holes in rng.integers(0, 3, rng.integers(1, 3))
                ]
            )
            for _ in range(rng.integers(1, 5))
        ]
        check(built(features), lattice(-3, size + 3, 0.5))


def test_random_maps(seeds):
    for rng in seeds(60):
        made = random_map(rng)
        check(made, np.vstack([rng.uniform(-1, 22, (300, 2)), lattice(0, 8, 0.5)]))


def test_points_within_rounding_of_edges_that_cross(seeds):
    for rng in seeds(40):
        first, second = near_degenerate_pair(rng)
        made = built([shapely.Polygon([*ring, ring[0]]) for ring in (first + second)[:6]])
        check(made, np.vstack([probes(rng, made.dcel, 60), made.layer.geometry.xy]))


def test_the_tip_of_a_needle_that_rounding_closes():
    tip = (-77.40521247612476, 37.237582567015664)
    before = [(-77.35137306623066, 37.31232076009759), (-77.37649812418124, 37.24445504454044)]
    after = [(-77.38367671216712, 37.24273692515924), (-77.36931953619536, 37.298575805048046)]
    check(
        built([shapely.Polygon([*before, tip, *after]), shapely.box(-77.4, 37, -77.39, 38)]),
        np.array([tip]),
    )


def test_cells_that_divide(seeds, monkeypatch):
    monkeypatch.setattr(Locator, "_with_faces", lambda self: None)
    for rng in seeds(4):
        scale = 4.0 ** rng.integers(-9, 1, 400)
        rings = [(rng.integers(-64, 64, 2) + np.array(octagonal_ring(rng, 8))) * s for s in scale]
        frames = [
            shapely.box(-s, -s, s, s)
            for s in 3.0 ** np.arange(-6, 4).repeat(2) // 2.0**-20 * 2.0**-20
        ]
        made = built([*map(shapely.Polygon, rings), *frames])
        grid = Locator(made, ids=False).rings
        assert grid.records[~grid.records[-grid.first_column * grid.rows - grid.first_row]] < 0
        corners = np.vstack(rings)
        check(made, np.vstack([corners, (corners[1:] + corners[:-1]) / 2, corners * 0.75]))


def test_nothing_is_built_for_overlapping_features():
    discs = shapely.buffer(shapely.points(np.random.default_rng(0).normal(0, 15, (1000, 2))), 10)
    made, points = dcelkit.build(discs), np.random.default_rng(1).normal(0, 25, (300, 2))
    found = Locator(made, ids=False).find(points, all_features=True)
    pairs = shapely.STRtree(discs).query(shapely.points(points), "intersects")
    held = found.row >= 0
    assert sorted(zip(*pairs, strict=True)) == list(
        zip(found.point[held], found.row[held], strict=True)
    )
    assert "dcel" not in vars(made)
