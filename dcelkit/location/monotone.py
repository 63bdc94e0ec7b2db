"""A map in a frame, cut into monotone cells: the start of the triangulation and the chain tree."""

import cython
import numpy as np

from dcelkit.support.lists import IntList
from dcelkit.support.record import record
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.graph import Graph
from dcelkit.topology.labels import Labels
from dcelkit.topology.linking import Linker
from dcelkit.topology.noding import find_contacts


@record
class Cells:
    """A refinement of a map's faces, with twins at h ^ 1 as in a Dcel.

    xy            float64: `frame` corners of the frame, the map's vertices, and as many corners
    origin, next  int32, for each half-edge
    face          int32, for each half-edge: the map's face on its left; -1 outside the frame
    map_edge      int32, for each edge: the map's edge that it is, or -1
    """

    xy: np.ndarray
    origin: np.ndarray
    next: np.ndarray
    face: np.ndarray
    map_edge: np.ndarray
    frame: int

    @property
    def nbytes(self) -> int:
        return sum([a.nbytes for a in (self.xy, self.origin, self.next, self.face, self.map_edge)])


def monotone_cells(dcel: Dcel) -> tuple[Cells, dict[str, np.ndarray]]:
    """Cells in which every vertex but the first has an edge to the left, and every one but the
    last an edge to the right; and all their links, as `Linker` gives them.
    """
    edges, last = dcel.edge_count, dcel.verified().vertex_count + 3
    west, south, east, north = dcel.bounds or (0.0, 0.0, 0.0, 0.0)
    margin = max((east - west + north - south) / 8, max(-west, -south, east, north) / 2**40, 1e-300)
    corners = [
        (x, y) for x in (west - margin, east + margin) for y in (south - margin, north + margin)
    ]
    xy = np.concatenate([corners[:2], dcel.xy, corners[2:]])
    low = np.concatenate([[0, 0, 1], dcel.origin[::2] + 2, [last - 1]], dtype=np.int32)
    high = np.concatenate([[last - 1, 1, last], dcel.origin[1::2] + 2, [last]], dtype=np.int32)
    sides = np.concatenate(
        [[(0, -1), (-1, 0), (-1, 0)], dcel.edge_faces(), [(0, -1)]], dtype=np.int32
    )
    # Labels name rows of `sides`. No two edges are equal, so none are ever summed.
    label = np.arange(0, 2 * len(low), 2, dtype=np.int32)
    framed = Graph.of_segments(xy, low, high, label, Labels(0))

    diagonals = IntList()
    _find_diagonals(framed.first_edge, framed.high, find_contacts(framed)[1].edge_below, diagonals)
    start, end, under = diagonals.array().reshape(-1, 3).T
    sides = np.concatenate([sides, sides[under][:, [0, 0]]])
    label = np.arange(0, 2 * len(sides), 2, dtype=np.int32)
    graph = Graph.of_segments(xy, np.append(low, start), np.append(high, end), label, Labels(0))
    links = Linker(graph, np.full(len(xy), -1, np.int32)).run()
    row = graph.label >> 1
    map_edge = np.where((row >= 3) & (row < edges + 3), row - 3, -1)
    return Cells(xy, links["origin"], links["next"], sides.take(row, 0).ravel(), map_edge, 2), links


def _find_diagonals(
    first_edge: np.ndarray, high: np.ndarray, edge_below: np.ndarray, found: IntList
) -> int:
    """Lee and Preparata's regularisation. Appends both ends of each diagonal, and the edge below.

    The helper of an edge is the latest vertex in the strip of face above it.
    """
    helpers, arrivals = IntList(high.shape[0]), IntList(edge_below.shape[0])
    with cython.nogil:
        for vertex in range(edge_below.shape[0]):
            arrivals.items[vertex] = 0
        for vertex in range(edge_below.shape[0]):
            under = edge_below[vertex]
            if under >= 0:
                helper = helpers.items[under]
                if arrivals.items[vertex] == 0 or first_edge[helper] == first_edge[helper + 1]:
                    found.push(helper)
                    found.push(vertex)
                    found.push(under)
                helpers.items[under] = vertex
            for edge in range(first_edge[vertex], first_edge[vertex + 1]):
                helpers.items[edge] = vertex
                arrivals.items[high[edge]] += 1
        for edge in range(high.shape[0]):
            helper = helpers.items[edge]
            if first_edge[helper] == first_edge[helper + 1]:
                found.push(helper)
                found.push(high[edge])
                found.push(edge)
    return 0
