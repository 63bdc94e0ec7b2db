"""dcelkit.count"""

from typing import Any

from dcelkit.formats.reading_points import read_options
from dcelkit.jobs.counting import CountOptions, count_sources, counted_map
from dcelkit.jobs.given_points import point_sources
from dcelkit.maps.arguments import Fields, field_names, of_polygons
from dcelkit.maps.locator import Locator
from dcelkit.maps.map import Map, MapLike, require_map


def count(
    map: MapLike,
    points: Any,
    *,
    sum: Fields = None,
    mean: Fields = None,
    by: str | None = None,
    all_features: bool = False,
    x: str | None = None,
    y: str | None = None,
    points_crs: Any = None,
    points_layer: str | None = None,
    points_encoding: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Map:
    """Every feature, with the `count` of the points that `locate` would give it.

    points        files, as for `locate_files`, which stream; or points as for `locate`
    sum, mean     fields of the points. A sum keeps its name, and a mean gets `_mean` after it.
    by            a field of the points: adds a count for each of its values, as FIELD_VALUE
    all_features  count a point in every feature that holds or touches it, not only in the first

    The other arguments are those of `locate_files`.
    """
    map = require_map(map)
    reading = read_options(x, y, points_crs, points_layer, points_encoding, encoding, decimal)
    options = CountOptions(_names(sum), _names(mean), by, all_features, reading.decimal)
    sources = point_sources(map, points, reading)
    locator = Locator(map, ids=False)
    if locator.of_lines:
        of_polygons(map)
    return counted_map(map, count_sources(locator, sources, options), options)


def _names(fields: Fields) -> tuple[str, ...]:
    return tuple(dict.fromkeys(field_names(fields)))
