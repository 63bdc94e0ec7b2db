"""The one tracer of chains: runs of edges from junction to junction."""

from dataclasses import dataclass

import cython
import numpy as np

from dcelkit.geometry.shapes import LINE, Shapes
from dcelkit.support.lists import IntList


@dataclass(frozen=True, eq=False)
class Chains:
    """Each edge is in one chain. A ring without a junction starts and ends at its lowest vertex.

    start       int64 (chains + 1): chain i is `vertex[start[i]:start[i + 1]]`, two or more
    vertex      int32
    first_half  int32 (chains): the half-edge by which each chain leaves its first vertex
    """

    start: np.ndarray
    vertex: np.ndarray
    first_half: np.ndarray

    def lines(self, xy: np.ndarray) -> Shapes:
        """A feature for each chain."""
        count = len(self.first_half)
        kind = np.full(count, LINE, np.uint8)
        return Shapes(xy.take(self.vertex, axis=0), self.start, kind, np.arange(count + 1))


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
