"""dcelkit.build"""

from typing import Any

from dcelkit.features.crs import parse_crs
from dcelkit.maps.map import Map
from dcelkit.maps.sources import Reading, layer_of_objects
from dcelkit.topology.tolerance import Tolerance


def build(
    geometries: Any,
    attributes: Any = None,
    *,
    crs: Any = None,
    snap: float | None = None,
    precision: int | None = None,
    wrap: bool = False,
) -> Map:
    """Make a map from shapely geometries, a GeoDataFrame, or anything with `__geo_interface__`.

    `attributes` is a mapping of columns, a list of dicts or a DataFrame. The options are `read`'s.
    """
    reading = Reading(crs=None if crs is None else parse_crs(crs), wrap=wrap)
    return Map(layer_of_objects(geometries, attributes, reading), Tolerance(snap, precision))
