"""Traversing a map."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Table, value_key
from dcelkit.geometry.shapes import LINE, POINT, Box, Shapes
from dcelkit.location.grid import GridSearch
from dcelkit.location.search import Search
from dcelkit.maps.map import Map
from dcelkit.maps.records import Edge, Face, Vertex, records_of
from dcelkit.maps.reports import edge_table, no_feature_at_start, vertex_table
from dcelkit.support.messages import statistic
from dcelkit.traversal.planar import MapTraversal
from dcelkit.traversal.region import RegionTraversal
from dcelkit.traversal.reports import Reporter
from dcelkit.traversal.starts import Point, map_traversal, start_at


@dataclass(frozen=True)
class Query:
    """One question to a map, answered in batches of features."""

    map: Map
    report: str
    window: Box | None
    clip: bool
    same: str | None
    start: Point | None
    gaps: bool

    def search(self) -> Search:
        """For one point, building an index would cost more than going without."""
        if self.map.stored or "grid" in vars(self.map):
            return GridSearch(self.map.dcel, self.map.grid)
        from dcelkit.location.ray import RaySearch

        return RaySearch(self.map.dcel)

    def begin(self) -> MapTraversal | None:
        if self.same is None or self.start is None:
            return map_traversal(self.map.dcel, self.search, self.start, self.window)
        column = self.map.column(self.same)
        first, feature = start_at(self.map.dcel, self.search(), self.start)
        if feature < 0:
            raise no_feature_at_start(self.map.name, self.start, self.same)

        def value(feature: int) -> Any:
            return value_key(column.take(np.array([feature])).tolist()[0])

        wanted = value(feature)
        return RegionTraversal(self.map.dcel, first, *self.start, lambda f: value(f) == wanted)

    def layers(self, loop: MapTraversal | None, with_shapes: bool = True) -> Iterator[Layer]:
        """Runs the loop. There is always at least one batch."""
        nothing = np.empty(0, np.int32)
        count = 0
        if loop is not None:
            reporter = Reporter(loop, self.window)
            around_window = self._face_around_window()
            for entered, passed in loop.batches():
                if self.report == "faces":
                    found = self._reported_faces(loop, reporter, entered, around_window)
                else:
                    found = (reporter.edges if self.report == "edges" else reporter.vertices)(
                        passed
                    )
                count += len(found)
                if len(found):
                    yield self._layer(found, with_shapes)
            statistic("comparisons", f"{loop.comparisons:,}")
        if not count:
            yield self._layer(nothing, with_shapes)

    def _face_around_window(self) -> int:
        """A face that meets the window even if none of its edges does."""
        if self.same is None or self.window is None:
            return -1
        first, _ = start_at(self.map.dcel, self.search(), self.window[:2])
        return int(self.map.dcel.faces_of(np.array([first]))[0])

    def _reported_faces(
        self, loop: MapTraversal, reporter: Reporter, entered: np.ndarray, around_window: int
    ) -> np.ndarray:
        faces = self.map.dcel.faces_of(entered)
        if not isinstance(loop, RegionTraversal):
            return faces[faces > 0 if self.gaps else self.map.dcel.is_covered(faces)]
        kept = [
            loop.is_inside(entry) and (face == around_window or reporter.face_meets_window(entry))
            for entry, face in zip(entered.tolist(), faces.tolist(), strict=True)
        ]
        return faces[np.array(kept, bool)]

    def _layer(self, found: np.ndarray, with_shapes: bool) -> Layer:
        make = {"faces": self._faces, "edges": self._edges, "vertices": self._vertices}[self.report]
        return Layer(
            *make(found, with_shapes), self.map.crs, self.map.name, placed=self.report == "vertices"
        )

    def _faces(self, faces: np.ndarray, with_shapes: bool) -> tuple[Shapes | None, Table]:
        dcel, shapes = self.map.dcel, None
        if with_shapes or self.clip:
            from dcelkit.topology.rings import trace_faces

            shapes = trace_faces(dcel, faces)
            if self.clip and self.window:
                from dcelkit.operations.clip import clip_polygons

                shapes = clip_polygons(shapes, self.window, self.map.tolerance.precision)
                with_area = np.flatnonzero(np.diff(shapes.feature_start))
                shapes, faces = shapes.take(with_area), faces[with_area]
        features = dcel.take(dcel.face_feature, faces)
        ids = Table.of_ids(face_id=faces, feature_id=features)
        return shapes, ids.beside(self.map.table.take(features))

    def _edges(self, edges: np.ndarray, with_shapes: bool) -> tuple[Shapes | None, Table]:
        dcel = self.map.dcel
        ends = dcel.edge_ends(edges) if with_shapes or self.clip else None
        if ends is not None and self.clip and self.window:
            from dcelkit.operations.clip import clip_segments

            ends = clip_segments(ends, self.window, self.map.tolerance.precision)
            with_length = (ends[:, 0] != ends[:, 1]).any(axis=1)
            ends, edges = ends[with_length], edges[with_length]
        origin, feature = partial(dcel.take, dcel.origin), partial(dcel.take, dcel.face_feature)
        shapes = None if ends is None else Shapes.uniform(ends, LINE)
        return shapes, edge_table(edges, origin, dcel.faces_of, feature)

    def _vertices(self, found: np.ndarray, with_shapes: bool) -> tuple[Shapes | None, Table]:
        vertices, degrees = found.reshape(-1, 2).T
        xy = self.map.dcel.take(self.map.dcel.xy, vertices)
        shapes = Shapes.uniform(xy[:, None], POINT) if with_shapes else None
        return shapes, vertex_table(vertices, xy, degrees)


class TraversalResult(Iterator[Any]):
    """An iterator of Face, Edge or Vertex records.

    `dcelkit.write` and `__geo_interface__` run the whole traversal afresh, wherever this one is.
    """

    def __init__(self, query: Query) -> None:
        self._query, self.crs = query, query.map.crs
        self._records = records_of(query.layers(query.begin()), query.report)

    def __next__(self) -> Face | Edge | Vertex:
        return next(self._records)

    def _layers(self, with_shapes: bool = True) -> Iterator[Layer]:
        return self._query.layers(self._query.begin(), with_shapes)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        from dcelkit.formats.python.objects import geo_interface

        return geo_interface(Layer.concatenate(list(self._layers())))
