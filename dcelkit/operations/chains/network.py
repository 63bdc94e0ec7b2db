"""Rings and lines as routes along chains that they share."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dcelkit.geometry.predicates import orientations
from dcelkit.geometry.shapes import LINE, POINT, Shapes
from dcelkit.operations.chains.tracing import Chains, lines_through, take_directed, trace_chains
from dcelkit.support.messages import stage
from dcelkit.support.ragged import offsets, owners
from dcelkit.support.record import record
from dcelkit.topology.graph import Graph
from dcelkit.topology.noding import node


@record
class Network:
    """Chains, and the route of each path of `shapes` along them.

    chains       a line for each. A path without extent has one of its own: its point, twice.
    route_start  int64 (paths + 1): path p takes the steps `route[route_start[p]:route_start[p+1]]`
    route        2c for chain c from its first point to its last, 2c + 1 for the other way

    A line's route starts where the line does. A ring's may start at any junction on it, and may
    lengthen or leave out a spike, which covers nothing.
    """

    shapes: Shapes
    chains: Shapes
    route_start: np.ndarray
    route: np.ndarray

    @staticmethod
    def of(
        shapes: Shapes, noded: bool, pins: Callable[[np.ndarray], np.ndarray] | None = None
    ) -> "Network":
        """Points are left out. `pins` gives the mask of those vertices where chains must end.

        If `noded`, paths get a vertex wherever they meet, so that chains meet only at their ends.
        Otherwise they share only the segments that they have in common.
        """
        shapes = shapes.keep_paths(shapes.path_kind != POINT)
        with stage("merging vertices and segments"):
            graph = Graph.of_shapes(shapes, by_segment=True)
        if noded:
            with stage("noding"):
                graph, _ = node(graph)
        with stage("tracing borders"):
            pinned = pins(graph.xy) if pins else np.zeros(len(graph.xy), bool)
            pinned[_vertices_at(graph.xy, _stops(shapes))] = True
            chains = trace_chains(np.column_stack([graph.low, graph.high]), pinned)
            path, route = _steps(shapes, graph, chains)
            lines = lines_through(graph.xy, chains.vertex, chains.start)
        steps = np.bincount(path, minlength=len(shapes.path_kind))
        if len(idle := np.flatnonzero(steps == 0)):
            route = np.insert(route, offsets(steps)[idle], 2 * (len(lines) + np.arange(len(idle))))
            spots = shapes.xy[shapes.path_start[idle], None].repeat(2, axis=1)
            lines = Shapes.concatenate([lines, Shapes.uniform(spots, LINE)])
        return Network(shapes, lines, offsets(np.maximum(steps, 1)), route)

    def paths_through(self, kept: np.ndarray) -> Shapes:
        """`shapes` with only the `kept` points of the chains, a mask that has all their ends."""
        points = np.flatnonzero(kept)
        start = np.searchsorted(points, self.chains.path_start)
        # Each step but a path's first leaves out the point that the step before ended at.
        skipped = np.ones(len(self.route), np.int64)
        skipped[self.route_start[:-1]] = 0
        step_start, chosen = take_directed(start, self.route >> 1, self.route & 1, skipped)
        xy = self.chains.xy.take(points, axis=0).take(chosen, axis=0)
        return replace(self.shapes, xy=xy, path_start=step_start[self.route_start])


def _stops(shapes: Shapes) -> np.ndarray:
    """The points at which a line starts, ends or turns straight back."""
    lines = shapes.keep_paths(shapes.path_kind == LINE)
    xy, path = lines.xy, owners(lines.path_start)
    ends = xy[np.append(lines.path_start[:-1], lines.path_start[1:] - 1)]
    moving = np.flatnonzero((xy[1:] != xy[:-1]).any(axis=1) & (path[1:] == path[:-1]))
    heading = np.sign(xy[moving + 1] - xy[moving])
    sharp = np.flatnonzero((heading[:-1] == -heading[1:]).all(axis=1))
    before, at, after = xy[moving[sharp]], xy[moving[sharp] + 1], xy[moving[sharp + 1] + 1]
    return np.vstack([ends, at[orientations(before, at, after) == 0]])


def _vertices_at(xy: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The vertices that lie at any of these points."""
    vertices, wanted = xy.view(complex).ravel(), points.view(complex).ravel()
    found = np.searchsorted(vertices, wanted)
    inside = found < len(vertices)
    return found[inside][vertices[found[inside]] == wanted[inside]]


def _steps(shapes: Shapes, graph: Graph, chains: Chains) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of a path and a step of its route, in order.

    A path that runs along a chain's first edge runs along all of it, so no other edge matters.
    """
    chain, segment = graph.labels.paths(graph.label[chains.first_half >> 1])
    a, b = (graph.xy[chains.vertex[chains.start[chain] + end]] for end in range(2))
    along = shapes.xy[segment + 1] - shapes.xy[segment]
    backward = ((b - a) * (along / np.abs(along).max(axis=1, keepdims=True))).sum(axis=1) < 0
    # Rounding is monotone in each coordinate, so crossings keep their order along a segment.
    x, y = (np.where(backward[:, None], b, a) * np.sign(along)).T
    steep = np.abs(along[:, 1]) > np.abs(along[:, 0])
    order = np.lexsort((np.where(steep, x, y), np.where(steep, y, x), segment))
    path = np.searchsorted(shapes.path_start, segment[order], side="right") - 1
    return path, (2 * chain + backward)[order]
