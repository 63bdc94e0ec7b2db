"""Checks on what the public functions are given."""

import math
from collections.abc import Iterable

from dcelkit.features.table import Table
from dcelkit.maps.map import Map, MapLike, require_map
from dcelkit.support.errors import InputError

Fields = str | Iterable[str] | None


def of_polygons(map: MapLike) -> Map:
    map = require_map(map)
    shapes = map.layer.geometry
    if len(shapes.xy) and not shapes.has_polygons():
        raise InputError(
            f"{map.name}: it has only lines, which cover nothing. Make polygons with `traverse`."
        )
    return map


def selected(map: Map, fields: Fields) -> Table:
    names = [fields] if isinstance(fields, str) else fields or ()
    return Table(map.source.table.select(names, map.name).columns, len(map))


def checked_area(value: float | None) -> float | None:
    if value is not None and (math.isnan(value) or value < 0):
        raise InputError(f"an area must be a number from 0 up, not {value}")
    return value
