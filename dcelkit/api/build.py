"""dcelkit.build"""

from typing import Any

from dcelkit.features.crs import Crs
from dcelkit.maps.map import Map
from dcelkit.topology.tolerance import Tolerance


def build(
    geometries: Any,
    attributes: Any = None,
    *,
    crs: Any = None,
    snap: float | None = None,
    precision: int | None = None,
) -> Map:
    """Make a map from shapely geometries, a GeoDataFrame, or anything with `__geo_interface__`.

    `attributes` is a mapping of columns, a list of dicts or a DataFrame.
    """
    from dcelkit.formats.python.objects import layer_from_python

    if crs is None and isinstance(own := getattr(geometries, "crs", None), Crs):
        crs = own  # of one of our own results, whose __geo_interface__ does not name WGS 84
    return Map(layer_from_python(geometries, attributes, crs), Tolerance(snap, precision))
