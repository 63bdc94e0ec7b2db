"""Reading a layer from a path or standard input, whatever its format."""

import os
import re
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from dcelkit.features.crs import Crs
from dcelkit.features.layer import Layer
from dcelkit.formats.common import archives as sources
from dcelkit.formats.common.draft import Draft
from dcelkit.formats.common.finishing import finish
from dcelkit.formats.common.names import FORMAT_OF_EXTENSION
from dcelkit.formats.dcel import container
from dcelkit.formats.gdal.binding import BINARY_MAGIC, driver_for, read_with_gdal
from dcelkit.formats.meshes.names import sniffed_format
from dcelkit.formats.meshes.terrain import terrain_draft
from dcelkit.formats.shapefile.reader import read_shapefile
from dcelkit.formats.shapefile.shp import FILE_CODE
from dcelkit.formats.text.encodings import as_utf8, codec_named, marked_encoding
from dcelkit.support.errors import InputError

_HEAD_BYTES = 4096
_SHAPEFILE_COMPANIONS = (".dbf", ".shx", ".prj", ".cpg")
# Readers of these want a file with the right extension.
_EXTENSION_OF_MAGIC = {
    FILE_CODE: ".shp",
    **dict.fromkeys(sources.ZIP_MAGIC, ".zip"),
    **BINARY_MAGIC,
}
_MOST_WRAPPINGS = 4


@dataclass(frozen=True)
class _Request:
    name: str
    layer: str | None
    encoding: str | None
    wrappings: int = 0

    def unwrapped(self, layer: str | None) -> "_Request":
        if self.wrappings == _MOST_WRAPPINGS:
            raise InputError(f"{self.name}: archives nest too deeply in it. Unpack it first")
        return replace(self, layer=layer, wrappings=self.wrappings + 1)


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
    name = "standard input" if path == "-" else path
    request = _Request(name, layer, encoding and codec_named(encoding))
    try:
        if path == "-":
            draft = _from_bytes(sys.stdin.buffer.read(), None, request)
        else:
            draft = _from_path(_existing(path), request)
    except OSError as error:
        inner = Path(error.filename).name if isinstance(error.filename, str) else ""
        what = inner if inner and inner != Path(path).name else "it"
        raise InputError(f"{name}: cannot read {what}: {error.strerror or error}") from error
    return finish(draft, name, crs, points)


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
    if path.is_dir() and extension != ".gdb":
        member, layer = sources.choose_member(sources.folder_members(path), request.layer, name)
        return _from_path(path / member, request.unwrapped(layer))
    if extension in _SHAPEFILE_COMPANIONS:
        shp = sources.companion(path, ".shp")
        if shp is None:
            raise InputError(f"{name}: the .shp file, which holds the shapes, must lie beside it")
        return read_shapefile(shp, request.encoding, name)
    if not path.is_dir() and (
        not path.is_file() or path.match("/dev/*") or path.match("fd/*[0-9]")
    ):
        return _from_bytes(path.read_bytes(), None, request)

    head = b""
    if path.is_file():
        with open(path, "rb") as file:
            head = file.read(_HEAD_BYTES)
    if head.startswith(sources.ZIP_MAGIC):
        with sources.scratch_folder() as folder:
            inner, layer = sources.unzip_map(path, request.layer, folder, name)
            return _from_path(inner, request.unwrapped(layer))
    if head.startswith(FILE_CODE) or (extension == ".shp" and _first_character(head) != "{"):
        return read_shapefile(path, request.encoding, name)
    if _first_character(head) != "{" and (driver := driver_for(head, extension, name)):
        if driver == "GPKG":
            from dcelkit.formats.geopackage.reader import read_geopackage

            if draft := read_geopackage(path, request.layer, name):
                return draft
        return read_with_gdal(path, driver, request.layer, request.encoding, name)
    return _from_bytes(path.read_bytes(), path, request)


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
    if first in ("{", "[") or named == "geojsonseq":
        return _from_json(as_utf8(data, request.encoding, name), request)
    if format := sniffed_format(data):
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
    if named == "geojson":
        return _from_json(as_utf8(data, request.encoding, name), request)  # to say what is wrong
    from dcelkit.formats.delimited.maps import read_wkt_table
    from dcelkit.formats.wkt.reader import draft_from_wkt

    return _with_prj(draft_from_wkt(*read_wkt_table(data, name, request.encoding), name), path)


def _with_prj(draft: Draft, path: Path | None) -> Draft:
    beside = path and sources.companion_text(path, ".prj")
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
    if not type_of(only) and ("geometryType" in only or "spatialReference" in only):
        with sources.scratch_folder() as folder:
            (folder / "map.json").write_bytes(data)
            return read_with_gdal(folder / "map.json", "ESRIJSON", None, None, name)
    return draft_from_geojson(documents, scanner, name)
