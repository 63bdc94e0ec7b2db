"""The order of edges on the sweep line."""

import cython
import numpy as np

from dcelkit.geometry.crossing import Crossing
from dcelkit.support.sorting import Order
from dcelkit.topology.graph import Graph

if not cython.compiled:
    from dcelkit.geometry.predicates import orient


class HeightOrder(Order):
    """Edges from the bottom up, on the sweep line just after `vertex`."""

    def __init__(self, graph: Graph, vertex: int) -> None:
        spanning = graph.high[: graph.first_edge[vertex + 1]] > vertex
        Order.__init__(self, np.flatnonzero(spanning).astype(np.int32))
        self.xy, self.low, self.high = graph.xy, graph.low, graph.high
        self.crossing = Crossing()
        self.vertex = vertex

    def side(self, edge: int, vertex: int) -> int:
        """1, 0 or -1 as the vertex is above, on or below the edge."""
        a, b, v = self.low[edge], self.high[edge], vertex
        return orient(
            self.xy[a, 0], self.xy[a, 1], self.xy[b, 0], self.xy[b, 1], self.xy[v, 0], self.xy[v, 1]
        )

    def final_order(self, a: int, b: int) -> int:
        """1, 0 or -1 as edge b is above, on or below edge a where the first of them ends."""
        if self.high[b] < self.high[a]:
            return self.side(a, self.high[b])
        return -self.side(b, self.high[a])

    def cross(self, a: int, b: int) -> None:
        p, q, r, s = self.low[a], self.high[a], self.low[b], self.high[b]
        px, py, qx, qy = self.xy[p, 0], self.xy[p, 1], self.xy[q, 0], self.xy[q, 1]
        rx, ry, sx, sy = self.xy[r, 0], self.xy[r, 1], self.xy[s, 0], self.xy[s, 1]
        self.crossing.find(px, py, qx, qy, rx, ry, sx, sy)

    def before(self, a: int, b: int) -> bool:
        if self.low[b] > self.low[a]:
            first = self.side(a, self.low[b])
        else:
            first = -self.side(b, self.low[a])
        last = self.final_order(a, b)
        if first * last >= 0:
            return first + last > 0
        self.cross(a, b)
        is_ahead = self.crossing.compare(self.xy[self.vertex, 0], self.xy[self.vertex, 1])
        return (first if is_ahead > 0 else last) > 0
