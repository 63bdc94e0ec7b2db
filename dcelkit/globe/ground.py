"""The ground that a map covers, and cutting another down to it."""

import math

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.geometry.shapes import Box, Shapes, bounds_of
from dcelkit.globe.cutting import within_box
from dcelkit.globe.moving import Move, plane_of
from dcelkit.globe.projections import projection_of, to_degrees_of
from dcelkit.globe.survey import CELLS, Survey

# Of a box's size, to every side: far more than samples on a grid can miss.
_MARGIN = 0.03


def near(shapes: Shapes, crs: Crs, box: Box, box_crs: Crs) -> Shapes:
    """Without what lies far from the box, where that can be told on the shapes' own map."""
    if crs.is_geographic:
        scale = 360 / (Move.between(crs, box_crs).source.turn or 360)
        in_degrees = near_in_degrees(shapes.moved_to(shapes.xy * scale), crs, box, box_crs)
        return in_degrees.moved_to(in_degrees.xy / scale)
    move = Move.between(box_crs, crs)
    survey = Survey(move, box)
    if survey.wild.any():
        return shapes
    return within_box(shapes, _widened(survey.moved.reshape(-1, 2), 1000 / move.target.unit))


def near_in_degrees(shapes: Shapes, datum: Crs, box: Box, box_crs: Crs) -> Shapes:
    """The same for shapes in degrees on the datum of a CRS. Longitudes stay as they are."""
    bounds = shapes.bounds()
    if bounds is None:
        return shapes
    west, south, east, north = _ground(box, to_degrees_of(box_crs, datum))
    if east - west >= 360:
        return within_box(shapes, (-math.inf, south, math.inf, north))
    found = Shapes.empty(len(shapes))
    for turns in range(math.ceil((bounds[0] - east) / 360), int((bounds[2] - west) // 360) + 1):
        shift = 360 * turns
        found = found.with_paths_of(within_box(shapes, (west + shift, south, east + shift, north)))
    return found


def reaches_beyond_rim(box: Box, crs: Crs) -> bool:
    """As web maps do that go on east of 180 degrees."""
    if crs.is_geographic or max(-box[0], box[2]) * plane_of(crs).unit < 1.5e7:
        return False
    own = projection_of(crs)
    x = own.move.forward(np.array([[own.west, 0], [own.west + 360, 0]]))[:, 0]
    width = x[1] - x[0]
    return own.has_seam and width > 3e7 and max(x[0] - box[0], box[2] - x[1]) > width / 1e5


def _ground(box: Box, to_degrees: Move) -> Box:
    """A generous box of degrees around a box on a map. Its east may be beyond 180."""
    low, high = np.reshape(box, (2, 2))
    xy = low + (high - low) * np.mgrid[: CELLS + 1, : CELLS + 1].reshape(2, -1).T / CELLS
    lonlat = to_degrees.forward(xy)
    if not np.isfinite(lonlat).all():  # it is a map of much of the world
        return -math.inf, -math.inf, math.inf, math.inf
    lon = np.sort(lonlat[:, 0] % 360)
    first = lon[np.argmax(np.diff(lon, prepend=lon[-1] - 360))]  # after the widest gap
    lonlat[:, 0] = first + (lonlat[:, 0] % 360 - first) % 360
    west, south, east, north = _widened(lonlat, 0.01)
    # Samples that go half way round may have a pole between them, or the far side.
    if east - west < 180:
        return west, south, east, north
    poles = to_degrees.back(np.array([[0.0, -90], [0, 90]]))
    reach = (high - low) / 2 * (1 + 2 * _MARGIN)
    has_south, has_north = (np.abs(poles - (low + high) / 2) <= reach).all(axis=1)
    return -math.inf, -math.inf if has_south else south, math.inf, math.inf if has_north else north


def _widened(xy: np.ndarray, least: float) -> Box:
    west, south, east, north = bounds_of(xy) or (0, 0, 0, 0)
    dx, dy = _MARGIN * (east - west) + least, _MARGIN * (north - south) + least
    return west - dx, south - dy, east + dx, north + dy
