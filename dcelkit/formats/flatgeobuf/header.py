"""The CRS in a FlatGeobuf header, which GDAL's bindings would hand over as WKT 1.

writer.py has the layout.
"""

import struct
from pathlib import Path

from dcelkit.features.crs import code_or_definition

_CRS = 10  # among the header's fields
_AUTHORITY, _NUMBER, _WKT = 0, 1, 4


def flatgeobuf_crs(path: Path) -> str | None:
    """None if it has no number and no WKT, or is damaged."""
    with open(path, "rb") as file:
        header = file.read(min(int.from_bytes(file.read(12)[8:], "little"), 2**24))

    def value(form: str, at: int) -> int:
        return struct.unpack_from(form, header, at)[0]

    def field(table: int, index: int) -> int:
        """Where it lies, or 0."""
        vtable, entry = table - value("<i", table), 4 + 2 * index
        place = value("<H", vtable + entry) if entry < value("<H", vtable) else 0
        return place and table + place

    def text(at: int) -> str:
        start = at + value("<I", at) + 4
        return header[start : start + value("<I", start - 4)].decode() if at else ""

    try:
        if not (reference := field(value("<I", 0), _CRS)):
            return None
        crs = reference + value("<I", reference)
        number, wkt = field(crs, _NUMBER), text(field(crs, _WKT)) or None
        if number and value("<i", number) > 0:
            authority = text(field(crs, _AUTHORITY)) or "EPSG"
            return code_or_definition(authority, value("<i", number), wkt)
    except (struct.error, UnicodeError):
        return None
    # GDAL puts a coordinate epoch around the CRS.
    return None if wkt and wkt.startswith("COORDINATEMETADATA") else wkt
