"""The one tracer of chains: runs of edges from junction to junction."""

import cython
import numpy as np

from dcelkit.geometry.shapes import LINE, Shapes
from dcelkit.support.lists import IntList
from dcelkit.support.ragged import offsets, ranges
from dcelkit.support.record import record


@record
class Chains:
    """Each edge is in one chain. A ring without a junction starts and ends at its lowest vertex.

    start       int64 (chains + 1): chain i is `vertex[start[i]:start[i + 1]]`, two or more
    vertex      int32
    first_half  int32 (chains): the half-edge by which each chain leaves its first vertex
    """

    start: np.ndarray
    vertex: np.ndarray
    first_half: np.ndarray


def lines_through(xy: np.ndarray, vertex: np.ndarray, start: np.ndarray) -> Shapes:
    """A feature for each row of vertices."""
    kind = np.full(len(start) - 1, LINE, np.uint8)
    return Shapes(xy.take(vertex, axis=0), start, kind, np.arange(len(start)))


def take_directed(
    start: np.ndarray, rows: np.ndarray, backward: np.ndarray, skipped: np.ndarray | int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Like `take_rows`, but some rows are read `backward`, and some first items are `skipped`."""
    first, last = start[rows], start[rows + 1] - 1
    counts = last - first + 1 - skipped
    # Counting on from -last, the absolute values run backward.
    return offsets(counts), np.abs(ranges(np.where(backward, -last, first) + skipped, counts))


def trace_chains(ends: np.ndarray, pinned: np.ndarray) -> Chains:
    """`ends` is (edges, 2): each edge's lower and higher vertex, in order of the lower.

    A junction is a vertex that has other than two of these edges, or that the mask `pinned` names.
    """
    return ChainTracer(np.ascontiguousarray(ends, np.int32).ravel(), pinned).run()


class ChainTracer:
    """Half-edge h leaves origin[h], and its twin is h ^ 1.

    `exits` is the exclusive or of the half-edges that leave each vertex. Where there are two,
    either gives the other, so no lists of edges are needed.
    """

    def __init__(self, origin: np.ndarray, pinned: np.ndarray) -> None:
        self.origin = origin
        self.degree = pinned.astype(np.uint8) * np.uint8(3)  # 3 stands for any more, too
        self.exits = np.zeros(len(pinned), np.int32)
        self.traced = np.zeros(len(origin) // 2, np.uint8)
        self.vertex = IntList(len(origin) * 3 // 4 + 1)
        self.start, self.first_half = IntList(), IntList()

    def run(self) -> Chains:
        with cython.nogil:
            for half_edge in range(self.origin.shape[0]):
                vertex = self.origin[half_edge]
                self.exits[vertex] ^= half_edge
                self.degree[vertex] += self.degree[vertex] < 3
            self.start.push(0)
            for half_edge in range(self.origin.shape[0]):
                if self.degree[self.origin[half_edge]] != 2 and not self.traced[half_edge >> 1]:
                    self.follow(half_edge)
            for edge in range(self.traced.shape[0]):
                if not self.traced[edge]:
                    self.follow(2 * edge)
        start = self.start.array().astype(np.int64)
        return Chains(start, self.vertex.array(), self.first_half.array())

    def follow(self, half_edge: int) -> int:
        first = self.origin[half_edge]
        self.first_half.push(half_edge)
        self.vertex.push(first)
        while True:
            self.traced[half_edge >> 1] = 1
            vertex = self.origin[half_edge ^ 1]
            self.vertex.push(vertex)
            if self.degree[vertex] != 2 or vertex == first:
                return self.start.push(self.vertex.size)
            half_edge = self.exits[vertex] ^ (half_edge ^ 1)
