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
from dcelkit.geometry.shapes import HOLE, POINT, SHELL, Box, Shapes
from dcelkit.globe import frames, ground
from dcelkit.globe.carrying import (
    by_degrees,
    carried,
    is_rotated,
    projected,
    shifted,
    unprojected,
)
from dcelkit.globe.cutting import welded, within_box
from dcelkit.globe.densifying import NoPlaceError
from dcelkit.globe.ground import reaches_beyond_rim
from dcelkit.globe.junctions import with_junctions
from dcelkit.globe.moving import OVERSHOOT, Move, Watch, datum_watch, plane_of, transformer
from dcelkit.globe.periodic import frame_west, turn_of
from dcelkit.globe.projections import POLAR_LIMIT, Projection, base_of, projection_of, to_degrees_of
from dcelkit.globe.survey import Survey
from dcelkit.operations.piles.mending import mended_coverage, mended_features, mended_shapes
from dcelkit.operations.windows import within
from dcelkit.support.errors import InputError
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note, plural, stage, warn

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
        self.watches: dict[Crs, Watch] = {}
        self.cut_at_pole: list[int] = []

    def of(self, layer: Layer) -> Layer:
        if layer.shapes is None or same_crs(layer.crs, self.crs):
            return replace(layer, crs=self.crs)
        if layer.crs is None:
            raise InputError(
                f"{layer.name}: its CRS is unknown, so it cannot be reprojected to "
                f"{self.crs.label()}. Say what it is with --crs"
            )
        if layer.crs not in self.watches:
            self.watches[layer.crs] = datum_watch(layer.crs, self.crs)
        if self.beside and reaches_beyond_rim(self.beside, self.crs):
            warn(
                f"the first map reaches beyond the edge of the world in {self.crs.label()}, where "
                f"nothing of {layer.name} can meet it. Name it second, or `convert` it to EPSG:4326"
            )
        had_cut = len(self.cut_at_pole)
        try:
            with stage("reprojecting"):
                triangles = self._terrain_moved(layer, layer.crs)
                shapes = self._moved(layer, layer.crs) if triangles is None else triangles
        except NoPlaceError as error:
            raise self._refusal(layer, layer.crs, error.feature) from None
        if self.cut_at_pole and not had_cut:
            cut = self._ids(layer, np.unique(self.cut_at_pole))
            note(
                f"{layer.name}: {self.crs.label()} has no place for the pole, so the map is cut at "
                f"{POLAR_LIMIT:.2f} degrees of latitude. Features cut: {first_few(cut)}"
            )
        is_lost = (np.diff(shapes.feature_start) == 0) & (np.diff(layer.shapes.feature_start) > 0)
        is_lost[self.cut_at_pole[had_cut:]] = False
        if self.near is None and len(lost := self._ids(layer, np.flatnonzero(is_lost))):
            note(
                f"{layer.name}: {plural(len(lost), 'row')} lost their shape in reprojecting, being "
                f"off the globe or no wider than a rounding error: {first_few(lost)}"
            )
        self.features_before += len(layer)
        heights = None if triangles is None else layer.heights
        return replace(layer, shapes=shapes, crs=self.crs, heights=heights)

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

    def _terrain_moved(self, layer: Layer, source: Crs) -> Shapes | None:
        """A terrain's triangles stay triangles. None if it is none, or may have to be cut."""
        shapes = layer.geometry
        if layer.heights is None or (bounds := shapes.bounds()) is None:
            return None
        if Survey(Move.between(source, self.crs), bounds).meet_wild(shapes.path_bounds()).any():
            return None
        moved = self._vertices_moved(shapes, source)
        return moved if self._in_frame(moved) is moved else None

    def _moved(self, layer: Layer, source: Crs) -> Shapes:
        shapes = layer.geometry
        is_point = shapes.path_kind == POINT
        if is_point.all():
            return self._vertices_moved(shapes, source)
        paths = shapes.keep_paths(~is_point)
        paths = self._on_the_globe(paths, layer, source)
        if self.near is not None:
            paths = _mended_where_changed(paths, ground.near(paths, source, self.near, self.crs))
        self.watches[source](paths.xy)
        paths = self._paths_moved(paths, source)
        if layer.disjoint:
            paths = mended_coverage(paths)
        elif self.valid:
            paths = mended_shapes(paths)
        return paths.with_paths_of(self._vertices_moved(shapes.keep_paths(is_point), source))

    def _on_the_globe(self, shapes: Shapes, layer: Layer, source: Crs) -> Shapes:
        """Without what lies beyond a pole, or off the rim of a world map, as satellite tiles do."""
        if source.is_geographic:
            pole = (turn_of(source, shapes.bounds()) or math.inf) / 4
            if np.abs((shapes.bounds() or (0, 0, 0, 0))[1::2]).max() <= pole + 0.001:
                return shapes
            cut = _mended_where_changed(
                shapes, within_box(shapes, (-math.inf, -pole, math.inf, pole))
            )
        elif len(off := ground.off_the_rim(shapes, source)):
            is_off = np.isin(shapes.path_feature(), off) & (shapes.path_kind <= HOLE)
            whole = Shapes.uniform(
                np.array([[(0, -90), (360, -90), (360, 90), (0, 90), (0, -90)]]), SHELL
            )
            own = projection_of(source)
            whole = whole.moved_to(whole.xy + np.array([own.west, 0]))
            outline = projected(whole, own, min(self.tolerance, 1000) / 4)[0]
            cut = shapes.keep_paths(~is_off).with_paths_of(
                within(shapes.keep_paths(is_off), outline)
            )
        else:
            return shapes
        rows = self._ids(layer, np.flatnonzero(~shapes.same_features(cut)))
        note(f"{layer.name}: left out what lies off the globe, of the features {first_few(rows)}")
        return cut

    def _vertices_moved(self, shapes: Shapes, source: Crs) -> Shapes:
        xy = transformer(source, self.crs, self.watches[source])(shapes.xy)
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
        moved = carried(shapes, move, survey, self.tolerance)[1]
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
        degrees, tolerance = self._in_degrees(with_junctions(shapes), source, west)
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
        moved, on_rim = projected(cut, projection, tolerance)
        return moved if self.valid else mended_features(moved, on_rim)

    def _in_degrees(self, shapes: Shapes, source: Crs, west: float) -> tuple[Shapes, float]:
        """On the target's datum; and how much of the tolerance that leaves."""
        left = self.tolerance
        if not source.is_geographic:
            base, left = base_of(source), left / 2
            shapes = mended_features(*unprojected(shapes, projection_of(source), west, left))
            source, shapes = base, shapes.moved_to(projection_of(base).move.forward(shapes.xy))
        to_degrees = to_degrees_of(source, self.crs)
        if is_rotated(source) or is_rotated(self.crs):
            return mended_features(*by_degrees(shapes, to_degrees, west, left / 2)), left / 2
        shapes, is_shifted = shifted(shapes, to_degrees, left / 2)
        return shapes, left / 2 if is_shifted else left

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


def _mended_where_changed(before: Shapes, after: Shapes) -> Shapes:
    """`after` is `before` with some features cut or turned."""
    return mended_features(after, np.flatnonzero(~before.same_features(after)))
