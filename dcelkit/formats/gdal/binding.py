"""The formats that GDAL reads and writes for us. This is the only module that imports fiona.

GDAL follows what a dataset points to, be it other files or the network. So the driver is chosen
here and no other may try, and each driver's ways out are shut.
"""

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from dcelkit.features.table import Column, Kind, Table
from dcelkit.formats.common.archives import companion_text
from dcelkit.formats.common.draft import Draft, choose_layer
from dcelkit.support.errors import DcelkitError, InputError
from dcelkit.support.messages import printable

_SQLITE, _FLATGEOBUF = b"SQLite format 3\0", b"fgb\x03"
BINARY_MAGIC = {_SQLITE: ".gpkg", _FLATGEOBUF: ".fgb"}
_DRIVER_OF_EXTENSION = {
    ".gpkg": "GPKG",
    ".fgb": "FlatGeobuf",
    ".gdb": "OpenFileGDB",
    ".tab": "MapInfo File",
    ".mif": "MapInfo File",
    ".gml": "GML",
    ".kml": "KML",
    ".gpx": "GPX",
    ".dxf": "DXF",
    ".dgn": "DGN",
    ".gmt": "OGR_GMT",
}
_DRIVER_OF_XML = {b"<kml": "KML", b"<gpx": "GPX", b"opengis.net/gml": "GML"}
_SETTINGS = {
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_FIELDTYPES": "ALWAYS_STRING",  # without a schema, it would make 1067 of 01067
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
    "OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z",  # the same input gives the same bytes
}
# For a driver: the companion that may point elsewhere, and how it would.
_POINTERS = {
    "MapInfo File": (".tab", r'(?i)open\s+table|IsSeamless|\bfile\s+"[^"]*[/\\]'),
    "GML": (".xsd", r"<(\w+:)?include\b"),
}
_KIND_OF_FIELD: dict[str, Kind] = {
    **dict.fromkeys(("int", "int16", "int32", "int64"), "integer"),
    "float": "real",
    "bool": "boolean",
    "str": "text",
    "date": "date",
    "time": "time",
    "datetime": "datetime",
}


def driver_for(head: bytes, extension: str, name: str) -> str | None:
    """The driver for a file that starts with `head`, if it is one of GDAL's."""
    if head.startswith(_SQLITE):
        return "GPKG" if extension == ".gpkg" or head[68:70] == b"GP" else "SQLite"
    if head.startswith(_FLATGEOBUF):
        return "FlatGeobuf"
    if head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        if re.search(rb"<(OGRVRT|OGRWFS)DataSource|WFS_Capabilities", head):
            raise _points_elsewhere(name)
        for mark, driver in _DRIVER_OF_XML.items():
            if mark in head:
                return driver
    if extension == ".tab" and not head.lstrip().lower().startswith(b"!table"):
        return None  # text with tabs
    return _DRIVER_OF_EXTENSION.get(extension)


def _points_elsewhere(name: str) -> InputError:
    return InputError(
        f"{name}: it points to other files or to the network, which is not followed. "
        "Give the file that holds the data"
    )


class _Complaints(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


@contextmanager
def _session(error_type: type[DcelkitError], message: str) -> Iterator[Any]:
    """fiona, with whatever goes wrong raised as `message`, whose {} stands for the cause.

    Most of GDAL's errors are merely logged, while reading or writing goes on without the data.
    """
    import fiona
    from fiona._err import CPLE_BaseError

    complaints = _Complaints()
    logger = logging.getLogger("fiona")
    logger.addHandler(complaints)
    try:
        with fiona.Env(**_SETTINGS), warnings.catch_warnings(action="ignore"):
            yield fiona
    except DcelkitError:
        raise
    except (fiona.errors.FionaError, CPLE_BaseError, ValueError, RuntimeError, OSError) as error:
        complaints.messages.append(str(error.__cause__ or error))
    finally:
        logger.removeHandler(complaints)
    if complaints.messages:
        cause = complaints.messages[0].rpartition(" failed: ")[2].strip().rstrip(".")
        raise error_type(printable(cause[:200]).join(message.rsplit("{}", 1)))


def read_with_gdal(
    path: Path, driver: str, layer: str | None, encoding: str | None, name: str
) -> Draft:
    from dcelkit.formats.geojson.geometries import outlines_from_mappings

    if driver in _POINTERS:
        extension, pointer = _POINTERS[driver]
        if re.search(pointer, companion_text(path, extension)):
            raise _points_elsewhere(name)
    options = {"enabled_drivers": [driver], "allow_unsupported_drivers": True}
    if driver == "GML":
        options["WRITE_GFS"] = "NO"
    if encoding and driver in ("MapInfo File", "DGN", "OGR_GMT"):  # the others know their own
        options["encoding"] = encoding
    failure = f"{name}: cannot read it as {driver}: {{}}. If it is cut or damaged, get it again"
    with _session(InputError, failure) as fiona:

        def open_layer(index: int) -> Any:
            # fiona takes layer 0 for the one that is named like the file.
            return fiona.open(str(path.absolute()), layer=index or None, **options)

        layers = _map_layers(open_layer)
        with open_layer(layers[choose_layer(list(layers), layer, name)]) as source:
            fields = source.schema["properties"]
            rows = []

            def geometries() -> Iterator[Any]:
                for feature in source:
                    rows.append(dict(feature.properties))
                    yield feature.geometry

            outlines = outlines_from_mappings(geometries(), name)
            with suppress(TypeError):  # a file need not state its count
                if driver == "FlatGeobuf" and len(rows) < len(source):
                    raise ValueError(f"it claims {len(source):,} features but holds {len(rows):,}")
            crs = source.crs_wkt
    columns = [(key, _column([row.get(key) for row in rows], of)) for key, of in fields.items()]
    # fiona hands a TIN over as a MultiPolygon.
    return Draft(replace(outlines, is_surface=True), Table(columns, len(rows)), crs or None)


def _map_layers(open_layer: Any) -> dict[str, int]:
    """The index of each layer that has geometry. `fiona.listlayers` would let any driver try."""
    layers = {}
    for index in count():
        try:
            source = open_layer(index)
        except ValueError as error:
            if index == 0 or "Null layer" not in str(error):
                raise
            break
        with source:
            if source.schema["geometry"] != "None":
                layers[source.name] = index
    return layers


def _column(values: list[Any], field_type: str) -> Column:
    if field_type == "bytes":
        return Column.of([(value and value.hex()) or None for value in values], "text")
    kind = _KIND_OF_FIELD.get(field_type.partition(":")[0])
    # fiona parses text that is marked as JSON.
    return Column.of(values, None if kind == "text" else kind)
