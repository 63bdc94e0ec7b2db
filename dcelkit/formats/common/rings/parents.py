"""The search for each ring's parent, in a tree of the rings' boxes."""

import cython
import numpy as np

from dcelkit.formats.common.rings.containment import Rings

if not cython.compiled:
    from dcelkit.formats.common.rings.containment import COINCIDES, INSIDE


def _z_order(box: np.ndarray, feature: np.ndarray) -> np.ndarray:
    """An order, by feature, in which neighbours have much the same four sides."""
    count = len(box)
    ranks = np.argsort(np.argsort(box, axis=0, kind="stable"), axis=0) * 2**15 // count
    key = np.zeros(count, np.int64)
    for bit in range(15):
        key |= (ranks >> bit & 1) @ np.array([1, 2, 4, 8]) << 4 * bit
    return np.lexsort((key, feature))


class Parents:
    """Ring i is `xy[first[i]:stop[i]]`, with its `box`, the sign of its area and its feature.

    Rings come by feature, and within it from the largest to the smallest. Node n of the tree has
    children 2n and 2n + 1, the box around its rings, and their least and greatest number.
    """

    def __init__(
        self,
        xy: np.ndarray,
        first: np.ndarray,
        stop: np.ndarray,
        box: np.ndarray,
        turn: np.ndarray,
        feature: np.ndarray,
    ) -> None:
        self.rings = Rings(xy, first, stop)
        self.box = box
        self.turn = turn
        self.feature = feature
        self.items = _z_order(box, feature)
        self.node_box = np.empty((4 * len(box), 4))
        self.node_rings = np.empty((4 * len(box), 2), np.int64)

    def shell_of_each(self, clockwise_is_shell: bool) -> np.ndarray:
        """For a hole its shell, and for a shell itself."""
        self.shell = np.arange(self.items.shape[0])
        with cython.nogil:
            self.divide(1, 0, self.items.shape[0])
            self.oldest = 0
            for ring in range(self.items.shape[0]):
                if self.feature[ring] != self.feature[self.oldest]:
                    self.oldest = ring
                if not (clockwise_is_shell and self.turn[ring] < 0):
                    self.place(ring)
        return np.asarray(self.shell)

    def place(self, ring: int) -> int:
        """Try the rings whose box holds this one's, from the smallest up."""
        self.ring = self.below = ring
        while True:
            self.best = self.oldest - 1
            self.search(1, 0, self.items.shape[0])
            other = self.below = self.best
            if other < self.oldest:
                return 0
            is_wound_as_hole = self.turn[other] < 0 < self.turn[ring]
            relation = self.rings.relate(ring, other, is_wound_as_hole)
            other_is_shell = self.shell[other] == other
            if relation == COINCIDES and self.turn[ring] == self.turn[other]:
                if not other_is_shell:  # a copy of a hole is a hole
                    self.shell[ring] = self.shell[other]
                return 0
            if relation == INSIDE or relation == COINCIDES:
                if other_is_shell:
                    self.shell[ring] = other
                return 0

    def divide(self, node: int, start: int, stop: int) -> None:
        if stop - start == 1:
            ring = self.items[start]
            for side in range(4):
                self.node_box[node, side] = self.box[ring, side]
            self.node_rings[node, 0] = self.node_rings[node, 1] = ring
            return
        left, right = 2 * node, 2 * node + 1
        self.divide(left, start, (start + stop) // 2)
        self.divide(right, (start + stop) // 2, stop)
        for low in range(2):
            high = low + 2
            self.node_box[node, low] = min(self.node_box[left, low], self.node_box[right, low])
            self.node_box[node, high] = max(self.node_box[left, high], self.node_box[right, high])
        self.node_rings[node, 0] = min(self.node_rings[left, 0], self.node_rings[right, 0])
        self.node_rings[node, 1] = max(self.node_rings[left, 1], self.node_rings[right, 1])

    def search(self, node: int, start: int, stop: int) -> None:
        """Raise `best` to the last ring before `below` whose box holds that of `ring`."""
        if self.node_rings[node, 0] >= self.below or self.node_rings[node, 1] <= self.best:
            return
        for low in range(2):
            if self.node_box[node, low] > self.box[self.ring, low]:
                return
            if self.node_box[node, low + 2] < self.box[self.ring, low + 2]:
                return
        middle = (start + stop) // 2
        if stop - start == 1:
            self.best = self.items[start]
        elif self.node_rings[2 * node, 1] > self.node_rings[2 * node + 1, 1]:
            self.search(2 * node, start, middle)
            self.search(2 * node + 1, middle, stop)
        else:
            self.search(2 * node + 1, middle, stop)
            self.search(2 * node, start, middle)
