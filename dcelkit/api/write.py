"""dcelkit.write"""

import os
from typing import Any

from dcelkit.features.crs import parse_crs
from dcelkit.maps.found import Found
from dcelkit.maps.map import Map, MapLike, require_map
from dcelkit.maps.saving import Destination
from dcelkit.maps.traversals.straight import TraversalResult


def write(
    result: MapLike | Found | TraversalResult,
    path: str | os.PathLike[str],
    *,
    to_crs: Any = None,
    area: bool = False,
    wkt: bool = False,
    raw_text: bool = False,
    length: bool = False,
    densify: float = 1.0,
    layer: str | None = None,
) -> None:
    """Write any result in the format of the path's extension, whole or not at all.

    area      add the column `area`
    wkt       in CSV, add the geometry as the column `wkt`
    raw_text  in CSV, leave text that a spreadsheet would run as it is
    length    add the column `length`, of lines and outlines
    densify   how many metres an edge may stray from its course in `to_crs`
    layer     the layer to replace in a GeoPackage
    """
    crs = None if to_crs is None else parse_crs(to_crs)
    destination = Destination(
        os.fspath(path), None, crs, area, wkt, raw_text, None, length, densify, layer
    )
    if isinstance(result, Found):
        result = Map(result._layer(), as_given=True)
    if not isinstance(result, TraversalResult):
        result = require_map(result).with_index()
    destination.save(result)
