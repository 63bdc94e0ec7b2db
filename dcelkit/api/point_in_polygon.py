"""Point in polygon, for one ring."""

from typing import Any

import numpy as np

from dcelkit.geometry.polygon import Ring
from dcelkit.maps.locator import as_points
from dcelkit.support.errors import InputError, unknown_name

METHODS = ("ray", "winding", "convex", "star")


def point_in_polygon(
    ring: Any, xy: Any, *, method: str = "ray", center: tuple[float, float] | None = None
) -> np.ndarray:
    """For each point of an (n, 2) array: 1 inside the ring, 0 on it, -1 outside (int8). Exact.

    `ring` is an (m, 2) array, closed or not, that runs either way. `method` is one of:

    'ray'      an odd number of crossings is inside; O(m)
    'winding'  a winding number other than 0 is inside; O(m)
    'convex'   left of every edge is inside; O(m), for a convex ring
    'star'     binary search among the wedges about `center`; O(log m), for a ring that can all be
               seen from there. The default centre is the mean of the vertices.
    """
    if method not in METHODS:
        raise unknown_name("method", method, METHODS)
    corners, points = as_points(ring), as_points(xy)
    if not (np.isfinite(corners).all() and np.isfinite(points).all()):
        raise InputError("the ring and the points must have finite coordinates")
    corners = corners[(corners != np.roll(corners, 1, axis=0)).any(axis=1)]
    if len(corners) < 3:
        raise InputError("a ring needs at least three distinct points")
    closed = np.vstack([corners, corners[:1]])
    either_way = [Ring(closed), Ring(closed[::-1].copy())]
    if method == "convex":
        either_way = [way for way in either_way if way.is_convex()]
        if not either_way:
            raise InputError("the ring is not convex. Use the method 'ray' or 'winding'.")
    elif method == "star":
        x, y = as_points(corners.mean(axis=0) if center is None else center)[0].tolist()
        either_way = [way for way in either_way if np.isfinite(x + y) and way.centre_on(x, y)]
        if not either_way:
            raise InputError(f"the ring is not star-shaped about ({x}, {y}). Give another center.")
    found = np.empty(len(points), np.int8)
    either_way[0].classify(METHODS.index(method), points, found)
    return found
