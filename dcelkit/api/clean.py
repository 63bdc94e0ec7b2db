"""dcelkit.clean"""

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.maps.arguments import checked_area, of_polygons
from dcelkit.maps.map import Map
from dcelkit.operations.faces import polygons
from dcelkit.support.errors import unknown_name
from dcelkit.support.messages import plural, warn


def clean(map: Map, *, fill_gaps: float | None = None, overlap: str = "first") -> Map:
    """A valid coverage: each feature, with its `feature_id`, unless it is left with no area.

    overlap    who gets one: the 'first' feature, the 'largest', or that with the 'longest-border'
    fill_gaps  an enclosed gap up to this area joins the neighbour with the longest shared border
    """
    from dcelkit.operations.clean import OVERLAP_RULES, face_owners

    overlap = overlap.replace("_", "-")
    if overlap not in OVERLAP_RULES:
        raise unknown_name("overlap rule", overlap, OVERLAP_RULES)
    owner = face_owners(of_polygons(map).dcel, overlap, checked_area(fill_gaps), map.crs)
    faces = np.flatnonzero(owner >= 0)
    kept, row = np.unique(owner[faces], return_inverse=True)
    lost = np.setdiff1d(np.arange(len(map)), kept).tolist()
    if lost:
        listed = ", ".join(str(feature) for feature in lost[:50]) + (", ..." if lost[50:] else "")
        count = plural(len(lost), "feature")
        warn(f"{map.name}: {count} left with no area, and not written: {listed}")
    table = Table.of_ids(feature_id=kept).beside(map.table.take(kept))
    return Map(
        Layer(polygons(map.dcel, faces, row, len(kept)), table, map.crs, map.name), traced=True
    )
