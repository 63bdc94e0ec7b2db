"""Which of GDAL's drivers reads a file. No other may try: some follow a file elsewhere."""

import re

from dcelkit.support.errors import InputError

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
_DRIVER_OF_XML = {rb"<(\w+:)?kml\b": "KML", rb"<gpx": "GPX", rb"opengis\.net/gml": "GML"}
# By these, the drivers that only lead to other data know their files.
_POINTER = re.compile(rb"<(OGRVRT|OGRWFS)DataSource|WFS_Capabilities|gdal_streamed_alg")


def driver_for(head: bytes, extension: str, name: str) -> str | None:
    """The driver for a file that starts with `head`, if it is one of GDAL's."""
    if head.startswith(_SQLITE):
        return "GPKG" if extension == ".gpkg" or head[68:70] == b"GP" else "SQLite"
    if head.startswith(_FLATGEOBUF):
        return "FlatGeobuf"
    if head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        refuse_pointer(head, name)
        for mark, driver in _DRIVER_OF_XML.items():
            if re.search(mark, head):
                return driver
    if extension == ".tab" and not head.lstrip().lower().startswith(b"!table"):
        return None  # text with tabs
    return _DRIVER_OF_EXTENSION.get(extension)


def refuse_pointer(head: bytes, name: str) -> None:
    if _POINTER.search(head):
        raise points_elsewhere(name)


def points_elsewhere(name: str) -> InputError:
    return InputError(
        f"{name}: it points to other files or to the network, which is not followed. "
        "Give the file that holds the data"
    )
