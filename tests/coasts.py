"""Random maps with winding borders."""

import numpy as np
import shapely


def walk(rng, start, steps):
    """A line that curls, and may cross itself."""
    heading = rng.uniform(0, 7) + rng.normal(0, 0.7, steps).cumsum()
    return start + np.column_stack([np.cos(heading), np.sin(heading)]).cumsum(axis=0)


def coverage(rng):
    """Faces between winding lines, some left out as lakes, with islands and enclaves by borders."""
    lines = [shapely.LineString(walk(rng, rng.uniform(0, 8, 2), 50)) for _ in range(4)]
    lines.append(shapely.Point(4, 4).buffer(7, quad_segs=8).exterior)
    network = shapely.MultiLineString(lines)
    for corner in rng.permutation(shapely.get_coordinates(lines))[:25]:
        spot = shapely.Point(corner + rng.normal(0, 0.3, 2))
        radius = 0.9 * spot.distance(shapely.GeometryCollection([network, *lines[5:]]))
        lines.append(spot.buffer(radius, quad_segs=2).exterior)
    faces = shapely.polygonize([shapely.union_all(lines)]).geoms
    return [face for face in faces if rng.random() < 0.85]


def wanders(rng):
    """Winding lines and rings that cross themselves and each other anywhere."""
    kinds = rng.choice([shapely.LineString, shapely.Polygon], rng.integers(1, 5))
    return [kind(walk(rng, rng.uniform(0, 8, 2), 30)) for kind in kinds]
