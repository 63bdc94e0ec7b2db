"""Finding out where a move is smooth, from a grid of samples over a box."""

import numpy as np

from dcelkit.geometry.shapes import Box
from dcelkit.globe.bends import bend_each
from dcelkit.globe.moving import Move

CELLS = 64
# Samples can miss the worst of a cell.
_SAFETY = 3.0
# A cell is wild if a line through it bends by this share of its length.
_WILD = 0.3


class Survey:
    """A cell is `wild` if it may hold a seam, a pole or a point without a place. It `shrinks`
    if a metre on the source's map may be clearly less on the target's.

    `mirrors` says whether the move turns rings the other way round.
    """

    def __init__(self, move: Move, box: Box) -> None:
        low, high = np.reshape(box, (2, 2))
        # A margin shows if the box reaches the rim of its own CRS.
        margin = 1e-6 * (high - low).max() + 0.01 / move.source.unit
        self.low, self.size = low - margin, (high - low + 2 * margin) / CELLS
        xy = self.low + self.size * np.mgrid[: CELLS + 1, : CELLS + 1].transpose(1, 2, 0)
        self.moved = moved = move.forward(xy.reshape(-1, 2)).reshape(xy.shape)
        has_place = move.comes_back(xy.reshape(-1, 2), moved.reshape(-1, 2)).reshape(xy.shape[:2])

        middle = moved[1:-1, 1:-1]
        metres = move.target.metres(middle)
        with np.errstate(invalid="ignore", divide="ignore"):
            along_x, along_y = moved[2:, 1:-1] - middle, moved[1:-1, 2:] - middle
            changes = [
                along_x - (middle - moved[:-2, 1:-1]),
                along_y - (middle - moved[1:-1, :-2]),
                moved[2:, 2:] - moved[2:, 1:-1] - along_y,
            ]
            x_length, y_length, xx, yy, twist = (
                np.linalg.norm(vector * metres, axis=-1) for vector in (along_x, along_y, *changes)
            )
            smooth = (xx <= _WILD * x_length) & (yy <= _WILD * y_length)
            smooth &= twist <= _WILD * np.maximum(x_length, y_length)
            scale = np.minimum(x_length / self.size[0], y_length / self.size[1])
            self.wild = _worst_around(~np.pad(smooth, 1, "edge") | ~has_place)
            units = np.nan_to_num(1 / scale, nan=0).clip(0, 50 / move.source.unit)
            facts = [_SAFETY / 8 * xx, _SAFETY / 8 * twist, _SAFETY / 8 * yy, units]
            self._cells = np.dstack([_worst_around(np.pad(fact, 1, "edge")) for fact in facts])
            ground = move.source.metres(xy[1:-1, 1:-1]) * self.size
            is_true = (x_length > 0.9 * ground[..., 0]) & (y_length > 0.9 * ground[..., 1])
            self.shrinks = self.wild | _worst_around(~np.pad(is_true, 1, "edge"))
            turning = along_x[..., 0] * along_y[..., 1] - along_x[..., 1] * along_y[..., 0]
        least = (np.inf, np.inf, np.inf, 1 / move.source.unit)
        self._cells[self.wild] = np.fmax(self._cells[self.wild], least)
        self._cells = np.ascontiguousarray(self._cells)
        self.mirrors = bool(np.sign(turning[smooth]).sum() < 0)
        self._wild_before = np.pad(self.wild.cumsum(axis=0).cumsum(axis=1), (1, 0))

    def cells_of(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        column, row = (
            ((xy[:, axis] - self.low[axis]) * (1 / self.size[axis])).astype(np.intp)
            for axis in (0, 1)
        )
        return column.clip(0, CELLS - 1, out=column), row.clip(0, CELLS - 1, out=row)

    def meet_wild(self, boxes: np.ndarray) -> np.ndarray:
        """Which boxes of an (n, 4) array meet a wild cell."""
        (west, south), (east, north) = self.cells_of(boxes[:, :2]), self.cells_of(boxes[:, 2:])
        counts, east, north = self._wild_before, east + 1, north + 1
        return counts[east, north] + counts[west, south] > counts[west, north] + counts[east, south]

    def bends(self, xy: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Two rows, for the segments from xy[a] to xy[b]: at most how many metres each strays from
        its chord, inf if unknown; and how many units of the source a metre may be there.
        """
        found = np.empty((2, len(a)))
        ends = (np.ascontiguousarray(end, np.int32) for end in (a, b))
        bend_each(xy, next(ends), next(ends), np.array([self.low, self.size]), self._cells, found)
        return found


def _worst_around(nodes: np.ndarray) -> np.ndarray:
    """For each cell, the greatest value at its corners and at those of its eight neighbours."""
    for _ in range(2):
        padded = np.pad(nodes, ((1, 1), (0, 0)), "edge")
        nodes = np.maximum.reduce([padded[:-3], padded[1:-2], padded[2:-1], padded[3:]]).T
    return nodes
