"""A Map from a file of any kind."""

from dcelkit.features.crs import Crs
from dcelkit.maps.map import Map
from dcelkit.maps.sources import Reading, open_source
from dcelkit.topology.tolerance import EXACT, Tolerance


def open_map(
    path: str,
    layer: str | None = None,
    encoding: str | None = None,
    crs: Crs | None = None,
    tolerance: Tolerance = EXACT,
    points: bool = False,
) -> Map:
    return Map(*open_source(path, Reading(layer, encoding, crs, points=points), tolerance))
