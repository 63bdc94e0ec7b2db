"""What walks walk on, and where they start."""

import math

import cython
import numpy as np

from dcelkit.geometry.shapes import Box
from dcelkit.location.monotone import Cells
from dcelkit.location.triangulation import triangulate
from dcelkit.support.errors import InputError
from dcelkit.support.record import record
from dcelkit.topology.dcel import Dcel

if not cython.compiled:
    from dcelkit.geometry.predicates import dot_sign, orient


@record
class Ground:
    """Cells to walk on.

    loop     int32: like `cells.next`, but joining all cycles of a cell
    obtuse   uint8: whether the corner at the end of each half-edge is obtuse
    starts   int32 (n, n): a coarse grid over `bounds`, with a half-edge that leaves some vertex
             in each square, or -1
    """

    cells: Cells
    loop: np.ndarray
    obtuse: np.ndarray
    starts: np.ndarray
    bounds: Box | None

    @property
    def nbytes(self) -> int:
        return self.cells.nbytes + self.obtuse.nbytes + self.starts.nbytes


def triangles_of(dcel: Dcel) -> Ground:
    cells = triangulate(dcel)
    return _ground(dcel, cells, cells.next)


def convex_faces_of(dcel: Dcel) -> Ground:
    """The bounded faces as they are, with triangles between them and a frame."""
    reflex = _corners(dcel.verified().xy, dcel.origin, dcel.next)[1].view(bool)
    reflex = np.flatnonzero(reflex & (dcel.edge_faces().ravel() > 0))
    if len(reflex):  # an island has reflex corners too
        x, y = dcel.xy[dcel.origin[reflex[0] ^ 1]].tolist()
        raise InputError(
            f"face {dcel.faces_of(reflex)[0]} is not convex at ({x}, {y}). Leave `triangulate` "
            "on, or use the straight or the abstract walk."
        )
    cells = triangulate(dcel, only_outside=True)
    return _ground(dcel, cells, cells.next)


def faces_of(dcel: Dcel) -> Ground:
    """The faces as they are."""
    edges = np.arange(dcel.edge_count, dtype=np.int32)
    cells = Cells(dcel.xy, dcel.origin, dcel.next, dcel.edge_faces().ravel(), edges, 0)
    following = np.arange(1, len(dcel.cycle_edge) + 1)
    is_last = following == dcel.face_cycle[dcel.cycle_face + 1]
    following[is_last] = dcel.face_cycle[dcel.cycle_face[is_last]]
    loop = dcel.next.copy()
    loop[dcel.prev[dcel.cycle_edge]] = dcel.cycle_edge[following]
    return _ground(dcel, cells, loop)


def _ground(dcel: Dcel, cells: Cells, loop: np.ndarray) -> Ground:
    side = max(1, math.isqrt(dcel.vertex_count))
    starts = np.full((side, side), -1, np.int32)
    if dcel.bounds is not None:
        half_edges = 2 * np.flatnonzero(cells.map_edge >= 0)
        low, high = np.reshape(dcel.bounds, (2, 2))
        place = (cells.xy.take(cells.origin[half_edges], 0) - low) / np.maximum(high - low, 1e-300)
        column, row = (place * side).astype(np.intp).clip(0, side - 1).T
        starts[column, row] = half_edges
    return Ground(cells, loop, _corners(cells.xy, cells.origin, cells.next)[0], starts, dcel.bounds)


def _corners(xy: np.ndarray, origin: np.ndarray, following: np.ndarray) -> tuple[np.ndarray, ...]:
    obtuse, reflex = np.empty(len(origin), np.uint8), np.empty(len(origin), np.uint8)
    _mark_corners(xy, origin, following, obtuse, reflex)
    return obtuse, reflex


def _mark_corners(
    xy: np.ndarray,
    origin: np.ndarray,
    following: np.ndarray,
    obtuse: np.ndarray,
    reflex: np.ndarray,
) -> None:
    with cython.nogil:
        for half_edge in range(origin.shape[0]):
            a, b, c = origin[half_edge], origin[half_edge ^ 1], origin[following[half_edge] ^ 1]
            ax, ay, bx, by, cx, cy = xy[a, 0], xy[a, 1], xy[b, 0], xy[b, 1], xy[c, 0], xy[c, 1]
            obtuse[half_edge] = dot_sign(ax, ay, bx, by, bx, by, cx, cy) > 0
            reflex[half_edge] = a == c or orient(ax, ay, bx, by, cx, cy) < 0
