"""dcelkit.locate"""

from dataclasses import replace
from functools import partial
from typing import Any

from dcelkit.features.crs import parse_crs
from dcelkit.features.layer import Layer
from dcelkit.formats.common.points import ReadOptions, point_shapes
from dcelkit.jobs.given_points import are_files, held_points
from dcelkit.jobs.searching import Pass
from dcelkit.jobs.tally import Tally
from dcelkit.maps.found import Found
from dcelkit.maps.locator import Locator
from dcelkit.maps.map import MapLike, require_map
from dcelkit.support.errors import InputError


def locate(
    map: MapLike,
    xy: Any,
    *,
    method: str | None = None,
    walk: str | None = None,
    all_features: bool = False,
    triangulate: bool = True,
    crs: Any = None,
    nearest: float | None = None,
    inside: bool = False,
) -> Found:
    """Find the feature that holds each point. Every method gives the same answers.

    xy           an (n, 2) array, shapely points, a GeoSeries, a GeoDataFrame, a Map of points,
                 or a DataFrame with columns such as lon and lat
    crs          that of the points; by default their own, or else the map's
    nearest      a point in no feature takes the nearest within this distance, which is in metres
                 for longitude and latitude
    inside       leave out the points that get no feature
    method       'auto' (the default), 'trapezoid', 'slab', 'chain' or 'ray'
    walk         instead of a method: 'celestial', 'visibility', 'straight' or 'abstract'
    triangulate  False to walk on the faces themselves; the first two walks then need them convex

    The map keeps each search structure, so only the first call pays for building it.
    """
    if are_files(xy) and not isinstance(xy, list | tuple):
        raise InputError(f"{xy}: for the points of a file, use locate_files, or read it first")
    map = require_map(map)
    source = held_points(xy, ReadOptions(crs=None if crs is None else parse_crs(crs)))
    locator, batch = Locator(map, method, walk, triangulate, nearest=nearest), source.whole()
    moved = Pass(locator, [source]).transform(source)(batch.xy)
    found = locator.find(moved, all_features, threaded=True)
    Tally.of(batch, found).report(locator, source)
    layer = replace(source.layer, crs=map.crs if source.in_map_crs else source.crs)
    return replace(found.inside() if inside else found, given=partial(_placed, layer, batch.xy))


def _placed(layer: Layer, xy: Any) -> Layer:
    return replace(layer, shapes=point_shapes(xy))
