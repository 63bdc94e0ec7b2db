"""Building the adaptive grid, in time and space about linear in the number of edges."""

import bisect
import math

import cython
import numpy as np

from dcelkit.location.grid import Grid
from dcelkit.support.lists import IntList
from dcelkit.support.threads import over_ranges
from dcelkit.topology.dcel import Dcel

if not cython.compiled:
    from math import fabs

    from dcelkit.geometry.predicates import segment_meets_box
    from dcelkit.location.grid import cell_of, crosses_column, crosses_row
    from dcelkit.support.memory import prefetch

DEEPEST = 5
MOST_TOP_CELLS = 1 << 21


def build_grid(dcel: Dcel) -> Grid:
    if dcel.bounds is None:
        return Grid(1.0, 0, 0, 0, 0.0, np.empty(0, np.int32), np.empty(0, np.int32))
    west, south, east, north = dcel.bounds
    finest = max(-west, -south, east, north, 1e-280) * 2.0**-50  # keeps cell corners exact
    ends = dcel.verified().edge_ends(np.arange(0, dcel.edge_count, 1 + dcel.edge_count // 4096))
    mean_length = np.abs(ends[:, 1] - ends[:, 0]).sum() / len(ends)
    wanted = min(2 * dcel.edge_count, MOST_TOP_CELLS)
    width, height = east - west, north - south
    size = max(math.sqrt(width / wanted) * math.sqrt(height), (width + height) / wanted)
    size = 2.0 ** math.ceil(math.log2(max(size, mean_length / 4, finest)))
    # The lowest row lies below the map, so that every column starts in face 0.
    first_column, first_row = int(west // size), int(south // size) - 1
    columns, rows = int(east // size) + 1 - first_column, int(north // size) + 1 - first_row

    def column_of(vertex: int) -> int:
        if 0 < vertex < dcel.vertex_count:
            return int(dcel.xy[vertex, 0] // size)
        return first_column + (columns if vertex else 0)

    def build_strip(start: int, stop: int) -> tuple[np.ndarray, np.ndarray, float]:
        """The columns from that of one vertex to that of another, so that threads work alike."""
        column, width = column_of(start), column_of(stop) - column_of(start)
        if not width:
            return np.empty(0, np.int32), np.empty(0, np.int32), 0.0
        return GridBuilder(dcel, size, finest).run(column, first_row, width, rows)

    strips = over_ranges(build_strip, dcel.vertex_count, 50_000)
    placed = 0
    for cells, records, _ in strips:
        cells[cells < 0] -= placed
        placed += len(records)
    cells, records = (np.concatenate([strip[part] for strip in strips]) for part in (0, 1))
    effort = round(sum([strip[2] for strip in strips]) / len(cells), 3)
    return Grid(size, first_column, first_row, rows, effort, cells, records)


class GridBuilder:
    """Divides blocks of cells, depth first.

    The block in hand is `columns` by `rows` cells of `size`, from cell (column, row). On `stack`
    it has a count for each cell, then the change of face from the previous corner (that to the
    west; in the first column, to the south), and then the cells' lists of edges.
    """

    def __init__(self, dcel: Dcel, size: float, finest: float) -> None:
        self.xy, self.origin = dcel.xy, dcel.origin
        self.cycle, self.cycle_face = dcel.cycle, dcel.cycle_face
        self.size, self.finest = size, finest
        # A cell with more edges is divided. On a huge map that costs more than most runs save.
        self.leaf_edges = min(max(dcel.edge_count**2 >> 36, 8), 256)
        self.effort = 0.0
        self.records = IntList(3 * dcel.edge_count)
        self.stack, self.pairs = IntList(3 * dcel.edge_count), IntList(3 * dcel.edge_count)

    def run(
        self, column: int, row: int, columns: int, rows: int
    ) -> tuple[np.ndarray, np.ndarray, float]:
        """The cells and records of a strip of top cells, and the sum of their efforts."""
        self.column, self.row, self.columns, self.rows = column, row, columns, rows
        west, east = self.column * self.size, (self.column + self.columns) * self.size
        x = np.asarray(self.xy)[:, 0]
        within = cython.cast(cython.int, bisect.bisect_left(x, west))
        beyond = cython.cast(cython.int, bisect.bisect_right(x, east))
        top_size = self.size
        cells = self.columns * self.rows
        with cython.nogil:
            for edge in range(self.origin.shape[0] // 2):
                if self.origin[2 * edge] >= beyond:
                    break
                if self.origin[2 * edge + 1] >= within:
                    self.stack.items[self.stack.size] = edge
                    self.stack.size += 1
            self.records.reserve(cells)
            self.records.size = cells
            self.fill(0, self.stack.size, 0, 0, cells, 0)
        written = self.records.array()
        return written[:cells], written[cells:], self.effort / top_size / top_size

    def fill(self, start: int, stop: int, face: int, entries: int, base: int, depth: int) -> int:
        """Write the entries of the block, whose edges are stack[start:stop] and whose corner is in
        `face`, to `records` from `entries` on. Places count from `base`.
        """
        self.distribute(start, stop)
        column, row, rows, size = self.column, self.row, self.rows, self.size
        counts, flips, cells = self.counts, self.flips, self.columns * self.rows
        self.stack.items[flips] = face
        first = flips + cells
        for cell in range(cells):
            if cell:
                previous = cell - rows if cell >= rows else cell - 1
                self.stack.items[flips + cell] ^= self.stack.items[flips + previous]
            face = self.stack.items[flips + cell]
            end = flips + cells + self.stack.items[counts + cell]
            self.records.items[entries + cell] = (
                face if end == first else ~(self.records.size - base)
            )
            if end == first:
                continue
            split = self.choose_split(first, end, size) if depth < DEEPEST else 1
            if split == 1:
                self.effort += (end - first) * size * size
                self.write_leaf(first, end, face)
            else:
                branch = self.records.size
                self.records.push(-split)
                self.records.reserve(self.records.size + split * split)
                self.records.size += split * split
                self.column, self.row = (column + cell // rows) * split, (row + cell % rows) * split
                self.columns, self.rows, self.size = split, split, size / split
                self.fill(first, end, face, branch + 1, branch, depth + 1)
            first = end
        self.stack.size = counts
        return 0

    def distribute(self, start: int, stop: int) -> int:
        """Sort the edges into the block's cells. Each count ends up as the end of its list."""
        cells = self.columns * self.rows
        self.counts, self.flips = self.stack.size, self.stack.size + cells
        lists = self.flips + cells
        self.stack.reserve(lists)
        for place in range(self.counts, lists):
            self.stack.items[place] = 0
        self.pairs.size = 0
        size, scale = self.size, 1 / self.size
        left, right = self.column * size, (self.column + self.columns) * size
        bottom, top = self.row * size, (self.row + self.rows) * size
        for place in range(start, stop):
            prefetch(cython.address(self.origin[2 * self.stack.items[min(place + 16, stop - 1)]]))
            soon = self.stack.items[min(place + 8, stop - 1)]
            prefetch(cython.address(self.xy[self.origin[2 * soon], 0]))
            prefetch(cython.address(self.xy[self.origin[2 * soon + 1], 0]))
            self.load(self.stack.items[place])
            low_y, high_y = min(self.ay, self.by), max(self.ay, self.by)
            west = cell_of(max(self.ax, left), size, scale)
            south = cell_of(max(low_y, bottom), size, scale)
            # Cells are closed here: an edge that starts on a line touches the cells before it.
            west -= west > self.column and west * size == self.ax
            south -= south > self.row and south * size == low_y
            if (
                west * size < self.ax
                and self.bx < (west + 1) * size <= right
                and south * size < low_y
                and high_y < (south + 1) * size <= top
            ):
                self.enter((west - self.column) * self.rows + south - self.row)
            else:
                east = min(
                    cell_of(min(self.bx, right), size, scale), self.column + self.columns - 1
                )
                north = min(cell_of(min(high_y, top), size, scale), self.row + self.rows - 1)
                self.spread(west, south, east + 1, north + 1)

        self.stack.reserve(lists + self.pairs.size // 2)
        self.stack.size = lists + self.pairs.size // 2
        total = 0
        for place in range(self.counts, self.flips):
            count = self.stack.items[place]
            self.stack.items[place] = total
            total += count
        for pair in range(0, self.pairs.size, 2):
            place = self.counts + self.pairs.items[pair]
            self.stack.items[lists + self.stack.items[place]] = self.pairs.items[pair + 1]
            self.stack.items[place] += 1
        return 0

    def load(self, edge: int) -> None:
        a, b = self.origin[2 * edge], self.origin[2 * edge + 1]
        self.edge = edge
        self.ax, self.ay, self.bx, self.by = (
            self.xy[a, 0],
            self.xy[a, 1],
            self.xy[b, 0],
            self.xy[b, 1],
        )

    def enter(self, cell: int) -> int:
        self.stack.items[self.counts + cell] += 1
        self.pairs.push(cell)
        return self.pairs.push(self.edge)

    def spread(self, west: int, south: int, east: int, north: int) -> int:
        """Enter the loaded edge in each cell of this range that it meets, by halving the range."""
        ax, ay, bx, by = self.ax, self.ay, self.bx, self.by
        left, bottom, right, top = (
            west * self.size,
            south * self.size,
            east * self.size,
            north * self.size,
        )
        if (
            west >= east
            or south >= north
            or not segment_meets_box(ax, ay, bx, by, left, bottom, right, top)
        ):
            return 0
        if east - west > north - south:
            middle = west + (east - west) // 2
            self.spread(west, south, middle, north)
            return self.spread(middle, south, east, north)
        if north - south > 1:
            middle = south + (north - south) // 2
            self.spread(west, south, east, middle)
            return self.spread(west, middle, east, north)
        cell = (west - self.column) * self.rows + south - self.row
        above, below = self.cycle[2 * self.edge], self.cycle[2 * self.edge + 1]
        flip = self.cycle_face[above] ^ self.cycle_face[below]
        if east < self.column + self.columns and crosses_row(ax, ay, bx, by, bottom, left, right):
            self.stack.items[self.flips + cell + self.rows] ^= flip
        if cell < self.rows - 1 and crosses_column(ax, ay, bx, by, left, bottom, top):
            self.stack.items[self.flips + cell + 1] ^= flip
        return self.enter(cell)

    def choose_split(self, start: int, stop: int, size: float) -> int:
        """Into how many columns and rows to divide a cell: 1 if its edges are few, or so long that
        they would only be copied from cell to cell.
        """
        if stop - start <= self.leaf_edges:
            return 1
        stride = (stop - start) // 8
        length = 0.0  # the mean of a sample, in cells
        for sample in range(8):
            self.load(self.stack.items[start + sample * stride])
            length += min(max(self.bx - self.ax, fabs(self.by - self.ay)) / size, 1.0) / 8
        split = 1
        while (
            2 * split * split < stop - start
            and 2 * split * length < 1.5
            and size > 2 * split * self.finest
        ):
            split *= 2
        return split

    def write_leaf(self, start: int, stop: int, face: int) -> int:
        at = self.records.size
        self.records.reserve(at + 2 + stop - start)
        self.records.size += 2 + stop - start
        self.records.items[at], self.records.items[at + 1] = stop - start, face
        for place in range(start, stop):
            self.records.items[at + 2 + place - start] = self.stack.items[place]
        return 0
