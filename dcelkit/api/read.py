"""dcelkit.read"""

import os
from typing import Any

from dcelkit.features.crs import parse_crs
from dcelkit.maps.map import Map
from dcelkit.maps.sources import Reading, layer_of_objects, open_source
from dcelkit.support.errors import InputError
from dcelkit.topology.tolerance import Tolerance


def read(
    path: str | os.PathLike[str] | Any,
    *,
    layer: str | None = None,
    encoding: str | None = None,
    crs: Any = None,
    snap: float | None = None,
    precision: int | None = None,
    where: str | None = None,
    wrap: bool = False,
    points: bool | tuple[str, str] = False,
) -> Map:
    """Read a map from a local file, or from standard input if `path` is '-', or from a frame.

    `layer`, `encoding` and `crs` say what the file does not, or says wrongly. `snap` joins vertices
    and edges closer than that distance; `precision` rounds to that many decimals.

    where   an SQL condition on the attributes: only the features that meet it
    wrap    take an edge from longitude 179 to -179 the short way round
    points  take a table with columns of coordinates as a map of points; a pair names them
    """
    if not isinstance(layer, str | None):
        raise InputError(f"{path}: give the layer's name, not {layer!r}")
    tolerance = Tolerance(snap, precision)
    crs = None if crs is None else parse_crs(crs)
    reading = Reading(layer, encoding, crs, where, wrap, points)
    if isinstance(path, str | bytes | os.PathLike):
        return Map(*open_source(os.fsdecode(path), reading, tolerance))
    if not hasattr(path, "__geo_interface__"):
        raise InputError(f"expected a path or a GeoDataFrame, not {type(path).__name__}")
    if layer or encoding or points:
        raise InputError("layer, encoding and points are for a file, not for a frame")
    return Map(layer_of_objects(path, None, reading), tolerance)
