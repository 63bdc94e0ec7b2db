"""Cutting large features down to what matters in a window, without a new vertex.

Where a path stays beyond one side of the window, a single edge takes the place of that stretch.
The edge lies beyond that side too, so each ring winds around each point of the window as before.
Every edge that meets the window is an original one, and so has the same crossings in every task.

        .-.   .--.
       /   `-'    \\                  .-----------.
    +-/------------\\--+           +-/-------------\\-+
    | |    window   \\ |    ->     | |    window    \\|
"""

from dataclasses import replace

import numpy as np

from dcelkit.geometry.shapes import HOLE, Shapes
from dcelkit.jobs.cluster.tiling import meeting
from dcelkit.support.ragged import join_rows, offsets, owners, ranges, take_rows

STRETCH = 512


def stretch_boxes(xy: np.ndarray) -> np.ndarray:
    """The box of each STRETCH consecutive points, whatever paths they are of."""
    first = np.arange(0, len(xy), STRETCH)
    extremes = (np.minimum, np.maximum)
    return np.column_stack([pick.reduceat(axis, first) for pick in extremes for axis in xy.T])


def trimmed(shapes: Shapes, boxes: np.ndarray, rows: np.ndarray, window: np.ndarray) -> Shapes:
    """The features `rows`, cut down. Given the `stretch_boxes`, far points are hardly read."""
    feature_start, paths = take_rows(shapes.feature_start, rows)
    start, stop = shapes.path_start[paths], shapes.path_start[paths + 1]
    counts = (stop - 1) // STRETCH - start // STRETCH + 1
    stretch, path = ranges(start // STRETCH, counts), owners(offsets(counts))
    first = np.maximum(stretch * STRETCH, start[path])
    last = np.minimum((stretch + 1) * STRETCH, stop[path]) - 1
    is_near = meeting(boxes[stretch], window)
    sizes = np.where(is_near, last - first + 1, 1 + (last > first))
    points = ranges(first, sizes)
    points[offsets(sizes)[1:] - 1] = last
    path_start = offsets(sizes)[offsets(counts)]
    shapes = Shapes(shapes.xy[points], path_start, shapes.path_kind[paths], feature_start)

    kept = meeting(shapes.path_bounds(), window)
    shells = np.maximum.accumulate(np.where(shapes.path_kind == HOLE, 0, np.arange(len(kept))))
    kept[shells[kept]] = True
    shapes = shapes.keep_paths(kept)
    for side, outward in enumerate((-1, -1, 1, 1)):
        is_beyond = outward * shapes.xy[:, side % 2] > outward * window[side]
        is_needed = ~(is_beyond & np.roll(is_beyond, 1) & np.roll(is_beyond, -1))
        is_needed[shapes.path_start[:-1]] = is_needed[shapes.path_start[1:] - 1] = True
        path_start = offsets(is_needed)[shapes.path_start]
        shapes = replace(shapes, xy=shapes.xy[is_needed], path_start=path_start)
    return shapes


def with_stray_holes(shapes: Shapes) -> np.ndarray:
    """Which features have a hole that leaves its shell. These must not be trimmed: whether such
    a ring counts as a hole or as a shell depends on all of it.
    """
    found = np.zeros(len(shapes), bool)
    is_hole = shapes.path_kind == HOLE
    if not is_hole.any():
        return found
    import shapely

    holes = np.flatnonzero(is_hole)
    shell_of = np.maximum.accumulate(np.where(is_hole, 0, np.arange(len(is_hole))))[holes]
    shells, shell = np.unique(shell_of, return_inverse=True)
    has_area = np.diff(shapes.path_start)[shells] >= 4
    ring, points = join_rows(shapes.path_start, shells[has_area])
    polygons = np.full(len(shells), None)
    if has_area.any():
        polygons[has_area] = shapely.polygons(shapely.linearrings(shapes.xy[points], indices=ring))
    shapely.prepare(polygons)
    hole, points = join_rows(shapes.path_start, holes)
    is_inside = shapely.intersects_xy(polygons[shell[hole]], shapes.xy[points])
    found[shapes.path_feature()[holes[hole[~is_inside]]]] = True
    return found
