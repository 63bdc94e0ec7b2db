"""The ground that a map covers, and cutting another down to it."""

import math

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.geometry.shapes import Box, Shapes, bounds_of
from dcelkit.globe.cutting import within_box
from dcelkit.globe.moving import Move, plane_of
from dcelkit.globe.projections import own_move, projection_of, to_degrees_of
from dcelkit.globe.survey import CELLS, Survey
from dcelkit.support.ragged import owners

# Of a box's size, to every side: far more than samples on a grid can miss.
_MARGIN = 0.03
_OFF_RIM = 25_000.0  # metres; programs differ by less on where the rim of a Robinson map is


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


def off_the_rim(shapes: Shapes, crs: Crs) -> np.ndarray:
    """The features that reach well off the curved rim of a world map. A straight rim, as
    Mercator's, has nothing beyond it but the same world again.
    """
    bounds = shapes.bounds()
    nothing = np.empty(0, np.int64)
    if bounds is None or max(map(abs, bounds)) * plane_of(crs).unit < 3e6:
        return nothing
    if not crs.to_pyproj().is_projected:
        return nothing
    move = own_move(crs)
    to_degrees = Move(move.back, move.forward, move.target, move.source)
    survey = Survey(to_degrees, bounds)
    points = np.flatnonzero(survey.wild[survey.cells_of(shapes.xy)])
    if not len(points) or not (own := projection_of(crs)).has_seam or own.lobes or own.endless:
        return nothing
    rim = own.move.forward(np.array([[own.west, 0], [own.west, 60]]))
    if abs(rim[0, 0] - rim[1, 0]) < 1 or not own.has_inverse:
        return nothing
    xy = shapes.xy[points]
    lonlat = own.move.back(xy)
    # Rounding may take a point of the rim to its other side.
    sides = [
        np.column_stack([np.full(len(xy), side), lonlat[:, 1]])
        for side in (own.west, own.west + 360)
    ]
    rims = [own.move.forward(each) for each in (lonlat, *sides)]
    is_off = np.min([move.target.apart(xy, each) for each in rims], axis=0) > _OFF_RIM
    return np.unique(shapes.path_feature()[owners(shapes.path_start)[points[is_off]]])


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
