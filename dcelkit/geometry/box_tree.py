"""Finding the boxes that hold a point."""

import numpy as np

from dcelkit.support.lists import IntList

FAN = 8
CELLS = 2**31  # along each axis
# The steps that put a 0 between each two bits of a number.
SPREADING = (
    (16, 0x0000FFFF0000FFFF),
    (8, 0x00FF00FF00FF00FF),
    (4, 0x0F0F0F0F0F0F0F0F),
    (2, 0x3333333333333333),
    (1, 0x5555555555555555),
)


class BoxTree:
    """A packed R-tree over an (n, 4) array of west, south, east and north, with n above 0.

    `box` has one level after another, from row level_start[i]. The last is the given boxes, in the
    order of `items`. Any other has a box around each FAN of the next.
    """

    def __init__(self, boxes: np.ndarray) -> None:
        order = _z_order(boxes[:, :2] + boxes[:, 2:])
        levels = [boxes.take(order, axis=0)]
        while len(levels[0]) > FAN:
            levels.insert(0, _around(levels[0]))
        self.items, self.box = order.astype(np.int32), np.concatenate(levels)
        self.level_start = np.cumsum([0, *map(len, levels)]).astype(np.int32)
        self.found = IntList()

    def search(self, x: float, y: float) -> int:
        """Fill `found` with each closed box that holds the point."""
        self.found.size = 0
        return self.descend(0, 0, x, y)

    def descend(self, level: int, parent: int, x: float, y: float) -> int:
        start = self.level_start[level]
        first = start + FAN * parent
        for row in range(first, min(first + FAN, self.level_start[level + 1])):
            if (
                (self.box[row, 0] <= x)
                & (self.box[row, 1] <= y)
                & (x <= self.box[row, 2])
                & (y <= self.box[row, 3])
            ):
                if level + 2 == self.level_start.shape[0]:
                    self.found.push(self.items[row - start])
                else:
                    self.descend(level + 1, row - start, x, y)
        return 0


def _around(boxes: np.ndarray) -> np.ndarray:
    """A box around each FAN of these."""
    around = boxes[::FAN].copy()
    for place in range(1, FAN):
        part = boxes[place::FAN]
        low, high = around[: len(part), :2], around[: len(part), 2:]
        np.minimum(low, part[:, :2], out=low)
        np.maximum(high, part[:, 2:], out=high)
    return around


def _z_order(xy: np.ndarray) -> np.ndarray:
    """An order in which points that follow each other are mostly close."""
    cells = []
    for axis in xy.T:
        cell = ((axis - axis.min()) / (np.ptp(axis) or 1) * CELLS).astype(np.uint64)
        for shift, mask in SPREADING:
            cell = (cell | cell << shift) & mask
        cells.append(cell)
    return np.argsort(cells[0] << 1 | cells[1], kind="stable")
