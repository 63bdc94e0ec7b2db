"""Traversing a map."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.geometry.shapes import LINE, POINT, Box, Shapes
from dcelkit.globe.periodic import turn_of, window_boxes
from dcelkit.location.grid import GridSearch
from dcelkit.location.search import Search
from dcelkit.maps.map import Map
from dcelkit.maps.traversals.regions import region_parts
from dcelkit.maps.traversals.reports import edge_table, vertex_table
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note, plural, statistic, warn
from dcelkit.support.record import record
from dcelkit.traversal.planar import MapTraversal
from dcelkit.traversal.region import RegionTraversal
from dcelkit.traversal.reports import Reporter
from dcelkit.traversal.starts import Point, map_traversal, start_at

if TYPE_CHECKING:
    from dcelkit.maps.traversals.records import Edge, Face, Vertex

Run = tuple[MapTraversal, Box | None]


@record
class Query:
    """One question to a map, answered in batches of features."""

    map: Map
    report: str
    window: Box | None
    clip: bool
    same: str | None
    start: Point | None
    gaps: bool
    all_features: bool = False
    across_180: bool = False

    def search(self) -> Search:
        """For one point, building an index would cost more than going without."""
        if self.map.stored or "grid" in vars(self.map):
            return GridSearch(self.map.dcel, self.map.grid)
        from dcelkit.location.ray import RaySearch

        return RaySearch(self.map.dcel)

    @cached_property
    def boxes(self) -> list[Box]:
        """The window, in the map's own longitudes: in two boxes if it crosses the seam."""
        window, bounds = self.window, self.map.dcel.bounds
        if window is None or bounds is None:
            return [window] if window else []
        # Asking whether the CRS is in degrees may load PROJ, which takes longer than the query.
        is_plain = bounds[2] - 360 < window[0] <= window[2] < bounds[0] + 360
        turn = None if is_plain else turn_of(self.map.crs, bounds)
        return window_boxes(window, bounds, turn) if turn else [window]

    @cached_property
    def _start(self) -> Any:
        return self.start and tuple(self.map.turned(np.array([self.start]))[0].tolist())

    @cached_property
    def _region(self) -> list[Callable[[], RegionTraversal]]:
        """By default a region is joined by edges, as `--report edges` gives them."""
        assert self.same is not None
        parts = region_parts(self.map, self.same, self._start, self.search())
        if len(parts) > 1 and not self.across_180:
            warn(f"{self.map.name}: the region goes on beyond 180°. --across-180 adds the rest")
            return parts[:1]
        return parts

    def runs(self) -> list[Run]:
        """One traversal, unless the seam cuts the window or the region."""
        boxes: list[Box | None] = [*self.boxes] if self.window else [None]
        if self.same is not None:
            return [(part(), box) for part in self._region for box in boxes]
        loops = [map_traversal(self.map.dcel, self.search, self._start, box) for box in boxes]
        return [(loop, box) for loop, box in zip(loops, boxes, strict=True) if loop is not None]

    def layers(self, runs: list[Run], with_shapes: bool = True) -> Iterator[Layer]:
        """Runs the loops. There is always at least one batch."""
        hidden, is_empty = _Hidden(self.map), True
        earlier = np.empty(0, np.int32)
        for number, (loop, box) in enumerate(runs, 1):
            reported = [earlier]
            for found in self._found(loop, box):
                ids = found[:, 0] if self.report == "vertices" else found
                if len(earlier) and not (self.clip and self.report == "edges"):
                    found = found[~np.isin(ids, earlier)]
                if number < len(runs):
                    reported.append(ids)
                if self.report == "faces" and not self.all_features:
                    hidden.add(found)
                if len(found):
                    is_empty = False
                    yield self._layer(found, with_shapes, box)
            earlier = np.concatenate(reported)
        if runs:
            statistic("comparisons", f"{sum(loop.comparisons for loop, _ in runs):,}")
        hidden.warn()
        if is_empty:
            self._note_miss(runs)
            yield self._layer(np.empty(0, np.int32), with_shapes, self.window)

    def _note_miss(self, runs: list[Run]) -> None:
        if self.window and (bounds := self.map.dcel.bounds):
            span = ",".join(f"{side:.7g}" for side in bounds)
            crs = f" in {self.map.crs.label()}" if self.map.crs else ""
            why = "holds nothing of" if runs else "misses"
            note(f"{self.map.name}: the window {why} the map, which spans {span}{crs}")

    def _found(self, loop: MapTraversal, box: Box | None) -> Iterator[np.ndarray]:
        reporter, around_window = Reporter(loop, box), self._face_around(box)
        for entered, passed in loop.batches():
            if self.report == "faces":
                yield self._reported_faces(loop, reporter, entered, around_window)
            else:
                yield (reporter.edges if self.report == "edges" else reporter.vertices)(passed)

    def _face_around(self, window: Box | None) -> int:
        """A face that meets the window even if none of its edges does."""
        if self.same is None or window is None:
            return -1
        first, _ = start_at(self.map.dcel, self.search(), window[:2])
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

    def _layer(self, found: np.ndarray, with_shapes: bool, box: Box | None) -> Layer:
        if self.report == "faces":
            shapes, table = self._faces(found, with_shapes)
        elif self.report == "edges":
            shapes, table = self._edges(found, with_shapes, box)
        else:
            shapes, table = self._vertices(found, with_shapes)
        return Layer(shapes, table, self.map.crs, self.map.name, placed=self.report == "vertices")

    def _faces(self, faces: np.ndarray, with_shapes: bool) -> tuple[Shapes | None, Table]:
        dcel, shapes = self.map.dcel, None
        if with_shapes or self.clip:
            from dcelkit.topology.rings import trace_faces

            shapes = trace_faces(dcel, faces)
            if self.clip and self.window:
                from dcelkit.operations.windows import clip_polygons

                shapes = clip_polygons(shapes, self.boxes, self.map.tolerance.precision)
                with_area = np.flatnonzero(np.diff(shapes.feature_start))
                shapes, faces = shapes.take(with_area), faces[with_area]
        features = dcel.take(dcel.face_feature, faces)
        if self.all_features:
            position, covering = dcel.covers(faces)
            rows = np.append(position, np.flatnonzero(features < 0))
            order = np.argsort(rows, kind="stable")
            features, rows = np.append(covering, features[features < 0])[order], rows[order]
            shapes, faces = None if shapes is None else shapes.take(rows), faces[rows]
        ids = Table.of_ids(face_id=faces, feature_id=self.map.file_ids(features))
        return shapes, ids.beside(self.map.table.take(features))

    def _edges(
        self, edges: np.ndarray, with_shapes: bool, box: Box | None
    ) -> tuple[Shapes | None, Table]:
        dcel = self.map.dcel
        ends = dcel.edge_ends(edges) if with_shapes or self.clip else None
        if ends is not None and self.clip and box:
            from dcelkit.operations.windows import clip_segments

            ends = clip_segments(ends, box, self.map.tolerance.precision)
            with_length = (ends[:, 0] != ends[:, 1]).any(axis=1)
            ends, edges = ends[with_length], edges[with_length]

        def feature(faces: np.ndarray) -> np.ndarray:
            return self.map.file_ids(dcel.take(dcel.face_feature, faces))

        shapes = None if ends is None else Shapes.uniform(ends, LINE)
        return shapes, edge_table(edges, partial(dcel.take, dcel.origin), dcel.faces_of, feature)

    def _vertices(self, found: np.ndarray, with_shapes: bool) -> tuple[Shapes | None, Table]:
        vertices, degrees = found.reshape(-1, 2).T
        xy = self.map.dcel.take(self.map.dcel.xy, vertices)
        shapes = Shapes.uniform(xy[:, None], POINT) if with_shapes else None
        return shapes, vertex_table(vertices, xy, degrees)


class _Hidden:
    """The features that cover faces of a traversal, yet never come first."""

    def __init__(self, map: Map) -> None:
        self.map = map
        self.covers, self.is_first = np.zeros((2, len(map) + 1), bool)

    def add(self, faces: np.ndarray) -> None:
        dcel = self.map.dcel
        if len(dcel.cover_nodes):
            self.is_first[dcel.take(dcel.face_feature, faces)] = True
            # Only what each face adds to the one before, which is little even in a deep pile.
            before = np.append(np.int32(0), faces)[:-1]
            self.covers[dcel.covers(faces, unless=before)[1]] = True

    def warn(self) -> None:
        if len(hidden := self.map.file_ids(np.flatnonzero(self.covers & ~self.is_first))):
            warn(
                f"{self.map.name}: no row for {plural(len(hidden), 'feature')} lying under earlier "
                f"ones: {first_few(hidden)}. --all gives a row for each feature on a face"
            )


class TraversalResult(Iterator[Any]):
    """An iterator of Face, Edge or Vertex records.

    `dcelkit.write`, `__geo_interface__` and the frames run the whole traversal afresh.
    """

    def __init__(self, query: Query) -> None:
        self._query, self.crs = query, query.map.crs
        self._records = self._records_of(query.runs())

    def _records_of(self, runs: list[Run]) -> Iterator["Face | Edge | Vertex"]:
        from dcelkit.maps.traversals.records import records_of

        yield from records_of(self._query.layers(runs), self._query.report)

    def __next__(self) -> "Face | Edge | Vertex":
        return next(self._records)

    def _layers(self, with_shapes: bool = True) -> Iterator[Layer]:
        return self._query.layers(self._query.runs(), with_shapes)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        from dcelkit.formats.python.objects import geo_interface

        return geo_interface(Layer.concatenate(list(self._layers())))

    def to_geopandas(self) -> Any:
        from dcelkit.formats.python.frames import to_frame

        return to_frame(Layer.concatenate(list(self._layers())))

    def to_pandas(self) -> Any:
        from dcelkit.formats.python.frames import to_frame

        return to_frame(Layer(None, Layer.concatenate(list(self._layers(False))).table))
