"""Keeping each vertex on its own side of the edges beside it, or on them.

A moved edge is a chord of its true course. A vertex of a neighbour that was on the edge, or very
near, would land beside the chord, and open a gap or an overlap. So the edge gets a vertex there.
"""

import numpy as np

from dcelkit.geometry.shapes import POINT, Shapes, inserted
from dcelkit.globe.bands import near_pairs
from dcelkit.globe.moving import Move
from dcelkit.globe.survey import Survey
from dcelkit.support.partition import connected
from dcelkit.support.ragged import join_rows, offsets
from dcelkit.support.threads import Task
from dcelkit.topology.graph import Graph
from dcelkit.topology.labels import Labels
from dcelkit.topology.vertices import merge_points

# A vertex this many units of rounding from an edge was computed to lie on it.
_ROUNDINGS = 32


def moved_together(
    shapes: Shapes, move: Move, survey: Survey, tolerance: float
) -> tuple[Shapes, np.ndarray]:
    """The shapes with the vertices that they need, and where `move` takes each of their points.

    No edge strays from its chord by more than `tolerance` metres, or that is not to matter: 0.
    """
    graph, vertex = _graph_of(shapes)
    xy, noise = graph.xy, _noise(graph.xy)
    moving = Task(move.forward, xy)
    bend, units = survey.bends(xy, graph.low, graph.high)
    edge, near, foot, (twins, elders) = _feet(
        graph, np.minimum(bend, tolerance) * units + noise, noise
    )
    moved, moved_foot = moving.result(), move.forward(foot)
    moved[twins] = moved[elders]

    is_on = np.abs(foot - xy[near]).max(axis=1, initial=0) <= noise
    with np.errstate(invalid="ignore"):
        start = moved[graph.low[edge]]
        chord = move.target.step(start, moved[graph.high[edge]])
        side, true_side = (
            _cross(chord, move.target.step(origin, moved[near])) for origin in (start, moved_foot)
        )
        changes_side = ~is_on & (side * true_side <= 0)
    foot[is_on], moved_foot[is_on] = xy[near[is_on]], moved[near[is_on]]
    # A new vertex tilts the chord, which may then pass others.
    kept = np.flatnonzero(is_on | np.isin(edge, edge[changes_side | is_on]))
    after, rows = _places(shapes, graph, vertex, edge[kept])
    moved = inserted(moved.take(vertex, 0), after, moved_foot[kept[rows]])
    return shapes.with_points(after, foot[kept[rows]]), moved


def with_junctions(shapes: Shapes) -> Shapes:
    """Each edge led through the vertices that lie on it."""
    graph, vertex = _graph_of(shapes)
    noise, xy = _noise(graph.xy), graph.xy.copy()
    edge, near, _, (twins, elders) = _feet(graph, np.full(len(graph.low), noise), noise)
    xy[twins] = xy[elders]
    after, rows = _places(shapes, graph, vertex, edge)
    return shapes.moved_to(xy.take(vertex, 0)).with_points(after, xy[near[rows]])


def _graph_of(shapes: Shapes) -> tuple[Graph, np.ndarray]:
    xy, vertex = merge_points(shapes.xy)
    label = np.repeat(-(shapes.path_kind == POINT).astype(np.int32), np.diff(shapes.path_start))
    label[shapes.path_start[1:] - 1] = -1
    return Graph.of_segments(xy, vertex[:-1], vertex[1:], label[:-1], Labels(1)), vertex


def _noise(xy: np.ndarray) -> float:
    return _ROUNDINGS * float(np.spacing(max(xy.max(initial=0), -xy.min(initial=0))))


def _cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]


def _feet(graph: Graph, reach: np.ndarray, noise: float) -> tuple[np.ndarray, ...]:
    """Pairs of an edge and a vertex within its reach, in order along each edge, and the
    nearest point of the edge. Vertices beyond the ends of an edge do not count.

    Last, two rows: vertices that differ from another only by rounding, and the one that stands for
    them. Moving each by itself would only shuffle them.
    """
    edge, near = near_pairs(graph, reach)
    ends = np.stack([graph.low[edge], graph.high[edge]])
    is_twin = np.abs(graph.xy[ends] - graph.xy[near]).max(axis=2) <= noise
    twins, pairs = np.unique([ends[is_twin], np.tile(near, (2, 1))[is_twin]], return_inverse=True)
    elders = twins[connected(len(twins), *pairs.reshape(2, -1))]
    edge, near = edge[~is_twin.any(axis=0)], near[~is_twin.any(axis=0)]
    start = graph.xy[graph.low[edge]]
    step = graph.xy[graph.high[edge]] - start
    with np.errstate(invalid="ignore", divide="ignore"):
        share = ((graph.xy[near] - start) * step).sum(axis=1) / (step * step).sum(axis=1)
    inner = np.flatnonzero((share > 0) & (share < 1))
    inner = inner[np.lexsort((near[inner], share[inner], edge[inner]))]
    return (
        edge[inner],
        near[inner],
        (start + share[:, None] * step)[inner],
        np.stack([twins, elders]),
    )


def _places(
    shapes: Shapes, graph: Graph, vertex: np.ndarray, edge: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For points on edges of the graph: after which point of the shapes each goes, as often as
    paths use its edge, and which one it is.
    """
    edges, counts = np.unique(edge, return_counts=True)
    keys = graph.low[edges].astype(np.int64) << 32 | graph.high[edges]
    is_end = np.zeros(len(graph.xy), bool)
    is_end[graph.low[edges]] = is_end[graph.high[edges]] = True
    at_end = is_end.take(vertex)
    first = np.setdiff1d(np.flatnonzero(at_end[:-1] & at_end[1:]), shapes.path_start - 1, True)
    a, b = vertex[first].astype(np.int64), vertex[first + 1].astype(np.int64)
    wanted, by_key = np.minimum(a, b) << 32 | np.maximum(a, b), np.argsort(keys)
    used = np.flatnonzero(np.isin(wanted, keys))
    use, rows = join_rows(offsets(counts), by_key[np.searchsorted(keys[by_key], wanted[used])])
    use = used[use]
    order = np.lexsort((np.where(a[use] < b[use], rows, -rows), use))
    return first[use[order]], rows[order]
