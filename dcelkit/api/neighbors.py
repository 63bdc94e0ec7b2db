"""dcelkit.neighbors"""

from dcelkit.features.layer import Layer
from dcelkit.maps.arguments import of_polygons
from dcelkit.maps.map import Map


def neighbors(map: Map, *, corners: bool = False) -> Map:
    """A row, without geometry, for each ordered pair of features that share a border.

    `corners` adds those that touch only at a point, with length 0.
    """
    from dcelkit.operations import neighbors as operation

    table = operation.neighbors(of_polygons(map).dcel, corners, map.crs)
    return Map(Layer(None, table, map.crs, map.name), traced=True)
