"""The one pass over the points that checking a layer takes."""

import cython
import numpy as np

if not cython.compiled:
    from math import fabs


def measure_paths(
    xy: np.ndarray,
    path_start: np.ndarray,
    limit: float,
    box: np.ndarray,
    signed_area: np.ndarray,
    start: int,
    stop: int,
) -> int:
    """Fill in the box and twice the area (counterclockwise is positive) of these paths.

    Returns the first path with a coordinate that is NaN or beyond `limit`, or -1.
    """
    with cython.nogil:
        for path in range(start, stop):
            west = east = x0 = xy[path_start[path], 0]
            south = north = y0 = xy[path_start[path], 1]
            area = dx = dy = 0.0
            within = True
            for point in range(path_start[path], path_start[path + 1]):
                x, y = xy[point, 0], xy[point, 1]
                within &= (fabs(x) <= limit) & (fabs(y) <= limit)
                west, east = min(west, x), max(east, x)
                south, north = min(south, y), max(north, y)
                area += dx * (y - y0) - dy * (x - x0)
                dx, dy = x - x0, y - y0
            if not within:
                return path
            box[path, 0], box[path, 1], box[path, 2], box[path, 3] = west, south, east, north
            signed_area[path] = area
    return -1
