"""The features at a point, found from their rings as they were given: no DCEL is built.

Each cell of an adaptive grid lists the runs of edges that meet it, and how often each ring winds
around its lower left corner. The path from there to the point is that of `grid`. Rings never meet
each other here, so features that overlap cost no more than features that do not.
"""

from collections.abc import Callable

import cython
import numpy as np

from dcelkit.geometry.shapes import Box
from dcelkit.support.lists import IntList
from dcelkit.support.record import record

if not cython.compiled:
    from math import fabs

    from dcelkit.geometry.predicates import on_segment, orient
    from dcelkit.location.grid import BATCH, cell_of, crosses_column, crosses_row
    from dcelkit.support.memory import prefetch

    RING, WINDING, FIRST, STOP, RUN = range(5)


@record
class RingGrid:
    """Cells are laid out as in `Grid`. A ring is known by its number among the paths.

    records   int32: an entry for each top cell, and then the records. An entry from 0 up is 1 + the
              only feature in the cell, which fills it, or 0 for none; else ~entry is the place of
              its record. A branch: -k, then entries for its k by k cells. A leaf: the number of its
              runs, then the runs in order of ring. A run is a RING; a WINDING number, which over
              the ring's runs adds up to that at the corner; and the edges that leave the points
              from FIRST up to STOP, perhaps none.
    feature   int32: that of each ring
    shell     int32: that of each ring; a shell is its own
    is_stray  whether a hole lies wholly outside its shell, and so is a shell
    """

    xy: np.ndarray
    bounds: Box | None
    size: float
    first_column: int
    first_row: int
    rows: int
    records: np.ndarray
    feature: np.ndarray
    shell: np.ndarray
    is_stray: Callable[[int], bool]

    @property
    def nbytes(self) -> int:
        return self.records.nbytes


class RingSearch:
    """One thread's use of a RingGrid. `overlapped` counts the points within several features.
    `close` lists those that graze an edge: their answers are exact too, but the builder rounds the
    places where edges cross, and so may put them on the other side.

    For the feature in hand it keeps:

    rings, windings  the rings in the leaf, and how often each winds around the nudged point
    spokes           for each edge that leaves or reaches the point: its ring's place in `rings`,
                     its other end, and 1 if it leaves or -1 if it arrives
    """

    def __init__(self, grid: RingGrid) -> None:
        self.xy, self.records = grid.xy, grid.records
        self.feature, self.shell, self.is_stray = grid.feature, grid.shell, grid.is_stray
        self.west, self.south, self.east, self.north = grid.bounds or (1.0, 1.0, 0.0, 0.0)
        self.size, self.close = grid.size, IntList()
        self.margin = max(-self.west, -self.south, self.east, self.north) * 2.0**-48
        self.first_column, self.first_row, self.rows = grid.first_column, grid.first_row, grid.rows
        self.rings, self.windings, self.spokes = IntList(), IntList(), IntList()
        self.entries, self.going = np.empty((2, BATCH), np.int32)
        self.sizes = np.empty(BATCH)
        self.steps = self.tests = self.overlapped = 0

    def run(self, points: np.ndarray, all_features: bool) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of a point and the lowest feature that holds or touches it, or -1, in order.

        With `all_features`, a pair for each such feature.
        """
        self.all_features = all_features
        self.found, owners = IntList(points.shape[0]), IntList(points.shape[0])
        with cython.nogil:
            for batch in range((points.shape[0] + BATCH - 1) // BATCH):
                start = batch * BATCH
                count = min(BATCH, points.shape[0] - start)
                self.descend(points, start, count)
                for i in range(count):
                    if self.entries[i] >= 0:
                        self.found.push(self.entries[i] - 1)
                    else:
                        self.x, self.y = points[start + i, 0], points[start + i, 1]
                        self.is_close = False
                        self.search_leaf(~self.entries[i], self.sizes[i])
                        if self.is_close:
                            self.close.push(start + i)
                    while owners.size < self.found.size:
                        owners.push(start + i)
        return owners.array(), self.found.array()

    def descend(self, points: np.ndarray, start: int, count: int) -> None:
        """Find the `entries` and `sizes` of the cells of a batch. It takes each step together, so
        that its cache misses overlap; meanwhile an entry is the place of the next one.
        """
        going, scale = 0, 1 / self.size
        for i in range(count):
            x, y = points[start + i, 0], points[start + i, 1]
            self.entries[i], self.sizes[i] = 0, self.size
            if self.west <= x <= self.east and self.south <= y <= self.north:
                column = cell_of(x, self.size, scale) - self.first_column
                self.entries[i] = column * self.rows + cell_of(y, self.size, scale) - self.first_row
                prefetch(cython.address(self.records[self.entries[i]]))
                self.going[going] = i
                going += 1
        while going:
            before, going = going, 0
            for turn in range(before):
                i = self.going[going] = self.going[turn]
                entry = self.entries[i] = self.records[self.entries[i]]
                prefetch(cython.address(self.records[max(~entry, 0)]))
                going += entry < 0
            before, going = going, 0
            for turn in range(before):
                i = self.going[going] = self.going[turn]
                at = ~self.entries[i]
                split = -self.records[at]
                if split < 0:
                    for run in range(min(-split, 4)):
                        prefetch(
                            cython.address(self.xy[self.records[at + 1 + RUN * run + FIRST], 0])
                        )
                        prefetch(
                            cython.address(self.xy[self.records[at + 1 + RUN * run + STOP], 0])
                        )
                    continue
                size = self.sizes[i] = self.sizes[i] / split
                column = cell_of(points[start + i, 0], size, 1 / size) & (split - 1)
                row = cell_of(points[start + i, 1], size, 1 / size) & (split - 1)
                self.entries[i] = at + 1 + column * split + row
                prefetch(cython.address(self.records[self.entries[i]]))
                going += 1

    def search_leaf(self, at: int, size: float) -> int:
        self.left = cell_of(self.x, size, 1 / size) * size
        self.bottom = cell_of(self.y, size, 1 / size) * size
        at, stop = at + 1, at + 1 + RUN * self.records[at]
        before, within = self.found.size, 0
        while at < stop:
            feature = self.feature[self.records[at + RING]]
            self.rings.size = self.windings.size = self.spokes.size = 0
            while at < stop and self.feature[self.records[at + RING]] == feature:
                self.follow(at)
                at += RUN
            is_within = self.spokes.size == 0
            if self.covers() or (not is_within and self.touches()):
                if self.all_features or self.found.size == before:
                    self.found.push(feature)
                within += is_within
                if within == 2 and not self.all_features:
                    break
        self.overlapped += within > 1
        return self.found.push(-1) if self.found.size == before else 0

    def follow(self, at: int) -> int:
        """Take in the run at this place of `records`."""
        ring, winding = self.records[at + RING], self.records[at + WINDING]
        if not self.rings.size or self.rings.items[self.rings.size - 1] != ring:
            self.rings.push(ring)
            self.windings.push(0)
        x, y, bottom = self.x, self.y, self.bottom
        left, right = x - self.margin, x + self.margin
        self.steps += self.records[at + STOP] - self.records[at + FIRST]
        for a in range(self.records[at + FIRST], self.records[at + STOP]):
            ax, ay, bx, by = self.xy[a, 0], self.xy[a, 1], self.xy[a + 1, 0], self.xy[a + 1, 1]
            if (ay > bottom) != (by > bottom):
                self.tests += 2
                winding += crosses_row(ax, ay, bx, by, bottom, self.left, x)
            if ((ax <= right) | (bx <= right)) & ((ax >= left) | (bx >= left)):
                self.tests += 2
                winding += crosses_column(ax, ay, bx, by, x, bottom, y)
                if on_segment(ax, ay, bx, by, x, y):
                    self.add_spoke(a, -1)
                    self.add_spoke(a + 1, 1)
                self.is_close |= self.grazes(ax, ay, bx, by)
        self.windings.items[self.windings.size - 1] += winding
        return 0

    def grazes(self, ax: float, ay: float, bx: float, by: float) -> bool:
        """Whether the point is within rounding of a slanted edge, and not at its end."""
        x, y, dx, dy = self.x, self.y, bx - ax, by - ay
        if fabs(dx * (y - ay) - dy * (x - ax)) > self.margin * (fabs(dx) + fabs(dy)):
            return False
        if dx == 0 or dy == 0 or (ax == x and ay == y) or (bx == x and by == y):
            return False
        return min(ay, by) - self.margin <= y <= max(ay, by) + self.margin

    def add_spoke(self, end: int, sign: int) -> int:
        if self.xy[end, 0] != self.x or self.xy[end, 1] != self.y:
            for spoke in range(0, self.spokes.size, 3):
                self.is_close |= self.is_needle(end, self.spokes.items[spoke + 1])
            self.spokes.push(self.rings.size - 1)
            self.spokes.push(end)
            self.spokes.push(sign)
        return 0

    def is_needle(self, a: int, b: int) -> bool:
        """Whether the spokes to these two points coincide but for rounding."""
        ax, ay = self.xy[a, 0] - self.x, self.xy[a, 1] - self.y
        bx, by = self.xy[b, 0] - self.x, self.xy[b, 1] - self.y
        if ax * bx + ay * by <= 0 or (ax == bx and ay == by):
            return False
        return fabs(ax * by - ay * bx) <= self.margin * (fabs(ax + bx) + fabs(ay + by))

    def covers(self) -> int:
        """Whether the feature covers a place with these `windings`, by the rules of `covering`."""
        shell, is_inside = -1, False
        for place in range(self.rings.size):
            ring = self.rings.items[place]
            if self.windings.items[place] == 0:
                continue
            if self.shell[ring] == ring:
                if is_inside:
                    break
                shell, is_inside = ring, True
            elif self.shell[ring] == shell:
                is_inside = False
            else:
                with cython.gil:
                    if self.is_stray(ring):
                        return True
        return is_inside

    def touches(self) -> int:
        """Whether the feature covers any sector between the spokes. A spike covers none."""
        while self.spokes.size:
            first = self.spokes.items[1]
            for spoke in range(3, self.spokes.size, 3):
                if self.turns(self.spokes.items[spoke + 1], first) < 0:
                    first = self.spokes.items[spoke + 1]
            for spoke in range(self.spokes.size - 3, -1, -3):  # cross all those that coincide
                if self.turns(self.spokes.items[spoke + 1], first) == 0:
                    self.windings.items[self.spokes.items[spoke]] += self.spokes.items[spoke + 2]
                    for part in range(2, -1, -1):
                        self.spokes.items[spoke + part] = self.spokes.pop()
            if self.covers():
                return True
        return False

    def turns(self, a: int, b: int) -> int:
        """Counterclockwise from the nudge, just north of east: -1 if a is before b, 1 if after."""
        x, y = self.x, self.y
        ax, ay, bx, by = self.xy[a, 0], self.xy[a, 1], self.xy[b, 0], self.xy[b, 1]
        a_is_early, b_is_early = ay > y or (ay == y and ax < x), by > y or (by == y and bx < x)
        if a_is_early != b_is_early:
            return -1 if a_is_early else 1
        return -orient(x, y, ax, ay, bx, by)
