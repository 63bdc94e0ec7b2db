"""dcelkit.locate"""

from typing import Any

from dcelkit.maps.locator import Found, Locator, as_points
from dcelkit.maps.map import Map, require_map


def locate(
    map: Map,
    xy: Any,
    *,
    method: str | None = None,
    walk: str | None = None,
    all_features: bool = False,
    triangulate: bool = True,
) -> Found:
    """Find the points of an (n, 2) array, in the map's CRS. Every method gives the same answers.

    method       'auto' (the default), 'trapezoid', 'slab', 'chain' or 'ray'
    walk         instead of a method: 'celestial', 'visibility', 'straight' or 'abstract'
    triangulate  False to walk on the faces themselves; the first two walks then need them convex

    The map keeps each search structure, so only the first call pays for building it.
    """
    return Locator(require_map(map), method, walk, triangulate).find(
        as_points(xy), all_features, threaded=True
    )
