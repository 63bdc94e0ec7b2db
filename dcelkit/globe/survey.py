"""Finding out where a move is smooth, from a grid of samples over a box."""

import numpy as np

from dcelkit.geometry.shapes import Box
from dcelkit.globe.moving import Move

CELLS = 64
# Samples can miss the worst of a cell.
_SAFETY = 3.0
# A cell is wild if a line through it bends by this share of its length.
_WILD = 0.3


class Survey:
    """A cell is `wild` if it may hold a seam, a pole or a point without a place.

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
            curvatures = [_SAFETY / 8 * np.pad(c, 1, "edge") for c in (xx, twist, yy)]
            self._curvature = np.stack([_worst_around(c) for c in curvatures])
            units = np.nan_to_num(1 / scale, nan=0).clip(0, 50 / move.source.unit)
            self._units_per_metre = _worst_around(np.pad(units, 1, "edge"))
            self._units_per_metre[self.wild] = np.maximum(
                self._units_per_metre[self.wild], 1 / move.source.unit
            )
            turning = along_x[..., 0] * along_y[..., 1] - along_x[..., 1] * along_y[..., 0]
        self._curvature[:, self.wild] = np.inf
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

    def bends(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """At most how many metres each segment strays from its chord; inf if unknown."""
        return self._bends(start, end)[0]

    def reaches(self, start: np.ndarray, end: np.ndarray, most: float) -> np.ndarray:
        """The same in units of the source, for segments that stray by `most` metres or less."""
        bend, cell = self._bends(start, end)
        return np.minimum(bend, most) * self._units_per_metre.take(cell)

    def _bends(self, start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        column, row = self.cells_of(start)
        cell = column * CELLS + row
        dx, dy = (np.abs(end[:, axis] - start[:, axis]) / self.size[axis] for axis in (0, 1))
        xx, twist, yy = (curvature.take(cell) for curvature in self._curvature)
        with np.errstate(invalid="ignore"):
            bend = (xx * dx + 2 * twist * dy) * dx + yy * dy * dy
        bend[(dx > 1) | (dy > 1) | np.isnan(bend)] = np.inf
        return bend, cell


def _worst_around(nodes: np.ndarray) -> np.ndarray:
    """For each cell, the greatest value at its corners and at those of its eight neighbours."""
    for _ in range(2):
        padded = np.pad(nodes, ((1, 1), (0, 0)), "edge")
        nodes = np.maximum.reduce([padded[:-3], padded[1:-2], padded[2:-1], padded[3:]]).T
    return nodes
