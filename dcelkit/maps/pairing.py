"""From the arguments of `crosswalk` and `apportion` to the layers and weights to be measured."""

from dataclasses import replace

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import POINT
from dcelkit.maps.aligning import in_first_crs
from dcelkit.maps.arguments import of_polygons
from dcelkit.maps.map import Map, MapLike, require_map
from dcelkit.operations.sharing.weights import Weights
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note


def of_areas(map: MapLike) -> Map:
    map = require_map(map, points=True)
    kinds = map.features.geometry.path_kind
    if len(kinds) and np.all(kinds == POINT):
        raise InputError(
            f"{map.name}: it has only points, which have no area to share. To add up points in "
            "each polygon use `count MAP POINTS --sum FIELD`; to tag them, `locate`."
        )
    return of_polygons(map)


def whole_beside(first: Map, other: Map, densify: float) -> Layer:
    """The other's features in the first's CRS, uncut, since shares are of whole features.

    If that CRS has no place for all of them, those that lie far from the first map go empty.
    """
    has_points = bool((other.features.geometry.path_kind == POINT).any())
    try:
        return in_first_crs([first, other], densify, points=has_points)[1]
    except InputError:
        if first.crs is None:
            raise
    from dcelkit.operations.reproject import Reprojection

    layer, box = other.features, first.extent or (0, 0, 0, 0)
    near = Reprojection(first.crs, densify, False, box).of(layer).geometry
    shapes = layer.geometry
    if not shapes.has_polygons():
        return replace(layer, shapes=near, crs=first.crs)
    shapes = shapes.keep_paths(np.diff(near.feature_start)[shapes.path_feature()] > 0)
    return Reprojection(first.crs, densify, False, None, box).of(replace(layer, shapes=shapes))


def both_whole(source: Map, target: Map, densify: float) -> tuple[Map, Layer, Layer]:
    """The map whose CRS holds both, the source by choice; and the features of both in that."""
    try:
        given, taking = in_first_crs([source, target], densify)
    except InputError:
        if source.crs is None or target.crs is None or not 0 <= densify < np.inf:
            raise
        note(f"{source.crs.label()} has no place for all of {target.name}, so that keeps its CRS")
        taking, given = in_first_crs([target, source], densify)
        return target, given, taking
    return source, given, taking


def weights_for(
    first: Map, weights: MapLike | None, field: str | None, densify: float
) -> Weights | None:
    if weights is None:
        if field is not None:
            raise InputError("--weight-field names a field of the weights: give --weights too")
        return None
    weights = require_map(weights, points=True)
    layer = replace(whole_beside(first, weights, densify), table=weights.source.table)
    return Weights.of_layer(layer, field)
