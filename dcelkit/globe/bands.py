"""The vertices near each edge of a graph.

Vertices are in order of x already, so dealing them into bands of y takes one pass, and a short
edge then needs one binary search. That is several times as fast as building a tree.
"""

import cython
import numpy as np

from dcelkit.support.lists import IntList
from dcelkit.support.ragged import group_by
from dcelkit.topology.graph import Graph

if not cython.compiled:
    from math import fabs


def near_pairs(graph: Graph, reach: np.ndarray) -> np.ndarray:
    """Two rows: edges, ascending, and other vertices whose square, that edge's `reach` to every
    side, meets the edge.
    """
    y = graph.xy[:, 1]
    floors = np.append(-np.inf, np.unique(y[:: 2 * int(len(y) ** 0.5) + 1]))
    band = (np.searchsorted(floors, y, "right") - 1).astype(np.uint16)
    start, vertices = group_by(band, len(floors))
    bands = Bands(graph.xy, np.append(floors, np.inf), start, vertices)
    bands.search(graph.low, graph.high, band, reach)
    return bands.pairs.array().reshape(-1, 2).T


class Bands:
    """Band i is from floors[i] up to floors[i + 1], and has the `vertices` from start[i] on."""

    def __init__(
        self, xy: np.ndarray, floors: np.ndarray, start: np.ndarray, vertices: np.ndarray
    ) -> None:
        self.xy, self.floors, self.start, self.vertices = xy, floors, start, vertices
        self.dealt = xy.take(vertices, 0)
        self.last = start[:-1].copy()
        self.pairs = IntList()

    def search(self, low: np.ndarray, high: np.ndarray, band: np.ndarray, reach: np.ndarray) -> int:
        with cython.nogil:
            for edge in range(low.shape[0]):
                a, b = low[edge], high[edge]
                south = min(self.xy[a, 1], self.xy[b, 1]) - reach[edge]
                north = max(self.xy[a, 1], self.xy[b, 1]) + reach[edge]
                each = min(band[a], band[b])
                while self.floors[each] > south:
                    each -= 1
                while self.floors[each] <= north:
                    self.scan(each, edge, a, b, reach[edge], south, north)
                    each += 1
        return 0

    def scan(
        self, band: int, edge: int, a: int, b: int, reach: float, south: float, north: float
    ) -> int:
        ax, ay = self.xy[a, 0], self.xy[a, 1]
        dx, dy = self.xy[b, 0] - ax, self.xy[b, 1] - ay
        enters, leaves = 0.0, 1.0
        if dy != 0:  # only the part of a long edge that is in this band
            bottom = (self.floors[band] - reach - ay) / dy
            top = (self.floors[band + 1] + reach - ay) / dy
            enters, leaves = max(min(bottom, top), 0.0), min(max(bottom, top), 1.0)
        west, east = ax + enters * dx - reach, ax + leaves * dx + reach
        place, stop = self.start[band], self.start[band + 1]
        # Edges come from west to east, so the place is mostly just beyond the last one.
        last = self.last[band]
        if last + 4 < stop and self.dealt[last, 0] < west <= self.dealt[last + 4, 0]:
            place, stop = last + 1, last + 4
        while place < stop:
            middle = (place + stop) >> 1
            if self.dealt[middle, 0] < west:
                place = middle + 1
            else:
                stop = middle
        self.last[band] = max(place - 1, self.start[band])
        while place < self.start[band + 1] and self.dealt[place, 0] <= east:
            x, y, vertex = self.dealt[place, 0], self.dealt[place, 1], self.vertices[place]
            is_beside = fabs(dx * (y - ay) - dy * (x - ax)) <= reach * (dx + fabs(dy))
            if is_beside and south <= y <= north and vertex != a and vertex != b:
                self.pairs.push(edge)
                self.pairs.push(vertex)
            place += 1
        return 0
