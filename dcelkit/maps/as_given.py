"""Results whose features are not rebuilt: each keeps its vertices, its overlaps and its faults."""

from dataclasses import replace

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.formats.common.finishing import measured
from dcelkit.geometry.shapes import HOLE, SHELL, Shapes
from dcelkit.maps.map import Map
from dcelkit.support.ragged import owners
from dcelkit.topology.tolerance import EXACT, Tolerance


def as_given(layer: Layer, tolerance: Tolerance) -> Map:
    """Only snapping and rounding change the shapes, and they make polygons valid as they go."""
    shapes = layer.geometry
    if tolerance == EXACT:
        return Map(replace(layer, shapes=_wound(shapes, layer.name)), traced=True)
    from dcelkit.operations.uniting import valid_shapes

    others = shapes.keep_paths(shapes.path_kind > HOLE)
    if tolerance.precision is not None:
        others = others.moved_to(others.xy.round(tolerance.precision))
    shapes = valid_shapes(shapes, tolerance).with_paths_of(others)
    return Map(replace(layer, shapes=shapes, heights=None), traced=True)


def _wound(shapes: Shapes, name: str) -> Shapes:
    """With shells counterclockwise and holes clockwise, as the writers expect."""
    _, area = measured(shapes, name)
    kind, start = shapes.path_kind, shapes.path_start
    is_wrong = ((kind == SHELL) & (area < 0)) | ((kind == HOLE) & (area > 0))
    if not is_wrong.any():
        return shapes
    path, point = owners(start), np.arange(len(shapes.xy))
    mirrored = (start[:-1] + start[1:] - 1)[path] - point
    return shapes.moved_to(shapes.xy.take(np.where(is_wrong[path], mirrored, point), 0))
