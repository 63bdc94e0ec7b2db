"""The step and the order for a map with arcs (sections 2.4 and 2.5 of the traversal paper)."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from dcelkit.arcs.arc_map import ArcMap
from dcelkit.arcs.curve import Point, exact
from dcelkit.arcs.nearness import Nearness, foot, nearness
from dcelkit.traversal.loop import Traversal


def start_edge(arcs: ArcMap, point: Point) -> int:
    """A half-edge of the face that holds `point`.

    On a border it passes or leaves the point, and its face has the lowest feature there.
    """
    edges, at = np.arange(len(arcs.boxes)), exact(point)

    def touches(half_edge: int) -> bool:
        found = foot(arcs.curves[half_edge], at)
        return arcs.curves[half_edge].start == point or (found is not None and found[2] == 0)

    def precedence(half_edge: int) -> tuple[bool, int]:
        feature = arcs.feature[arcs.face[half_edge]]
        return feature < 0, feature

    touching = list(filter(touches, arcs.sketch.near(*point, edges)))
    return min(touching, key=precedence) if touching else arcs.facing(point, edges)


def _exact_nearness(arcs: ArcMap, point: Point, first: int) -> Callable[[int], Nearness]:
    at = exact(point)

    @lru_cache(1024)  # of fixed size: rational arithmetic is slow, and neighbours ask again
    def measure(half_edge: int) -> Nearness:
        return nearness(arcs.curves[half_edge], at, arcs.curves[first])

    return measure


class ArcTraversal(Traversal):
    """A face's entry is its least half-edge by `nearness` to the start point.

    Bounds from the map's sketch settle a comparison, unless it is a tie or nearly one.
    `inside` is a mask of the faces that have the region's value. All that lies beyond one cycle
    of the region's border is one cell, as in `RegionTraversal`.
    """

    def __init__(self, arcs: ArcMap, point: Point, inside: np.ndarray) -> None:
        first = start_edge(arcs, point)
        Traversal.__init__(self, first)
        self.sketch, self.exact_nearness = arcs.sketch, _exact_nearness(arcs, point, first)
        self.origin, self.face, self.rank = arcs.origin, arcs.face, arcs.rank
        self.nexts, self.prevs = np.array(arcs.next, np.int32), np.array(arcs.prev, np.int32)
        self.loop_next, self.loop_prev = arcs.loop_next, arcs.loop_prev
        self.inside, self.start_face = inside.view(np.uint8), arcs.face[first]
        self.x, self.y = point

    def is_inside(self, half_edge: int) -> bool:
        return self.inside[self.face[half_edge]]

    def is_border(self, half_edge: int) -> bool:
        return self.is_inside(half_edge) and not self.is_inside(half_edge ^ 1)

    def next(self, half_edge: int) -> int:
        is_inside = self.is_inside(half_edge)
        return self.loop_next[half_edge] if is_inside else self.round_border(half_edge, True)

    def prev(self, half_edge: int) -> int:
        is_inside = self.is_inside(half_edge)
        return self.loop_prev[half_edge] if is_inside else self.round_border(half_edge, False)

    def round_border(self, half_edge: int, forward: bool) -> int:
        """Step along the outer side of the region's border, turning through its own faces."""
        half_edge ^= 1
        while self.is_inside(half_edge):
            half_edge = (self.prevs[half_edge] if forward else self.nexts[half_edge]) ^ 1
        return half_edge

    def reports_vertex(self, half_edge: int) -> bool:
        """Whether its origin is reported on passing this half-edge of the region.

        That is the vertex's first half-edge, or on the region's border its first along that.
        """
        has_earlier = False
        other = self.prevs[half_edge] ^ 1
        while other != half_edge:
            if self.is_border(other):
                if not self.is_border(half_edge):
                    return False
                has_earlier |= self.rank[other] < self.rank[half_edge]
            other = self.prevs[other] ^ 1
        if not self.is_border(half_edge):
            return self.rank[half_edge] == 0
        # Faces that meet only at this corner are both the region's if one border passes both.
        ahead = self.next(half_edge ^ 1)
        while has_earlier and ahead != half_edge ^ 1:
            other = ahead ^ 1
            if (
                self.origin[other] == self.origin[half_edge]
                and self.rank[other] < self.rank[half_edge]
            ):
                return False
            ahead = self.next(ahead)
        return True

    def nominate(self, half_edge: int) -> bool:
        self.sketch.bound(half_edge, self.x, self.y)
        self.nominee, self.least, self.most = half_edge, self.sketch.least, self.sketch.most
        return self.face[half_edge] != self.start_face

    def beats_nominee(self, half_edge: int) -> bool:
        self.sketch.bound(half_edge, self.x, self.y)
        if self.sketch.most < self.least or self.sketch.least > self.most:
            return self.sketch.most < self.least
        return self.exact_nearness(half_edge) < self.exact_nearness(self.nominee)
