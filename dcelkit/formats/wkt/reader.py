"""Cells of WKT, EWKT or hexadecimal WKB, as a map. The arc code is imported only for arcs."""

import re
from dataclasses import replace

import numpy as np
import shapely

from dcelkit.features.table import Table
from dcelkit.formats.common.draft import Draft, Outlines
from dcelkit.formats.python.objects import outlines_from_shapely
from dcelkit.geometry.shapes import Shapes
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural

_CURVED = re.compile(r"CIRCULARSTRING|CURVE|MULTISURFACE", re.IGNORECASE)
_SRID = re.compile(r"SRID=(\d+)\s*;\s*", re.IGNORECASE)
# GEOS lacks these types, which are spelled like the ones that it has.
_SURFACE = re.compile(r"^(TIN|POLYHEDRALSURFACE)\s*", re.IGNORECASE)
_TRIANGLE = re.compile(r"^TRIANGLE\s*", re.IGNORECASE)


def draft_from_wkt(table: Table, cells: list[str], name: str) -> Draft:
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


def has_curves(wkts: list[str]) -> bool:
    return any(map(_CURVED.search, wkts))


def curves_to_shapes(wkts: list[str], name: str) -> Shapes:
    """Rows of WKT, with segments in place of arcs. Neighbours get the same segments."""
    from dcelkit.arcs.paths import DEGREES_PER_SEGMENT, straightened
    from dcelkit.formats.wkt.curves import parse_curves

    features = parse_curves(wkts, name)
    arcs = sum(c.turn != 0 for feature in features for path in feature for c in path.curves)
    if arcs:
        note(
            f"{name}: turned {plural(arcs, 'arc')} into segments of {DEGREES_PER_SEGMENT} degree "
            "or less, the same on both sides"
        )
    return straightened(features)
