"""Moving layers to another CRS, so that each feature covers the same ground.

Most maps lie where the move is smooth, and go directly. The others go by way of longitudes and
latitudes, where seams and poles are straight lines to cut along and to join across.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from dcelkit.features.crs import Crs, same_crs
from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import HOLE, POINT, Box, Shapes
from dcelkit.globe import frames, ground
from dcelkit.globe.cutting import welded, within_box
from dcelkit.globe.densifying import NoPlaceError, densified
from dcelkit.globe.junctions import moved_together, with_junctions
from dcelkit.globe.moving import DEGREES, OVERSHOOT, Move, Transform, plane_of, transformer
from dcelkit.globe.periodic import frame_west, turn_of
from dcelkit.globe.projections import POLAR_LIMIT, Projection, projection_of, to_degrees_of
from dcelkit.globe.sides import Probes
from dcelkit.globe.survey import Survey
from dcelkit.operations.mending import mended_coverage, mended_features, mended_shapes
from dcelkit.support.errors import InputError
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note, stage

# A map that comes nearer than this to a pole is taken to reach it.
_NEAR_POLE = 89.0


def reproject(
    layer: Layer, crs: Crs, densify: float = 1.0, *, valid: bool = True, near: Box | None = None
) -> Layer:
    """See `Reprojection`."""
    return Reprojection(crs, densify, valid, near).of(layer)


def reproject_batches(
    batches: Iterable[Layer], crs: Crs, densify: float = 1.0, *, valid: bool = True
) -> Iterator[Layer]:
    """The same for the consecutive parts of one layer."""
    return map(Reprojection(crs, densify, valid).of, batches)


class Reprojection:
    """To `crs`, with moved edges within `densify` metres of their true course; 0 adds no vertices.

    valid   mend all polygons; otherwise only those that had to be cut or joined
    near    a box in `crs`: what lies far from it may be left out
    beside  the box in `crs` of another map, whose way of counting longitude is to be followed
    """

    def __init__(
        self,
        crs: Crs,
        densify: float = 1.0,
        valid: bool = True,
        near: Box | None = None,
        beside: Box | None = None,
    ) -> None:
        if not 0 <= densify < math.inf:
            raise InputError(f"densify must be a number of metres from 0 up, not {densify}")
        self.crs, self.valid, self.near, self.beside = crs, valid, near, beside or near
        self.tolerance = densify or math.inf
        self.features_before = 0
        self.move_points: dict[Crs, Transform] = {}
        self.cut_at_pole: list[int] = []

    def of(self, layer: Layer) -> Layer:
        if layer.shapes is None or same_crs(layer.crs, self.crs):
            return replace(layer, crs=self.crs)
        if layer.crs is None:
            raise InputError(
                f"{layer.name}: its CRS is unknown, so it cannot be reprojected to "
                f"{self.crs.label()}. Say what it is with --crs"
            )
        if layer.crs not in self.move_points:
            self.move_points[layer.crs] = transformer(layer.crs, self.crs)
        had_cut = bool(self.cut_at_pole)
        try:
            with stage("reprojecting"):
                shapes = self._moved(layer, layer.crs)
        except NoPlaceError as error:
            raise self._refusal(layer, layer.crs, error.feature) from None
        if self.cut_at_pole and not had_cut:
            cut = self._ids(layer, np.unique(self.cut_at_pole))
            note(
                f"{layer.name}: {self.crs.label()} has no place for the pole, so the map is cut at "
                f"{POLAR_LIMIT:.2f} degrees of latitude. Features cut: {first_few(cut)}"
            )
        self.features_before += len(layer)
        return replace(layer, shapes=shapes, crs=self.crs)

    def _ids(self, layer: Layer, rows: np.ndarray) -> np.ndarray:
        return rows + self.features_before if layer.ids is None else layer.file_ids(rows)

    def _refusal(self, layer: Layer, source: Crs, feature: int) -> InputError:
        first = "name this map first, or " if self.beside else ""
        return InputError(
            f"{layer.name}: feature {self._ids(layer, np.array([feature]))[0]} cannot be "
            f"transformed from {source.label()} to {self.crs.label()}, which has no place for some "
            f"of it. To keep it, {first}use a CRS for the whole globe, such as EPSG:4326 or "
            "EPSG:8857. If the map's CRS is wrong, give the right one with --crs"
        )

    def _moved(self, layer: Layer, source: Crs) -> Shapes:
        shapes, is_terrain = layer.geometry, layer.heights is not None
        is_point = shapes.path_kind == POINT
        if is_terrain or is_point.all():  # a terrain's triangles must stay triangles
            return self._vertices_moved(shapes, source)
        paths = shapes.keep_paths(~is_point)
        if self.near is not None:
            paths = _mended_where_changed(paths, ground.near(paths, source, self.near, self.crs))
        self.move_points[source](paths.xy[:: 1 + len(paths.xy) // 50])  # to hear of the datum
        paths = self._paths_moved(paths, source)
        if layer.disjoint:
            paths = mended_coverage(paths)
        elif self.valid:
            paths = mended_shapes(paths)
        return paths.with_paths_of(self._vertices_moved(shapes.keep_paths(is_point), source))

    def _vertices_moved(self, shapes: Shapes, source: Crs) -> Shapes:
        xy = self.move_points[source](shapes.xy)
        is_lost = ~np.isfinite(xy[:, 0])
        if is_lost.any() and (self.near is None or shapes.has_polygons()):
            raise NoPlaceError(shapes, int(is_lost.argmax()))
        moved = shapes.moved_to(xy)
        if is_lost.any():
            moved = moved.keep_paths(~np.logical_or.reduceat(is_lost, shapes.path_start[:-1]))
        is_framed = self.beside and not shapes.has_polygons()
        return self._in_frame(moved) if is_framed else moved

    def _paths_moved(self, shapes: Shapes, source: Crs) -> Shapes:
        bounds = shapes.bounds()
        if bounds is None:
            return shapes
        move = Move.between(source, self.crs)
        survey = Survey(move, bounds)
        turn = move.source.turn
        reaches_rim = turn and np.any(
            np.abs(bounds) >= np.tile([turn / 2, turn / 4], 2) - OVERSHOOT
        )
        if reaches_rim or survey.meet_wild(shapes.path_bounds()).any():
            return self._by_way_of_degrees(shapes, source)
        moved = _carried(shapes, move, survey, self.tolerance)[1]
        return self._in_frame(moved.reversed_rings() if survey.mirrors else moved)

    def _in_frame(self, shapes: Shapes) -> Shapes:
        if not self.crs.is_geographic:
            return shapes
        return in_frame(shapes, self._west(projection_of(self.crs)), self.crs)

    def _west(self, projection: Projection) -> float:
        turn = turn_of(self.crs, self.beside)
        return (
            frame_west(self.beside, turn) * 360 / turn if self.beside and turn else projection.west
        )

    def _by_way_of_degrees(self, shapes: Shapes, source: Crs) -> Shapes:
        projection = projection_of(self.crs)
        west = self._west(projection)
        tolerance = self.tolerance if self.crs.is_geographic else self.tolerance / 2
        to_degrees = to_degrees_of(source, self.crs)
        shapes = with_junctions(shapes)
        if source.is_geographic and not any(map(_is_rotated, (source, self.crs))):
            degrees, is_shifted = _shifted(shapes, to_degrees, tolerance)
            tolerance = tolerance if is_shifted else self.tolerance
        else:
            degrees = _unprojected(shapes, source, to_degrees, west, tolerance)
        cut = degrees
        if self.near is not None:
            cut = ground.near_in_degrees(cut, self.crs, self.near, self.crs)
        cut = self._within_limits(frames.reframed(frames.on_the_rim(cut, west), west), projection)
        cut = _mended_where_changed(degrees, cut)
        if not projection.has_seam:
            cut = welded(cut, west, west + 360)
        if self.crs.is_geographic:
            cut = with_junctions(cut)  # mending may have put vertices on one side of a border
            return cut.moved_to(projection.move.forward(cut.xy))
        return self._projected(cut, projection, tolerance)

    def _within_limits(self, shapes: Shapes, projection: Projection) -> Shapes:
        for pole in projection.endless:
            toward = np.sign(pole) * shapes.path_bounds()[:, 1 if pole < 0 else 3]
            if (toward > _NEAR_POLE).any():
                self.cut_at_pole += shapes.path_feature()[toward > POLAR_LIMIT].tolist()
                south, north = (-POLAR_LIMIT, math.inf) if pole < 0 else (-math.inf, POLAR_LIMIT)
                shapes = within_box(shapes, (-math.inf, south, math.inf, north))
        if not projection.lobes:
            return shapes
        found = Shapes.empty(len(shapes))
        for lobe in projection.lobes:
            found = found.with_paths_of(within_box(shapes, lobe))
        return found

    def _projected(self, shapes: Shapes, projection: Projection, tolerance: float) -> Shapes:
        bounds, move = shapes.bounds(), projection.move
        if bounds is None:
            return shapes
        survey = Survey(move, bounds)
        _require_places(shapes, projection, survey)
        shapes, moved = _carried(shapes, move, survey, tolerance)
        _require_places(shapes, projection, survey)
        boxes = shapes.path_bounds()
        probes = Probes(move, projection.west)
        for ring in np.flatnonzero(survey.meet_wild(boxes) & (shapes.path_kind <= HOLE)).tolist():
            points = slice(*shapes.path_start[ring : ring + 2])
            if probes.disagree(shapes.xy[points], moved.xy[points]):
                raise NoPlaceError(shapes, points.start)
        moved = moved.reversed_rings() if survey.mirrors else moved
        if self.valid:
            return moved
        rim = (projection.west, -90, projection.west + 360, 90)
        return mended_features(moved, shapes.path_feature()[(boxes == rim).any(axis=1)])


def in_frame(shapes: Shapes, west: float, crs: Crs) -> Shapes:
    """Longitudes and latitudes of `crs`, within the turn that begins at `west` degrees."""
    scale = 360 / (plane_of(crs).turn or 360)
    degrees = shapes.moved_to(shapes.xy * scale)
    bounds = degrees.bounds()
    if bounds is None or (west <= bounds[0] and bounds[2] <= west + 360):
        return shapes
    degrees = with_junctions(degrees)
    framed = frames.reframed(frames.on_the_rim(degrees, west), west)
    framed = _mended_where_changed(degrees, framed)
    return framed.moved_to(framed.xy / scale)


def _is_rotated(crs: Crs) -> bool:
    """Whether it has longitudes and latitudes about other poles, as climate models use."""
    return crs.is_geographic and crs.to_pyproj().is_derived


def _carried(shapes: Shapes, move: Move, survey: Survey, tolerance: float) -> tuple[Shapes, Shapes]:
    """The shapes with all the vertices that the move needs, before and after it."""
    shapes = densified(shapes, move, survey, tolerance)
    shapes, xy = moved_together(shapes, move, survey, tolerance if tolerance < math.inf else 0)
    if not np.isfinite(xy).all():
        raise NoPlaceError(shapes, int(np.isfinite(xy[:, 0]).argmin()))
    return shapes, shapes.moved_to(xy)


def _shifted(shapes: Shapes, to_degrees: Move, tolerance: float) -> tuple[Shapes, bool]:
    """From longitudes and latitudes on another datum, perhaps; and whether it was another."""
    scale = 360 / (to_degrees.source.turn or 360)
    given = frames.on_the_rim(shapes.moved_to(shapes.xy * scale), -180)
    if (beyond := np.abs(given.xy) > (720, 90)).any():
        raise NoPlaceError(given, int(beyond.any(axis=1).argmax()))

    def shift(lonlat: np.ndarray) -> np.ndarray:
        """Keeps the turn that a longitude is in, and leaves the poles where they are."""
        inner = np.column_stack([(lonlat[:, 0] + 180) % 360 - 180, lonlat[:, 1].clip(-89, 89)])
        step = DEGREES.step(inner, to_degrees.forward(inner / scale))
        step[:, 1] *= (90 - np.abs(lonlat[:, 1])).clip(0, 1)
        return np.round(step * 2.0**38) / 2.0**38  # so that 180 and -180 stay one turn apart

    if not shift(given.xy[:: 1 + len(given.xy) // 500]).any():
        return given, False
    west = frame_west(given.bounds() or (0, 0, 0, 0))
    move = Move(lambda xy: xy + shift(xy), lambda xy: xy - shift(xy), DEGREES, DEGREES)
    given = welded(given, west, west + 360)
    return _carried(given, move, Survey(move, given.bounds() or (0, 0, 0, 0)), tolerance)[1], True


def _unprojected(
    shapes: Shapes, source: Crs, to_degrees: Move, west: float, tolerance: float
) -> Shapes:
    survey = Survey(to_degrees, shapes.bounds() or (0, 0, 0, 0))
    shapes, degrees = _carried(shapes, to_degrees, survey, tolerance)
    for seam in {west, projection_of(source).west}:
        degrees = frames.on_the_rim(degrees, seam)
    probes = Probes(Move(to_degrees.back, to_degrees.forward, DEGREES, to_degrees.source), west)

    def is_inside_out(ring: int, points: np.ndarray) -> bool:
        return probes.disagree(points, shapes.xy[slice(*shapes.path_start[ring : ring + 2])])

    doubt = survey.meet_wild(shapes.path_bounds())
    framed = frames.by_short_ways(degrees, west, is_inside_out, doubt)
    framed = framed.reversed_rings() if survey.mirrors else framed
    return mended_features(framed, shapes.path_feature()[doubt])


def _require_places(shapes: Shapes, projection: Projection, survey: Survey) -> None:
    """Refuse a vertex that would land where another point belongs."""
    doubtful = np.flatnonzero(survey.wild[survey.cells_of(shapes.xy)])
    # Inverse projections are shy of the very rim.
    low, high = (projection.west + 0.01, -89.9), (projection.west + 359.99, 89.9)
    lonlat, move = shapes.xy[doubtful].clip(low, high), projection.move
    is_lost = ~move.comes_back(lonlat, move.forward(lonlat))
    if is_lost.any() and projection.has_inverse:
        raise NoPlaceError(shapes, doubtful[is_lost.argmax()])


def _mended_where_changed(before: Shapes, after: Shapes) -> Shapes:
    """`after` is `before` with some features cut or turned."""
    return mended_features(after, np.flatnonzero(~before.same_features(after)))
