"""Reading a layer from a path or standard input, whatever its format."""

import os
import re
import sys
from dataclasses import replace
from pathlib import Path

from dcelkit.features.crs import Crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.formats.common import archives as sources
from dcelkit.formats.common.companions import companion, companion_text
from dcelkit.formats.common.draft import Draft, Outlines
from dcelkit.formats.common.finishing import finish, without_unusable_points
from dcelkit.formats.common.names import FORMAT_OF_EXTENSION
from dcelkit.formats.dcel import container
from dcelkit.formats.gdal.drivers import BINARY_MAGIC, driver_for
from dcelkit.formats.gdal.prj import modern_prj
from dcelkit.formats.meshes.names import is_slc, sniffed_format
from dcelkit.formats.meshes.terrain import terrain_draft
from dcelkit.formats.parquet.folders import (
    PARQUET_EXTENSIONS,
    PARQUET_MAGIC,
    is_parquet_folder,
    require_parquet,
)
from dcelkit.formats.shapefile.reader import read_attributes, read_shapefile
from dcelkit.formats.shapefile.shp import FILE_CODE
from dcelkit.formats.text.encodings import as_utf8, codec_named, marked_encoding
from dcelkit.geometry.shapes import Shapes
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note
from dcelkit.support.record import record

_HEAD_BYTES = 4096
_SHAPEFILE_COMPANIONS = (".dbf", ".shx", ".prj", ".cpg")
# Readers of these want a file with the right extension.
_EXTENSION_OF_MAGIC = {
    FILE_CODE: ".shp",
    **dict.fromkeys(sources.ZIP_MAGIC, ".zip"),
    **BINARY_MAGIC,
}
_MOST_WRAPPINGS = 4
_JSON_START = re.compile(r"\s*(?:\{|\[\s*(?:[\[{]|\]\s*$|$)|\[[^\]]*\]?\s*$)")


@record
class _Request:
    name: str
    layer: str | None
    encoding: str | None
    table_only: bool = False
    wrappings: int = 0

    def note_unused(self, layer: bool = True, encoding: bool = True) -> None:
        """Say so if one of these was given."""
        if layer and self.layer is not None:
            note(f"{self.name}: --layer has no effect: this format holds only one")
        if encoding and self.encoding:
            note(f"{self.name}: --encoding has no effect: this format states its own")

    def unwrapped(self, layer: str | None) -> "_Request":
        if self.wrappings == _MOST_WRAPPINGS:
            raise InputError(f"{self.name}: archives nest too deeply in it. Unpack it first")
        return replace(self, layer=layer, wrappings=self.wrappings + 1)


class _DelimitedText(Exception):
    """Hands the content of a table that is only text out to `read_table`."""


def read_layer(
    path: str,
    *,
    layer: str | None = None,
    encoding: str | None = None,
    crs: Crs | None = None,
    points: bool | None = False,
) -> Layer:
    """The polygons and lines of a local file or folder, or with `points` its points; None: all.

    '-' is standard input. `layer`, `encoding` and `crs` override what the file says.
    """
    request = _request(path, layer, encoding)
    draft = _draft(path, request)
    draft = replace(draft, outlines=without_unusable_points(draft.outlines))
    if draft.crs and crs is None:
        draft = replace(draft, crs=modern_prj(draft.crs))
    return finish(draft, request.name, crs, points)


def read_table(
    path: str, *, layer: str | None = None, encoding: str | None = None
) -> Table | bytes:
    """The attributes in a file that need have no geometry; of delimited text, the content."""
    try:
        return _draft(path, replace(_request(path, layer, encoding), table_only=True)).table
    except _DelimitedText as found:
        return found.args[0]


def _request(path: str, layer: str | None, encoding: str | None) -> _Request:
    name = "standard input" if path == "-" else path
    return _Request(name, layer, encoding and codec_named(encoding))


def _draft(path: str, request: _Request) -> Draft:
    try:
        if path == "-":
            return _from_bytes(sys.stdin.buffer.read(), None, request)
        return _from_path(_existing(path), request)
    except OSError as error:
        inner = Path(error.filename).name if isinstance(error.filename, str) else ""
        what = inner if inner and inner != Path(path).name else "it"
        raise InputError(
            f"{request.name}: cannot read {what}: {error.strerror or error}"
        ) from error


def _bare(table: Table) -> Draft:
    return Draft(Outlines(Shapes.empty(len(table))), table)


def _existing(path: str) -> Path:
    if os.path.exists(path):
        return Path(path)
    if re.match(r"/vsi|\w[\w+]+://", path):
        raise InputError(f"{path}: only local files are read. Download it first")
    import difflib

    folder, file = os.path.split(path)
    beside = os.listdir(folder or ".") if os.path.isdir(folder or ".") else []
    nearest = difflib.get_close_matches(file, beside, n=1, cutoff=0.8)
    hint = f"Did you mean {os.path.join(folder, nearest[0])!r}?" if nearest else "Check the path"
    raise InputError(f"{path}: there is no such file. {hint}")


def _from_path(path: Path, request: _Request) -> Draft:
    name, extension = request.name, path.suffix.lower()
    head = _head(path)
    if _is_parquet(path, head):
        return _from_parquet(path, request)
    if path.is_dir() and extension != ".gdb":
        member, layer = sources.choose_member(sources.folder_members(path), request.layer, name)
        return _from_path(path / member, request.unwrapped(layer))
    if extension == ".dbf" and request.table_only:
        table, deleted = read_attributes(path, request.encoding, name)
        return _bare(table.take((~deleted).nonzero()[0]))
    if extension in _SHAPEFILE_COMPANIONS:
        shp = companion(path, ".shp")
        if shp is None:
            raise InputError(f"{name}: the .shp file, which holds the shapes, must lie beside it")
        return _from_shapefile(shp, request)
    if _is_stream(path):
        return _from_bytes(path.read_bytes(), None, request)
    if head.startswith(sources.ZIP_MAGIC):
        with sources.scratch_folder() as folder:
            inner, layer = sources.unzip_map(path, request.layer, folder, name)
            return _from_path(inner, request.unwrapped(layer))
    if head.startswith(FILE_CODE) or (extension == ".shp" and _first_character(head) != "{"):
        return _from_shapefile(path, request)
    if _first_character(head) != "{" and (driver := driver_for(head, extension, name)):
        return _by_driver(path, driver, request)
    return _from_bytes(path.read_bytes(), path, request)


def _from_shapefile(path: Path, request: _Request) -> Draft:
    request.note_unused(layer=request.layer != path.stem, encoding=False)
    return read_shapefile(path, request.encoding, request.name)


def _by_driver(path: Path, driver: str, request: _Request) -> Draft:
    name, layer = request.name, request.layer
    if driver == "KML":
        from dcelkit.formats.kml.reader import read_kml

        return read_kml(path.read_bytes(), layer, request.encoding, name)
    from dcelkit.formats.gdal.reader import TAKE_ENCODING, read_with_gdal

    request.note_unused(layer=False, encoding=driver not in TAKE_ENCODING)
    if driver == "GPKG":
        from dcelkit.formats.geopackage.reader import read_geopackage, read_geopackage_table

        if request.table_only:
            return _bare(read_geopackage_table(path, layer, name))
        if draft := read_geopackage(path, layer, name):
            return draft
    return read_with_gdal(path, driver, layer, request.encoding, name)


def _is_stream(path: Path) -> bool:
    """Whether it can be read only once."""
    is_special = not path.is_file() or path.match("/dev/*") or path.match("fd/*[0-9]")
    return is_special and not path.is_dir()


def _head(path: Path) -> bytes:
    if path.is_dir() or _is_stream(path):
        return b""
    with open(path, "rb") as file:
        return file.read(_HEAD_BYTES)


def _is_parquet(path: Path, head: bytes) -> bool:
    if path.is_dir():
        return is_parquet_folder(path)
    is_named = path.suffix.lower() in PARQUET_EXTENSIONS
    return head.startswith(PARQUET_MAGIC) and (is_named or b"\0" in head)


def _from_parquet(source: Path | bytes, request: _Request) -> Draft:
    require_parquet()
    from dcelkit.formats.parquet.source import ParquetInput

    request.note_unused(layer=isinstance(source, bytes) or not source.is_dir())
    opened = ParquetInput(source, request.name, request.layer)
    rows = opened.whole()
    return _bare(opened.table(rows)) if request.table_only else opened.draft(rows)


def _is_json(head: bytes) -> bool:
    """A table's header may start with a bracket too: [id],wkt."""
    text = head.decode(marked_encoding(head) or "latin-1", "ignore")
    return bool(_JSON_START.match(text))


def _first_character(head: bytes) -> str:
    text = head.decode(marked_encoding(head) or "latin-1", "ignore")
    return text.lstrip()[:1]  # Python counts the record separator as space


def _from_bytes(data: bytes, path: Path | None, request: _Request) -> Draft:
    name = request.name
    if data.startswith(sources.GZIP_MAGIC):
        inner = path and path.with_suffix("")
        return _from_bytes(sources.gunzip(data, name), inner, request.unwrapped(request.layer))
    if data.startswith(container.MAGIC):
        raise InputError(
            f"{name}: a .dcel file is read only as a map, from its own path or standard input. "
            "Unpack or save it first"
        )
    first = _first_character(data[:_HEAD_BYTES]) or _first_character(data)
    named = FORMAT_OF_EXTENSION.get(path.suffix.lower()) if path else None
    if is_slc(data) or (path and path.suffix.lower() == ".slc"):
        from dcelkit.formats.meshes.slc import read_slc

        request.note_unused()
        return read_slc(data, name)
    if data.startswith(PARQUET_MAGIC) and b"\0" in data[:_HEAD_BYTES]:
        return _from_parquet(data, request)
    if first == "{" or (first == "[" and _is_json(data[: 2**16])) or named == "geojsonseq":
        return _from_json(as_utf8(data, request.encoding, name), request)
    if format := sniffed_format(data):
        request.note_unused()
        return _with_prj(terrain_draft(data, format, name), path)
    if not first:
        raise InputError(f"{name}: it is empty. Check the step that made it")
    extension = next(
        (e for magic, e in _EXTENSION_OF_MAGIC.items() if data.startswith(magic)), None
    )
    if extension or (first == "<" and driver_for(data[:_HEAD_BYTES], "", name)):
        with sources.scratch_folder() as folder:
            file = folder / f"map{extension or '.xml'}"
            file.write_bytes(data)
            return _from_path(file, request)
    if first == "<" or (b"\0" in data[:_HEAD_BYTES] and not marked_encoding(data)):
        raise InputError(
            f"{name}: this is not a map format that dcelkit reads, or it is damaged. "
            "Convert it to GeoJSON, GeoPackage, FlatGeobuf or a shapefile"
        )
    if named in ("geojson", "topojson"):
        return _from_json(as_utf8(data, request.encoding, name), request)  # to say what is wrong
    request.note_unused(encoding=False)
    if request.table_only:
        raise _DelimitedText(data)
    from dcelkit.formats.delimited.maps import read_wkt_table
    from dcelkit.formats.wkt.reader import draft_from_wkt

    return _with_prj(draft_from_wkt(*read_wkt_table(data, name, request.encoding), name), path)


def _with_prj(draft: Draft, path: Path | None) -> Draft:
    beside = path and companion_text(path, ".prj")
    return replace(draft, crs=draft.crs or beside or None)


def _from_json(data: bytes, request: _Request) -> Draft:
    from dcelkit.formats.geojson.geometries import type_of
    from dcelkit.formats.geojson.reader import draft_from_geojson, parse_json
    from dcelkit.formats.geojson.scanner import Scanner

    name = request.name
    scanner = Scanner(data)
    documents = parse_json(scanner, name)
    only = documents[0] if len(documents) == 1 and type(documents[0]) is dict else {}
    if type_of(only) == "topology":
        from dcelkit.formats.topojson.reader import draft_from_topojson

        return draft_from_topojson(only, scanner, request.layer, name)
    request.note_unused(encoding=False)
    if not type_of(only) and ("geometryType" in only or "spatialReference" in only):
        from dcelkit.formats.gdal.reader import read_with_gdal

        with sources.scratch_folder() as folder:
            (folder / "map.json").write_bytes(data)
            draft = read_with_gdal(folder / "map.json", "ESRIJSON", None, None, name)
        return replace(draft, crs=draft.crs or _esri_code(only.get("spatialReference")))
    return draft_from_geojson(documents, scanner, name)


def _esri_code(reference: object) -> str | None:
    """fiona's GDAL looks for a `wkid` only among EPSG's numbers. A Crs tells Esri's from those."""
    number = isinstance(reference, dict) and (reference.get("latestWkid") or reference.get("wkid"))
    if type(number) is not int or number <= 0:
        return None
    return f"EPSG:{3857 if number == 102100 else number}"
