"""Checks on what the public functions are given."""

import math
from collections.abc import Iterable

from dcelkit.features.frame_columns import with_index
from dcelkit.features.table import Column, Table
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
    """Of all the source's fields, and the named index of its frame."""
    names, table = field_names(fields), map.source.table
    if {name.casefold() for name in names} - {name.casefold() for name in table.columns}:
        table = with_index(table)
    return Table(table.select(names, map.name).columns, len(map))


def selected_column(map: Map, field: str) -> Column:
    (column,) = selected(map, [field]).columns.values()
    return column


def field_names(fields: Fields) -> list[str]:
    """A frame's label need not be text."""
    if isinstance(fields, Iterable) and not isinstance(fields, str):
        return list(map(str, fields))
    return [] if fields is None else [str(fields)]


def checked_area(value: float | None) -> float | None:
    if value is not None and (math.isnan(value) or value < 0):
        raise InputError(f"an area must be a number from 0 up, not {value}")
    return value
