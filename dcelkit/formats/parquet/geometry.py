"""Geometry columns: how GeoParquet, Parquet's own types and GeoArrow mark them; their shapes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from dcelkit.features.crs import WGS84, Crs, code_or_definition
from dcelkit.formats.common.draft import Outlines
from dcelkit.formats.wkb.reader import outlines_from_wkb, scanned
from dcelkit.formats.wkb.scanner import Scanner
from dcelkit.geometry.shapes import HOLE, LINE, POINT, SHELL, Shapes
from dcelkit.support.errors import InputError
from dcelkit.support.ragged import offsets

# The kind of a native encoding's paths, and how many lists are around its coordinates.
_NATIVE = {
    "point": (POINT, 0),
    "multipoint": (POINT, 1),
    "linestring": (LINE, 1),
    "multilinestring": (LINE, 2),
    "polygon": (SHELL, 2),
    "multipolygon": (SHELL, 3),
}


@dataclass(frozen=True)
class GeometryColumn:
    """`crs` is a definition, or None if unknown. `covering` names its column of boxes."""

    encoding: str
    crs: str | None
    is_spherical: bool = False
    covering: str | None = None

    def defined(self) -> Crs | None:
        return Crs(self.crs) if self.crs else None

    @property
    def is_wkb(self) -> bool:
        return self.encoding == "wkb"

    @property
    def srid(self) -> str | None:
        """EPSG's number for the CRS, if it is given by that."""
        authority, _, number = (self.crs or "").partition(":")
        return number if authority == "EPSG" else None


def geometry_columns(file: pq.ParquetFile, name: str) -> dict[str, GeometryColumn]:
    """The main one comes first."""
    schema = file.schema_arrow
    metadata = (schema.metadata or {}) | (file.metadata.metadata or {})
    try:
        found = _by_geoparquet(orjson.loads(metadata[b"geo"]), schema) if b"geo" in metadata else {}
        for column in map(file.schema.column, range(len(file.schema))):
            type = column.logical_type
            if type.type in ("GEOMETRY", "GEOGRAPHY") and column.path in schema.names:
                crs = _definition(orjson.loads(type.to_json()).get("crs") or WGS84.text, metadata)
                found.setdefault(column.path, GeometryColumn("wkb", crs, type.type == "GEOGRAPHY"))
        for field in schema:
            marks = field.metadata or {}
            family, _, encoding = marks.get(b"ARROW:extension:name", b"").decode().partition(".")
            if family == "geoarrow" and encoding in ("wkb", *_NATIVE):
                facts = orjson.loads(marks.get(b"ARROW:extension:metadata") or b"{}")
                found.setdefault(
                    field.name, GeometryColumn(encoding, _definition(facts.get("crs")))
                )
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"{name}: its GeoParquet metadata is faulty: {error}. Export it again"
        ) from error
    return found


def _by_geoparquet(geo: dict[str, Any], schema: pa.Schema) -> dict[str, GeometryColumn]:
    found = {}
    for name in (schema.field(geo["primary_column"]).name, *geo["columns"]):
        facts = geo["columns"][name]
        if name in schema.names:
            found[name] = GeometryColumn(
                facts.get("encoding", "WKB").lower(),
                _definition(facts.get("crs", WGS84.text)),  # a null one is unknown
                (facts.get("edges") or "planar") != "planar",
                facts["covering"]["bbox"]["xmin"][0] if facts.get("covering") else None,
            )
    return found


def _definition(crs: Any, metadata: dict[bytes, bytes] | None = None) -> str | None:
    """From PROJJSON, WKT, a code, or Parquet's `srid:NUMBER` and `projjson:KEY`."""
    if isinstance(crs, str):
        scheme, _, rest = crs.partition(":")
        if scheme.lower() == "srid":
            return f"EPSG:{rest}" if int(rest) > 0 else None
        if scheme == "projjson":
            crs = (metadata or {})[rest.encode()].decode()
        if not crs.lstrip().startswith("{"):
            return crs
        crs = orjson.loads(crs)
    if not crs:
        return None
    code, text = crs.get("id"), orjson.dumps(crs).decode()
    return code_or_definition(code["authority"], code["code"], text) if code else text


def outlines_of(
    array: pa.Array, column: GeometryColumn, name: str, strict: bool = True
) -> Outlines:
    """Unless `strict`, faulty WKB is no geometry."""
    array = getattr(array, "storage", array)
    try:
        if not column.is_wkb:
            return _native(array, *_NATIVE[column.encoding])
        array = array.cast(pa.large_binary())
    except (pa.ArrowException, LookupError, AttributeError, ValueError, TypeError) as error:
        raise InputError(
            f"{name}: its geometry is said to be {column.encoding!r}, which is no known encoding "
            "of such a column. Export it again"
        ) from error
    _, starts, content = array.buffers()
    bounds = (
        np.frombuffer(starts, np.int64)[array.offset :][: len(array) + 1]
        if len(array)
        else offsets([])
    )
    start = bounds[:-1]
    stop = np.where(array.is_null().to_numpy(zero_copy_only=False), start, bounds[1:])
    data = np.frombuffer(content or b"", np.uint8)
    return (
        outlines_from_wkb(data, start, stop, name)
        if strict
        else scanned(Scanner(data, start, stop))
    )


def _native(array: pa.Array, kind: int, depth: int) -> Outlines:
    """Lists of lists down to coordinates, which are a struct or a list of fixed size."""
    features = len(array)
    starts = []
    for _ in range(depth):
        starts.append(offsets(pc.list_value_length(array).fill_null(0).to_numpy()))
        array = array.flatten()
    if pa.types.is_struct(array.type):
        axes = {field.name: _reals(a) for field, a in zip(array.type, array.flatten(), strict=True)}
    else:
        size, names = array.type.list_size, array.type.value_field.name
        values = np.full((len(array), size), np.nan)
        values[array.is_valid().to_numpy(zero_copy_only=False)] = _reals(array.flatten()).reshape(
            -1, size
        )
        axes = dict(zip(names if names == "xym" else "xyzm", values.T, strict=False))
    xy, z = np.column_stack([axes["x"], axes["y"]]), axes.get("z")
    if not depth:  # an empty point is NaN
        present = ~np.isnan(xy).all(axis=1)
        xy, z, starts = xy[present], None if z is None else z[present], [offsets(present)]
    path_start = starts.pop()
    kinds = np.full(len(path_start) - 1, HOLE if kind == SHELL else kind, np.uint8)
    if kind == SHELL:
        kinds[starts[-1][:-1][np.diff(starts[-1]) > 0]] = SHELL
    feature_start = np.arange(features + 1)
    for start in starts:
        feature_start = start[feature_start]
    shapes = Shapes(xy, path_start, kinds, feature_start)
    return Outlines(shapes.keep_paths(np.diff(path_start) > 0), z, "m" in axes)


def _reals(array: pa.Array) -> np.ndarray:
    return array.cast(pa.float64()).to_numpy(zero_copy_only=False)


def geometry_as_text(array: pa.Array, column: GeometryColumn) -> list[str]:
    """WKT, after PostGIS's mark for its CRS if EPSG lists that. Faulty WKB is hexadecimal."""
    import shapely

    mark = f"SRID={column.srid};" if column.srid else ""
    cells = array.to_numpy(zero_copy_only=False)
    texts = shapely.to_wkt(shapely.from_wkb(cells, on_invalid="ignore"), rounding_precision=-1)
    return [mark + t if t else (cell or b"").hex() for t, cell in zip(texts, cells, strict=True)]
