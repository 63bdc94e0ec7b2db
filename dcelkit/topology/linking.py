"""Linking a planar graph's half-edges into cycles, and giving each cycle to its face."""

import cython
import numpy as np

from dcelkit.support.lists import IntList
from dcelkit.support.messages import Stage
from dcelkit.support.partition import Partition
from dcelkit.support.ragged import group_by
from dcelkit.support.sorting import Order
from dcelkit.topology.graph import Graph

if not cython.compiled:
    from dcelkit.geometry.predicates import orient
    from dcelkit.support.memory import prefetch


class ArrivalOrder(Order):
    """Edges that come to `vertex` from their `low` ends, from the top down."""

    def __init__(self, graph: Graph) -> None:
        Order.__init__(self, np.empty(len(graph.low), np.int32))
        self.xy, self.low = graph.xy, graph.low
        self.vertex = 0

    def before(self, a: int, b: int) -> bool:
        v, p, q = self.vertex, self.low[a], self.low[b]
        turn = orient(
            self.xy[v, 0], self.xy[v, 1], self.xy[p, 0], self.xy[p, 1], self.xy[q, 0], self.xy[q, 1]
        )
        return turn > 0


class Linker:
    """Visits the vertices from left to right, never chasing a cycle through memory.

    A strand is a stretch of a cycle that starts at a corner with both edges to its right. Strands
    are joined as they meet, so a cycle ends up known by the strand at its leftmost corner.
    """

    def __init__(self, graph: Graph, edge_below: np.ndarray) -> None:
        self.first_edge, self.low, self.high = graph.first_edge, graph.low, graph.high
        self.edge_below = edge_below
        edges = len(graph.low)
        self.origin = np.empty(2 * edges, np.int32)
        self.next = np.empty(2 * edges, np.int32)
        self.prev = np.empty(2 * edges, np.int32)
        self.cycle = np.empty(2 * edges, np.int32)  # holds strands until `renumber`
        self.vertex_edge = np.empty(len(graph.xy), np.int32)
        # The edges that end at each vertex, as linked lists.
        self.arrival = np.full(len(graph.xy), -1, np.int32)
        self.next_arrival = np.empty(edges, np.int32)
        self.arrivals = ArrivalOrder(graph)
        self.strands = Partition()
        self.strand_edge, self.cycle_edge, self.cycle_face = IntList(), IntList(), IntList()

    def run(self, progress: Stage | None = None) -> dict[str, np.ndarray]:
        """The arrays of a Dcel that say how things connect. `progress` counts the vertices."""
        with cython.nogil:
            for vertex in range(self.arrival.shape[0]):
                self.link_vertex(vertex)
                if not vertex & 0xFFFF and progress is not None:
                    with cython.gil:
                        progress.done = vertex
        strand_cycle = np.empty(self.strand_edge.size, np.int32)
        faces = self.find_cycles(strand_cycle)
        face_cycle, by_face = group_by(self.cycle_face.array(), faces)
        self.renumber(np.argsort(by_face).astype(np.int32)[strand_cycle])
        return {
            "origin": np.asarray(self.origin),
            "next": np.asarray(self.next),
            "prev": np.asarray(self.prev),
            "cycle": np.asarray(self.cycle),
            "vertex_edge": np.asarray(self.vertex_edge),
            "cycle_edge": self.cycle_edge.array()[by_face],
            "cycle_face": self.cycle_face.array()[by_face],
            "face_cycle": face_cycle.astype(np.int32),
        }

    def link_vertex(self, vertex: int) -> int:
        """Go counterclockwise from due west: up the edges that leave, down those that arrive."""
        arriving = 0
        edge = self.arrival[vertex]
        while edge >= 0:
            self.arrivals.items[arriving] = edge
            arriving += 1
            edge = self.next_arrival[edge]
        if arriving > 1:
            self.arrivals.vertex = vertex
            self.arrivals.sort(0, arriving)
        first, stop = self.first_edge[vertex], self.first_edge[vertex + 1]
        out = 2 * self.arrivals.items[arriving - 1] + 1 if arriving else 2 * (stop - 1)
        self.vertex_edge[vertex] = out
        for edge in range(first, stop):
            prefetch(
                cython.address(self.arrival[self.high[min(edge + 16, self.high.shape[0] - 1)]])
            )
            self.origin[2 * edge], self.origin[2 * edge + 1] = vertex, self.high[edge]
            self.next_arrival[edge] = self.arrival[self.high[edge]]
            self.arrival[self.high[edge]] = edge
            self.link(2 * edge + 1, out)
            out = 2 * edge
        for rank in range(arriving):
            self.link(2 * self.arrivals.items[rank], out)
            out = 2 * self.arrivals.items[rank] + 1
        return 0

    def link(self, into: int, out: int) -> int:
        """Make a corner. An even `into` or odd `out` lies to the left, and so has a strand."""
        self.next[into], self.prev[out] = out, into
        if not into & 1 and out & 1:
            self.strands.join(self.cycle[into], self.cycle[out])
        elif not into & 1:
            self.cycle[out] = self.cycle[into]
        elif out & 1:
            self.cycle[into] = self.cycle[out]
        else:
            self.cycle[into] = self.cycle[out] = self.strands.add()
            self.strand_edge.push(out)
        return 0

    def find_cycles(self, strand_cycle: np.ndarray) -> int:
        """Number the cycles and faces from left to right, and count the faces."""
        faces = 1
        for strand in range(strand_cycle.shape[0]):
            leftmost = self.strands.find(strand)
            if leftmost != strand:
                strand_cycle[strand] = strand_cycle[leftmost]
                continue
            strand_cycle[strand] = self.cycle_edge.size
            out = self.strand_edge.items[strand]
            self.cycle_edge.push(out)
            below = self.edge_below[self.origin[out]]
            if self.prev[out] >> 1 > out >> 1:  # the corner opens to the east: an outer boundary
                self.cycle_face.push(faces)
                faces += 1
            elif below < 0:
                self.cycle_face.push(0)
            else:  # an island, in the face above the edge below it
                self.cycle_face.push(self.cycle_face.items[strand_cycle[self.cycle[2 * below]]])
        return faces

    def renumber(self, strand_cycle: np.ndarray) -> None:
        for half_edge in range(self.cycle.shape[0]):
            self.cycle[half_edge] = strand_cycle[self.cycle[half_edge]]
