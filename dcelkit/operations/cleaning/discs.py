"""The widest disc that fits in a polygon, by shrinking discs that touch its outline from inside.

This only measures, so floating point will do.
"""

import cython
import numpy as np

if not cython.compiled:
    from math import hypot

    LEAF_EDGES, TRIES = 8, 5


class DiscFinder:
    """Edge i runs from ends[i, :2] to ends[i, 2:], with the polygon on its left.

    Polygon p has the edges from start[p] up to start[p + 1]. Its tree has a box around each run
    of them; node n has the children 2n and 2n + 1. The disc under trial touches `edge` at (x, y)
    from its start, and has its centre `radius` along the unit normal (nx, ny).
    """

    def __init__(self, ends: np.ndarray, start: np.ndarray) -> None:
        self.ends, self.start = ends, start
        self.boxes = np.empty((4 * np.diff(start).max(initial=0) // LEAF_EDGES + 2, 4))
        self.shares = np.array([0.5, 0.02, 0.98, 0.25, 0.75])

    def widths(self) -> np.ndarray:
        """The diameter for each polygon: never too large, and seldom a tenth too small."""
        found = np.zeros(self.start.shape[0] - 1)
        with cython.nogil:
            for polygon in range(found.shape[0]):
                first, stop = self.start[polygon], self.start[polygon + 1]
                if first < stop:
                    found[polygon] = 2 * self.largest_radius(first, stop)
        return np.asarray(found)

    def largest_radius(self, first: int, stop: int) -> float:
        self.divide(1, first, stop)
        width, height = self.boxes[1, 2] - self.boxes[1, 0], self.boxes[1, 3] - self.boxes[1, 1]
        self.first, self.stop, self.most = first, stop, min(width, height) / 2
        self.best, self.best_edge, self.best_share = 0.0, first, 0.5
        for attempt in range(TRIES):
            # A scattered order finds a large disc early, which cuts the other trials short.
            for step in range(stop - first):
                self.try_disc(first + step * 2147483647 % (stop - first), self.shares[attempt])
        slide = 0.25
        while slide > 0.001:
            self.try_disc(self.best_edge, max(self.best_share - slide, 0.001))
            self.try_disc(self.best_edge, min(self.best_share + slide, 0.999))
            slide /= 2
        return self.best

    def try_disc(self, edge: int, share: float) -> None:
        """The disc that touches the edge at this share of its length."""
        dx, dy = self.ends[edge, 2] - self.ends[edge, 0], self.ends[edge, 3] - self.ends[edge, 1]
        self.edge, self.radius = edge, self.most
        if self.is_promising() and (dx != 0 or dy != 0):
            length = hypot(dx, dy)
            self.x, self.y, self.nx, self.ny = share * dx, share * dy, -dy / length, dx / length
            self.shrink(1, self.first, self.stop)
            if self.is_promising():
                self.best, self.best_edge, self.best_share = self.radius, edge, share

    def is_promising(self) -> bool:
        return self.radius > 1.002 * self.best

    def divide(self, node: int, start: int, stop: int) -> None:
        is_leaf = stop - start <= LEAF_EDGES
        if not is_leaf:
            self.divide(2 * node, start, (start + stop) // 2)
            self.divide(2 * node + 1, (start + stop) // 2, stop)
        for axis in range(2):
            least = most = self.ends[start, axis]
            if is_leaf:
                for edge in range(start, stop):
                    least = min(least, self.ends[edge, axis], self.ends[edge, axis + 2])
                    most = max(most, self.ends[edge, axis], self.ends[edge, axis + 2])
            else:
                least = min(self.boxes[2 * node, axis], self.boxes[2 * node + 1, axis])
                most = max(self.boxes[2 * node, axis + 2], self.boxes[2 * node + 1, axis + 2])
            self.boxes[node, axis], self.boxes[node, axis + 2] = least, most

    def clearance(self, node: int) -> float:
        """The square of the distance from the disc's centre to the node's box."""
        x = self.ends[self.edge, 0] + (self.x + self.radius * self.nx)
        y = self.ends[self.edge, 1] + (self.y + self.radius * self.ny)
        dx = max(self.boxes[node, 0] - x, x - self.boxes[node, 2], 0.0)
        dy = max(self.boxes[node, 1] - y, y - self.boxes[node, 3], 0.0)
        return dx * dx + dy * dy

    def shrink(self, node: int, start: int, stop: int) -> None:
        """Until the disc is clear of these edges, or no better than the best."""
        if not self.is_promising() or self.clearance(node) > self.radius * self.radius:
            return
        middle = (start + stop) // 2
        if stop - start <= LEAF_EDGES:
            for edge in range(start, stop):
                if edge != self.edge:
                    self.shrink_from(edge)
        elif self.clearance(2 * node) < self.clearance(2 * node + 1):
            self.shrink(2 * node, start, middle)
            self.shrink(2 * node + 1, middle, stop)
        else:
            self.shrink(2 * node + 1, middle, stop)
            self.shrink(2 * node, start, middle)

    def shrink_from(self, edge: int) -> None:
        """The disc may touch the edge's start a, or its inside. Another edge has its end b."""
        ax = self.ends[edge, 0] - self.ends[self.edge, 0] - self.x
        ay = self.ends[edge, 1] - self.ends[self.edge, 1] - self.y
        rise = ax * self.nx + ay * self.ny
        if ax * ax + ay * ay < 2 * rise * self.radius:
            self.radius = (ax * ax + ay * ay) / (2 * rise)
        dx, dy = self.ends[edge, 2] - self.ends[edge, 0], self.ends[edge, 3] - self.ends[edge, 1]
        length = hypot(dx, dy)
        # Both times the length: the distance from the edge's line, and its fall as the disc grows.
        distance = dy * ax - dx * ay
        fall = length - (dx * self.ny - dy * self.nx)
        if 0 <= distance < fall * self.radius:
            radius = distance / fall
            along = (radius * self.nx - ax) * dx + (radius * self.ny - ay) * dy
            if 0 <= along <= length * length:
                self.radius = radius
