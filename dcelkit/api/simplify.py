"""dcelkit.simplify"""

import math
from dataclasses import replace

from dcelkit.maps.map import Map, MapLike, require_map
from dcelkit.support.errors import InputError


def simplify(map: MapLike, *, tolerance: float | None = None, keep: float | None = None) -> Map:
    """The same features with fewer vertices. Give one of:

    tolerance  how far a border may move: in metres for longitude and latitude, else in CRS units
    keep       the percentage to keep of the vertices between junctions

    Neighbours stay matched. No crossing, gap or overlap is made, and no feature, island or hole
    is lost or moved across a border: more vertices stay where that needs them.
    """
    from dcelkit.operations import simplify as operation

    if (tolerance is None) == (keep is None):
        raise InputError("give either a tolerance or a percentage to keep")
    if tolerance is not None and not 0 <= tolerance < math.inf:
        raise InputError(f"the tolerance must be a distance from 0 up, not {tolerance}")
    if keep is not None and not 0 <= keep <= 100:
        raise InputError(f"the percentage to keep must be from 0 to 100, not {keep}")
    map = require_map(map)
    if tolerance:
        map.note_units("the tolerance")
    layer = replace(map.snapped_features, heights=None)
    share = None if keep is None else keep / 100
    return Map(operation.simplify(layer, tolerance, share), traced=True)
