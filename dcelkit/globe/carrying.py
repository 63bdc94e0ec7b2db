"""The steps that move paths: each adds the vertices that its move needs."""

import math

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.geometry.shapes import HOLE, Shapes
from dcelkit.globe import frames
from dcelkit.globe.cutting import welded
from dcelkit.globe.densifying import NoPlaceError, densified
from dcelkit.globe.junctions import moved_together
from dcelkit.globe.moving import DEGREES, Move
from dcelkit.globe.periodic import frame_west
from dcelkit.globe.projections import Projection
from dcelkit.globe.sides import Probes
from dcelkit.globe.survey import Survey

# Degrees by which rounding and the inverse of a projection miss the rim of its map.
_ON_RIM = 1e-5
# Degrees by which an edge between two points of the rim may cut across, and still stand for it.
_RIM_SAG = 0.5


def is_rotated(crs: Crs) -> bool:
    """Whether it has longitudes and latitudes about other poles, as climate models use."""
    return crs.is_geographic and crs.to_pyproj().is_derived


def carried(
    shapes: Shapes, move: Move, survey: Survey, tolerance: float, exempt: np.ndarray | None = None
) -> tuple[Shapes, Shapes]:
    """The shapes with all the vertices that the move needs, before and after it."""
    shapes = densified(shapes, move, survey, tolerance, exempt)
    shapes, xy = moved_together(shapes, move, survey, tolerance if tolerance < math.inf else 0)
    if not np.isfinite(xy).all():
        raise NoPlaceError(shapes, int(np.isfinite(xy[:, 0]).argmin()))
    return shapes, shapes.moved_to(xy)


def shifted(shapes: Shapes, to_degrees: Move, tolerance: float) -> tuple[Shapes, bool]:
    """From longitudes and latitudes on another datum, perhaps; and whether it was another."""
    scale = 360 / (to_degrees.source.turn or 360)
    given = frames.on_the_rim(shapes.moved_to(shapes.xy * scale), -180)
    if (beyond := np.abs(given.xy) > (720, 90)).any():
        raise NoPlaceError(given, int(beyond.any(axis=1).argmax()))

    def shift(lonlat: np.ndarray, usual: float = 0.0) -> np.ndarray:
        """Keeps the turn that a longitude is in, and leaves the poles where they are."""
        inner = np.column_stack([(lonlat[:, 0] + 180) % 360 - 180, lonlat[:, 1].clip(-89, 89)])
        step = DEGREES.step(inner, to_degrees.forward(inner / scale))
        step[np.abs(step[:, 0] - usual) > 180, 0] += math.copysign(360, usual)
        step[:, 1] *= (90 - np.abs(lonlat[:, 1])).clip(0, 1)
        return np.round(step * 2.0**38) / 2.0**38  # so that 180 and -180 stay one turn apart

    sample = shift(given.xy[:: 1 + len(given.xy) // 500])
    if not sample.any():
        return given, False
    # Prime meridians may be half a turn apart, and then all points must go the same way round.
    usual = next(filter(math.isfinite, sample[:, 0]), 0.0)
    west = frame_west(given.bounds() or (0, 0, 0, 0))
    move = Move(
        lambda xy: xy + shift(xy, usual), lambda xy: xy - shift(xy, usual), DEGREES, DEGREES
    )
    given = welded(given, west, west + 360)
    return carried(given, move, Survey(move, given.bounds() or (0, 0, 0, 0)), tolerance)[1], True


def unprojected(
    shapes: Shapes, own: Projection, west: float, tolerance: float
) -> tuple[Shapes, np.ndarray]:
    """`by_degrees`, on the projection's own datum."""
    to_degrees = Move(own.move.back, own.move.forward, own.move.target, DEGREES)
    return by_degrees(shapes, to_degrees, west, tolerance, own)


def by_degrees(
    shapes: Shapes, to_degrees: Move, west: float, tolerance: float, own: Projection | None = None
) -> tuple[Shapes, np.ndarray]:
    """In degrees, within the turn from `west`; and the features that now need mending."""
    survey = Survey(to_degrees, shapes.bounds() or (0, 0, 0, 0))
    exempt = _along_rim(shapes, own, survey) if own and own.has_seam else None
    shapes, degrees = carried(shapes, to_degrees, survey, tolerance, exempt)
    for seam in (own.west if own else west, west):
        degrees = frames.on_the_rim(degrees, seam, _ON_RIM)
    probes = Probes(Move(to_degrees.back, to_degrees.forward, DEGREES, to_degrees.source), west)

    def is_inside_out(ring: int, points: np.ndarray) -> bool:
        return probes.disagree(points, shapes.xy[slice(*shapes.path_start[ring : ring + 2])])

    doubt = survey.meet_wild(shapes.path_bounds())
    framed = frames.by_short_ways(degrees, west, is_inside_out, doubt)
    return framed.reversed_rings() if survey.mirrors else framed, shapes.path_feature()[doubt]


def _along_rim(shapes: Shapes, own: Projection, survey: Survey) -> np.ndarray:
    """The points whose edge stands for a piece of a world map's curved rim: seam, slit or pole.

    Its chord would leave a slit between the two sides, or run off the globe.
    """
    first = shapes.edge_starts()
    first = first[survey.wild[survey.cells_of(shapes.xy[first])]]
    a, b = shapes.xy[first], shapes.xy[first + 1]
    start, end, middle = (own.move.back(xy) for xy in (a, b, (a + b) / 2))
    with np.errstate(invalid="ignore"):
        latitude = np.minimum(np.abs(start[:, 1]), np.abs(end[:, 1]))
        found = (latitude > 90 - _ON_RIM) | ((latitude > 89.99) & ~np.isfinite(middle[:, 0]))
        found &= start[:, 1] * end[:, 1] > 0
        for meridian in {own.west, *(side for lobe in own.lobes for side in lobe[::2])}:
            off = [np.abs((p[:, 0] - meridian + 180) % 360 - 180) for p in (start, end, middle)]
            is_on = [
                (o <= _ON_RIM) | (np.abs(p[:, 1]) > 89.999)
                for o, p in zip(off, (start, end), strict=False)
            ]
            found |= (
                is_on[0] & is_on[1] & ~(off[2] > _RIM_SAG) & np.isfinite(start[:, 0] + end[:, 0])
            )
    return first[found]


def projected(
    shapes: Shapes, projection: Projection, tolerance: float
) -> tuple[Shapes, np.ndarray]:
    """From degrees within the projection's frame; and the features that now need mending."""
    move = projection.move
    survey = Survey(move, shapes.bounds() or (0, 0, 0, 0))
    _require_places(shapes, projection, survey)
    shapes, moved = carried(shapes, move, survey, tolerance)
    _require_places(shapes, projection, survey)
    boxes, probes = shapes.path_bounds(), Probes(move, projection.west)
    for ring in np.flatnonzero(survey.meet_wild(boxes) & (shapes.path_kind <= HOLE)).tolist():
        points = slice(*shapes.path_start[ring : ring + 2])
        if probes.disagree(shapes.xy[points], moved.xy[points]):
            raise NoPlaceError(shapes, points.start)
    on_rim = (boxes == (projection.west, -90, projection.west + 360, 90)).any(axis=1)
    return moved.reversed_rings() if survey.mirrors else moved, shapes.path_feature()[on_rim]


def _require_places(shapes: Shapes, projection: Projection, survey: Survey) -> None:
    """Refuse a vertex that would land where another point belongs."""
    doubtful = np.flatnonzero(survey.wild[survey.cells_of(shapes.xy)])
    # Inverse projections are shy of the very rim.
    low, high = (projection.west + 0.01, -89.9), (projection.west + 359.99, 89.9)
    lonlat, move = shapes.xy[doubtful].clip(low, high), projection.move
    is_lost = ~move.comes_back(lonlat, move.forward(lonlat))
    if is_lost.any() and projection.has_inverse:
        raise NoPlaceError(shapes, doubtful[is_lost.argmax()])
