"""The plane sweep that finds every crossing, T-junction and overlap, in O((n + k) log n).

It is Bentley and Ottmann's, with the vertices as its only events. Two neighbours that cross are
swapped on reaching the first vertex after their exact crossing, so the status is in its true order
at every vertex and no rounded point ever steers the sweep. Lexicographic order tilts the sweep
line a little, which makes vertical edges ordinary.
"""

from collections.abc import Callable

import cython
import numpy as np

from dcelkit.support.lists import FloatList, IntList
from dcelkit.topology.graph import Graph
from dcelkit.topology.heights import HeightOrder
from dcelkit.topology.segments import SlopeOrder
from dcelkit.topology.status import Status
from dcelkit.topology.swaps import Swaps

if not cython.compiled:
    from math import fabs

    from dcelkit.support.memory import prefetch

    REPORT_EVERY = 100_000

STAR_WIDTH = 2.0**-30  # of a crowd of crossings, as a share of their edges' coordinates
GAP = 2.0**-44  # between vertices that no star spans, as a share of the map's coordinates


def follows_gap(xy: np.ndarray, vertex: int) -> bool:
    """The count for a star starts afresh at such a vertex, so a strip may start there too."""
    size = max(-xy[0, 0], xy[xy.shape[0] - 1, 0])
    return vertex == 0 or xy[vertex, 0] - xy[vertex - 1, 0] > GAP * size


def next_gap(xy: np.ndarray, vertex: int) -> int:
    while vertex < xy.shape[0] and not follows_gap(xy, vertex):
        vertex += 1
    return vertex


class Sweep:
    """Sweeps the vertices from `start` up to `stop`; such strips are independent.

    edge_below  filled in for each vertex: the edge that passes directly below it, or -1
    touches     pairs of an edge and a vertex that lies inside it
    crossings   pairs of edges that cross away from any vertex; `points` has x and y for each
    star        if it stopped early: two of very many edges that cross in almost one point
    report      is called now and then, with the vertices passed and the crossings found since
    """

    def __init__(
        self,
        graph: Graph,
        start: int,
        stop: int,
        edge_below: np.ndarray,
        report: Callable[[int, int], None] = lambda vertices, crossings: None,
    ) -> None:
        self.xy, self.first_edge = graph.xy, graph.first_edge
        self.low, self.high = graph.low, graph.high
        self.start, self.stop, self.edge_below = start, stop, edge_below
        edges = len(graph.low)
        self.status = Status(edges)
        self.edge = np.empty(edges + 1, np.int32)  # of each node
        self.edge[0] = -1
        self.y_range = np.empty((edges + 1, 2))  # of each node's edge
        # Both count vertices from `start`. `arriving` has a node whose edge ends there.
        self.arriving, self.swaps = np.zeros(stop - start, np.int32), Swaps(stop - start)
        self.heights = HeightOrder(graph, start - 1)
        self.slopes = SlopeOrder(np.empty(edges, np.int32), graph.xy, graph.high)
        self.touches, self.crossings, self.points = IntList(), IntList(), FloatList()
        self.star, self.votes = IntList(), 0
        self.report, self.reported_vertex, self.reported_crossings = report, start, 0

    def run(self, crowd: int = 0) -> "Sweep":
        """Stops early at a `crowd` of crossings in one spot, unless that is 0. Sets `reached`."""
        self.crowd, self.width, self.reached = crowd, STAR_WIDTH, self.stop
        with cython.nogil:
            self.enter_strip()
            for vertex in range(self.start, self.stop):
                if self.votes and follows_gap(self.xy, vertex):
                    self.votes = 0
                if self.swaps.due[vertex - self.start]:
                    self.make_swaps(vertex)
                    if self.star.size:
                        self.reached = next_gap(self.xy, vertex + 1)
                        break
                self.look_ahead(vertex)
                if not self.pass_bend(vertex):
                    self.pass_vertex(vertex)
                if vertex - self.reported_vertex == REPORT_EVERY:
                    self.tell(vertex)
        return self

    def tell(self, vertex: int) -> int:
        crossings = self.crossings.size // 2
        with cython.gil:
            self.report(vertex - self.reported_vertex, crossings - self.reported_crossings)
        self.reported_vertex, self.reported_crossings = vertex, crossings
        return 0

    def look_ahead(self, vertex: int) -> None:
        soon = self.first_edge[vertex] + 16
        if soon < self.high.shape[0] and self.start <= self.high[soon] < self.stop:
            prefetch(cython.address(self.xy[self.high[soon], 0]))
            prefetch(cython.address(self.arriving[self.high[soon] - self.start]))

    def enter_strip(self) -> int:
        self.heights.sort(0, self.heights.items.shape[0])
        node = 0
        for rank in range(self.heights.items.shape[0]):
            node = self.status.insert_above(node)
            self.place(node, self.heights.items[rank])
            self.watch(self.status.below[node], self.start)
        return 0

    def pass_bend(self, vertex: int) -> bool:
        """A short cut, if one edge arrives, one leaves, and their neighbours are well clear."""
        node, edge = self.arriving[vertex - self.start], self.first_edge[vertex]
        if not node or self.first_edge[vertex + 1] != edge + 1:
            return False
        under, over, y = self.status.below[node], self.status.above[node], self.xy[vertex, 1]
        if not (under and over and self.y_range[under, 1] < y < self.y_range[over, 0]):
            return False
        self.edge_below[vertex] = self.edge[under]
        self.place(node, edge)
        self.watch(under, vertex)
        self.watch(node, vertex)
        return True

    def pass_vertex(self, vertex: int) -> int:
        under = self.node_under(vertex)
        self.edge_below[vertex] = self.edge[under]
        leaving = 0
        for edge in range(self.first_edge[vertex], self.first_edge[vertex + 1]):
            self.slopes.items[leaving] = edge
            leaving += 1
        starting = leaving
        over = self.status.above[under]
        while over and self.side(over, vertex) == 0:
            if self.high[self.edge[over]] != vertex:
                self.touches.push(self.edge[over])
                self.touches.push(vertex)
                self.slopes.items[leaving] = self.edge[over]
                leaving += 1
            over = self.status.above[over]
        if leaving > starting:
            self.slopes.vertex = vertex
            self.slopes.sort(0, leaving)

        # The edges that leave take over the nodes of those that arrived.
        node = under
        for rank in range(leaving):
            if self.status.above[node] == over:
                self.status.insert_above(node)
            node = self.status.above[node]
            self.place(node, self.slopes.items[rank])
        while self.status.above[node] != over:
            self.edge[self.status.above[node]] = -1
            self.status.remove(self.status.above[node])
        self.watch(under, vertex)
        if leaving:
            self.watch(node, vertex)
        return 0

    def side(self, node: int, vertex: int) -> int:
        y = self.xy[vertex, 1]
        if y < self.y_range[node, 0]:
            return -1
        if y > self.y_range[node, 1]:
            return 1
        if self.high[self.edge[node]] == vertex:
            return 0
        return self.heights.side(self.edge[node], vertex)

    def node_under(self, vertex: int) -> int:
        """The highest node whose edge passes strictly below the vertex."""
        under = self.arriving[vertex - self.start]
        if under:
            under = self.status.below[under]
            while under and self.side(under, vertex) == 0:
                under = self.status.below[under]
            return under
        node = self.status.root
        while node:
            if self.side(node, vertex) > 0:
                under = node
                node = self.status.child[node, 1]
            else:
                node = self.status.child[node, 0]
        return under

    def place(self, node: int, edge: int) -> None:
        end = self.high[edge]
        from_y, to_y = self.xy[self.low[edge], 1], self.xy[end, 1]
        self.edge[node] = edge
        self.y_range[node, 0], self.y_range[node, 1] = min(from_y, to_y), max(from_y, to_y)
        if end < self.stop:
            self.arriving[end - self.start] = node

    def watch(self, node: int, vertex: int) -> int:
        """`node` has a new neighbour above: see to it that they swap if they are going to cross."""
        over = self.status.above[node]
        if node and over and self.y_range[node, 1] > self.y_range[over, 0]:
            self.schedule(node, vertex)
        return 0

    def schedule(self, node: int, vertex: int) -> int:
        a, b = self.edge[node], self.edge[self.status.above[node]]
        if self.heights.final_order(a, b) >= 0:
            return 0
        self.heights.cross(a, b)
        latest = min(self.high[a], self.high[b])
        while vertex < latest:
            middle = vertex + (latest - vertex) // 2
            if self.heights.crossing.compare(self.xy[middle, 0], self.xy[middle, 1]) < 0:
                latest = middle
            else:
                vertex = middle + 1
        if vertex < self.stop:
            x, y = self.heights.crossing.x, self.heights.crossing.y
            self.swaps.add(vertex - self.start, node, a, b, x, y)
        return 0

    def make_swaps(self, vertex: int) -> int:
        """Swap the neighbours that cross before the vertex. As in a bubble sort, any order does."""
        self.swaps.settle(vertex - self.start, self.edge, self.status.above)
        while not self.star.size and self.swaps.take(vertex - self.start):
            node, a, b = self.swaps.node, self.swaps.lower, self.swaps.upper
            over = self.status.above[node]
            if self.edge[node] == a and self.edge[over] == b:
                self.record(a, b, self.swaps.x, self.swaps.y)
                self.place(node, b)
                self.place(over, a)
                self.watch(self.status.below[node], vertex)
                self.watch(over, vertex)
                if self.crossings.size // 2 - self.reported_crossings == REPORT_EVERY:
                    self.tell(vertex)
        return 0

    def record(self, a: int, b: int, x: float, y: float) -> int:
        """List the crossing, and count it in a majority vote (Boyer and Moore) for a star."""
        self.crossings.push(a)
        self.crossings.push(b)
        self.points.push(x)
        self.points.push(y)
        if not self.votes:
            p, q = self.low[a], self.high[a]
            size = max(
                fabs(self.xy[p, 0]), fabs(self.xy[p, 1]), fabs(self.xy[q, 0]), fabs(self.xy[q, 1])
            )
            self.spot_x, self.spot_y, self.spot_width = x, y, self.width * size
        is_near = max(fabs(x - self.spot_x), fabs(y - self.spot_y)) <= self.spot_width
        self.votes += 1 if is_near else -1
        if self.votes > self.crowd > 0:
            self.star.push(a)
            self.star.push(b)
        return 0
