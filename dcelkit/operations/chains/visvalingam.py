"""Ranking vertices by how much they matter to the eye (after Visvalingam and Whyatt 1993)."""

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
    """Takes out, again and again, a point whose triangle is no larger than those of its neighbours.

    The paper takes the least of all each time, which needs a heap. This takes linear time, and
    looks the same. Within a chain, points are numbered from 0.
    """

    def __init__(self, xy: np.ndarray, start: np.ndarray, radians: float, area: np.ndarray) -> None:
        self.xy, self.start, self.radians, self.area = xy, start, radians, area
        longest = np.diff(start).max()
        self.before, self.after = np.empty((2, longest), np.int32)
        self.weight, self.shrink = np.ones((2, longest))

    def run(self) -> None:
        with cython.nogil:
            for chain in range(self.start.shape[0] - 1):
                self.first = self.start[chain]
                self.eliminate(self.start[chain + 1] - 1 - self.first)

    def eliminate(self, last: int) -> None:
        self.area[self.first] = self.area[self.first + last] = self.weight[last] = INFINITY
        for point in range(1, last):
            self.before[point], self.after[point] = point - 1, point + 1
            if self.radians:
                self.shrink[point] = cos(self.radians * self.xy[self.first + point, 1])
            self.weight[point] = self.triangle(point)
            self.area[self.first + point] = 1e-300
        point = 1
        while point < last:  # the weights fall all the way from the first point to this one
            a, b = self.before[point], self.after[point]
            if self.weight[point] > self.weight[b]:
                point = b
                continue
            reached = max(self.area[self.first + point], self.weight[point])
            self.area[self.first + point] = reached
            self.after[a], self.before[b] = b, a
            if a > 0:
                self.reweigh(a, reached)
            if b < last:
                self.reweigh(b, reached)
            point = (self.before[a] or a) if a else b

    def reweigh(self, point: int, reached: float) -> None:
        """It must outlast the neighbour that just went, whatever the threshold."""
        self.weight[point] = self.triangle(point)
        self.area[self.first + point] = max(self.area[self.first + point], reached * JUST_OVER_ONE)

    def triangle(self, point: int) -> float:
        at, shrink = self.first + point, self.shrink[point]
        a, b = self.first + self.before[point], self.first + self.after[point]
        ax, ay = (self.xy[a, 0] - self.xy[at, 0]) * shrink, self.xy[a, 1] - self.xy[at, 1]
        bx, by = (self.xy[b, 0] - self.xy[at, 0]) * shrink, self.xy[b, 1] - self.xy[at, 1]
        sides = sqrt(ax * ax + ay * ay) * sqrt(bx * bx + by * by)
        if not sides:
            return 0
        return fabs(ax * by - ay * bx) / 2 * (1 - FLATNESS * ((ax * bx + ay * by) / sides))
