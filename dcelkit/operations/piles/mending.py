"""Valid polygons from any: what each feature covers, traced again. Lines and points stay."""

from dataclasses import replace

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import HOLE, Shapes
from dcelkit.operations.faces import lowest_covers, polygons
from dcelkit.operations.piles.uniting import valid_shapes
from dcelkit.topology.builder import build_dcel
from dcelkit.topology.tolerance import EXACT, Tolerance


def mended(layer: Layer, precision: int | None = None) -> Layer:
    if layer.shapes is None:
        return layer
    return replace(layer, shapes=mended_shapes(layer.shapes, Tolerance(None, precision)))


def mended_shapes(shapes: Shapes, tolerance: Tolerance = EXACT) -> Shapes:
    is_ring = shapes.path_kind <= HOLE
    others = shapes.keep_paths(~is_ring)
    if tolerance.precision is not None:
        others = others.moved_to(others.xy.round(tolerance.precision))
    if not is_ring.any():
        return others
    return valid_shapes(shapes.keep_paths(is_ring), tolerance).with_paths_of(others)


def mended_features(shapes: Shapes, features: np.ndarray) -> Shapes:
    """With only these features mended."""
    is_chosen = np.isin(shapes.path_feature(), features)
    if not is_chosen.any():
        return shapes
    return shapes.keep_paths(~is_chosen).with_paths_of(mended_shapes(shapes.keep_paths(is_chosen)))


def mended_coverage(shapes: Shapes) -> Shapes:
    """For polygons that overlap only by rounding: each such sliver goes to the first of them."""
    dcel = build_dcel(shapes)
    return polygons(dcel, *lowest_covers(dcel), len(shapes))
