"""Areas and lengths: in metres on the ellipsoid for longitude and latitude, else in CRS units."""

import math
from typing import Any

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.geometry.shapes import HOLE, SHELL, Shapes
from dcelkit.support.errors import InputError
from dcelkit.support.ragged import owners, ranges

# An edge counts as a geodesic. One longer than this many degrees is first cut into short pieces,
# so that it follows its straight line on the map, and the parts of a shape add up to the whole.
LONGEST_GEODESIC = 1
PIECES_PER_DEGREE = 20


def areas(shapes: Shapes, crs: Crs | None) -> np.ndarray:
    """The area of each feature, whose polygons are valid."""
    if crs is not None and crs.is_geographic:
        rings = _ellipsoidal_ring_areas(shapes, crs)
    else:
        rings = _planar_ring_areas(shapes)
    signs = (shapes.path_kind == SHELL) * 1.0 - (shapes.path_kind == HOLE)
    return np.abs(np.bincount(shapes.path_feature(), signs * rings, len(shapes))).astype(float)


def feature_lengths(shapes: Shapes, crs: Crs | None) -> np.ndarray:
    """The length of each feature's lines and rings."""
    first = shapes.edge_starts()
    feature = shapes.path_feature()[owners(shapes.path_start)[first]]
    ends = shapes.xy[first[:, None] + np.arange(2)]
    return np.bincount(feature, lengths(ends, crs), len(shapes)).astype(float)


def lengths(ends: np.ndarray, crs: Crs | None) -> np.ndarray:
    """The length of each segment of an (n, 2, 2) array."""
    if crs is None or not crs.is_geographic:
        return np.hypot(*(ends[:, 1] - ends[:, 0]).T)
    geod, xy = _on_ellipsoid(ends.reshape(-1, 2), crs)
    ends = xy.reshape(-1, 2, 2)
    found = geod.inv(*ends[:, 0].T, *ends[:, 1].T)[2]
    for long in np.flatnonzero(np.abs(ends[:, 1] - ends[:, 0]).max(axis=1) > LONGEST_GEODESIC):
        found[long] = geod.line_length(*_cut_long_edges(ends[long]).T)
    return found


def _planar_ring_areas(shapes: Shapes) -> np.ndarray:
    if not len(shapes.xy):
        return np.empty(0)
    first = shapes.path_start[:-1]
    # Measured from each ring's first point, so that distance from the origin costs no digits.
    x, y = (shapes.xy - shapes.xy[first].take(owners(shapes.path_start), 0)).T
    return np.abs(np.add.reduceat(x * np.roll(y, -1) - y * np.roll(x, -1), first)) / 2


def _on_ellipsoid(xy: np.ndarray, crs: Crs) -> tuple[Any, np.ndarray]:
    """The CRS's ellipsoid, and the points in degrees."""
    definition = crs.to_pyproj()
    xy = xy * round(math.degrees(definition.axis_info[0].unit_conversion_factor), 12)
    if np.abs(xy[:, 1]).max(initial=0) > 90.001 or np.abs(xy[:, 0]).max(initial=0) > 720:
        raise InputError(
            f"the coordinates are beyond longitude and latitude, yet the CRS is {crs.label()}, "
            "so nothing can be measured. Give the right CRS with --crs."
        )
    xy[:, 1] = xy[:, 1].clip(-90, 90)
    return definition.get_geod(), xy


def _ellipsoidal_ring_areas(shapes: Shapes, crs: Crs) -> np.ndarray:
    geod, xy = _on_ellipsoid(shapes.xy, crs)
    bounds = shapes.moved_to(xy).path_bounds()
    is_large = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) > LONGEST_GEODESIC
    x, y = np.ascontiguousarray(xy.T)
    found = np.zeros(len(bounds))
    starts = shapes.path_start.tolist()
    for path in np.flatnonzero(shapes.path_kind <= HOLE).tolist():
        ring = slice(starts[path], starts[path + 1])
        if is_large[path]:
            found[path] = _large_ring_area(geod, _cut_long_edges(xy[ring]))
        else:
            found[path] = geod.polygon_area_perimeter(x[ring], y[ring])[0]
    # Along a sliver, geodesics bulge by more than its width. Its edges are straight on the map.
    latitude = np.radians(bounds[:, 1::2].mean(axis=1))
    flattened = 1 - geod.es * np.sin(latitude) ** 2
    scale = math.radians(geod.a) ** 2 * (1 - geod.es) * np.cos(latitude) / flattened**2
    found, flat = np.abs(found), scale * _planar_ring_areas(shapes.moved_to(xy))
    is_sliver = ~is_large & (np.abs(latitude) < 1.4) & (np.abs(found - flat) > flat / 10)
    return np.where(is_sliver, flat, found)


def _large_ring_area(geod: Any, ring: np.ndarray) -> float:
    """PROJ gives an area only modulo that of the globe. A sphere tells how many to add."""
    globe = 8 * geod.polygon_area_perimeter([0, 90, 0], [0, 0, 90])[0]
    area = geod.polygon_area_perimeter(*ring.T)[0]
    longitude, latitude = np.radians(ring).T
    share = -np.trapezoid(np.sin(latitude), longitude) / (4 * math.pi)
    return area + globe * round(share - area / globe)


def _cut_long_edges(path: np.ndarray) -> np.ndarray:
    step = np.diff(path, axis=0)
    span = np.abs(step).max(axis=1)
    pieces = np.where(span > LONGEST_GEODESIC, np.ceil(span * PIECES_PER_DEGREE), 1).astype(int)
    edge = np.repeat(np.arange(len(step)), pieces)
    share = ranges(np.zeros_like(pieces), pieces) / pieces[edge]
    return np.vstack([path[edge] + share[:, None] * step[edge], path[-1:]])


def unit_of(crs: Crs | None) -> str:
    """The short name of the unit in which the map's lengths are given."""
    if crs is None:
        return "units"
    if crs.is_geographic or crs.text.endswith('UNIT["Meter",1.0]]'):  # spares loading PROJ
        return "m"
    name = crs.to_pyproj().axis_info[0].unit_name
    return {"metre": "m", "kilometre": "km", "foot": "ft", "US survey foot": "US ft"}.get(
        name, name
    )
