"""Merging equal points into vertices, numbered in lexicographic order: by x, then by y."""

import cython
import numpy as np

from dcelkit.support.sorting import Order
from dcelkit.support.threads import over_ranges

if not cython.compiled:
    from dcelkit.geometry.predicates import compare_points
    from dcelkit.support.memory import prefetch


def merge_points(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct points of an (n, 2) array in order, and the vertex (int32) of each point."""
    if not len(points):
        return np.empty((0, 2)), np.empty(0, np.int32)
    return VertexMerger(points).run()


def merge_vertices(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The union of two vertex arrays, and the new ids of each one's vertices."""
    xy = np.empty((len(a) + len(b), 2))
    a_id, b_id = np.empty(len(a), np.int32), np.empty(len(b), np.int32)
    count = _interleave(a, b, xy, a_id, b_id)
    return xy[:count], a_id, b_id


def _interleave(
    a: np.ndarray, b: np.ndarray, xy: np.ndarray, a_id: np.ndarray, b_id: np.ndarray
) -> int:
    i = j = count = 0
    while i < a.shape[0] or j < b.shape[0]:
        if i == a.shape[0] or j == b.shape[0]:
            order = 1 if i == a.shape[0] else -1
        else:
            order = -1 if a[i, 0] < b[j, 0] else compare_points(a[i, 0], a[i, 1], b[j, 0], b[j, 1])
        if order >= 0:
            xy[count, 0], xy[count, 1] = b[j, 0], b[j, 1]
            b_id[j] = count
            j += 1
        if order <= 0:
            xy[count, 0], xy[count, 1] = a[i, 0], a[i, 1]
            a_id[i] = count
            i += 1
        count += 1
    return count


class PointOrder(Order):
    def __init__(self, items: np.ndarray, xy: np.ndarray) -> None:
        Order.__init__(self, items)
        self.xy = xy

    def before(self, a: int, b: int) -> bool:
        if self.xy[a, 0] != self.xy[b, 0]:
            return self.xy[a, 0] < self.xy[b, 0]
        return self.xy[a, 1] < self.xy[b, 1]


class VertexMerger:
    """Sorts by a 64-bit key, x coarsened above the point's index, and then sorts out the ties.

    NumPy sorts plain integers many times faster than any comparison of points could.
    """

    def __init__(self, points: np.ndarray) -> None:
        self.points = points
        self.keys = np.empty(len(points), np.uint64)
        self.point_vertex = np.empty(len(points), np.int32)
        self.xy = np.empty((len(points), 2))
        self.index_bits = max(len(points).bit_length(), 16)
        sample = points[:: 1 + len(points) // 4096, 0]
        self.span = 2.0 ** (61 - self.index_bits)
        self.west = sample.min()
        self.scale = self.span / max(sample.max() - self.west, 1e-200)

    def run(self) -> tuple[np.ndarray, np.ndarray]:
        keys, xy = np.asarray(self.keys), np.asarray(self.xy)
        vertex = np.asarray(self.point_vertex)
        over_ranges(self.fill_keys, len(keys))
        keys.sort()
        count = 0
        # Each strip numbered its vertices from its own first place. Close the gaps between them.
        for start, size in over_ranges(self.number, len(keys), 100_000):
            if start > count:
                self.move_back(start, size, start - count)
            count += size
        return xy[:count], vertex

    def fill_keys(self, start: int, stop: int) -> None:
        with cython.nogil:
            for point in range(start, stop):
                # The sample's width, and as much again on either side, can be told apart.
                x = (self.points[point, 0] - self.west) * self.scale + self.span
                coarse = cython.cast(cython.longlong, min(max(x, 0.0), 3 * self.span))
                self.keys[point] = coarse << self.index_bits | point

    def end_of_ties(self, place: int) -> int:
        """The first place from `place` on whose coarse x differs from the one before."""
        while (
            0 < place < self.keys.shape[0]
            and not (self.keys[place] ^ self.keys[place - 1]) >> self.index_bits
        ):
            place += 1
        return place

    def number(self, start: int, stop: int) -> tuple[int, int]:
        """Number the vertices of a strip of the keys. Gives its first place, and their count."""
        order = PointOrder(np.empty(self.keys.shape[0], np.int32), np.asarray(self.points))
        index_mask = (cython.cast(cython.longlong, 1) << self.index_bits) - 1
        with cython.nogil:
            first, stop = self.end_of_ties(start), self.end_of_ties(stop)
            start = vertex = first
            while start < stop:
                ties = self.end_of_ties(start + 1) - start
                for tie in range(ties):
                    order.items[tie] = self.keys[start + tie] & index_mask
                    soon = self.keys[min(start + tie + 24, stop - 1)] & index_mask
                    prefetch(cython.address(self.points[soon, 0]))
                    prefetch(cython.address(self.point_vertex[soon]))
                if ties > 2 or (ties == 2 and self.differ(order.items[0], order.items[1])):
                    order.sort(0, ties)
                for tie in range(ties):
                    point = order.items[tie]
                    if tie == 0 or self.differ(order.items[tie - 1], point):
                        self.xy[vertex, 0], self.xy[vertex, 1] = (
                            self.points[point, 0],
                            self.points[point, 1],
                        )
                        vertex += 1
                    self.point_vertex[point] = vertex - 1
                start += ties
        return first, vertex - first

    def differ(self, a: int, b: int) -> bool:
        return self.points[a, 0] != self.points[b, 0] or self.points[a, 1] != self.points[b, 1]

    def move_back(self, start: int, size: int, gap: int) -> None:
        with cython.nogil:
            for vertex in range(start, start + size):
                self.xy[vertex - gap, 0], self.xy[vertex - gap, 1] = (
                    self.xy[vertex, 0],
                    self.xy[vertex, 1],
                )
            for point in range(self.point_vertex.shape[0]):
                vertex = self.point_vertex[point]
                self.point_vertex[point] = vertex - gap * (
                    (vertex >= start) & (vertex < start + size)
                )
