"""Where the traversals of a region of one value start."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from dcelkit.features.table import value_key
from dcelkit.globe.periodic import across_seam
from dcelkit.location.search import Search
from dcelkit.maps.map import Map
from dcelkit.maps.traversals.reports import no_feature_at_start
from dcelkit.traversal.region import RegionTraversal
from dcelkit.traversal.starts import Point, start_at


def region_parts(
    map: Map, field: str, start: Point, search: Search
) -> list[Callable[[], RegionTraversal]]:
    """A region is one part, unless the seam of a map of the globe cuts it."""
    dcel, column = map.dcel, map.column(field)
    first, feature = start_at(dcel, search, start)
    if feature < 0:
        raise no_feature_at_start(map.name, start, field)

    def value(feature: int) -> Any:
        return value_key(column.take(np.array([feature])).tolist()[0])

    def has_value(feature: int) -> bool:
        return feature >= 0 and bool(value(feature) == wanted)

    wanted = value(feature)
    parts = [partial(RegionTraversal, dcel, first, *start, has_value)]
    east, west, _ = across_seam(dcel, map.crs)
    gates = np.stack([np.append(east, west), np.append(west, east)], axis=1)
    faces = dcel.faces_of(gates)
    is_open = [all(has_value(f) for f in pair) for pair in dcel.take(dcel.face_feature, faces)]
    gates, faces = gates[np.array(is_open, bool)], faces[np.array(is_open, bool)]
    reached = np.zeros(gates.shape, bool)
    while len(gates):
        for entered, _ in parts[-1]().batches():
            reached |= np.isin(faces, dcel.faces_of(entered))
        waiting = gates[reached[:, 0] & ~reached[:, 1], 1]
        if not len(waiting):
            break
        x, y = dcel.xy[dcel.origin[waiting[0]]].tolist()
        parts.append(partial(RegionTraversal, dcel, int(waiting[0]), x, y, has_value))
    return list(parts)
