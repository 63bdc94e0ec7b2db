"""dcelkit.info"""

from dataclasses import replace
from typing import Any

import numpy as np

from dcelkit.geometry.shapes import POINT
from dcelkit.maps.map import Map, MapLike, require_map


def info(map: MapLike) -> dict[str, Any]:
    """Counts, bounds, CRS and field names. The unbounded face counts among the faces.

    `empty` counts the features without geometry.
    """
    map = require_map(map)
    shapes = map.features.geometry
    # Points are no part of the subdivision, but here that needs no note.
    is_point = shapes.path_kind == POINT
    planar = replace(map.features, shapes=shapes.keep_paths(~is_point))
    dcel = (Map(planar, map.tolerance) if is_point.any() and not map.stored else map).dcel
    bounds = shapes.bounds() if is_point.any() else dcel.bounds
    return {
        "vertices": dcel.vertex_count,
        "edges": dcel.edge_count,
        "faces": dcel.face_count,
        "components": dcel.component_count,
        "features": len(map),
        "empty": int(np.count_nonzero(np.diff(shapes.feature_start) == 0)),
        "points": int(np.diff(shapes.path_start)[is_point].sum()),
        "bounds": bounds and list(bounds),
        "crs": map.crs and (map.crs.code() or map.crs.text),
        "fields": list(map.table.columns),
    }
