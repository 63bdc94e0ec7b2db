"""pandas and GeoPandas frames out, with the types and the index that they had coming in."""

import re
from contextlib import suppress
from datetime import time
from typing import Any

import numpy as np

from dcelkit.features.frame_columns import FrameColumn
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, unique_names
from dcelkit.support.errors import DcelkitError

_ZONE = re.compile(r"Z|[+-].*")


def to_frame(layer: Layer) -> Any:
    """A GeoDataFrame, or a DataFrame if the layer has no shapes."""
    pandas = _library("pandas")
    columns = {name: _array(column) for name, column in layer.table.columns.items()}
    frame = pandas.DataFrame(columns, index=pandas.RangeIndex(len(layer)))
    if layer.shapes is not None:
        from dcelkit.formats.python.objects import shapes_to_shapely

        geopandas, crs = _library("geopandas"), layer.crs and layer.crs.to_pyproj()
        geometry = unique_names([*columns, "geometry"])[-1]
        frame[geometry] = geopandas.GeoSeries(shapes_to_shapely(layer.shapes), crs=crs)
        frame = geopandas.GeoDataFrame(frame, geometry=geometry)
    labels = layer.table.labels
    if isinstance(labels, FrameColumn) and labels.rows.min(initial=0) >= 0:
        frame.index = labels.original.take(labels.rows)
        for name, column in layer.table.columns.items():  # pandas refuses a name that is both
            is_index = isinstance(column, FrameColumn) and column.original.attrs.get("is_index")
            if is_index and name in frame.index.names:
                del frame[name]
    return frame


def _library(name: str) -> Any:
    from importlib import import_module

    try:
        return import_module(name)
    except ImportError as error:
        raise DcelkitError(f"a frame needs {name}: pip install {name}") from error


def _array(column: Column) -> Any:
    import pandas

    if isinstance(column, FrameColumn):
        array = column.original.array
        if column.rows.min(initial=0) < 0 and array.dtype.kind in "iub":
            array = column.original.convert_dtypes().array  # NumPy's have no null
        return pandas.Series(array.take(column.rows, allow_fill=True), dtype=array.dtype)
    values, null = column.arrays()
    if column.kind == "real":
        return np.where(null, np.nan, values)
    if column.kind in ("integer", "boolean"):
        masked = (
            pandas.arrays.IntegerArray if column.kind == "integer" else pandas.arrays.BooleanArray
        )
        return masked(values.copy(), null.copy()) if null.any() else values.copy()
    items = column.tolist()
    if column.kind in ("date", "datetime"):
        return _moments(items)
    if read := {"time": time.fromisoformat, "binary": bytes.fromhex}.get(column.kind):
        items = [None if item is None else read(item) for item in items]
    return pandas.Series(items, dtype=None if column.kind == "text" and not null.all() else object)


def _moments(texts: list[str | None]) -> Any:
    """Times in several zones become UTC. If only some name a zone, all stay text."""
    import pandas

    zones = {zone and zone[0] for zone in (_ZONE.search(text[10:]) for text in texts if text)}
    if None not in zones or len(zones) == 1:
        with suppress(ValueError):
            return pandas.to_datetime(
                pandas.Series(texts, dtype=object), format="ISO8601", utc=len(zones) > 1
            )
    return pandas.Series(texts, dtype=object)
