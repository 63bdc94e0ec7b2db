"""Bringing longitudes and latitudes into a frame: one turn of the globe, from some west side.

Coordinates here are degrees. Rings come out covering the right ground, but in need of mending.
"""

import math
from collections.abc import Callable

import numpy as np

from dcelkit.geometry.shapes import HOLE, LINE, POINT, Shapes
from dcelkit.globe.cutting import closed, crossing_points, regrouped, within_box
from dcelkit.globe.moving import OVERSHOOT
from dcelkit.globe.sides import share_of_globe
from dcelkit.support.ragged import owners

# Files stop this many degrees short of a seam or a pole that they mean to reach.
UNDERSHOOT = 1.001e-6


def on_the_rim(shapes: Shapes, seam: float, slack: float = UNDERSHOOT) -> Shapes:
    """With the vertices that all but lie on a pole or on the seam put there."""
    x, y = shapes.xy.T
    if not len(x):
        return shapes
    nearest = seam + 360 * np.round((x - seam) / 360)
    is_near = np.abs(x - nearest) <= slack
    for outermost, sign in ((x.max(), 1), (x.min(), -1)):
        side = seam + 360 * round((outermost - seam) / 360)
        is_near |= (
            (nearest == side) & (sign * (x - side) > 0) & (abs(outermost - side) <= OVERSHOOT)
        )
    is_pole = (np.abs(y) >= 90 - slack) & (np.abs(y) <= 90.001)
    y = np.where(is_pole, np.copysign(90, y), y)
    return shapes.moved_to(np.column_stack([np.where(is_near, nearest, x), y]))


def reframed(shapes: Shapes, west: float) -> Shapes:
    """Shapes whose edges are straight as they stand, with what is beyond the frame turned in."""
    east = west + 360
    bounds = shapes.bounds()
    if bounds is None or (west <= bounds[0] and bounds[2] <= east):
        return shapes
    found = Shapes.empty(len(shapes))
    for turns in range(math.floor((bounds[0] - west) / 360), int((bounds[2] - west) // 360) + 1):
        shift = 360.0 * turns
        part = within_box(shapes, (west + shift, -math.inf, east + shift, math.inf))
        x = part.xy[:, 0]
        x = np.where(x == west + shift, west, np.where(x == east + shift, east, x - shift))
        part = part.moved_to(np.column_stack([x.clip(west, east), part.xy[:, 1]]))
        if turns:  # what lies along the seam is in two turns
            is_twin = (part.path_bounds()[:, ::2] == (west if turns > 0 else east)).all(axis=1)
            part = part.keep_paths(~is_twin | (part.path_kind <= HOLE))
        found = found.with_paths_of(part)
    return found


def by_short_ways(
    shapes: Shapes,
    west: float,
    is_inside_out: Callable[[int, np.ndarray], bool],
    doubt: np.ndarray,
    only: np.ndarray | None = None,
) -> Shapes:
    """Shapes whose every edge goes the short way round, as shapes that are straight in the frame.

    Where a ring leaves the frame, it is led to where it comes back by way of the South Pole:

        +-----------------+      What it then runs along twice cancels. That leaves either what
        |b-->--.     .->-a|      it covers or all the rest. `is_inside_out` tells which, given the
        |^     '-->--'   v|      number of the path and its new points. It is asked of the rings
        ++<------<------<++      that were led round or touch a pole, and of those in `doubt`.

    With the mask `only`, the other paths stay as they are.
    """
    only = np.ones(len(doubt), bool) if only is None else only
    shapes = _with_meridians_to_poles(shapes, only)
    x, y = shapes.xy.T
    east = west + 360
    x = np.where((x < west) | (x > east), x - 360 * np.floor((x - west) / 360), x).clip(west, east)
    shapes = shapes.moved_to(np.column_stack([x, y]))
    first = shapes.edge_starts()
    first = first[(np.abs(x[first + 1] - x[first]) > 180) & only[owners(shapes.path_start)[first]]]
    goes_east = (x[first] > x[first + 1])[:, None]
    a, b = shapes.xy[first], shapes.xy[first + 1]
    leaving, entering = np.where(goes_east, a, b), np.where(goes_east, b, a) + np.array([360, 0])
    entering[:, 0] = np.maximum(entering[:, 0], np.nextafter(east, math.inf))
    latitude = crossing_points(leaving, entering, 0, east)[:, 1]
    latitude = np.where(np.where(goes_east, b, a)[:, 0] == west, entering[:, 1], latitude)
    detours = np.full((len(first), 4, 2), -90.0)
    detours[..., 0] = np.where(goes_east, [east, east, west, west], [west, west, east, east])
    detours[:, ::3, 1] = latitude[:, None]

    doubt = doubt | (only & (np.abs(shapes.path_bounds()[:, 1::2]) == 90).any(axis=1))
    doubt[owners(shapes.path_start)[first]] = True
    shapes = shapes.with_points(first.repeat(4), detours.reshape(-1, 2))
    is_detour = np.zeros(len(shapes.xy), bool)
    is_detour[(first + 4 * np.arange(len(first)))[:, None] + np.array([2, 3])] = True
    after, frames = [], []
    frame = [(west, -90), (east, -90), (east, 90), (west, 90), (west, -90)]
    for ring in np.flatnonzero(doubt & (shapes.path_kind <= HOLE)).tolist():
        start, stop = shapes.path_start[ring : ring + 2]
        if is_inside_out(ring, shapes.xy[start:stop]):
            way = -1 if share_of_globe(shapes.xy[start:stop]) > 0 else 1
            foot = (shapes.xy[start, 0], -90)
            frames += [foot, *frame[::way], foot, tuple(shapes.xy[start])]
            after += [stop - 1] * (len(frame) + 3)
    is_detour = np.insert(is_detour, np.array(after, int) + 1, False)
    shapes = shapes.with_points(np.array(after, int), np.reshape(frames, (-1, 2)))

    path = owners(shapes.path_start)
    kept = np.flatnonzero(~is_detour | (shapes.path_kind[path] != LINE))
    is_first = (np.diff(path[kept], prepend=-1) != 0) | (np.diff(kept, prepend=-1) > 1)
    return regrouped(shapes, shapes.xy[kept], path[kept], is_first)


def _with_meridians_to_poles(shapes: Shapes, only: np.ndarray) -> Shapes:
    """A pole has any longitude, so each edge that ends there gets that of its other end."""
    x, y = shapes.xy.T
    is_pole = (np.abs(y) == 90) & (only & (shapes.path_kind != POINT))[owners(shapes.path_start)]
    if not is_pole.any():
        return shapes
    first = shapes.edge_starts()
    first = first[is_pole[first] != is_pole[first + 1]]
    pole, other = first + is_pole[first + 1], first + is_pole[first]
    return closed(shapes.with_points(first, np.column_stack([x[other], y[pole]])))
