"""The mesh formats, by extension and by content. Cheap to import."""

import re

from dcelkit.formats.text.encodings import marked_encoding

_BOTH = {".off": "off", ".quad": "quad", ".obj": "obj", ".stl": "stl", ".dcel": "dcel"}
READ_FORMATS = {**_BOTH, ".mesh": "medit", ".asc": "asc"}
WRITE_FORMATS = {**_BOTH, ".m": "mathematica", ".wl": "mathematica"}

_PREFIXES = r"(?P<texture>ST)?(?P<color>C)?(?P<normal>N)?(?P<weight>4)?(?P<dimension>n)?"
OFF_KEYWORD = _PREFIXES + "(?:OFF|off)"
QUAD_KEYWORD = _PREFIXES + "(?:QUAD|POLY|quad)"
# dx and dy are GDAL's, for cells that are not square.
_GRID_SIZES = ("ncols", "nrows", "cellsize", "dx", "dy")
GRID_KEYWORDS = (*_GRID_SIZES, "xllcorner", "yllcorner", "xllcenter", "yllcenter", "nodata_value")
STL_HEADER = 84  # 80 free bytes, and the number of triangles
_STL_TRIANGLE = 50
_HEAD_BYTES = 65536

# A first word is not enough, since a table's first column may have any name.
_NUMBER = r"[-+]?\.?\d"
_OPENINGS = {
    "off": rf"{OFF_KEYWORD}(?:\s*\d|\s+BINARY)",
    "quad": rf"{QUAD_KEYWORD}\s+(?:{_NUMBER}|BINARY)",
    "obj": rf"(?:(?:[ogs]|mtllib|usemtl)\b.*\n\s*)*v[ntp]?(?:[ \t]+{_NUMBER}\S*){{2}}",
    "stl": r"(?is)solid\b.*?\b(?:facet\s+normal|endsolid)\b",
    "medit": r"(?i)MeshVersionFormatted\s",
    "asc": rf"(?i)(?:(?:{'|'.join(GRID_KEYWORDS)})\s+(?:{_NUMBER}|-?nan)\S*\s+){{2}}",
}


def is_slc(data: bytes) -> bool:
    """Whether the content is slices, which are a map and no mesh. Keywords come in any order."""
    return bool(re.match(rb"[^\0]{0,2048}?-SLCVER\s[^\0]{0,2048}?\r\n\x1a", data))


def declared_stl_size(data: bytes) -> int:
    return STL_HEADER + _STL_TRIANGLE * int.from_bytes(data[80:STL_HEADER], "little")


def is_binary_stl(data: bytes) -> bool:
    """By its size, since the free bytes may well begin with "solid"."""
    return len(data) == declared_stl_size(data)


def sniffed_format(data: bytes) -> str | None:
    """The format of mesh or grid that the content gives away, other than .dcel."""
    if is_binary_stl(data):
        return "stl"
    text = data[:_HEAD_BYTES].decode(marked_encoding(data[:4]) or "latin-1", "ignore")
    text = re.sub("#.*", "", text).lstrip()
    return next((format for format, opening in _OPENINGS.items() if re.match(opening, text)), None)
