"""Whether one ring lies within another, decided exactly, also where they touch."""

import cython
import numpy as np

from dcelkit.support.lists import FloatList

if not cython.compiled:
    from dcelkit.geometry.predicates import compare_points, orient, segment_meets_box

OUTSIDE = 0
INSIDE = 1
COINCIDES = 2
LEAF_EDGES = 64


class Rings:
    """Ring i is `xy[first[i]:stop[i]]`, closed. Edge p runs from point p to point p + 1.

    A ring gets a tree of boxes around runs of its edges when it is first asked about, so that a
    coast is not walked once for each island. Node n has children 2n and 2n + 1, and its box at
    `boxes[tree + 4n]`.
    """

    def __init__(self, xy: np.ndarray, first: np.ndarray, stop: np.ndarray) -> None:
        self.xy = xy
        self.first = first
        self.stop = stop
        self.tree_of = np.full(len(first), -1, np.int64)
        # Room for every tree: what is never touched takes no memory.
        self.boxes = FloatList(4 * int((4 * (stop - first) // LEAF_EDGES + 2).sum()))

    def relate(self, inner: int, outer: int, lenient: bool) -> int:
        """COINCIDES if `inner` runs all along `outer`; INSIDE if none of it is outside.

        If `lenient`, it is INSIDE as soon as some of it is.
        """
        self.use(outer)
        relation = COINCIDES
        for point in range(self.first[inner], self.stop[inner] - 1):
            ax, ay = self.xy[point, 0], self.xy[point, 1]
            bx, by = self.xy[point + 1, 0], self.xy[point + 1, 1]
            if ax == bx and ay == by:
                continue
            side = self.side(ax, ay, bx, by)
            if lenient and side == INSIDE:
                return INSIDE
            if not lenient and (
                side == OUTSIDE or self.leaves(point, 1, self.first[outer], self.stop[outer] - 1)
            ):
                return OUTSIDE
            if side != COINCIDES:
                relation = side
        return relation

    def use(self, ring: int) -> int:
        self.outer = ring
        self.tree = self.tree_of[ring]
        if self.tree < 0:
            nodes = 4 * (self.stop[ring] - self.first[ring]) // LEAF_EDGES + 2
            self.tree = self.tree_of[ring] = self.boxes.size
            self.boxes.size += 4 * nodes
            self.divide(1, self.first[ring], self.stop[ring] - 1)
        return 0

    def divide(self, node: int, start: int, stop: int) -> None:
        is_leaf = stop - start <= LEAF_EDGES
        if not is_leaf:
            self.divide(2 * node, start, (start + stop) // 2)
            self.divide(2 * node + 1, (start + stop) // 2, stop)
        for axis in range(2):
            least = most = self.xy[stop, axis]
            if is_leaf:
                for point in range(start, stop):
                    least, most = min(least, self.xy[point, axis]), max(most, self.xy[point, axis])
            else:
                left = self.tree + 8 * node + axis
                least = min(self.boxes.items[left], self.boxes.items[left + 4])
                most = max(self.boxes.items[left + 2], self.boxes.items[left + 6])
            self.boxes.items[self.tree + 4 * node + axis] = least
            self.boxes.items[self.tree + 4 * node + axis + 2] = most

    def side(self, ax: float, ay: float, bx: float, by: float) -> int:
        """Where the probe lies: the point an infinitely short way from a towards b."""
        self.ax, self.ay, self.bx, self.by = ax, ay, bx, by
        self.odd = self.along = False
        self.cast(1, self.first[self.outer], self.stop[self.outer] - 1)
        if self.along:
            return COINCIDES
        return INSIDE if self.odd else OUTSIDE

    def is_above(self, point: int) -> bool:
        y = self.xy[point, 1]
        return y > self.ay or (y == self.ay and self.by < self.ay)

    def cast(self, node: int, start: int, stop: int) -> None:
        """Count the edges that a ray from the probe to the east crosses."""
        box = self.tree + 4 * node
        if self.ax > self.boxes.items[box + 2]:
            return
        if not self.boxes.items[box + 1] <= self.ay <= self.boxes.items[box + 3]:
            return
        if self.ax < self.boxes.items[box]:  # wholly to the east: only its ends matter
            self.odd ^= self.is_above(start) != self.is_above(stop)
            return
        if stop - start > LEAF_EDGES:
            self.cast(2 * node, start, (start + stop) // 2)
            self.cast(2 * node + 1, (start + stop) // 2, stop)
            return
        for point in range(start, stop):
            ux, uy = self.xy[point, 0], self.xy[point, 1]
            vx, vy = self.xy[point + 1, 0], self.xy[point + 1, 1]
            if min(uy, vy) > self.ay or max(uy, vy) < self.ay:
                continue
            turn = orient(ux, uy, vx, vy, self.ax, self.ay)
            if turn == 0:
                turn = orient(ux, uy, vx, vy, self.bx, self.by)
            if turn == 0:
                ahead = compare_points(self.bx, self.by, self.ax, self.ay)
                u_is_ahead = compare_points(ux, uy, self.ax, self.ay) == ahead
                self.along |= u_is_ahead != (compare_points(vx, vy, self.ax, self.ay) == ahead)
            elif self.is_above(point) != self.is_above(point + 1):
                self.odd ^= (turn > 0) == (vy > uy)

    def leaves(self, edge: int, node: int, start: int, stop: int) -> bool:
        """Whether `edge` crosses one of these edges, or passes outside at the start of one."""
        ax, ay = self.xy[edge, 0], self.xy[edge, 1]
        bx, by = self.xy[edge + 1, 0], self.xy[edge + 1, 1]
        box = self.tree + 4 * node
        west, south = self.boxes.items[box], self.boxes.items[box + 1]
        east, north = self.boxes.items[box + 2], self.boxes.items[box + 3]
        if not segment_meets_box(ax, ay, bx, by, west, south, east, north):
            return False
        if stop - start > LEAF_EDGES:
            middle = (start + stop) // 2
            return self.leaves(edge, 2 * node, start, middle) or self.leaves(
                edge, 2 * node + 1, middle, stop
            )
        for point in range(start, stop):
            ux, uy = self.xy[point, 0], self.xy[point, 1]
            vx, vy = self.xy[point + 1, 0], self.xy[point + 1, 1]
            turn = orient(ax, ay, bx, by, ux, uy)
            if turn == 0:
                is_between = compare_points(ax, ay, ux, uy) == compare_points(ux, uy, bx, by)
                if is_between and self.side(ux, uy, bx, by) == OUTSIDE:
                    return True
            elif (
                turn == -orient(ax, ay, bx, by, vx, vy)
                and orient(ux, uy, vx, vy, ax, ay) * orient(ux, uy, vx, vy, bx, by) < 0
            ):
                return True
        return False
