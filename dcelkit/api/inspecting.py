"""What a map holds, and what is wrong with it."""

from typing import Any

from dcelkit.maps.map import Map, require_map
from dcelkit.support.errors import TopologyError
from dcelkit.support.messages import stage
from dcelkit.topology.tolerance import EXACT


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


def check(map: Map) -> Map:
    """A feature for each invalid polygon, overlap and enclosed gap; none for a clean coverage.

    Raises DcelkitError if a checksum of the map's file, or the structure itself, is wrong.
    """
    from dcelkit.operations.faults import find_faults
    from dcelkit.topology.builder import arrange
    from dcelkit.topology.validation import validate

    if stored := require_map(map).stored:
        stored.container.pages.verify_all()
    shapes = map.layer.geometry
    whole = arrange(shapes)
    dcel = whole.dcel if map.tolerance == EXACT and not map.stored else map.dcel
    with stage("checking"):
        try:
            validate(dcel)
        except TopologyError as error:
            raise TopologyError(f"{map.name}: its structure is broken: {error}") from None
        return Map(find_faults(shapes, whole, dcel, map.crs), traced=True)
