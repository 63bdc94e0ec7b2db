"""Shortcuts, and choosing them by distance (Douglas and Peucker 1973).

A shortcut is a segment between two points of a chain, `first` and `last`, that stands in for the
course between them. If all of the course is within some distance of it, the reverse holds too.
"""

import cython
import numpy as np

from dcelkit.geometry.shapes import Shapes
from dcelkit.support.threads import over_ranges

if not cython.compiled:
    from math import cos, fabs, sqrt

# On a zigzag the farthest point is always next to an end, which takes quadratic time. So after
# this many cuts within one another, only the middle half of a course is cut.
DEEPEST = 64
LEAST_SHRINK = 0.001  # of a degree of longitude, at a pole


def douglas_peucker(chains: Shapes, kept: np.ndarray, tolerance: float, radians: float) -> None:
    """Add to the mask `kept` until no shortcut strays by more than `tolerance`."""
    points = np.flatnonzero(kept)

    def refine(start: int, stop: int) -> None:
        first, last = np.searchsorted(points, [start, stop])
        Gauge(chains.xy, kept, tolerance, radians).refine_between(points[first : last + 1])

    over_ranges(refine, len(kept))


def keep_at_least(chains: Shapes, kept: np.ndarray, least: np.ndarray, radians: float) -> None:
    """Add the farthest points to the mask `kept`, until chain i has least[i] between its ends."""
    start = chains.path_start
    lacking = least + 2 - np.diff(np.searchsorted(np.flatnonzero(kept), start))
    gauge = Gauge(chains.xy, kept, np.inf, radians)
    for count in range(lacking.max(initial=0)):
        chosen = np.flatnonzero(lacking > count)
        gauge.keep_farthest(start[chosen], start[chosen + 1] - 1)


class Gauge:
    """Measures shortcuts, and cuts them by marking points in `kept`.

    `radians` is the unit of longitude and latitude, or 0 in a plane. Distances are in the unit of
    y. Longitude counts as it does where the course is nearest the equator, so none is too small.

    A cut is at the farthest point, or with a `rank` for each point, at the highest. Chains that run
    side by side rank alike, so fewer cuts part them.
    """

    def __init__(
        self,
        xy: np.ndarray,
        kept: np.ndarray,
        tolerance: float,
        radians: float,
        rank: np.ndarray | None = None,
    ) -> None:
        self.rank = np.empty(0) if rank is None else rank
        self.xy, self.kept = xy, kept.view(np.uint8)
        self.tolerance, self.radians = tolerance, radians
        self.distance, self.shrink = 0.0, 1.0

    def refine_between(self, points: np.ndarray) -> None:
        with cython.nogil:
            for i in range(points.shape[0] - 1):
                self.refine(points[i], points[i + 1], 0)

    def refine(self, first: int, last: int, depth: int) -> None:
        if last - first > 1:
            cut = self.measure(first, last, depth)
            if self.distance > self.tolerance:
                self.kept[cut] = 1
                self.refine(first, cut, depth + 1)
                self.refine(cut, last, depth + 1)

    def keep_farthest(self, firsts: np.ndarray, lasts: np.ndarray) -> None:
        """Keep one more point of each of these chains, if it has one."""
        with cython.nogil:
            for chain in range(firsts.shape[0]):
                best = first = firsts[chain]
                most = -1.0
                for point in range(first + 1, lasts[chain] + 1):
                    if self.kept[point]:
                        if point - first > 1:
                            cut = self.measure(first, point, 0)
                            if self.distance > most:
                                best, most = cut, self.distance
                        first = point
                self.kept[best] = 1

    def measure(self, first: int, last: int, depth: int) -> int:
        """The point to cut a shortcut at. Sets `distance` and `shrink` for the whole of it."""
        self.shrink = self.shrink_along(first, last)
        cut = self.farthest(first, last, first + 1, last)
        margin = (last - first) // 4 if depth > DEEPEST else 0
        if self.rank.shape[0]:
            cut = first + 1 + margin
            for point in range(cut, last - margin):
                if self.rank[point] > self.rank[cut]:
                    cut = point
        elif margin:
            distance = self.distance
            cut = self.farthest(first, last, first + 1 + margin, last - margin)
            self.distance = distance
        return cut

    def shrink_along(self, first: int, last: int) -> float:
        """The most that a unit of x is long anywhere on the course, in units of y."""
        if not self.radians:
            return 1
        south = north = self.xy[last, 1]
        for point in range(first, last):
            south, north = min(south, self.xy[point, 1]), max(north, self.xy[point, 1])
        return max(cos(self.radians * max(south, -north, 0.0)), LEAST_SHRINK)

    def farthest(self, first: int, last: int, start: int, stop: int) -> int:
        """Of the points from `start` up to `stop`, the farthest from a shortcut, at `distance`."""
        ax, ay, shrink = self.xy[first, 0], self.xy[first, 1], self.shrink
        dx, dy = self.xy[last, 0] - ax, self.xy[last, 1] - ay
        square = dx * shrink * dx * shrink + dy * dy
        scale = shrink / sqrt(square) if square else 0
        best, most = start, 0.0
        for point in range(start, stop):
            x, y = self.xy[point, 0] - ax, self.xy[point, 1] - ay
            along = x * shrink * dx * shrink + y * dy
            if 0 < along < square:
                distance = fabs(x * dy - y * dx) * scale
            else:
                if along > 0:
                    x, y = x - dx, y - dy
                distance = sqrt(x * shrink * x * shrink + y * y)
            if distance > most:
                best, most = point, distance
        self.distance = most
        return best
