"""Bringing several maps into one CRS."""

from collections.abc import Sequence

from dcelkit.features.crs import same_crs
from dcelkit.features.layer import Layer
from dcelkit.maps.map import Map
from dcelkit.support.messages import note, warn


def in_first_crs(
    maps: Sequence[Map], densify: float = 1.0, *, within_first: bool = False, points: bool = False
) -> list[Layer]:
    """The maps' features, all in the CRS of the first. Each keeps its row.

    within_first  nothing beyond the first map matters, so the others may lose what lies there
    points        keep points too
    """
    first, *others = layers = [each.features if points else each.snapped_layer for each in maps]
    for number, layer in enumerate(others, 1):
        if first.crs and layer.crs and not same_crs(first.crs, layer.crs):
            from dcelkit.globe.reproject import reproject

            note(f"{layer.name}: reprojected from {layer.crs.label()} to {first.crs.label()}")
            layers[number] = reproject(layer, first.crs)
        elif (first.crs is None) != (layer.crs is None):
            unknown = layer if first.crs else first
            warn(f"{unknown.name} has no known CRS, so it is taken as it is. Give one with --crs.")
    return layers
