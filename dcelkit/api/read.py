"""dcelkit.read"""

import os
from typing import Any

from dcelkit.features.crs import parse_crs
from dcelkit.maps.map import Map
from dcelkit.maps.sources import Reading, open_source
from dcelkit.support.errors import InputError
from dcelkit.topology.tolerance import Tolerance


def read(
    path: str | os.PathLike[str],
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
    """Read a map from a local file, or from standard input if `path` is '-'.

    `layer`, `encoding` and `crs` say what the file does not, or says wrongly. `snap` joins vertices
    and edges closer than that distance; `precision` rounds to that many decimals.

    where   an SQL condition on the attributes: only the features that meet it
    wrap    take an edge from longitude 179 to -179 the short way round
    points  take a table with columns of coordinates as a map of points; a pair names them
    """
    if not isinstance(layer, str | None):
        raise InputError(f"{path}: give the layer's name, not {layer!r}")
    path, tolerance = os.fspath(path), Tolerance(snap, precision)
    crs = None if crs is None else parse_crs(crs)
    return Map(*open_source(path, Reading(layer, encoding, crs, where, wrap, points), tolerance))
