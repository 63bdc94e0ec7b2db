"""Adding vertices to edges that a move bends."""

import numpy as np

from dcelkit.geometry.shapes import Shapes
from dcelkit.globe.moving import Move
from dcelkit.globe.survey import Survey

# Metres. An edge is not halved below this, and is torn if its ends then still land `_TORN` apart.
_SHORTEST = 0.005
_TORN = 1000.0
_POLE = 90 - 1e-9


class NoPlaceError(Exception):
    """A path of the shapes cannot be moved at a point, which is of this `feature`."""

    def __init__(self, shapes: Shapes, point: int) -> None:
        path = np.searchsorted(shapes.path_start, point, "right") - 1
        self.feature = int(shapes.path_feature()[path])


def densified(
    shapes: Shapes, move: Move, survey: Survey, tolerance: float, exempt: np.ndarray | None = None
) -> Shapes:
    """With each edge halved until its pieces, once moved, are within `tolerance` metres of it.

    An edge gets the same vertices whichever way it runs. With an infinite tolerance it gets only
    what it takes to tell which way it goes round the globe.
    Edges from the points `exempt` get none.
    """
    first = shapes.edge_starts()
    first = first[survey.bends(shapes.xy, first, first + 1)[0] >= tolerance]
    first = first if exempt is None else np.setdiff1d(first, exempt)
    is_reversed = _is_after(shapes.xy[first], shapes.xy[first + 1])
    low, high = shapes.xy[first + is_reversed], shapes.xy[first + ~is_reversed]
    # Five points on each piece: an S-curve passes through the middle of its chord.
    points = _between(_between(np.stack([low, high], axis=1)))
    moved = move.forward(points.reshape(-1, 2)).reshape(points.shape)
    edge, share, half = np.arange(len(first)), np.zeros(len(first)), 0.5
    added = [(edge[:0], share[:0], low[:0])]
    while len(edge):
        is_short = np.hypot(*(points[:, 4] - points[:, 0]).T) * move.source.unit < _SHORTEST
        is_lost = ~np.isfinite(moved[..., 0]).all(axis=1)
        is_lost |= is_short & (move.target.apart(moved[:, 0], moved[:, 4]) > _TORN)
        if is_lost.any():
            raise NoPlaceError(shapes, first[edge[is_lost].min()])
        split = ~is_short & _strays(
            moved, survey.shrinks[survey.cells_of(points[:, 2])], move, tolerance
        )
        edge, share, points, moved = edge[split], share[split], points[split], moved[split]
        added.append((edge, share + half, points[:, 2]))
        edge, share, half = np.tile(edge, 2), np.append(share, share + half), half / 2
        points, moved = (_between(np.vstack([p[:, :3], p[:, 2:]])) for p in (points, moved))
        moved[:, 1::2] = move.forward(points[:, 1::2].reshape(-1, 2)).reshape(-1, 2, 2)
    edge, share, xy = map(np.concatenate, zip(*added, strict=True))
    order = np.lexsort((np.where(is_reversed[edge], -share, share), edge))
    return shapes.with_points(first[edge[order]], xy[order])


def _is_after(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return (a[:, 0] > b[:, 0]) | ((a[:, 0] == b[:, 0]) & (a[:, 1] > b[:, 1]))


def _between(points: np.ndarray) -> np.ndarray:
    """Each row of points, with the middles between them."""
    finer = np.empty((len(points), 2 * points.shape[1] - 1, 2))
    finer[:, ::2], finer[:, 1::2] = points, (points[:, :-1] + points[:, 1:]) / 2
    return finer


def _strays(moved: np.ndarray, shrinks: np.ndarray, move: Move, tolerance: float) -> np.ndarray:
    """Which pieces are too far from their chords, on the target's map or on the source's."""
    if move.target.turn:
        moved = _with_pole_longitudes(moved, move.target.turn)
    steps = move.target.step(moved[:, :-1], moved[:, 1:])
    metres = move.target.metres(moved[:, 1:4])
    offsets = steps.cumsum(axis=1)
    inner, chord = offsets[:, :3] * metres, offsets[:, 3:] * metres
    along = _dot(inner, chord) / np.maximum(_dot(chord, chord), 1e-300)
    aside = along.clip(0, 1)[..., None] * chord - inner
    error = np.sqrt(_dot(aside, aside).max(axis=1))
    tolerance *= 0.95  # the worst point may lie between those that are tried
    strays = error > tolerance

    # Where the target shrinks the ground, a little on its map is more on the source's.
    if len(rows := np.flatnonzero(shrinks & ~strays & (error > tolerance / 50))):
        true = moved[rows, 1:4].reshape(-1, 2)
        on_chord = true + (aside[rows] / np.maximum(metres[rows], 1e-9)).reshape(-1, 2)
        apart = move.source.apart(move.back(true), move.back(on_chord)).reshape(-1, 3)
        strays[rows] = ((apart > tolerance) & (apart < 50 * tolerance)).any(axis=1)

    if move.target.turn:  # so that the short way round is the right one
        is_at_pole = np.abs(moved[..., 1]).min(axis=1) * 360 / move.target.turn > _POLE
        return strays | (~is_at_pole & (np.abs(steps[..., 0]).sum(axis=1) > move.target.turn / 3))
    lengths = np.sqrt(_dot(steps, steps)) * move.target.unit
    may_be_torn = lengths.max(axis=1) > np.maximum(0.7 * lengths.sum(axis=1), _TORN)
    return strays | may_be_torn


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def _with_pole_longitudes(moved: np.ndarray, turn: float) -> np.ndarray:
    """A pole has any longitude: an edge that ends there is given that of its other end."""
    moved = moved.copy()
    for end, other in ((0, 4), (4, 0)):
        is_pole = np.abs(moved[:, end, 1]) * 360 / turn > _POLE
        moved[is_pole, end, 0] = moved[is_pole, other, 0]
    return moved
