"""Labelled edges between distinct vertices: the builder's material before it is linked."""

import numpy as np

from dcelkit.geometry.shapes import Shapes
from dcelkit.support.ragged import take_rows
from dcelkit.support.record import record
from dcelkit.topology.cuts import EdgeMerger, order_along
from dcelkit.topology.labels import Labels
from dcelkit.topology.runs import RunMerger
from dcelkit.topology.segments import SegmentMerger
from dcelkit.topology.vertices import merge_points, merge_vertices


@record
class Graph:
    """Vertices in lexicographic order, and edges by lower vertex and then from the bottom up.

    Every operation gives a new graph, with new ids. Edges may cross until the graph is noded.

    xy          float64 (vertices, 2)
    first_edge  int32 (vertices + 1): the edges whose lower vertex is v start at first_edge[v]
    low, high   int32 (edges): the ends, low < high
    label       int32 (edges): the paths along the edge, as `labels` explains
    """

    xy: np.ndarray
    first_edge: np.ndarray
    low: np.ndarray
    high: np.ndarray
    label: np.ndarray
    labels: Labels

    @staticmethod
    def of_segments(
        xy: np.ndarray, source: np.ndarray, target: np.ndarray, label: np.ndarray, labels: Labels
    ) -> "Graph":
        """From segments between vertices that are in order; see `SegmentMerger`."""
        first_edge, low, high, label = SegmentMerger(xy, source, target, label, labels).run()
        return Graph(xy, first_edge, low, high, label, labels)

    @staticmethod
    def unlabelled(xy: np.ndarray, source: np.ndarray, target: np.ndarray) -> "Graph":
        return Graph.of_segments(xy, source, target, np.zeros_like(source), Labels(1))

    @staticmethod
    def of_shapes(shapes: Shapes, by_segment: bool = False) -> "Graph":
        """With `by_segment`, each segment is a path of its own, numbered as its first point is."""
        count = len(shapes.xy) if by_segment else len(shapes.path_kind)
        label, labels = np.arange(0, 2 * count, 2, dtype=np.int32), Labels(count)
        if not by_segment:
            label = np.repeat(label, np.diff(shapes.path_start))
        points, label = RunMerger(shapes, label, labels).run()
        xy, vertex = merge_points(points)
        del points
        merger = SegmentMerger(xy, vertex[:-1], vertex[1:], label[:-1], labels)
        first_edge, low, high, label = merger.run(sort_sums=not by_segment)
        return Graph(xy, first_edge, low, high, label, labels)

    def moved(self, xy: np.ndarray) -> "Graph":
        """With each vertex at its row of `xy`. Edges that shrink to a point vanish."""
        xy, vertex = merge_points(xy)
        return Graph.of_segments(xy, vertex[self.low], vertex[self.high], self.label, self.labels)

    def without_lone_vertices(self) -> tuple["Graph", np.ndarray | slice]:
        """The graph, and which vertices it kept. Edges keep their ids."""
        used = self.first_edge[1:] != self.first_edge[:-1]
        used[self.high] = True
        if used.all():
            return self, slice(None)
        vertex = np.cumsum(used, dtype=np.int32) - np.int32(1)
        first_edge = self.first_edge[np.append(used, True)]
        ends = vertex[self.low], vertex[self.high]
        return Graph(self.xy[used], first_edge, *ends, self.label, self.labels), used

    def split(self, edges: np.ndarray, points: np.ndarray) -> "Graph":
        """With edge edges[i] led through points[i], which lies on it or close to it."""
        if not len(edges):
            return self
        order = order_along(self.xy, self.low, self.high, edges, points)
        edges = edges[order]
        added, point_vertex = merge_points(points[order])
        xy, old_id, added_id = merge_vertices(self.xy, added)
        via = added_id[point_vertex]
        is_last = np.append(edges[1:] != edges[:-1], True)
        is_first = np.roll(is_last, 1)

        # A split edge keeps its first piece; a new segment starts at each point.
        onward = np.where(is_last, old_id[self.high[edges]], np.roll(via, -1))
        # Only the edges that start where a piece may do so have to be sorted and merged again.
        is_touched = np.zeros(len(xy), bool)
        is_touched[old_id[self.low[edges]]] = is_touched[np.minimum(via, onward)] = True
        is_touched[via[is_first]] = True
        _, again = take_rows(self.first_edge, np.flatnonzero(is_touched[old_id]))
        source, target = old_id[self.low[again]], old_id[self.high[again]]
        target[np.searchsorted(again, edges[is_first])] = via[is_first]
        label = np.append(self.label[again], self.label[edges])
        sorted_again = Graph.of_segments(
            xy, np.append(source, via), np.append(target, onward), label, self.labels
        )
        return Graph(xy, *EdgeMerger(self, old_id, is_touched, sorted_again).run(), self.labels)
