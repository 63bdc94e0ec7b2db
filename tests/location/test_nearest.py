import numpy as np
import pyproj
import pytest
import shapely

import dcelkit
from dcelkit.support.errors import InputError


def triangles(rng, count, spread, size):
    corners = rng.uniform(-1, 1, (count, 1, 2)) * spread + rng.uniform(-size, size, (count, 3, 2))
    return shapely.polygons(corners)


def test_in_the_plane(seeds):
    for rng in seeds(10):
        shapes = shapely.segmentize(triangles(rng, rng.integers(1, 80), 100, 6), 0.5)
        points, reach = rng.uniform(-120, 120, (200, 2)), rng.choice([3, 20, np.inf])
        found = dcelkit.locate(dcelkit.build(shapes), points, nearest=reach)
        distances = shapely.distance(shapely.points(points)[:, None], shapes)
        least = distances.min(axis=1)
        assert (
            found.feature_id.tolist() == np.where(least > reach, -1, distances.argmin(1)).tolist()
        )
        np.testing.assert_allclose(found.distance, np.where(least > reach, np.nan, least), 1e-9)
        assert ((found.location == "near") == ((least > 0) & (least <= reach))).all()


def test_on_the_ellipsoid(seeds):
    geod = pyproj.Geod(ellps="WGS84")
    for rng in seeds(3):
        shapes = triangles(rng, 12, (170, 80), 8)
        points = rng.uniform((-180, -90), (180, 90), (12, 2))
        found = dcelkit.locate(dcelkit.build(shapes, crs=4326), points, nearest=np.inf)
        outlines = shapely.get_coordinates(shapely.segmentize(shapes, 0.05))
        for point, distance in zip(
            points[found.distance > 0], found.distance[found.distance > 0], strict=True
        ):
            least = geod.inv(*np.broadcast_to(point, outlines.shape).T, *outlines.T)[2].min()
            assert distance == pytest.approx(least, rel=1e-4, abs=50)


def test_metres_across_the_antimeridian_and_beside_a_long_edge():
    made = dcelkit.build([shapely.box(100, 0, 180, 60)], crs=4326)
    found = dcelkit.locate(made, [(-179.999, 0), (140, 60.0001), (140, 60.1)], nearest=200)
    assert found.location.tolist() == ["near", "near", "outside"]
    assert found.distance[:2] == pytest.approx([111.3195, 11.1412], abs=1e-3)


def test_of_two_as_near_the_first_wins():
    east, west = shapely.box(1, 0, 2, 1), shapely.box(0, 0, 1, 1)
    for shapes in ([east, west], [west, east]):
        found = dcelkit.locate(dcelkit.build(shapes), [(1, 3), (np.nan, 0)], nearest=2)
        assert (found.feature_id.tolist(), found.distance[0]) == ([0, -1], 2)
    with pytest.raises(InputError, match="from 0 up"):
        dcelkit.locate(dcelkit.build([east]), [(1, 3)], nearest=np.nan)
