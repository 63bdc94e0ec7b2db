"""What values follow instead of bare area: points such as addresses, or land such as built-up."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import HOLE, POINT, Shapes
from dcelkit.operations.overlaying.meetings import lowest_of
from dcelkit.operations.piles.uniting import piles_united
from dcelkit.operations.quantities import numbers
from dcelkit.operations.regrouping import as_one
from dcelkit.support.errors import InputError
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note, plural
from dcelkit.support.ragged import group_by, join_rows
from dcelkit.support.record import record
from dcelkit.topology.dcel import Dcel


@record
class Weights:
    """Either points or polygons.

    xy        float64 (points, 2)
    polygons  only rings
    values    the weight of each point or feature, from 0 up. A feature's is spread evenly over
              it. With None, each point weighs 1, and land weighs its area, once.
    """

    xy: np.ndarray
    polygons: Shapes
    values: np.ndarray | None

    @staticmethod
    def of_layer(layer: Layer, field: str | None) -> "Weights":
        """Of its polygons, or else its points. Those of one feature share its weight."""
        shapes, values = layer.geometry, None if field is None else _values(layer, field)
        is_used = shapes.path_kind <= HOLE if shapes.has_polygons() else shapes.path_kind == POINT
        if not is_used.any():
            raise InputError(f"{layer.name}: it has neither points nor polygons to weigh by")
        if len(rows := np.unique(shapes.path_feature()[~is_used])):
            kind = "polygons" if shapes.has_polygons() else "points"
            note(
                f"{layer.name}: only its {kind} weigh, and not the rest of "
                f"{plural(len(rows), 'feature')}: {first_few(layer.file_ids(rows))}"
            )
        shapes = shapes.keep_paths(is_used)
        if shapes.has_polygons():
            land = piles_united(as_one(shapes) if values is None else shapes)
            return Weights(np.empty((0, 2)), land, values)
        if values is not None:
            points = np.diff(shapes.path_start[shapes.feature_start])
            values = np.repeat(values / np.maximum(points, 1), points)
        return Weights(shapes.xy, Shapes.empty(), values)

    def take(self, features: np.ndarray) -> "Weights":
        """Only these of the polygons."""
        values = None if self.values is None else self.values[features]
        return replace(self, polygons=self.polygons.take(features), values=values)

    def of_faces(self, dcel: Dcel, spans: Sequence[range], area: np.ndarray) -> np.ndarray:
        """For a map of two layers and `polygons`, whose covered faces have these areas."""
        if len(self.xy):
            point, face = _faces_at(dcel, spans, self.xy)
            return np.bincount(face, None if self.values is None else self.values[point], len(area))
        if self.values is None:
            return area * (dcel.depths(np.arange(len(area)), spans[2]) > 0)
        face, feature = dcel.covers(np.arange(len(area)), within=spans[2])
        feature = feature - spans[2].start
        whole = np.bincount(feature, area[face], len(self.values))
        density = np.divide(self.values, whole, out=np.zeros(len(whole)), where=whole > 0)
        return area * np.bincount(face, density[feature], len(area))


def _values(layer: Layer, field: str) -> np.ndarray:
    column = layer.table.columns[layer.table.resolve(field, layer.name)]
    values = np.array(numbers(column, field, layer.name, layer.ids), float)
    if len(rows := np.flatnonzero((values < 0) | np.isinf(values))):
        raise InputError(
            f"{layer.name}: a weight must be a number from 0 up, but feature "
            f"{layer.file_ids(rows)[0]} has {values[rows[0]]:g} in {field!r}"
        )
    if len(rows := np.flatnonzero(np.isnan(values))):
        note(
            f"{layer.name}: no weight for {plural(len(rows), 'feature')} without a value in "
            f"{field!r}: {first_few(layer.file_ids(rows))}"
        )
    return np.nan_to_num(values)


def _faces_at(dcel: Dcel, spans: Sequence[range], xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of a point and its one face.

    On a border that is a face of the lowest feature of the first layer there, and then of the
    second. So the point counts once, for two features that do share area.
    """
    from dcelkit.location.answers import LOCATIONS
    from dcelkit.location.grid_builder import build_grid
    from dcelkit.location.methods import grid_index

    hits, elements = grid_index(dcel, build_grid(dcel)).search().run(xy)
    inside, on_edge, on_vertex = (
        np.flatnonzero(hits == LOCATIONS.index(kind)) for kind in ("face", "edge", "vertex")
    )
    if not len(on_edge) and not len(on_vertex):
        return inside, elements[inside]
    start, leaving = group_by(dcel.origin, dcel.vertex_count)
    at, around = join_rows(start, elements[on_vertex])
    point = np.concatenate([on_edge, on_edge, on_vertex[at]])
    halves = np.concatenate([2 * elements[on_edge], 2 * elements[on_edge] + 1, leaving[around]])
    face = dcel.faces_of(halves)
    order = np.lexsort((*(lowest_of(dcel, face, span) for span in spans[1::-1]), point))
    chosen = order[np.diff(point[order], prepend=-1) != 0]
    return np.append(inside, point[chosen]), np.append(elements[inside], face[chosen])
