"""Bringing several maps into one CRS."""

from collections.abc import Sequence
from dataclasses import replace

from dcelkit.features.crs import Crs, same_crs
from dcelkit.features.layer import Layer
from dcelkit.globe.periodic import counted_differently, frame_west, shows_twice, turn_of
from dcelkit.maps.map import Map
from dcelkit.support.messages import note, warn


def in_first_crs(
    maps: Sequence[Map], densify: float = 1.0, *, within_first: bool = False, points: bool = False
) -> list[Layer]:
    """The maps' features, all in the CRS of the first. Each keeps its row.

    within_first  nothing beyond the first map matters, so the others may lose what lies there
    points        keep points too
    """
    first, *others = layers = [
        each.snapped_features if points else each.snapped_layer for each in maps
    ]
    box = maps[0].extent
    if box and first.crs and shows_twice(first.crs, box):
        layers[0] = _counted_from(first, first.crs, -180)
        box = layers[0].geometry.bounds()
    for number, layer in enumerate(others, 1):
        if first.crs and layer.crs and not same_crs(first.crs, layer.crs):
            from dcelkit.operations.reproject import Reprojection

            note(f"{layer.name}: reprojected from {layer.crs.label()} to {first.crs.label()}")
            near = (box or (0, 0, 0, 0)) if within_first else None
            layers[number] = Reprojection(first.crs, densify, False, near, box).of(layer)
        elif (first.crs is None) != (layer.crs is None):
            unknown = layer if first.crs else first
            warn(f"{unknown.name} has no known CRS, so it is taken as it is. Give one with --crs.")
        elif first.crs and box and counted_differently(first.crs, box, maps[number].extent or box):
            turn = turn_of(first.crs, box) or 360
            layers[number] = _counted_from(layer, first.crs, frame_west(box, turn) * 360 / turn)
    return layers


def _counted_from(layer: Layer, crs: Crs, west: float) -> Layer:
    from dcelkit.operations.reproject import in_frame

    shapes = in_frame(layer.geometry, west, crs)
    if shapes is not layer.shapes:
        note(f"{layer.name}: its longitudes are counted from {west:g}, so that the maps meet")
    return replace(layer, shapes=shapes)
