"""dcelkit.clean"""

from functools import partial

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.maps.arguments import checked_area, of_polygons
from dcelkit.maps.map import Map, MapLike
from dcelkit.operations.faces import polygons
from dcelkit.support.errors import InputError, unknown_name
from dcelkit.support.messages import plural, warn


def clean(
    map: MapLike,
    *,
    fill_gaps: float | None = None,
    overlap: str = "first",
    gap_width: float | None = None,
    min_island: float | None = None,
) -> Map:
    """A valid coverage: each feature, with its `feature_id`, unless it is left with no area.

    overlap     who gets one: the 'first' feature, the 'largest', the 'smallest', or that with the
                'longest-border'
    fill_gaps   an enclosed gap up to this area joins the neighbour with the longest shared border
    gap_width   so does one that is nowhere wider than this
    min_island  a feature loses its detached parts of under this area, but never its largest
    """
    from dcelkit.operations.cleaning import clean as cleaning
    from dcelkit.operations.cleaning.gaps import closed_at_seam
    from dcelkit.operations.piles.depth import is_deep
    from dcelkit.topology.builder import build_dcel

    overlap = overlap.replace("_", "-")
    if overlap not in cleaning.OVERLAP_RULES:
        raise unknown_name("overlap rule", overlap, cleaning.OVERLAP_RULES)
    if gap_width is not None and not gap_width >= 0:
        raise InputError(f"a width must be a number from 0 up, not {gap_width}")
    fill_gaps, min_island = checked_area(fill_gaps), checked_area(min_island)
    map = of_polygons(map)
    limits = {"--fill-gaps": fill_gaps, "--gap-width": gap_width, "--min-island": min_island}
    if given := [name for name, limit in limits.items() if limit is not None]:
        map.note_units(given[0])
    fills = fill_gaps is not None or gap_width is not None

    shapes, tolerance, order = map.layer.geometry, map.tolerance, None
    # A border's length can only be had from the map of every face.
    if overlap != "longest-border" and is_deep(shapes):
        shapes, tolerance, order = cleaning.stacked(shapes, tolerance, overlap, map.crs)
    build = partial(build_dcel, tolerance=tolerance)
    dcel = map.dcel if order is None else build(shapes)
    if fills:
        dcel = closed_at_seam(dcel, shapes, map.crs, build)
    if order is None:
        owner = cleaning.face_owners(dcel, overlap, map.crs)
    else:
        owner = np.append(order, -1)[dcel.face_feature]
    if fills:
        cleaning.fill_gaps(dcel, owner, fill_gaps, gap_width, map.crs)
    if min_island is not None:
        cleaning.drop_islands(dcel, owner, min_island, map.layer)

    faces = np.flatnonzero(owner >= 0)
    kept, row = np.unique(owner[faces], return_inverse=True)
    lost = map.file_ids(np.setdiff1d(np.arange(len(map)), kept)).tolist()
    if lost:
        listed = ", ".join(str(feature) for feature in lost[:50]) + (", ..." if lost[50:] else "")
        count = plural(len(lost), "feature")
        warn(f"{map.name}: {count} left with no area, and not written: {listed}")
    table = Table.of_ids(feature_id=map.file_ids(kept)).beside(map.table.take(kept))
    shapes = polygons(dcel, faces, row, len(kept))
    return Map(Layer(shapes, table, map.crs, map.name, disjoint=True), traced=True)
