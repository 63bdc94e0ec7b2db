"""dcelkit.simplify"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from dcelkit.features.crs import Crs, parse_crs
from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import SHELL
from dcelkit.globe.moving import plane_of
from dcelkit.maps.map import Map, MapLike, require_map
from dcelkit.support.errors import InputError
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note


def simplify(
    map: MapLike,
    *,
    tolerance: float | None = None,
    keep: float | None = None,
    to_crs: Any = None,
    densify: float = 1.0,
) -> Map:
    """The same features with fewer vertices. Give one of:

    tolerance  how far a border may move: in metres for longitude and latitude, else in CRS units
    keep       the percentage to keep of the vertices between junctions

    Neighbours stay matched. No crossing, gap or overlap is made, and no feature, island or hole
    is lost or moved across a border: more vertices stay where that needs them.

    With `to_crs`, the map is reprojected first, since reprojecting long edges adds vertices again.
    The tolerance keeps its unit, and is measured on the new map.
    """
    from dcelkit.operations.chains import simplify as operation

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
    if map.tolerance.precision is not None:
        note_rounding(map.features, layer)
    if to_crs is not None:
        from dcelkit.operations.reproject import reproject

        crs = parse_crs(to_crs)
        layer = reproject(layer, crs, densify, valid=False)
        tolerance = tolerance and tolerance * _metres(map.crs) / _metres(crs)
    share = None if keep is None else keep / 100
    return Map(operation.simplify(layer, tolerance, share), traced=True)


def note_rounding(given: Layer, rounded: Layer) -> None:
    """Rounding, unlike simplifying, can take islands away."""
    had, has = (
        np.bincount(shapes.path_feature()[shapes.path_kind == SHELL], minlength=len(shapes))
        for shapes in (given.geometry, rounded.geometry)
    )
    if len(rows := np.flatnonzero(has < had)):
        note(
            f"{given.name}: --precision rounds away or joins small parts, leaving {has.sum():,} of "
            f"{had.sum():,}. Features with fewer: {first_few(given.file_ids(rows))}"
        )


def _metres(crs: Crs | None) -> float:
    """In the unit that distances on such a map are given in."""
    return 1 if crs is None or crs.is_geographic else plane_of(crs).unit
