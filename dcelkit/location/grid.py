"""The default index: an adaptive grid whose cells know the face at their lower left corner.

A cell that no edge meets answers at once. In any other, go from the corner east and then north to
the point. Crossing an edge changes the face by the exclusive or of its two sides, so the order of
the crossings does not matter. The path is nudged off all edges and vertices, as in `nudged_side`.
"""

import cython
import numpy as np

from dcelkit.location.search import Search
from dcelkit.support.record import record
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.links import Links

if not cython.compiled:
    from dcelkit.geometry.predicates import nudged_side, on_segment
    from dcelkit.location.search import FACE, NOWHERE
    from dcelkit.support.memory import prefetch

    BATCH, FETCHED = 128, 8

    def cell_of(value: float, size: float, scale: float) -> int:
        return int(value // size)


@record
class Grid:
    """Cell (column, row) is the square from (column, row) * size; `size` is a power of two.

    cells    int32: an entry for each top cell, column by column from (first_column, first_row).
             An entry from 0 up is the cell's only face; else ~entry is the place of its record.
    records  int32. A leaf: the number of its edges, the face at its corner, the edges. A branch:
             -k, then entries for its k by k cells, whose places count from the branch's own.
    effort   the mean number of edges in the leaf of a random point
    """

    size: float
    first_column: int
    first_row: int
    rows: int
    effort: float
    cells: np.ndarray
    records: np.ndarray

    @property
    def nbytes(self) -> int:
        return self.cells.nbytes + self.records.nbytes


def crosses_row(
    ax: float, ay: float, bx: float, by: float, y: float, left: float, right: float
) -> int:
    """1 if the nudged path from (left, y) to (right, y) crosses the edge ab to its left side, -1
    if to its right side, else 0.
    """
    if (ay > y) == (by > y):
        return 0
    return (nudged_side(ax, ay, bx, by, right, y) - nudged_side(ax, ay, bx, by, left, y)) // 2


def crosses_column(
    ax: float, ay: float, bx: float, by: float, x: float, bottom: float, top: float
) -> int:
    """The same for the nudged path from (x, bottom) to (x, top)."""
    if (ax > x) == (bx > x):
        return 0
    return (nudged_side(ax, ay, bx, by, x, top) - nudged_side(ax, ay, bx, by, x, bottom)) // 2


class GridSearch(Search):
    """Reads, and so verifies, only the parts of a map file that its points lead to."""

    def __init__(self, dcel: Dcel, grid: Grid) -> None:
        Search.__init__(self, dcel.xy, dcel.bounds)
        self.links = Links(dcel)
        self.cells, self.records = grid.cells, grid.records
        self.first_record = cython.address(self.records[0]) if len(grid.records) else cython.NULL
        self.size, self.scale = grid.size, 1 / grid.size
        self.first_column, self.first_row, self.rows = grid.first_column, grid.first_row, grid.rows
        # For the points of a batch that are still on their way: the cell's size, and the point
        # with the place of the cell's record.
        self.sizes, self.places = np.empty(BATCH), np.empty((BATCH, 2), np.int64)

    def find_all(self, points: np.ndarray, hits: np.ndarray, elements: np.ndarray) -> int:
        """A batch takes each step together, so that its cache misses overlap."""
        with cython.nogil:
            for batch in range((points.shape[0] + BATCH - 1) // BATCH):
                start, stop = batch * BATCH, min((batch + 1) * BATCH, points.shape[0])
                for point in range(start, stop):
                    x, y = points[point, 0], points[point, 1]
                    if self.west <= x <= self.east and self.south <= y <= self.north:
                        column = cell_of(x, self.size, self.scale) - self.first_column
                        row = cell_of(y, self.size, self.scale) - self.first_row
                        # For now the element is the top cell, and NOWHERE means unanswered.
                        hits[point], elements[point] = NOWHERE, column * self.rows + row
                        prefetch(cython.address(self.cells[elements[point]]))
                    else:
                        elements[point] = self.beyond_bounds(x, y)
                        hits[point] = self.hit
                going = 0
                for point in range(start, stop):
                    if hits[point] == NOWHERE:
                        entry = self.read(cython.address(self.cells[elements[point]]))
                        hits[point], elements[point] = FACE, entry
                        going = self.follow(entry, going, point, 0, self.size)
                going = self.descend(points, elements, going)
                for i in range(going):
                    self.fetch_vertices(self.places[i, 1])
                for i in range(going):
                    point, self.hit = self.places[i, 0], FACE
                    x, y, size = points[point, 0], points[point, 1], self.sizes[i]
                    left, bottom = (
                        cell_of(x, size, 1 / size) * size,
                        cell_of(y, size, 1 / size) * size,
                    )
                    elements[point] = self.search_leaf(self.places[i, 1], left, bottom, x, y)
                    hits[point] = self.hit
        return 0

    def read(self, item: "cython.p_int") -> int:
        """`Links.read`, without a call into another kernel for a map that is in memory."""
        return self.links.read(item) if self.links.in_file else item[0]

    def origin(self, half_edge: int) -> int:
        return self.links.origin(half_edge) if self.links.in_file else self.links.origins[half_edge]

    def face(self, half_edge: int) -> int:
        cycle = self.read(cython.address(self.links.cycles[half_edge]))
        return self.read(cython.address(self.links.cycle_faces[cycle]))

    def follow(self, entry: int, going: int, point: int, base: int, size: float) -> int:
        """Add the point to the `going` ones, unless the entry is a face. Gives their new number.

        Which it is cannot be predicted, so nothing here branches on that.
        """
        at = base + (~entry & entry >> 31)
        self.places[going, 0], self.places[going, 1], self.sizes[going] = point, at, size
        prefetch(self.first_record + at)
        return going + (entry < 0)

    def descend(self, points: np.ndarray, elements: np.ndarray, going: int) -> int:
        """Take the points down the branches. Gives the number that reach a leaf with edges.

        Each round rewrites `places` as it reads it: first those at leaves, then those going on.
        """
        at_leaves = 0
        while at_leaves < going:
            first, stop, going = at_leaves, going, at_leaves
            for i in range(first, stop):
                point, at, size = self.places[i, 0], self.places[i, 1], self.sizes[i]
                split = -self.read(cython.address(self.records[at]))
                if split < 0:  # a leaf: it goes before those still on their way
                    self.places[going, 0], self.places[going, 1] = (
                        self.places[at_leaves, 0],
                        self.places[at_leaves, 1],
                    )
                    self.sizes[going] = self.sizes[at_leaves]
                    self.follow(~0, at_leaves, point, at, size)  # stay at this record
                    self.fetch_edges(at)
                    at_leaves, going = at_leaves + 1, going + 1
                    continue
                size /= split
                column = cell_of(points[point, 0], size, 1 / size) & (split - 1)
                row = cell_of(points[point, 1], size, 1 / size) & (split - 1)
                entry = self.read(cython.address(self.records[at + 1 + column * split + row]))
                elements[point] = entry
                going = self.follow(entry, going, point, at, size)
        return going

    def fetch_edges(self, at: int) -> int:
        for place in range(at + 2, at + 2 + min(self.records[at], FETCHED)):
            edge = self.read(cython.address(self.records[place]))
            prefetch(cython.address(self.links.origins[2 * edge]))
            prefetch(cython.address(self.links.cycles[2 * edge]))
        return 0

    def fetch_vertices(self, at: int) -> int:
        for place in range(at + 2, at + 2 + min(self.records[at], FETCHED)):
            prefetch(cython.address(self.xy[self.origin(2 * self.records[place]), 0]))
            prefetch(cython.address(self.xy[self.origin(2 * self.records[place] + 1), 0]))
        return 0

    def search_leaf(self, at: int, left: float, bottom: float, x: float, y: float) -> int:
        face = self.read(cython.address(self.records[at + 1]))
        self.steps += self.records[at]
        for place in range(at + 2, at + 2 + self.records[at]):
            edge = self.read(cython.address(self.records[place]))
            a, b = self.origin(2 * edge), self.origin(2 * edge + 1)
            if self.xy[a, 0] > x:
                break  # and so are all later edges
            ax, ay, bx, by = self.xy[a, 0], self.xy[a, 1], self.xy[b, 0], self.xy[b, 1]
            self.tests += 2 * ((ay > bottom) != (by > bottom)) + 2 * (bx > x)
            if bx >= x and on_segment(ax, ay, bx, by, x, y):
                return self.on_edge(edge, a, b, x, y)
            if crosses_row(ax, ay, bx, by, bottom, left, x) + crosses_column(
                ax, ay, bx, by, x, bottom, y
            ):
                face ^= self.face(2 * edge) ^ self.face(2 * edge + 1)
        return face
