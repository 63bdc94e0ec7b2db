"""Points as the functions take them from Python."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from dcelkit.features.crs import WGS84
from dcelkit.features.layer import Layer
from dcelkit.features.table import Table, unique_names
from dcelkit.formats.common.point_columns import chosen_axes, find_axes, no_coordinates
from dcelkit.formats.common.points import LayerSource, PointSource, ReadOptions
from dcelkit.formats.reading_points import PointInputs
from dcelkit.jobs.searching import sources_for
from dcelkit.maps.locator import as_points
from dcelkit.maps.map import Map
from dcelkit.support.errors import InputError

_NAME = "the points"


def are_files(points: Any) -> bool:
    items = points[:1] if isinstance(points, list | tuple) else [points]
    return any(isinstance(item, str | os.PathLike) for item in items)


def point_sources(map: Map, points: Any, options: ReadOptions) -> list[PointSource]:
    """From files, or from whatever `held_points` takes."""
    if are_files(points):
        return sources_for(map, PointInputs.of(points, options))
    return [held_points(points, options)]


def held_points(points: Any, options: ReadOptions) -> LayerSource:
    """From an (n, 2) array, a Map, shapely points, a GeoSeries or a frame."""
    is_table = hasattr(points, "columns") and hasattr(points, "iloc")
    if is_table and not _are_geometries(points) and (named := _named_columns(points, options)):
        return named
    if options.x is not None:
        raise InputError("x and y name the columns of a file. Give these points as an (n, 2) array")
    if isinstance(points, Map):
        return LayerSource(replace(points.features, crs=options.crs or points.crs))
    if not _are_geometries(points):
        xy = as_points(points)
        return LayerSource(Layer(None, Table({}, len(xy)), options.crs, _NAME), xy)
    from dcelkit.formats.python.objects import layer_from_python

    source = LayerSource(replace(layer_from_python(points, crs=options.crs), name=_NAME))
    source.in_map_crs = source.crs is None and not hasattr(points, "crs")
    return source


def _named_columns(frame: Any, options: ReadOptions) -> LayerSource | None:
    """A DataFrame's points, if the names of its columns tell where they are, as a file's do."""
    import pandas

    from dcelkit.formats.python.objects import labels_of, table_from_python

    names = list(map(str, frame.columns))
    axes = (
        find_axes(names, unique_names(names), _NAME)
        if options.x is None or options.y is None
        else chosen_axes(names, options.x, options.y, _NAME)
    )
    if axes is None:
        if len(names) != 2:
            raise no_coordinates(names, _NAME)
        return None
    columns = (pandas.to_numeric(frame.iloc[:, n], errors="coerce") for n in (axes.x, axes.y))
    xy = np.column_stack([column.to_numpy(float, na_value=np.nan) for column in columns])
    table = Table(table_from_python(frame).columns, len(frame), labels_of(frame))
    crs = options.crs or (WGS84 if axes.is_lonlat else None)
    return LayerSource(Layer(None, table, crs, _NAME), xy)


def _are_geometries(points: Any) -> bool:
    if hasattr(type(points), "__geo_interface__") or hasattr(type(points), "crs"):
        return True
    is_listed = isinstance(points, list | tuple) or getattr(points, "dtype", None) == np.object_
    first = next((item for item in points if item is not None), None) if is_listed else None
    return hasattr(first, "__geo_interface__")
