"""Whether features pile up so that a map of them all would be far larger than they are.

This only chooses how work is divided, so floating point and estimates will do.
"""

import math

import numpy as np

from dcelkit.geometry.shapes import HOLE, SHELL, Shapes
from dcelkit.support.ragged import join_rows

DEEP, TANGLED = 6, 4  # paths
SAMPLES = 32
WEST, SOUTH, EAST, NORTH = range(4)
GOLDEN = (math.sqrt(5) - 1) / 2


def is_deep(shapes: Shapes) -> bool:
    """Whether many paths cover or cross the average segment."""
    return _is_crowded(shapes, DEEP, covers=True)


def is_tangled(shapes: Shapes) -> bool:
    """Whether many cross it. To a union, which has only one feature, mere depth costs nothing."""
    return _is_crowded(shapes, TANGLED, covers=False)


def _is_crowded(shapes: Shapes, limit: int, covers: bool) -> bool:
    """Estimated from a few segments, chosen where the paths' boxes are most crowded."""
    if len(shapes.path_kind) <= limit:
        return False
    boxes, segments = shapes.path_bounds(), np.diff(shapes.path_start) - 1
    crowd = crowds(boxes)
    weight = np.cumsum(crowd * segments)
    allowed = limit * SAMPLES * segments.sum()
    if SAMPLES * weight[-1] <= allowed:
        return False
    paths = np.searchsorted(weight, (np.arange(SAMPLES) + 0.5) / SAMPLES * weight[-1])
    points = shapes.path_start[paths] + (scattered(SAMPLES) * segments[paths]).astype(int)
    ends = shapes.xy[np.column_stack([points, points + 1])]
    stands_for = weight[-1] / crowd[paths]  # this many segments

    west, south, east, north = np.ascontiguousarray(boxes.T)
    near = [
        np.flatnonzero((west <= x1) & (east >= x0) & (south <= y1) & (north >= y0))
        for (x0, y0), (x1, y1) in np.sort(ends, axis=1).tolist()
    ]
    # Boxes give an upper bound. Look closer at one sample after another, until that settles it.
    bounds = stands_for * [len(each) for each in near]
    least, most = 0.0, bounds.sum()
    for sample in np.argsort(-bounds):
        if not least <= allowed < most:
            break
        crossing, covering = _overlaps(shapes, near[sample], *ends[sample])
        found = stands_for[sample] * (crossing + covers * covering)
        least, most = least + found, most + found - bounds[sample]
    return bool(least > allowed)


def crowds(boxes: np.ndarray, others: np.ndarray | None = None) -> np.ndarray:
    """For each of (n, 4) boxes, about how many of them, or of `others`, meet it; never too few."""
    every = boxes if others is None else np.vstack([boxes, others])
    root = math.isqrt(len(every))
    side = min(2 * root + 2, 128 + root // 2)
    cells = np.empty(every.shape, np.int64)
    for axis in range(2):  # the grid is finest where there are most boxes
        values = every[:, axis::2]
        sample = np.sort(values[:: 1 + len(every) // (16 * side)], axis=None)
        cuts = sample[np.arange(1, side) * len(sample) // side]
        cells[:, axis::2] = np.searchsorted(cuts, values)
    counted = cells.T + 1 if others is None else cells[len(boxes) :].T + 1

    def corners_before(x: int, y: int) -> np.ndarray:
        counts = np.bincount(counted[x] * (side + 1) + counted[y], minlength=(side + 1) ** 2)
        return counts.reshape(side + 1, -1).cumsum(axis=0).cumsum(axis=1)

    west, south, east, north = cells[: len(boxes)].T
    return (
        corners_before(WEST, SOUTH)[east + 1, north + 1]
        - corners_before(EAST, SOUTH)[west, north + 1]
        - corners_before(WEST, NORTH)[east + 1, south]
        + corners_before(EAST, NORTH)[west, south]
    )


def scattered(count: int) -> np.ndarray:
    """Numbers from 0 up to 1, of which any run is evenly spread."""
    return np.arange(1, count + 1) * GOLDEN % 1


def _overlaps(shapes: Shapes, paths: np.ndarray, a: np.ndarray, b: np.ndarray) -> tuple[int, int]:
    """How many of the paths cross segment ab; and how many others are polygons around it."""
    path, points = join_rows(shapes.path_start, paths)
    x, y = (shapes.xy.take(points, 0) - (a + b) / 2).T
    dx, dy = b - a
    # Where the paths cross the line through a and b, on which those two are at -1 and 1.
    aside = dx * y - dy * x
    before = np.flatnonzero((np.diff(aside > 0)) & (path[:-1] == path[1:]))
    after = before + 1
    share = aside[before] / (aside[before] - aside[after])
    x, y = (axis[before] + share * (axis[after] - axis[before]) for axis in (x, y))
    with np.errstate(all="ignore"):
        along = 2 * (dx * x + dy * y) / (dx * dx + dy * dy)
    crosses = np.bincount(path[before], np.abs(along) < 0.999, len(paths)) > 0
    around = (np.bincount(path[before], along > 0, len(paths)) % 2 > 0) & ~crosses
    kind = shapes.path_kind[paths]
    depth = np.count_nonzero(around & (kind == SHELL)) - np.count_nonzero(around & (kind == HOLE))
    return int(np.count_nonzero(crosses)), max(int(depth), 0)
