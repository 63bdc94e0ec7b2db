"""Writing a shapefile. shp.py has the layout of a record."""

import os
import struct
from pathlib import Path

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.layer import Layer
from dcelkit.formats.common.atomic import staged
from dcelkit.formats.common.finishing import measured
from dcelkit.formats.shapefile import shp
from dcelkit.formats.shapefile.dbf_writer import dbf_chunks
from dcelkit.formats.text.splice import Texts, join_rows
from dcelkit.geometry.shapes import HOLE, LINE, POINT, SHELL, Shapes
from dcelkit.support.errors import OutputError
from dcelkit.support.messages import warn
from dcelkit.support.ragged import owners

# Lengths are signed 32-bit counts of 16-bit words.
_MOST_BYTES = 2**32 - 2
# What describes a shapefile, and would misdescribe the one that replaces it.
_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg", ".cst", ".qpj", ".qix", ".sbn", ".sbx", ".shp.xml")
_RECORD_HEAD = np.dtype(
    [("number", ">i4"), ("words", ">i4"), ("type", "<i4"), ("box", "<f8", 4), ("counts", "<i4", 2)]
)


def write_shapefile(layers: list[Layer], path: str) -> None:
    """Write the parts of one layer, in UTF-8."""
    shapes = Shapes.concatenate([layer.geometry for layer in layers])
    records, index = _shp_and_shx(shapes, path)
    contents = {".shx": index, ".cpg": [b"UTF-8"]}
    if prj := _prj_text(layers[0].crs, path):
        contents[".prj"] = [prj.encode()]
    with staged(path) as temporary:
        case = str.upper if temporary.suffix.isupper() else str.lower
        files = {temporary.with_suffix(case(key)): chunks for key, chunks in contents.items()}
        table = dbf_chunks([layer.table for layer in layers], path)
        written = {**files, temporary.with_suffix(case(".dbf")): table, temporary: records}
        for file, chunks in written.items():
            with open(file, "wb") as sink:
                sink.writelines(chunks)
    _remove_stale(Path(os.path.realpath(path)), {file.name for file in written})


def _remove_stale(target: Path, fresh: set[str]) -> None:
    kept = [target.with_name(name) for name in fresh]
    for extension in _COMPANIONS:
        for file in (target.with_suffix(extension), target.with_suffix(extension.upper())):
            if file.is_file() and not any(map(file.samefile, kept)):
                file.unlink()


def _prj_text(crs: Crs | None, path: str) -> str | None:
    if crs is None:
        return None
    if crs.text.startswith(("GEOGCS", "PROJCS")):
        return crs.text
    if crs.to_pyproj().is_bound:  # Esri's dialect would lose the datum shift
        return crs.to_pyproj().to_wkt("WKT1_GDAL")
    if wkt := crs.esri_wkt():
        return wkt
    warn(f"{path}: {crs.label()} has no Esri form, so older programs may not read the .prj file")
    return crs.to_pyproj().to_wkt()


def _shape_type(shapes: Shapes, path: str) -> int:
    kinds = set(np.unique(shapes.path_kind).tolist()) - {HOLE} or {SHELL}
    if len(kinds) > 1:
        raise OutputError(
            f"{path}: a shapefile cannot mix polygons, lines and points. Write .gpkg or .geojson"
        )
    if kinds == {POINT}:
        most = np.diff(shapes.path_start[shapes.feature_start]).max()
        return shp.POINT_SHAPE if most == 1 else shp.MULTIPOINT
    return shp.POLYLINE if kinds == {LINE} else shp.POLYGON


def _shp_and_shx(shapes: Shapes, path: str) -> tuple[list[bytes], list[bytes]]:
    shape_type = _shape_type(shapes, path)
    has_parts = shape_type in (shp.POLYGON, shp.POLYLINE)
    count, first = len(shapes), shapes.path_start
    point_start = first[shapes.feature_start]
    points = np.diff(point_start)
    present = points > 0
    xy = shapes.xy
    if shape_type == shp.POLYGON:  # shells must run clockwise
        xy = xy.take((first[:-1] + first[1:] - 1)[owners(first)] - np.arange(len(xy)), axis=0)

    heads = np.zeros(count, _RECORD_HEAD)
    heads["number"] = np.arange(1, count + 1)
    heads["type"] = shape_type * present
    box, first_path = measured(shapes, path)[0], shapes.feature_start[:-1][present]
    heads["box"][present, :2] = np.minimum.reduceat(box[:, :2], first_path)
    heads["box"][present, 2:] = np.maximum.reduceat(box[:, 2:], first_path)
    parts = np.diff(shapes.feature_start) * has_parts
    heads["counts"] = np.column_stack([parts if has_parts else points, points])
    # Each type uses a prefix of the head; a null shape stops after its type.
    used = {shp.POINT_SHAPE: 12, shp.MULTIPOINT: 48}.get(shape_type, _RECORD_HEAD.itemsize)
    head_bytes = np.where(present, used, 12)
    sizes = head_bytes + 4 * parts + 16 * points
    if shp.HEADER_BYTES + sizes.sum() > _MOST_BYTES:
        raise OutputError(f"{path}: a shapefile cannot exceed 4 GB. Write .gpkg or .fgb")
    heads["words"] = (sizes - 8) // 2

    head_at = np.arange(count) * _RECORD_HEAD.itemsize
    part_starts = (first[:-1] - point_start[shapes.path_feature()]).astype("<i4")
    part_at = 4 * shapes.feature_start[:-1]
    pieces = [
        Texts(heads.tobytes(), head_at, head_at + head_bytes),
        Texts(part_starts.tobytes(), part_at, part_at + 4 * parts),
        Texts(xy.astype("<f8", copy=False).tobytes(), 16 * point_start[:-1], 16 * point_start[1:]),
    ]
    record_at = shp.HEADER_BYTES + np.cumsum(sizes) - sizes
    index = np.column_stack([record_at // 2, heads["words"]]).astype(">i4").tobytes()
    bounds = shapes.bounds() or (0, 0, 0, 0)

    def with_header(body: bytes) -> list[bytes]:
        length = struct.pack(">20xi", (shp.HEADER_BYTES + len(body)) // 2)
        return [shp.FILE_CODE + length + struct.pack("<2i4d32x", 1000, shape_type, *bounds), body]

    return with_header(join_rows(pieces, count)), with_header(index)
