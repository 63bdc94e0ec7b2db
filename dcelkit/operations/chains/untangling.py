"""Putting vertices back until simplified chains lie as the old ones did (after Saalfeld 1999).

A shortcut and its course enclose pockets:

        course ___           p is swept: the shortcut passes it on the other side
              / p \\   q      q is not
    first ---'-----\\-------.--- last
                    \\_____/

If no shortcut sweeps or touches a kept point of any chain, its own ends apart, then no two cross.
For two closed curves cross an even number of times, and the courses crossed nowhere. Every point
also keeps its face, and every junction the order of its chains. What this cannot see is two
shortcuts with the same ends, so the caller rules those out.
"""

import cython
import numpy as np

from dcelkit.geometry.box_tree import BoxTree
from dcelkit.geometry.shapes import Shapes
from dcelkit.operations.chains.shortcuts import Gauge
from dcelkit.support.lists import FloatList, IntList

if not cython.compiled:
    from math import fabs

    from dcelkit.geometry.predicates import on_segment, orient, segment_meets_box

# A shortcut's reach only spares exact tests, so it is made larger than any rounding could need.
SLACK = 1e-12
UNDERFLOW = 1e-150
NONE = -1


def untangle(
    chains: Shapes,
    kept: np.ndarray,
    points: np.ndarray,
    tolerance: float,
    radians: float,
    rank: np.ndarray | None,
) -> None:
    """Add to the mask `kept` until nothing is swept, be it a kept point or one of `points`.

    A shortcut that this makes is within `tolerance`, too. See `Gauge` for the other arguments.
    """
    xy = np.vstack([chains.xy, points]) if len(points) else chains.xy
    chosen = np.flatnonzero(kept)
    is_shortcut = np.diff(chosen) > 1
    if is_shortcut.any():
        untangler = Untangler(Gauge(xy, kept, tolerance, radians, rank))
        waiting = np.append(chosen, np.arange(len(kept), len(xy)))
        untangler.run(chosen[:-1][is_shortcut], chosen[1:][is_shortcut], waiting)


class Untangler:
    """Offers each kept point to the shortcuts near it. One that sweeps the point is cut in two.

    For each shortcut:
    first, last  its ends
    reach        its course is no further from it than this in x, nor in y
    cut          the point at which to cut it
    half         the first of its two halves, once it is cut; else NONE
    near         the newest entry of its list of points within reach, which its halves inherit

    An entry is a point in `entry_point`, and the entry before it in `entry_before`.
    """

    def __init__(self, gauge: Gauge) -> None:
        self.gauge = gauge
        self.xy = self.gauge.xy
        self.first, self.last, self.reach, self.cut = IntList(), IntList(), FloatList(), IntList()
        self.half, self.near = IntList(), IntList()
        self.entry_point, self.entry_before = IntList(), IntList()
        self.waiting = IntList()

    def run(self, firsts: np.ndarray, lasts: np.ndarray, points: np.ndarray) -> int:
        boxes = np.empty((firsts.shape[0], 4))
        with cython.nogil:
            for shortcut in range(firsts.shape[0]):
                self.add(firsts[shortcut], lasts[shortcut], 0)
                for axis in range(2):
                    a, b = self.xy[firsts[shortcut], axis], self.xy[lasts[shortcut], axis]
                    boxes[shortcut, axis] = min(a, b) - self.reach.items[shortcut]
                    boxes[shortcut, axis + 2] = max(a, b) + self.reach.items[shortcut]
        # A half lies within the reach of the whole, so the tree needs only these.
        tree = BoxTree(np.asarray(boxes))
        with cython.nogil:
            for i in range(points.shape[0]):
                self.waiting.push(points[i])
                while self.waiting.size:
                    point = self.waiting.pop()
                    tree.search(self.xy[point, 0], self.xy[point, 1])
                    for j in range(tree.found.size):
                        self.offer(tree.found.items[j], point, 0)
        return 0

    def add(self, first: int, last: int, depth: int) -> bool:
        """Make the next shortcut, and say whether it strays too far."""
        self.cut.push(self.gauge.measure(first, last, depth) if last - first > 1 else NONE)
        reach = self.gauge.distance / self.gauge.shrink
        size = reach
        for axis in range(2):
            size += (fabs(self.xy[first, axis]) + fabs(self.xy[last, axis])) / self.gauge.shrink
        self.reach.push(reach + SLACK * size + UNDERFLOW)
        self.first.push(first)
        self.last.push(last)
        self.half.push(NONE)
        self.near.push(NONE)
        return last - first > 1 and self.gauge.distance > self.gauge.tolerance

    def offer(self, shortcut: int, point: int, depth: int) -> int:
        if self.cut.items[shortcut] == NONE:  # an edge of the old chain
            return 0
        first, last = self.first.items[shortcut], self.last.items[shortcut]
        ax, ay, bx, by = self.xy[first, 0], self.xy[first, 1], self.xy[last, 0], self.xy[last, 1]
        x, y, reach = self.xy[point, 0], self.xy[point, 1], self.reach.items[shortcut]
        if (x == ax and y == ay) or (x == bx and y == by):
            return 0
        if not segment_meets_box(ax, ay, bx, by, x - reach, y - reach, x + reach, y + reach):
            return 0
        if self.half.items[shortcut] != NONE:
            return self.offer_to_halves(shortcut, point, depth)
        self.entry_point.push(point)
        self.entry_before.push(self.near.items[shortcut])
        self.near.items[shortcut] = self.entry_point.size - 1
        return self.divide(shortcut, depth) if self.sweeps(first, last, x, y) else 0

    def offer_to_halves(self, shortcut: int, point: int, depth: int) -> int:
        self.offer(self.half.items[shortcut], point, depth + 1)
        return self.offer(self.half.items[shortcut] + 1, point, depth + 1)

    def sweeps(self, first: int, last: int, x: float, y: float) -> bool:
        """Whether the point is on the ring of shortcut and course, or inside it by parity."""
        inside = False
        ax, ay = self.xy[last, 0], self.xy[last, 1]
        for point in range(first, last + 1):
            bx, by = self.xy[point, 0], self.xy[point, 1]
            if min(ay, by) <= y <= max(ay, by):
                if on_segment(ax, ay, bx, by, x, y):
                    return True
                if (ay > y) != (by > y) and (orient(ax, ay, bx, by, x, y) > 0) == (by > y):
                    inside = not inside
            ax, ay = bx, by
        return inside

    def divide(self, shortcut: int, depth: int) -> int:
        first, last = self.first.items[shortcut], self.last.items[shortcut]
        cut, half = self.cut.items[shortcut], self.cut.size
        self.gauge.kept[cut] = 1
        self.waiting.push(cut)
        self.half.items[shortcut] = half
        first_strays = self.add(first, cut, depth + 1)
        if self.add(cut, last, depth + 1):
            self.divide(half + 1, depth + 1)
        if first_strays:
            self.divide(half, depth + 1)
        self.offer(half, last, depth + 1)
        self.offer(half + 1, first, depth + 1)
        entry = self.near.items[shortcut]
        while entry != NONE:
            self.offer_to_halves(shortcut, self.entry_point.items[entry], depth)
            entry = self.entry_before.items[entry]
        return 0
