"""dcelkit.info"""

from typing import Any

from dcelkit.maps.map import Map, require_map


def info(map: Map) -> dict[str, Any]:
    """Counts, bounds, CRS and field names. The unbounded face counts among the faces."""
    dcel = require_map(map).dcel
    return {
        "vertices": dcel.vertex_count,
        "edges": dcel.edge_count,
        "faces": dcel.face_count,
        "components": dcel.component_count,
        "features": len(map),
        "bounds": dcel.bounds and list(dcel.bounds),
        "crs": map.crs and (map.crs.code() or map.crs.text),
        "fields": list(map.table.columns),
    }
