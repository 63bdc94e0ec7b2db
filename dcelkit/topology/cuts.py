"""The bulk steps of splitting edges."""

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


def renumbered_ends(ends: np.ndarray, new_id: np.ndarray, more: np.ndarray) -> np.ndarray:
    """`new_id[ends]` followed by `more`, without NumPy's copies on the way."""
    result = np.empty(ends.shape[0] + len(more), np.int32)
    result[ends.shape[0] :] = more
    found = result
    with cython.nogil:
        for i in range(ends.shape[0]):
            found[i] = new_id[ends[i]]
    return result
