"""Writing one layer of a GeoPackage straight into SQLite. The file's other layers are kept."""

import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from dcelkit.features.table import Column, Kind, unique_names
from dcelkit.formats.common.atomic import staged
from dcelkit.formats.common.parts import TYPE_NAMES, Parts, feature_boxes, joined, prefixes
from dcelkit.formats.common.survey import Survey
from dcelkit.formats.geopackage import catalog
from dcelkit.formats.geopackage.rtree import RTree
from dcelkit.formats.geopackage.sql import opened, quoted
from dcelkit.formats.text.cells import stored_bytes, stored_texts
from dcelkit.formats.text.splice import Texts
from dcelkit.formats.wkb.writer import wkb_of
from dcelkit.support.errors import OutputError
from dcelkit.support.messages import note, plural, printable

_TYPE_OF_KIND: dict[Kind, str] = {
    "integer": "INTEGER",
    "real": "REAL",
    "boolean": "BOOLEAN",
    "text": "TEXT",
    "date": "DATE",
    "datetime": "DATETIME",
    "binary": "BLOB",
}
# What precedes the WKB. The flags say little-endian, and whether the envelope is there.
_BLOB_HEAD = np.dtype([("magic", "S3"), ("flags", "u1"), ("srs_id", "<i4"), ("envelope", "<f8", 4)])
_CHANGED = "2000-01-01T00:00:00.000Z"  # the same input gives the same bytes
_STYLES = "layer_styles"  # QGIS's, and no layer to a user
_RESERVED = re.compile(r"(?i)gpkg|sqlite_")
_MOMENT = re.compile(r"(.{19})(?:\.(\d*?)0*)?(Z|[+-][\d:]+)?")


def write_geopackage(survey: Survey, path: str, layer: str | None) -> None:
    """Without `layer` it is named after the file, and replaces the only layer if there is one."""
    if layer is not None and (not layer.strip() or _RESERVED.match(layer)):
        raise OutputError(f"{path}: a layer's name cannot be empty, or start with gpkg or sqlite_")
    name = layer or re.sub(r"(?i)^(?=gpkg|sqlite_|\W)", "layer_", Path(path).stem)
    target = Path(os.path.realpath(path))
    before = _stamp(target)
    try:
        with staged(path) as temporary:
            with closing(sqlite3.connect(temporary, isolation_level=None)) as database:
                kept = _start(database, target, name, layer is not None, path)
                database.execute("begin")
                _write_layer(database, survey, name, path)
                database.execute("commit")
            if kept and _stamp(target) != before:
                raise OutputError(f"{path}: another program changed it meanwhile. Run this again")
    except (sqlite3.Error, ValueError) as error:
        raise OutputError(f"{path}: cannot write it: {printable(str(error))}") from error
    for journal in ("-wal", "-shm", "-journal"):  # SQLite would replay it into the new file
        Path(f"{target}{journal}").unlink(missing_ok=True)
    if kept and layer is None:
        note(
            f"{path}: wrote the layer {name!r} and kept {plural(len(kept), 'other layer')}: "
            f"{printable(', '.join(kept[:5]))}. --output-layer names the one to write"
        )


def _stamp(target: Path) -> list[tuple[int, int]]:
    files = [file.stat() for file in (target, Path(f"{target}-wal")) if file.exists()]
    return [(file.st_mtime_ns, file.st_size) for file in files if file.st_size]


def _start(
    database: sqlite3.Connection, target: Path, name: str, is_chosen: bool, path: str
) -> list[str]:
    """Give the new file a catalog and the old file's layers that stay. Returns their names."""
    kept: list[str] = []
    replaced: list[str] = []
    if _is_geopackage(target):
        try:
            with opened(target) as old:
                layers = catalog.layers_in(old)
                own = [each for each in layers if each != _STYLES]
                if len(own) == 1 and not is_chosen and not catalog.is_raster(old, own[0]):
                    replaced = own
                else:
                    replaced = [each for each in layers if each.lower() == name.lower()]
                if replaced and catalog.is_raster(old, replaced[0]):
                    raise OutputError(
                        f"{path}: its layer {name!r} is a raster. Name another with --output-layer"
                    )
                if kept := [each for each in layers if each not in replaced]:
                    old.execute("begin")
                    old.execute(
                        "select 1 from sqlite_master"
                    )  # a backup would wait for a lock forever
                    old.backup(database)
        except sqlite3.Error as error:
            raise OutputError(
                f"{path}: cannot keep the layers in it: {printable(str(error))}. Close it in other "
                "programs, remove it, or write another file"
            ) from error
    # No journal: a failed file is thrown away.
    database.executescript("pragma journal_mode = off; pragma synchronous = off")
    if not kept:
        database.execute(f"pragma application_id = {catalog.APPLICATION_ID}")
        database.execute(f"pragma user_version = {catalog.VERSION}")
    catalog.create_catalog(database)
    if kept and replaced:
        catalog.drop_layer(database, replaced[0])
    return kept


def _is_geopackage(target: Path) -> bool:
    if not target.is_file():
        return False
    with open(target, "rb") as file:
        head = file.read(72)
    return head.startswith(b"SQLite format 3\0") and head[68:70] == b"GP"


def _write_layer(database: sqlite3.Connection, survey: Survey, name: str, path: str) -> None:
    kinds = survey.kinds
    survey.note_as_text((field for field, kind in kinds.items() if kind not in _TYPE_OF_KIND), path)
    *_, key, geometry = unique_names([*kinds, "fid", "geom"])
    types = {field: _TYPE_OF_KIND.get(kind, "TEXT") for field, kind in kinds.items()}
    index, srs_id = None, 0
    if survey.has_shapes:
        types = {geometry: TYPE_NAMES[survey.layer_type].upper(), **types}
        srs_id = catalog.registered_crs(database, survey.crs)
    declared = "".join(f", {quoted(field)} {of}" for field, of in types.items())
    database.execute(
        f"CREATE TABLE {quoted(name)} "
        f"({quoted(key)} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL{declared})"
    )
    database.execute(
        "insert into gpkg_contents values (?1, ?2, "
        "(select ?1 except select identifier from gpkg_contents), '', ?3, ?4, ?5, ?6, ?7, ?8)",
        [
            name,
            "features" if survey.has_shapes else "attributes",
            _CHANGED,
            *(survey.bounds or [None] * 4),
            srs_id,
        ],
    )
    if survey.has_shapes:
        row = [name, geometry, types[geometry], srs_id, survey.has_z]
        database.execute("insert into gpkg_geometry_columns values (?, ?, ?, ?, ?, 0)", row)
        catalog.add_extension(database, name, geometry, "rtree_index")
        index = RTree(database, name, key, geometry)
    for piece in survey.pieces():
        cells = [_cells(column) for column in piece.table.columns.values()]
        if index:
            boxes = feature_boxes(piece.geometry)
            index.add(boxes)
            cells.insert(0, _blobs(survey.parts(piece.geometry), boxes, srs_id))
        _insert(database, name, cells, len(piece))
    if index:
        index.finish()


def _insert(database: sqlite3.Connection, table: str, cells: list[list[Any]], rows: int) -> None:
    """Many rows to a statement, which halves the time."""
    width = len(cells)
    flat: list[Any] = [None] * (rows * width)
    for place, column in enumerate(cells):
        flat[place::width] = column
    step = max(1, 900 // max(width, 1))
    whole = rows - rows % step
    for first, stop, count in ((0, whole, step), (whole, rows, 1)):
        values = ",".join([f"(null{',?' * width})"] * count)
        groups = (flat[row * width : (row + count) * width] for row in range(first, stop, count))
        database.executemany(f"insert into {quoted(table)} values {values}", groups)


def _with_nulls(texts: Texts, null: np.ndarray) -> list[Any]:
    cells: list[Any] = texts.tolist()
    for row in np.flatnonzero(null).tolist():
        cells[row] = None
    return cells


def _blobs(parts: Parts, boxes: np.ndarray, srs_id: int) -> list[bytes | None]:
    wkb, start = wkb_of(parts)
    has_envelope = parts.feature_type > 1
    heads = np.zeros(len(boxes), _BLOB_HEAD)
    heads["magic"], heads["flags"], heads["srs_id"] = b"GP", 1 + 2 * has_envelope, srs_id
    heads["envelope"] = boxes[:, [0, 2, 1, 3]]
    data, at = joined([prefixes(heads, 8 + 32 * has_envelope), Texts(wkb, start[:-1], start[1:])])
    return _with_nulls(Texts(data, at[:-1], at[1:]), parts.feature_type == 0)


def _cells(column: Column) -> list[Any]:
    if column.kind == "boolean":
        values, null = column.arrays()
        return Column("integer", values.astype(np.int64), null).tolist()
    if column.kind in ("integer", "real"):
        return column.tolist()
    if column.kind == "binary":
        return _with_nulls(stored_bytes(column), column.null())
    texts = stored_texts(column)
    if column.kind == "datetime":
        spelled = {text: text and _timestamp(text) for text in set(texts)}
        return [spelled[text] for text in texts]
    return texts


def _timestamp(text: str) -> str:
    """In the standard's form, with three decimals; with more if it has them."""
    match = _MOMENT.fullmatch(text)
    if match is None:
        return text
    seconds, decimals, zone = match.groups("")
    return f"{seconds}.{decimals.ljust(3, '0')}{zone.replace('+00:00', 'Z')}"
