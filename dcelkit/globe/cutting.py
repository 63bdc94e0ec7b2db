"""Cutting shapes along lines of constant x or y, without building anything.

A ring stays one ring, which may run to and fro along the cut: it covers the right ground, and
mending makes it valid. Neighbours get the same point on a shared edge.
"""

from dataclasses import replace

import numpy as np

from dcelkit.geometry.shapes import HOLE, LINE, SHELL, Box, Shapes
from dcelkit.support.ragged import join_rows, offsets, owners, ranges


def within_box(shapes: Shapes, box: Box) -> Shapes:
    """The same features, with what they have in the closed box. Sides may be infinite."""
    bounds = shapes.path_bounds()
    meets = np.asarray(((bounds[:, :2] <= box[2:]) & (bounds[:, 2:] >= box[:2])).all(axis=1))
    shapes = _without_paths(shapes, ~meets, bounds)
    for axis, sign, limit in ((0, 1, box[0]), (1, 1, box[1]), (0, -1, box[2]), (1, -1, box[3])):
        if (sign * shapes.xy[:, axis] < sign * limit).any():
            shapes = _on_one_side(shapes, axis, sign, limit)
    return shapes


def crossing_points(a: np.ndarray, b: np.ndarray, axis: int, limit: float) -> np.ndarray:
    """Where segments from a to b reach `limit`. The same, whichever way they run."""
    is_upward = (a[:, axis] < b[:, axis])[:, None]
    low, high = np.where(is_upward, a, b), np.where(is_upward, b, a)
    share = (limit - low[:, axis]) / (high[:, axis] - low[:, axis])
    points = np.where(share[:, None] == 1, high, low + share[:, None] * (high - low))
    points[:, axis] = limit
    return points


def _on_one_side(shapes: Shapes, axis: int, sign: int, limit: float) -> Shapes:
    """Sutherland and Hodgman's step: add the crossings, and leave out what is beyond."""
    side, first = np.sign(sign * (shapes.xy[:, axis] - limit)), shapes.edge_starts()
    first = first[side[first] * side[first + 1] < 0]
    crossings = crossing_points(shapes.xy[first], shapes.xy[first + 1], axis, limit)
    shapes = shapes.with_points(first, crossings)
    depth, path = sign * (shapes.xy[:, axis] - limit), owners(shapes.path_start)
    # A ring that only touches the limit has nothing inside.
    is_ring = shapes.path_kind <= HOLE
    is_gone = is_ring & (np.maximum.reduceat(depth, shapes.path_start[:-1]) <= 0)
    if is_gone.any():
        shapes = _without_paths(shapes, is_gone, shapes.path_bounds())
        depth, path = sign * (shapes.xy[:, axis] - limit), owners(shapes.path_start)
    kept = np.flatnonzero(depth >= 0)
    starts_anew = np.diff(path[kept], prepend=-1) != 0
    starts_anew |= (shapes.path_kind[path[kept]] == LINE) & (np.diff(kept, prepend=-1) > 1)
    return closed(regrouped(shapes, shapes.xy[kept], path[kept], starts_anew))


def regrouped(shapes: Shapes, xy: np.ndarray, path: np.ndarray, is_first: np.ndarray) -> Shapes:
    """Paths of the points `xy`, which belong to these paths of `shapes`. Lines that are left with
    no length are dropped.
    """
    first = np.flatnonzero(is_first)
    counts = np.bincount(shapes.path_feature()[path[first]], minlength=len(shapes))
    found = Shapes(xy, np.append(first, len(xy)), shapes.path_kind[path[first]], offsets(counts))
    box = found.path_bounds()
    return found.keep_paths((found.path_kind != LINE) | (box[:, :2] != box[:, 2:]).any(axis=1))


def closed(shapes: Shapes) -> Shapes:
    first, last = shapes.path_start[:-1], shapes.path_start[1:] - 1
    is_open = (shapes.path_kind <= HOLE) & (shapes.xy[first] != shapes.xy[last]).any(axis=1)
    return shapes.with_points(last[is_open], shapes.xy[first[is_open]])


def _without_paths(shapes: Shapes, gone: np.ndarray, bounds: np.ndarray) -> Shapes:
    """A hole goes with its shell, unless it lay wholly apart, and so was a shell itself."""
    is_hole = shapes.path_kind == HOLE
    shell = np.maximum.accumulate(np.where(is_hole, 0, np.arange(len(gone))))
    is_orphan = is_hole & gone[shell]
    is_apart = (bounds[:, :2] > bounds[shell, 2:]) | (bounds[:, 2:] < bounds[shell, :2])
    is_shell = is_orphan & is_apart.any(axis=1)
    kind = np.where(is_shell, np.uint8(SHELL), shapes.path_kind)
    return replace(shapes, path_kind=kind).keep_paths(~gone & (is_shell | ~is_orphan))


def welded(shapes: Shapes, west: float, east: float) -> Shapes:
    """With the same vertices on the edges along `west` as on those along `east`."""
    x, y = shapes.xy.T
    is_on, first = (x == west) | (x == east), shapes.edge_starts()
    first = first[is_on[first] & (x[first] == x[first + 1])]
    latitudes = np.unique(y[is_on])
    a, b = np.searchsorted(latitudes, y[first]), np.searchsorted(latitudes, y[first + 1])
    counts = np.maximum(np.abs(b - a) - 1, 0)
    edge, _ = join_rows(offsets(counts), np.arange(len(first)))
    between = a[edge] + np.sign(b - a)[edge] * ranges(np.ones_like(counts), counts)
    return shapes.with_points(first[edge], np.column_stack([x[first[edge]], latitudes[between]]))
