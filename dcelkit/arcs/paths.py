"""Rings and lines made of curves, the edges that they share, and their straightening."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dcelkit.arcs.curve import Curve, Point, exact
from dcelkit.geometry.shapes import Shapes
from dcelkit.support.ragged import offsets

DEGREES_PER_SEGMENT = 1


@dataclass(frozen=True)
class Path:
    """`kind` is that of a path in `Shapes`. A point has no curves."""

    kind: int
    start: Point
    curves: Sequence[Curve]


Feature = list[Path]


class EdgeTable:
    """Half-edge h is `curves[h]`. Its twin h ^ 1 is the same edge, reversed.

    Neighbours may state an arc by different middle points, of which hardly any is exactly on the
    circle. Arcs that have the same ends and differ only by that rounding are one edge.
    """

    def __init__(self) -> None:
        self.curves: list[Curve] = []
        self._between: dict[tuple[Point, Point, int], list[int]] = {}

    def half_edge(self, curve: Curve) -> int:
        if (curve.start, -curve.turn) > (curve.end, curve.turn):
            return self.half_edge(curve.reversed()) ^ 1
        alike = self._between.setdefault((curve.start, curve.end, curve.turn), [])
        for half_edge in alike:
            known = self.curves[half_edge]
            if known.middle == curve.middle or (
                curve.start != curve.end
                and (known.passes(curve.middle) or curve.passes(known.middle))
            ):
                return half_edge
        alike.append(len(self.curves))
        self.curves += [curve, curve.reversed()]
        return alike[-1]


def _points(arc: Curve) -> list[Point]:
    count = 2 * math.ceil(math.degrees(arc.sweep) / DEGREES_PER_SEGMENT / 2 - 1e-9) or 2
    return [arc.start, *(arc.point_at(arc.sweep * i / count) for i in range(1, count)), arc.end]


def _cut_at(arc: Curve, vertices: np.ndarray) -> list[Curve]:
    """The arc in pieces between those of the sorted vertices that lie on it."""
    west, south, east, north = arc.box()
    near = vertices[vertices[:, 0].searchsorted(west) : vertices[:, 0].searchsorted(east, "right")]
    near = near[(south <= near[:, 1]) & (near[:, 1] <= north)]
    centre = np.array(arc.centre, float)
    slack = 1e-9 * (arc.radius + np.abs(centre).sum())
    near = near[np.abs(np.hypot(*(near - centre).T) - arc.radius) <= slack]
    cuts = sorted(
        (arc.angle_to((x, y)), (x, y))
        for x, y in near.tolist()
        if arc.position(exact((x, y))) > 0 and arc.passes((x, y))
    )
    if not cuts:
        return [arc]
    stops = pairwise([(0.0, arc.start), *cuts, (arc.sweep, arc.end)])
    return [_piece(a, arc.point_at((s + t) / 2), b) for (s, a), (t, b) in stops]


def _piece(start: Point, middle: Point, end: Point) -> Curve:
    """Straight if it is so short that its rounded middle says nothing of the circle."""
    is_short = math.dist(start, middle) < 1e-12 * max(map(abs, middle))
    return Curve(start, end) if is_short else Curve.through(start, middle, end)


def straightened(features: Sequence[Feature]) -> Shapes:
    """Segments in place of arcs: the same ones for all paths that share any stretch of an arc."""
    paths = [path for feature in features for path in feature]
    ends = {end for path in paths for curve in path.curves for end in (curve.start, curve.end)}
    vertices = np.array(sorted(ends)).reshape(-1, 2)
    edges = EdgeTable()

    def onward(curve: Curve, may_cut: bool = True) -> list[Point]:
        """The points after its start."""
        if not curve.turn:
            return [curve.end]
        half_edge = edges.half_edge(curve)
        arc = edges.curves[half_edge & ~1]
        if may_cut and len(pieces := _cut_at(arc, vertices)) > 1:
            points = [arc.start, *(point for piece in pieces for point in onward(piece, False))]
        else:
            points = _points(arc)
        return points[-2::-1] if half_edge & 1 else points[1:]

    rows = [[path.start, *(p for curve in path.curves for p in onward(curve))] for path in paths]
    return Shapes(
        np.array([point for row in rows for point in row], np.float64).reshape(-1, 2),
        offsets([len(row) for row in rows]),
        np.array([path.kind for path in paths], np.uint8),
        offsets([len(feature) for feature in features]),
    )
