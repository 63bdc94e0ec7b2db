"""Building the grid of rings, in one pass over the points for each level of cells."""

import math
from functools import cache, partial

import cython
import numpy as np

from dcelkit.geometry.shapes import HOLE, SHELL, Shapes, bounds_of
from dcelkit.location.rings import RingGrid
from dcelkit.support.lists import IntList

if not cython.compiled:
    from math import fabs

    from dcelkit.geometry.predicates import segment_meets_box
    from dcelkit.location.grid import cell_of, crosses_column, crosses_row
    from dcelkit.location.rings import FIRST, RING, RUN, STOP, WINDING

DEEPEST = 8
MOST_TOP_CELLS = 1 << 19


def build_ring_grid(shapes: Shapes, boxes: np.ndarray) -> RingGrid:
    """`boxes` are the bounds of the paths. Lines and points are left out."""
    paths = np.arange(len(shapes.path_kind), dtype=np.int32)
    shell = np.maximum.accumulate(np.where(shapes.path_kind == HOLE, np.int32(0), paths))
    rings = paths[shapes.path_kind <= HOLE]
    runs = np.zeros((len(rings), RUN), np.int32)
    runs[:, RING], runs[:, FIRST] = rings, shapes.path_start[rings]
    runs[:, STOP] = shapes.path_start[rings + 1] - 1
    bounds = bounds_of(boxes[rings].reshape(-1, 2))
    west, south, east, north = bounds or (0.0, 0.0, 0.0, 0.0)
    finest = max(-west, -south, east, north, 1e-280) * 2.0**-50  # keeps cell corners exact
    size = _cell_size(shapes.xy, runs, boxes[rings], east - west, north - south)
    size = 2.0 ** math.ceil(math.log2(max(size, finest)))
    # The lowest row lies below the map, where no ring winds.
    column, row = int(west // size), int(south // size) - 1
    columns, rows = int(east // size) + 1 - column, int(north // size) + 1 - row
    feature = shapes.path_feature()
    builder = RingGridBuilder(shapes.xy, boxes, feature, shell, finest)
    records = builder.run(runs, size, column, row, columns, rows)
    is_stray = cache(partial(_is_stray, shapes, shell))
    return RingGrid(shapes.xy, bounds, size, column, row, rows, records, feature, shell, is_stray)


def _cell_size(
    xy: np.ndarray, runs: np.ndarray, boxes: np.ndarray, width: float, height: float
) -> float:
    """The least at which there are not too many cells, rings around them, or edges across them."""
    counts = runs[:, STOP] - runs[:, FIRST]
    edges = int(counts.sum())
    if not edges:
        return max(width, height)
    sample, ends = np.arange(0, edges, 1 + edges // 4096), np.cumsum(counts)
    run = np.searchsorted(ends, sample, "right")
    sample += runs[run, STOP] - ends[run]
    length = np.abs(xy[sample + 1] - xy[sample]).sum() / len(sample) * edges
    area = (boxes[:, 2:] - boxes[:, :2]).prod(axis=1).sum()
    cells, room = min(4 * edges, MOST_TOP_CELLS), max(edges, min(64 * edges, 4 * MOST_TOP_CELLS))
    by_cells = max(math.sqrt(width / cells) * math.sqrt(height), (width + height) / cells)
    return max(by_cells, math.sqrt(area / room), length / room)


def _is_stray(shapes: Shapes, shell: np.ndarray, hole: int) -> bool:
    """Asked only when a point is in a hole and not in its shell, so never of a valid polygon."""
    from dcelkit.topology.builder import build_dcel

    paths = len(shapes.path_kind)
    apart = Shapes(
        shapes.xy, shapes.path_start, np.full(paths, SHELL, np.uint8), np.arange(paths + 1)
    )
    dcel = build_dcel(apart.take(np.array([shell[hole], hole])))
    return bool(dcel.depths(np.arange(dcel.face_count)).max() < 2)


class RingGridBuilder:
    """Divides blocks of cells, depth first.

    The block in hand is `columns` by `rows` cells of `size`, from cell (column, row). Its runs are
    cut into `pieces`, each a cell and a run, which are then sorted by cell onto `stack`. For each
    cell, `last` is the place of its latest piece, or 0, and `changes` is how the winding number of
    the ring in hand differs from that at the previous corner, as in `GridBuilder`.
    """

    def __init__(
        self,
        xy: np.ndarray,
        boxes: np.ndarray,
        feature: np.ndarray,
        shell: np.ndarray,
        finest: float,
    ) -> None:
        self.xy, self.boxes, self.finest = xy, boxes, finest
        self.feature, self.shell = feature, shell
        # A cell with more edges is divided. On a huge map that costs more than most runs save.
        self.leaf_edges = min(max(len(xy) ** 2 >> 37, 16), 512)

    def run(
        self, runs: np.ndarray, size: float, column: int, row: int, columns: int, rows: int
    ) -> np.ndarray:
        """The entries of the top cells, and then the records."""
        self.size, self.column, self.row, self.columns, self.rows = size, column, row, columns, rows
        self.last, self.changes = np.zeros((2, max(columns * rows, 256)), np.int32)
        room = 8 * columns * rows + runs.size + self.xy.shape[0]
        self.records, self.stack, self.pieces = IntList(room), IntList(room), IntList(room)
        self.records.size, self.stack.size = columns * rows, runs.size
        self.stack.array()[:] = runs.ravel()
        with cython.nogil:
            self.fill(0, self.stack.size, 0, 0)
        return self.records.array()

    def fill(self, start: int, stop: int, entries: int, depth: int) -> int:
        """Write the entries of the block, whose runs are stack[start:stop], from `entries` on."""
        column, row, rows, size = self.column, self.row, self.rows, self.size
        cells, ends = self.columns * self.rows, self.stack.size
        self.distribute(start, stop)
        first = ends + cells
        for cell in range(cells):
            end = self.stack.items[ends + cell]
            at = self.records.size
            self.records.items[entries + cell] = ~at
            if end == first:
                self.records.items[entries + cell] = 0
            elif end == first + RUN and self.fills_cell(first):
                self.records.items[entries + cell] = 1 + self.feature[self.stack.items[first]]
            elif (split := self.choose_split(first, end, size) if depth < DEEPEST else 1) == 1:
                self.records.push((end - first) // RUN)
                for place in range(first, end):
                    self.records.push(self.stack.items[place])
            else:
                self.records.push(-split)
                self.records.reserve(at + 1 + split * split)
                self.records.size += split * split
                self.column, self.row = (column + cell // rows) * split, (row + cell % rows) * split
                self.columns, self.rows, self.size = split, split, size / split
                self.fill(first, end, at + 1, depth + 1)
            first = end
        self.stack.size = ends
        return 0

    def fills_cell(self, run: int) -> bool:
        ring = self.stack.items[run + RING]
        first, stop = self.stack.items[run + FIRST], self.stack.items[run + STOP]
        return first == stop and self.shell[ring] == ring

    def distribute(self, start: int, stop: int) -> int:
        """Push the end of each cell's list of runs, and then the lists."""
        self.pieces.size = 0
        while start < stop:
            self.ring, winding = self.stack.items[start + RING], 0
            while start < stop and self.stack.items[start + RING] == self.ring:
                winding += self.stack.items[start + WINDING]
                self.cut(self.stack.items[start + FIRST], self.stack.items[start + STOP])
                start += RUN
            self.wind(winding)

        cells, ends = self.columns * self.rows, self.stack.size
        total = ends + cells
        self.stack.reserve(total + self.pieces.size)
        for cell in range(cells):
            self.last[cell] = self.stack.items[ends + cell] = 0
        for number in range(self.pieces.size // (1 + RUN)):
            piece = number * (1 + RUN)
            self.stack.items[ends + self.pieces.items[piece]] += RUN
        for cell in range(cells):
            count = self.stack.items[ends + cell]
            self.stack.items[ends + cell] = total
            total += count
        for number in range(self.pieces.size // (1 + RUN)):
            piece = number * (1 + RUN)
            place = self.stack.items[ends + self.pieces.items[piece]]
            for part in range(RUN):
                self.stack.items[place + part] = self.pieces.items[piece + 1 + part]
            self.stack.items[ends + self.pieces.items[piece]] += RUN
        self.stack.size = total
        return 0

    def cut(self, first: int, stop: int) -> int:
        """Enter these edges in the cells that they meet. Most stay within the cell of the last."""
        size, scale = self.size, 1 / self.size
        while first < stop:
            ax, ay = self.xy[first, 0], self.xy[first, 1]
            column, row, end = cell_of(ax, size, scale), cell_of(ay, size, scale), first
            left, bottom = column * size, row * size
            right, top = left + size, bottom + size
            column, row = column - self.column, row - self.row
            if 0 <= column < self.columns and 0 <= row < self.rows and left < ax and bottom < ay:
                while (
                    end < stop
                    and left < self.xy[end + 1, 0] < right
                    and bottom < self.xy[end + 1, 1] < top
                ):
                    end += 1
            if end > first:
                self.enter(column * self.rows + row, first, end)
                first = end
            else:
                bx, by = self.xy[first + 1, 0], self.xy[first + 1, 1]
                self.frame(min(ax, bx), min(ay, by), max(ax, bx), max(ay, by))
                self.spread(first, self.west, self.south, self.east, self.north)
                first += 1
        return 0

    def frame(self, west: float, south: float, east: float, north: float) -> None:
        """Set the range of the block's cells, taken as closed, that this box meets."""
        size, scale = self.size, 1 / self.size
        column, row = cell_of(west, size, scale), cell_of(south, size, scale)
        self.west = max(column - (column * size == west) - self.column, 0)
        self.south = max(row - (row * size == south) - self.row, 0)
        self.east = min(cell_of(east, size, scale) + 1 - self.column, self.columns)
        self.north = min(cell_of(north, size, scale) + 1 - self.row, self.rows)

    def spread(self, edge: int, west: int, south: int, east: int, north: int) -> int:
        """Enter the edge in each cell of this range that it meets, by halving the range."""
        ax, ay = self.xy[edge, 0], self.xy[edge, 1]
        bx, by = self.xy[edge + 1, 0], self.xy[edge + 1, 1]
        left, right = (self.column + west) * self.size, (self.column + east) * self.size
        bottom, top = (self.row + south) * self.size, (self.row + north) * self.size
        if not segment_meets_box(ax, ay, bx, by, left, bottom, right, top):
            return 0
        if east - west > north - south:
            self.spread(edge, west, south, (west + east) // 2, north)
            return self.spread(edge, (west + east) // 2, south, east, north)
        if north - south > 1:
            self.spread(edge, west, south, east, (south + north) // 2)
            return self.spread(edge, west, (south + north) // 2, east, north)
        cell = west * self.rows + south
        if east < self.columns:
            self.changes[cell + self.rows] += crosses_row(ax, ay, bx, by, bottom, left, right)
        if cell < self.rows - 1:
            self.changes[cell + 1] += crosses_column(ax, ay, bx, by, left, bottom, top)
        self.enter(cell, edge, edge + 1)
        return 0

    def enter(self, cell: int, first: int, stop: int) -> int:
        """Give the cell these edges of the ring in hand, and return the place of their run."""
        run = self.last[cell]
        if (
            not run
            or self.pieces.items[run + RING] != self.ring
            or (first < stop and self.pieces.items[run + STOP] != first)
        ):
            self.pieces.push(cell)
            run = self.last[cell] = self.pieces.size
            self.pieces.push(self.ring)
            self.pieces.push(0)
            self.pieces.push(first)
            self.pieces.push(stop)
        elif first < stop:
            self.pieces.items[run + STOP] = stop
        return run

    def wind(self, winding: int) -> int:
        """Carry the ring's winding number from the block's corner to those within its box."""
        ring = self.ring
        self.frame(
            self.boxes[ring, 0], self.boxes[ring, 1], self.boxes[ring, 2], self.boxes[ring, 3]
        )
        # The corners just beyond the box have changes too, which lead back to 0.
        self.east, self.north = min(self.east + 1, self.columns), min(self.north + 1, self.rows)
        self.changes[0] += winding
        for column in range(self.west, self.east):
            for cell in range(column * self.rows + self.south, column * self.rows + self.north):
                if cell:
                    self.changes[cell] += self.changes[cell - self.rows if column else cell - 1]
                if self.changes[cell]:
                    run = self.enter(cell, 0, 0)
                    self.pieces.items[run + WINDING] = self.changes[cell]
        for column in range(self.west, self.east):
            for cell in range(column * self.rows + self.south, column * self.rows + self.north):
                self.changes[cell] = 0
        return 0

    def choose_split(self, start: int, stop: int, size: float) -> int:
        """Into how many columns and rows to divide a cell: 1 if its edges are few, or if long
        edges and large rings would only be copied from cell to cell.
        """
        edges = 0
        for number in range((stop - start) // RUN):
            run = start + number * RUN
            edges += self.stack.items[run + STOP] - self.stack.items[run + FIRST]
        if edges <= self.leaf_edges:
            return 1
        length, area = (
            0.0,
            0.0,
        )  # in cells: of the edges, judged by each run's middle one; of the rings
        for number in range((stop - start) // RUN):
            run = start + number * RUN
            first, end = self.stack.items[run + FIRST], self.stack.items[run + STOP]
            if first < end:
                a = first + (end - first) // 2
                dx, dy = self.xy[a + 1, 0] - self.xy[a, 0], self.xy[a + 1, 1] - self.xy[a, 1]
                length += min(max(fabs(dx), fabs(dy)) / size, 1.0) * (end - first)
            ring = self.stack.items[run + RING]
            if run == start or ring != self.stack.items[run - RUN + RING]:
                dx, dy = (
                    self.boxes[ring, 2] - self.boxes[ring, 0],
                    self.boxes[ring, 3] - self.boxes[ring, 1],
                )
                area += min(dx / size, 1.0) * min(dy / size, 1.0)
        split = 1
        while (
            split < 16
            and split * self.leaf_edges < 2 * edges
            and 2 * split * (length + split * area) < edges
            and size > 2 * split * self.finest
        ):
            split *= 2
        return split
