"""Ranking vertices by how much they matter to the eye (Visvalingam and Whyatt 1993)."""

import cython
import numpy as np

from dcelkit.geometry.shapes import Shapes
from dcelkit.support.threads import over_ranges

if not cython.compiled:
    from math import cos, fabs, sqrt

    INFINITY = np.inf

# A triangle counts for this much less at a sharp corner, and this much more at a flat one, so
# that thin spikes and inlets go first and what is left looks smooth.
FLATNESS = 0.7
JUST_OVER_ONE = 1 + 2.0**-52


def effective_areas(chains: Shapes, radians: float) -> np.ndarray:
    """For each point, the area at which it goes; infinite for the ends of chains.

    `radians` is the unit of longitude and latitude, or 0 in a plane.
    """
    area = np.empty(len(chains.xy))

    def rank(start: int, stop: int) -> None:
        first, last = np.searchsorted(chains.path_start, [start, stop])
        if first < last:
            Eliminator(chains.xy, chains.path_start[first : last + 1], radians, area).run()

    over_ranges(rank, len(area))
    return area


class Eliminator:
    """Takes out, again and again, the point that makes the least triangle with its neighbours.

    Within a chain, points are numbered from 0. `heap` is a binary heap of those still there,
    `key` has their areas in the same order, and `place` says where in it each point is.
    """

    def __init__(self, xy: np.ndarray, start: np.ndarray, radians: float, area: np.ndarray) -> None:
        self.xy, self.start, self.radians, self.area = xy, start, radians, area
        longest = np.diff(start).max()
        self.before, self.after, self.heap, self.place = np.empty((4, longest), np.int32)
        self.key, self.shrink = np.ones((2, longest))

    def run(self) -> None:
        with cython.nogil:
            for chain in range(self.start.shape[0] - 1):
                self.first = self.start[chain]
                self.eliminate(self.start[chain + 1] - 1 - self.first)

    def eliminate(self, last: int) -> None:
        self.area[self.first] = self.area[self.first + last] = INFINITY
        self.size = 0
        for point in range(1, last):
            self.before[point], self.after[point] = point - 1, point + 1
            if self.radians:
                self.shrink[point] = cos(self.radians * self.xy[self.first + point, 1])
            self.size += 1
            self.rise(self.size - 1, point, self.triangle(point))
        reached = 1e-300
        while self.size:
            point = self.heap[0]
            # Areas only grow, so that any threshold gives a stage of this elimination.
            reached = max(reached * JUST_OVER_ONE, self.key[0])
            self.area[self.first + point] = reached
            self.size -= 1
            self.settle(0, self.heap[self.size], self.key[self.size])
            a, b = self.before[point], self.after[point]
            self.after[a], self.before[b] = b, a
            if a > 0:
                self.settle(self.place[a], a, self.triangle(a))
            if b < last:
                self.settle(self.place[b], b, self.triangle(b))

    def triangle(self, point: int) -> float:
        a, b, at = (
            self.first + self.before[point],
            self.first + self.after[point],
            self.first + point,
        )
        ax, ay = (
            (self.xy[a, 0] - self.xy[at, 0]) * self.shrink[point],
            self.xy[a, 1] - self.xy[at, 1],
        )
        bx, by = (
            (self.xy[b, 0] - self.xy[at, 0]) * self.shrink[point],
            self.xy[b, 1] - self.xy[at, 1],
        )
        sides = sqrt(ax * ax + ay * ay) * sqrt(bx * bx + by * by)
        if not sides:
            return 0
        return fabs(ax * by - ay * bx) / 2 * (1 - FLATNESS * ((ax * bx + ay * by) / sides))

    def settle(self, place: int, point: int, key: float) -> None:
        """Fill a place of the heap with a point, which then moves down or up as its key asks."""
        while 2 * place + 1 < self.size:
            child = 2 * place + 1
            if child + 1 < self.size:
                child += self.key[child + 1] < self.key[child]
            if key <= self.key[child]:
                break
            self.put(place, self.heap[child], self.key[child])
            place = child
        self.rise(place, point, key)

    def rise(self, place: int, point: int, key: float) -> None:
        while place and key < self.key[(place - 1) >> 1]:
            parent = (place - 1) >> 1
            self.put(place, self.heap[parent], self.key[parent])
            place = parent
        self.put(place, point, key)

    def put(self, place: int, point: int, key: float) -> None:
        self.heap[place], self.key[place], self.place[point] = point, key, place
