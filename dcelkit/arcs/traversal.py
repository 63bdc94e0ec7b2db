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

    touching = list(filter(touches, arcs.near(point, edges)))
    return min(touching, key=precedence) if touching else arcs.facing(point, edges)


class ArcTraversal(Traversal):
    """A face's entry is its least half-edge by `nearness` to the start point.

    With `inside`, which tells the faces that have the region's value, all that lies beyond one
    cycle of the region's border is one cell, as in `RegionTraversal`.
    """

    def __init__(
        self, arcs: ArcMap, point: Point, inside: Callable[[int], bool] = lambda face: True
    ) -> None:
        first = start_edge(arcs, point)
        super().__init__(first)
        self._arcs, self._start_face = arcs, arcs.face[first]
        self.is_inside = lambda half_edge: inside(arcs.face.item(half_edge))
        at = exact(point)

        @lru_cache(1024)  # of fixed size: rational arithmetic is slow, and neighbours ask again
        def measure(half_edge: int) -> Nearness:
            return nearness(arcs.curves[half_edge], at, arcs.curves[first])

        self._measure = measure

    def next(self, half_edge: int) -> int:
        return self._step(half_edge, self._arcs.loop_next, self._arcs.prev)

    def prev(self, half_edge: int) -> int:
        return self._step(half_edge, self._arcs.loop_prev, self._arcs.next)

    def _step(self, half_edge: int, along: list[int], against: list[int]) -> int:
        if self.is_inside(half_edge):
            return along[half_edge]
        half_edge = against[half_edge ^ 1] ^ 1
        while self.is_inside(half_edge):  # turn through the region's own faces
            half_edge = against[half_edge] ^ 1
        return half_edge

    def reports_vertex(self, half_edge: int) -> bool:
        """Whether its origin is reported on passing this half-edge of the region.

        That is the vertex's first half-edge, or on the region's border its first along that.
        """
        around = self._arcs.leaving[self._arcs.origin[half_edge]]
        bordering = [h for h in around if self.is_inside(h) and not self.is_inside(h ^ 1)]
        if half_edge not in bordering:
            return not bordering and half_edge == around[0]
        # Faces that meet only at this corner are both the region's if one border passes both.
        earlier = bordering[: bordering.index(half_edge)]
        ahead = self.next(half_edge ^ 1)
        while earlier and ahead != half_edge ^ 1:
            if ahead ^ 1 in earlier:
                return False
            ahead = self.next(ahead)
        return True

    def nominate(self, half_edge: int) -> bool:
        self._nominee = half_edge
        return self._arcs.face[half_edge] != self._start_face

    def beats_nominee(self, half_edge: int) -> bool:
        return self._measure(half_edge) < self._measure(self._nominee)
