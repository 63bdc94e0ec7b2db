"""Results whose features are not rebuilt: each keeps its vertices, its overlaps and its faults."""

from dataclasses import replace

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.formats.common.finishing import measured
from dcelkit.geometry.shapes import HOLE, SHELL, Shapes
from dcelkit.maps.map import Map
from dcelkit.support.messages import note
from dcelkit.topology.tolerance import EXACT, Tolerance


def as_given(layer: Layer, tolerance: Tolerance) -> Map:
    """Only snapping and rounding change the shapes, and they make polygons valid as they go."""
    if layer.heights is not None:
        note(
            f"{layer.name}: the result is planar; `dcelkit mesh convert` keeps a terrain's heights"
        )
    if tolerance == EXACT:
        return Map(replace(layer, shapes=_wound(layer.geometry, layer.name)), as_given=True)
    from dcelkit.operations.piles.mending import mended_shapes

    if tolerance.snap and (layer.geometry.path_kind > HOLE).any():
        note(f"{layer.name}: --snap moves only its polygons, not its lines or points")
    shapes = mended_shapes(layer.geometry, tolerance)
    return Map(replace(layer, shapes=shapes, heights=None), traced=True)


def _wound(shapes: Shapes, name: str) -> Shapes:
    """With shells counterclockwise and holes clockwise, as the writers expect."""
    _, area = measured(shapes, name)
    kind = shapes.path_kind
    is_wrong = ((kind == SHELL) & (area < 0)) | ((kind == HOLE) & (area > 0))
    if not is_wrong.any():
        return shapes
    turned = is_wrong.repeat(np.diff(shapes.path_start))[:, None]
    return shapes.moved_to(np.where(turned, shapes.reversed_rings().xy, shapes.xy))
