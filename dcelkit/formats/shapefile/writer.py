"""Writing a shapefile. shp.py has the layout of a record."""

import os
import shutil
import struct
from pathlib import Path

import numpy as np

from dcelkit.features.crs import WGS84, Crs
from dcelkit.formats.common.atomic import staged
from dcelkit.formats.common.parts import (
    LINE_TYPE,
    MULTI,
    POINT_TYPE,
    feature_boxes,
    joined,
    prefixes,
    runs,
)
from dcelkit.formats.common.survey import Survey
from dcelkit.formats.shapefile import shp
from dcelkit.formats.shapefile.dbf_writer import dbf_chunks
from dcelkit.formats.text.splice import Texts
from dcelkit.geometry.shapes import Shapes
from dcelkit.support.errors import OutputError
from dcelkit.support.messages import printable, warn
from dcelkit.support.ragged import owners

# Lengths are signed 32-bit counts of 16-bit words, but many programs count bytes that way.
_MOST_BYTES = 2**32 - 2
_USUAL_BYTES = 2**31 - 1
_SHAPE_OF_TYPE = {
    POINT_TYPE: shp.POINT_SHAPE,
    POINT_TYPE + MULTI: shp.MULTIPOINT,
    LINE_TYPE: shp.POLYLINE,
    LINE_TYPE + MULTI: shp.POLYLINE,
}
_WGS84_PRJ = (
    'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],'
    'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]'
)
# What describes a shapefile, and would misdescribe the one that replaces it.
_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg", ".cst", ".qpj", ".qix", ".sbn", ".sbx", ".shp.xml")
_RECORD_HEAD = np.dtype(
    [("number", ">i4"), ("words", ">i4"), ("type", "<i4"), ("box", "<f8", 4), ("counts", "<i4", 2)]
)


def write_shapefile(survey: Survey, path: str) -> None:
    """In UTF-8. If `path` ends with .zip, its files go into that."""
    with staged(path) as temporary:
        if path.lower().endswith(".zip"):
            _require_one_map(path)
            stem = temporary.stem[:-4] if path.lower().endswith(".shp.zip") else temporary.stem
            _pack(_write_files(survey, temporary.with_name(f"{stem}.shp"), path), temporary)
            return
        written = _write_files(survey, temporary, path)
    _remove_stale(Path(os.path.realpath(path)), {file.name for file in written})


def _write_files(survey: Survey, target: Path, path: str) -> list[Path]:
    case = str.upper if target.suffix.isupper() else str.lower
    index, table, cpg, prj = (target.with_suffix(case(e)) for e in (".shx", ".dbf", ".cpg", ".prj"))
    _write_shapes(survey, target, index, path)
    with open(table, "wb") as file:
        file.writelines(dbf_chunks(survey, path))
    cpg.write_bytes(b"UTF-8")
    if large := [file.suffix for file in (target, table) if file.stat().st_size > _USUAL_BYTES]:
        warn(
            f"{path}: its {' and its '.join(large)} file is over 2 GB, which many programs cannot "
            "read. A .gpkg or .parquet file has no such limit"
        )
    if survey.crs is None:
        return [target, index, table, cpg]
    prj.write_bytes(_prj_text(survey.crs, path).encode())
    return [target, index, table, cpg, prj]


def _require_one_map(path: str) -> None:
    """A zip is replaced whole, so it must hold no more than a shapefile's own files."""
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            files = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
    except (FileNotFoundError, zipfile.BadZipFile):
        return
    by_map: dict[str, str] = {}
    for file in files:
        if not file.startswith("__MACOSX") and not Path(file).name.startswith("."):
            folded = file.casefold()
            own = next(filter(folded.endswith, (".shp", *_COMPANIONS)), "")
            by_map.setdefault(folded.removesuffix(own), file)
    if len(by_map) > 1:
        first = printable(", ".join(list(by_map.values())[:5])) + ", ..." * (len(by_map) > 5)
        raise OutputError(
            f"{path}: it holds more than one shapefile's files ({first}), and writing would "
            "replace them all. Write to another name"
        )


def _pack(files: list[Path], target: Path) -> None:
    import zipfile

    with zipfile.ZipFile(target, "w") as archive:
        for file in files:
            entry = zipfile.ZipInfo(file.name)  # of a fixed date
            entry.compress_type, entry.file_size = zipfile.ZIP_DEFLATED, file.stat().st_size
            entry.external_attr = 0o100644 << 16
            with open(file, "rb") as source, archive.open(entry, "w") as sink:
                shutil.copyfileobj(source, sink)
            file.unlink()


def _remove_stale(target: Path, fresh: set[str]) -> None:
    kept = [target.with_name(name) for name in fresh]
    for extension in _COMPANIONS:
        for file in (target.with_suffix(extension), target.with_suffix(extension.upper())):
            if file.is_file() and not any(map(file.samefile, kept)):
                file.unlink()


def _prj_text(crs: Crs, path: str) -> str:
    """WKT 1, which is all that GDAL and ArcGIS read in a .prj file, if it can tell the CRS."""
    if crs.text.startswith(("GEOGCS", "PROJCS")):
        return crs.text
    if crs == WGS84:
        return _WGS84_PRJ
    # Esri's dialect would lose a datum shift.
    dialects = [None if crs.to_pyproj().is_bound else crs.esri_wkt(), crs.gdal_wkt()]
    spellings = list(filter(None, dialects))
    numbered = crs.numbered()
    wkt = next(filter(crs.is_said_by, spellings[:1] if numbered else spellings), None)
    if wkt is None:
        wkt = spellings[0] if spellings and numbered else crs.to_wkt()
        warn(
            f"{path}: a .prj file cannot fully define {crs.label()}, so other programs may "
            "misplace the map or find no CRS. A .gpkg, .fgb or .parquet file can"
        )
    if numbered and Crs(wkt).code() != crs.code() and wkt in spellings:
        return '{},AUTHORITY["{}","{}"]]'.format(wkt[:-1], *numbered)
    return wkt


def _write_shapes(survey: Survey, target: Path, index: Path, path: str) -> None:
    if survey.types and not survey.layer_type:
        raise OutputError(
            f"{path}: a shapefile cannot mix polygons, lines and points. Write .gpkg or .geojson"
        )
    shape_type = _SHAPE_OF_TYPE.get(survey.layer_type, shp.POLYGON)
    with open(target, "wb") as records, open(index, "wb") as entries:
        records.seek(shp.HEADER_BYTES)
        entries.seek(shp.HEADER_BYTES)
        number = 1
        for piece in survey.pieces():
            data, start = _records(piece.geometry, shape_type, number)
            start += records.tell()
            if start[-1] > _MOST_BYTES:
                raise OutputError(f"{path}: a shapefile cannot exceed 4 GB. Write .gpkg or .fgb")
            records.write(data)
            entries.write(
                (np.column_stack([start[:-1], np.diff(start) - 8]) // 2).astype(">i4").tobytes()
            )
            number += len(piece)
        for file in (records, entries):
            length = struct.pack(">20xi", file.tell() // 2)
            contents = struct.pack("<2i4d32x", 1000, shape_type, *(survey.bounds or [0] * 4))
            file.seek(0)
            file.write(shp.FILE_CODE + length + contents)


def _records(shapes: Shapes, shape_type: int, first_number: int) -> tuple[bytes, np.ndarray]:
    """The records, and where each starts and the last ends."""
    has_parts = shape_type in (shp.POLYGON, shp.POLYLINE)
    count, first = len(shapes), shapes.path_start
    point_start = first[shapes.feature_start]
    points = np.diff(point_start)
    present = points > 0
    xy = shapes.xy
    if shape_type == shp.POLYGON:  # shells must run clockwise
        xy = xy.take((first[:-1] + first[1:] - 1)[owners(first)] - np.arange(len(xy)), axis=0)

    heads = np.zeros(count, _RECORD_HEAD)
    heads["number"] = np.arange(count) + first_number
    heads["type"] = shape_type * present
    heads["box"] = feature_boxes(shapes)
    parts = np.diff(shapes.feature_start) * has_parts
    heads["counts"] = np.column_stack([parts if has_parts else points, points])
    # Each type uses a prefix of the head; a null shape stops after its type.
    used = {shp.POINT_SHAPE: 12, shp.MULTIPOINT: 48}.get(shape_type, _RECORD_HEAD.itemsize)
    head_bytes = np.where(present, used, 12)
    heads["words"] = (head_bytes + 4 * parts + 16 * points - 8) // 2

    part_starts = (first[:-1] - point_start[shapes.path_feature()]).astype("<i4")
    part_at = 4 * shapes.feature_start[:-1]
    return joined(
        [
            prefixes(heads, head_bytes),
            Texts(part_starts.tobytes(), part_at, part_at + 4 * parts),
            runs(xy.astype("<f8", copy=False), point_start),
        ]
    )
