"""The two ways in which a user may let the builder move vertices: snapping and rounding."""

import cython
import numpy as np

from dcelkit.geometry.point_tree import PointTree
from dcelkit.geometry.shapes import Shapes
from dcelkit.support.lists import IntList
from dcelkit.support.messages import note
from dcelkit.topology.graph import Graph
from dcelkit.topology.vertices import merge_points

if not cython.compiled:
    from math import hypot


def snap_shapes(shapes: Shapes, distance: float) -> Shapes:
    """Join vertices, then lead edges through vertices, that are closer than `distance`.

    A vertex moves at most once, onto one that comes earlier in the shapes.
    """
    xy, vertex = merge_points(shapes.xy)
    _, first_use = np.unique(vertex, return_index=True)
    leader = np.full(len(xy), -1, np.int32)
    _gather(PointTree(xy), np.argsort(first_use).astype(np.int32), distance, leader)
    snapped = led_through(shapes.moved_to(xy[leader[vertex]]), distance)
    moved = np.count_nonzero(leader != np.arange(len(leader)))
    added = len(snapped.xy) - len(shapes.xy)
    note(f"snapping within {distance:g}: vertices moved: {moved:,}; added to edges: {added:,}")
    return snapped


def led_through(shapes: Shapes, distance: float, only: np.ndarray | None = None) -> Shapes:
    """With each segment led through the vertices that lie alongside it, closer than `distance`.

    With the mask `only`, a segment is left alone unless it has or passes one of those points.
    """
    xy, vertex = merge_points(shapes.xy)
    segments = shapes.edge_starts()
    segments = segments[vertex[segments] != vertex[segments + 1]]
    # Each is taken from its lower end, so that neighbours get the same course.
    source, target = vertex[segments], vertex[segments + 1]
    ends = np.column_stack([np.minimum(source, target), np.maximum(source, target)])
    row, via = points_near_edges(xy.take(ends, 0), xy, distance)
    foreign = (via != source[row]) & (via != target[row])
    row, via = row[foreign], via[foreign]
    if not len(row):
        return shapes

    low, high, point = xy[ends[row, 0]], xy[ends[row, 1]], xy[via]
    step, offset = high - low, point - low
    cross = np.abs(step[:, 0] * offset[:, 1] - step[:, 1] * offset[:, 0])
    along = (offset * step).sum(axis=1)
    close = (cross < distance * np.hypot(*step.T)) & (along > 0)
    close &= ((point - high) * step).sum(axis=1) < 0
    if only is not None:
        marked = np.zeros(len(xy), bool)
        marked[vertex[only]] = True
        close &= marked[ends[row]].any(axis=1) | np.isin(row, row[close & marked[via]])
    way = np.where(source < target, 1, -1)[row]
    order = np.lexsort((way * via, way * along, row))
    order = order[close[order]]
    return shapes.with_points(segments[row[order]], point[order])


def round_graph(graph: Graph, decimals: int) -> Graph:
    """Snap rounding of a planar graph (Hobby; Greene).

    Every vertex moves to the centre of its cell of the grid, and every edge is led through the
    centre of each such cell that it passes, so that no vertex jumps over an edge.
    """
    rounded = _rounded(graph.xy, decimals)
    moved = np.count_nonzero((rounded != graph.xy).any(axis=1))
    note(f"rounding to {decimals} decimals: vertices moved: {moved:,}")
    centres, centre_of = merge_points(rounded)
    ends = np.stack([graph.xy[graph.low], graph.xy[graph.high]], axis=1)
    edge, centre = points_near_edges(ends, centres, 10.0**-decimals / 2)
    passed = (centre != centre_of[graph.low[edge]]) & (centre != centre_of[graph.high[edge]])
    graph = graph.split(edge[passed], centres[centre[passed]])
    return graph.moved(_rounded(graph.xy, decimals))


def _rounded(xy: np.ndarray, decimals: int) -> np.ndarray:
    # A number with no more digits than that is left alone: scaling it would only add error.
    return np.where(np.abs(xy) * 10.0**decimals < 2**52, xy.round(decimals) + 0.0, xy)


def points_near_edges(ends: np.ndarray, points: np.ndarray, reach: float) -> np.ndarray:
    """Two rows: edges, and points whose square, `reach` to every side, meets that edge."""
    pairs = IntList()
    _near_edges(PointTree(points), ends, reach, pairs)
    return pairs.array().reshape(-1, 2).T


def _near_edges(tree: PointTree, ends: np.ndarray, reach: float, pairs: IntList) -> int:
    with cython.nogil:
        for edge in range(ends.shape[0]):
            tree.search(
                ends[edge, 0, 0], ends[edge, 0, 1], ends[edge, 1, 0], ends[edge, 1, 1], reach
            )
            for i in range(tree.found.size):
                pairs.push(edge)
                pairs.push(tree.found.items[i])
    return 0


def _gather(tree: PointTree, order: np.ndarray, distance: float, leader: np.ndarray) -> None:
    with cython.nogil:
        for rank in range(order.shape[0]):
            vertex = order[rank]
            if leader[vertex] < 0:
                x, y = tree.xy[vertex, 0], tree.xy[vertex, 1]
                tree.search(x, y, x, y, distance)
                for i in range(tree.found.size):
                    near = tree.found.items[i]
                    if (
                        leader[near] < 0
                        and hypot(tree.xy[near, 0] - x, tree.xy[near, 1] - y) < distance
                    ):
                        leader[near] = vertex
