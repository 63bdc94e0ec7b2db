"""Changes to each feature by itself: mending it, or standing a point in for it."""

from dataclasses import replace

import numpy as np

from dcelkit.geometry.shapes import HOLE, POINT, Shapes
from dcelkit.operations.cleaning.validity import invalid_features
from dcelkit.operations.piles.sheets import apart, each_build
from dcelkit.operations.piles.uniting import valid_shapes
from dcelkit.support.ragged import offsets


def mend(shapes: Shapes) -> tuple[Shapes, np.ndarray]:
    """The shapes with each invalid feature rebuilt as what it covers; and which those were."""
    is_ring = shapes.path_kind <= HOLE
    rings = shapes.keep_paths(is_ring)
    invalid = np.array([feature for feature, _, _ in invalid_features(rings)], int)
    # Built apart, no feature gains a vertex where another crosses it.
    sheets = apart(rings, invalid)
    rebuilt = each_build(lambda sheet: valid_shapes(rings.take(sheet)), sheets)
    place = np.arange(len(shapes))
    place[np.concatenate([invalid[:0], *sheets])] = len(shapes) + np.arange(len(invalid))
    rings = Shapes.concatenate([rings, *rebuilt]).take(place)
    return rings.with_paths_of(shapes.keep_paths(~is_ring)), invalid


def label_points(geometries: np.ndarray, is_geographic: bool) -> Shapes:
    """A point for each valid shapely geometry that is not None.

    In a polygon it is the centre of the largest circle that fits, or nearly; on a line, halfway
    along the longest part; of several points, that nearest to their middle.
    """
    import shapely

    parts, feature = geometries, np.arange(len(geometries))
    for _ in range(2):  # a collection may hold multipolygons
        parts, owner = shapely.get_parts(parts, return_index=True)
        feature = feature[owner]
    dimension = shapely.get_dimensions(parts)
    size = np.where(dimension == 2, shapely.area(parts), shapely.length(parts))
    is_point = dimension == 0
    size[is_point] = -shapely.distance(
        parts[is_point], shapely.centroid(geometries[feature[is_point]])
    )
    order = np.lexsort((-size, -dimension, feature))
    best = order[np.diff(feature[order], prepend=-1) != 0]
    parts, dimension, feature = parts[best], dimension[best], feature[best]

    points = parts.copy()
    points[dimension == 1] = shapely.line_interpolate_point(
        parts[dimension == 1], 0.5, normalized=True
    )
    points[dimension == 2] = _deepest_points(parts[dimension == 2], is_geographic)
    feature_start = offsets(np.bincount(feature, minlength=len(geometries)))
    xy = shapely.get_coordinates(points)
    return replace(Shapes.uniform(xy[:, None], POINT), feature_start=feature_start)


def _deepest_points(polygons: np.ndarray, is_geographic: bool) -> np.ndarray:
    import shapely

    scale = np.ones((len(polygons), 2))
    if is_geographic:  # a circle is to be round on the ground
        latitude = shapely.bounds(polygons)[:, 1::2].mean(axis=1)
        scale[:, 0] = np.cos(np.radians(latitude.clip(-85, 85)))
    _, owner = shapely.get_coordinates(polygons, return_index=True)
    scaled = shapely.transform(polygons, lambda xy: xy * scale[owner])
    # Area over perimeter is about half the radius. A finer search along a thin strip never ends.
    length = shapely.length(scaled)
    slack = np.maximum(shapely.area(scaled) / length / 4, length / 100_000)
    radii = shapely.maximum_inscribed_circle(scaled, slack)
    points = shapely.points(shapely.get_coordinates(shapely.get_point(radii, 0)) / scale)
    missed = ~shapely.contains(polygons, points)  # a sliver may be thinner than the slack
    points[missed] = shapely.point_on_surface(polygons[missed])
    return points
