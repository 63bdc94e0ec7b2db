"""Longitude comes round again: points, windows and neighbours on a map of the globe."""

from collections.abc import Callable

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.measure import feature_lengths, lengths
from dcelkit.geometry.shapes import HOLE, Box, Shapes
from dcelkit.globe.moving import OVERSHOOT, plane_of
from dcelkit.support.ragged import offsets, owners, ranges
from dcelkit.topology.dcel import Dcel

# A grid whose cells are centred on the poles reaches beyond them.
_HIGHEST = 95

IsHeld = Callable[[np.ndarray], np.ndarray]


def turn_of(crs: Crs | None, bounds: Box | None) -> float | None:
    """A whole turn in the map's units, if it is in longitude and latitude as its CRS says."""
    if crs is None or bounds is None or max(map(abs, bounds[::2])) > 800:
        return None
    turn = plane_of(crs).turn if crs.is_geographic else None
    return turn if turn and max(map(abs, bounds[1::2])) <= turn * _HIGHEST / 360 else None


def turned(xy: np.ndarray, bounds: Box, turn: float, is_held: IsHeld | None = None) -> np.ndarray:
    """With a turn added or taken where that brings a point nearer to the map.

    A map may show a meridian twice. A point there that `is_held` by no feature goes to the other.
    """
    west, east = bounds[0], bounds[2]
    xy, middle = xy.copy(), (west + east) / 2
    x = xy[:, 0]
    is_off = np.abs(x - middle) > max(turn, east - west) / 2
    # Longitudes run from -180 to 180, or from 0 to 360. Any other number is taken as it is.
    off = np.flatnonzero(is_off & (x >= -turn / 2 - OVERSHOOT) & (x <= turn + OVERSHOOT))
    x[off] -= np.copysign(turn, x[off] - middle)
    twice = np.flatnonzero(((west <= x) & (x <= east - turn)) | ((west + turn <= x) & (x <= east)))
    if is_held and len(twice):
        missed = twice[~is_held(xy[twice])]
        x[missed] -= np.copysign(turn, x[missed] - middle)
    return xy


def window_boxes(window: Box, bounds: Box, turn: float) -> list[Box]:
    """Where on the map a window lies. Its west is greater than its east if it crosses 180."""
    west, south, east, north = window
    if west <= bounds[0] and bounds[2] <= east:
        return [window]
    if max(abs(west), abs(east)) > turn * 1.001:  # these are no longitudes
        return [window] if west <= east else []
    crosses = west > east
    boxes = [
        (west + turns * turn, south, east + (turns + crosses) * turn, north)
        for turns in (0, -1, 1, -2)
    ]
    return [box for box in boxes if box[0] <= bounds[2] and bounds[0] <= box[2]] or boxes[:1]


def frame_west(bounds: Box, turn: float = 360.0) -> float:
    """Where the turn begins in which a map counts its longitudes."""
    slack = OVERSHOOT * turn / 360
    for west in (-turn / 2, 0.0, -turn):
        if west - slack <= bounds[0] and bounds[2] <= west + turn + slack:
            return west
    return bounds[0]


def counted_differently(crs: Crs | None, first: Box, second: Box) -> bool:
    """Whether two maps with these bounds may meet on the ground, yet not as they stand."""
    both = (min(first[0], second[0]), first[1], max(first[2], second[2]), first[3])
    return shows_twice(crs, both) and bool(turn_of(crs, second))


def shows_twice(crs: Crs | None, bounds: Box) -> bool:
    """Whether a map goes more than once round, and by more than sloppy digitizing does."""
    return bounds[2] - bounds[0] > 360.01 and bool(turn_of(crs, bounds))


def outline_lengths(shapes: Shapes, crs: Crs | None) -> np.ndarray:
    """The length of each feature's lines and rings, less where the seam merely cuts it."""
    found = feature_lengths(shapes, crs)
    if (seam := seam_of(crs, shapes.bounds())) is None:
        return found
    first = shapes.edge_starts()
    path, (x, y) = owners(shapes.path_start)[first], shapes.xy.T
    sides = []
    for side in seam:
        is_on = (np.abs(x[first] - side) <= OVERSHOOT) & (np.abs(x[first + 1] - side) <= OVERSHOOT)
        is_on &= shapes.path_kind[path] <= HOLE
        spans = np.sort(y[first[is_on, None] + np.arange(2)], axis=1)
        sides.append((shapes.path_feature()[path[is_on]], spans))
    for feature in np.intersect1d(sides[0][0], sides[1][0]).tolist():
        west, east = (spans[owner == feature] for owner, spans in sides)
        low, high = np.maximum(west[:, :1], east[:, 0]), np.minimum(west[:, 1:], east[:, 1])
        ends = np.zeros((np.count_nonzero(low < high), 2, 2))
        ends[:, 0, 1], ends[:, 1, 1] = low[low < high], high[low < high]
        found[feature] -= 2 * lengths(ends, crs).sum()
    return found


def seam_of(crs: Crs | None, bounds: Box | None) -> tuple[float, float] | None:
    """The two longitudes of the meridian at which a map that goes all round is cut open."""
    if bounds is None or not bounds[2] - bounds[0] > 359 or not (turn := turn_of(crs, bounds)):
        return None
    for west in (-turn / 2, 0.0, bounds[0]):
        if bounds[0] <= west + OVERSHOOT and west + turn - OVERSHOOT <= bounds[2]:
            return west, west + turn
    return None


def on_rim(xy: np.ndarray, crs: Crs | None, bounds: Box | None) -> np.ndarray:
    """Which points of a map with these bounds lie on its seam or on a pole."""
    turn = turn_of(crs, bounds)
    found = np.abs(xy[:, 1]) >= turn / 4 - OVERSHOOT if turn else np.zeros(len(xy), bool)
    for side in seam_of(crs, bounds) or ():
        found |= np.abs(xy[:, 0] - side) <= OVERSHOOT
    return found


def along_poles(dcel: Dcel, crs: Crs | None) -> np.ndarray:
    """The edges that lie on a pole, and so have no length on the ground."""
    turn = turn_of(crs, dcel.bounds)
    if not turn or max(map(abs, (dcel.bounds or (0,))[1::2])) < turn / 4 - OVERSHOOT:
        return np.empty(0, np.int64)
    y = dcel.verified().xy[:, 1]
    pole = (np.sign(y) * (np.abs(y) >= turn / 4 - OVERSHOOT))[dcel.origin].reshape(-1, 2)
    return np.flatnonzero(pole[:, 0] * pole[:, 1] > 0)


def across_seam(dcel: Dcel, crs: Crs | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The stretches where an edge on the east side of the seam faces one on the west side.

    Gives for each the half-edge on the east side, which runs north; that on the west side, which
    runs south; and its ends, (n, 2, 2), on the east side. Both have their own face on the left.
    """
    seam = seam_of(crs, dcel.bounds)
    if seam is None:
        return np.empty(0, np.int64), np.empty(0, np.int64), np.empty((0, 2, 2))
    (west, west_span), (east, east_span) = (_northward(dcel.verified(), side) for side in seam)
    first = np.searchsorted(np.maximum.accumulate(west_span[:, 1]), east_span[:, 0], "right")
    counts = np.maximum(np.searchsorted(west_span[:, 0], east_span[:, 1]) - first, 0)
    own, other = owners(offsets(counts)), ranges(first, counts)
    ends = np.full((len(own), 2, 2), seam[1])
    ends[:, 0, 1] = np.maximum(east_span[own, 0], west_span[other, 0])
    ends[:, 1, 1] = np.minimum(east_span[own, 1], west_span[other, 1])
    face = ends[:, 0, 1] < ends[:, 1, 1]
    return east[own[face]], west[other[face]] ^ 1, ends[face]


def seam_vertices(dcel: Dcel, crs: Crs | None) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of vertices, on the east and the west side of the seam, that are one point."""
    seam = seam_of(crs, dcel.bounds)
    if seam is None:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    x, y = dcel.verified().xy.T
    west, east = (np.flatnonzero(np.abs(x - side) <= OVERSHOOT) for side in seam)
    _, own, other = np.intersect1d(y[east], y[west], return_indices=True)
    return east[own], west[other]


def _northward(dcel: Dcel, longitude: float) -> tuple[np.ndarray, np.ndarray]:
    """The half-edges that run north along a meridian, in order, and their two latitudes."""
    is_on = (np.abs(dcel.xy[:, 0] - longitude) <= OVERSHOOT)[dcel.origin]
    edges = np.flatnonzero(is_on[::2] & is_on[1::2])
    span = dcel.edge_ends(edges)[:, :, 1]
    halves, span = 2 * edges + (span[:, 0] > span[:, 1]), np.sort(span, axis=1)
    order = np.argsort(span[:, 0], kind="stable")
    return halves[order], span[order]
