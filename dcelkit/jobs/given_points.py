"""Points as the functions take them from Python."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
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
    """From an (n, 2) array, a Map, shapely points, a GeoSeries or a GeoDataFrame."""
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


def _are_geometries(points: Any) -> bool:
    if hasattr(type(points), "__geo_interface__") or hasattr(type(points), "crs"):
        return True
    is_listed = isinstance(points, list | tuple) or getattr(points, "dtype", None) == np.object_
    first = next((item for item in points if item is not None), None) if is_listed else None
    return hasattr(first, "__geo_interface__")
