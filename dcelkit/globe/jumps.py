"""Rings that jump from one side of the antimeridian to the other."""

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import POINT
from dcelkit.support.messages import plural, warn


def warn_of_jumps(layer: Layer) -> None:
    shapes, crs, name = layer.geometry, layer.crs, layer.name
    if not len(shapes.xy) or np.abs(shapes.bounds() or 0).max() > 360.001:
        return
    box = shapes.path_bounds()
    is_wide = (box[:, 2] - box[:, 0] > 180) & (shapes.path_kind != POINT)
    if not is_wide.any() or crs is None or not crs.is_geographic:
        return
    jumping = []
    for path in np.flatnonzero(is_wide):
        x, y = shapes.xy[shapes.path_start[path] : shapes.path_start[path + 1]].T
        step = np.abs(np.diff(x))
        # An edge along a pole, or level and right across the world, is the frame of the map.
        is_frame = (y[1:] == y[:-1]) & ((np.abs(y[1:]) > 89.99) | (step > 359.9999))
        if ((step > 180) & ~is_frame).any():
            jumping.append(path)
    if jumping:
        first, *others = np.unique(shapes.path_feature()[jumping])
        more = f" (and {plural(len(others), 'other')})" if others else ""
        warn(
            f"{name}: feature {first}{more} seems to jump the antimeridian, and is taken as going "
            "the long way round. If that is not meant, split it at 180 degrees"
        )
