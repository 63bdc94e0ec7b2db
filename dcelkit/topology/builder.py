"""The one builder: any polygons and lines in, a valid DCEL out."""

import numpy as np

from dcelkit.geometry.shapes import SHELL, Shapes, bounds_of
from dcelkit.support.budget import require_memory
from dcelkit.support.errors import InputError
from dcelkit.support.memory import prepare_memory
from dcelkit.support.messages import plural, stage, warn
from dcelkit.support.record import record
from dcelkit.support.threads import Task, thread_count
from dcelkit.topology.covering import cover_faces
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.graph import Graph
from dcelkit.topology.labels import Labels
from dcelkit.topology.linking import Linker
from dcelkit.topology.noding import node
from dcelkit.topology.snapping import round_graph, snap_shapes
from dcelkit.topology.tolerance import EXACT, Tolerance
from dcelkit.topology.vertices import merge_points

MOST_POINTS = 500_000_000  # leaves int32 room for half-edges and crossings
BYTES_PER_POINT = 40  # in a coverage; more where nothing is shared


@record
class Arrangement:
    """A DCEL that still knows which input paths its edges came from."""

    dcel: Dcel
    edge_label: np.ndarray
    labels: Labels

    def edge_paths(self) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of an edge and a path, one for each time that the path runs along the edge."""
        return self.labels.paths(self.edge_label)


def build_dcel(shapes: Shapes, tolerance: Tolerance = EXACT) -> Dcel:
    return arrange(shapes, tolerance).dcel


def arrange(shapes: Shapes, tolerance: Tolerance = EXACT) -> Arrangement:
    if len(shapes.xy) > MOST_POINTS:
        raise InputError(f"{len(shapes.xy):,} vertices are more than the limit, {MOST_POINTS:,}")
    if len(shapes.xy) > 1_000_000:
        job = f"a map of {len(shapes.xy):,} vertices"
        require_memory(len(shapes.xy) * BYTES_PER_POINT, job, "Choose fewer features with --where")
        if thread_count() > 1:  # the first steps use only one
            Task(prepare_memory, len(shapes.xy) * BYTES_PER_POINT)
    with stage("merging vertices and segments"):
        if tolerance.snap:
            shapes = snap_shapes(shapes, tolerance.snap)
        graph = Graph.of_shapes(shapes)
    with stage("noding"):
        graph, edge_below = node(graph)
        if tolerance.precision is not None:
            graph, edge_below = node(round_graph(graph, tolerance.precision), tolerance.precision)
    dcel = _linked(graph, edge_below, shapes)
    if tolerance != EXACT:
        with_rings = shapes.path_feature()[shapes.path_kind == SHELL]
        if lost := len(
            np.setdiff1d(with_rings, np.append(dcel.face_cover, dcel.cover_nodes[:, :2]))
        ):
            warn(f"{plural(lost, 'feature')} with no area left after snapping and rounding")
    return Arrangement(dcel, graph.label, graph.labels)


def bounded_by(ends: np.ndarray, feature: np.ndarray, count: int) -> Dcel:
    """The map of `count` features, each the area that its (n, 2, 2) edges wind around."""
    xy, vertex = merge_points(ends.reshape(-1, 2))
    source, target = vertex.reshape(-1, 2).T.copy()
    graph = Graph.of_segments(xy, source, target, 2 * feature.astype(np.int32), Labels(count))
    return _linked(*node(graph), Shapes.uniform(np.zeros((count, 1, 2)), SHELL))


def _linked(graph: Graph, edge_below: np.ndarray, shapes: Shapes) -> Dcel:
    """Of `shapes`, this needs only the kind and the feature of each path."""
    with stage("linking faces", len(graph.xy)) as progress:
        links = Linker(graph, edge_below).run(progress)
    # A face's first half-edge runs eastward from its leftmost corner, over an earlier face.
    entry = links["cycle_edge"][links["face_cycle"][1:-1]]
    parent = np.append(np.int32(0), links["cycle_face"][links["cycle"][entry ^ 1]])
    entry_label = np.append(np.int32(0), graph.label[entry >> 1])
    covers = cover_faces(shapes, graph.labels, parent, entry_label)
    bounds, of_lines = bounds_of(graph.xy), not shapes.has_polygons()
    return Dcel(graph.xy, **links, **covers, bounds=bounds, of_lines=of_lines, pages=None)
