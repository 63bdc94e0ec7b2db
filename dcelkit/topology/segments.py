"""Merging equal segments into edges, numbered in the order in which a sweep meets them."""

import cython
import numpy as np

from dcelkit.support.sorting import Order
from dcelkit.topology.labels import Labels

if not cython.compiled:
    from dcelkit.geometry.predicates import orient
    from dcelkit.support.memory import prefetch


class SlopeOrder(Order):
    """Edges that leave `vertex` for their `high` ends: from the bottom up, then shortest first."""

    def __init__(self, items: np.ndarray, xy: np.ndarray, high: np.ndarray) -> None:
        Order.__init__(self, items)
        self.xy = xy
        self.high = high
        self.vertex = 0

    def before(self, a: int, b: int) -> bool:
        v, p, q = self.vertex, self.high[a], self.high[b]
        if p == q:
            return False
        turn = orient(
            self.xy[v, 0], self.xy[v, 1], self.xy[p, 0], self.xy[p, 1], self.xy[q, 0], self.xy[q, 1]
        )
        return turn > 0 if turn else p < q


class SegmentMerger:
    """Segment i runs from vertex source[i] to target[i]; a negative label[i] leaves it out."""

    def __init__(
        self,
        xy: np.ndarray,
        source: np.ndarray,
        target: np.ndarray,
        label: np.ndarray,
        sums: Labels,
    ) -> None:
        self.source, self.target, self.label, self.labels = source, target, label, sums
        count = len(source)
        self.first_edge = np.zeros(len(xy) + 2, np.int32)
        self.segments = np.empty((count, 2), np.int32)  # higher vertex and label
        self.low = np.empty(count, np.int32)
        self.high = np.empty(count, np.int32)
        self.edge_label = np.empty(count, np.int32)
        self.order = SlopeOrder(np.empty(count, np.int32), xy, np.asarray(self.segments)[:, 0])

    def run(self, sort_sums: bool = False) -> tuple[np.ndarray, ...]:
        """`first_edge`, `low`, `high` and `label`, as a Graph holds them.

        With `sort_sums`, a label lists its paths in order, whichever of them were merged earlier.
        """
        self.first_sum = 2 * self.labels.path_count if sort_sums else 2**31 - 1
        with cython.nogil:
            self.bucket()
            count = self.merge()
        per_edge = [np.asarray(self.low), np.asarray(self.high), np.asarray(self.edge_label)]
        return np.asarray(self.first_edge)[: self.first_edge.shape[0] - 1], *[
            array[:count] for array in per_edge
        ]

    def bucket(self) -> None:
        """Counting sort by lower vertex. Leaves the end of v's bucket in first_edge[v + 1]."""
        last = self.source.shape[0] - 1
        for segment in range(last + 1):
            prefetch(cython.address(self.first_edge[self.source[min(segment + 32, last)]]))
            a, b = self.source[segment], self.target[segment]
            if a != b and self.label[segment] >= 0:
                self.first_edge[min(a, b) + 2] += 1
        for vertex in range(1, self.first_edge.shape[0]):
            self.first_edge[vertex] += self.first_edge[vertex - 1]
        for segment in range(last + 1):
            prefetch(cython.address(self.first_edge[self.source[min(segment + 32, last)]]))
            soon = min(self.first_edge[self.source[min(segment + 16, last)] + 1], last)
            prefetch(cython.address(self.segments[soon, 0]))
            a, b = self.source[segment], self.target[segment]
            if a != b and self.label[segment] >= 0:
                place = self.first_edge[min(a, b) + 1]
                self.first_edge[min(a, b) + 1] = place + 1
                self.segments[place, 0] = max(a, b)
                self.segments[place, 1] = self.label[segment] ^ (a > b)

    def merge(self) -> int:
        count = start = 0
        last = self.first_edge[self.first_edge.shape[0] - 1] - 1
        for vertex in range(self.first_edge.shape[0] - 2):
            size = self.first_edge[vertex + 1] - start
            if size == 0:
                self.first_edge[vertex + 1] = count
                continue
            if size == 1:  # most vertices lie along a border
                self.low[count], self.high[count] = vertex, self.segments[start, 0]
                self.edge_label[count] = self.segments[start, 1]
                start += 1
                count += 1
                self.first_edge[vertex + 1] = count
                continue
            for i in range(size):
                self.order.items[i] = start + i
                soon = self.segments[min(start + i + 24, last), 0]
                prefetch(cython.address(self.order.xy[soon, 0]))
            if size > 2 or (size == 2 and self.segments[start, 0] != self.segments[start + 1, 0]):
                self.order.vertex = vertex
                self.order.sort(0, size)
            i = 0
            while i < size:
                high, label = (
                    self.segments[self.order.items[i], 0],
                    self.segments[self.order.items[i], 1],
                )
                greatest = label
                is_unsorted = False
                i += 1
                while i < size and self.segments[self.order.items[i], 0] == high:
                    greatest = max(greatest, self.segments[self.order.items[i], 1])
                    is_unsorted = greatest >= self.first_sum
                    label = self.labels.add(label, self.segments[self.order.items[i], 1])
                    i += 1
                self.low[count], self.high[count] = vertex, high
                self.edge_label[count] = self.labels.sorted(label) if is_unsorted else label
                count += 1
            start += size
            self.first_edge[vertex + 1] = count
        return count
