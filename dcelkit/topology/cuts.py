"""The bulk steps of splitting edges."""

from typing import Any

import cython
import numpy as np

from dcelkit.support.sorting import Order


class CutOrder(Order):
    """Points along an edge, from its lower end. Rounding is monotone, so they keep their order."""

    def __init__(self, items: np.ndarray, points: np.ndarray) -> None:
        Order.__init__(self, items)
        self.points, self.rise, self.is_steep = points, 1.0, False

    def before(self, a: int, b: int) -> bool:
        ax, ay = self.points[a, 0], self.rise * self.points[a, 1]
        bx, by = self.points[b, 0], self.rise * self.points[b, 1]
        if self.is_steep:
            return ay < by or (ay == by and ax < bx)
        return ax < bx or (ax == bx and ay < by)


def order_along(
    xy: np.ndarray, low: np.ndarray, high: np.ndarray, edges: np.ndarray, points: np.ndarray
) -> np.ndarray:
    """The order of points[i], which are on edges[i]: by edge, and then along it."""
    keys = np.sort(edges.astype(np.int64) << 32 | np.arange(len(edges)))
    items = keys.astype(np.int32)
    _sort_each(
        CutOrder(items, np.ascontiguousarray(points)), edges[items].astype(np.int32), xy, low, high
    )
    return items


def _sort_each(
    order: CutOrder, edges: np.ndarray, xy: np.ndarray, low: np.ndarray, high: np.ndarray
) -> int:
    with cython.nogil:
        start = 0
        for stop in range(1, edges.shape[0] + 1):
            if stop == edges.shape[0] or edges[stop] != edges[start]:
                a, b = low[edges[start]], high[edges[start]]
                order.rise = -1.0 if xy[b, 1] < xy[a, 1] else 1.0
                order.is_steep = order.rise * (xy[b, 1] - xy[a, 1]) > xy[b, 0] - xy[a, 0]
                order.sort(start, stop)
                start = stop
    return 0


class EdgeMerger:
    """The edges of graph `new`, and those of `old` whose lower vertex is not touched.

    Vertex v of `old` is new_id[v] of `new`, whose edges all start at touched vertices.
    """

    def __init__(self, old: Any, new_id: np.ndarray, is_touched: np.ndarray, new: Any) -> None:
        self.old_low, self.old_high, self.old_label = old.low, old.high, old.label
        self.new_first, self.new_high, self.new_label = new.first_edge, new.high, new.label
        self.new_id, self.is_touched = new_id, is_touched.view(np.uint8)
        self.first_edge = np.zeros(len(new.first_edge), np.int32)
        self.low, self.high, self.label = np.empty((3, len(old.low) + len(new.low)), np.int32)

    def run(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """`first_edge`, `low`, `high` and `label`, as a Graph holds them."""
        with cython.nogil:
            count = self.merge()
        low, high, label = np.asarray(self.low), np.asarray(self.high), np.asarray(self.label)
        return np.asarray(self.first_edge), low[:count], high[:count], label[:count]

    def merge(self) -> int:
        count = old = 0
        for vertex in range(self.is_touched.shape[0]):
            while old < self.old_low.shape[0] and self.new_id[self.old_low[old]] == vertex:
                if not self.is_touched[vertex]:
                    self.low[count], self.high[count] = vertex, self.new_id[self.old_high[old]]
                    self.label[count] = self.old_label[old]
                    count += 1
                old += 1
            for new in range(self.new_first[vertex], self.new_first[vertex + 1]):
                self.low[count], self.high[count] = vertex, self.new_high[new]
                self.label[count] = self.new_label[new]
                count += 1
            self.first_edge[vertex + 1] = count
        return count
