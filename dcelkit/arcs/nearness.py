"""The order of half-edges by their distance from a point, measured on the arcs themselves."""

from dataclasses import dataclass
from fractions import Fraction

from dcelkit.arcs.curve import (
    ZERO,
    Curve,
    Vector,
    bearing,
    cross,
    dot,
    minus,
    sign,
    surd_sign,
)


@dataclass(frozen=True)
class Nearness:
    """A squared distance, whole - √root, and what breaks ties."""

    whole: Fraction
    root: Fraction
    tie: tuple

    def __lt__(self, other: "Nearness") -> bool:
        gap = self.whole - other.whole
        order = surd_sign(gap, Fraction(1), other.root)  # now compare that sum with √self.root
        if self.root and order <= 0:
            return True
        if self.root:
            order = surd_sign(gap * gap + other.root - self.root, 2 * gap, other.root)
        return order < 0 if order else self.tie < other.tie


def foot(curve: Curve, point: Vector) -> tuple[Fraction, Fraction, int] | None:
    """If the nearest point lies strictly within the curve: the squared distance, as in `Nearness`,
    and the side that `point` is on: 1 left, -1 right, 0 on the curve.
    """
    if not curve.turn:
        if curve.position(point) <= 0:
            return None
        area = cross(curve.chord, minus(point, curve.origin))
        return area * area / dot(curve.chord, curve.chord), ZERO, sign(area)
    spoke = minus(point, curve.centre)
    reach, radius = dot(spoke, spoke), curve.squared_radius
    # Seen from the centre, all of an arc is as near as its start.
    if not reach or curve.position(curve.centre, spoke, radius / reach) <= 0:
        return None
    return reach + radius, 4 * reach * radius, curve.turn * sign(radius - reach)


def nearness(curve: Curve, point: Vector, at_point: Curve | None = None) -> Nearness:
    """How near a half-edge is as an entry: by its interior if that is exposed, else by its start.

    Half-edges that leave one vertex are taken counterclockwise from the way to `point`, so the face
    across the least of a face's half-edges has a lesser one, or holds the point. If the point is
    on the map's edges, it counts as just to the left of `at_point`, which passes or leaves it.
    """
    found = foot(curve, point)
    if found is not None and (found[2] < 0 or (found[2] == 0 and curve != at_point)):
        return Nearness(found[0], found[1], (0, curve.start, curve.heading))
    way = minus(point, curve.origin)
    toward = (bearing(way), ZERO) if any(way) else (at_point or curve).heading
    return Nearness(dot(way, way), ZERO, (1, curve.start, curve.heading <= toward, curve.heading))
