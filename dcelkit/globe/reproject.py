"""Moving a layer to another CRS, vertex by vertex."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from dcelkit.features.crs import Crs, same_crs
from dcelkit.features.layer import Layer
from dcelkit.globe.moving import transformer
from dcelkit.support.errors import InputError


def reproject(layer: Layer, crs: Crs) -> Layer:
    return next(reproject_batches([layer], crs))


def reproject_batches(batches: Iterable[Layer], crs: Crs) -> Iterator[Layer]:
    """Reproject the consecutive parts of one layer."""
    features_before = 0
    for layer in batches:
        shapes = layer.shapes
        if shapes is None or same_crs(layer.crs, crs):
            yield replace(layer, crs=crs)
            continue
        if layer.crs is None:
            raise InputError(
                f"{layer.name}: its CRS is unknown, so it cannot be reprojected to {crs.label()}. "
                "Say what it is with --crs"
            )
        xy = transformer(layer.crs, crs)(shapes.xy)
        if not np.isfinite(xy).all():
            point = int(np.argmin(np.isfinite(xy[:, 0])))
            path = np.searchsorted(shapes.path_start, point, "right") - 1
            x, y = shapes.xy[point].tolist()
            raise InputError(
                f"{layer.name}: feature {features_before + shapes.path_feature()[path]}: "
                f"({x}, {y}) cannot be transformed from {layer.crs.label()} to {crs.label()}. "
                "If the layer's CRS is wrong, give the right one with --crs"
            )
        features_before += len(layer)
        yield replace(layer, shapes=shapes.moved_to(xy), crs=crs)
