"""A table with a geometry column, in WKT, EWKT or hexadecimal WKB, as a map."""

import re
from dataclasses import replace

import numpy as np
import shapely

from dcelkit.formats.common.draft import Draft, Outlines
from dcelkit.formats.delimited.arcs import curves_to_shapes, has_curves
from dcelkit.formats.delimited.maps import read_wkt_table
from dcelkit.formats.python.objects import outlines_from_shapely
from dcelkit.support.errors import InputError

_SRID = re.compile(r"SRID=(\d+)\s*;\s*", re.IGNORECASE)
# GEOS lacks these types, which are spelled like the ones that it has.
_SURFACE = re.compile(r"^(TIN|POLYHEDRALSURFACE)\s*", re.IGNORECASE)
_TRIANGLE = re.compile(r"^TRIANGLE\s*", re.IGNORECASE)


def draft_from_wkt_table(data: bytes, encoding: str | None, name: str) -> Draft:
    table, cells = read_wkt_table(data, name, encoding)
    texts, codes = [], set()
    for cell in map(str.strip, cells):
        if srid := _SRID.match(cell):
            codes.add(int(srid[1][:10]))
        texts.append(cell[srid.end() :] if srid else cell)
    if has_curves(texts):
        outlines = Outlines(curves_to_shapes(texts, name))
    else:
        geometries = _parsed(texts, name)
        codes.update(shapely.get_srid(geometries).tolist())
        is_surface = any(map(_SURFACE.match, texts))
        outlines = replace(outlines_from_shapely(geometries), is_surface=is_surface)
    named = sorted(code for code in codes if code > 0)
    if len(named) > 1:
        raise InputError(
            f"{name}: its rows have different SRIDs, {named[0]} and {named[1]}. "
            "Reproject them to one"
        )
    return Draft(outlines, table, f"EPSG:{named[0]}" if named else None)


def _parsed(texts: list[str], name: str) -> np.ndarray:
    known = (_TRIANGLE.sub("POLYGON ", _SURFACE.sub("MULTIPOLYGON ", text)) for text in texts)
    cells = np.fromiter((text or None for text in known), object, len(texts))
    is_hex = np.array([text.startswith(("00", "01")) for text in texts], bool)
    geometries = np.full(len(texts), None, object)
    with np.errstate(invalid="ignore", over="ignore"):
        geometries[is_hex] = shapely.from_wkb(cells[is_hex], on_invalid="fix")
        geometries[~is_hex] = shapely.from_wkt(cells[~is_hex], on_invalid="fix")
    for feature in np.flatnonzero(shapely.is_missing(geometries)):
        if texts[feature].upper() not in ("", "NULL", "NONE", "NA", "\\N"):
            raise InputError(
                f"{name}: feature {feature}: {texts[feature][:40]!r} is not a whole geometry. "
                "Mend it; a spreadsheet cuts cells at 32,767 characters"
            )
    return geometries
