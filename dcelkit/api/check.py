"""dcelkit.check"""

from functools import partial

import numpy as np

from dcelkit.geometry.shapes import HOLE
from dcelkit.maps.arguments import Fields, selected
from dcelkit.maps.map import Map, MapLike, require_map
from dcelkit.support.errors import TopologyError
from dcelkit.support.messages import note, stage
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.tolerance import EXACT

MOST_LISTED = 2_000_000  # features, in the lists of all the overlaps of a deep layer


def check(map: MapLike, *, fields: Fields = None) -> Map:
    """A feature for each invalid polygon, overlap and enclosed gap; none for a clean coverage.

    fields  attributes that name the features: each becomes a list, in the order of `features`

    Raises DcelkitError if a checksum of the map's file, or the structure itself, is wrong.
    """
    from dcelkit.operations.cleaning.faults import list_faults
    from dcelkit.operations.cleaning.flattening import crosses_much, piles_and_rest
    from dcelkit.operations.cleaning.gaps import closed_at_seam
    from dcelkit.operations.cleaning.validity import invalid_features
    from dcelkit.operations.piles.depth import is_deep
    from dcelkit.operations.piles.sheets import snapped_first
    from dcelkit.topology.builder import arrange, build_dcel

    map = require_map(map)
    if map.stored:
        map.stored.container.pages.verify_all()
        _require_coherent(map.dcel, map.name)
    names, shapes, tolerance = selected(map, fields), map.layer.geometry, map.tolerance
    deep = is_deep(shapes)
    if deep:
        shapes = shapes.keep_paths(shapes.path_kind <= HOLE)
    whole = None if deep and crosses_much(shapes) else arrange(shapes)
    invalid = invalid_features(shapes, whole)

    members = None
    if whole is None or (
        deep and whole.dcel.depths(np.arange(whole.dcel.face_count)).sum() > MOST_LISTED
    ):
        note(f"{map.name}: its features lie deep, so overlaps that adjoin are reported as one")
        (shapes,), tolerance = snapped_first([shapes], tolerance)
        shapes, members = piles_and_rest(shapes)
        dcel = build_dcel(shapes, tolerance)
    else:
        dcel = whole.dcel if tolerance == EXACT else map.dcel
    dcel = closed_at_seam(dcel, shapes, map.crs, partial(build_dcel, tolerance=tolerance))
    with stage("checking"):
        if not map.stored:
            _require_coherent(dcel, map.name)
        faults = list_faults(map.layer, names, invalid, dcel, members)
    if len(faults) > len(invalid):
        map.note_units("size")
    return Map(faults, traced=True)


def _require_coherent(dcel: Dcel, name: str) -> None:
    from dcelkit.topology.validation import validate

    try:
        validate(dcel)
    except TopologyError as error:
        raise TopologyError(f"{name}: its structure is broken: {error}") from None
