"""dcelkit.clip"""

import numpy as np

from dcelkit.maps.aligning import in_first_crs
from dcelkit.maps.as_given import as_given
from dcelkit.maps.map import Map, MapLike, require_map
from dcelkit.support.errors import InputError
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note, plural, warn
from dcelkit.topology.tolerance import Tolerance

# By `whole` and `erase`.
_HOW = {
    (False, False): "cut to",
    (False, True): "less what lies in",
    (True, False): "those that reach into",
    (True, True): "those that keep out of",
}


def clip(
    map: MapLike,
    mask: MapLike,
    *,
    erase: bool = False,
    whole: bool = False,
    snap: float | None = None,
    precision: int | None = None,
    densify: float = 1.0,
) -> Map:
    """The polygons, lines and points of `map`, cut to all that `mask` covers, border included.

    A feature stays one row, with its own attributes, or is left out if nothing of it remains.

    erase  keep what is outside the mask instead
    whole  choose features without cutting them: a polygon that shares area with the mask, a line
           that shares length, a point that lies in it. With `erase`, all the others.
    """
    from dcelkit.operations.overlaying import masking

    map, mask = require_map(map, points=True), require_map(mask)
    outlines = mask.features.geometry
    if len(outlines.xy) and not outlines.has_polygons():
        raise InputError(
            f"{mask.name}: a mask needs polygons, and it has none. Name the map first, "
            "and then the mask"
        )
    tolerance = Tolerance(snap, precision)
    layer, cover = in_first_crs([map, mask], densify, within_first=True, points=True)
    result = masking.clip(layer, cover, erase, whole, tolerance)
    account(map, mask, len(result), erase, whole)
    return as_given(result, tolerance) if whole else Map(result, traced=True)


def account(map: Map, mask: Map, kept: int, erase: bool, whole: bool) -> None:
    """Say what went in and what came out."""
    said = f"{map.name}: kept {kept:,} of {plural(len(map), 'feature')}"
    said += f", {_HOW[whole, erase]} {mask.name}"
    empty = np.flatnonzero(np.diff(map.features.geometry.feature_start) == 0)
    if len(empty) and not (whole and erase):
        said += f". Left out {len(empty):,} with no geometry: {first_few(map.file_ids(empty))}"
    if kept or erase or not len(map):
        note(said)
    else:
        warn(f"{said}. If the two should meet, compare their bounds and CRS with `dcelkit info`")
