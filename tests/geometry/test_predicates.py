import os
from fractions import Fraction
from itertools import pairwise

import numpy as np
import oracles
import pytest
from oracles import cross, rational, sign

import dcelkit
from dcelkit.geometry import exact, predicates
from dcelkit.geometry.celestial import CelestialDistance
from dcelkit.geometry.crossing import Crossing

SCALES = [1e-320, 1e-300, 1e-160, 1e-6, 1, 1e9, 1e99, 1e300]


def nudged(rng, points):
    return np.nextafter(points, points + np.abs(points).max() * rng.integers(-1, 2, points.shape))


def test_the_kernels_are_compiled_as_asked():
    assert not predicates.__file__.endswith(".py")
    if asked := os.environ.get("DCELKIT_BOUNDS_CHECKS"):
        assert exact.has_bounds_checks() == (asked == "1")


@pytest.mark.parametrize("scale", SCALES)
def test_orientation_of_nearly_collinear_points(seeds, scale):
    seen = set()
    for rng in seeds(400):
        a, b = rng.integers(-4, 5, (2, 2)) if rng.random() < 0.5 else rng.normal(size=(2, 2))
        points = nudged(rng, np.array([a, b, a + (b - a) * rng.integers(-2, 4) / 2]) * scale)
        expected = sign(cross(*map(rational, points)))
        assert predicates.orient(*points.ravel()) == expected
        seen.add(expected)
    assert seen == {-1, 0, 1}


def test_signs_with_magnitudes_far_apart(seeds):
    for rng in seeds(1000):
        points = rng.choice([0, 5e-324, -1e-200, 1, 1 + 2**-52, -3, 1e200, -1.7e308], (4, 2))
        a, b, c, d = map(rational, points)
        u, v = (b[0] - a[0], b[1] - a[1]), (d[0] - c[0], d[1] - c[1])
        assert predicates.cross_sign(*points.ravel()) == sign(u[0] * v[1] - u[1] * v[0])
        assert predicates.dot_sign(*points.ravel()) == sign(u[0] * v[0] + u[1] * v[1])


@pytest.mark.parametrize("scale", SCALES[:-1])
def test_crossings_are_correctly_rounded(seeds, scale):
    for rng in seeds(200):
        points = rng.integers(-9, 9, (4, 2)) * scale
        points[2:] = nudged(rng, points[:2]) if rng.random() < 0.5 else points[2:]
        a, b, c, d = map(rational, points)
        if cross(c, d, a) * cross(c, d, b) >= 0:
            continue
        share = cross(c, d, a) / (cross(c, d, a) - cross(c, d, b))
        found = Crossing()
        found.find(*points.ravel())
        for axis, value, excess in [(0, found.x, found.x_excess), (1, found.y, found.y_excess)]:
            true = a[axis] + share * (b[axis] - a[axis])
            assert abs(true - Fraction(value)) == abs(true - Fraction(float(true)))
            assert excess == sign(true - Fraction(value))


@pytest.mark.parametrize("offset", [0, 1, 100, 2.0**19, 1e7, 1e12])
def test_crossings_of_short_edges_far_from_the_origin_are_correctly_rounded(seeds, offset):
    """Here floating point alone mostly gives the answer."""
    for rng in seeds(300):
        points = offset + rng.normal(size=(4, 2)).round(rng.choice([0, 1, 16]))
        a, b, c, d = map(rational, points)
        if cross(c, d, a) != cross(c, d, b):
            share = cross(c, d, a) / (cross(c, d, a) - cross(c, d, b))
            found = Crossing()
            found.find(*points.ravel())
            for axis, value, excess in [(0, found.x, found.x_excess), (1, found.y, found.y_excess)]:
                true = a[axis] + share * (b[axis] - a[axis])
                assert abs(true - Fraction(value)) == abs(true - Fraction(float(true)))
                assert excess == sign(true - Fraction(value))


def celestial_key(a, b, p, window):
    if not (span := oracles.segment_meets_box(a, b, window)):
        return None
    step = (b[0] - a[0], b[1] - a[1])
    length = step[0] ** 2 + step[1] ** 2
    foot = ((p[0] - a[0]) * step[0] + (p[1] - a[1]) * step[1]) / length
    t = min(max(foot, span[0]), span[1])
    lean = {0: foot, 1: 1 - foot}.get(t, 0)
    return sum((a[i] + t * step[i] - p[i]) ** 2 for i in (0, 1)), -lean * abs(lean) * length


@pytest.mark.parametrize("scale", [1e-310, 1e-150, 0.1, 1, 1e99])
def test_celestial_order_with_and_without_a_window(seeds, scale):
    ties = 0
    for rng in seeds(1000):
        points = rng.integers(-3, 4, (4, 2)) * scale
        p = rng.integers(-1, 2, 2) * scale
        window = [
            side * scale for side in ([-1, -1, 1, 2] if rng.random() < 0.5 else [-9, -9, 9, 9])
        ]
        if (points[::2] == points[1::2]).all(axis=1).any():
            continue
        keys, distances = [], []
        for a, b in points.reshape(2, 2, 2):
            keys.append(celestial_key(rational(a), rational(b), rational(p), window))
            distances.append(CelestialDistance(*p, window))
            assert distances[-1].measure(*a, *b) == (keys[-1] is not None)
        if None not in keys:
            assert distances[0].compare(distances[1]) == (keys[0] > keys[1]) - (keys[0] < keys[1])
            ties += keys[0][0] == keys[1][0]
    assert ties > 5


def expected_inside(ring, points, rule):
    ring = [rational(point) for point in [*ring, ring[0]]]
    return [
        0
        if any(oracles.on_segment(a, b, p) for a, b in pairwise(ring))
        else 2 * rule(oracles.winding(ring, p)) - 1
        for p in map(rational, points)
    ]


GRID = np.array(list(np.ndindex(15, 15))) / 2 - 3.5


def test_ray_and_winding_on_rings_that_cross_themselves(seeds):
    for rng in seeds(15):
        ring = rng.integers(-3, 4, (8, 2))
        for method, rule in [("ray", lambda turns: turns % 2), ("winding", bool)]:
            found = dcelkit.point_in_polygon(ring, GRID, method=method)
            assert found.tolist() == expected_inside(ring, GRID, rule)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    ("method", "ring"),
    [
        ("convex", [(-3, -3), (0, -3), (3, -3), (3, 1), (0, 3), (-3, 0), (-3, 0)]),
        ("star", [(3, 0), (1, 1), (0, 3), (-1, 1), (-3, 0), (-1, -1), (0, -3), (1, -1)]),
    ],
)
def test_convex_and_star_tests(method, ring, way):
    found = dcelkit.point_in_polygon(ring[::way], GRID, method=method)
    assert found.tolist() == expected_inside(ring, GRID, bool)


@pytest.mark.parametrize("method", ["convex", "star"])
def test_a_pentagram_is_refused(method):
    with pytest.raises(dcelkit.DcelkitError, match=f"not {method}"):
        dcelkit.point_in_polygon([(0, 5), (-3, -4), (5, 2), (-5, 2), (3, -4)], GRID, method=method)
