"""Traversing a map with circular arcs, on the arcs themselves."""

from typing import Any

import numpy as np

from dcelkit.arcs.arc_map import ArcMap
from dcelkit.arcs.curve import Point
from dcelkit.arcs.meeting import meets_box
from dcelkit.arcs.paths import DEGREES_PER_SEGMENT, Feature, Path, straightened
from dcelkit.arcs.traversal import ArcTraversal, start_edge
from dcelkit.features.crs import Crs, declared_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table, value_key
from dcelkit.formats.wkt.curves import SRID, curved_wkt, parse_curves
from dcelkit.geometry.shapes import LINE, POINT, Box
from dcelkit.maps.map import Map
from dcelkit.maps.traversals.reports import edge_table, no_feature_at_start, vertex_table
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, stage, statistic
from dcelkit.support.record import record


@record
class CurvedRows:
    """Rows of a traversal. Each geometry is one polygon, one edge or one point."""

    table: Table
    geometries: list[Feature]
    crs: Crs | None
    name: str

    def layer(self, *, shapes: bool, area: bool, wkt: bool) -> Layer:
        """`shapes` have segments in place of arcs; `area` and `wkt` keep to the arcs."""
        columns = {}
        if area:
            columns["area"] = Column("real", self._areas())
        if wkt:
            columns["wkt"] = Column.of([curved_wkt(each) for each in self.geometries], "text")
        table = self.table.beside(Table(columns, len(self.table)))
        placed = any(path.kind == POINT for each in self.geometries[:1] for path in each)
        if not shapes:
            return Layer(None, table, self.crs, self.name, placed=placed)
        layer = Layer(straightened(self.geometries), table, self.crs, self.name, placed=placed)
        if any(curve.turn for each in self.geometries for path in each for curve in path.curves):
            note(
                "this format has no arcs, so they are written as segments of "
                f"{DEGREES_PER_SEGMENT} degree or less; CSV with --wkt keeps them"
            )
            if layer.geometry.has_polygons():  # the segments of arcs that touch may overlap
                return Map(layer).valid_layer
        return layer

    def _areas(self) -> np.ndarray:
        if self.crs is not None and self.crs.is_geographic:
            from dcelkit.features.measure import areas

            note("areas on the ellipsoid are measured with segments in place of arcs")
            return areas(straightened(self.geometries), self.crs)
        return np.array(
            [
                sum(
                    c.area_from(ring.start)
                    for ring in each
                    if ring.kind != LINE
                    for c in ring.curves
                )
                for each in self.geometries
            ],
            np.float64,
        )


class CurvedMap:
    """Attributes and cells of WKT, whose edges must meet only at their ends."""

    def __init__(self, table: Table, cells: list[str], name: str, crs: Crs | None) -> None:
        features = parse_curves(cells, name)
        codes = sorted({srid[1] for srid in map(SRID.match, cells) if srid} - {"0"})
        if len(codes) > 1:
            raise InputError(f"{name}: its rows have different SRIDs. Reproject them to one")
        self.crs = crs or (declared_crs(f"EPSG:{codes[0]}") if codes else None)
        self.table, self.name = table, name
        with stage("linking"):
            self.arcs = ArcMap(features, name)

    def traverse(
        self,
        *,
        report: str = "faces",
        window: Box | None = None,
        same: str | None = None,
        start: Point | None = None,
        gaps: bool = False,
        fields: tuple[str, ...] | None = None,
    ) -> CurvedRows:
        """As `dcelkit.traverse`. The window picks from a traversal of the whole map or region."""
        arcs = self.arcs
        attributes = self.table if fields is None else self.table.select(fields, self.name)
        inside = np.ones(len(arcs.cycles), bool) if same is None else self._with_value(same, start)
        entered = passed = np.empty(0, np.int32)
        if arcs.curves:
            loop = ArcTraversal(arcs, start or arcs.curves[arcs.cycles[0][0][0]].start, inside)
            with stage("traversing"):
                entered, passed = loop.advance(len(arcs.curves))
            statistic("comparisons", f"{loop.comparisons:,}")
            passed = passed[inside[arcs.face[passed]]]
            if report == "vertices":
                passed = passed[[loop.reports_vertex(half_edge) for half_edge in passed.tolist()]]
        if report == "faces":
            faces = arcs.face[entered]
            is_covered = gaps or arcs.of_lines or arcs.feature[faces] >= 0
            rows = self._faces(faces[(faces > 0) & inside[faces] & is_covered], window, attributes)
        elif report == "edges":
            rows = self._edges(
                passed[(passed % 2 == 0) | ~inside[arcs.face[passed ^ 1]]] // 2, window
            )
        else:
            rows = self._vertices(arcs.origin[passed], window)
        return CurvedRows(*rows, self.crs, self.name)

    def _with_value(self, field: str, start: Any) -> np.ndarray:
        """Which faces have the value that `field` has at the start point."""
        arcs = self.arcs
        values = list(
            map(value_key, self.table.columns[self.table.resolve(field, self.name)].tolist())
        )
        first = arcs.feature[arcs.face[start_edge(arcs, start)]] if arcs.curves else -1
        if first < 0:
            raise no_feature_at_start(self.name, start, field)
        return np.array(
            [feature >= 0 and values[feature] == values[first] for feature in arcs.feature]
        )

    def _meets(self, window: Box) -> np.ndarray:
        """Which edges meet the window."""
        boxes = self.arcs.boxes
        meets: np.ndarray = np.all(
            (boxes[:, :2] <= window[2:]) & (window[:2] <= boxes[:, 2:]), axis=1
        )
        meets[meets] = [meets_box(self.arcs.curves[2 * e], window) for e in np.flatnonzero(meets)]
        return meets

    def _faces(
        self, faces: np.ndarray, window: Box | None, attributes: Table
    ) -> tuple[Table, list[Feature]]:
        arcs = self.arcs
        if window is not None and len(faces):
            around = arcs.face[start_edge(arcs, window[:2])]
            faces = faces[
                np.isin(faces, arcs.face[self._meets(window).repeat(2)]) | (faces == around)
            ]
        ids = Table.of_ids(face_id=faces, feature_id=arcs.feature[faces])
        return ids.beside(attributes.take(arcs.feature[faces])), [
            arcs.rings(face) for face in faces
        ]

    def _edges(self, edges: np.ndarray, window: Box | None) -> tuple[Table, list[Feature]]:
        arcs = self.arcs
        edges = edges if window is None else edges[self._meets(window)[edges]]
        table = edge_table(edges, arcs.origin.take, arcs.face.take, arcs.feature.take)
        return table, [[Path(LINE, arcs.curves[h].start, [arcs.curves[h]])] for h in 2 * edges]

    def _vertices(self, vertices: np.ndarray, window: Box | None) -> tuple[Table, list[Feature]]:
        xy = self.arcs.xy[vertices]
        if window is not None:
            within = ((window[:2] <= xy) & (xy <= window[2:])).all(1)
            vertices, xy = vertices[within], xy[within]
        table = vertex_table(vertices, xy, np.bincount(self.arcs.origin)[vertices])
        return table, [[Path(POINT, (x, y), ())] for x, y in xy.tolist()]
