"""The algorithms' own structures as lines to draw."""

import numpy as np

from dcelkit.geometry.shapes import LINE, Shapes
from dcelkit.location.trapezoids import build_trapezoids
from dcelkit.location.triangulation import triangulate
from dcelkit.operations.faces import best_of
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.links import Links
from dcelkit.traversal.planar import MapTraversal


def diagonals(dcel: Dcel) -> Shapes:
    """The edges that the triangulation adds."""
    cells = triangulate(dcel)
    return Shapes.uniform(cells.xy[cells.origin.reshape(-1, 2)[cells.map_edge < 0]], LINE)


def walls(dcel: Dcel) -> Shapes:
    """The right side of each trapezoid, as far as it lies within the map's bounds."""
    sides = build_trapezoids(dcel).sides
    sides = sides[sides[:, 3] >= 0]
    x, y = dcel.xy[sides[:, 3]].T
    _, south, _, north = dcel.bounds or (0, 0, 0, 0)
    ends = []
    for edge, limit in ((sides[:, 0], south), (sides[:, 1], north)):
        (ax, ay), (bx, by) = dcel.edge_ends(np.maximum(edge, 0)).transpose(1, 2, 0)
        height = np.where(ax < bx, ay + (by - ay) * (x - ax) / np.where(ax < bx, bx - ax, 1), y)
        ends.append(np.column_stack([x, np.where(edge < 0, limit, height)]))
    return Shapes.uniform(np.stack(ends, axis=1), LINE)


def entry_tree(dcel: Dcel) -> tuple[np.ndarray, Shapes]:
    """The bounded faces in the order of a traversal, and for each a line from inside the face that
    it is entered from, through its entry, to inside itself.
    """
    if not dcel.edge_count:
        return np.empty(0, np.int32), Shapes.empty()
    loop = MapTraversal(dcel, Links(dcel).face_edge(0), *dcel.verified().xy[0])
    entries = np.concatenate([entered for entered, _ in loop.batches()])[1:]
    faces, parents = dcel.faces_of(entries), dcel.faces_of(entries ^ 1)
    inside, gates = _inner_points(dcel), dcel.edge_ends(entries >> 1).mean(axis=1)
    starts = np.where(parents[:, None] > 0, inside[parents], gates)
    return faces, Shapes.uniform(np.stack([starts, gates, inside[faces]], axis=1), LINE)


def _inner_points(dcel: Dcel) -> np.ndarray:
    """For each face, the middle of its largest triangle."""
    cells = triangulate(dcel)
    halves = np.flatnonzero((cells.face >= 0) & (cells.next > np.arange(len(cells.next))))
    a, b, c = (cells.xy[cells.origin[h]] for h in (halves, halves ^ 1, cells.next[halves] ^ 1))
    area = (b - a)[:, 0] * (c - a)[:, 1] - (b - a)[:, 1] * (c - a)[:, 0]
    return ((a + b + c) / 3)[best_of(cells.face[halves], area, np.arange(len(halves)))[1]]
