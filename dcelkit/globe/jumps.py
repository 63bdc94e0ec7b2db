"""Edges that jump from one side of a map of the globe to the other, as from 179 to -179.

Such an edge may mean the long way round, as it stands, or the short way across the seam.
"""

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.geometry.shapes import POINT, Shapes
from dcelkit.globe.frames import by_short_ways
from dcelkit.globe.periodic import frame_west, turn_of
from dcelkit.globe.sides import share_of_globe
from dcelkit.support.ragged import distinct

_AT_ONCE = 32_768  # points, so that their steps stay in the cache


def jumping_paths(shapes: Shapes, crs: Crs | None) -> np.ndarray:
    """Which paths jump. Without a CRS, only those that go from near 180 to near -180 do."""
    jumps, bounds = np.zeros(len(shapes.path_kind), bool), shapes.bounds()
    if bounds is None or bounds[2] - bounds[0] <= 180:
        return jumps
    if crs is None and np.all(np.abs(bounds) <= (180.001, 90.001) * 2):
        longest = 300.0
    elif turn := turn_of(crs, bounds):
        longest = turn / 2
    else:
        return jumps
    x = shapes.xy[:, 0]
    long = np.concatenate(
        [
            start + np.flatnonzero(np.abs(np.diff(x[start : start + _AT_ONCE + 1])) > longest)
            for start in range(0, len(x), _AT_ONCE)
        ]
    )
    path = np.searchsorted(shapes.path_start, long, "right") - 1
    is_edge = (long + 1 < shapes.path_start[path + 1]) & (shapes.path_kind[path] != POINT)
    for each in distinct(path[is_edge]).tolist():
        jumps[each] = _jumps(shapes.xy[slice(*shapes.path_start[each : each + 2])], longest)
    return jumps


def _jumps(path: np.ndarray, longest: float) -> bool:
    path = path[np.append(True, np.diff(path, axis=0).any(axis=1))]
    step, y = np.abs(np.diff(path[:, 0])), np.abs(path[:, 1])
    along_pole = (y[1:] > 89.99) & (path[1:, 1] == path[:-1, 1])
    # An edge right across the world is a side of its frame if it turns up the next side.
    along_meridian = step < 0.001
    if (path[0] == path[-1]).all():
        turns = np.roll(along_meridian, 1) | np.roll(along_meridian, -1)
    else:
        turns = np.append(True, along_meridian[:-1]) & np.append(along_meridian[1:], True)
    return bool(((step > longest) & ~along_pole & ~((step > 359.999) & turns)).any())


def wrapped(shapes: Shapes, jumps: np.ndarray, turn: float) -> Shapes:
    """Features with these paths taken the short way, and cut at the seam. They need mending.

    Of the two parts into which such a ring divides the globe, it covers the smaller.
    """
    shapes = shapes.moved_to(shapes.xy * (360 / turn))
    west = frame_west(shapes.bounds() or (0, 0, 0, 0))
    no_doubt = np.zeros(len(jumps), bool)
    short = by_short_ways(
        shapes, west, lambda _, ring: abs(share_of_globe(ring)) > 0.5, no_doubt, only=jumps
    )
    return short.moved_to(short.xy / (360 / turn))
