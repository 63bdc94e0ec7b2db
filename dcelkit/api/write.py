"""dcelkit.write"""

import os
from typing import TYPE_CHECKING, Any

from dcelkit.features.crs import parse_crs
from dcelkit.maps.map import Map
from dcelkit.maps.saving import Destination

if TYPE_CHECKING:
    from dcelkit.maps.traversing import TraversalResult


def write(
    result: "Map | TraversalResult",
    path: str | os.PathLike[str],
    *,
    to_crs: Any = None,
    area: bool = False,
    wkt: bool = False,
    raw_text: bool = False,
) -> None:
    """Write a map or a traversal in the format of the path's extension, whole or not at all.

    area      add the column `area`
    wkt       in CSV, add the geometry as the column `wkt`
    raw_text  in CSV, leave text that a spreadsheet would run as it is
    """
    crs = None if to_crs is None else parse_crs(to_crs)
    Destination(os.fspath(path), None, crs, area, wkt, raw_text).save(result)
