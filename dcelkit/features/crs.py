"""Coordinate reference systems. x is always longitude or easting.

Importing pyproj costs more than a small job, so whatever the text itself can answer is answered
from the text, and what PROJ had to look up is cached.
"""

import re
import sys
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from dcelkit.support.errors import InputError
from dcelkit.support.messages import printable
from dcelkit.support.threads import Task, thread_count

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
_WKT1 = ("GEOGCS", "PROJCS", "COMPD_CS")
_LAST_AUTHORITY = re.compile(r'AUTHORITY\[\s*"(\w+)"\s*,\s*"?(\d+)"?\s*\]\s*\]\s*$')
_LON_WRAP = re.compile(r"lon_wrap=([-+]?\d+(?:\.\d*)?)")
_NO_NAMES = ("", "unknown", "unnamed")
# EPSG gives out no numbers in this range. Esri does, and files often put them under EPSG.
_ESRI_NUMBERS = range(32_768, 200_000)
# Every PROJ knows EPSG's older codes, so they are not worth importing it for.
_OLD_NUMBERS = (range(2000, 10_000), range(20_000, 32_768))
_PRINT_CODE = f"""
import gc, os, sys
gc.disable()
from {__name__} import Crs
print(Crs(sys.argv[1]).code() or "-", flush=True)
os._exit(0)
"""
_lookups: dict[str, Task[str]] = {}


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

    def look_up_aside(self) -> None:
        """Have another process find `code`. PROJ is slow to start, and holds the GIL throughout."""
        needs_proj = _keyword(self.text) in _WKT1 and not _spells_wgs84(self.text)
        if needs_proj and thread_count() > 1 and "pyproj" not in sys.modules:
            _lookups[self.text] = Task(_printed_code, self.text)

    def label(self) -> str:
        """The code, or else its name, or else its projection's, or else the PROJ string."""
        return self.code() or printable(_name(self.text))

    def numbered(self) -> tuple[str, int] | None:
        """The authority and the number, if the code has that form."""
        authority, _, number = (self.code() or "").partition(":")
        return (authority, int(number)) if number.isdecimal() else None

    def esri_wkt(self) -> str | None:
        """The dialect of .prj files, if it can express this CRS."""
        return _spelled(self.to_pyproj(), "WKT1_ESRI")

    def gdal_wkt(self) -> str | None:
        """WKT 1 as GDAL writes it, if it can express this CRS."""
        return _spelled(self.to_pyproj(), "WKT1_GDAL")

    def is_said_by(self, wkt: str) -> bool:
        """Whether `wkt`, taken at its word, puts places where this CRS does.

        WKT 1 has no words for some projections and axes, and then names others in their place.
        """
        return _same_projection(self.to_pyproj(), _load(wkt))

    def to_wkt(self) -> str:
        """As WKT 2. This method is also what lets pyproj and GeoPandas take a Crs."""
        return self.to_pyproj().to_wkt()

    def to_pyproj(self) -> "pyproj.CRS":
        return _load(_code_behind(self.text) or self.text)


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


def code_or_definition(authority: str, number: int | str, definition: str | None) -> str:
    """Of a file that gives both: the code, unless PROJ does not know it."""
    code = f"{authority.upper()}:{number}"
    if _spells_wgs84(code):
        return WGS84.text
    if not definition or (code.startswith("EPSG:") and any(number in old for old in _OLD_NUMBERS)):
        return code
    try:
        return parse_crs(code).text
    except InputError:
        return definition


@cache
def same_crs(a: Crs | None, b: Crs | None) -> bool:
    """Whether coordinates mean the same in both, whatever the axis order and the spelling."""
    if a is None or b is None or a.text == b.text:
        return a == b
    if _spells_wgs84(a.text) and _spells_wgs84(b.text):
        return True
    if a.is_geographic != b.is_geographic:
        return False
    if a.is_geographic and _wrap(a.text) != _wrap(b.text):
        return False
    if a.to_pyproj().equals(b.to_pyproj(), ignore_axis_order=True):
        return True
    if a.code() and b.code():
        return a.code() == b.code()
    spelled_a, spelled_b = a.esri_wkt(), b.esri_wkt()
    if not spelled_a or not spelled_b or a.to_pyproj().is_bound or b.to_pyproj().is_bound:
        return False  # Esri's dialect has no place for a datum shift
    return _load(spelled_a).equals(_load(spelled_b), ignore_axis_order=True)


def _name(text: str) -> str:
    quoted = re.search(r'"([^"]*)"', text)
    if quoted is None:
        return text
    try:
        crs = _load(text)
    except InputError:
        return quoted[1]
    crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
    if _letters(crs.name) not in _NO_NAMES:
        return crs.name
    if crs.coordinate_operation:
        return crs.coordinate_operation.method_name
    return "longitude and latitude" if crs.is_geographic else crs.name


def _wrap(text: str) -> float:
    """The middle of the range of longitudes, which PROJ leaves out of its comparisons."""
    match = _LON_WRAP.search(text)
    return float(match[1]) if match else 0.0


def _keyword(text: str) -> str:
    return text.partition("[")[0].strip().upper()


def _spelled_code(text: str) -> str | None:
    match = _CODE.fullmatch(text)
    if match is None:
        return None
    authority, number = match.groups()
    if not number.isdigit():
        return WGS84.text
    authority = (authority or "EPSG").upper()
    is_esri = authority == "EPSG" and int(number[:9]) in _ESRI_NUMBERS
    return f"{'ESRI' if is_esri else authority}:{number}"


def stated_code(wkt: str) -> str | None:
    """The code that WKT 1 gives for itself."""
    match = _LAST_AUTHORITY.search(wkt)
    return match and _spelled_code(":".join(match.groups()))


def _spelled(crs: "pyproj.CRS", dialect: str) -> str | None:
    import pyproj

    try:
        return crs.to_wkt(dialect)
    except pyproj.exceptions.CRSError:
        return None


@cache
def _code_behind(text: str) -> str | None:
    """The code of which `text` is the WKT 1. Its own definition says what WKT 1 cannot."""
    if _keyword(text) not in _WKT1 or _wrap(text) or (loaded := _load(text)).is_bound:
        return None
    stated = stated_code(text)
    if not (code := stated or _nearest_epsg(text)[0]):
        return None
    try:
        listed = _load(code)
    except InputError:
        return None
    # A code or a name may have been left standing when the definition was edited.
    ours, theirs = _spelled(loaded, "WKT1_ESRI"), _spelled(listed, "WKT1_ESRI")
    if not (ours and theirs and _load(ours).equals(_load(theirs), ignore_axis_order=True)):
        return None
    is_named = _letters(loaded.name) in map(_letters, (listed.name, theirs.split('"')[1]))
    return code if stated or is_named else None


@cache
def _nearest_epsg(text: str) -> tuple[str | None, int]:
    """And PROJ's confidence in it, of which the least, 25, stands for a like name."""
    matches = _load(text).list_authority("EPSG", 25)
    return (f"EPSG:{matches[0].code}", matches[0].confidence) if matches else (None, 0)


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


def _same_projection(a: "pyproj.CRS", b: "pyproj.CRS") -> bool:
    import numpy as np
    import pyproj

    if a.equals(b, ignore_axis_order=True) or not (a.is_projected and b.is_projected):
        return a.is_projected == b.is_projected
    west, south, east, north = a.area_of_use.bounds if a.area_of_use else (-180, -80, 180, 80)
    east += 360 * (east < west)
    places = np.meshgrid(np.linspace(west, east, 14)[1:-1], np.linspace(south, north, 6)[1:-1])
    try:
        ours, theirs = (
            pyproj.Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform(*places)
            for crs in (a, b)
        )
    except pyproj.exceptions.ProjError:  # PROJ cannot compute it, so it cannot tell either
        return True
    return bool(np.allclose(ours, theirs, rtol=1e-9, atol=1e-3, equal_nan=True))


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
    if text in _lookups and (printed := _lookups[text].result()):
        return None if printed == "-" else printed
    if _wrap(text) and Crs(text).is_geographic:  # no listed CRS has such longitudes
        return None
    try:
        crs = _load(text)
        if behind := _code_behind(text):
            return behind
    except InputError:  # a file's odd WKT can still be passed on
        return None
    nearest, confidence = _nearest_epsg(text)
    if confidence >= _LEAST_CONFIDENCE:
        return nearest
    found = crs.to_authority(None, _LEAST_CONFIDENCE)
    return found and (_spelled_code(":".join(found)) or ":".join(found))


def _printed_code(text: str) -> str:
    """'' if that failed. The caller's own attempt then meets the fault, and can report it."""
    import subprocess

    command = [sys.executable, "-P", "-c", _PRINT_CODE, text]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=True)
        return done.stdout.decode().strip()
    except (OSError, ValueError, subprocess.CalledProcessError):
        return ""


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
