"""Coordinate reference systems. x is always longitude or easting.

Importing pyproj costs more than a small job, so whatever the text itself can answer is answered
from the text, and what PROJ had to look up is cached.
"""

import re
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from dcelkit.support.errors import InputError
from dcelkit.support.messages import printable

if TYPE_CHECKING:
    import pyproj

_CODE = re.compile(
    r"(?:urn:(?:x-)?ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?"
    r"(?:(EPSG|ESRI|OGC)[:/](?:[\d.]*[:/])?)?(\d+|CRS:?84)",
    re.IGNORECASE,
)
_WGS84_WKT = re.compile(
    r'GEOGCS\["[^"]*",DATUM\["(D_)?WGS_?(19)?84",SPHEROID\["[^"]*",6378137(\.0*)?,298\.257223563\d*\]'
    r'(,TOWGS84\[[0,.]*\])?\],PRIMEM\["Greenwich",0(\.0*)?\],UNIT\["Degree",0\.01745329251994\d*\]\]',
    re.IGNORECASE,
)
_WKT_ASIDES = re.compile(r"\s|,\s*(AUTHORITY|AXIS)\[[^\]]*\]")
_GEOGRAPHIC_BY_KEYWORD = {"GEOGCS": True, "GEOGCRS": True, "PROJCS": False, "PROJCRS": False}
# Below this, PROJ also offers systems that merely share an ellipsoid.
_LEAST_CONFIDENCE = 90


@dataclass(frozen=True)
class Crs:
    """A CRS as the text that defines it: 'EPSG:4326', WKT or a PROJ string."""

    text: str

    @property
    def is_geographic(self) -> bool:
        """Whether coordinates are longitude and latitude."""
        if _spells_wgs84(self.text):
            return True
        known = _GEOGRAPHIC_BY_KEYWORD.get(_keyword(self.text))
        return self.to_pyproj().is_geographic if known is None else known

    def code(self) -> str | None:
        """'EPSG:27700' or the like, if an authority lists this CRS."""
        return _code(self.text)

    def label(self) -> str:
        """The code, or else the name in the WKT, or else the PROJ string."""
        named = re.search(r'"([^"]*)"', self.text)
        return self.code() or printable(named[1] if named else self.text)

    def esri_wkt(self) -> str | None:
        """The dialect of .prj files, if it can express this CRS."""
        import pyproj

        try:
            return self.to_pyproj().to_wkt("WKT1_ESRI")
        except pyproj.exceptions.CRSError:
            return None

    def to_wkt(self) -> str:
        """As WKT 2. This method is also what lets pyproj and GeoPandas take a Crs."""
        return self.to_pyproj().to_wkt()

    def to_pyproj(self) -> "pyproj.CRS":
        return _load(self.text)


WGS84 = Crs("EPSG:4326")


def parse_crs(value: Any) -> Crs:
    """From a code, a URN, WKT, a PROJ string, an EPSG number or an object with `to_wkt`."""
    if isinstance(value, Crs):
        return value
    text = value.to_wkt() if hasattr(value, "to_wkt") else str(value).strip()
    if _spells_wgs84(text):
        return WGS84
    crs = Crs(_spelled_code(text) or text)
    loaded = crs.to_pyproj()
    if loaded.is_geocentric or len(loaded.axis_info) < 2:
        raise InputError(f"{crs.label()} is a {loaded.type_name}; a map needs a horizontal one")
    return crs


def declared_crs(text: str) -> Crs:
    """`parse_crs` for text that a program wrote: whole WKT is trusted until it is needed."""
    text = text.strip()
    is_whole_wkt = _keyword(text) in _GEOGRAPHIC_BY_KEYWORD and text.count("[") == text.count("]")
    if is_whole_wkt or _spelled_code(text):
        return WGS84 if _spells_wgs84(text) else Crs(_spelled_code(text) or text)
    return parse_crs(text)


@cache
def same_crs(a: Crs | None, b: Crs | None) -> bool:
    """Whether coordinates mean the same in both, whatever the axis order and the spelling."""
    if a is None or b is None or a.text == b.text:
        return a == b
    if _spells_wgs84(a.text) and _spells_wgs84(b.text):
        return True
    if a.is_geographic != b.is_geographic:
        return False
    if a.to_pyproj().equals(b.to_pyproj(), ignore_axis_order=True):
        return True
    if a.code() and b.code():
        return a.code() == b.code()
    spelled_a, spelled_b = a.esri_wkt(), b.esri_wkt()
    if not spelled_a or not spelled_b or a.to_pyproj().is_bound or b.to_pyproj().is_bound:
        return False  # Esri's dialect has no place for a datum shift
    return _load(spelled_a).equals(_load(spelled_b), ignore_axis_order=True)


def _keyword(text: str) -> str:
    return text.partition("[")[0].strip().upper()


def _spelled_code(text: str) -> str | None:
    match = _CODE.fullmatch(text)
    if match is None:
        return None
    authority, number = match.groups()
    return f"{(authority or 'EPSG').upper()}:{number}" if number.isdigit() else WGS84.text


def _spells_wgs84(text: str) -> bool:
    return _spelled_code(text) == WGS84.text or bool(
        _WGS84_WKT.fullmatch(_WKT_ASIDES.sub("", text))
    )


@cache
def _code(text: str) -> str | None:
    if _spells_wgs84(text):
        return WGS84.text
    if spelled := _spelled_code(text):
        return spelled
    try:
        crs = _load(text)
    except InputError:  # a file's odd WKT can still be passed on
        return None
    found = crs.to_authority("EPSG", _LEAST_CONFIDENCE) or crs.to_authority(None, _LEAST_CONFIDENCE)
    return found and (_spelled_code(":".join(found)) or ":".join(found))


@cache
def _load(text: str) -> "pyproj.CRS":
    import pyproj

    try:
        return pyproj.CRS.from_user_input(text)
    except (pyproj.exceptions.CRSError, UnicodeError) as error:
        shown = text if len(text) <= 60 else text[:60] + "..."
        raise InputError(
            f"{shown!r} is not a known CRS. Give a code such as EPSG:4326, WKT or a PROJ string; "
            "--crs overrides a file's own"
        ) from error
