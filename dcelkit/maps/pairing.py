"""From the arguments of `crosswalk` and `apportion` to the layers and weights to be measured."""

from dataclasses import replace

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import POINT
from dcelkit.maps.aligning import in_first_crs
from dcelkit.maps.arguments import of_polygons
from dcelkit.maps.map import Map, MapLike, require_map
from dcelkit.operations.weights import Weights
from dcelkit.support.errors import InputError


def of_areas(map: MapLike) -> Map:
    map = require_map(map, points=True)
    kinds = map.features.geometry.path_kind
    if len(kinds) and np.all(kinds == POINT):
        raise InputError(
            f"{map.name}: it has only points, which have no area to share. To add up points in "
            "each polygon use `count MAP POINTS --sum FIELD`; to tag them, `locate`."
        )
    return of_polygons(map)


def paired_layers(
    first: Map, second: Map, weights: MapLike | None, weight_field: str | None, densify: float
) -> tuple[list[Layer], Weights | None]:
    """Both maps' layers and the weights, in the first one's CRS."""
    if weights is None and weight_field is not None:
        raise InputError("a weight field is one of the weights: name those too, with --weights")
    layers = in_first_crs([first, second], densify)
    if weights is None:
        return layers, None
    weights = require_map(weights, points=True)
    moved = in_first_crs([first, weights], densify, points=True)[1]
    return layers, Weights.of_layer(replace(moved, table=weights.source.table), weight_field)
