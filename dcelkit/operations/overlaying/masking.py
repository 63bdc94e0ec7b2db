"""Clip: what each feature has inside a mask, or outside it. The mask's border is inside."""

from dataclasses import replace

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.geometry.shapes import HOLE, LINE, POINT, Shapes
from dcelkit.operations.overlaying.cutting import lines_within
from dcelkit.operations.overlaying.overlay import overlay
from dcelkit.operations.piles.uniting import union
from dcelkit.operations.regrouping import as_one, placed
from dcelkit.support.ragged import offsets
from dcelkit.topology.tolerance import EXACT, Tolerance


def clip(
    layer: Layer, mask: Layer, erase: bool, whole: bool, tolerance: Tolerance = EXACT
) -> Layer:
    """The features that have anything left, with their `file_ids`. The layers share a CRS.

    With `whole` they are not cut, and `erase` gives exactly the others.
    """
    shapes = layer.geometry
    rings = mask.geometry.keep_paths(mask.geometry.path_kind <= HOLE)
    inside = whole or not erase
    left = Shapes.empty(len(layer))
    for is_kind, within in (
        (shapes.path_kind <= HOLE, _polygons_within),
        (shapes.path_kind == LINE, lines_within),
        (shapes.path_kind == POINT, _points_within),
    ):
        if is_kind.any():
            part = within(shapes.keep_paths(is_kind), rings, inside, tolerance)
            left = left.with_paths_of(part) if len(left.xy) else part
    has_any = np.diff(left.feature_start) > 0
    if whole:
        return layer.take(np.flatnonzero(has_any != erase))
    return replace(layer, shapes=left, heights=None).take(np.flatnonzero(has_any))


def _polygons_within(shapes: Shapes, mask: Shapes, inside: bool, tolerance: Tolerance) -> Shapes:
    layers = [Layer(each, Table({}, len(each))) for each in (shapes, as_one(mask))]
    pieces = overlay(layers, "intersection" if inside else "difference", tolerance, None)
    rows, _ = pieces.table.columns["feature_id_1"].arrays()
    return placed(pieces.geometry, rows, len(shapes))


def _points_within(shapes: Shapes, mask: Shapes, inside: bool, tolerance: Tolerance) -> Shapes:
    from dcelkit.location.rings import RingSearch
    from dcelkit.location.rings_builder import build_ring_grid

    xy = shapes.xy if tolerance.precision is None else shapes.xy.round(tolerance.precision)
    mask = mask if tolerance == EXACT else union(mask, tolerance)
    _, holder = RingSearch(build_ring_grid(mask, mask.path_bounds())).run(xy, False)
    kept = (holder >= 0) == inside
    feature_start = offsets(kept)[shapes.path_start[shapes.feature_start]]
    return replace(Shapes.uniform(xy[kept, None], POINT), feature_start=feature_start)
