"""The search for each ring's parent: in a tree of the rings' boxes, or else in a map of them."""

import cython
import numpy as np

from dcelkit.formats.common.rings.containment import Rings
from dcelkit.formats.common.rings.ring_map import RingMap

if not cython.compiled:
    from dcelkit.formats.common.rings.containment import COINCIDES, INSIDE

MAP_COST = 5000  # of building the smallest map, in searches


def _z_order(box: np.ndarray, feature: np.ndarray) -> np.ndarray:
    """An order, by feature, in which neighbours have much the same four sides."""
    count = len(box)
    ranks = np.empty(box.shape, np.int64)
    np.put_along_axis(ranks, np.argsort(box, axis=0), np.arange(count)[:, None] * 2**15 // count, 0)
    # Spread each rank's bits out to every fourth place.
    for shift, mask in (
        (24, 0xFF_000000FF),
        (12, 0x000F000F000F000F),
        (6, 0x0303030303030303),
        (3, 0x1111111111111111),
    ):
        ranks = (ranks | ranks << shift) & mask
    key = ranks @ np.array([1, 2, 4, 8])
    return np.lexsort((key, feature))


class Parents:
    """Ring i is `xy[first[i]:stop[i]]`, with its `box`, the sign of its area and its feature.

    Rings come by feature, and within it from the largest to the smallest. Node n of the tree has
    children 2n and 2n + 1, the box around its rings, and their least and greatest number.

    Boxes may nest though the rings do not, as with concentric arcs. Once they have misled us more
    often than a feature has points, building a map of its rings is the cheaper way.

    sticks_out  whether each ring is a hole that reaches beyond its shell's box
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
        self.wanted = np.empty(4)
        self.items = _z_order(box, feature)
        self.node_box = np.empty((4 * len(box), 4))
        self.node_rings = np.empty((4 * len(box), 2), np.int64)

    def shell_of_each(self, clockwise_is_shell: bool) -> np.ndarray:
        """For a hole its shell, and for a shell itself."""
        count = self.items.shape[0]
        self.shell, self.sticks_out = np.arange(count), np.zeros(count, np.uint8)
        with cython.nogil:
            self.divide(1, 0, count)
            self.end = 0
            for ring in range(count):
                if ring == self.end:
                    self.enter_feature(ring)
                if clockwise_is_shell and self.turn[ring] < 0:
                    continue
                parent = self.place(ring)
                if self.turn[ring] > 0 and self.shell[ring] == ring:
                    self.place_sticking_out(ring, parent)
        return np.asarray(self.shell)

    def enter_feature(self, ring: int) -> None:
        self.oldest, self.patience, self.is_mapped = ring, MAP_COST, False
        while self.end < self.items.shape[0] and self.feature[self.end] == self.feature[ring]:
            self.patience += self.rings.stop[self.end] - self.rings.first[self.end]
            self.end += 1

    def place(self, ring: int) -> int:
        """Try the rings whose box holds this one's, from the smallest up. Gives the parent."""
        for side in range(4):
            self.wanted[side] = self.box[ring, side]
        other = self.candidate(ring, ring)
        while other >= self.oldest:
            is_wound_as_hole = self.turn[other] < 0 < self.turn[ring]
            relation = self.rings.relate(ring, other, is_wound_as_hole)
            other_is_shell = self.shell[other] == other
            if relation == COINCIDES and self.turn[ring] == self.turn[other]:
                if not other_is_shell:  # a copy of a hole is a hole
                    self.shell[ring] = self.shell[other]
                break
            if relation == INSIDE or relation == COINCIDES:
                if other_is_shell:
                    self.shell[ring] = other
                break
            other = self.candidate(ring, other)
        return other

    def place_sticking_out(self, ring: int, parent: int) -> int:
        """Try the clockwise shells, smaller than its parent, whose box holds its middle."""
        for axis in range(2):
            middle = (self.box[ring, axis] + self.box[ring, axis + 2]) / 2
            self.wanted[axis] = self.wanted[axis + 2] = middle
        other = self.candidate(ring, ring)
        while other > parent:
            is_proper_shell = self.turn[other] < 0 and self.shell[other] == other
            if is_proper_shell and self.rings.relate(ring, other, True) == INSIDE:
                self.shell[ring], self.sticks_out[ring] = other, True
                break
            other = self.candidate(ring, other)
        return 0

    def candidate(self, ring: int, below: int) -> int:
        """The last ring before `below` that may hold `ring`, or one less than `oldest`."""
        self.patience -= 1
        if self.patience < 0 and not self.is_mapped:
            with cython.gil:
                rings = slice(self.oldest, self.end)
                first, stop = np.asarray(self.rings.first), np.asarray(self.rings.stop)
                self.map = RingMap(np.asarray(self.rings.xy), first[rings], stop[rings])
            self.is_mapped = True
        if self.is_mapped:
            while True:
                below = self.oldest + self.map.last_around(ring - self.oldest, below - self.oldest)
                if below < self.oldest or self.holds_wanted(self.box, below):
                    return below
        self.below, self.best = below, self.oldest - 1
        self.search(1, 0, self.items.shape[0])
        return self.best

    def holds_wanted(self, boxes: np.ndarray, row: int) -> bool:
        for low in range(2):
            if boxes[row, low] > self.wanted[low] or boxes[row, low + 2] < self.wanted[low + 2]:
                return False
        return True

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
        """Raise `best` to the last ring before `below` whose box holds the `wanted` one."""
        if self.node_rings[node, 0] >= self.below or self.node_rings[node, 1] <= self.best:
            return
        if not self.holds_wanted(self.node_box, node):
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
