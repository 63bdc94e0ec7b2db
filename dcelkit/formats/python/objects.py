"""Geometries and attributes in and out of Python: shapely, GeoPandas and `__geo_interface__`."""

import datetime
import decimal
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import orjson

from dcelkit.features.crs import parse_crs
from dcelkit.features.frame_columns import FrameColumn, IndexRows
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Kind, Table
from dcelkit.formats.common.draft import Draft, Outlines
from dcelkit.formats.common.finishing import finish
from dcelkit.formats.geojson.geometries import outlines_from_mappings
from dcelkit.formats.geojson.reader import crs_of, features_of, table_of
from dcelkit.formats.geojson.writer import GEOJSON, crs_member
from dcelkit.formats.text.geometries import geometry_texts
from dcelkit.geometry.shapes import HOLE, LINE, POINT, SHELL, Shapes
from dcelkit.support.errors import InputError
from dcelkit.support.ragged import offsets

_NAME = "the geometries"
_KIND_OF_DTYPE: dict[str, Kind] = {"i": "integer", "f": "real", "b": "boolean"}
_KIND_OF_MOMENT: dict[type, Kind] = {
    datetime.datetime: "datetime",  # before date, of which it is a subclass
    datetime.date: "date",
    datetime.time: "time",
}


def _outlines(geometries: Iterable[Any]) -> Outlines:
    import shapely

    items = np.fromiter(geometries, object)
    if shapely.is_valid_input(items).all():
        return outlines_from_shapely(items)
    return outlines_from_mappings(items, _NAME)


def outlines_from_shapely(geometries: np.ndarray) -> Outlines:
    import shapely

    parts, feature = geometries, np.arange(len(geometries))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        if (shapely.get_type_id(parts) > shapely.GeometryType.GEOMETRYCOLLECTION).any():
            raise InputError(f"{_NAME}: curves must be turned into straight segments first")
        parts, owner = shapely.get_parts(parts, return_index=True)
        feature = feature[owner]
    present = shapely.get_num_coordinates(parts) > 0
    parts, feature = parts[present], feature[present]
    dimension = shapely.get_dimensions(parts)
    has_holes = shapely.get_num_interior_rings(parts) > 0
    paths = 1 + shapely.get_num_interior_rings(parts)
    lengths = np.repeat(shapely.get_num_coordinates(parts), paths)
    lengths[np.repeat(has_holes, paths)] = shapely.get_num_points(
        shapely.get_rings(parts[has_holes])
    )
    kind = np.full(len(lengths), HOLE, np.uint8)
    kind[offsets(paths)[:-1]] = np.array([POINT, LINE, SHELL])[dimension]

    has_z = bool(shapely.has_z(parts).any())
    points = shapely.get_coordinates(parts, include_z=has_z)
    feature_start = offsets(np.bincount(np.repeat(feature, paths), minlength=len(geometries)))
    shapes = Shapes(np.ascontiguousarray(points[:, :2]), offsets(lengths), kind, feature_start)
    has_m = shapely.geos_version >= (3, 12, 0) and bool(shapely.has_m(parts).any())
    return Outlines(shapes.keep_paths(lengths > 0), points[:, 2] if has_z else None, has_m)


def shapes_to_shapely(shapes: Shapes) -> np.ndarray:
    """A geometry for each feature; None if it has none, or a path of just one point."""
    import shapely

    found = np.full(len(shapes), None, object)
    kind, lengths = shapes.path_kind, np.diff(shapes.path_start)
    if not len(kind):
        return found
    if (kind > HOLE).any() or (lengths < 4).any():
        texts = geometry_texts(shapes, GEOJSON).tolist()
        found[:] = [None if text == b"null" else text for text in texts]
        return shapely.from_geojson(found, on_invalid="ignore")
    shells = np.flatnonzero(kind == SHELL)
    nesting = (shapes.path_start, np.append(shells, len(kind)))
    polygons = shapely.from_ragged_array(shapely.GeometryType.POLYGON, shapes.xy, nesting)
    feature = shapes.path_feature()[shells]
    is_alone = np.bincount(feature)[feature] == 1
    if not is_alone.all():
        shapely.multipolygons(polygons[~is_alone], indices=feature[~is_alone], out=found)
    found[feature[is_alone]] = polygons[is_alone]
    return found


def layer_from_python(geometries: Any, attributes: Any = None, crs: Any = None) -> Layer:
    """From a sequence of geometries, a GeoSeries, a GeoDataFrame, or GeoJSON-like data.

    `attributes` is a mapping of columns, a list of mappings or a DataFrame. It takes the place of
    the data's own, as `crs` does.
    """
    table = None if attributes is None else table_from_python(attributes)
    own_crs = labels = None
    if hasattr(geometries, "geometry") and hasattr(geometries, "iloc"):
        series = geometries.geometry
        crs = series.crs if crs is None else crs
        if table is None and hasattr(geometries, "columns"):
            table = table_from_python(geometries.drop(columns=series.name))
        items, labels = list(series.array), labels_of(series)
    else:
        if isinstance(geometries, str | bytes) or not (
            isinstance(geometries, Iterable) or hasattr(geometries, "__geo_interface__")
        ):
            raise InputError(f"expected geometries, not {type(geometries).__name__}")
        is_one = isinstance(geometries, Mapping) or hasattr(geometries, "__geo_interface__")
        items = [geometries] if is_one else list(geometries)
        if any(item is not None and not hasattr(item, "geom_type") for item in items):
            documents = list(map(_document, items))
            features = features_of(documents, _NAME)
            items = [feature.get("geometry") for feature in features]
            own_crs = crs_of(documents, features, _NAME)
            table = _plain_table(table_of(features, _NAME)) if table is None else table
    if table is None or not table.columns:
        table = Table({}, len(items))
    if len(table) != len(items):
        raise InputError(f"there are {len(items)} geometries but {len(table)} rows of attributes")
    draft = Draft(_outlines(items), Table(table.columns, len(table), labels), own_crs)
    return finish(draft, _NAME, None if crs is None else parse_crs(crs), points=None)


def _document(item: Any) -> Any:
    """A GeoJSON-like object as dicts and lists, down to its features."""
    item = getattr(item, "__geo_interface__", item)
    if not isinstance(item, Mapping):
        return item
    if "features" in item:
        return {**item, "features": list(map(_document, item["features"]))}
    return dict(item)


def _plain_table(table: Table) -> Table:
    return Table({name: _column(c.tolist()) for name, c in table.columns.items()}, len(table))


def table_from_python(attributes: Any) -> Table:
    if not hasattr(attributes, "items"):
        rows = list(attributes)
        if not all(isinstance(row, Mapping) for row in rows):
            raise InputError("attributes must be a mapping of columns, a list of dicts or a frame")
        keys = dict.fromkeys(key for row in rows for key in row)
        attributes = {key: [row.get(key) for row in rows] for key in keys}
    columns = [(str(name), _remembering(values)) for name, values in attributes.items()]
    lengths = {len(column) for _, column in columns}
    if len(lengths) > 1:
        raise InputError(f"the attribute columns differ in length: {sorted(lengths)}")
    return Table(columns, max(lengths, default=0))


def labels_of(frame: Any) -> Column:
    levels = {}
    for number, name in enumerate(frame.index.names):
        if name is not None:
            levels[name] = frame.index.get_level_values(number).to_series()
            levels[name].attrs["is_index"] = True
    named = Table(table_from_python(levels).columns, len(frame))
    return FrameColumn(IndexRows(named), frame.index)


def _remembering(values: Any) -> Column:
    column = _column(values)
    return FrameColumn(column, values.copy()) if hasattr(values, "iloc") else column


def _column(values: Any) -> Column:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"an attribute column must hold a value for each geometry, not {values!r}")
    dtype = getattr(values, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.kind in _KIND_OF_DTYPE:
        array = np.asarray(values).astype({"i": np.int64, "f": np.float64, "b": bool}[dtype.kind])
        return Column(_KIND_OF_DTYPE[dtype.kind], array, array != array)
    if hasattr(values, "isna"):
        items = [None if missing else v for v, missing in zip(values, values.isna(), strict=True)]
    else:
        items = list(values)
    items = [_scalar(item) for item in items]
    for moment, kind in _KIND_OF_MOMENT.items():
        present = [isinstance(item, moment) for item in items if item is not None]
        if present and all(present):
            return Column.of([item and item.isoformat() for item in items], kind)
    if (present := [isinstance(item, bytes) for item in items if item is not None]) and all(
        present
    ):
        return Column.of([None if item is None else item.hex() for item in items], "binary")
    return Column.of([_json_like(item) for item in items])


def _scalar(item: Any) -> Any:
    if isinstance(item, np.datetime64) and np.datetime_data(item.dtype)[0] == "ns":
        item = item.astype("datetime64[us]")  # else it would become an integer
    if isinstance(item, np.generic | np.ndarray):
        item = item.tolist()
    if isinstance(item, decimal.Decimal):
        item = float(item)
    return None if isinstance(item, float) and item != item else item


def _json_like(item: Any) -> Any:
    if item is None or type(item) in (bool, int, float, str):
        return item
    if isinstance(item, Mapping):
        return {str(key): _json_like(_scalar(value)) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_json_like(_scalar(value)) for value in item]
    return item.hex() if isinstance(item, bytes) else str(item)


def geo_interface(layer: Layer) -> dict[str, Any]:
    """A FeatureCollection, with a `crs` member unless it is WGS 84 or unknown."""
    texts = geometry_texts(layer.geometry, GEOJSON).tolist()
    features = [
        {"type": "Feature", "properties": row, "geometry": orjson.loads(text)}
        for row, text in zip(layer.table.records(), texts, strict=True)
    ]
    return {"type": "FeatureCollection", **crs_member(layer.crs), "features": features}


def geometry_mapping(shapes: Shapes, feature: int) -> dict[str, Any] | None:
    """One feature's geometry as GeoJSON."""
    (text,) = geometry_texts(shapes.slice(feature, feature + 1), GEOJSON).tolist()
    return orjson.loads(text)
