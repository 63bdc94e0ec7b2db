"""From a draft to a layer: the checks, repairs and warnings that all formats share."""

import re
from dataclasses import replace

import numpy as np

from dcelkit.features.crs import WGS84, Crs, declared_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.formats.common.draft import Draft, Outlines
from dcelkit.formats.common.path_measures import measure_paths
from dcelkit.geometry.shapes import HOLE, POINT, SHELL, Shapes
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural, warn
from dcelkit.support.ragged import offsets
from dcelkit.support.threads import over_ranges

# Products of three coordinates must stay finite.
LARGEST_COORDINATE = 1e100
# Pacific maps run past 180 degrees either way, and poles are often off by a rounding.
_LONLAT_REACH = np.array([360.001, 90.001])
# GeoPackage's ways to say that the CRS is unknown.
_UNDEFINED = re.compile(r'(\w+\[")?undefined', re.IGNORECASE)


def finish(draft: Draft, name: str, crs: Crs | None = None, points: bool | None = False) -> Layer:
    """Keep the points if `points`, else the polygons and lines; all if it is None.

    `crs` overrides the file's.
    """
    outlines = close_rings(draft.outlines)
    shapes, table = outlines.shapes, draft.table
    box, area = measured(shapes, name)
    crs = crs or _crs_of(draft, box, name)

    if not outlines.roles_known:
        from dcelkit.formats.common.rings.nesting import nest_rings

        shapes = nest_rings(shapes, box, area, name)
    if not points and len(shapes.xy):
        _note_missing(shapes, draft, name)
    heights = None if points else _triangle_heights(outlines, shapes.path_kind)
    if heights is not None:
        shapes, table, heights = _by_triangle(outlines, table, heights, name)
    dropped = ["Z"] * (outlines.z is not None and heights is None) + ["M"] * outlines.has_m
    if dropped:
        note(f"{name}: its {' and '.join(dropped)} values are dropped: the result is planar")
    if points is not None or not len(shapes.xy):
        shapes = keep_wanted(shapes, bool(points), name)
    return Layer(shapes, table, crs, name, heights)


def without_unusable_points(outlines: Outlines) -> Outlines:
    """A point at NaN or infinity is how programs write one that was not found."""
    shapes, z = outlines.shapes, outlines.z
    is_point = shapes.path_kind == POINT
    if not is_point.any():
        return outlines
    unusable = np.flatnonzero(~(np.abs(shapes.xy) <= LARGEST_COORDINATE)) // 2
    kept = np.ones(len(is_point), bool)
    kept[np.searchsorted(shapes.path_start, unusable, "right") - 1] = False
    kept |= ~is_point | (np.diff(shapes.path_start) > 1)
    z = None if z is None else z[np.repeat(kept, np.diff(shapes.path_start))]
    return replace(outlines, shapes=shapes.keep_paths(kept), z=z)


def _note_missing(shapes: Shapes, draft: Draft, name: str) -> None:
    is_missing = np.diff(shapes.feature_start) == 0
    is_missing[list(draft.deleted)] = False
    if missing := np.flatnonzero(is_missing).tolist():
        first = ", ".join(map(str, missing[:5])) + ", ..." * (len(missing) > 5)
        note(f"{name}: {plural(len(missing), 'feature')} with an empty or null geometry: {first}")


def close_rings(outlines: Outlines) -> Outlines:
    shapes, z = outlines.shapes, outlines.z
    first, stop = shapes.path_start[:-1], shapes.path_start[1:]
    is_open = (shapes.xy.take(first, 0) != shapes.xy.take(stop - 1, 0)).any(axis=1)
    is_open &= shapes.path_kind <= HOLE
    if not is_open.any():
        return outlines
    xy = np.insert(shapes.xy, stop[is_open], shapes.xy[first[is_open]], axis=0)
    z = None if z is None else np.insert(z, stop[is_open], z[first[is_open]])
    closed = replace(shapes, xy=xy, path_start=shapes.path_start + offsets(is_open))
    return replace(outlines, shapes=closed, z=z)


def measured(shapes: Shapes, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The box and twice the signed area of each path, whose coordinates must be usable."""
    count = len(shapes.path_kind)
    box, area = np.empty((count, 4)), np.empty(count)

    def measure(first_point: int, stop_point: int) -> int:
        start, stop = np.searchsorted(shapes.path_start, [first_point, stop_point])
        limit = LARGEST_COORDINATE
        return measure_paths(shapes.xy, shapes.path_start, limit, box, area, start, stop)

    for path in over_ranges(measure, len(shapes.xy), 500_000):
        if path >= 0:
            xy = shapes.xy[shapes.path_start[path] : shapes.path_start[path + 1]]
            x, y = xy[np.argmin((np.abs(xy) <= LARGEST_COORDINATE).all(axis=1))].tolist()
            raise InputError(
                f"{name}: feature {shapes.path_feature()[path]}: ({x}, {y}) is not a position: "
                f"coordinates must be finite numbers up to {LARGEST_COORDINATE:g}. "
                "Mend or remove it"
            )
    return box, area


def _fits_lonlat(box: np.ndarray) -> bool:
    return bool((np.abs(box.reshape(-1, 2)) <= _LONLAT_REACH).all())


def _crs_of(draft: Draft, box: np.ndarray, name: str) -> Crs | None:
    remedy = "Say what it is with --crs"
    if draft.crs is None:
        if draft.implies_wgs84 and _fits_lonlat(box):
            return WGS84
        if draft.implies_wgs84:
            note(f"{name}: its CRS is unknown: it names none, and is not in degrees. {remedy}")
        return None
    if _UNDEFINED.match(draft.crs):
        return None
    try:
        crs = declared_crs(draft.crs)
    except InputError:
        warn(f"{name}: its CRS is taken as unknown: cannot read {draft.crs[:60]!r}. {remedy}")
        return None
    # Other codes are not worth importing PROJ for.
    if (crs == WGS84 or crs.text.startswith("GEOG")) and not _fits_lonlat(box):
        warn(f"{name}: its CRS is in degrees, but its coordinates are not. {remedy}")
    return crs


def _triangle_heights(outlines: Outlines, path_kind: np.ndarray) -> np.ndarray | None:
    shapes, z = outlines.shapes, outlines.z
    if z is None or not len(z) or not (np.abs(z) <= LARGEST_COORDINATE).all():
        return None
    if (path_kind != SHELL).any() or (np.diff(shapes.path_start) != 4).any():
        return None
    return z.reshape(-1, 4)[:, :3].copy()


def _by_triangle(
    outlines: Outlines, table: Table, heights: np.ndarray, name: str
) -> tuple[Shapes, Table, np.ndarray]:
    """At most one triangle for each feature. Unless some must be split, features keep their ids."""
    shapes, owner = outlines.shapes, outlines.shapes.path_feature()
    if not outlines.is_surface:
        if (np.diff(shapes.feature_start) <= 1).all():
            feature_heights = np.zeros((len(shapes), 3))
            feature_heights[owner] = heights
            return shapes, table, feature_heights
        note(f"{name}: it is taken as a terrain, so each of its triangles is a feature")
    return replace(shapes, feature_start=np.arange(len(heights) + 1)), table.take(owner), heights


def keep_wanted(shapes: Shapes, points: bool, name: str) -> Shapes:
    kept = (shapes.path_kind == POINT) == points
    wanted, others = ("points", "polygons and lines") if points else ("polygons or lines", "points")
    if not kept.all():
        count = len(np.unique(shapes.path_feature()[~kept]))
        note(f"{name}: skipped the {others} of {plural(count, 'feature')}")
    if not kept.any():
        warn(f"{name}: it has no {wanted}" + ("" if points else ", so the map is empty"))
    return shapes.keep_paths(kept)
